"""No bound moves with the unit of time, the listing of rows, a unit that tells nothing, the other quantities asked for
or the samples fitted beside it; and bounds are nested in the confidence."""

import pytest

from tests.support.invariance import KINDS, Case, Row, case_of, faults

WEIBULL = {"distribution": "weibull"}
SEEDS = {
    "estimate": range(8),
    "groups": range(2),
    "regression": range(2),
    "modes": [0],
    "mixture": [5],
    "forecast": range(2),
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
FURTHER_SEEDS = range(8, 11)


@pytest.mark.parametrize("is_further", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("analysis", KINDS)
def test_no_bound_moves_on_seeded_samples(analysis, is_further):
    found = [faults(case_of(analysis, seed)) for seed in (FURTHER_SEEDS if is_further else SEEDS[analysis])]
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
