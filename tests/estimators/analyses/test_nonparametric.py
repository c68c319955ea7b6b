import numpy as np
import pytest
from scipy import optimize, stats

from estimators.analyses.nonparametric.compute import ANALYSIS
from estimators.analyses.nonparametric.schema import NonparametricRequest
from estimators.fitting.nonparametric import cell_hazards, plotting_positions, steps_of
from estimators.fitting.nonparametric.steps import kaplan_meier
from estimators.fitting.nonparametric.turnbull import turnbull
from estimators.lifedata.data import Data
from estimators.lifedata.observations import Observations
from estimators.lifedata.schemes import censored_sample


def sample_of(**data):
    return Data(**data).observations().sample()


def reply_to(**request):
    return ANALYSIS.answer(NonparametricRequest(**request))


def late(*pairs):
    return [{"entry": entry, "time": time} for entry, time in pairs]


LATE_ENTRY = {
    "failures": late((0, 3), (0, 5), (2, 5), (5, 7), (5, 9), (5, 9), (0, 11)),
    "right_censored": late((0, 5), (2, 8), (6, 12)),
}


def inspected(rng, units, exact=0.0, entering_late=0.0):
    """Each unit is inspected twice, at its own times, unless it is watched throughout."""
    life = 10 * rng.weibull(1.5, units)
    entry = np.where(rng.random(units) < entering_late, rng.uniform(0, 6, units), 0)
    life, entry = life[life > entry], entry[life > entry]
    first = entry + rng.uniform(0.1, 10, len(life))
    second = first + rng.uniform(0.1, 6, len(life))
    lower = np.select([life <= first, life <= second], [-np.inf, first], second)
    upper = np.select([life <= first, life <= second], [first, second], np.inf)
    watched = rng.random(len(life)) < exact
    return Observations(np.where(watched, life, lower), np.where(watched, life, upper), np.ones(len(life)), entry)


def test_kaplan_meier_agrees_with_scipy_on_tied_data():
    rng = np.random.default_rng(1)
    failures, suspended = rng.integers(1, 30, 60).astype(float), rng.integers(1, 40, 40).astype(float)
    steps = steps_of(sample_of(failures=failures.tolist(), right_censored=suspended.tolist()))
    expected = stats.ecdf(stats.CensoredData(failures, right=suspended)).sf
    assert steps.reliability == pytest.approx(expected.evaluate(steps.time))
    interval = expected.confidence_interval(0.9, method="log-log")
    lower, upper = steps.bounds(0.9)
    assert lower == pytest.approx(interval.low.evaluate(steps.time))
    assert upper == pytest.approx(interval.high.evaluate(steps.time))


def test_late_entry_agrees_with_r():
    # survival 3.5.3: summary(survfit(Surv(entry, time, failed) ~ 1, conf.type = "log-log"))
    expected = [
        (3, 6, 0.8333333333, 0.1521451549, 0.27312284993, 0.9747124267),
        (5, 5, 0.5000000000, 0.2041241452, 0.11094826035, 0.8037092369),
        (7, 6, 0.4166666667, 0.1863389981, 0.09230684139, 0.7249304857),
        (9, 4, 0.2083333333, 0.1397542486, 0.02659887845, 0.5074175562),
        (11, 2, 0.1041666667, 0.1015291078, 0.00517793791, 0.3783545493),
    ]
    reply = reply_to(data=LATE_ENTRY)
    names = ("time", "at_risk", "reliability", "standard_error", "lower", "upper")
    np.testing.assert_allclose([[step[name] for name in names] for step in reply.steps], expected, rtol=1e-8)
    assert (reply.method, reply.warnings) == ("kaplan_meier", [])


def test_turnbull_reduces_to_kaplan_meier_and_greenwood():
    sample = sample_of(**LATE_ENTRY)
    for name in ("time", "at_risk", "failed", "cumulative_hazard", "variance"):
        assert getattr(turnbull(sample), name) == pytest.approx(getattr(kaplan_meier(sample), name))


def test_one_inspection_of_each_unit_gives_the_isotonic_regression():
    rng = np.random.default_rng(2)
    times = np.sort(rng.uniform(0, 3, 2000))
    found_failed = rng.exponential(size=2000) < times
    steps = steps_of(
        sample_of(left_censored=times[found_failed].tolist(), right_censored=times[~found_failed].tolist())
    )
    failed = 1 - np.append(1, steps.reliability)[np.searchsorted(steps.time, times, "right")]
    assert failed == pytest.approx(optimize.isotonic_regression(found_failed).x, abs=1e-7)


def test_common_inspections_give_binomial_errors():
    reply = reply_to(
        data={
            "left_censored": [{"time": 10, "count": 5}],
            "intervals": [{"lower": 10, "upper": 20, "count": 15}, {"lower": 20, "upper": 30, "count": 30}],
            "right_censored": [{"time": 30, "count": 50}],
        }
    )
    assert [(step["start"], step["time"]) for step in reply.steps] == [(None, 10), (10, 20), (20, 30)]
    for step, reliability in zip(reply.steps, (0.95, 0.8, 0.5), strict=True):
        assert step["reliability"] == pytest.approx(reliability)
        assert step["standard_error"] == pytest.approx(np.sqrt(reliability * (1 - reliability) / 100))


@pytest.mark.parametrize("seed", range(6))
def test_no_distribution_is_more_likely_than_turnbulls(seed):
    """Against Turnbull's own iteration, with a point of mass at and between all the times in the data."""
    data = inspected(np.random.default_rng(seed), 40, exact=0.2, entering_late=0.5 * (seed % 2))
    ends = np.unique(np.concatenate([data.lower, data.upper, data.entry]))
    ends = ends[np.isfinite(ends)]
    points = np.sort(np.concatenate([ends, (ends[1:] + ends[:-1]) / 2, ends[-1:] + 1]))
    observable = points > data.entry[:, None]
    possible = observable & (points <= data.upper[:, None])
    possible &= (points > data.lower[:, None]) | (points == data.upper[:, None])

    def log_likelihood(mass):
        return np.log((possible @ mass) / (observable @ mass)).sum()

    mass = np.full(len(points), 1 / len(points))
    for _ in range(5000):
        mass *= (1 / (possible @ mass)) @ possible + (1 / (observable @ mass)) @ ~observable
        mass /= mass.sum()
    steps = steps_of(data.sample())
    ours = np.zeros(len(points))
    ours[np.append(np.searchsorted(points, steps.time), -1)] = -np.diff(steps.reliability, prepend=1, append=0)
    assert 0 <= log_likelihood(ours) - log_likelihood(mass) + 1e-9 < 1e-3


def test_large_data_converge_on_the_truth():
    steps = steps_of(inspected(np.random.default_rng(3), 20_000, exact=0.3, entering_late=0.5).sample())
    assert np.abs(steps.reliability - np.exp(-((steps.time / 10) ** 1.5))).max() < 0.02


def test_the_variance_at_knots_is_close_to_the_full_one(monkeypatch):
    sample = inspected(np.random.default_rng(4), 1500, exact=0.3).sample()
    full = steps_of(sample).variance
    monkeypatch.setattr(cell_hazards, "MAX_KNOTS", 200)
    assert steps_of(sample).variance == pytest.approx(full, rel=0.02)


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        (None, [0.5 / 4, 1.5 / 4, 2.5 / 4, 3.5 / 4]),
        ({"type": "type2", "n": 10}, [0.05, 0.15, 0.25, 0.35]),
        ({"type": "multiply_type2", "n": 10, "ranks": [2, 3, 7, 10]}, [0.15, 0.25, 0.65, 0.95]),
        ({"type": "progressive_type2", "removals": [6, 0, 0, 0]}, [0.05, 0.25, 0.55, 0.85]),
    ],
)
def test_plotting_positions_follow_the_scheme(scheme, expected):
    request = NonparametricRequest(data={"failures": [1, 2, 3, 4]}, scheme=scheme)
    positions = plotting_positions(censored_sample(request.data.observations(), request.scheme))
    assert positions.time.tolist() == [1, 2, 3, 4]
    assert positions.failed == pytest.approx(expected)


def test_inspections_are_plotted_at_their_full_height_but_never_at_one():
    positions = plotting_positions(sample_of(left_censored=[1], intervals=[{"lower": 1, "upper": 2, "count": 3}]))
    assert (positions.time.tolist(), positions.failed.tolist()) == ([1], [pytest.approx(0.25)])


def test_a_model_supplies_what_failed_before_the_first_entry():
    positions = plotting_positions(sample_of(failures=late((5, 6), (5, 7))), lambda age: age / 25)
    assert positions.failed == pytest.approx([0.2 + 0.8 * 0.25, 0.2 + 0.8 * 0.75])


def test_one_sided_bounds_and_the_end_of_the_curve_are_null():
    first, last = reply_to(data={"failures": [1, 2]}, sides="lower", confidence=0.95).steps
    assert first["lower"] == pytest.approx(reply_to(data={"failures": [1, 2]}, confidence=0.9).steps[0]["lower"])
    assert (first["upper"], last["reliability"], last["lower"], last["standard_error"]) == (None, 0, None, None)


@pytest.mark.parametrize(
    ("data", "codes"),
    [
        ({"right_censored": [4]}, ["no_failures"]),
        ({"failures": late((1, 3), (2, 4))}, ["conditional_on_entry"]),
        ({"failures": late((0, 1), (2, 4))}, ["risk_set_exhausted"]),
        ({"left_censored": late((0, 1), (2, 4))}, ["risk_set_exhausted"]),
        ({"failures": late((0, 1), (3, 4)), "right_censored": [2]}, ["unobserved_ages"]),
        ({"failures": late((0, 1), (2, 4)), "right_censored": [2]}, []),
    ],
)
def test_warnings(data, codes):
    assert [warning.code for warning in reply_to(data=data).warnings] == codes


@pytest.mark.parametrize(
    "data",
    [
        {"failures": [-1, 2, 3]},
        {"failures": [2, 3], "right_censored": [-1]},
        {"intervals": [{"lower": -1, "upper": 2}], "failures": [3]},
    ],
)
def test_negative_times_draw_a_warning(data):
    [warning] = reply_to(data=data).warnings
    assert (warning.code, "-1" in warning.message) == ("negative_times", True)


INSPECTED = {
    "left_censored": [{"time": 100, "count": 20}],
    "intervals": [{"lower": 100, "upper": 200, "count": 30}, {"lower": 200, "upper": 300, "count": 25}],
    "right_censored": [{"time": 300, "count": 22}],
}


@pytest.mark.parametrize(
    "seen",
    [
        {"failures": [10, 150, 220]},
        {"failures": [150, 220], "intervals": [*INSPECTED["intervals"], {"lower": 9, "upper": 10}]},
    ],
)
def test_steps_that_a_few_failures_place_are_warned_of_and_plotted_at_the_inspections(seen):
    [warning] = reply_to(data=INSPECTED | seen).warnings
    assert warning.code == "undetermined_steps"
    assert all(words in warning.message for words in ("step at 10.", "inspection at 100,", "2 more steps"))
    positions = plotting_positions(sample_of(**INSPECTED | seen))
    assert positions.time.tolist() == [100, 200, 300]
    assert positions.failed == pytest.approx([0.21, 0.52, 0.78])
    assert positions.failures == pytest.approx([21, 31, 26])


def test_two_failures_within_one_span_share_its_point():
    positions = plotting_positions(sample_of(**INSPECTED, failures=[10, 60, 100]))
    assert positions.time.tolist() == [100, 200, 300]
    assert positions.failures == pytest.approx([23, 30, 25])


@pytest.mark.parametrize(
    "data",
    [
        INSPECTED,
        {"failures": list(range(5, 100, 5)), "left_censored": [{"time": 100, "count": 5}], "right_censored": [120]},
        {"failures": [10, 40], "intervals": [{"lower": 10, "upper": 40, "count": 9}], "right_censored": [50]},
    ],
)
def test_steps_that_the_data_place_draw_no_warning(data):
    assert reply_to(data=data).warnings == []
