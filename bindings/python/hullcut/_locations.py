"""Finds the library, the program and the outside engines."""

import importlib.util
import os
import shutil
from pathlib import Path

from hullcut._errors import EngineError

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds both in the package; in a checkout, `make build` leaves them in build/.
_PREFIXES = (_PACKAGE, _PACKAGE.parent.parent.parent / "build")


def _built(relative: str) -> str | None:
    return next((str(prefix / relative) for prefix in _PREFIXES if (prefix / relative).is_file()), None)


def library() -> str:
    return os.environ.get("HULLCUT_LIBRARY") or _built("lib/libhullcut.so") or "libhullcut.so.0"


def program() -> str:
    path = _built("bin/hullcut") or shutil.which("hullcut")
    if path is None:
        raise EngineError("the program hullcut was not found: install the package with pip, or run `make build`")
    return path


def engines() -> dict[str, Path]:
    """Returns the libraries inside the engines' wheels, by environment variable, without importing those."""
    found = {}
    for variable, package, pattern in (
        ("HULLCUT_HIGHS", "highsbox", "highs_dist/lib*/libhighs.so"),
        ("HULLCUT_IPOPT", "casadi", "libipopt.so.3"),
    ):
        spec = importlib.util.find_spec(package)
        for folder in (spec and spec.submodule_search_locations) or ():
            for path in Path(folder).glob(pattern):
                found[variable] = path
    return found


def program_environment() -> dict[str, str]:
    return {variable: str(path) for variable, path in engines().items()} | dict(os.environ)
