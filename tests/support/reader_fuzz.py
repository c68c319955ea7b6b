"""Random records, saved in any way, must give what their JSON gives. Once damaged, they must be read or refused.

For a long run: python -m tests.support.reader_fuzz FIRST_SEED CPU_SECONDS [LAYOUT ...]
"""

import math
import random
import re
import sys
import time
import traceback
from collections import Counter
from itertools import count

from estimators.errors import LifetestError
from service.analyses.flat_request import flat_request
from service.errors.validation import validated
from service.files.reader import ClaimsAndSales
from tests.support.extremes import ENTRIES, LIMITS, check_figures, check_formats
from tests.support.record_sheets import LAYOUTS
from tests.support.sheets import as_text, as_workbook

NO_BOUNDS = {"interval": "none"}
BAD_CELLS = ["#DIV/0!", "about 5", "see note", "1O2"]
ODD_CELLS = [
    *("", " ", "0", "-1", "1", "0.5", "1e308", "1e-320", "1e15", "9" * 30, "inf", "NaN", "#N/A", "n/a", "-", "?"),
    *("12%", "$5", "€1.234,5", "410:30", "5 h", "3 min", ">100", "100+", "10-20", "TRUE", "Total", "Average"),
    *("End", "Start", "Failed", "PM", "2025-02-30", "1899-12-31", "9999-12-31", "0001-01-01", "2025-06-30 23:59"),
    *("31/12/24", "Q1 2025", "2025-W07", "Jan", "45000", "é" * 300),
]
ODD_HEADINGS = [
    *("", "Time", "Start", "End", "Date", "Installed", "Status", "Count", "Failures", "Cost", "Unit", "Group", "Mode"),
    *("Entry age", "Current hours", "Cumulative failures", "TBF", "Temperature", "Initial", "100 h", "5 min", "Sold"),
]
COLUMN_OPTIONS = ["time", "status", "count", "id", "start", "end", "entry", "lower", "upper", "date", "cost", "value"]
LISTED_COLUMN_OPTIONS = ["ignore", "group", "stress", "mode"]
ODD_OPTIONS = {
    "as_of": ["1990-01-01", "2025-03-15", "2200-01-01"],
    "since": ["1990-01-01", "2024-01-01", "2200-01-01"],
    "end_time": [-1, 0, 3, 6000, 1e100],
    "sample_size": [1, 50, 10**15],
    "time_unit": ["seconds", "weeks", "years"],
    "times": ["ages", "between"],
    "returns": ["interval", "exact"],
    "failure_counts": ["new", "cumulative"],
    "zero_cost": ["end", "failure"],
    "ended_by": ["failure", "time"],
    "merge_repeats": [True],
    "header_row": [0, 2],
    "last_row": [1, 2, 3],
    "each_row": ["life"],
}


def saved(rng, sheet):
    def content(rows):
        title = rng.choice([[], [], [["Rig 4, spring series"], []]])
        return (as_workbook if rng.random() < 0.05 else as_text)(rng, [*title, *rows])

    return ClaimsAndSales(content(sheet.rows), content(sheet.sales)) if sheet.sales else content(sheet.rows)


def outcome_of(command, content, options):
    flat = flat_request(ENTRIES[command])
    fields, file_options = flat.split(validated(flat.options_model, options | NO_BOUNDS))
    return flat.run_on_file(content, fields, file_options, LIMITS)


def log_likelihood(outcome):
    return (outcome.reply.estimates["mle"] if outcome.entry.command == "fit" else outcome.reply).log_likelihood


def check_as_stated(sheet, content):
    read = outcome_of(sheet.command, content, sheet.options)
    stated = flat_request(read.entry).run(sheet.request | NO_BOUNDS, LIMITS)
    assert math.isclose(log_likelihood(read), log_likelihood(stated), rel_tol=1e-7), "it was misread"


def round_trip(layout, seed):
    rng = random.Random(f"{layout.__name__} {seed}")
    sheet = layout(rng)
    check_as_stated(sheet, saved(rng, sheet))
    return "read"


def one_bad_cell(layout, seed):
    """In place of a number or a date. The refusal must quote it, unless the answer does not need it."""
    rng = random.Random(f"one bad cell {layout.__name__} {seed}")
    sheet = layout(rng)
    _, *rows = sheet.sales if sheet.sales and rng.random() < 0.5 else sheet.rows
    row = rng.choice([rows[0], rng.choice(rows)])
    places = [at for at, cell in enumerate(row) if not isinstance(cell, str) or re.search(r"20[12]\d", cell)]
    row[rng.choice(places)] = bad = rng.choice(BAD_CELLS)
    try:
        check_as_stated(sheet, saved(rng, sheet))
    except LifetestError as error:
        if bad not in error.detail and error.pointer != "/decimal":  # that cell may have shown the decimal mark
            raise
        return "refused"
    return "read"


def damaged(rng, rows):
    rows = [list(row) for row in rows]
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        row, column = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
        match rng.choice(["cell", "cell", "heading", "column", "copy", "drop", "repeat", "shuffle", "cut"]):
            case "cell":
                rows[row][column] = rng.choice(ODD_CELLS)
            case "heading":
                rows[0][column] = rng.choice(ODD_HEADINGS)
            case "column":
                cells = rng.sample(ODD_CELLS, rng.choice([1, 2]))
                for each in rows[1:]:
                    each[column] = rng.choice(cells)
            case "copy":
                rows = [[*each, each[column] if at else rng.choice(ODD_HEADINGS)] for at, each in enumerate(rows)]
            case "drop" if len(rows[0]) > 1:
                rows = [each[:column] + each[column + 1 :] for each in rows]
            case "repeat":
                rows.append(list(rows[row]))
            case "shuffle":
                rows[1:] = rng.sample(rows[1:], len(rows) - 1)
            case "cut":
                rows = rows[: rng.choice([1, 2, 3, row + 1])]
    return rows


def odd_options(rng, sheet):
    """One or none, of those that this analysis takes."""
    number = str(rng.randint(1, len(sheet.rows[0])))
    choices = {name: rng.choice(values) for name, values in ODD_OPTIONS.items()}
    choices |= {f"{role}_column": number for role in COLUMN_OPTIONS}
    choices |= {f"{role}_column": [number] for role in LISTED_COLUMN_OPTIONS}
    choices["where"] = [f"{number}={rng.choice(sheet.rows)[int(number) - 1]}"[:200]]
    name = rng.choice([name for name in choices if name in _options_of(sheet.command)])
    return rng.choice([{}, {name: choices[name]}])


def _options_of(command):
    return flat_request(ENTRIES[command]).options_model.model_fields


def any_damage(layout, seed):
    """A refusal's remedies are followed, as a user would."""
    rng = random.Random(f"damaged {layout.__name__} {seed}")
    sheet = layout(rng)
    sheet = sheet._replace(rows=damaged(rng, sheet.rows), sales=sheet.sales and damaged(rng, sheet.sales))
    content = saved(rng, sheet)
    options = sheet.options | odd_options(rng, sheet)
    for _ in range(4):
        try:
            outcome = outcome_of(sheet.command, content, options)
        except LifetestError as error:
            remedies = _remedies_to_follow(error, sheet.command)
            if not remedies:
                break
            options = options | _as_options(rng, rng.choice(remedies), _options_of(sheet.command))
        else:
            check_figures(outcome.reply.model_dump())
            check_formats(outcome, pictures=False)
            return "read"
    return "refused"


def _remedies_to_follow(refusal, command):
    assert not re.search(r'(?<!")\bnan\b', refusal.detail), refusal.detail
    assert all(each.option in _options_of(command) for each in refusal.remedies), refusal.remedies
    return [each for each in refusal.remedies if each.values]


def _as_options(rng, remedy, fields):
    stated = {remedy.option: rng.choice(remedy.values), **remedy.also}
    return {name: [value] if fields[name].default == [] else value for name, value in stated.items()}


CHECKS = [round_trip, one_bad_cell, any_damage]
"""Each says whether the file was read or refused, and raises on a fault."""


def _sweep(first_seed, seconds, layouts):
    tally = Counter()
    for seed in count(first_seed):
        if time.process_time() > seconds:
            break
        for layout in layouts:
            for check in CHECKS:
                try:
                    tally[check.__name__, check(layout, seed)] += 1
                except Exception as error:
                    tally[check.__name__, "faults"] += 1
                    frame = [each for each in traceback.extract_tb(error.__traceback__) if ".venv" not in each.filename]
                    place = f"{frame[-1].filename}:{frame[-1].lineno}"
                    print(check.__name__, layout.__name__, seed, f"{error!r:.250}", place, flush=True)
    print(*(f"{check}: {number} {end}" for (check, end), number in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    named = [layout for layout in LAYOUTS if layout.__name__ in sys.argv[3:]]
    _sweep(int(sys.argv[1]), float(sys.argv[2]), named or LAYOUTS)
