"""A mixture's bounds, test, warnings and limits, as a request meets them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from estimators.analyses.mixture.compute import ANALYSIS
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.errors import InvalidRequest, LimitExceeded
from estimators.limits import DEFAULT_LIMITS
from tests.support.marks import first_quick
from tests.support.mixture_bounds_sweep import outcomes

DEFECTIVE, TWO = ANALYSIS.examples.values()
EARLY = DEFECTIVE["data"]["failures"]
FALL = stats.chi2.ppf(0.95, 1) / 2


def reply_to(request, limits=DEFAULT_LIMITS, **changes):
    return ANALYSIS.answer(MixtureRequest.model_validate(request | changes), limits)


def codes(reply):
    return {warning.code for warning in reply.warnings}


def test_long_after_the_last_failure_the_fraction_has_the_binomial_bounds():
    data = {"failures": EARLY, "right_censored": [{"time": 1e7, "count": 190}]}
    fraction = reply_to(DEFECTIVE, data=data, interval="likelihood").populations[0].fraction
    falls = stats.binom.logpmf(10, 200, 0.05) - stats.binom.logpmf(10, 200, [fraction.lower, fraction.upper])
    assert falls == pytest.approx([FALL, FALL], abs=1e-3)
    assert fraction.standard_error == pytest.approx(np.sqrt(0.05 * 0.95 / 200), rel=1e-3)


@pytest.mark.parametrize("seed", first_quick(range(3)))
def test_the_bounds_lie_where_an_independent_profile_has_fallen_far_enough(seed):
    verdicts = [verdict for _, _, verdict in outcomes(seed)]
    assert verdicts.count("same") >= 3
    assert set(verdicts) <= {"same", "open", "unchecked"}


def test_a_b_life_at_the_fraction_itself_has_its_lower_bound():
    [b5] = reply_to(DEFECTIVE, quantiles=[0.05], interval="likelihood").quantiles

    def depth(fraction, shape, scale):
        law = stats.weibull_min(shape, scale=scale)
        return -np.log(fraction * law.pdf(EARLY)).sum() - 190 * np.log1p(-fraction * law.cdf(1000))

    def depth_at_the_bound(theta):
        fraction, shape = 0.05 + 0.95 * special.expit(theta[0]), np.exp(theta[1])
        return depth(fraction, shape, b5.lower / (-np.log1p(-0.05 / fraction)) ** (1 / shape))

    shape, _, scale = stats.weibull_min.fit(EARLY, floc=0)
    fall = optimize.minimize(depth_at_the_bound, [-3.5, 0]).fun - depth(0.05, shape, scale)
    assert fall == pytest.approx(FALL, abs=2e-3)


def test_a_b_life_beyond_the_highest_fraction_is_never_reached():
    reply = reply_to(DEFECTIVE, quantiles=[0.5])
    assert (reply.quantiles[0].value, reply.quantiles[0].lower) == (None, None)
    assert codes(reply) & {"never_reached", "open_bound"} == {"never_reached"}


@pytest.mark.slow
def test_a_test_stopped_at_a_failure_has_nearly_the_bounds_of_one_stopped_a_little_later():
    def later_shape(end):
        data = {"failures": TWO["data"]["failures"], "right_censored": [{"time": end, "count": 8}]}
        shape = reply_to(TWO, data=data, resamples=99).populations[1].parameters["shape"]
        return shape.lower, shape.upper

    # The later population alone, whose 12 failures are far from the others.
    worn = stats.CensoredData(TWO["data"]["failures"][len(EARLY) :], right=[2390] * 8)
    shape = stats.weibull_min.fit(worn, 4, floc=0, scale=2400)[0]
    lower, upper = later_shape(2390)
    assert lower < shape * np.exp(-1.5 / np.sqrt(12)) < shape < upper
    assert later_shape(2400) == pytest.approx((lower, upper), rel=0.05)


def test_while_failures_still_come_the_fraction_is_left_open():
    reply = reply_to(DEFECTIVE, data={"failures": EARLY[:7], "right_censored": [{"time": 90, "count": 193}]})
    assert reply.populations[0].fraction.upper is None
    assert {"fraction_undetermined", "one_population_fits", "open_bound"} <= codes(reply)


def test_the_simulated_test_is_seeded():
    data = {"failures": EARLY[:8], "right_censored": [{"time": 150, "count": 192}]}
    first, again, other = (reply_to(DEFECTIVE, data=data, seed=seed).tests.one_population for seed in (1, 1, 2))
    assert first.calibration == "simulation"
    assert first == again != other


def test_work_beyond_the_limit_is_refused():
    with pytest.raises(LimitExceeded):
        reply_to(TWO, replace(DEFAULT_LIMITS, max_request_work=1000))
    with pytest.raises(LimitExceeded, match="fewer resamples"):
        reply_to(TWO, replace(DEFAULT_LIMITS, max_request_work=10**7), resamples=9999)


def test_a_model_that_cannot_be_mixed_is_refused():
    with pytest.raises(InvalidRequest, match="smooth likelihood"):
        reply_to(TWO, distribution="triangular")
