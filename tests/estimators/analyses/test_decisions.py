"""Replacement, systems and interference, against closed forms and SciPy's own quadrature."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from estimators.analyses.interference.compute import ANALYSIS as INTERFERENCE
from estimators.analyses.replacement.compute import ANALYSIS as REPLACEMENT
from estimators.analyses.system.compute import ANALYSIS as SYSTEM
from estimators.errors import LifetestError, LimitExceeded
from estimators.limits import Limits

CHI_SQUARE = stats.chi2.ppf(0.95, 1)
LIVES = [410, 560, 640, 730, 790, 880, 950, 1040, 1130]
COSTS = {"planned": 1, "failure": 5}


def answer(analysis, limits=Limits(), **fields):  # noqa: B008
    return analysis.answer(analysis.request.model_validate(fields), limits)


def known(distribution, **parameters):
    return {"distribution": distribution, "known": parameters}


def fitted(distribution, failures, **more):
    return {"distribution": distribution, "data": {"failures": failures}} | more


def codes(reply):
    return [warning.code for warning in reply.warnings]


def cost_rate(twin, age):
    return (5 - 4 * twin.sf(age)) / integrate.quad(twin.sf, 0, age)[0]


def least_cost(twin):
    return optimize.minimize_scalar(lambda age: cost_rate(twin, age), bounds=(1, twin.ppf(0.9)), method="bounded")


@pytest.mark.parametrize(
    ("life", "twin"),
    [
        (known("weibull", scale=1000, shape=2.5), stats.weibull_min(2.5, scale=1000)),
        (known("lognormal", mu=6, sigma=0.6), stats.lognorm(0.6, scale=math.exp(6))),
        (known("normal", location=500, scale=200), stats.norm(500, 200)),
        (known("gamma", scale=100, shape=4), stats.gamma(4, scale=100)),
    ],
)
def test_the_best_age_has_the_least_cost(life, twin):
    reply = answer(REPLACEMENT, **life, costs=COSTS, ages=[300])
    best = least_cost(twin)
    run_to_failure = 5 / integrate.quad(twin.sf, 0, twin.isf(1e-14))[0]
    assert reply.age.value == pytest.approx(best.x, rel=1e-5)
    found = [reply.cost_rate, reply.run_to_failure, reply.saving, reply.ages[0].cost_rate, reply.ages[0].saving]
    at_300 = cost_rate(twin, 300)
    expected = [best.fun, run_to_failure, 1 - best.fun / run_to_failure, at_300, 1 - at_300 / run_to_failure]
    assert [each.value for each in found] == pytest.approx(expected, rel=1e-7)


def test_the_best_age_may_be_the_threshold():
    reply = answer(REPLACEMENT, **known("exponential", location=400, scale=300), costs=COSTS)
    assert [reply.age.value, reply.cost_rate.value] == pytest.approx([400, 1 / 400], rel=1e-6)


@pytest.mark.parametrize(
    "life", [known("exponential", scale=9), known("weibull", scale=9, shape=0.7), known("lognormal", mu=2, sigma=1)]
)
def test_without_wear_out_there_is_no_best_age(life):
    reply = answer(REPLACEMENT, **life, costs=COSTS)
    assert (reply.age.value, reply.saving.value, codes(reply)) == (None, 0, ["no_wear_out"])
    assert reply.cost_rate.value == reply.run_to_failure.value


def test_the_bounds_on_a_weibulls_saving_follow_from_those_on_its_shape():
    reply = answer(REPLACEMENT, **fitted("weibull", LIVES), costs=COSTS, interval="likelihood")
    shape = reply.life.parameters["shape"]
    twins = [stats.weibull_min(bound, scale=1000) for bound in (shape.lower, shape.upper)]
    savings = [1 - least_cost(twin).fun * twin.mean() / 5 for twin in twins]
    assert [reply.saving.lower, reply.saving.upper] == pytest.approx(savings, rel=1e-3)


@pytest.mark.parametrize("interval", ["auto", "wald"])
def test_wear_out_that_is_not_established_is_said_to_be_so(interval):
    reply = answer(REPLACEMENT, **fitted("weibull", [130, 400, 610, 900, 1500]), costs=COSTS, interval=interval)
    assert reply.life.parameters["shape"].lower < 1 < reply.life.parameters["shape"].value
    assert codes(reply) == ["doubtful_wear_out"]
    assert interval == "wald" or (reply.age.upper, reply.saving.lower) == (None, 0)


def test_wear_out_that_is_not_ruled_out_has_a_bound():
    reply = answer(REPLACEMENT, **fitted("weibull", [20, 150, 400, 900, 2500]), costs=COSTS, interval="likelihood")
    twin = stats.weibull_min(reply.life.parameters["shape"].upper, scale=1000)
    assert (reply.age.value, reply.age.upper, reply.saving.value) == (None, None, 0)
    assert reply.saving.upper == pytest.approx(1 - least_cost(twin).fun * twin.mean() / 5, rel=1e-2)
    assert reply.age.lower > 0


def test_a_model_that_cannot_wear_out_says_so():
    reply = answer(REPLACEMENT, **fitted("exponential", LIVES), costs=COSTS)
    assert "not from the data" in reply.warnings[0].message


def test_costs_that_are_swapped_are_refused():
    with pytest.raises(ValueError, match="failure must be more than planned"):
        answer(REPLACEMENT, **known("exponential", scale=1), costs={"planned": 5, "failure": 1})


PARTS = [
    {"label": "a"} | known("weibull", scale=1000, shape=3),
    {"label": "b"} | known("loglogistic", scale=900, shape=1.5),
    {"label": "c"} | known("normal", location=2000, scale=200),
]
TWINS = {"a": stats.weibull_min(3, scale=1000), "b": stats.fisk(1.5, scale=900), "c": stats.norm(2000, 200)}


@pytest.mark.parametrize(
    ("structure", "units", "works"),
    [
        (None, "abc", all),
        ({"parallel": ["a", "b", "c"]}, "abc", any),
        ("series(2 of (a, a, b), c)", "aabc", lambda up: sum(up[:3]) >= 2 and up[3]),
        ("3 of (a, a, b, series(b, c))", "aabbc", lambda up: sum(up[:3]) + all(up[3:]) >= 3),
    ],
)
def test_a_system_is_the_sum_over_its_states(structure, units, works):
    states = np.array([up for up in itertools.product([0, 1], repeat=len(units)) if works(up)])

    def reliability(time):
        each = np.array([TWINS[unit].sf(time) for unit in units])
        return np.where(states, each, 1 - each).prod(axis=1).sum()

    reply = answer(SYSTEM, parts=PARTS, structure=structure, reliability_at=[800], hazard_at=[800], quantiles=[0.3])
    hazard = math.log(reliability(799.9) / reliability(800.1)) / 0.2
    mean = sum(integrate.quad(reliability, *span, epsrel=1e-6)[0] for span in [(0, 4000), (4000, np.inf)])
    assert reply.reliability[0].value == pytest.approx(reliability(800), rel=1e-12)
    assert reliability(reply.quantiles[0].value) == pytest.approx(0.7, rel=1e-9)
    assert [reply.hazard[0].value, reply.mean.value] == pytest.approx([hazard, mean], rel=1e-4)


def test_the_shares_of_exponential_parts():
    parts = [{"label": label} | known("exponential", scale=scale) for label, scale in [("a", 100), ("b", 300)]]
    in_series = answer(SYSTEM, parts=parts, structure="series(a, b, b)")
    assert [part.share for part in in_series.parts] == pytest.approx([0.6, 0.4])
    in_parallel = answer(SYSTEM, parts=parts, structure="parallel(a, b)", reliability_at=[1e5])
    assert (in_parallel.limiting.label, in_parallel.limiting.share) == ("b", pytest.approx(0.75, rel=1e-4))


def test_a_design_that_is_used_twice_is_one_fit():
    reply = answer(
        SYSTEM,
        parts=[{"label": "a"} | fitted("weibull", LIVES)],
        structure={"parallel": ["a", "a"]},
        reliability_at=[600],
        interval="likelihood",
    )
    one, both = reply.parts[0].reliability[0], reply.reliability[0]
    assert [both.lower, both.upper] == pytest.approx([1 - (1 - one.lower) ** 2, 1 - (1 - one.upper) ** 2], rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "words", "pointer"),
    [
        ({"structure": {"series": ["a", {"parallel": ["z"]}]}}, 'names "z"', "/structure/series/1/parallel/0"),
        ({"structure": "series(a, b"}, "not closed", "/structure"),
        ({"structure": "a, b"}, "follows its end", "/structure"),
        ({"structure": "3 of (a, b)"}, "3 of 2", "/structure"),
        ({"structure": "series(" * 50}, "deep", "/structure"),
        ({"parts": PARTS + PARTS[:1]}, "name it twice", "/parts/3/label"),
        ({"parts": [{"label": "a"} | known("weibull", shape=2)]}, "give scale in known", "/parts/0/data"),
        ({"parts": [{"label": "a"} | fitted("weibull", [3, -1])]}, '"a": A unit failed', "/parts/0/data/failures/1"),
        (
            {"parts": [{"label": "a", "distribution": "exponential", "data": {"right_censored": [9]}}]},
            "No unit failed",
            "/parts/0/data",
        ),
    ],
)
def test_a_faulty_system_is_refused(fields, words, pointer):
    with pytest.raises(LifetestError, match=words) as refusal:
        answer(SYSTEM, **{"parts": PARTS} | fields)
    assert refusal.value.pointer == pointer


def test_a_part_that_is_left_out_draws_a_warning():
    reply = answer(SYSTEM, parts=PARTS, structure="series(c, a)")
    assert (codes(reply), reply.structure, reply.parts[1].units) == (["unused_part"], "series(c, a)", 0)


def test_the_work_of_a_system_is_limited():
    parts = [{"label": str(number)} | fitted("weibull", LIVES) for number in range(6)]
    with pytest.raises(LimitExceeded):
        answer(SYSTEM, Limits(max_request_work=10**6), parts=parts)


@pytest.mark.parametrize(("gap", "spread"), [(0, 1), (3, 1e-4), (2000, 1000), (12, 1), (-4, 0.5)])
def test_two_normals_interfere_as_their_difference_says(gap, spread):
    lives = {"stress": known("normal", location=0, scale=1), "strength": known("normal", location=gap, scale=spread)}
    expected = stats.norm.sf(gap / math.hypot(1, spread))
    assert answer(INTERFERENCE, **lives).failure_probability.value == pytest.approx(expected, rel=1e-5, abs=0)


def test_the_bounds_on_two_exponentials_are_those_of_their_profile():
    stress, strength = [1, 2, 4, 5], [9, 20, 31, 60, 80]
    reply = answer(
        INTERFERENCE,
        stress=fitted("exponential", stress),
        strength=fitted("exponential", strength),
        interval="likelihood",
    )

    def profile(chance):
        odds = chance / (1 - chance)  # the strength's rate over the stress's
        return 5 * math.log(odds) - 9 * math.log(sum(stress) + odds * sum(strength))

    found = reply.failure_probability
    assert found.value == pytest.approx(3 / 43)
    falls = [2 * (profile(found.value) - profile(bound)) for bound in (found.lower, found.upper)]
    assert falls == pytest.approx([CHI_SQUARE] * 2, rel=1e-3)
