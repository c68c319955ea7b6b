"""Competing failure modes from a file, with default options, beside a plain fit of that file."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Row, costs, timings
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.analyses.work import reply_to_file
from service.files.options import FileOptions

SIZES = ((3000, 25), (20_000, 10), (200_000, 10), (200_000, 25))  # units and modes
OPTIONS = {"distribution": "weibull", "quantiles": [0.1]}


def file_of(units: int, modes: int) -> bytes:
    """The modes range from early failures to wear-out, and about 30% of the units are suspended at random."""
    rng = np.random.default_rng(1)
    shapes = np.linspace(0.8, 4, modes)[:, None]
    lives = 1000 * modes ** (1 / shapes) * rng.weibull(shapes, (modes, units))
    suspensions = 1500 * rng.weibull(2, units)
    rows = (
        f"{life:.6g},1,mode {mode}" if life <= suspension else f"{suspension:.6g},0,"
        for life, mode, suspension in zip(lives.min(axis=0), lives.argmin(axis=0), suspensions, strict=True)
    )
    return "\n".join(["hours,failed,mode", *rows]).encode()


def seconds_to(command: str, content: bytes, file_options: FileOptions) -> float:
    [entry] = [entry for entry in ANALYSES if entry.command == command]
    answer = partial(reply_to_file, content, "text/csv", entry, "json", (OPTIONS, file_options), DEFAULT_LIMITS)
    return min(timings(answer, seconds=0))


def modes() -> Iterator[Row]:
    for units, count in SIZES:
        content = file_of(units, count)
        ours = seconds_to("modes", content, FileOptions(mode_column=["mode"]))
        plain = seconds_to("fit", content, FileOptions())
        yield costs(f"{count} failure modes in a CSV of {units:,} units", ours, "a plain fit of it", plain)
