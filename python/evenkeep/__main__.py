"""`python -m evenkeep` runs the command that was installed with this package."""

import os
import sys
from importlib import metadata


def main() -> None:
    """Replaces this process by the command, so that signals and exit codes are its own."""
    for file in metadata.files("evenkeep") or []:
        if file.name == "evenkeep" and os.path.isfile(program := str(file.locate())):
            os.execv(program, ["evenkeep", *sys.argv[1:]])
    sys.exit("evenkeep: the command is missing from this installation; install the package again")


if __name__ == "__main__":
    main()
