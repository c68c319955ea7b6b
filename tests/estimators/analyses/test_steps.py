"""Regressions whose stresses vary, against closed forms and a likelihood that is written out in SciPy."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, optimize, stats

from estimators.analyses.forecast.compute import ANALYSIS as FORECAST
from estimators.analyses.regression.compute import ANALYSIS
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.limits import Limits
from tests.support.estimating import run_study
from tests.support.step_sweep import CUT_OFF, exposure_and_rate, outcome

VOLTS = {"stress": "volts", "relationship": "power"}
STEPS = [{"at": {"volts": 10}, "until": 600}, {"at": {"volts": 15}, "until": 900}, {"at": {"volts": 22}}]
RAMP = [{"at": {"volts": 0}, "to": {"volts": 30}, "until": 1000}]
FAILURES = [300, 480, 600, 650, 720, 790, 860, 915, 940, 985]
STEPPED = {"steps": STEPS, "data": {"failures": FAILURES, "right_censored": [1000, 1000]}}
CONSTANT = [
    {"at": {"volts": 18}, "data": {"failures": [110, 190, 240, 310, 420]}},
    {"at": {"volts": 11}, "data": {"failures": [390, 720, 1010], "right_censored": [1300, 1300]}},
]
PROFILES = {
    "a duty cycle": {"steps": [{"at": {"volts": 5}, "until": 20}, {"at": {"volts": 9}, "until": 24}], "repeat": True},
    "seasons, with time off": {
        "steps": [{"at": {"volts": 0}, "until": 700}, {"at": {"volts": 4}, "to": {"volts": 11}, "until": 1500}],
        "repeat": True,
    },
    "a burn-in": {"steps": [{"at": {"volts": 12}, "until": 250}, {"at": {"volts": 6}}]},
}


def answer(*samples, **fields):
    request = {"distribution": "weibull", "terms": [VOLTS], "samples": list(samples)} | fields
    return ANALYSIS.answer(ANALYSIS.request.model_validate(request))


def figures(quantity):
    return [quantity.value, quantity.lower, quantity.upper]


def codes(reply):
    return [warning.code for warning in reply.warnings]


@np.errstate(all="ignore")
def log_likelihood(law, samples, exponent):
    """`law` is the distribution of life at 1 volt."""
    total = 0
    for sample in samples:
        steps, data = sample.get("steps") or [{"at": sample["at"]}], sample["data"]

        def at(times, steps=steps):
            return exposure_and_rate(steps, times, exponent)[0]

        survivors = [each if isinstance(each, dict) else {"time": each} for each in data.get("right_censored", [])]
        exposures, rates = exposure_and_rate(steps, data["failures"], exponent)
        total += (law.logpdf(exposures) + np.log(rates)).sum() + law.logcdf(at(data.get("left_censored", []))).sum()
        total += sum(law.logsf(at(each["time"])) - law.logsf(at(each.get("entry", 0))) for each in survivors)
        for each in data.get("intervals", []):
            total += np.log(law.cdf(at(each["upper"])) - law.cdf(at(each["lower"])))
    return total


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        ("weibull", lambda shape, scale: stats.weibull_min(shape, scale=scale)),
        ("lognormal", lambda sigma, scale: stats.lognorm(sigma, scale=scale)),
        ("gamma", lambda shape, scale: stats.gamma(shape, scale=scale)),
    ],
)
def test_the_estimate_is_the_peak_under_every_kind_of_row(distribution, law):
    censored = {"right_censored": [0, 1000, {"time": 950, "entry": 700}], "left_censored": [450]}
    censored["intervals"] = [{"lower": 550, "upper": 750}]
    if distribution == "gamma":  # late entry with a free shape takes seconds
        censored["right_censored"].pop()
    ramped = {"steps": RAMP, "data": {"failures": [420, 560, 610, 700]}}
    samples = [{"steps": STEPS, "data": {"failures": FAILURES} | censored}, ramped, CONSTANT[0]]
    reply = answer(*samples, distribution=distribution, interval="none")
    [shape] = reply.parameters.values()
    estimate = np.array([shape.value, *(each.value for each in reply.coefficients.values())])

    def value(at):
        return log_likelihood(law(at[0], np.exp(at[1])), samples, at[2])

    assert value(estimate) == pytest.approx(reply.log_likelihood, abs=1e-5)
    slopes = [(value(estimate + step) - value(estimate - step)) / 2e-4 for step in 1e-4 * np.eye(3)]
    assert slopes == pytest.approx([0, 0, 0], abs=2e-3)


def test_a_simple_step_of_the_exponential_has_a_closed_form():
    """Each step's mean life is its time on test over its failures (Xiong, 1998)."""
    reply = answer({"steps": [STEPS[0], {"at": {"volts": 15}}], "data": STEPPED["data"]}, distribution="exponential")
    times = np.array([*FAILURES, 1000, 1000])
    first, second = np.minimum(times, 600).sum() / 3, np.maximum(times - 600, 0).sum() / 7  # 600 is in the first
    assert reply.coefficients["volts"].value == pytest.approx(np.log(second / first) / np.log(1.5))
    assert reply.coefficients["volts"].standard_error == pytest.approx(np.sqrt(1 / 3 + 1 / 7) / np.log(1.5), rel=1e-4)


@pytest.mark.parametrize("ending", [{}, {"ended_by": "failure"}])
def test_steps_that_change_nothing_give_the_bounds_of_constant_stress(ending):
    asked = {"use": [{"volts": 6}], "quantiles": [0.1]} | ending
    level = [
        {"steps": [{"at": each["at"], "until": 200}, {"at": each["at"]}], "data": each["data"]} for each in CONSTANT
    ]
    stepped, constant = answer(*level, **asked), answer(*CONSTANT, **asked)
    assert stepped.interval == constant.interval
    assert figures(stepped.use[0].quantiles[0]) == pytest.approx(figures(constant.use[0].quantiles[0]), rel=1e-3)
    factor = stepped.samples[0].steps[1].acceleration_factor
    assert figures(factor) == pytest.approx(figures(constant.samples[0].acceleration_factor), rel=1e-3)


def test_no_bound_moves_with_the_unit_of_time():
    steps = [step | ({"until": 60 * step["until"]} if "until" in step else {}) for step in STEPS]
    in_minutes = {
        "steps": steps,
        "data": {kind: [60 * each for each in times] for kind, times in STEPPED["data"].items()},
    }
    hours, minutes = (answer(each, use=[{"volts": 8}]).use[0].mean for each in (STEPPED, in_minutes))
    assert [minutes.lower, minutes.upper] == pytest.approx([60 * hours.lower, 60 * hours.upper], rel=1e-4)


@pytest.mark.parametrize("seed", [0, 1, 4, 7, 12, 70, 102])  # the last four have no failure in their first step
def test_no_other_search_finds_a_higher_peak_or_a_wider_region(seed):
    assert not outcome(seed).startswith("wrong")


@pytest.mark.parametrize("failures", [[], [700]])
def test_with_everything_held_steps_have_weibayes_bounds(failures):
    sample = {"steps": STEPS, "data": {"failures": failures, "right_censored": [{"time": 1000, "count": 20}]}}
    held = {"distribution": "exponential", "terms": [VOLTS | {"known": -2}], "sides": "lower"}
    reply = answer(sample, **held, use=[{"volts": 5}], use_profiles=[{"steps": [{"at": {"volts": 10}}]}])
    total = 20 * (600 * 4 + 300 * 9 + 100 * 4.4**2) + len(failures) * (600 * 4 + 100 * 9)
    assert reply.use[0].total_time == pytest.approx(total)
    assert reply.use[0].mean.lower == pytest.approx(2 * total / stats.chi2.ppf(0.95, 2 * len(failures) + 2))
    assert reply.use_profiles[0].mean.lower == pytest.approx(reply.use[0].mean.lower / 4)


@np.errstate(all="ignore")
def exposure_under(profile, times, exponent):
    steps = profile["steps"]
    if not profile.get("repeat"):
        return exposure_and_rate(steps, times, exponent)[0]
    cycles, rest = np.divmod(times, steps[-1]["until"])
    return (
        cycles * exposure_and_rate(steps, steps[-1]["until"], exponent)[0] + exposure_and_rate(steps, rest, exponent)[0]
    )


@pytest.mark.parametrize("profile", PROFILES.values(), ids=PROFILES)
def test_the_life_under_a_profile(profile):
    asked = {"quantiles": [0.1], "reliability_at": [2400], "hazard_at": [2410], "interval": "likelihood"}
    reply = answer(*CONSTANT, use_profiles=[profile], **asked)
    [life] = reply.use_profiles
    shape, exponent = reply.parameters["shape"].value, reply.coefficients["volts"].value
    law = stats.weibull_min(shape, scale=np.exp(reply.coefficients["intercept"].value))

    def reliability(times):
        return law.sf(exposure_under(profile, times, exponent))

    grid = np.linspace(0, 30 * life.mean.value, 400_001)
    assert life.mean.value == pytest.approx(integrate.trapezoid(reliability(grid), grid), rel=2e-4)
    assert life.mean.lower < life.mean.value < life.mean.upper
    assert life.reliability[0].value == pytest.approx(reliability(2400))
    assert life.hazard[0].value == pytest.approx(np.log(reliability(2409.99) / reliability(2410.01)) / 0.02)
    assert reliability(life.quantiles[0].value) == pytest.approx(0.9)

    @np.errstate(all="ignore")
    def fall(at, b10):
        scale = exposure_under(profile, b10, at[1]) / (-np.log(0.9)) ** (1 / at[0])
        exposures = [
            np.array([*each["data"]["failures"], *each["data"].get("right_censored", [])])
            * each["at"]["volts"] ** -at[1]
            / scale
            for each in CONSTANT
        ]
        value = -sum((each ** at[0]).sum() for each in exposures)
        for each, sample in zip(exposures, CONSTANT, strict=True):
            failures = sample["data"]["failures"]
            value += np.log(at[0] * each[: len(failures)] ** at[0] / failures).sum()
        return reply.log_likelihood - value

    for bound in (life.quantiles[0].lower, life.quantiles[0].upper):
        profiled = optimize.minimize(fall, [shape, exponent], args=(bound,), method="Nelder-Mead")
        assert profiled.fun == pytest.approx(CUT_OFF, abs=0.005)


@pytest.mark.parametrize("interval", ["auto", "wald"])
def test_a_profile_of_one_level_is_a_use_condition(interval):
    profile = {"steps": [{"at": {"volts": 6}, "until": 7}], "repeat": True}
    asked = {"quantiles": [0.1], "reliability_at": [900], "interval": interval}
    reply = answer(STEPPED, CONSTANT[0], use=[{"volts": 6}], use_profiles=[profile], **asked)
    for life in (lambda each: each.mean, lambda each: each.quantiles[0], lambda each: each.reliability[0]):
        assert figures(life(reply.use_profiles[0])) == pytest.approx(figures(life(reply.use[0])), rel=1e-3)


def test_a_mission_says_what_it_took_after_its_end():
    reply = answer(*CONSTANT, use_profiles=[{"steps": STEPS[:2]}, {"steps": STEPS}], interval="none")
    assert [warning.message[:28] for warning in reply.warnings if warning.code == "profile_ends"] == [
        "Use profile 1: It ends at 90"
    ]


def test_the_stress_at_failure_is_queried():
    by_step = {10: FAILURES[:3], 15: FAILURES[3:7], 22: FAILURES[7:]}
    reply = answer(
        *({"at": {"volts": volts}, "data": {"failures": each}} for volts, each in by_step.items()), interval="none"
    )
    [warning] = [warning for warning in reply.warnings if warning.code == "stress_at_failure"]
    assert [mention.option for mention in warning.mentions] == ["steps"]
    assert "stress_at_failure" not in codes(answer(*CONSTANT, interval="none"))


def test_a_forecast_stands_on_a_stepped_test():
    regression = {"terms": [VOLTS], "steps": STEPS, "samples": [{"data": STEPPED["data"]}]}
    request = {"distribution": "weibull", "regression": regression, "use": {"volts": 12}, "horizons": [300]}
    forecast = FORECAST.answer(FORECAST.request.model_validate(request | {"running": [{"time": 0, "count": 50}]}))
    [use] = answer(STEPPED, use=[{"volts": 12}], reliability_at=[300], interval="none").use
    assert forecast.forecasts[0].expected == pytest.approx(50 * (1 - use.reliability[0].value))
    assert "extrapolation" not in codes(forecast)


def stepped(steps, failures=FAILURES):
    return {"steps": steps, "data": {"failures": failures}}


@pytest.mark.parametrize(
    ("sample", "fields", "error", "words"),
    [
        (stepped(STEPS[:2]), {}, InvalidRequest, "last step ends at 900"),
        (stepped([STEPS[1], STEPS[0]]), {}, ValidationError, "not the step's length"),
        (stepped([STEPS[2], STEPS[1]]), {}, ValidationError, "only the last may go without"),
        (stepped([{"at": {"volts": 1}, "to": {"volts": 2}}]), {}, ValidationError, "a ramp needs until"),
        (stepped(STEPS) | {"at": {"volts": 1}}, {}, ValidationError, "not both"),
        (stepped([STEPS[0], {"at": {"amps": 1}}]), {}, InvalidRequest, "does not give volts"),
        (stepped([STEPS[0], {"at": {"volts": -1}}]), {}, InvalidRequest, "needs a positive stress"),
        (stepped([{"at": {"volts": 0}, "until": 400}, *STEPS]), {}, InvalidRequest, "failed at 300, when its stress"),
        (stepped(STEPS), {"distribution": "normal"}, InvalidRequest, "a distribution that starts at 0"),
        (stepped(STEPS), {"prior": {"shape": {"lower": 1, "upper": 3}}}, InvalidRequest, "where the stress varies"),
        (stepped(STEPS), {"steps": STEPS}, InvalidRequest, "steps of their own"),
        (stepped(STEPS), {"use_profiles": [{"steps": STEPS, "repeat": True}]}, ValidationError, "length of its cycle"),
        (stepped(STEPS), {"use_profiles": [{"steps": [{"at": {"volts": 0}}]}]}, InvalidRequest, "never fail"),
        (stepped(STEPS, [100, 200, 450]), {}, NoEstimate, "the same volts"),
        (stepped(STEPS, [910, 915, 940, 990, 1200]), {"distribution": "exponential"}, NoEstimate, "no peak"),
    ],
)
def test_refusals(sample, fields, error, words):
    with pytest.raises(error, match=words):
        answer(sample, **fields)


def test_a_ramp_counts_toward_the_limits_before_it_is_spelt_out():
    request = {"distribution": "weibull", "terms": [VOLTS], "samples": [stepped(RAMP)]}
    with pytest.raises(LimitExceeded, match="counts 16 times"):
        ANALYSIS.answer(ANALYSIS.request.model_validate(request), Limits(max_rows=100))


@pytest.mark.parametrize("terms", [[VOLTS], [VOLTS | {"known": -3}]])
def test_a_study_draws_and_fits_a_stepped_test(terms):
    case = {"distribution": "weibull", "terms": terms, "truth": {"volts": -3, "shape": 2, "scale": 5000}}
    case |= {"use": [{"volts": 6}], "quantiles": [0.1], "interval": "wald"}
    plans = (STEPS, RAMP)
    case["samples"] = [{"steps": steps, "scheme": {"type": "type1", "n": 40, "time": 800}} for steps in plans]
    [result] = run_study([case], 100)["cases"]
    exposures = np.array([exposure_and_rate(steps, 800, -3)[0] for steps in plans]) / 6**3
    assert result["mean_failures"] == pytest.approx(
        40 * stats.weibull_min.cdf(exposures, 2, scale=5000).sum(), rel=0.02
    )
    [b10] = result["methods"]["mle"]["quantiles"]
    assert b10["truth"] == pytest.approx(stats.weibull_min.ppf(0.1, 2, scale=5000))
    assert b10["coverage"] > 0.87
