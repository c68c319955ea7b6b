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
