import numpy as np
import pytest

from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.batching import alike, batched
from estimators.lifedata.data import Data
from tests.support.marks import first_quick

DATA = [
    {"failures": [3, 5, 9, 14]},
    {"failures": [2e6, {"time": 3e6, "count": 2}], "right_censored": [{"time": 4e6, "count": 9}, 1e6]},
    {"right_censored": [7]},
    {"left_censored": [0.02], "intervals": [{"lower": 0.02, "upper": 0.04, "count": 3}], "right_censored": [0.04]},
    {"failures": [{"time": 50, "entry": 20}, 31, 64, 40, 77], "right_censored": [{"time": 80, "entry": 10}]},
]


@pytest.mark.parametrize("distribution", first_quick(["weibull", "normal", "exponential", "gamma"], 3))
def test_each_replication_is_fitted_as_its_sample_is_alone(distribution):
    model, samples = Model.of(distribution), [Data(**data).observations().sample() for data in DATA]
    together, alone = maximise(model, batched(samples)), [maximise(model, sample) for sample in samples]
    assert together.fault.tolist() == [fit.fault[0] for fit in alone]
    assert together.found.tolist() == [True, True, False, True, True]
    np.testing.assert_allclose(together.log_likelihood, [fit.log_likelihood[0] for fit in alone], rtol=1e-8)


def test_a_large_sample_does_not_pad_the_small_ones():
    assert [numbers.tolist() for numbers in alike(np.array([3, 500, 12, 400]))] == [[0, 2], [1, 3]]
