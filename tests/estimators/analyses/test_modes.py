"""Competing failure modes, against closed forms and searches by SciPy."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from estimators.analyses.modes.compute import ANALYSIS, fit
from estimators.analyses.modes.limiting import limiting_mode
from estimators.analyses.modes.schema import ModesRequest
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.fitting.system.slopes import SystemSlopes
from estimators.limits import Limits
from estimators.uncertainty.life_quantities import Asked
from tests.support.estimating import bounds_of, mle_of
from tests.support.independent import TRUTH, frozen
from tests.support.marks import first_quick

SEAL, BEARING, SURVIVORS = [120, 265, 410, 590, 830, 1340], [760, 980, 1110, 1270, 1420], [1500] * 19
MODES = [{"label": "seal", "failures": SEAL}, {"label": "bearing", "failures": BEARING}]
ASKED = {"distribution": "weibull", "reliability_at": [1000], "quantiles": [0.1], "hazard_at": [900]}


def reply_to(**changes):
    request = ModesRequest(**ASKED | {"modes": MODES, "right_censored": SURVIVORS} | changes)
    return ANALYSIS.answer(request).model_dump(exclude_unset=True)


def system_of(*models):
    modes = [{"label": str(i), "distribution": name, "known": known} for i, (name, known) in enumerate(models)]
    return reply_to(modes=modes, right_censored=[0], reliability_at=[20], hazard_at=[20])["system"]


def test_a_mode_is_the_estimate_with_the_others_as_suspensions():
    reply = reply_to()
    alone = mle_of(**ASKED, data={"failures": BEARING, "right_censored": SEAL + SURVIVORS})
    assert {name: reply["modes"][1][name] for name in alone} == alone
    assert reply["log_likelihood"] == sum(mode["log_likelihood"] for mode in reply["modes"])


@pytest.mark.parametrize("other", first_quick(TRUTH, 4))
def test_the_system_agrees_with_scipy(other):
    models = [("weibull", {"location": 0, "scale": 60, "shape": 0.7}), (other, TRUTH[other])]
    laws, system = [frozen(*model) for model in models], system_of(*models)

    def reliability(time):
        return laws[0].sf(time) * laws[1].sf(time)

    with np.errstate(all="ignore"):
        area = integrate.quad(reliability, 0, 3000, points=[1, 10, 30, 100, *laws[1].support()], limit=200)[0]
        area -= integrate.quad(laws[1].cdf, -500, 0)[0]
    assert system["mean"]["value"] == pytest.approx(area, rel=2e-5)
    assert system["reliability"][0]["value"] == pytest.approx(reliability(20))
    assert system["hazard"][0]["value"] == pytest.approx(sum(law.pdf(20) / law.sf(20) for law in laws))
    assert reliability(system["quantiles"][0]["value"]) == pytest.approx(0.9)


def test_the_mean_copes_with_a_sudden_mode_and_with_heavy_tails():
    sudden = system_of(("weibull", {"scale": 1, "shape": 0.5}), ("weibull", {"scale": 3, "shape": 20}))
    area = integrate.quad(lambda t: np.exp(-np.sqrt(t) - (t / 3) ** 20), 0, 5, points=[1, 3])[0]
    assert sudden["mean"]["value"] == pytest.approx(area, rel=1e-5)
    for shape, mean in [(0.51, special.beta(1 / 0.51, 2 - 1 / 0.51) / 0.51), (0.49, None)]:
        assert system_of(*[("loglogistic", {"scale": 1, "shape": shape})] * 2)["mean"]["value"] == pytest.approx(mean)


def test_exponential_modes_have_the_ratio_bounds_of_their_pooled_failures():
    system = reply_to(distribution="exponential", interval="likelihood")["system"]
    data = {"failures": SEAL + BEARING, "right_censored": SURVIVORS}
    pooled = mle_of(**ASKED | {"distribution": "exponential"}, data=data, interval="likelihood")
    assert bounds_of(system["mean"]) == pytest.approx(bounds_of(pooled["mean"]), rel=1e-4)
    for kind in ("reliability", "hazard", "quantiles"):
        assert bounds_of(system[kind][0]) == pytest.approx(bounds_of(pooled[kind][0]), rel=1e-4)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("time", [60, 1000, 3000])
def test_likelihood_bounds_lie_where_an_independent_profile_falls_to_its_limit(time):
    reply = reply_to(interval="likelihood", reliability_at=[time])
    everyone = np.array(SEAL + BEARING + SURVIVORS) / time

    def fall(free, total):
        """Each mode's shape is free, and so is its share of the cumulative hazard at `time`."""
        height = 0
        for failures, shape, share in zip((SEAL, BEARING), np.exp(free[:2]), (free[2], -free[2]), strict=True):
            own, failures = total * special.expit(share), np.array(failures)
            height += np.log(own * shape * (failures / time) ** shape / failures).sum() - own * (everyone**shape).sum()
        return reply["log_likelihood"] - height

    for bound in bounds_of(reply["system"]["reliability"][0]):
        least = np.nanmin([optimize.minimize(fall, [0, 1, share], args=(-np.log(bound),)).fun for share in (0, 5, 9)])
        assert 2 * least == pytest.approx(stats.chi2.ppf(0.95, 1), abs=3e-3)


def test_r_star_on_a_test_ended_by_a_failure_is_near_the_exact_bounds():
    """The total of exponential modes' rates has χ² bounds."""
    system = reply_to(distribution="exponential", right_censored=[1420] * 19)["system"]
    exact = 2 * (sum(SEAL + BEARING) + 1420 * 19) / stats.chi2.ppf([0.975, 0.025], 22)
    assert system["interval"]["correction"] == "r_star"
    assert bounds_of(system["mean"]) == pytest.approx(exact, rel=3e-3)


def test_many_exponential_modes_on_many_units_have_the_exact_bounds_of_their_total():
    lives = np.random.default_rng(1).exponential(100, 6000)
    modes = [{"label": str(i), "failures": lives[i::25].tolist()} for i in range(25)]
    reply = reply_to(distribution="exponential", modes=modes, right_censored=[], reliability_at=[], hazard_at=[])
    exact = 2 * lives.sum() / stats.chi2.ppf([0.975, 0.025], 12_000)
    assert bounds_of(reply["system"]["mean"]) == pytest.approx(exact, rel=2e-6)  # the plain ratio is out by 6e-5
    assert reply["modes"][3]["mean"]["value"] == pytest.approx(lives.sum() / 240, rel=1e-9)


@pytest.mark.parametrize(
    ("first", "second", "held"),
    [
        ("weibull", "gamma", {"distribution": "lognormal", "known": {"mu": 8, "sigma": 1}}),
        ("normal", "weibull", {"distribution": "weibull", "known": {"location": 2000, "scale": 900, "shape": 3}}),
        ("loglogistic", "frechet", {"distribution": "loglogistic", "known": {"scale": 1e4, "shape": 0.5}}),
    ],
)
def test_the_slopes_of_each_quantity_are_those_of_its_link(first, second, held):
    modes = [MODES[0] | {"distribution": first}, MODES[1] | {"distribution": second}, held | {"label": "held"}]
    system = fit(ModesRequest(modes=modes, right_censored=SURVIVORS)).life
    surface, at = system.maximum().surface, system.maximum().at + 0.05
    direction = np.array([[0.3], [-0.5], [0.8], [0.4]])
    asked = Asked(reliability_at=[1000], quantiles=[0.6], hazard_at=[900], age=300, mean=True)
    with np.errstate(all="ignore"):
        for group in [*system.life_groups(asked), *limiting_mode(system, 0.5)[1]]:
            value, gradient, hessian = group.slopes(SystemSlopes(surface, at, np.ones(at.shape)), group.at)
            before, here, after = group.link(surface.system(at + direction * [-2e-3, 0, 2e-3]), group.at)
            assert value == pytest.approx(here)
            assert np.sum(gradient * direction) == pytest.approx((after - before) / 4e-3, rel=1e-4)
            curvature = np.sum(hessian * direction * direction[:, None])
            assert curvature == pytest.approx((after + before - 2 * here) / 4e-6, rel=1e-3)


def test_a_mode_that_is_designed_out_leaves_the_other_with_its_own_bounds():
    whole, reply = reply_to(), reply_to(without=["seal"])
    assert (reply["modes"], reply["log_likelihood"]) == (whole["modes"], whole["log_likelihood"])
    assert reply["system"]["modes"] == ["bearing"]
    assert reply["system"]["reliability"] == reply["modes"][1]["reliability"]


@pytest.mark.parametrize("failures", [[], [1600]])
def test_a_mode_with_too_few_failures_is_offered_a_known_shape(failures):
    with pytest.raises(NoEstimate, match=r'"shaft" has (no|one) failure.*gives its shape.*mode_models') as caught:
        reply_to(modes=[*MODES, {"label": "shaft", "failures": failures}])
    assert caught.value.pointer == "/modes/2"


def test_a_mode_with_no_failure_lowers_only_the_lower_bound():
    before = reply_to()["system"]["reliability"][0]
    reply = reply_to(modes=[*MODES, {"label": "shaft", "known": {"shape": 2}}])
    own, after = reply["modes"][2]["reliability"][0], reply["system"]["reliability"][0]
    assert own["lower"] == pytest.approx(0.025 ** (1000**2 / np.square(SEAL + BEARING + SURVIVORS).sum()))
    assert (after["value"], after["upper"]) == (before["value"], before["upper"])
    assert after["lower"] == pytest.approx(before["lower"] * own["lower"], rel=1e-3)
    assert "no_failures" in [warning["code"] for warning in reply["warnings"]]


def test_known_parameters_reach_only_the_modes_that_they_suit():
    modes = [*MODES, {"label": "winding", "failures": [700, 900], "distribution": "lognormal"}]
    reply = reply_to(modes=modes, known={"shape": 2}, mode_models=[{"label": "seal", "known": {"shape": 1}}])
    assert [mode["parameters"].get("shape", {}).get("value") for mode in reply["modes"]] == [1, 2, None]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"without": ["shaft"]}, "/without/0"),
        ({"without": ["seal", "bearing"]}, "/without"),
        ({"modes": MODES * 2}, "/modes/2/label"),
        ({"modes": [*MODES, {"label": "shaft", "failures": [5, -1]}]}, "/modes/2/failures/1"),
        ({"modes": [*MODES, {"label": "shaft", "known": {"sigma": 1}}]}, "/modes/2/known/sigma"),
        ({"right_censored": [5, -1]}, "/right_censored/1"),
        ({"distribution": None}, "/distribution"),
        ({"distribution": "triangular"}, "/interval"),
    ],
)
def test_a_refusal_points_at_its_cause(changes, pointer):
    with pytest.raises(InvalidRequest) as caught:
        reply_to(**changes)
    assert caught.value.pointer == pointer


def test_too_many_bounds_on_many_modes_are_refused():
    modes = [{"label": str(i), "failures": [i + 1, i + 200]} for i in range(100)]
    with pytest.raises(LimitExceeded, match="Merge the rarest modes"):
        ANALYSIS.answer(ModesRequest(distribution="weibull", modes=modes, reliability_at=[*range(1, 31)]), Limits())
