"""The further life of a unit of a given age."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from tests.support.estimating import bounds_of, mle_of, reply_to
from tests.support.independent import TRUTH, frozen

FAILURES = [30, 49, 82, 90, 96]


def remaining_of(distribution, known, age, probability=0.1):
    data = {"right_censored": [1]}
    remaining = mle_of(distribution=distribution, known=known, data=data, age=age, quantiles=[probability])["remaining"]
    return remaining["mean"]["value"], remaining["quantiles"][0]["value"]


@pytest.mark.parametrize("distribution", TRUTH)
@pytest.mark.parametrize("failed", [1e-6, 0.2, 0.999])
def test_every_distribution_agrees_with_scipy(distribution, failed):
    law = frozen(distribution, TRUTH[distribution])
    age = float(law.ppf(failed))
    with np.errstate(all="ignore"):
        area = integrate.tanhsinh(law.sf, [age, middle := max(age, 30)], [middle, law.support()[1]]).integral.sum()
    expected = area / (1 - failed), law.isf(0.9 * (1 - failed)) - age
    assert remaining_of(distribution, TRUTH[distribution], age) == pytest.approx(expected, rel=2e-6)


def test_heavy_tails_and_great_ages_match_their_closed_forms():
    power = 1 / 1.001
    mean = power * special.beta(power, 1 - power) * special.betainc(1 - power, power, 0.5) / 0.5
    assert remaining_of("loglogistic", {"scale": 1, "shape": 1.001}, 1)[0] == pytest.approx(mean, rel=1e-6)
    assert remaining_of("loglogistic", {"scale": 1, "shape": 0.9}, 1)[0] is None
    assert remaining_of("weibull", {"scale": 1, "shape": 0.1}, 0)[0] == pytest.approx(special.factorial(10), rel=1e-6)
    assert remaining_of("weibull", {"scale": 1, "shape": 2}, 1e9)[0] == pytest.approx(0.5e-9, rel=1e-6, abs=0)
    assert remaining_of("gamma", {"scale": 1, "shape": 2}, 2000)[0] == pytest.approx(2002 / 2001, rel=1e-6)
    assert remaining_of("weibull", {"location": 50, "scale": 10, "shape": 1}, 20)[0] == pytest.approx(40)
    assert remaining_of("triangular", {"scale": 10, "shape": 0.5}, 20) == (0, 0)


@pytest.mark.parametrize(
    "interval", ["conditional", "likelihood", "corrected_likelihood", "wald", "bootstrap", "weibayes"]
)
def test_an_exponential_unit_is_as_good_as_new_by_every_interval(interval):
    data = {"failures": FAILURES, "right_censored": [120]}
    fit = mle_of(distribution="exponential", data=data, age=90, quantiles=[0.5], interval=interval)
    assert bounds_of(fit["remaining"]["mean"]) == pytest.approx(bounds_of(fit["mean"]))
    assert bounds_of(fit["remaining"]["quantiles"][0]) == pytest.approx(bounds_of(fit["quantiles"][0]))


def test_likelihood_bounds_lie_where_an_independent_profile_falls_to_its_limit():
    fit = mle_of(distribution="weibull", data={"failures": FAILURES}, age=90, quantiles=[0.5], interval="likelihood")

    def fall(shape, further):
        scale = (((90 + further) ** shape - 90**shape) / np.log(2)) ** (1 / shape)
        return fit["log_likelihood"] - stats.weibull_min.logpdf(FAILURES, shape, scale=scale).sum()

    for bound in bounds_of(fit["remaining"]["quantiles"][0]):
        least = optimize.minimize_scalar(fall, bounds=(0.2, 20), args=(bound,)).fun
        assert 2 * least == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_each_method_has_it_and_the_life_from_new_is_unchanged():
    asked = {"distribution": "weibull", "data": {"failures": FAILURES}, "quantiles": [0.5]}
    new, aged = reply_to(**asked)["estimates"], reply_to(**asked, age=90)["estimates"]
    assert all("remaining" not in new[name] and aged[name]["remaining"]["mean"]["value"] > 0 for name in new)
    assert aged["mle"]["quantiles"] == new["mle"]["quantiles"]
    assert aged["mle"]["remaining"]["quantiles"][0]["value"] == pytest.approx(10.77, abs=0.005)
    assert aged["mle"]["remaining"]["mean"]["value"] == pytest.approx(13.47, abs=0.005)
