"""A large file of dates, beside the least that Python's own library could do with it."""

import csv
import io
from collections.abc import Iterator
from datetime import date

import numpy as np

from benchmarks.library import whole_estimate
from benchmarks.measuring import Row, costs, life_test, seconds_for
from service.files.reader import read_file


def dates_file(units: int) -> str:
    lives, failed = life_test(units)
    installed = np.datetime64("2010-01-01") + np.random.default_rng(2).integers(0, 2000, units)
    removed = installed + np.ceil(lives).astype(int)
    rows = zip(installed.astype(str), removed.astype(str), np.where(failed, "Failed", "Suspended"), strict=True)
    return "Installed,Removed,Status\n" + "".join(f"{start},{end},{status}\n" for start, end, status in rows)


def dates() -> Iterator[Row]:
    text = dates_file(10**6)
    content = text.encode()

    def go_through() -> None:
        rows = csv.reader(io.StringIO(text))
        next(rows)
        for start, end, _ in rows:
            date.fromisoformat(start), date.fromisoformat(end)

    ours = seconds_for(lambda: whole_estimate(read_file(content).observations))
    floor = "csv.reader and date.fromisoformat"
    yield costs("a CSV of 1,000,000 rows of dates, read and fitted", ours, floor, seconds_for(go_through))
