"""Failure rates from an accelerated test in which everything but the life is held."""

import csv
import io

import numpy as np
import pytest
from scipy import optimize, stats

from estimators.analyses.demonstration.compute import ANALYSIS as DEMONSTRATION
from estimators.analyses.regression.compute import ANALYSIS
from estimators.errors import InvalidRequest, NoEstimate
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.analyses.work import reply_to_json
from tests.support.estimating import run_study
from tests.support.reports import report_of

OVEN = {"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}


def factor(celsius):
    return np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / (celsius + 273.15)))


def lot(celsius, failures, survivors, time):
    return {
        "at": {"oven": celsius},
        "data": {"failures": failures, "right_censored": [{"time": time, "count": survivors}]},
    }


def qualification(*samples, **fields):
    request = {"distribution": "exponential", "terms": [OVEN | {"known": 0.7}], "samples": list(samples)}
    return request | {"use": [{"oven": 55}], "hazard_at": [1000], "confidence": 0.6, "sides": "cautious"} | fields


def answer(request, analysis=ANALYSIS):
    return analysis.answer(analysis.request.model_validate(request))


def csv_rows(command, request):
    [entry] = [entry for entry in ANALYSES if entry.command == command]
    table = reply_to_json(entry, "csv", entry.analysis.request.model_validate(request), DEFAULT_LIMITS)
    return list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"))))


@pytest.mark.parametrize("failures", [[], [500], [168, 730]])
@pytest.mark.parametrize(("distribution", "shape"), [("exponential", 1), ("weibull", 1.5)])
def test_the_bounds_are_chi_square_on_the_total_time(failures, distribution, shape):
    known = {"shape": shape} if shape != 1 else {}
    lots = lot(125, failures, 230, 1000), lot(150, [], 40, 500)
    reply = answer(qualification(*lots, distribution=distribution, known=known))
    times = np.array([*(factor(125) * np.array(failures + [1000] * 230)), *[factor(150) * 500] * 40])
    scale = (2 * (times**shape).sum() / stats.chi2.ppf(0.6, 2 * len(failures) + 2)) ** (1 / shape)
    [use] = reply.use
    assert reply.interval.method == "weibayes"
    assert (use.parameters["scale"].lower, use.parameters["scale"].upper) == (pytest.approx(scale), None)
    assert (use.hazard[0].lower, use.hazard[0].upper) == (
        None,
        pytest.approx(shape / scale * (1000 / scale) ** (shape - 1)),
    )
    assert use.total_time == pytest.approx(times.sum())
    assert (use.mean.value is None) == (not failures)
    assert reply.samples[1].acceleration_factor.value == pytest.approx(factor(150))


def test_with_no_failure_any_distribution_has_a_bound():
    lots = lot(125, [], 77, 1000), lot(150, [], 40, 500)
    reply = answer(qualification(*lots, distribution="lognormal", known={"sigma": 0.8}))

    def excess(mu):
        passing = stats.norm.logsf(np.log([1000 * factor(125), 500 * factor(150)]), mu, 0.8) @ [77, 40]
        return passing - np.log(0.4)

    assert reply.use[0].parameters["mu"].lower == pytest.approx(optimize.brentq(excess, 5, 30))
    assert "no_failures" in [warning.code for warning in reply.warnings]


def test_time_before_a_late_entry_does_not_count():
    late = {"at": {"oven": 125}, "data": {"right_censored": [{"time": 1000, "count": 50, "entry": 168}]}}
    [use] = answer(qualification(late)).use
    assert use.total_time == pytest.approx(50 * 832 * factor(125))
    assert use.hazard[0].upper == pytest.approx(-np.log(0.4) / use.total_time)


def test_a_failure_at_the_last_readout_is_queried_and_ended_by_settles_it():
    request = qualification(lot(125, [1000], 230, 1000))
    assert "ended_at_failure" in [warning.code for warning in answer(request).warnings]
    timed = answer(request | {"ended_by": "time"})
    assert "ended_at_failure" not in [warning.code for warning in timed.warnings]
    assert timed.use[0].hazard[0].upper == pytest.approx(stats.chi2.ppf(0.6, 4) / 2 / (231_000 * factor(125)))


def test_a_failure_found_at_a_readout_still_gives_fit_and_names_the_standards_bound():
    sample = lot(125, [], 230, 1000)
    sample["data"]["left_censored"] = [1000]
    text = report_of("regress", qualification(sample, unit="hours", hazard_at=[])).text
    assert "FIT at 55 °C with 60% confidence." in text
    assert "not the standards' χ² bounds" in text


def test_a_refusal_names_all_that_must_be_held():
    request = qualification(lot(125, [], 77, 1000), distribution="weibull", terms=[OVEN])
    with pytest.raises(NoEstimate) as refusal:
        answer(request)
    named = [(mention.option, mention.value) for mention in refusal.value.mentions]
    assert named == [("terms", "oven:arrhenius:celsius:VALUE"), ("known", None)]
    with pytest.raises(InvalidRequest, match="Give shape in known"):
        answer(qualification(lot(125, [300, 700], 77, 1000), distribution="weibull", interval="weibayes"))
    with pytest.raises(NoEstimate, match="only a bound"):
        answer(qualification(lot(125, [], 77, 1000), interval="none"))
    with pytest.raises(NoEstimate, match="none ran"):
        answer(qualification(lot(125, [], 77, 0)))


def test_the_report_opens_with_the_rate_in_fit():
    request = qualification(lot(125, [500], 230, 1000), unit="hours", hazard_at=[])
    sentence = (
        "At most 113 FIT at 55 °C with 60% confidence, from 17.9 million equivalent device-hours at 0.7 eV (assumed)."
    )
    assert sentence in report_of("regress", request).text
    rows = csv_rows("regress", request | {"unit": "days"})
    assert {row["held"] for row in rows} == {"oven=0.7"}
    [total] = [float(row["value"]) for row in rows if row["quantity"] == "total_time"]
    assert total == pytest.approx(230_500 * factor(125))


def test_a_report_with_no_failures_gives_one_side_its_own_confidence():
    request = qualification(lot(125, [], 231, 1000), unit="h", sides="two", confidence=0.8)
    rate = 1e9 * -np.log(0.1) / (231_000 * factor(125))
    assert f"At most {np.ceil(rate):.0f} FIT at 55 °C with 90% confidence" in report_of("regress", request).text


def test_a_study_counts_the_bounds_of_tests_with_no_failure():
    """Such a test's 50% bound lies above the truth here, and that of a test with a failure never does."""
    case = {
        "distribution": "exponential",
        "terms": [OVEN | {"known": 0.7}],
        "use": [{"oven": 55}],
        "interval": "weibayes",
    }
    case |= {"truth": {"scale": 10 * factor(125)}, "confidence": 0.5, "sides": "lower"}
    case |= {"samples": [{"at": {"oven": 125}, "scheme": {"type": "type1", "n": 5, "time": 2}}]}
    mle = run_study([case], 2000)["cases"][0]["methods"]["mle"]
    assert mle["bounded"] == 2000
    assert mle["parameters"]["intercept"]["truth_below"] == mle["failed"] / 2000 == pytest.approx(np.exp(-1), abs=0.04)


def test_a_reciprocal_term_is_a_linear_one_in_the_reciprocal():
    lives = {60: [1300, 2400, 5500], 75: [900, 1500, 2100], 85: [640, 1260, 1990]}

    def coefficient(relationship, x):
        samples = [{"at": {"rh": x(rh)}, "data": {"failures": times}} for rh, times in lives.items()]
        terms = [{"stress": "rh", "relationship": relationship}]
        return answer({"distribution": "lognormal", "terms": terms, "samples": samples}).coefficients["rh"].value

    slope = np.polyfit(1 / np.repeat(list(lives), 3), np.log(list(lives.values())).ravel(), 1)[0]
    assert coefficient("reciprocal", float) == pytest.approx(slope)
    with pytest.raises(InvalidRequest, match="reciprocal relationship needs a positive"):
        coefficient("reciprocal", lambda rh: rh - 60)


def test_an_accelerated_demonstration_is_in_hours_on_test():
    request = {"distribution": "weibull", "known": {"shape": 2}, "target": {"reliability": 0.99, "time": 20_000}}
    request |= {"confidence": 0.9, "acceleration_factor": 12}
    units = np.log(0.1) / np.log(0.99) / (12_000 / 20_000) ** 2
    assert answer(request | {"test_time": 1000}, DEMONSTRATION).units == np.ceil(units)
    time = 20_000 / 12 * np.sqrt(np.log(0.1) / np.log(0.99) / 90)
    assert answer(request | {"units": 90}, DEMONSTRATION).test_time == pytest.approx(time)
    assert round(time) < time, "so that rounding to the nearest would fall short"
    text = report_of("demonstrate", request | {"units": 90, "unit": "hours"}).text
    assert f"Test 90 units for {np.ceil(time):,.0f} hours" in text
    assert "12 times as fast" in text
    assert csv_rows("demonstrate", request)[0]["acceleration_factor"] == "12.0"
    success_run = {"target": request["target"], "acceleration_factor": 8}
    assert answer(success_run, DEMONSTRATION).test_time == 2500
