import numpy as np
import pytest
from scipy import optimize, stats

from estimators.errors import InvalidRequest
from tests.support.estimating import bounds_of, mle_of, values_of, warnings_of
from tests.support.independent import frozen, likelihood_of

TIMES = np.array([31.0, 44, 52, 70, 83, 97, 121, 160])
TAILS = np.array([0.025, 0.975])
SUSPENDED = {"failures": TIMES.tolist(), "right_censored": [40, 60, 100, 170, 170, 170]}


def fall_to(name, data, fit, fixed_by):
    """Twice the fall of the likelihood, when `fixed_by` sets one parameter from the others."""
    height, start = likelihood_of(name, data), values_of(fit)
    free = [key for key, row in fit["parameters"].items() if not row["known"] and key not in fixed_by(start)]

    def depth(shifts):
        moved = start | {key: start[key] * np.exp(shift) for key, shift in zip(free, shifts, strict=True)}
        return -height(moved | fixed_by(moved))[0]

    lowest = optimize.minimize(depth, np.full(len(free), 0.01), method="Nelder-Mead", options={"fatol": 1e-8}).fun
    return 2 * (fit["log_likelihood"] + lowest)


@pytest.mark.parametrize("name", ["weibull", "loglogistic", "frechet", "gamma"])
def test_likelihood_bounds_lie_where_the_profile_falls_by_chi_square(name):
    fit = mle_of(distribution=name, data=SUSPENDED, quantiles=[0.1], reliability_at=[100], interval="likelihood")
    assert fit["interval"] == {"method": "likelihood", "confidence": 0.95, "sides": "two", "exact": False}

    def through(time, fraction):
        return lambda p: {"scale": time / frozen(name, p | {"scale": 1}).ppf(fraction)}

    constraints = [lambda _, end=end: {"shape": end} for end in bounds_of(fit["parameters"]["shape"])]
    constraints += [through(end, 0.1) for end in bounds_of(fit["quantiles"][0])]
    constraints += [through(100, 1 - end) for end in bounds_of(fit["reliability"][0])]
    falls = [fall_to(name, SUSPENDED, fit, constraint) for constraint in constraints]
    assert falls == pytest.approx([stats.chi2.ppf(0.95, 1)] * 6, abs=3e-3)


def test_likelihood_bounds_with_a_free_threshold():
    data = {"failures": (500 + 100 * np.random.default_rng(3).weibull(3, 150)).tolist()}
    fit = mle_of(distribution="weibull", estimate=["location"], data=data, quantiles=[0.1], interval="likelihood")
    constraints = [lambda _, end=end: {"location": end} for end in bounds_of(fit["parameters"]["location"])]
    constraints += [
        lambda p, end=end: {"location": end - p["scale"] * (-np.log(0.9)) ** (1 / p["shape"])}
        for end in bounds_of(fit["quantiles"][0])
    ]
    falls = [fall_to("weibull", data, fit, constraint) for constraint in constraints]
    assert falls == pytest.approx([stats.chi2.ppf(0.95, 1)] * 4, abs=5e-3)


def test_a_side_that_the_data_do_not_bound_is_null():
    data = {"left_censored": [2, 5, 6], "right_censored": [1, 3, 4]}
    fit = mle_of(distribution="weibull", data=data, reliability_at=[0, 3])
    assert fit["parameters"]["shape"]["lower"] is None
    assert fit["parameters"]["shape"]["upper"] > fit["parameters"]["shape"]["value"]
    assert "open_bound" in warnings_of(fit)
    assert 0 < fit["reliability"][1]["lower"] < fit["reliability"][1]["upper"] < 1


@pytest.mark.parametrize("name", ["weibull", "gamma", "rayleigh"])
@pytest.mark.parametrize("interval", ["auto", "likelihood", "wald", "bootstrap"])
def test_reliability_at_zero(name, interval):
    fit = mle_of(
        distribution=name, data={"failures": TIMES.tolist()}, reliability_at=[0], interval=interval, resamples=99
    )
    assert fit["reliability"] == [{"time": 0, "value": 1, "lower": 1, "upper": 1}]


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma"])
def test_covariance_inverts_the_numeric_information(name):
    fit = mle_of(distribution=name, data=SUSPENDED, interval="wald")
    names, centre, height = fit["covariance"]["parameters"], values_of(fit), likelihood_of(name, SUSPENDED)
    steps = np.diag([centre[key] * 1e-4 for key in names])

    def at(shift):
        return height(centre | {key: centre[key] + by for key, by in zip(names, shift, strict=True)})[0]

    information = [
        [(at(u - v) + at(v - u) - at(u + v) - at(-u - v)) / (4 * u.sum() * v.sum()) for v in steps] for u in steps
    ]
    covariance = np.linalg.inv(information)
    assert np.array(fit["covariance"]["matrix"]) == pytest.approx(covariance, rel=1e-3)
    last = fit["parameters"][names[1]]
    assert last["standard_error"] == pytest.approx(np.sqrt(covariance[1, 1]), rel=1e-3)
    on_log = last["value"] * np.exp(stats.norm.ppf(TAILS) * last["standard_error"] / last["value"])
    assert bounds_of(last) == pytest.approx(on_log, rel=1e-4)


def test_one_side_is_that_of_twice_the_tail():
    request = {"distribution": "weibull", "data": SUSPENDED, "reliability_at": [100], "hazard_at": [100]}
    both, lower = mle_of(**request, confidence=0.8), mle_of(**request, confidence=0.9, sides="lower")
    for kind in ("reliability", "hazard"):
        assert bounds_of(lower[kind][0]) == (pytest.approx(both[kind][0]["lower"]), None)
    assert "open_bound" not in warnings_of(lower)


@pytest.mark.parametrize("interval", ["wald", "likelihood"])
def test_a_jump_refuses_methods_that_would_mislead(interval):
    with pytest.raises(InvalidRequest, match="Use conditional"):
        mle_of(distribution="half_logistic", estimate=["location"], data=SUSPENDED, interval=interval)


@pytest.mark.parametrize(
    ("fields", "method", "exact"),
    [
        ({"scheme": {"type": "type1", "n": 20, "time": 200}}, "likelihood", False),
        ({"scheme": {"type": "type1", "n": 20, "time": 160}}, "conditional", False),
        ({"scheme": {"type": "hybrid_type1", "n": 20, "r": 8, "time": 200}}, "conditional", False),
        ({"scheme": {"type": "hybrid_type1", "n": 20, "r": 9, "time": 200}}, "likelihood", False),
        ({"data": {"failures": TIMES.tolist(), "right_censored": [44, 160]}}, "conditional", True),
        ({"data": SUSPENDED, "distribution": "exponential", "estimate": ["location"]}, "conditional", False),
    ],
)
def test_auto(fields, method, exact):
    interval = mle_of(**{"distribution": "weibull", "data": {"failures": TIMES.tolist()}} | fields)["interval"]
    assert (interval["method"], interval["exact"]) == (method, exact)


def test_wald_claims_no_certainty_before_an_uncertain_threshold():
    times = stats.weibull_min(3, 500, 100).ppf((np.arange(60) + 0.5) / 60).tolist()
    request = {"distribution": "weibull", "estimate": ["location"], "data": {"failures": times}, "interval": "wald"}
    fit = mle_of(**request, reliability_at=[0, 495], hazard_at=[495])
    assert fit["parameters"]["location"]["lower"] < 495 < fit["parameters"]["location"]["value"]
    assert [bounds_of(row) for row in fit["reliability"] + fit["hazard"]] == [(1, 1), (None, 1), (0, None)]
    assert "open_bound" in warnings_of(fit)
