"""Random samples in each layout, as columns beside the units that they hold, and the ways of saving them."""

import csv
import io
from collections import Counter

from tests.support.files import INF, read, workbook

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
STATUSES = [
    ("Status", "F", "S"),
    ("State F or S", "Failed", "Right censored"),
    ("Résultat", "fail", "survived"),
    ("event", 1, 0),
    ("status", 1, 0),
    ("Censored", 0, 1),
    ("Failed", "TRUE", "FALSE"),
]
TIMES = ["time", "Life (km)", "Time to F or S", "Hours", "State End Time"]


def draw(rng, counted):
    """Rows of time, whether it failed, and count. The first time shows the decimal mark, and both outcomes occur."""
    scale, digits = rng.choice([10, 1e3, 1e6]), rng.choice([0, 1, 3, 9])
    times = [12.5] + [round(3 + rng.weibullvariate(scale, 1.5), digits) for _ in range(rng.randint(3, 40))]
    failed = [True, False] + [rng.random() < 0.6 for _ in times[2:]]
    return [(time, fails, rng.randint(1, 9) if counted else 1) for time, fails in zip(times, failed, strict=True)]


def as_units(sample):
    return [(time, time if failed else INF, count, 0) for time, failed, count in sample]


def time_and_status(rng):
    counted, late = rng.random() < 0.5, rng.random() < 0.3
    sample, (heading, failure, survivor) = draw(rng, counted), rng.choice(STATUSES)
    entries = [round(time * rng.choice([0, 0.3, 0.8]), 2) if late else 0 for time, *_ in sample]
    columns = {
        rng.choice(TIMES): [time for time, *_ in sample],
        heading: [failure if failed else survivor for _, failed, _ in sample],
    }
    columns |= {rng.choice(["Qty", "Frequency", "count"]): [count for *_, count in sample]} if counted else {}
    columns |= {"Entry age": entries} if late else {}
    return columns, [(*unit[:3], entry) for unit, entry in zip(as_units(sample), entries, strict=True)]


def plus_signs(rng):
    sample = draw(rng, counted=False)
    return {rng.choice(TIMES): [time if failed else (time, "+") for time, failed, _ in sample]}, as_units(sample)


def side_by_side(rng):
    sample = draw(rng, counted=False)
    return {
        rng.choice(["Failures", "Failure times"]): [time for time, failed, _ in sample if failed],
        rng.choice(["Suspensions", "Right censored"]): [time for time, failed, _ in sample if not failed],
    }, as_units(sample)


def intervals(rng):
    kinds = [lambda t: (t, t), lambda t: (t, INF), lambda t: (-INF, t), lambda t: (t, 2 * t)]
    expected = [(*rng.choice(kinds)(time), count, 0) for time, _, count in draw(rng, counted=True)]
    no_start, no_end = rng.choice(["", "*", "NA", "-Inf", 0, -1]), rng.choice(["", "*", "NA", "Inf", 0, -1])
    start, end = rng.choice([("Start", "End"), ("left", "right"), ("Lower (h)", "Upper (h)")])
    return {
        start: [no_start if lower == -INF else lower for lower, *_ in expected],
        end: [no_end if upper == INF else upper for _, upper, *_ in expected],
        "Count": [count for _, _, count, _ in expected],
    }, expected


def progressive(rng):
    times = [time for time, *_ in draw(rng, counted=False)]
    removals = [rng.choice([0, 0, 1, 4]) for _ in times]
    expected = [(time, time, 1, 0) for time in times]
    expected += [(time, INF, removed, 0) for time, removed in zip(times, removals, strict=True)]
    return dict(zip(rng.choice([("X", "R"), ("Failure time", "Removals")]), (times, removals), strict=True)), expected


def as_rows(rng, columns):
    """Among other columns, in any order and letter case, under a title, and with empty rows."""
    size = max(map(len, columns.values()))
    if rng.random() < 0.4:
        columns = columns | {"Serial no.": rng.sample(range(1000, 9999), size)}
    if rng.random() < 0.4:
        columns = columns | {"Notes": rng.choices(["", "worn, noisy", 'a 5" crack; été', "see 12"], k=size)}
    headings, case = rng.sample(list(columns), len(columns)), rng.choice([str, str.upper, str.lower])
    rows = [[(columns[name] + [""] * size)[at] for name in headings] for at in range(size)]
    for _ in range(rng.choice([0, 2])):
        rows.insert(rng.randint(0, len(rows)), rng.choice([[], [""] * len(headings)]))
    return [*rng.choice([[], [["Rig 4, spring series"], []]]), list(map(case, headings)), *rows]


def spelt(cell, mark, grouping):
    if isinstance(cell, tuple):
        return spelt(cell[0], mark, grouping) + cell[1]
    if isinstance(cell, float):
        return f"{cell:_}".removesuffix(".0").replace(".", mark).replace("_", grouping)
    return str(cell)


def as_text(rng, rows):
    mark, grouping = rng.choice([(".", ""), (".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0")])
    padding, text = rng.choice(["", "", " "]), io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([padding + spelt(cell, mark, grouping) + padding for cell in row] for row in rows)
    return text.getvalue().encode(rng.choice(ENCODINGS))


def as_workbook(rng, rows):
    indent = [None] * rng.choice([0, 2])
    cells = [indent + [spelt(cell, ".", "") if isinstance(cell, tuple) else cell for cell in row] for row in rows]
    return workbook(Data=cells)


def tally(rows):
    counts = Counter()
    for lower, upper, count, entry in rows:
        counts[float(lower), float(upper), float(entry)] += int(count)
    return +counts


def units_read(content, **options):
    reading = read(content, **options)
    found = reading.observations
    rows = list(zip(found.lower, found.upper, found.count, found.entry, strict=True))
    if reading.scheme:
        rows += [(time, INF, count, 0) for time, count in zip(found.lower, reading.scheme.removals, strict=True)]
    return rows
