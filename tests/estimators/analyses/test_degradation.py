"""Life from measured wear, against closed forms and a likelihood that is written another way."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from estimators.analyses.degradation.compute import ANALYSIS
from estimators.analyses.degradation.schema import DEGRADATIONS, DegradationRequest
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.fitting.degradation.paths import PathLife, Paths
from estimators.lifedata.readings import Scales
from estimators.limits import Limits
from estimators.uncertainty.bounds.normal_sample import corrected_scores
from tests.support.degradation_sweep import TOLERANCE, answer, case_of, excess, log_likelihood, simulated

CELLS, BONDS = DEGRADATIONS.values()
Z10 = stats.norm.ppf(0.9)


def b10(reply):
    row = reply.use[0].quantiles[0]
    return np.array([row.value, row.lower, row.upper], dtype=float)


def codes(reply):
    return {warning.code for warning in reply.warnings}


def changed(request, times=lambda time: time, values=lambda value, time: value, **fields):
    units = [
        unit | {"times": [*map(times, unit["times"])], "values": [*map(values, unit["values"], unit["times"])]}
        for unit in request["units"]
    ]
    return request | {"units": units} | fields


def own_lines(request):
    return np.array([np.polyfit(unit["times"], unit["values"], 1)[::-1] for unit in request["units"]])


@pytest.mark.parametrize("seed", range(6))
def test_scipy_finds_no_higher_peak(seed):
    assert -0.01 < excess(seed, starts=1) < TOLERANCE


def test_equal_readings_have_a_closed_form():
    request = simulated(1)
    lines = own_lines(request)
    design = np.column_stack([np.ones(7), np.arange(7)])
    variance = ((np.array([unit["values"] for unit in request["units"]]) - lines @ design.T) ** 2).sum() / (8 * 5)
    covariance = np.cov(lines.T, bias=True) - variance * np.linalg.inv(design.T @ design)
    initial_sd, slope_sd = np.sqrt(covariance.diagonal())
    expected = [lines[:, 0].mean(), initial_sd, lines[:, 1].mean(), slope_sd]
    expected += [covariance[0, 1] / initial_sd / slope_sd, np.sqrt(variance)]
    reply = answer(request)
    assert [row.value for row in reply.parameters.values()] == pytest.approx(expected, rel=1e-5)
    assert reply.use[0].mean.value is None

    # A unit's own line is pulled toward the mean one by the share of its error that is noise.
    pull = covariance @ np.linalg.inv(np.cov(lines.T, bias=True))
    initial, slope = lines.mean(axis=0) + pull @ (lines[0] - lines.mean(axis=0))
    unit = reply.units[0]
    assert unit.life.value == pytest.approx((80 - initial) / slope, rel=1e-6)
    assert unit.life.lower < unit.life.value < unit.life.upper
    assert unit.remaining_life.lower == pytest.approx(unit.life.lower - 6)


def exact_tails(mean, sd, leverage, freedom):
    """The chance that each bound on B10 misses, by the noncentral t of a tolerance bound."""
    below = stats.nct.cdf((mean - 80) / (sd * np.sqrt(leverage)), freedom, Z10 / np.sqrt(leverage))
    return [1 - below[0], below[1]]


def test_with_little_noise_the_bounds_are_a_normal_samples_tolerance_bounds():
    request = simulated(2, noise=0.001)

    def tails(interval):
        bounds = b10(answer(request, interval=interval))[1:]
        levels = own_lines(request) @ [np.ones(2), bounds]
        return exact_tails(levels.mean(axis=0), levels.std(axis=0, ddof=1), 1 / 8, 7)

    assert tails("auto") == pytest.approx([0.025, 0.025], abs=0.005)
    assert tails("likelihood")[0] > 0.05


def test_a_destructive_tests_bounds_are_a_regressions_tolerance_bounds():
    times = np.arange(12) % 4 * 3.0
    values = 100 - 1.2 * times + np.random.default_rng(3).normal(0, 1, 12)
    fit = stats.linregress(times, values)
    units = [{"times": [time], "values": [value]} for time, value in zip(times.tolist(), values.tolist(), strict=True)]
    reply = answer({"units": units, "limit": 80, "quantiles": [0.1]})
    assert reply.model == "destructive"
    assert reply.use[0].mean.value == pytest.approx((80 - fit.intercept) / fit.slope)

    bounds = b10(reply)[1:]
    sd = np.std(values - fit.intercept - fit.slope * times, ddof=2)
    leverage = 1 / 12 + (bounds - times.mean()) ** 2 / (12 * times.var())
    tails = exact_tails(fit.intercept + fit.slope * bounds, sd, leverage, 10)
    assert tails == pytest.approx([0.025, 0.025], abs=0.005)


def test_the_corrected_root_stands_for_students_t_and_chi_square():
    scores = corrected_scores(np.array([1.96]), np.array([[0], [1e9]]), np.array([10.0]), np.array([1]))[..., 0]
    ratios = stats.chi2.ppf([0.975, 0.025], 9) / 10
    assert scores[:, 0] == pytest.approx(np.sqrt(10 * np.log1p(stats.t.ppf(0.975, 9) ** 2 / 9)), abs=0.02)
    assert scores[:, 1] == pytest.approx(np.sqrt(10 * (ratios - 1 - np.log(ratios))), abs=0.02)


def test_a_variance_of_0_is_an_answer_with_bounds():
    """Every unit has the same least-squares line, so the paths can differ by nothing."""
    wobble = np.array([1, -2, 0, 2, -1]) * 0.2
    times = np.arange(5.0)
    units = [
        {"times": times.tolist(), "values": (100 - 2 * times + size * wobble).tolist()} for size in (1, -1, 2, -2, 1)
    ]
    request = {"units": units, "limit": 80, "quantiles": [0.1], "reliability_at": [9.5]}
    reply = answer(request, interval="likelihood")
    assert [reply.parameters[name].value for name in ("initial_sd", "slope_sd", "correlation")] == [0, 0, None]
    assert reply.parameters["slope_sd"].lower == 0 < reply.parameters["slope_sd"].upper
    value, lower, upper = b10(reply)
    assert value == pytest.approx(10)
    assert 0 < reply.use[0].reliability[0].lower < reply.use[0].reliability[0].upper == 1

    function = log_likelihood(request)

    def profile(life):
        def fall(free):
            initial, log_noise, slope_sd, shared, apart = free
            slope = (80 + Z10 * np.hypot(shared + slope_sd * life, apart) - initial) / life
            return reply.log_likelihood - function([initial, slope, log_noise, 0, slope_sd, shared, apart])

        return optimize.minimize(fall, [100, -1, 0.05, 0.01, 0.01]).fun

    assert [profile(lower), profile(upper)] == pytest.approx([1.92, 1.92], abs=0.07)


@pytest.mark.parametrize("request_", [CELLS | {"time_scale": "sqrt"}, BONDS | {"value_scale": "linear"}])
def test_no_unit_of_time_or_value_matters_nor_the_direction(request_):
    other = changed(request_, lambda time: 3.6e9 * time, lambda value, _: 5e-7 - 1e-9 * value)
    reply = answer(other, limit=5e-7 - 1e-9 * request_["limit"])
    assert reply.direction == "rising"
    assert b10(reply) == pytest.approx(3.6e9 * b10(answer(request_)), rel=1e-4)


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 8, 9])
def test_the_coefficients_add_up_to_the_log_of_the_median(seed):
    request = case_of(seed)[0] | {"terms": [{"stress": "x", "relationship": "linear"}], "quantiles": [0.5]}
    request["units"] = [unit | {"at": {"x": number % 3}} for number, unit in enumerate(request["units"])]
    reply = answer(request, use=[{"x": 0}, {"x": -2}])
    intercept, coefficient = (row.value for row in reply.coefficients.values())
    assert [np.log(use.quantiles[0].value) for use in reply.use] == pytest.approx(
        [intercept, intercept - 2 * coefficient]
    )


def test_a_held_coefficient_only_stretches_each_units_time():
    units = [unit | {"at": {"x": number % 2}} for number, unit in enumerate(CELLS["units"])]
    hurried = [unit | {"times": [time / 3 ** unit["at"]["x"] for time in unit["times"]]} for unit in units]
    term = {"stress": "x", "relationship": "linear", "known": -np.log(3)}
    reply = answer(CELLS, units=hurried, terms=[term], use=[{"x": 0}])
    assert b10(reply) == pytest.approx(b10(answer(CELLS)), rel=1e-4)


def test_a_baseline_is_no_measurement():
    units = [
        unit | {"values": [100 * value / unit["values"][0] for value in unit["values"]]} for unit in CELLS["units"]
    ]
    units = [unit | {"values": [100, *unit["values"][1:]]} for unit in units]
    reply = answer(CELLS, units=units)
    without = answer(CELLS, units=[{name: unit[name][1:] for name in ("times", "values")} for unit in units])
    assert reply.parameters == without.parameters
    assert "normalised_readings" in codes(reply)


def test_readings_without_noise_give_the_life_of_their_lines():
    slopes = np.array([1.0, 1.1, 1.3, 0.9, 1.2])
    units = [{"times": [0, 1, 2, 3], "values": (slope * np.arange(4)).tolist()} for slope in slopes]
    reply = answer({"units": units, "limit": 5, "quantiles": [0.1]})
    assert b10(reply)[0] == pytest.approx(5 / (slopes.mean() + Z10 * slopes.std()), rel=1e-4)
    assert np.isfinite(b10(reply)).all()
    assert "no_noise" in codes(reply)


@pytest.mark.parametrize("time_scale", ["linear", "sqrt", "log"])
def test_the_life_agrees_with_itself_and_with_simulated_paths(time_scale):
    scales = Scales(time_scale, "linear", 0, 50.0)
    life = PathLife(Paths(*np.array([[-3.0], [1.0], [0.1], [0.2], [0.3]])), np.array([0.4]), scales)
    first, second = np.random.default_rng(0).normal(size=(2, 100_000))
    lives = scales.time((3 - 0.2 * first - 0.3 * second) / (1 + 0.1 * first)) * np.exp(0.4)
    failed = np.array([0.05, 0.5, 0.9])
    times = life.quantile(failed)
    assert (lives[:, None] < times).mean(axis=0) == pytest.approx(failed, abs=0.005)
    slopes = (life.cumulative_hazard(times * 1.00001) - life.cumulative_hazard(times)) / (times * 0.00001)
    assert life.hazard(times) == pytest.approx(slopes, rel=1e-3)
    parallel = PathLife(life.paths._replace(slope_sd=np.zeros(1)), life.log_life, scales)
    area = integrate.quad(lambda time: parallel.reliability(np.array([time]))[0], 0, 20 * times[1])[0]
    assert parallel.mean()[0] == pytest.approx(area, rel=1e-5)


def test_pseudo_failures_are_each_lines_crossing():
    lines = own_lines(CELLS)
    lives = (80 - lines[:, 0]) / lines[:, 1]
    reply = answer(CELLS, model="pseudo_failures", distribution="lognormal")
    assert [unit.life.value for unit in reply.units] == pytest.approx(lives)
    assert b10(reply)[0] == pytest.approx(np.exp(np.log(lives).mean() - Z10 * np.log(lives).std()))

    units = [unit | {"at": {"x": number % 2}} for number, unit in enumerate(CELLS["units"])]
    terms = [{"stress": "x", "relationship": "linear"}]
    reply = answer(CELLS, model="pseudo_failures", distribution="lognormal", units=units, terms=terms, use=[{"x": 0}])
    assert reply.coefficients["x"].value == pytest.approx(np.log(lives[1::2] / lives[::2]).mean())


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (simulated(1), set()),
        (changed(simulated(1), values=lambda value, time: value - 4 * time**0.5), {"better_scales", "paths_bend"}),
        (simulated(1) | {"limit": 20}, {"far_limit"}),
        (simulated(1, slope_sd=0.9), {"never_reaches_limit"}),
        (simulated(1) | {"limit": 99}, {"past_limit_at_start"}),
        (simulated(1, units=3), {"few_units"}),
        (simulated(1) | {"distribution": "weibull"}, {"unused_option"}),
        (BONDS | {"terms": [], "use": []}, {"unused_stress"}),
        (BONDS | {"use": [{"oven": -40}]}, {"extrapolation"}),
        (CELLS | {"model": "destructive"}, {"readings_as_units"}),
    ],
)
def test_doubts_are_told(request_, expected):
    found = codes(answer(request_, interval="none"))
    assert expected <= found if expected else not found


def test_noise_that_grows_is_told():
    noise = iter(np.random.default_rng(0).normal(size=200))
    request = changed(
        simulated(1, units=15, times=range(12)), values=lambda value, time: value + 0.2 * time * next(noise)
    )
    assert "noise_grows" in codes(answer(request, interval="none"))


def test_the_scales_share_one_likelihood():
    logs = changed(CELLS, values=lambda value, _: float(np.log(value)), limit=float(np.log(80)))
    jacobian = -sum(sum(unit["values"]) for unit in logs["units"])
    compared = {(each.value_scale, each.time_scale): each.log_likelihood for each in answer(CELLS).scales}
    assert compared["log", "sqrt"] == pytest.approx(answer(logs, time_scale="sqrt").log_likelihood + jacobian)


@pytest.mark.parametrize(
    ("request_", "error", "words"),
    [
        (CELLS | {"limit": 120}, NoEstimate, "leads away"),
        (CELLS | {"limit": 120, "model": "pseudo_failures"}, NoEstimate, "leads away"),
        (CELLS | {"time_scale": "log"}, InvalidRequest, 'unit "C1" is at time 0'),
        (CELLS | {"units": CELLS["units"][:1]}, NoEstimate, "how units differ"),
        (simulated(1, times=(0, 5)), NoEstimate, "three measured readings"),
        (BONDS | {"model": "random_paths"}, InvalidRequest, "one time"),
        (BONDS | {"units": BONDS["units"][:3] + BONDS["units"][7:11]}, NoEstimate, "effect of the stresses"),
    ],
)
def test_what_has_no_answer_is_refused(request_, error, words):
    with pytest.raises(error, match=words):
        answer(request_)


def test_work_is_limited():
    with pytest.raises(LimitExceeded):
        ANALYSIS.fit(DegradationRequest.model_validate(CELLS), Limits(max_request_work=10_000))


@pytest.mark.parametrize("seed", range(24))
def test_a_weak_stress_is_found_where_the_times_differ_little(seed):
    """Against least squares on a fine grid of the coefficient."""
    rng = np.random.default_rng(seed)
    stress = np.tile([-1.0, 0, 1], 3)
    times = np.exp(rng.normal(0, 0.1, 9))
    values = 10 - times * np.exp(0.1 * stress) + rng.normal(0, 0.05, 9)
    ages = times * np.exp(np.linspace(-2, 2, 4001)[:, None] * stress)
    correlations = (stats.zscore(ages, axis=1) * stats.zscore(values)).mean(axis=1)
    variance = values.var() * (1 - (correlations**2).max())
    rows = np.column_stack([stress, times, values]).tolist()
    units = [{"at": {"load": load}, "times": [time], "values": [value]} for load, time, value in rows]
    terms = [{"stress": "load", "relationship": "linear"}]
    reply = answer({"units": units, "limit": 1, "terms": terms, "interval": "none"})
    assert reply.log_likelihood == pytest.approx(-4.5 * (np.log(2 * np.pi * variance) + 1), abs=1e-3)
