"""python -m evenly is the evenly command."""

import os
import subprocess
import sys

from ._child import program

if __name__ == "__main__":
    command = [program(), *sys.argv[1:]]
    if sys.platform == "win32":  # where exec would return to the shell at once
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
