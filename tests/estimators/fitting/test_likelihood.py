import numpy as np
import pytest

from estimators.families import FAMILIES
from estimators.fitting.likelihood import Likelihood, log_likelihood
from estimators.fitting.model import point_of
from estimators.lifedata.condensing import condensed
from estimators.lifedata.data import Data
from tests.support.independent import TRUTH, frozen, likelihood_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def sample_of(data):
    return Data.model_validate(data).observations().sample()


def every_kind(distribution):
    t = frozen(distribution, TRUTH[distribution]).ppf([0.05, 0.2, 0.4, 0.6, 0.8, 0.95]).tolist()
    return {
        "failures": [t[1], {"time": t[3], "count": 2, "entry": t[0]}],
        "right_censored": [{"time": t[4], "count": 3}],
        "left_censored": [t[2], {"time": t[2], "entry": t[1]}],
        "intervals": [{"lower": t[0], "upper": t[1]}, {"lower": t[3], "upper": t[5], "count": 2}],
    }


@pytest.mark.parametrize("name", FAMILIES)
def test_value_and_slopes(name):
    family, data, step = FAMILIES[name], every_kind(name), 1e-6
    likelihood = Likelihood.about(family, point_of(family, TRUTH[name], ""), sample_of(data))
    a, b = np.array([0, step, -step, 0, 0]), 1 + np.array([0, 0, 0, step, -step])
    value, gradient, hessian = likelihood.derivatives(a, b)

    def by(values):
        return [(values[1] - values[2]) / (2 * step), (values[3] - values[4]) / (2 * step)]

    assert value[0] == pytest.approx(likelihood_of(name, data)(TRUTH[name])[0], rel=1e-10)
    assert value == pytest.approx(likelihood.value(a, b), rel=1e-12)
    assert gradient[:, 0] == pytest.approx(by(value), rel=1e-5, abs=1e-7)
    assert hessian[..., 0].ravel() == pytest.approx(by(gradient[0]) + by(gradient[1]), rel=1e-5)


def test_a_very_narrow_interval_is_its_density_times_its_width():
    family, truth, width = FAMILIES["weibull"], TRUTH["weibull"], 2.0**-36
    sample = sample_of({"intervals": [{"lower": 64, "upper": 64 + width}]})
    expected = frozen("weibull", truth).logpdf(64) + np.log(width)
    assert log_likelihood(family, point_of(family, truth, ""), sample) == pytest.approx(expected, abs=1e-2)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "rayleigh"])
def test_condensing_keeps_the_likelihood(name):
    rng, law = np.random.default_rng(1), frozen(name, TRUTH[name])
    data = {kind: law.rvs(20_000, random_state=rng).tolist() for kind in ("failures", "right_censored")}
    small = condensed(sample_of(data))
    assert small.rows < 2000
    value = log_likelihood(FAMILIES[name], point_of(FAMILIES[name], TRUTH[name], ""), small)
    assert value == pytest.approx(likelihood_of(name, data)(TRUTH[name])[0], abs=1e-3)
