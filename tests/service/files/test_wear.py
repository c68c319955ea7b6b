"""Sheets of wear: each layout gives the answer of the same readings in lists, and other analyses name this one."""

import io

import numpy as np
import pytest

import lifetest
from estimators.analyses.degradation.schema import DEGRADATIONS

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning")

CELLS, BONDS = DEGRADATIONS.values()
UNITS, TIMES = CELLS["units"], CELLS["units"][0]["times"]
READINGS = [(number, *pair) for number, unit in enumerate(UNITS, 1) for pair in zip(TIMES, unit["values"], strict=True)]
BY_TIME = [[time, *(unit["values"][at] for unit in UNITS)] for at, time in enumerate(TIMES)]
BY_UNIT = [[unit["label"], *unit["values"]] for unit in UNITS]
LONG = [["Cell", "Cycles", "Capacity (%)"], *([f"C{number}", time, value] for number, time, value in READINGS)]
OVEN = "oven:arrhenius:celsius"


def sheet(rows, separator=","):
    text = "\n".join(separator.join(map(str, row)) for row in rows)
    return io.StringIO(text.replace(".", ",") if separator == ";" else text)


LAYOUTS = {
    "long": sheet(LONG),
    "decimal commas, in another order": sheet([LONG[0], *sorted(LONG[1:], key=lambda row: row[2])], ";"),
    "numbered units that no word names": sheet([["Battery", "Hours", "Voltage"], *READINGS]),
    "merged labels": sheet([LONG[0], *([name * (time == 0), time, value] for name, time, value in LONG[1:])]),
    "a reading that is missing": sheet([*LONG, ["C1", 750, ""]]),
    "a steady column": sheet([[*LONG[0], "Temp"], *([*row, 25] for row in LONG[1:])]),
    "a column for each unit": sheet([["Cycles", *"ABCDEF"], *BY_TIME]),
    "numbers for units": sheet([["Hours", *range(101, 107)], *BY_TIME]),
    "times with units": sheet([["Unit", *(f"{time} h" for time in TIMES)], *BY_UNIT]),
    "times with words": sheet([["Serial", "Initial", *(f"Cycle {time}" for time in TIMES[1:])], *BY_UNIT]),
    "bare times": sheet([["Specimen", *TIMES], *BY_UNIT]),
    "an empty corner": sheet([["", *TIMES], *BY_UNIT]),
}


@pytest.fixture(scope="module")
def in_lists():
    return lifetest.degradation(**CELLS, interval="none").quantile(0.1).value


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_life(layout, in_lists):
    result = lifetest.degradation(LAYOUTS[layout], limit=80, interval="none")
    assert result.quantile(0.1).value == pytest.approx(in_lists, rel=1e-6)
    assert [warning.code for warning in result.warnings] == []


def test_an_accelerated_test_is_a_life_at_each_condition():
    rows = [["oven", "Hours", "Strength"], *([u["at"]["oven"], *u["times"], *u["values"]] for u in BONDS["units"])]
    result = lifetest.degradation(sheet(rows), limit=25, value_scale="log", terms=OVEN)
    expected = lifetest.degradation(**BONDS).to_dict()["use"][0]["quantiles"][0]
    life = result.at({"oven": 40})
    assert life.quantile(0.1) == pytest.approx([expected[name] for name in ("value", "lower", "upper")], rel=1e-4)
    assert life.reliability(expected["value"]).value == pytest.approx(0.9)
    assert life.bounds(lambda initial, slope: (np.log(25) - initial) / slope) == pytest.approx(
        life.quantile(0.5), rel=1e-3
    )
    with pytest.raises(lifetest.Error, match="only at a condition"):
        result.quantile(0.1)
    pooled = lifetest.degradation(sheet(rows), limit=25, value_column="Strength")
    assert "groups_pooled" in [warning.code for warning in pooled.warnings]


def test_random_paths_have_no_mean():
    with pytest.raises(lifetest.Error, match="no mean life"):
        lifetest.degradation(**CELLS).mean()


def test_units_may_be_numbered_afresh_at_each_condition():
    rows = [["Unit", "oven", "Hours", "Capacity"], *([(n - 1) % 3, 60 + 20 * (n > 3), *rest] for n, *rest in READINGS)]
    assert len(lifetest.degradation(sheet(rows), limit=80, terms=OVEN, interval="none").to_dict()["units"]) == 6


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([[*LONG[0], "Resistance"], *([*row, row[2] / 7] for row in LONG[1:])], {}, "value_column"),
        (
            [["Cycles", "Capacity", "Resistance"], *([t, a, b / 50] for t, a, b, *_ in BY_TIME)],
            {},
            "different measures",
        ),
        (
            [[*LONG[0], "oven"], *([*row, 60 + 20 * (row[1] > 200)] for row in LONG[1:])],
            {"terms": OVEN},
            "one condition",
        ),
        ([*LONG, ["C1", 750, "low"]], {}, "Row 32"),
        ([*LONG, ["C1", "", 90]], {}, "without its time"),
    ],
)
def test_what_is_in_doubt_is_asked(rows, options, words):
    with pytest.raises(lifetest.Error, match=words):
        lifetest.degradation(sheet(rows), limit=80, **options)


def test_a_fit_of_lives_names_this_analysis():
    with pytest.raises(lifetest.Error, match=r"lifetest\.degradation"):
        lifetest.fit(sheet([row for row in LONG if row[1] != 0]), distribution="weibull")
    destroyed = [["Hours", "Strength"], *([time, value] for _, time, value in READINGS if time)]
    [warning] = [
        each
        for each in lifetest.fit(sheet(destroyed), distribution="weibull").warnings
        if each.code == "repeated_units"
    ]
    assert "lifetest.degradation" in str(warning)


def test_wear_has_no_life_under_steps():
    with pytest.raises(lifetest.Error, match="steady condition"):
        lifetest.degradation(**BONDS, interval="none").under([{"at": {"oven": 50}}])


def wear_of(rows, **options):
    result = lifetest.degradation(sheet(rows), limit=CELLS["limit"], interval="none", **options)
    return result.quantile(0.1).value, {warning.code: warning.message for warning in result.warnings}


VALUES = np.array([unit["values"] for unit in UNITS])
SUMMARIES = {"Avg.": VALUES.mean(0), "Min": VALUES.min(0), "St. dev.": VALUES.std(0), "Limit": 0 * VALUES[0] + 80}


@pytest.mark.parametrize(
    "rows",
    [
        [["Cell", *TIMES], *BY_UNIT, *([name, *values.round(2)] for name, values in SUMMARIES.items())],
        [["Cycles", *"ABCDEF", *SUMMARIES], *np.column_stack([BY_TIME, *SUMMARIES.values()]).round(4).tolist()],
        [*LONG, *(["Average", time, round(mean, 2)] for time, mean in zip(TIMES, VALUES.mean(0), strict=True))],
    ],
)
def test_summaries_are_no_units(rows, in_lists):
    life, warnings = wear_of(rows)
    assert life == pytest.approx(in_lists)
    assert "rows_skipped" in warnings


def test_readings_may_all_be_percentages(in_lists):
    rows = [[name, *(f"{value}%" for value in values)] for name, *values in BY_UNIT]
    assert wear_of([["Cell", *(f"{time} cycles" for time in TIMES)], *rows])[0] == pytest.approx(in_lists)
    rows = [[time, *(f"{value}%" for value in values)] for time, *values in BY_TIME]
    assert wear_of([["Cycles", *"ABCDEF"], *rows])[0] == pytest.approx(in_lists)


def test_readings_that_were_normalised_at_the_first_cycle_are_a_baseline():
    later = [row for row in LONG if row[1] != 0]
    life, warnings = wear_of([*later, *([f"C{number}", 1, 100] for number in range(1, 7))])
    assert life == pytest.approx(wear_of(later)[0])
    assert "at time 1 is exactly 100" in warnings["normalised_readings"]


def test_a_dead_units_zero_is_named():
    assert "stray_reading" not in wear_of(LONG)[1]
    assert 'unit "C2" at and around time 900' in wear_of([*LONG, ["C2", 900, 0]])[1]["stray_reading"]


def test_an_initial_column_in_another_unit_draws_a_warning():
    headings = ["LED", "Initial flux (lm)", *(f"{time} h" for time in TIMES[1:])]
    assert "initial_unlike_others" not in wear_of([headings, *BY_UNIT])[1]
    rows = [[name, round(3 * initial, 1), *later] for name, initial, *later in BY_UNIT]
    assert "initial_unlike_others" in wear_of([headings, *rows])[1]


def test_failures_beside_the_readings_draw_a_warning():
    rows = [[*row, "Failed" if row is LONG[-1] else "Running"] for row in LONG[1:]]
    assert "failures_unused" in wear_of([[*LONG[0], "Status"], *rows])[1]


def test_a_column_for_each_unit_is_no_failure_at_time_0():
    with pytest.raises(lifetest.Error, match="readings of wear"):
        lifetest.fit(sheet([["Cycles", *(f"Cell {name}" for name in "UVWXYZ")], *BY_TIME]), distribution="weibull")
