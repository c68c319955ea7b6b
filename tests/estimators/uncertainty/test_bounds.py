import numpy as np
import pytest
from scipy import integrate, optimize, stats

from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from tests.support.estimating import bounds_of, mle_of, run_study, values_of, warnings_of
from tests.support.independent import TRUTH, frozen, known_shape, likelihood_of

TIMES = np.array([31.0, 44, 52, 70, 83, 97, 121, 160])
TAILS = np.array([0.025, 0.975])
SUSPENDED = {"failures": TIMES.tolist(), "right_censored": [40, 60, 100, 170, 170, 170]}


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999999])
@pytest.mark.parametrize("r", [1, 2, 8])
def test_exponential_is_chi_square(r, confidence):
    data, scheme = {"failures": TIMES[:r].tolist()}, {"type": "type2", "n": 20}
    fit = mle_of(distribution="exponential", scheme=scheme, data=data, reliability_at=[50], confidence=confidence)
    exposure = TIMES[:r].sum() + (20 - r) * TIMES[r - 1]
    scales = 2 * exposure / stats.chi2.ppf([(1 + confidence) / 2, (1 - confidence) / 2], 2 * r)
    assert fit["interval"] == {"method": "conditional", "confidence": confidence, "sides": "two", "exact": True}
    assert bounds_of(fit["parameters"]["scale"]) == pytest.approx(scales, rel=2e-4)
    assert bounds_of(fit["reliability"][0]) == pytest.approx(np.exp(-50 / scales), rel=2e-4)


@pytest.mark.parametrize("n", [2, 3, 8])
def test_normal_is_students_t(n):
    times = TIMES[:n]
    fit = mle_of(distribution="normal", data={"failures": times.tolist()}, quantiles=[0.001], reliability_at=[20])
    mean, error = times.mean(), times.std(ddof=1) / np.sqrt(n)
    assert np.subtract(bounds_of(fit["mean"]), mean) == pytest.approx(error * stats.t.ppf(TAILS, n - 1), rel=1e-3)
    scales = times.std(ddof=1) * np.sqrt((n - 1) / stats.chi2.ppf(TAILS[::-1], n - 1))
    assert bounds_of(fit["parameters"]["scale"]) == pytest.approx(scales, rel=1e-3)
    tolerance_limits = error * stats.nct.ppf(TAILS, n - 1, stats.norm.ppf(0.001) * np.sqrt(n))
    assert np.subtract(bounds_of(fit["quantiles"][0]), mean) == pytest.approx(tolerance_limits, rel=1e-3)
    centralities = stats.norm.ppf(bounds_of(fit["reliability"][0])[0]) * np.sqrt(n)
    assert stats.nct.cdf((mean - 20) / error, n - 1, centralities) == pytest.approx(0.975, abs=1e-4)


def test_exponential_threshold_is_f():
    fit = mle_of(distribution="exponential", estimate=["location"], data={"failures": TIMES.tolist()}, hazard_at=[200])
    n, excess = len(TIMES), (TIMES - TIMES[0]).sum()
    gaps = excess / (n * (n - 1)) * stats.f.ppf(TAILS[::-1], 2, 2 * n - 2)
    scales = 2 * excess / stats.chi2.ppf(TAILS[::-1], 2 * n - 2)
    assert TIMES[0] - np.array(bounds_of(fit["parameters"]["location"])) == pytest.approx(gaps, rel=3e-3)
    assert bounds_of(fit["parameters"]["scale"]) == pytest.approx(scales, rel=1e-3)
    assert bounds_of(fit["hazard"][0]) == pytest.approx(1 / scales[::-1], rel=3e-3)
    assert fit["parameters"]["location"]["standard_error"] is None


def test_hazard_and_age_against_plain_quadrature():
    fit = mle_of(
        distribution="lognormal", data={"failures": TIMES.tolist()}, hazard_at=[90], reliability_at=[90], age=50
    )
    mu, sigma = np.meshgrid(np.linspace(1.5, 7, 700), np.geomspace(0.15, 5, 700))
    law = stats.lognorm(sigma, 0, np.exp(mu))
    weights = np.exp(sum(law.logpdf(time) for time in TIMES))
    for row, figure in ((fit["hazard"][0], law.pdf(90) / law.sf(90)), (fit["reliability"][0], law.sf(90) / law.sf(50))):
        assert [weights[figure < end].sum() / weights.sum() for end in bounds_of(row)] == pytest.approx(TAILS, abs=4e-4)
        assert row["exact"] is False
    assert fit["mean"]["exact"] is False
    assert "exact" not in fit["parameters"]["mu"]


def test_triangular_against_plain_quadrature():
    fit = mle_of(distribution="triangular", known={"shape": 0.3}, data={"failures": TIMES.tolist()})
    scales = np.geomspace(160, 5000, 40_000)
    density = np.exp(likelihood_of("triangular", {"failures": TIMES.tolist()})({"scale": scales, "shape": 0.3}))
    mass = integrate.cumulative_trapezoid(density, initial=0)
    assert bounds_of(fit["parameters"]["scale"]) == pytest.approx(np.interp(TAILS, mass / mass[-1], scales), rel=3e-4)


@pytest.mark.parametrize(
    ("name", "data"),
    [("rayleigh", {"failures": [90, 150]}), ("exponential", {"right_censored": [30, 30], "left_censored": [210, 280]})],
)
def test_a_threshold_whose_density_ends_at_a_wall(name, data):
    fit = mle_of(distribution=name, known={"scale": 130}, estimate=["location"], data=data)
    places = np.linspace(-2000, 210, 200_000)
    mass = np.cumsum(np.exp(likelihood_of(name, data)({"location": places, "scale": 130})))
    assert np.interp(bounds_of(fit["parameters"]["location"]), places, mass / mass[-1]) == pytest.approx(
        TAILS, abs=1e-4
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_exact_bounds_cover_on_three_failures(name):
    median = float(frozen(name, TRUTH[name]).median())
    case = {"distribution": name, "truth": TRUTH[name], "known": known_shape(name), "methods": ["mle"]}
    case |= {"scheme": {"type": "progressive_type2", "removals": [3, 0, 4]}, "interval": "auto", "confidence": 0.8}
    result = run_study([case | {"quantiles": [0.1], "reliability_at": [median]}], 600)["cases"][0]["methods"]["mle"]
    for row in (*result["parameters"].values(), *result["quantiles"], *result["reliability"]):
        assert [row["truth_below"], row["truth_above"]] == pytest.approx([0.1, 0.1], abs=4 * np.sqrt(0.09 / 600))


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
@pytest.mark.parametrize(("interval", "factor"), [("likelihood", 1), ("auto", 1 + 11 / (6 * 13))])
def test_likelihood_bounds_lie_where_the_profile_falls_by_chi_square(name, interval, factor):
    fit = mle_of(distribution=name, data=SUSPENDED, quantiles=[0.1], reliability_at=[100], interval=interval)
    assert fit["interval"].get("bartlett_factor", 1) == pytest.approx(factor)
    assert fit["interval"]["method"] == "likelihood"
    assert fit["interval"]["exact"] is False

    def through(time, fraction):
        return lambda p: {"scale": time / frozen(name, p | {"scale": 1}).ppf(fraction)}

    constraints = [lambda _, end=end: {"shape": end} for end in bounds_of(fit["parameters"]["shape"])]
    constraints += [through(end, 0.1) for end in bounds_of(fit["quantiles"][0])]
    constraints += [through(100, 1 - end) for end in bounds_of(fit["reliability"][0])]
    falls = [fall_to(name, SUSPENDED, fit, constraint) for constraint in constraints]
    assert falls == pytest.approx([factor * stats.chi2.ppf(0.95, 1)] * 6, abs=3e-3)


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


def test_bootstrap_is_seeded_and_tends_to_students_t():
    request = {"distribution": "normal", "data": {"failures": TIMES.tolist()}, "interval": "bootstrap"}
    fit = mle_of(**request, resamples=40_000)
    margins = stats.t.ppf(TAILS, 7) * TIMES.std(ddof=1) / np.sqrt(8)
    assert np.subtract(bounds_of(fit["mean"]), TIMES.mean()) == pytest.approx(margins, rel=0.04)
    assert mle_of(**request) == mle_of(**request) != mle_of(**request, seed=1)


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
        ({"scheme": {"type": "type1", "n": 20, "time": 160}}, "likelihood", False),
        ({"scheme": {"type": "hybrid_type1", "n": 20, "r": 8, "time": 200}}, "conditional", False),
        ({"scheme": {"type": "hybrid_type1", "n": 20, "r": 9, "time": 200}}, "likelihood", False),
        ({"data": {"failures": TIMES.tolist(), "right_censored": [44, 160]}}, "conditional", True),
        ({"data": SUSPENDED, "distribution": "exponential", "estimate": ["location"]}, "conditional", False),
    ],
)
def test_auto(fields, method, exact):
    interval = mle_of(**{"distribution": "weibull", "data": {"failures": TIMES.tolist()}} | fields)["interval"]
    assert (interval["method"], interval["exact"]) == (method, exact)


@pytest.mark.parametrize(("name", "known", "shape"), [("weibull", {"shape": 1.7}, 1.7), ("exponential", {}, 1)])
def test_weibayes(name, known, shape):
    data = {"right_censored": [100, {"time": 300, "count": 4, "entry": 50}]}
    fit = mle_of(distribution=name, known=known, data=data, hazard_at=[10])
    scale = ((100**shape + 4 * (300**shape - 50**shape)) / -np.log(0.025)) ** (1 / shape)
    assert fit["interval"]["method"] == "weibayes"
    assert values_of(fit)["scale"] is None
    assert bounds_of(fit["parameters"]["scale"]) == (pytest.approx(scale, rel=1e-9), None)
    assert bounds_of(fit["hazard"][0]) == (None, pytest.approx(shape * 10 ** (shape - 1) / scale**shape))


def test_wald_claims_no_certainty_before_an_uncertain_threshold():
    times = stats.weibull_min(3, 500, 100).ppf((np.arange(60) + 0.5) / 60).tolist()
    request = {"distribution": "weibull", "estimate": ["location"], "data": {"failures": times}, "interval": "wald"}
    fit = mle_of(**request, reliability_at=[0, 495], hazard_at=[495])
    assert fit["parameters"]["location"]["lower"] < 495 < fit["parameters"]["location"]["value"]
    assert [bounds_of(row) for row in fit["reliability"] + fit["hazard"]] == [(1, 1), (None, 1), (0, None)]
    assert "open_bound" in warnings_of(fit)
