import numpy as np
import pytest
from scipy import stats

from estimators.errors import InvalidRequest
from tests.support.estimating import bounds_of, mle_of

TIMES = np.array([31.0, 44, 52, 70, 83, 97, 121, 160])
TAILS = np.array([0.025, 0.975])


def test_bootstrap_is_seeded_and_tends_to_students_t():
    request = {"distribution": "normal", "data": {"failures": TIMES.tolist()}, "interval": "bootstrap"}
    fit = mle_of(**request, resamples=40_000)
    margins = stats.t.ppf(TAILS, 7) * TIMES.std(ddof=1) / np.sqrt(8)
    assert np.subtract(bounds_of(fit["mean"]), TIMES.mean()) == pytest.approx(margins, rel=0.04)
    assert mle_of(**request) == mle_of(**request) != mle_of(**request, seed=1)


def time_terminated(failures, units=20):
    return {"failures": failures, "right_censored": [{"time": 100, "count": units - len(failures)}]}


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("exponential", time_terminated([50])),
        ("weibull", time_terminated([50, 80])),
        ("exponential", {"left_censored": [{"time": 100, "count": 19}], "right_censored": [100]}),
    ],
)
def test_it_is_refused_where_resamples_with_no_estimate_fill_the_tail(name, data):
    with pytest.raises(InvalidRequest, match="resamples have no estimate"):
        mle_of(distribution=name, data=data, interval="bootstrap", resamples=399)


def test_resamples_with_no_failure_keep_their_place_in_the_tail():
    """One inspection finds a binomial count failed, so the bootstrap's limit has a closed form. 6% find none."""
    data = {"left_censored": [{"time": 100, "count": 2}], "right_censored": [{"time": 100, "count": 2}]}
    request = {"distribution": "exponential", "data": data, "interval": "bootstrap", "sides": "lower"}
    fit = mle_of(**request, confidence=0.65, resamples=20_000)
    estimate, with_one_failure = -100 / np.log([2 / 4, 3 / 4])
    # 31.25% have no failure or one, and 6.25% have no survivor. Without both, one failure would be at 28.6%.
    assert fit["parameters"]["scale"]["lower"] == pytest.approx(estimate**2 / with_one_failure)


@pytest.mark.parametrize("name", ["weibull", "rayleigh"])
def test_a_threshold_is_never_past_the_first_failure(name):
    times = 500 + 100 * np.random.default_rng(3).weibull(2.2, 40)
    request = {"distribution": name, "estimate": ["location"], "data": {"failures": times.tolist()}}
    fit = mle_of(**request, interval="bootstrap", resamples=199)
    assert fit["parameters"]["location"]["upper"] == times.min()


def test_a_threshold_that_often_recedes_has_no_lower_bound():
    times = stats.norm.ppf((np.arange(30) + 0.5) / 30)
    data = {"failures": (500 + 10 * np.expm1(0.1 * times)).tolist()}
    fit = mle_of(
        distribution="lognormal", estimate=["location"], data=data, quantiles=[0.5], interval="bootstrap", resamples=99
    )
    assert fit["parameters"]["location"]["lower"] is None
    assert fit["quantiles"][0]["lower"] < 500 < fit["quantiles"][0]["upper"]


def test_the_triangular_never_ends_before_the_last_failure():
    data = {"failures": [10, 12, 15, 20, 22, 25, 30, 99]}
    fit = mle_of(distribution="triangular", known={"shape": 0.3}, data=data, interval="bootstrap", resamples=399)
    assert fit["parameters"]["scale"]["lower"] == pytest.approx(99)
