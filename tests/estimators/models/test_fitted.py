"""Questions to a fitted model. Expected values are closed forms, or the same quantity asked for in another way."""

import math

import numpy as np
import pytest
from scipy import stats

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.mixture.compute import ANALYSIS as MIXTURE
from estimators.analyses.modes.compute import ANALYSIS as MODES
from estimators.errors import InvalidRequest
from estimators.limits import DEFAULT_LIMITS

FAILURES = [310, 520, 640, 700, 820]


def life(analysis=ESTIMATE, **request):
    return analysis.fit(analysis.request.model_validate({"distribution": "weibull"} | request), DEFAULT_LIMITS).life


def figures(curve):
    return np.ravel([curve.value, curve.lower, curve.upper])


def test_a_function_of_an_exponentials_scale_has_its_chi_square_bounds():
    fitted = life(distribution="exponential", data={"failures": FAILURES})
    scales = 2 * sum(FAILURES) / np.array([10, *stats.chi2.ppf([0.975, 0.025], 10)])
    assert figures(fitted.bounds(lambda scale: 1e9 / scale)) == pytest.approx(1e9 / scales[[0, 2, 1]], rel=1e-4)
    assert figures(fitted.bounds(lambda scale: scale - 600)) == pytest.approx(scales - 600, rel=1e-3)
    assert figures(fitted.bounds(lambda scale: -math.sqrt(scale))) == pytest.approx(
        -(scales[[0, 2, 1]] ** 0.5), rel=1e-4
    )


@pytest.mark.parametrize("interval", ["auto", "likelihood", "wald", "bootstrap"])
@pytest.mark.parametrize("end", [820, 1000])
def test_the_formula_of_a_quantile_gets_that_quantiles_bounds(interval, end):
    fitted = life(data={"failures": FAILURES, "right_censored": [end] * 2}, interval=interval, resamples=200)
    median = fitted.bounds(lambda scale, shape: scale * math.log(2) ** (1 / shape))
    assert figures(median) == pytest.approx(figures(fitted.quantile([0.5])), rel=1e-5)


def test_a_function_may_change_its_sign_or_turn_within_the_bounds():
    fitted = life(data={"failures": FAILURES, "right_censored": [820] * 5}, interval="corrected_likelihood")
    shape, scale = (figures(fitted.parameters()[name]) for name in ("shape", "scale"))
    by_default = life(data={"failures": FAILURES, "right_censored": [820] * 5})
    assert figures(by_default.bounds(lambda shape: shape - 3)) == pytest.approx(shape - 3, rel=1e-3)
    assert by_default.bounds(lambda scale: (scale - 500) ** 2).upper == pytest.approx((scale[2] - 500) ** 2, rel=1e-3)


def test_a_side_that_is_open_or_not_asked_for_is_at_the_limit():
    assert life(data={"right_censored": FAILURES}, known={"shape": 2}).quantile([0.1]).upper == [np.inf]
    assert life(data={"failures": FAILURES}, sides="lower").reliability([500]).upper == [1]
    assert life(data={"failures": FAILURES}, sides="upper").mean().lower == [0]


def test_a_function_must_name_the_models_parameters():
    with pytest.raises(InvalidRequest, match="takes eta, but the parameters are"):
        life(data={"failures": FAILURES}).bounds(lambda eta: eta)


def test_a_defective_fraction_never_reaches_a_b_life_beyond_it():
    data = {"failures": [10, 20, 25, 33, 41, 50, 62], "right_censored": [{"time": 500, "count": 60}]}
    fitted = life(MIXTURE, model="defective", data=data)
    assert fitted.bounds(lambda fraction: 1000 * fraction).value == pytest.approx(7000 / 67)
    assert np.isinf([*figures(fitted.quantile([0.5])), *figures(fitted.mean())]).all()


def test_a_system_of_exponential_modes_has_the_sum_of_their_rates():
    modes = [{"label": "seal", "failures": FAILURES}, {"label": "shaft", "failures": [100, 200, 450]}]
    system = life(MODES, distribution="exponential", modes=modes, interval="likelihood")
    pooled = life(distribution="exponential", data={"failures": [*FAILURES, 100, 200, 450]}, interval="likelihood")
    mean = system.bounds(lambda seal, shaft: 1 / (1 / seal["scale"] + 1 / shaft["scale"]))
    assert figures(mean) == pytest.approx(figures(pooled.mean()), rel=1e-4)
    assert figures(system.mean()) == pytest.approx(figures(pooled.mean()), rel=1e-4)
