import numpy as np
import pytest
from scipy import integrate, special, stats

from estimators.families import FAMILIES
from tests.support.estimating import bounds_of, mle_of, run_study
from tests.support.independent import TRUTH, frozen, known_shape, likelihood_of
from tests.support.marks import first_quick

TIMES = np.array([31.0, 44, 52, 70, 83, 97, 121, 160])
TAILS = np.array([0.025, 0.975])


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


@pytest.mark.parametrize("name", first_quick(FAMILIES, 2))
def test_exact_bounds_cover_on_three_failures(name):
    median = float(frozen(name, TRUTH[name]).median())
    case = {"distribution": name, "truth": TRUTH[name], "known": known_shape(name), "methods": ["mle"]}
    case |= {"scheme": {"type": "progressive_type2", "removals": [3, 0, 4]}, "interval": "auto", "confidence": 0.8}
    result = run_study([case | {"quantiles": [0.1], "reliability_at": [median]}], 600)["cases"][0]["methods"]["mle"]
    for row in (*result["parameters"].values(), *result["quantiles"], *result["reliability"]):
        assert [row["truth_below"], row["truth_above"]] == pytest.approx([0.1, 0.1], abs=4 * np.sqrt(0.09 / 600))


TEN_TIMES = np.append(TIMES, [171, 200])
AT_ANY_CONFIDENCE = pytest.mark.parametrize("confidence", [0.5, 0.95, 0.99, 0.9999, 0.999999])


def chi_square_ends(confidence, freedom):
    return np.array([stats.chi2.isf((1 - confidence) / 2, freedom), stats.chi2.ppf((1 - confidence) / 2, freedom)])


def test_a_far_bound_on_a_normal_scale():
    fit = mle_of(distribution="normal", data={"failures": [1, 2, 3]}, confidence=0.9999)
    assert fit["parameters"]["scale"]["lower"] == pytest.approx(0.317765, rel=1e-4)


@AT_ANY_CONFIDENCE
@pytest.mark.parametrize("n", [2, 3, 5, 10])
def test_normal_at_any_confidence(n, confidence):
    times = TEN_TIMES[:n]
    fit = mle_of(distribution="normal", data={"failures": times.tolist()}, confidence=confidence)["parameters"]
    margin = stats.sem(times) * stats.t.isf((1 - confidence) / 2, n - 1)
    assert np.subtract(bounds_of(fit["location"]), times.mean()) == pytest.approx([-margin, margin], rel=1e-3)
    scales = np.sqrt(n * times.var() / chi_square_ends(confidence, n - 1))
    assert bounds_of(fit["scale"]) == pytest.approx(scales, rel=2e-4)


@AT_ANY_CONFIDENCE
@pytest.mark.parametrize("n", [2, 3, 5, 10])
def test_exponential_threshold_at_any_confidence(n, confidence):
    times, tails = TEN_TIMES[:n], np.array([1 - confidence, 1 + confidence]) / 2
    request = {"distribution": "exponential", "estimate": ["location"], "data": {"failures": times.tolist()}}
    fit, excess = mle_of(**request, confidence=confidence)["parameters"], (times - times[0]).sum()
    gaps = excess / n * (tails ** (-1 / (n - 1)) - 1)
    assert times[0] - np.array(bounds_of(fit["location"])) == pytest.approx(gaps, rel=3e-4)
    assert bounds_of(fit["scale"]) == pytest.approx(2 * excess / chi_square_ends(confidence, 2 * n - 2), rel=2e-4)


@AT_ANY_CONFIDENCE
@pytest.mark.parametrize("r", [2, 5])
def test_extreme_value_against_lawless_single_integral(r, confidence):
    """Given the scale, exp(−location / scale) has a gamma distribution, which leaves one integral."""
    times, scheme, tail = TIMES[:r], {"type": "type2", "n": 20}, (1 - confidence) / 2
    request = {"distribution": "smallest_extreme_value", "scheme": scheme, "data": {"failures": times.tolist()}}
    fit = mle_of(**request, confidence=confidence, quantiles=[0.1])
    y, b = times - times[-1], np.exp(np.linspace(-36, 2, 20_000))
    total = np.exp(np.outer(b, y)).sum(axis=1) + 20 - r
    weights = special.softmax((r - 1) * np.log(b) + b * y.sum() - r * np.log(total))
    ends = np.array(bounds_of(fit["quantiles"][0])) - times[-1]
    lower, upper = -np.log(0.9) * total * np.exp(np.minimum(-np.outer(ends, b), 100))
    beyond = weights @ special.gammaincc(r, lower), weights @ special.gammainc(r, upper)
    assert beyond == pytest.approx([tail, tail], rel=5e-3)


@pytest.mark.parametrize("name", ["normal", "weibull", "loglogistic"])
@pytest.mark.parametrize(("n", "confidence"), [(2, 0.95), (3, 0.9999), (5, 0.99)])
def test_no_bound_moves_when_more_is_asked_for(name, n, confidence):
    request = {"distribution": name, "data": {"failures": TIMES[:n].tolist()}, "confidence": confidence}
    few = mle_of(**request, quantiles=[0.5])
    many = mle_of(**request, quantiles=[0.5, 1e-6], reliability_at=[1, 500], hazard_at=[40])

    def shared(fit):
        rows = (*fit["parameters"].values(), fit["mean"], fit["quantiles"][0])
        return np.array([bounds_of(row) for row in rows if not row.get("known")], dtype=float)

    assert shared(many) == pytest.approx(shared(few), rel=1e-12, nan_ok=True)
