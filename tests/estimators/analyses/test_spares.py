"""Forecasts with replacement, with a cost, and from modes or a regression, against closed forms and simulation."""

import io
import json

import numpy as np
import pytest
from scipy import stats

import lifetest
from estimators.analyses.forecast.compute import ANALYSIS
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.limits import Limits
from tests.support.reports import report_of

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning")

FAILURES = [2.1, 3.8, 5.2, 6.5, 7.9, 9.4, 10.3, 11.6, 13.0, 14.8, 16.1, 17.5]
RUNNING = [{"time": 6, "count": 8}, {"time": 20, "count": 5}]
DATA = {"failures": FAILURES, "right_censored": RUNNING}
MODES = [{"label": "seal", "failures": FAILURES[::2]}, {"label": "bearing", "failures": FAILURES[1::2]}]
VOLTS = {
    "terms": [{"stress": "volts", "relationship": "power"}],
    "samples": [
        {"at": {"volts": 20}, "data": {"failures": [310, 520, 640, 880], "right_censored": [900, 900]}},
        {"at": {"volts": 30}, "data": {"failures": [90, 140, 210, 260, 380]}},
    ],
}
AT_USE = {"regression": VOLTS, "use": {"volts": 12}, "running": [{"time": 500, "count": 40}], "horizons": [1000]}


def reply_to(limits=Limits(), **fields):  # noqa: B008
    return ANALYSIS.answer(ForecastRequest(**{"distribution": "weibull", "horizons": [30]} | fields), limits)


def counts(reply):
    [row] = reply.forecasts
    return row.expected, row.lower, row.upper


def known_life(running, **fields):
    return reply_to(data={"right_censored": running}, replacement=True, **fields)


@pytest.mark.parametrize("horizon", [1e-6, 3, 400, 9000])
def test_exponential_renewals_are_a_poisson_process(horizon):
    shipments = [{"start": horizon / 3, "count": 6}]
    reply = known_life(
        RUNNING, distribution="exponential", known={"scale": 10}, horizons=[horizon], shipments=shipments
    )
    mean = (13 + 4) * horizon / 10
    assert counts(reply) == pytest.approx((mean, *stats.poisson.ppf([0.025, 0.975], mean)), rel=1e-4)


@pytest.mark.parametrize(("shape", "horizon"), [(0.3, 2), (0.5, 20), (2, 7), (30, 200)])
@pytest.mark.parametrize("units", [1, 25])
def test_gamma_renewals_have_the_counts_of_sums_of_gammas(shape, horizon, units):
    at_least = stats.gamma.cdf(horizon, shape * np.arange(1, 200))
    of_one = -np.diff(at_least, prepend=1)
    total = np.ones(1)
    for _ in range(units):
        total = np.convolve(total, of_one)
    known = {"shape": shape, "scale": 1}
    reply = known_life([{"time": 0, "count": units}], distribution="gamma", known=known, horizons=[horizon])
    assert counts(reply)[0] == pytest.approx(units * at_least.sum(), rel=5e-4)
    assert counts(reply)[1:] == pytest.approx(total.cumsum().searchsorted([0.025, 0.975]), abs=shape < 1)


@pytest.mark.parametrize("warranty", [None, 25])
def test_units_of_any_age_renew_as_in_a_simulation(warranty):
    rng = np.random.default_rng(1)
    ages = np.repeat([6, 20, 0], [8, 5, 4])
    spans = np.minimum(np.repeat([30, 30, 18], [8, 5, 4]), (warranty or np.inf) - ages)
    lives = 10 * rng.weibull(2.5, (12, 10_000, len(ages)))
    lives[0] = (lives[0] ** 2.5 + ages**2.5) ** 0.4 - ages
    totals = (lives.cumsum(axis=0) <= spans).sum(axis=(0, 2))
    shipments = [{"start": 12, "count": 4}]
    reply = known_life(RUNNING, known={"shape": 2.5, "scale": 10}, shipments=shipments, warranty=warranty)
    assert counts(reply)[0] == pytest.approx(totals.mean(), abs=4 * totals.std() / 100)
    assert counts(reply)[1:] == pytest.approx(np.quantile(totals, [0.025, 0.975]), abs=1)


@pytest.mark.parametrize("failures", [0, 1, 12])
def test_with_an_estimated_rate_the_spares_are_negative_binomial(failures):
    data = {"failures": FAILURES[:failures], "right_censored": RUNNING}
    on_test = sum(FAILURES[:failures]) + 148
    share = on_test / (on_test + 13 * 30)
    _, lower, upper = counts(reply_to(distribution="exponential", data=data, replacement=True))
    assert lower == (stats.nbinom.ppf(0.025, failures, share) if failures else 0)
    assert upper == stats.nbinom.ppf(0.975, failures + 1, share)


def test_for_a_huge_fleet_over_many_lives_the_bounds_are_those_of_the_mean_life():
    mean = lifetest.fit(**DATA, distribution="weibull").mean()
    fleet = [{"time": 0, "count": 10**9}]
    rates = np.array(counts(reply_to(data=DATA, running=fleet, replacement=True, horizons=[2500]))) / (2500 * 10**9)
    assert 1 / rates == pytest.approx([mean.value, mean.upper, mean.lower], rel=0.01)


def test_a_horizon_has_one_answer_whatever_else_is_asked():
    alone, among = (reply_to(data=DATA, replacement=True, horizons=each) for each in ([30], [0, 30, 900]))
    assert among.forecasts[1] == alone.forecasts[0]
    assert (among.forecasts[0].expected, among.forecasts[0].upper) == (0, 0)


def test_the_report_opens_with_the_spares_and_gives_their_cost():
    fields = {"distribution": "exponential", "known": {"scale": 10}, "data": {"right_censored": RUNNING}}
    fields |= {"horizons": [30], "replacement": True, "cost": 250, "sides": "upper", "unit": "months"}
    spares = int(stats.poisson.ppf(0.95, 39))
    cost = reply_to(**fields).forecasts[0].cost
    assert (cost.expected, cost.lower, cost.upper) == (pytest.approx(39 * 250, rel=1e-4), None, spares * 250)
    text = report_of("forecast", fields).text
    assert f"Hold {spares} spares to last the next 30 months with 95% confidence. Failures within" in text
    assert f"9,750 expected (at most {spares * 250:,})" in text


@pytest.mark.parametrize("replacement", [False, True])
def test_exponential_modes_forecast_as_their_pooled_failures_do(replacement):
    fields = {"distribution": "exponential", "interval": "likelihood", "replacement": replacement, "retired": [9, 30]}
    by_modes = reply_to(competing_modes={"modes": MODES, "right_censored": RUNNING}, horizons=[8], **fields)
    assert counts(by_modes) == pytest.approx(counts(reply_to(data=DATA, horizons=[8], **fields)), rel=1e-6)
    assert (by_modes.at_risk, by_modes.retired, [mode.label for mode in by_modes.modes]) == (13, 2, ["seal", "bearing"])


def test_units_that_failed_by_a_mode_that_is_left_out_are_not_at_risk():
    reply = reply_to(competing_modes={"modes": MODES, "right_censored": RUNNING, "without": ["seal"]}, horizons=[5])
    alone = reply_to(data={"failures": FAILURES[1::2], "right_censored": RUNNING}, retired=FAILURES[::2], horizons=[5])
    assert counts(reply) == pytest.approx(counts(alone))


def test_at_use_a_huge_shipment_has_the_bounds_of_the_regressions_reliability():
    test = lifetest.regress(**VOLTS, distribution="weibull")
    reliability = test.at({"volts": 12}).reliability(1000)
    reply = reply_to(**AT_USE | {"running": None, "shipments": [{"start": 0, "count": 10**9}]})
    assert np.array(counts(reply)) / 1e9 == pytest.approx(1 - np.array(reliability)[[0, 2, 1]], rel=0.01)


def test_a_qualification_with_no_failure_bounds_the_spares():
    term = {"stress": "volts", "relationship": "power", "known": -2}
    sample = {"at": {"volts": 24}, "data": {"right_censored": [{"time": 1000, "count": 5}]}}
    fields = AT_USE | {"regression": {"terms": [term], "samples": [sample]}, "replacement": True}
    at_use = 5 * 1000 * 2**2
    upper = stats.nbinom.ppf(0.975, 1, at_use / (at_use + 40 * 1000))
    assert counts(reply_to(distribution="exponential", **fields)) == (None, 0, upper)


def test_a_file_and_a_result_give_the_forecast_of_the_nested_request():
    def forecast(source=None, **options):
        return lifetest.forecast(source, replacement=True, **options).to_dict()["forecasts"][0]

    lines = [f"{time},Failed,{mode['label']}" for mode in MODES for time in mode["failures"]]
    text = "\n".join(["Months,Status,Mode", *lines, *["6,Running,"] * 8, "20,Removed,"])
    nested = {"modes": MODES, "right_censored": RUNNING[:1], "mode_models": [{"label": "seal", "known": {"shape": 2}}]}
    asked = {"distribution": "weibull", "horizons": [9]}
    wanted = pytest.approx(forecast(competing_modes=nested, retired=[20], **asked))
    assert forecast(io.StringIO(text), competing_modes="seal:shape=2", **asked) == wanted
    earlier = lifetest.modes(io.StringIO(text), distribution="weibull", mode_models="seal:shape=2", interval="wald")
    assert forecast(earlier, horizons=[9]) == wanted

    lines = [f"{time},F,{each['at']['volts']}" for each in VOLTS["samples"] for time in each["data"]["failures"]]
    text = "\n".join(["Hours,Status,volts", *lines, "900,S,20", "900,S,20"])
    fleet = {"use": "volts=12", "running": "time=500,count=40", "horizons": [1000]}
    wanted = pytest.approx(forecast(distribution="weibull", **AT_USE))
    for regression in ("volts:power", json.dumps({"terms": VOLTS["terms"]})):
        assert forecast(io.StringIO(text), distribution="weibull", regression=regression, **fleet) == wanted
    assert forecast(lifetest.regress(**VOLTS, distribution="weibull"), **fleet) == wanted


@pytest.mark.parametrize(
    ("fields", "error", "words", "pointer"),
    [
        ({}, InvalidRequest, "data is required", "/data"),
        (AT_USE | {"data": DATA}, InvalidRequest, "no use for data", "/data"),
        (AT_USE | {"use": None}, InvalidRequest, "condition at which the fleet runs", "/use"),
        (AT_USE | {"use": {"amps": 1}}, InvalidRequest, "volts", "/use"),
        (AT_USE | {"running": None}, InvalidRequest, "No unit is at risk", "/running"),
        (AT_USE | {"running": [5, -1]}, InvalidRequest, "negative", "/running/1"),
        ({"data": DATA, "use": {"volts": 12}}, InvalidRequest, "there is none", "/use"),
        ({"competing_modes": {}}, InvalidRequest, "no modes", "/competing_modes/modes"),
        (
            {"competing_modes": {"modes": [*MODES, {"label": "shaft", "known": {"shape": 2}}]}},
            NoEstimate,
            "competing_modes=without=shaft",
            "/competing_modes/modes",
        ),
        ({"data": DATA, "replacement": True, "horizons": [1e6]}, LimitExceeded, "shorter", "/horizons"),
        ({"data": DATA, "replacement": True, "horizons": [*range(9000, 9999)]}, LimitExceeded, "fewer horizons", None),
    ],
)
def test_refusals(fields, error, words, pointer):
    with pytest.raises(error, match=words) as refusal:
        reply_to(**fields)
    assert refusal.value.pointer == pointer
