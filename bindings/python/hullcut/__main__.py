"""The command `hullcut`: runs the bundled program with the engines of this environment."""

import os
import sys

from hullcut import _locations


def main() -> None:
    program = _locations.program()
    os.execve(program, [program, *sys.argv[1:]], _locations.program_environment())


if __name__ == "__main__":
    main()
