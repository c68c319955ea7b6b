"""Runs a script with the URL of a fresh service as its first argument, and exits as it does."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.servers import serving

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as service:
        status = subprocess.call([sys.executable, sys.argv[1], service.url, *sys.argv[2:]])
    sys.exit(status)
