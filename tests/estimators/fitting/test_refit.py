"""`refit` against SciPy's densities, maximised by differential evolution."""

import numpy as np
import pytest
from pydantic import TypeAdapter

from estimators.families.lifetime import Life
from estimators.fitting.model import Model, point_of
from estimators.fitting.refit import refit
from estimators.lifedata.schemes import Scheme
from tests.support.independent import evolve, likelihood_of

REPLICATIONS = 4
COMPLETE = {"type": "complete", "n": 40}
TYPE_1 = {"type": "type1", "n": 60, "time": 90}
GAPS = {"type": "multiply_type2", "n": 60, "ranks": "3~24 30~57"}


def data_of(sample):
    """One replication, as a request's data."""

    def listed(rows, **ends):
        ends = ends or {"time": rows}
        used = np.flatnonzero(rows.count[:, 0])
        return [{"count": rows.count[i, 0]} | {name: end.time[i, 0] for name, end in ends.items()} for i in used]

    data = {
        "failures": listed(sample.failures),
        "right_censored": listed(sample.right),
        "left_censored": listed(sample.left),
        "intervals": listed(sample.interval_upper, lower=sample.interval_lower, upper=sample.interval_upper),
    }
    return {kind: rows for kind, rows in data.items() if rows}


def independent_maximum(log_likelihood, distribution, truth):
    """Its value, and whether it lies well inside the range of shapes that was searched."""

    def parameters(at):
        scale = truth["scale"] * np.exp(at[0])
        if distribution == "triangular":
            return {"scale": scale, "shape": (at[1] + 3) / 6}
        location = truth["location"] + 2 * truth["scale"] * at[2] if "location" in truth else 0.0
        return {"scale": scale, "shape": truth["shape"] * np.exp(at[1]), "location": location}

    corner = np.full(len(truth), 3.0)
    at, value = evolve(lambda at: log_likelihood(parameters(at)), -corner, corner, np.random.default_rng(0), size=150)
    return value, abs(at[1]) < 2.5


@pytest.mark.parametrize(
    ("distribution", "truth", "scheme"),
    [
        ("gamma", {"scale": 30, "shape": 3}, COMPLETE),
        ("gamma", {"scale": 30, "shape": 3}, GAPS),
        ("gamma", {"scale": 300, "shape": 0.3}, TYPE_1),
        ("exponentiated_logistic", {"location": 50, "scale": 20, "shape": 1.5}, TYPE_1),
        ("exponentiated_logistic", {"location": 50, "scale": 20, "shape": 0.8}, GAPS),
        ("triangular", {"scale": 100, "shape": 0.7}, COMPLETE),
        ("triangular", {"scale": 150, "shape": 0.3}, TYPE_1),
        ("triangular", {"scale": 150, "shape": 0.3}, GAPS),
    ],
)
@np.errstate(all="ignore")
def test_a_refit_reaches_the_maximum_that_an_independent_search_finds(distribution, truth, scheme):
    model = Model.of(distribution)
    life = Life(model.family, point_of(model.family, truth, ""))
    drawn = TypeAdapter(Scheme).validate_python(scheme).draw(life, np.random.default_rng(1), REPLICATIONS)
    point, found = refit(model, life.point, drawn)
    compared = 0
    for one in np.arange(REPLICATIONS)[:, None]:
        log_likelihood = likelihood_of(distribution, data_of(drawn.take(one)))
        maximum, is_inside = independent_maximum(log_likelihood, distribution, truth)
        if is_inside:
            assert found[one]
            assert log_likelihood(model.values(point.take(one))) == pytest.approx(maximum, abs=1e-3)
            compared += 1
    assert compared >= REPLICATIONS / 2


@np.errstate(all="ignore")
def test_a_shape_that_runs_off_is_no_estimate():
    """Samples more skewed than the largest extreme value, which is this family's limit for a large shape."""
    model = Model.of("exponentiated_logistic")
    lognormal = Model.of("lognormal").family
    skewed = Life(lognormal, point_of(lognormal, {"mu": 0, "sigma": 1.2}, ""))
    drawn = TypeAdapter(Scheme).validate_python(COMPLETE).draw(skewed, np.random.default_rng(1), REPLICATIONS)
    _, found = refit(model, point_of(model.family, {"location": 0, "scale": 1, "shape": 3}, ""), drawn)
    assert not found.any()
