"""Irrelevant columns and summary rows may draw a refusal, but must never change the sample."""

import datetime
import random
import statistics

import pytest

from estimators.errors import LifetestError
from tests.support.files import INF
from tests.support.marks import first_quick
from tests.support.sheets import (
    as_text,
    as_units,
    as_workbook,
    draw,
    intervals,
    plus_signs,
    progressive,
    side_by_side,
    tally,
    time_and_status,
    units_read,
)

AS_OF = datetime.date(2025, 6, 30)


def dates(rng):
    sample = [(int(time) % 1500 + 1, failed, 1) for time, failed, _ in draw(rng, counted=False)]
    last = [AS_OF - datetime.timedelta(rng.randrange(300) * failed) for _, failed, _ in sample]
    form = rng.choice(["%Y-%m-%d", "%d %b %Y", "%Y/%m/%d"])
    columns = {
        "Installed": [
            (day - datetime.timedelta(unit[0])).strftime(form) for day, unit in zip(last, sample, strict=True)
        ]
    }
    if rng.random() < 0.5:
        columns["Failure date"] = [day.strftime(form) * unit[1] for day, unit in zip(last, sample, strict=True)]
    else:
        columns["Removed"] = [day.strftime(form) for day in last]
        columns["Status"] = ["Failed" if failed else "Suspended" for _, failed, _ in sample]
    return columns, as_units(sample)


def durations(rng):
    sample = [(int(time) + rng.choice([0, 0.25, 0.5]), failed, 1) for time, failed, _ in draw(rng, counted=False)]
    spell = rng.choice([lambda time: f"{int(time)}:{time % 1 * 60:02.0f}", lambda time: (float(time), " h")])
    columns = {"Run time": [spell(time) for time, *_ in sample], "State": ["SF"[failed] for _, failed, _ in sample]}
    return columns, as_units(sample)


def only_failures(rng):
    sample = [(time, True, 1) for time, *_ in draw(rng, counted=False)]
    return {"Hours to failure": [time for time, *_ in sample]}, as_units(sample)


def blank_causes(rng):
    sample = draw(rng, counted=False)
    causes = [rng.choice(["Seal", "Shaft"]) * failed for _, failed, _ in sample]
    return {"Hours": [time for time, *_ in sample], "Cause": causes}, as_units(sample)


def failed_or_removed(rng):
    sample = draw(rng, counted=False)
    return {
        "Failed at (h)": [time if failed else "" for time, failed, _ in sample],
        "Removed at (h)": ["" if failed else time for time, failed, _ in sample],
    }, as_units(sample)


def readouts(rng):
    times = sorted(rng.sample(range(24, 5000), rng.randint(3, 8)))
    failed, size = [rng.randint(2, 6)] + [rng.randint(0, 6) for _ in times[1:]], rng.randint(60, 300)
    expected = [(*ends, count, 0) for *ends, count in zip([-INF, *times], times, failed, strict=False)]
    sizes = [size - sum(failed[:at]) for at in range(len(times))]
    return {"Hours": times, "Sample size": sizes, "Failures": failed}, [
        *expected,
        (times[-1], INF, size - sum(failed), 0),
    ]


def nevada(rng):
    size, first = rng.randint(3, 9), rng.randrange(12)
    form = rng.choice(["%b", "%b %Y", "%Y-%m", "%Y-%m-%d"])
    months = [datetime.date(2023 + at // 12, at % 12 + 1, 1).strftime(form) for at in range(first, first + size + 1)]
    shipped = [rng.randint(500, 3000) for _ in range(size)]
    returns = [[rng.randint(0, 9) for _ in range(size - row)] for row in range(size)]
    expected = [(age or -INF, age + 1, count, 0) for row in returns for age, count in enumerate(row)]
    expected += [(len(row), INF, count - sum(row), 0) for row, count in zip(returns, shipped, strict=True)]
    chart = zip(*([""] * (size - len(row)) + row for row in returns), strict=True)
    return {
        "Ship month": months[:-1],
        "Shipped": shipped,
        **dict(zip(months[1:], map(list, chart), strict=True)),
    }, expected


NEW_LAYOUTS = [dates, durations, blank_causes, failed_or_removed, readouts, nevada]
CLUTTER = {
    "Serial": lambda rng, at: rng.randint(1000, 99999),
    "Unit": lambda rng, at: f"P-{at}",
    "No.": lambda rng, at: at + 1,
    "Cost": lambda rng, at: rng.randint(1, 400),
    "Downtime (h)": lambda rng, at: round(rng.uniform(1, 40), 1),
    "Repair hours": lambda rng, at: rng.randint(1, 9),
    "Meter at removal": lambda rng, at: rng.randint(10**7, 10**8),
    "Report date": lambda rng, at: f"2025-07-{rng.randint(1, 28):02}",
    "Supplier": lambda rng, at: rng.choice(["north", "east"]),
    "Operator": lambda rng, at: rng.choice(["Max", "Sam", "F", "S"]),
    "Lot size": lambda rng, at: 5000,
    "Mass (kg)": lambda rng, at: round(rng.uniform(1, 40), 2),
    "Q7": lambda rng, at: rng.randint(1, 500),
    "Notes": lambda rng, at: rng.choice(["", "", "noisy", "see 12", "total loss"]),
}


def rows_of(columns):
    size = max(map(len, columns.values()))
    return [list(columns), *([(cells + [""] * size)[at] for cells in columns.values()] for at in range(size))]


def cluttered(rng, columns):
    items, size = list(columns.items()), max(map(len, columns.values()))
    for name in rng.sample(list(CLUTTER), rng.randint(0, 3)):
        items.insert(rng.choice([0, len(items)]), (name, [CLUTTER[name](rng, at) for at in range(size)]))
    rows = rows_of(dict(items))
    numbers = [[cell for cell in cells if isinstance(cell, int | float)] for _, cells in items]
    summed = [len(cells) > 2 and name not in ("Serial", "No.") for (name, _), cells in zip(items, numbers, strict=True)]
    summaries = [("Total", sum), ("", sum), ("MTTF", statistics.fmean), ("Average", statistics.fmean), ("Summe", sum)]
    rows += [[]] * rng.randint(0, 1)
    for label, summary in rng.sample(summaries, rng.randint(0, 2)):
        if label and summed[0]:  # there is no room for it, and a bare mean of counts is nothing that one would write
            label, summary = "", sum
        row = [round(summary(cells), 9) if is_summed else "" for cells, is_summed in zip(numbers, summed, strict=True)]
        rows.append([label or row[0], *row[1:]])
    return rows


@pytest.mark.parametrize(
    "layout",
    first_quick([time_and_status, plus_signs, side_by_side, intervals, progressive, only_failures, *NEW_LAYOUTS], 2),
)
def test_clutter_never_changes_the_sample(layout):
    refused, seeds = 0, range(40)
    for seed in seeds:
        rng = random.Random(f"{layout.__name__} {seed}")
        columns, expected = layout(rng)
        try:
            found = units_read(as_text(rng, cluttered(rng, columns)), as_of=str(AS_OF))
        except LifetestError:
            refused += 1
        else:
            assert tally(found) == tally(expected), f"seed {seed}"
    assert refused < len(seeds) / 2


@pytest.mark.parametrize("layout", NEW_LAYOUTS)
@pytest.mark.parametrize(("save", "samples"), [(as_text, 20), (as_workbook, 2)])
def test_every_way_of_saving_gives_the_same_sample(layout, save, samples):
    for seed in range(samples):
        rng = random.Random(f"{layout.__name__} {seed}")
        columns, expected = layout(rng)
        rows = rng.choice([[], [["Field data, spring series"], []]]) + rows_of(columns)
        assert tally(units_read(save(rng, rows), as_of=str(AS_OF))) == tally(expected), f"seed {seed}"
