import json
import shutil
import subprocess
import sys
import zipfile

from conftest import CLEAN, ROOT


def test_the_wheel_works_in_a_clean_environment_without_go(tmp_path, easy):
    def run(*command, **env):
        done = subprocess.run(command, cwd=tmp_path, env=CLEAN | env, check=False, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--quiet", "--wheel-dir", "wheels", ROOT)
    (wheel,) = (tmp_path / "wheels").iterdir()
    assert {"hullcut/py.typed", "hullcut/lib/libhullcut.so"} <= set(zipfile.ZipFile(wheel).namelist())
    run(sys.executable, "-m", "venv", "--without-pip", "clean")
    programs = tmp_path / "clean" / "bin"
    run(sys.executable, "-m", "pip", "--python", programs / "python", "install", "--quiet", "--no-compile", wheel)

    command = run("hullcut", "solve", easy, "--json", PATH=str(programs))
    assert json.loads(command.stdout)["status"] == "optimal" and "HiGHS 1." in command.stderr
    assert "NLP: Ipopt" in command.stderr
    script = f"import hullcut; hullcut.read({str(easy)!r}).solve(log=True, lp_engine='highs'); print(hullcut.__file__)"
    library = run("python", "-c", script, PATH=str(programs)).stdout
    assert "LP: HiGHS" in library and "NLP: Ipopt" in library and str(tmp_path) in library
    shutil.rmtree(tmp_path / "clean")
