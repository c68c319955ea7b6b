"""The other tools, each timed in a process of its own on the same data. None is a dependency of the product."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.measuring import life_test
from estimators.types import Array, Mask

HERE = Path(__file__).parent
TOOLS = HERE.parent.parent / ".tools"


@cache
def peer_seconds(tool: str, distribution: str, units: int) -> float | None:
    return peer_seconds_on(tool, distribution, *life_test(units))


def peer_seconds_on(
    tool: str, distribution: str, times: Array, failed: Mask, covariates: Array | None = None
) -> float | None:
    """The time of one fit, or None where R's survival is not installed. `covariates` is (unit, covariate)."""
    columns = np.array([times, failed, *(() if covariates is None else covariates.T)], dtype=float)
    in_r = tool.startswith("survreg")
    if in_r and not shutil.which("Rscript"):
        return None
    command = ["Rscript", HERE / "survreg.R"] if in_r else [_python(), HERE / "python_tools.py"]
    return _timed([*command, tool, distribution], columns)


def lme_seconds(times: Array, values: Array) -> float | None:
    """Of one fit of random paths to readings of (unit, reading), or None where R is not installed."""
    columns = np.array([np.indices(times.shape)[0], times, values]).reshape(3, -1)
    return _timed(["Rscript", HERE / "lme.R"], columns) if shutil.which("Rscript") else None


def _timed(command: Sequence[object], columns: Array) -> float:
    with tempfile.NamedTemporaryFile() as data:
        columns.tofile(data.name)
        run = subprocess.run(
            [*map(str, command), data.name, str(len(columns))],
            capture_output=True,
            text=True,
            check=True,
        )
    return float(run.stdout.split()[-1])


@cache
def _python() -> Path:
    """An environment with SurPyval, made on first use."""
    uv, python = shutil.which("uv") or TOOLS / "bin" / "uv", TOOLS / "peers" / "bin" / "python"
    if not python.exists():
        subprocess.run([uv, "venv", "--quiet", python.parent.parent], check=True)
    subprocess.run([uv, "pip", "install", "--quiet", "--python", python, "surpyval", "scipy"], check=True)
    return python
