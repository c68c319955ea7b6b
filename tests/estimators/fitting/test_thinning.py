"""A large regression's bounds come from a stand-in for its rows. They must be those of all the rows."""

import numpy as np
import pytest

from estimators.analyses.regression.compute import ANALYSIS
from estimators.analyses.regression.schema import RegressionRequest
from estimators.fitting.regression import thinning
from estimators.lifedata.levels import Levels, StressColumns
from estimators.lifedata.sample_table import SampleTable
from estimators.limits import DEFAULT_LIMITS

ROWS = 24_000
TERMS = [{"stress": "load", "relationship": "linear"}, {"stress": "lot", "relationship": "categorical"}]


def fleet(distribution="weibull", end=1500.0, inspected=False, late=False):
    """Each unit has its own load. Lot 2 has four units, so its effect is far from normal."""
    rng = np.random.default_rng(1)
    load = rng.lognormal(0, 0.5, ROWS)
    lot = np.append(rng.integers(0, 2, ROWS - 4), [2] * 4).astype(float)
    life = np.where(lot == 2, 10, 1000) * np.exp(0.2 * lot - 0.5 * load) * rng.weibull(2, ROWS)
    lower = np.minimum(life, end)
    upper = np.where(life <= end, life, np.inf)
    if inspected:
        is_found = (life <= end) & (rng.random(ROWS) < 0.7)
        upper = np.where(is_found, np.ceil(life / 100) * 100, upper)
        lower = np.where(is_found, np.where(upper > 100, upper - 100, -np.inf), lower)
    entry = late * np.maximum(lower, 0) * np.maximum(rng.uniform(-0.5, 0.5, ROWS), 0)
    stresses = {"load": Levels.of(load.tolist()), "lot": Levels.of(lot.tolist())}
    table = SampleTable(
        columns=np.array([lower, upper, np.ones(ROWS), entry]),
        sizes=np.ones(ROWS, dtype=int),
        pointer=lambda number, row: "",
        conditions=StressColumns(stresses, ROWS),
    )
    request = RegressionRequest(distribution=distribution, terms=TERMS, samples=table)
    return ANALYSIS.fit(request, DEFAULT_LIMITS)


def bounds_on_b10(regression):
    """In log time, at a common lot, at the rare one, and far beyond any load on test."""
    uses = [{"load": 0.5, "lot": 0}, {"load": 2, "lot": 2}, {"load": 30, "lot": 1}]
    stresses = regression.data.design.stresses(uses, "")
    curve = regression.b_lives(stresses, np.array([0.1]))
    return np.log([curve.lower, curve.upper])


@pytest.mark.parametrize(
    ("data", "standard_errors"),
    [
        ({}, 2e-4),
        ({"end": 30.0}, 1.9e-3),  # about 90 failures
        pytest.param({"distribution": "lognormal", "inspected": True}, 2e-4, marks=pytest.mark.slow),
        pytest.param({"late": True}, 2e-4, marks=pytest.mark.slow),
    ],
)
def test_the_bounds_are_those_of_all_the_rows(monkeypatch, data, standard_errors):
    thinned = fleet(**data)
    assert thinned.searched_rows == thinning.KEPT_ROWS
    found = bounds_on_b10(thinned)
    monkeypatch.setattr(thinning, "LARGE", ROWS)
    whole = fleet(**data)
    assert whole.searched_rows is None
    lower, upper = expected = bounds_on_b10(whole)
    assert (np.abs(found - expected) < standard_errors * (upper - lower) / 3.92).all()
