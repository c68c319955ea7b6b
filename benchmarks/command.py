"""The command, from its start to its exit."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import Row, costs, timings

PUMPS = Path(__file__).parent.parent / "examples/files/pumps.csv"
IMPORTS = "import numpy, scipy.special; from pydantic import BaseModel"


def command() -> Iterator[Row]:
    # An installed package has its bytecode, so the run that warms up must be free to write it.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

    def seconds(*arguments: str) -> float:
        run = partial(subprocess.run, [sys.executable, *arguments], env=environment, check=True, capture_output=True)
        return min(timings(run, seconds=6))

    ours = seconds("-m", "lifetest", "fit", str(PUMPS), "--distribution", "weibull")
    floor = "importing NumPy, `scipy.special` and Pydantic"
    yield costs("`lifetest fit` on a file of 24 units", ours, floor, seconds("-c", IMPORTS))
