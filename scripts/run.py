"""Runs a command in the project's locked environment, which it sets up on first use. Needs only Python and pip.

python3 scripts/run.py lifetest serve
python3 scripts/run.py pytest
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / ".tools"
UV_REQUIREMENT = "uv>=0.13,<0.14"


def installed_uv() -> Path:
    """A private copy of uv, so that the system's Python is left as it is."""
    uv = TOOLS / "bin" / ("uv.exe" if os.name == "nt" else "uv")
    if not uv.exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--target", str(TOOLS)]
        subprocess.run([*pip, UV_REQUIREMENT], check=True, env=os.environ | {"PIP_ROOT_USER_ACTION": "ignore"})
    return uv


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    uv = str(installed_uv())
    command = [uv, "run", "--frozen", "--project", str(ROOT), *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(uv, command)  # so that signals reach the command


if __name__ == "__main__":
    main()
