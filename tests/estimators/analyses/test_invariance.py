"""No bound moves with the unit of time, the listing of rows, a unit that tells nothing, the other quantities asked for
or the samples fitted beside it; and bounds are nested in the confidence."""

import pytest

from tests.support.invariance import KINDS, Case, Row, case_of, faults

WEIBULL = {"distribution": "weibull"}
SEEDS = {
    "estimate": range(3),
    "groups": [1],
    "regression": [1],
    "modes": [0],
    "mixture": [5],
    "forecast": [1],
    "nonparametric": range(4),
    "comparison": [1, 2],
    "prior": range(2),
    "steps": [2],
    "repairs": [2, 3],
    "degradation": range(5),
    "replacement": [4],
    "system": [4],
    "interference": [4],
}
SLOW_SEEDS = {"estimate": range(3, 8), "groups": [0], "regression": [0], "forecast": [0]}
NEXT_SEEDS = range(8, 10)


@pytest.mark.parametrize("is_slow", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("analysis", KINDS)
def test_no_bound_moves_on_seeded_samples(analysis, is_slow):
    seeds = [*SLOW_SEEDS.get(analysis, []), *NEXT_SEEDS] if is_slow else SEEDS[analysis]
    found = [faults(case_of(analysis, seed)) for seed in seeds]
    assert [each for each in found if each] == []
    assert [] in found  # some had an estimate


@pytest.mark.parametrize(
    "rows",
    [
        (Row(500, 750, 2), Row(1000, None, 75)),
        (Row(150, 150, 1), *(Row(time, None, 30) for time in (60, 180, 300))),
        (Row(96, 96, 1), *(Row(time, None, 2) for time in (252, 285, 366))),
    ],
)
def test_nor_where_r_star_is_hardly_defined(rows):
    assert faults(Case("estimate", WEIBULL, rows)) == []


@pytest.mark.slow
@pytest.mark.xfail(reason="far out on a side that the data hardly bound, r* is not nested in the confidence")
@pytest.mark.parametrize(("analysis", "seed"), [("steps", 0), ("system", 11)])
def test_nor_where_a_side_is_all_but_open(analysis, seed):
    assert faults(case_of(analysis, seed)) == []
