"""Repairable systems, against closed forms and against direct, slow computations of the definitions."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from estimators.analyses.repairs.compute import ANALYSIS
from estimators.analyses.repairs.schema import RepairsRequest
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.limits import DEFAULT_LIMITS, Limits

GROWTH = [4, 19, 31, 68, 90, 147, 205, 318, 402, 655, 870]
FLEET = [
    {"failures": [410, 980, 980, 1300, 1460], "costs": [200, 350, 90, 410, 260], "end": 1500},
    {"failures": [700, 860], "costs": [180, 520], "start": 200, "end": 900},
    {"failures": [300, 980, 1250, 1330], "costs": [300, 120, 240, 610], "end": 1400},
    {"failures": [1100, 1190], "costs": [75, 60], "start": 1000},
    {"failures": [], "end": 600, "count": 3},
]
WEARING = [
    {"failures": [950, 1500, 1930, 2100, 2660, 2900, 3180, 3400, 3820], "end": 4000},
    {"failures": [700, 1620, 2050, 2700, 2860, 3300, 3450, 3900], "end": 4000},
    {"failures": [1210, 1700, 2400, 2650, 3100, 3550, 3700], "end": 3800},
]


def answer(systems, limits=DEFAULT_LIMITS, **fields):
    return ANALYSIS.answer(RepairsRequest.model_validate({"systems": systems, **fields}), limits)


def ends(estimate):
    return [estimate.lower, estimate.upper]


def codes(reply):
    return [warning.code for warning in reply.warnings]


def each_system(systems):
    """Failures, costs, start and end."""
    return [
        (
            np.array(each["failures"]),
            np.array(each.get("costs", [])),
            each.get("start", 0),
            each.get("end") or each["failures"][-1],
        )
        for each in systems
        for _ in range(each.get("count", 1))
    ]


def fleet_of(rng, systems, failures, variance=0.0, shape=1.0):
    rates = rng.gamma(1 / variance, variance, systems) if variance else np.ones(systems)
    spans = rng.uniform(0.5, 1, systems)
    return [
        {"failures": (end * rng.random(rng.poisson(failures * rate * end**shape)) ** (1 / shape)).tolist(), "end": end}
        for rate, end in zip(rates, spans, strict=True)
    ]


def test_one_system_has_crows_estimates():
    reply = answer([{"failures": GROWTH, "end": 1000}], ages=[2000], horizons=[500])
    count, distance = len(GROWTH), np.log(1000 / np.array(GROWTH)).sum()
    shape = count / distance
    assert reply.parameters["shape"].value == pytest.approx(shape)
    assert reply.handbook.coefficient == pytest.approx(count / 1000**shape)
    assert reply.handbook.unbiased_shape.value == pytest.approx((count - 1) / distance)
    assert reply.current.mtbf.value == pytest.approx(1000 / (count * shape))
    assert reply.ages[0].expected.value == pytest.approx(count * 2**shape)
    assert reply.forecasts[0].expected == pytest.approx(count * (1.5**shape - 1))
    assert ends(reply.growth_rate) == pytest.approx(1 - np.array(ends(reply.parameters["shape"]))[::-1])
    assert reply.trend == "improving"
    assert reply.tests.trend.p_value == pytest.approx(2 * stats.chi2.sf(2 * distance, 2 * count))


@pytest.mark.parametrize("end", [1000, None])
def test_the_default_bounds_on_one_shape_are_the_exact_ones(end):
    reply = answer([{"failures": GROWTH, "end": end}])
    free = len(GROWTH) - (end is None)
    exact = stats.chi2.ppf([0.025, 0.975], 2 * free) / (2 * np.log((end or GROWTH[-1]) / np.array(GROWTH)).sum())
    assert ends(reply.parameters["shape"]) == pytest.approx(exact, rel=3e-3)
    assert ends(reply.handbook.unbiased_shape) == pytest.approx(exact)


def test_bounds_on_the_mtbf_at_a_failure_match_its_pivot():
    """The estimate over the true MTBF has one distribution, whatever the parameters."""
    count = len(GROWTH)
    ages = np.random.default_rng(1).standard_exponential((count, 200_000)).cumsum(axis=0)  # the true MTBF is 1
    estimates = ages[-1] * np.log(ages[-1] / ages).sum(axis=0) / count**2
    reply = answer([{"failures": GROWTH}])
    exact = reply.current.mtbf.value / np.quantile(estimates, [0.975, 0.025])
    assert ends(reply.handbook.mtbf) == pytest.approx(exact, rel=0.01)
    assert ends(reply.current.mtbf) == pytest.approx(exact, rel=0.01)


def test_crows_bounds_on_the_mtbf_at_a_time_solve_his_bessel_equation():
    def at_most(failures, x):
        terms = np.arange(1, failures + 1)
        return ((x / 2) ** (2 * terms - 1) / (special.gamma(terms) * special.gamma(terms + 1))).sum() / special.i1(x)

    count = len(GROWTH)
    roots = [
        optimize.brentq(lambda x, k=k, p=p: at_most(k, x) - p, 1, 80) for k, p in ((count, 0.05), (count - 1, 0.95))
    ]
    mtbf = answer([{"failures": GROWTH, "end": 1000}], confidence=0.9).handbook.mtbf
    assert ends(mtbf) == pytest.approx(mtbf.value * 4 * count**2 / np.square(roots), rel=1e-5)


RATES = {
    "power_law": lambda age, scale, shape: shape / scale * (age / scale) ** (shape - 1),
    "log_linear": lambda age, intercept, slope: np.exp(intercept + slope * age),
    "constant": lambda age, scale: 1 / scale + 0 * age,
}


@pytest.mark.parametrize("model", RATES)
def test_each_process_is_at_the_peak_of_its_likelihood(model):
    periods = [{"lower": 100, "upper": 700, "count": 1}, {"lower": 700, "upper": 1200, "count": 3}]
    systems = [{name: value for name, value in each.items() if name != "costs"} for each in FLEET]
    reply = answer([*systems, {"intervals": periods, "start": 100}], model=model)

    def log_likelihood(values):
        def expected(lower, upper):
            return integrate.quad(RATES[model], lower, upper, tuple(values))[0]

        total = sum(
            np.log(RATES[model](ages, *values)).sum() - expected(start, end)
            for ages, _, start, end in each_system(FLEET)
        )
        return total + np.log(expected(100, 700)) + 3 * np.log(expected(700, 1200)) - expected(100, 1200)

    peak = np.array([parameter.value for parameter in reply.parameters.values()])
    assert reply.log_likelihood == pytest.approx(log_likelihood(peak))
    for step in 1e-4 * np.diag(peak):
        assert log_likelihood(peak + step) == pytest.approx(log_likelihood(peak - step), abs=2e-8)


def test_the_mean_cumulative_function_follows_its_definition():
    systems = each_system(FLEET)
    residuals, total, cost = np.zeros(len(systems)), 0, 0
    steps = answer(FLEET).mcf
    assert [step["time"] for step in steps] == sorted({age for ages, *_ in systems for age in ages})
    for step in steps:
        watched = np.array([start < step["time"] <= end for *_, start, end in systems])
        failures = np.array([(ages == step["time"]).sum() for ages, *_ in systems])
        total += failures.sum() / watched.sum()
        cost += sum(costs[ages == step["time"]].sum() for ages, costs, *_ in systems) / watched.sum()
        residuals += watched * (failures - failures.sum() / watched.sum()) / watched.sum()
        assert step["at_risk"] == watched.sum()
        assert [step["value"], step["cost"]["value"]] == pytest.approx([total, cost])
        assert step["standard_error"] == pytest.approx(np.sqrt(residuals @ residuals))
        assert step["lower"] < total < step["upper"]


def test_a_forecast_at_a_constant_rate_is_the_negative_binomials():
    """With 11 failures in 1,000 hours, the rate's confidence distribution is close to a gamma of 11½."""
    [forecast] = answer([{"failures": GROWTH, "end": 1000}], model="constant", horizons=[1500]).forecasts
    assert forecast.expected == pytest.approx(16.5)
    assert ends(forecast) == stats.nbinom.ppf([0.025, 0.975], 11.5, 1 / 2.5).tolist()


def test_bad_actors_are_named_and_widen_the_bounds():
    counts = [2, 1, 3, 24, 2, 0, 19, 3, 1, 2]
    systems = [
        {"label": f"P-{number}", "failures": ((np.arange(count) + 0.5) / count).tolist(), "end": 1}
        for number, count in enumerate(counts)
    ]
    reply = answer(systems, model="constant")
    assert [each["label"] for each in reply.systems if each["stands_out"]] == ["P-3", "P-6"]
    assert "P-3 (24 failures, where 5.7 are expected) and P-6" in reply.warnings[0].message
    by_student = stats.t.ppf(0.975, 9) * stats.sem(counts) / np.mean(counts)
    assert np.log(reply.current.rate.upper / reply.current.rate.lower) == pytest.approx(2 * by_student, rel=0.05)
    assert reply.mcf[-1]["upper"] == pytest.approx(reply.current.rate.upper, rel=0.02)
    poisson = answer(systems, model="constant", interval="wald").current.rate
    assert np.log(poisson.upper / poisson.lower) == pytest.approx(2 * 1.96 / np.sqrt(sum(counts)), rel=1e-3)


@pytest.mark.parametrize("counts", [[9, 2, 3, 1, 4, 2], [3, 2, 1, 1, 1, *[0] * 25]])
def test_the_p_value_of_same_rate_is_near_the_multinomials(counts):
    systems = [{"failures": np.linspace(0.1, 0.9, count).tolist(), "end": 1} for count in counts]
    drawn = np.square(np.random.default_rng(1).multinomial(sum(counts), [1 / len(counts)] * len(counts), 50_000)).sum(
        axis=1
    )
    seen = np.square(counts).sum()
    assert 0.8 * (drawn > seen).mean() < answer(systems).tests.same_rate.p_value < 1.2 * (drawn >= seen).mean()


def test_the_fit_is_tested_by_crows_statistic():
    shares = (np.array(GROWTH) / 1000) ** ((len(GROWTH) - 1) / np.log(1000 / np.array(GROWTH)).sum())
    test = answer([{"failures": GROWTH, "end": 1000}]).tests.fit
    assert test.statistic == pytest.approx(stats.cramervonmises(shares, "uniform").statistic)
    bathtub = [*np.linspace(1, 30, 15), 500, *np.linspace(950, 999, 15)]
    assert "poor_fit" in codes(answer([{"failures": bathtub, "end": 1000}]))


def test_groups_with_equal_watches_are_compared_by_their_counts():
    counts = {"A": [1, 0, 2, 1, 1, 0], "B": [4, 3, 6, 2, 5]}
    systems = [
        {"group": group, "failures": np.linspace(0.1, 0.9, count).tolist(), "end": 1}
        for group, own in counts.items()
        for count in own
    ]
    reply = answer(systems)
    is_second = np.array([system["group"] == "B" for system in systems])
    totals = np.concatenate(list(counts.values()))
    scores = (is_second - is_second.mean()) * (totals - totals.mean())
    assert reply.tests.same_mcf.statistic == pytest.approx(scores.sum() ** 2 / (scores @ scores))
    last = reply.groups[1].difference[-1]
    assert last["value"] == pytest.approx(np.mean(counts["B"]) - np.mean(counts["A"]))
    assert 0 < last["lower"] < last["value"] < last["upper"]


def test_a_large_fleet_is_condensed_and_abridged_without_changing_its_fit():
    rng = np.random.default_rng(2)
    systems = fleet_of(rng, 2500, 15, shape=1.5)
    for system in systems[::2]:
        system["start"] = 0.3 * rng.random()
        system["failures"] = [age for age in system["failures"] if age > system["start"]]
    ages = np.concatenate([system["failures"] for system in systems])
    start, end = np.array([(system.get("start", 0), system["end"]) for system in systems]).T

    def negative_profile(shape):
        return len(ages) * np.log((end**shape - start**shape).sum() / shape) - shape * np.log(ages).sum()

    reply = answer(systems)
    shape = optimize.minimize_scalar(negative_profile, bounds=(1, 2), options={"xatol": 1e-9}).x
    assert reply.parameters["shape"].value == pytest.approx(shape, rel=1e-6)
    assert len(reply.mcf) == 2000
    assert reply.mcf[-1]["time"] == ages.max()
    assert codes(reply) == ["abridged"]


def kijima_log_likelihood(scale, shape, kept, kijima):
    total = 0
    for system in WEARING:
        virtual = 0
        for number, run in enumerate(np.diff([0, *system["failures"], system["end"]])):
            total += (virtual / scale) ** shape - ((virtual + run) / scale) ** shape
            if number < len(system["failures"]):
                total += np.log(RATES["power_law"](virtual + run, scale, shape))
            virtual = virtual + kept * run if kijima == 1 else kept * (virtual + run)
    return total


@pytest.mark.parametrize("kijima", [1, 2])
def test_imperfect_repair_has_the_likelihood_ratios_bounds(kijima):
    reply = answer(WEARING, model="imperfect_repair", kijima=kijima)
    peak = np.array([parameter.value for parameter in reply.parameters.values()])
    assert reply.log_likelihood == pytest.approx(kijima_log_likelihood(*peak, kijima))

    def profile(place, value):
        def negative(others):
            return -kijima_log_likelihood(*np.insert(others * np.delete(peak, place), place, value), kijima)

        return -optimize.minimize(negative, [1, 1], method="Nelder-Mead", bounds=[(1e-3, None)] * 2).fun

    assert profile(2, peak[2]) == pytest.approx(reply.log_likelihood, abs=1e-4)
    for place, bound in ((1, reply.parameters["shape"].upper), (2, reply.parameters["age_kept"].lower)):
        assert 2 * (reply.log_likelihood - profile(place, bound)) == pytest.approx(3.841, abs=0.03)


def test_the_future_under_imperfect_repair_matches_a_plain_simulation():
    reply = answer(WEARING, model="imperfect_repair", ages=[3000], horizons=[1000])
    scale, shape, kept = (parameter.value for parameter in reply.parameters.values())

    def counts(last_failure, since, until):
        rng, age = np.random.default_rng(3), np.full(20_000, float(last_failure))
        run_so_far, failures = since - last_failure, 0
        for _ in range(30):
            virtual = kept * age
            reached = ((virtual + run_so_far) / scale) ** shape + rng.standard_exponential(len(age))
            age = age + scale * reached ** (1 / shape) - virtual
            run_so_far, failures = 0, failures + (age <= until).mean()
        return failures

    [at_age], [forecast] = reply.ages, reply.forecasts
    assert at_age.expected.value == pytest.approx(counts(0, 0, 3000), rel=0.01)
    assert at_age.rate.value == pytest.approx((counts(0, 0, 3200) - counts(0, 0, 2800)) / 400, rel=0.03)
    to_come = sum(counts(each["failures"][-1], each["end"], each["end"] + 1000) for each in WEARING)
    assert forecast.expected == pytest.approx(to_come, rel=0.01)
    assert at_age.expected.lower < at_age.expected.value < at_age.expected.upper
    assert forecast.lower < forecast.expected < forecast.upper


def test_repeats_are_pointed_out_and_can_be_merged():
    assert "repeated_failures" in codes(answer(FLEET))
    merged = answer(FLEET, merge_repeats=True)
    assert merged.fleet.failures == 12
    assert merged.mcf[-1]["cost"]["value"] == pytest.approx(answer(FLEET).mcf[-1]["cost"]["value"])
    assert "repeated_failures" not in codes(merged)


def test_cautious_bounds_lie_on_each_safe_side():
    reply = answer(FLEET, sides="cautious", horizons=[100])
    two_sided = answer(FLEET, confidence=0.9)
    assert ends(reply.current.mtbf) == [pytest.approx(two_sided.current.mtbf.lower), None]
    assert (reply.current.rate.lower, reply.forecasts[0].lower, reply.mcf[0]["lower"]) == (None, None, None)


@pytest.mark.parametrize(
    ("systems", "fields", "error", "words"),
    [
        ([{"failures": [100, 900], "end": 800}], {}, InvalidRequest, "after its end"),
        ([{"failures": [100, 700], "start": 300}], {}, InvalidRequest, "not after its start"),
        ([{"failures": []}], {}, InvalidRequest, "neither a failure nor an end"),
        ([{"failures": [1, 2], "costs": [5]}], {}, InvalidRequest, "one cost for each"),
        ([{"failures": [1], "group": "A"}, {"failures": [2]}], {}, InvalidRequest, "no group"),
        ([{"intervals": [{"lower": 0, "upper": 5}, {"lower": 4, "upper": 9}]}], {}, InvalidRequest, "overlap"),
        ([{"end": 500}], {}, NoEstimate, "No system has failed"),
        ([{"failures": [500]}], {}, NoEstimate, "model=constant"),
        ([{"failures": [101, 102, 104], "start": 100, "end": 900}], {}, NoEstimate, "model=log_linear"),
        (FLEET, {"model": "imperfect_repair"}, InvalidRequest, "since each system was new"),
        (FLEET[:1], {"model": "imperfect_repair"}, NoEstimate, "merge_repeats"),
        (FLEET, {"ages": [1, 2, 3], "limits": Limits(max_request_work=1000)}, LimitExceeded, "fewer ages"),
    ],
)
def test_refusals_name_their_cause(systems, fields, error, words):
    with pytest.raises(error, match=words):
        answer(systems, **fields)


def test_a_failure_at_a_vanishing_share_of_its_watch_has_finite_statistics():
    tests = answer([{"failures": [1e-300, 1e50], "end": 1e100}], interval="none").tests
    assert tests.mil_hdbk_189.statistic == pytest.approx(2 * (400 + 50) * np.log(10))
    assert np.isfinite(tests.trend.statistic)
