"""No bound moves with the unit of time, the listing of rows, a unit that tells nothing, the other quantities asked for
or the samples fitted beside it; and bounds are nested in the confidence."""

import pytest

from tests.support.invariance import Case, Row, case_of, faults

WEIBULL = {"distribution": "weibull"}
SEEDS = {
    "estimate": range(8),
    "groups": range(2),
    "regression": range(2),
    "modes": [0],
    "mixture": [5],
    "forecast": range(2),
    "nonparametric": range(4),
}


@pytest.mark.parametrize("analysis", SEEDS)
def test_no_bound_moves_on_seeded_samples(analysis):
    found = [faults(case_of(analysis, seed)) for seed in SEEDS[analysis]]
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
