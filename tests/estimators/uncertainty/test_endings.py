"""How a test ended: the blend of r*'s two forms, `ended_by`, and the hand-over between the default's methods."""

import numpy as np
import pytest
from scipy import stats

from estimators.analyses.mixture.compute import ANALYSIS as MIXTURE
from estimators.analyses.regression.compute import ANALYSIS as REGRESSION
from tests.support.estimating import bounds_of, mle_of, values_of, warnings_of
from tests.support.independent_r_star import Definition

FAILURES = [20, 45, 70, 85, 100]


def survivors_at(time):
    return {"failures": FAILURES, "right_censored": [{"time": time, "count": 15}]}


def fit_of(data, distribution="weibull", **options):
    return mle_of(distribution=distribution, data=data, quantiles=[0.1], **options)


def lowest_b10(data, **options):
    return fit_of(data, **options)["quantiles"][0]["lower"]


def roots_at_the_shape_bounds(fit, definition, phi):
    ends = np.log(bounds_of(fit["parameters"]["shape"]))
    return [definition.size(phi, lambda x, end=end: np.array([definition.estimate[0] + x, end])) for end in ends]


@pytest.mark.parametrize(("ended_by", "taken"), [(None, "mixed"), ("failure", "failure"), ("time", "time")])
def test_the_two_forms_are_blended_unless_the_ending_is_stated(ended_by, taken):
    data = survivors_at(101.5)
    fit = fit_of(data, ended_by=ended_by)
    scale, shape = values_of(fit)["scale"], values_of(fit)["shape"]
    missed = 15 * ((101.5 / scale) ** shape - (100 / scale) ** shape)
    share = {None: (np.exp(-missed / 0.1) - 0.01) / 0.99, "failure": 1, "time": 0}[ended_by]
    definition = Definition("weibull", data, values_of(fit))
    by_failure, by_time = definition.failure_terminated(), definition.time_terminated()

    def phi(theta):
        return share * by_failure(theta) + (1 - share) * by_time(theta)

    assert roots_at_the_shape_bounds(fit, definition, phi) == pytest.approx([1.95996] * 2, abs=3e-3)
    assert fit["interval"]["ended_by"] == taken
    assert not warnings_of(fit) & {"unused_option", "doubtful_ending"}


def test_a_late_entry_is_held_while_its_time_moves():
    times, entries = np.array([20.0, 45, 52, 70, 85, 100]), np.array([0.0, 30, 0, 15, 40, 0])
    data = {"failures": [{"time": time, "entry": entry} for time, entry in zip(times, entries, strict=True)]}
    fit = fit_of(data)
    definition = Definition("weibull", data, values_of(fit))
    scale, shape = np.exp(definition.estimate)
    further = (times / scale) ** shape - (entries / scale) ** shape

    def moved(log_scale, log_shape):
        return (entries ** np.exp(log_shape) + further * np.exp(log_scale * np.exp(log_shape))) ** np.exp(-log_shape)

    moves = np.array([moved(*(definition.estimate + 1e-6 * axis)) - times for axis in np.eye(2)]) / 1e-6

    def phi(theta):
        scale, shape = np.exp(theta)
        return moves @ ((shape - 1 - shape * (times / scale) ** shape) / times)

    assert roots_at_the_shape_bounds(fit, definition, phi) == pytest.approx([1.95996] * 2, abs=3e-3)


def test_a_tiny_entry_leaves_nearly_the_exact_bounds():
    data = survivors_at(100) | {"failures": [{"time": 20, "entry": 0.001}, *FAILURES[1:]]}
    assert lowest_b10(data) == pytest.approx(lowest_b10(survivors_at(100)), rel=0.05)
    assert not fit_of(data)["interval"]["exact"]


@pytest.mark.parametrize("distribution", ["weibull", "exponential"])
def test_no_bound_jumps_as_the_survivors_run_on(distribution):
    lowest = [lowest_b10(survivors_at(time), distribution=distribution) for time in np.linspace(100, 101, 41)]
    assert np.abs(np.diff(np.log(lowest))).max() < 0.04


def test_a_stated_time_gives_the_chi_square_bound_of_a_time_terminated_test():
    fit = fit_of(survivors_at(100), "exponential", ended_by="time")
    assert fit["parameters"]["scale"]["lower"] == pytest.approx(2 * 1820 / stats.chi2.ppf(0.975, 12))
    assert fit["interval"]["ended_by"] == "time"


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (survivors_at(300), {"ended_by": "failure"}, "doubtful_ending"),
        ({"failures": FAILURES}, {"ended_by": "time"}, "unused_option"),
        (survivors_at(101), {"ended_by": "failure", "interval": "wald"}, "unused_option"),
        (
            {"intervals": [{"lower": 10, "upper": 20}, {"lower": 20, "upper": 40}], "right_censored": [40]},
            {"ended_by": "failure"},
            "unused_option",
        ),
    ],
)
def test_an_ending_that_the_data_belie_or_that_cannot_be_used_is_reported(data, options, code):
    assert code in warnings_of(fit_of(data, **options))


def test_each_condition_has_its_own_ending_however_the_samples_are_listed():
    def sample(volts, **data):
        return {"at": {"volts": volts}, "data": data}

    def shape_and_ending(samples):
        request = {"distribution": "weibull", "terms": [{"stress": "volts", "relationship": "power"}]}
        reply = REGRESSION.answer(REGRESSION.request.model_validate(request | {"samples": samples}))
        return (reply.parameters["shape"].lower, reply.parameters["shape"].upper), reply.interval.ended_by

    failures = {30: [410, 720, 950], 40: [95, 180, 240]}
    survivors = {volts: [{"time": times[-1], "count": 7}] for volts, times in failures.items()}
    whole = [sample(volts, failures=failures[volts], right_censored=survivors[volts]) for volts in failures]
    apart = [sample(volts, failures=failures[volts]) for volts in failures]
    apart += [sample(volts, right_censored=survivors[volts]) for volts in failures]
    bounds, ending = shape_and_ending(whole)
    assert ending == "failure"
    assert shape_and_ending([*apart, sample(10, right_censored=[10])]) == (pytest.approx(bounds, rel=2e-3), "failure")
    by_time = sample(35, failures=[150, 260], right_censored=[{"time": 450, "count": 8}])
    assert shape_and_ending([*whole, by_time])[1] == "mixed"


def test_a_defective_fraction_that_is_undetermined_has_the_plain_bound_whatever_else_is_asked():
    readouts = [(0, 48, 6), (48, 168, 3), (168, 500, 1)]
    intervals = [dict(zip(("lower", "upper", "count"), row, strict=True)) for row in readouts]
    data = {"intervals": intervals, "right_censored": [{"time": 1000, "count": 221}]}

    def b10(quantiles, interval):
        request = {"distribution": "weibull", "model": "defective", "data": data, "resamples": 19}
        reply = MIXTURE.answer(MIXTURE.request.model_validate(request | {"quantiles": quantiles, "interval": interval}))
        return reply.quantiles[-1].lower

    assert [b10([0.1], "auto"), b10([0.01, 0.1], "auto")] == pytest.approx([b10([0.1], "likelihood")] * 2, rel=1e-3)
