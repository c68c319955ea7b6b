"""Runs `lifetest api` or `lifetest worker` as a child of the supervisor.

Its standard input is a pipe from the supervisor, which closes however that process ends, `kill -9` included.
"""

import os
import signal
import sys
import threading
import time

from service.commands.cli import main
from service.operations.lifeline import take_lifeline

ORPHAN_SECONDS = 5


def stop_with_supervisor(lifeline: int) -> None:
    os.read(lifeline, 1)
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
    else:
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(ORPHAN_SECONDS)
        os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=stop_with_supervisor, args=[take_lifeline()], daemon=True).start()
    main()
