import numpy as np
import pytest
from pydantic import TypeAdapter

from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model, point_of
from estimators.fitting.refit import refit
from estimators.lifedata.schemes import Scheme
from estimators.lifedata.schemes.scheme import Life


@pytest.mark.parametrize(
    "scheme",
    [
        {"type": "complete", "n": 20},
        {"type": "type1", "n": 30, "time": 90},
        {"type": "multiply_type2", "n": 30, "ranks": "3~12 16~27"},
    ],
)
@pytest.mark.parametrize(
    ("distribution", "truth"),
    [
        ("gamma", {"scale": 30, "shape": 3}),
        ("gamma", {"scale": 300, "shape": 0.3}),
        ("exponentiated_logistic", {"location": 50, "scale": 20, "shape": 1.5}),
        ("triangular", {"scale": 150, "shape": 0.3}),
        ("triangular", {"scale": 100, "shape": 0.7}),
    ],
)
def test_the_climb_from_the_truth_reaches_the_maximum_of_the_full_search(distribution, truth, scheme):
    model = Model.of(distribution)
    life = Life(model.family, point_of(model.family, truth, ""))
    with np.errstate(all="ignore"):
        drawn = TypeAdapter(Scheme).validate_python(scheme).draw(life, np.random.default_rng(1), 60)
        (point, found), full = refit(model, life.point, drawn), maximise(model, drawn)
        shortfall = (full.log_likelihood - log_likelihood(model.family, point, drawn))[full.found]
    assert found[full.found].mean() > 0.95
    assert (found & ~full.found).mean() < 0.2
    assert (np.abs(shortfall) < 0.01).mean() > 0.95
