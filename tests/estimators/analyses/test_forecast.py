"""Forecasts, against closed forms, exact sums and SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.forecast.compute import ANALYSIS, fields_from_fit, from_fit
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.analyses.mixture.compute import ANALYSIS as MIXTURE
from estimators.analyses.modes.compute import ANALYSIS as MODES
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.observations import InService
from estimators.limits import Limits
from estimators.models.prediction.bounds import count_bounds
from estimators.models.prediction.chances import FirstFailures
from estimators.models.prediction.count import CountDistribution
from tests.support.estimating import mle_of
from tests.support.independent import TRUTH, frozen

FAILURES = [2.1, 3.8, 5.2, 6.5, 7.9, 9.4, 10.3, 11.6, 13.0, 14.8, 16.1, 17.5]
RUNNING = {6: 398, 12: 396, 18: 394}


def rows(running):
    return [{"time": float(age), "count": count} for age, count in running.items()]


def reply_to(failures=FAILURES, running=RUNNING, limits=Limits(), **fields):  # noqa: B008
    asked = {
        "distribution": "weibull",
        "horizons": [6],
        "data": {"failures": failures, "right_censored": rows(running)},
    }
    return ANALYSIS.answer(ForecastRequest(**asked | fields), limits)


def bounds(reply):
    return reply.forecasts[0].lower, reply.forecasts[0].upper


def codes(reply):
    return [warning.code for warning in reply.warnings]


def exact_chances(counts, chances):
    """Of each total, by convolution."""
    total = np.ones(1)
    for count, chance in zip(counts, chances, strict=True):
        total = np.convolve(total, stats.binom.pmf(np.arange(count + 1), count, chance))
    return total


@pytest.mark.parametrize("distribution", TRUTH)
def test_with_known_parameters_the_count_is_a_sum_of_binomials(distribution):
    law = frozen(distribution, TRUTH[distribution])
    young, old, warranty = law.ppf([0.1, 0.4, 0.6])
    horizon, start = warranty - young / 2 - old / 2, (warranty - old) / 4
    fields = {"horizons": [horizon], "warranty": warranty, "shipments": [{"start": start, "count": 50}]}
    running = {young: 70, old: 40, warranty: 9}
    reply = reply_to([], running, distribution=distribution, known=TRUTH[distribution], **fields)
    chances = 1 - law.sf([young + horizon, warranty, horizon - start]) / law.sf([young, old, 0])
    assert reply.forecasts[0].expected == pytest.approx(chances @ [70, 40, 50])
    assert bounds(reply) == tuple(exact_chances([70, 40, 50], chances).cumsum().searchsorted([0.025, 0.975]))
    assert (reply.at_risk, reply.under_warranty, reply.interval) == (119, 110, None)


def test_the_shifted_binomial_gives_the_exact_bounds_or_rarely_their_neighbours():
    rng, errors = np.random.default_rng(1), []
    for _ in range(1000):
        counts, hazards = rng.integers(1, 40, 4), np.exp(rng.uniform(-6, 1.5, 4))
        exact = exact_chances(counts, -np.expm1(-hazards)).cumsum()
        count = CountDistribution.at(1.0 * counts, np.log(hazards))
        errors.append(np.abs(exact.searchsorted([0.025, 0.975]) - [count.lower(0.025), count.upper(0.025)]))
    assert np.max(errors) <= 1
    assert np.mean(errors) < 0.02


@pytest.mark.parametrize("failures", [0, 1, 12])
@pytest.mark.parametrize("horizon", [2, 60])
def test_a_large_exponential_fleet_has_the_exact_negative_binomial_bounds(failures, horizon):
    reply = reply_to(FAILURES[:failures], {20: 10**7}, distribution="exponential", horizons=[horizon])
    share = 20 / (20 + horizon)
    lower = stats.nbinom.ppf(0.025, failures, share) if failures else 0
    assert bounds(reply) == (lower, stats.nbinom.ppf(0.975, failures + 1, share))
    assert reply.forecasts[0].expected == (pytest.approx(failures * horizon / 20, rel=1e-5) if failures else None)
    assert reply.interval.method == "weibayes"


def test_after_a_type_2_test_the_bounds_are_those_of_the_exact_pivot():
    """The rate is gamma(r) over the total time on test, whatever the truth."""
    reply = reply_to(running={17.5: 300}, distribution="exponential", horizons=[500])
    rates = stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 12) / (sum(FAILURES) + 300 * 17.5)
    exact = stats.binom.cdf(np.arange(301)[:, None], 300, -np.expm1(-500 * rates)).mean(axis=1)
    assert bounds(reply) == pytest.approx(exact.searchsorted([0.025, 0.975]), abs=1)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gamma", "normal"])
def test_for_a_huge_shipment_they_are_the_confidence_bounds_on_its_reliability(distribution):
    reply = reply_to(distribution=distribution, horizons=[30], shipments=[{"start": 0, "count": 10**12}])
    data = {"failures": FAILURES, "right_censored": rows(RUNNING)}
    [own] = mle_of(distribution=distribution, data=data, reliability_at=[30], age=0)["reliability"]
    assert np.array(bounds(reply)) / 1e12 == pytest.approx([1 - own["upper"], 1 - own["lower"]], rel=0.005)


@pytest.mark.parametrize("model", ["defective", "two_populations"])
def test_a_mixture_forecasts_from_its_survivors(model):
    early, worn = [1, 1.5, 2, 2.4, 3, 3.3, 4, 4.6, 5.5, 7], [30, 33, 35, 36, 37, 38, 39] * (model != "defective")
    running = {3: 100, 40: 90}
    reply = reply_to(early + worn, running, model=model, horizons=[4])

    def reliability(time):
        return 1 - sum(
            own.fraction.value * frozen("weibull", {name: row.value for name, row in own.parameters.items()}).cdf(time)
            for own in reply.populations
        )

    chances = [1 - reliability(age + 4) / reliability(age) for age in running]
    assert reply.forecasts[0].expected == pytest.approx(np.dot(chances, [100, 90]))
    by_chance_alone = exact_chances([100, 90], chances).cumsum().searchsorted([0.025, 0.975])
    assert bounds(reply)[0] <= by_chance_alone[0] < by_chance_alone[1] < bounds(reply)[1] < 2 * by_chance_alone[1]


def test_once_the_weak_units_have_all_failed_no_more_are_forecast():
    reply = reply_to([3, 4, 4.5, 5, 5.2, 5.6, 6, 6.5, 7, 8], {1000: 190}, model="defective", horizons=[500])
    assert (reply.forecasts[0].expected, *bounds(reply)) == (0, 0, 0)


def test_a_lost_search_at_low_confidence_does_not_open_the_bound():
    reply = reply_to(distribution="triangular", running={6: 10, 18: 4}, horizons=[1, 100])
    assert reply.forecasts[0].upper < reply.at_risk
    assert "open_bound" not in codes(reply)


def test_a_moment_is_not_lost_in_the_units_ages():
    reply = reply_to(horizons=[1e-13, 1e-6])
    assert reply.forecasts[0].expected * 1e7 == pytest.approx(reply.forecasts[1].expected, rel=1e-5)
    assert (bounds(reply), codes(reply)) == ((0, 0), [])


def test_a_horizon_has_one_answer_whatever_else_is_asked():
    many = reply_to(horizons=[12, 0, 6, 6], seed=5, sides="upper", confidence=0.975).forecasts
    assert [row.horizon for row in many] == [12, 0, 6, 6]
    assert (many[1].expected, many[1].upper) == (0, 0)
    assert (many[2].lower, many[2].upper) == (None, bounds(reply_to())[1])


def test_condensing_a_fleet_keeps_its_expected_count_across_a_warranty():
    fleet = Fleet.of(InService(np.random.default_rng(1).uniform(0, 24, 50_000), np.ones(50_000)), 24)
    small, horizons = fleet.condensed, np.array([0.1, 3, 12, 30])
    sums = [
        own.count @ ((own.age[:, None] + own.spans(horizons)) ** 2 - own.age[:, None] ** 2) for own in (fleet, small)
    ]
    assert len(small) < 2000
    assert sums[1] == pytest.approx(sums[0], rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"warranty": 24, "horizons": [100]}, []),
        ({"horizons": [100]}, ["extrapolation"]),
        ({"warranty": 17.6}, ["failures_past_warranty_unseen"]),
        ({"warranty": 6}, ["out_of_warranty"]),
        ({"failures": FAILURES[-3:]}, ["few_failures"]),
    ],
)
def test_warnings(fields, expected):
    assert codes(reply_to(**fields)) == expected


@pytest.mark.parametrize(
    ("fields", "error", "words"),
    [
        ({"running": {}}, InvalidRequest, "No unit is at risk"),
        ({"failures": []}, NoEstimate, "With shape in known"),
        ({"horizons": list(range(1000)), "limits": Limits(max_request_work=10**7)}, LimitExceeded, "fewer horizons"),
    ],
)
def test_refusals(fields, error, words):
    with pytest.raises(error, match=words):
        reply_to(**fields)


def on_the_fit_of(analysis, fields, **options):
    data = {"failures": FAILURES, "right_censored": rows(RUNNING)}
    earlier = analysis.request(**{"distribution": "weibull", "data": data} | fields)
    request = ForecastRequest(**fields_from_fit(earlier, {"horizons": [6]} | options))
    return ANALYSIS.reply_from(request, from_fit(request, analysis.fit(earlier, Limits())), Limits())


@pytest.mark.parametrize(
    ("analysis", "fields"), [(ESTIMATE, {}), (ESTIMATE, {"known": {"shape": 2}}), (MIXTURE, {"model": "defective"})]
)
def test_a_fit_stands_in_for_its_data_whatever_its_own_bounds(analysis, fields):
    reply = on_the_fit_of(analysis, fields | {"interval": "wald", "confidence": 0.5}, warranty=20)
    assert reply == reply_to(**fields, warranty=20)


def test_a_forecast_may_stand_on_an_estimated_threshold():
    lives = 100 + 200 * (-np.log(1 - (np.arange(40) + 0.5) / 40)) ** (1 / 2.5)
    fields = {"data": {"failures": lives.tolist()}, "estimate": ["location"], "interval": "likelihood"}
    [survivors] = (
        ESTIMATE.answer(ESTIMATE.request(distribution="weibull", reliability_at=[250], **fields))
        .estimates["mle"]
        .reliability
    )
    shipments = [{"start": 0, "count": 10**6}]  # so many that chance adds nothing
    [count] = on_the_fit_of(ESTIMATE, fields, horizons=[250], shipments=shipments, interval="likelihood").forecasts
    shares = np.array([count.expected, count.lower, count.upper]) / 10**6
    assert 1 - shares == pytest.approx([survivors.value, survivors.upper, survivors.lower], abs=1e-3)


@pytest.mark.parametrize(
    ("fields", "options", "reason"),
    [({"methods": ["rrx"]}, {}, "stands on the MLE"), ({}, {"distribution": "gamma"}, "already settles distribution")],
)
def test_a_forecast_refuses_a_fit_that_it_would_have_to_change(fields, options, reason):
    with pytest.raises(InvalidRequest, match=reason):
        on_the_fit_of(ESTIMATE, fields, **options)


def test_two_exponential_modes_predict_as_one_exponential_does():
    modes = [{"label": "a", "failures": FAILURES[:5]}, {"label": "b", "failures": FAILURES[5:]}]
    request = MODES.request(
        distribution="exponential", modes=modes, right_censored=rows(RUNNING), interval="likelihood"
    )
    system = MODES.fit(request, Limits()).life
    fleet = Fleet.of(InService(np.array([*RUNNING], float), np.array([*RUNNING.values()], float)))
    count = count_bounds(system, FirstFailures(fleet), np.array([60.0]), system.bounding)[60]
    assert count[:2] == bounds(reply_to(distribution="exponential", horizons=[60], interval="likelihood"))
