"""Timing, memory, and the rows that a benchmark reports."""

import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.types import Array, Mask

ENOUGH_SECONDS = 3.0
ROUND_SECONDS = 0.1
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print("", time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Row:
    what: str
    ours: str
    beside: str = ""
    ratio: str = ""

    def __str__(self) -> str:
        return f"| {self.what} | {self.ours} | {self.beside} | {self.ratio} |"


def shown(seconds: float) -> str:
    size, unit = next(
        (size, unit) for size, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if seconds >= size or size < 1e-5
    )
    return f"{seconds / size:.3g} {unit}"


def faster(what: str, ours: float, peer: str, theirs: float | None) -> Row:
    if theirs is None:
        return Row(what, shown(ours), f"{peer}: not installed")
    return Row(what, shown(ours), f"{peer}: {shown(theirs)}", f"{theirs / ours:.3g}× as fast")


def costs(what: str, ours: float, floor: str, least: float) -> Row:
    return Row(what, shown(ours), f"{floor}: {shown(least)}", f"{ours / least:.3g}× the time")


def timings(call: Callable[[], object], seconds: float = ENOUGH_SECONDS) -> list[float]:
    """At least three, after one call to warm up."""
    call()
    times: list[float] = []
    deadline = time.perf_counter() + seconds
    while len(times) < 3 or time.perf_counter() < deadline:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return times


def seconds_for(call: Callable[[], object]) -> float:
    """The mean of the quickest round of calls, which other work on the machine disturbed least. The peers are timed
    the same way."""
    times = timings(call)
    size = max(1, min(int(ROUND_SECONDS / statistics.median(times)), len(times)))
    return min(statistics.fmean(times[start : start + size]) for start in range(0, len(times) - size + 1, size))


def megabytes_for(call: Callable[[], object]) -> float:
    """The most that it allocates at once."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """Its peak resident set."""
    output: str


def quickest_run(*command: object) -> Run:
    """Of three, each a whole process from its start to its exit. A small process starts it, since a child is charged
    with the peak memory of its parent."""
    runs = []
    for _ in range(3):
        watched = [sys.executable, "-c", _WATCHER, *map(str, command)]
        printed = subprocess.run(watched, capture_output=True, text=True, check=True).stdout
        output, seconds, kilobytes = printed.rsplit(maxsplit=2)
        runs.append(Run(float(seconds), int(kilobytes) / 1024, output))
    return min(runs)


def life_test(units: int) -> tuple[Array, Mask]:
    """Weibull lives of shape 2, with about 30% suspended at random: the times, and which are failures."""
    rng = np.random.default_rng(1)
    lives, suspensions = 1000 * rng.weibull(2, units), 1500 * rng.weibull(2, units)
    return np.minimum(lives, suspensions), lives <= suspensions


def data_of(units: int) -> dict[str, list[float]]:
    times, failed = life_test(units)
    return {"failures": times[failed].tolist(), "right_censored": times[~failed].tolist()}
