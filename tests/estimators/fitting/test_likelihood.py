import numpy as np
import pytest

from estimators.families import FAMILIES
from estimators.families.family import Point
from estimators.fitting.likelihood import Likelihood, log_likelihood
from estimators.fitting.model import point_of
from estimators.lifedata.condensing import condensed
from estimators.lifedata.data import Data
from estimators.lifedata.sample import Rows, Sample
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
@pytest.mark.parametrize("has_intervals", [True, False])
def test_value_and_slopes(name, has_intervals):
    family, data, step = FAMILIES[name], every_kind(name), 1e-6
    if not has_intervals:
        data |= {"intervals": [], "left_censored": data["left_censored"][:1]}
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


@pytest.mark.parametrize("trials", [1, 3, 5000])  # so many are summed block by block, and not by the design matrix
def test_a_small_regression_has_the_derivatives_of_its_closed_form(trials):
    """For exact normal lives, the log-likelihood is Σ w (log b − z² / 2) and a constant."""
    y, weight = np.array([-1.0, 0.3, 0.5, 2]), np.array([1.0, 2, 1, 3])
    x = np.array([[0.0, 1], [1, -1], [2, 0.5], [3, 0]])
    sample = Sample(Rows(y[:, None], weight[:, None], covariates=x))
    likelihood = Likelihood.about(FAMILIES["normal"], Point(), sample, coefficients=np.zeros((2, 1)))
    at = np.random.default_rng(1).uniform(0.5, 1.5, (4, trials))
    value, gradient, hessian = likelihood.derivatives(at[0], at[-1], at[1:-1])

    a, first, second, b = at[:, -1]
    z = b * y - a - x @ [first, second]
    by_parameter = np.vstack([-np.ones(4), -x.T, y])
    only_b = np.array([0, 0, 0, weight.sum()])
    assert value[-1] == pytest.approx(weight @ (np.log(b) - z**2 / 2 - np.log(2 * np.pi) / 2))
    assert gradient[:, -1] == pytest.approx(only_b / b - by_parameter @ (weight * z))
    assert hessian[..., -1] == pytest.approx(-np.diag(only_b) / b**2 - by_parameter * weight @ by_parameter.T)
