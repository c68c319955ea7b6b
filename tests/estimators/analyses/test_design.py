"""Designs, against closed forms, SciPy's distributions and a study of the same plan."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lifetest
from estimators.analyses.design.compute import ANALYSIS
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.jobs.study import STUDY, StudyRequest, checked
from tests.support.reports import printed, report_of

Z = stats.norm.ppf(0.975)
VOLTS = {
    "distribution": "weibull",
    "terms": [{"stress": "volts", "relationship": "power"}],
    "truth": {"volts": -3, "shape": 2, "scale": 20000},
    "use": [{"volts": 10}],
    "test_time": 1000,
}
BEST = VOLTS | {"highest": {"volts": 35}, "units": 40}
COLD = {"volts": 0.004, "shape": 2, "scale": 20000}
ONE = {"distribution": "exponential", "truth": {"scale": 1000}, "test_time": 500}


def design(request, **changes):
    fields = {name: value for name, value in ({"replications": 0} | request | changes).items() if value is not None}
    return ANALYSIS.answer(ANALYSIS.request.model_validate(fields))


def own(*samples):
    return [{"at": {"volts": volts}, "units": units} for volts, units in samples]


def codes(reply):
    return [warning.code for warning in reply.warnings]


def slopes(function, at):
    return np.array([(function(at + step) - function(at - step)) / 2e-5 for step in 1e-5 * np.eye(len(at))])


def scipy_error(life_at, theta, samples, use, end):
    """From the scores of the density and of the survivors, on a grid of failed fractions."""
    theta, information = np.array(theta, dtype=float), 0
    for stress, units in samples:
        life = life_at(theta, stress)
        logits = np.linspace(-30, stats.logistic.ppf(min(life.cdf(end), 1 - 1e-12)), 1501)
        times = life.ppf(stats.logistic.cdf(logits))
        failed = slopes(lambda at, stress=stress, times=times: life_at(at, stress).logpdf(times), theta)
        survived = slopes(lambda at, stress=stress: life_at(at, stress).logsf(end), theta)
        of_failures = integrate.simpson(failed[:, None] * failed * stats.logistic.pdf(logits), x=logits)
        information += units * (of_failures + life.sf(end) * np.outer(survived, survived))
    gradient = slopes(lambda at: np.log(life_at(at, use).ppf(0.1)), theta)
    return np.sqrt(gradient @ np.linalg.solve(information, gradient))


@pytest.mark.parametrize(
    ("distribution", "truth", "twin"),
    [
        ("weibull", {"shape": 2, "scale": 20000}, stats.weibull_min),
        ("weibull", {"shape": 2, "scale": 20000, "location": 300}, stats.weibull_min),
        ("loglogistic", {"shape": 3, "scale": 20000}, stats.fisk),
        ("gamma", {"shape": 2.5, "scale": 8000}, stats.gamma),
    ],
)
def test_a_given_plan_has_the_error_that_scipy_gives(distribution, truth, twin):
    def life_at(theta, volts):
        return twin(theta[0], truth.get("location", 0), np.exp(theta[1]) * (volts / 10) ** theta[2])

    samples = [(35, 10), (20, 25), (27, 5)]
    plan = design(VOLTS, distribution=distribution, truth=truth | {"volts": -3}, samples=own(*samples)).plans.given
    theta = [truth["shape"], np.log(truth["scale"]), -3]
    assert plan.standard_error == pytest.approx(scipy_error(life_at, theta, samples, 10, 1000), rel=1e-5)
    assert plan.precision == pytest.approx(np.exp(Z * plan.standard_error))
    assert [sample.at["volts"] for sample in plan.samples] == [20, 27, 35]
    survives = life_at(theta, 20).sf(1000)
    assert plan.samples[0].expected_failures == pytest.approx(25 * (1 - survives))
    assert plan.samples[0].no_failure_probability == pytest.approx(survives**25)


@pytest.mark.parametrize(
    ("distribution", "truth", "life_at"),
    [
        ("normal", {"location": 900, "scale": 200}, lambda theta, _: stats.norm(100 * theta[0], 100 * theta[1])),
        ("gamma", {"shape": 9, "scale": 200}, lambda theta, _: stats.gamma(theta[0], scale=100 * theta[1])),
    ],
)
def test_one_condition_has_the_error_that_scipy_gives(distribution, truth, life_at):
    plan = design(ONE, distribution=distribution, truth=truth, test_time=1000, units=30).plans.optimum
    assert plan.standard_error == pytest.approx(scipy_error(life_at, [9, 2], [(0, 30)], 0, 1000), rel=1e-5)


def test_two_stresses_without_censoring_are_least_squares():
    terms = [{"stress": "a", "relationship": "linear"}, {"stress": "b", "relationship": "categorical"}]
    cells = [(3, "old", 5), (1, "new", 7), (1, "old", 4), (2, "new", 6)]
    plan = design(
        {"distribution": "lognormal", "terms": terms, "use": [{"a": 0, "b": "new"}], "test_time": 1e9, "quantile": 0.5},
        truth={"a": -1, "b=new": 0.5, "sigma": 0.7, "intercept": 6},
        samples=[{"at": {"a": a, "b": b}, "units": units} for a, b, units in cells],
    ).plans.given
    matrix = np.array([[1, a, b == "new"] for a, b, units in cells for _ in range(units)])
    use = np.array([1, 0, 1])
    assert plan.standard_error == pytest.approx(0.7 * np.sqrt(use @ np.linalg.solve(matrix.T @ matrix, use)), rel=1e-5)


@pytest.mark.parametrize(("name", "middle"), [("optimum", 0), ("compromise", 0.2)])
def test_no_plan_beats_the_best(name, middle):
    """An exponential's information on its log life is the chance of failing."""

    def variance(point):
        low, share = point
        x = np.array([low, (low + np.log(3.5)) / 2, np.log(3.5)])
        weights = np.array([share, middle, 1 - middle - share]) * -np.expm1(-0.05 * np.exp(3 * x))
        return np.linalg.inv(np.array([x**0, x]) * weights @ np.array([x**0, x]).T)[0, 0]

    best = optimize.minimize(
        variance, [0.6, 0.6], method="Nelder-Mead", bounds=[(0, 1.2), (0.05, 0.95 - middle)], options={"xatol": 1e-7}
    )
    reply = design(BEST, distribution="exponential", truth={"volts": -3, "scale": 20000}, units=10_000)
    plan = getattr(reply.plans, name)
    assert [np.log(plan.samples[0].at["volts"] / 10), plan.samples[0].share] == pytest.approx(best.x, abs=1e-4)
    assert plan.standard_error == pytest.approx(np.sqrt(best.fun / 10_000), rel=1e-6)
    assert sum(sample.units for sample in plan.samples) == 10_000


@pytest.mark.parametrize(
    ("term", "coefficient", "x_of"),
    [
        ({"relationship": "eyring", "unit": "fahrenheit"}, 0.7, lambda level: 1 / (level + 459.67)),
        ({"relationship": "reciprocal"}, 600, lambda level: 1 / level),
        ({"relationship": "linear"}, -0.03, lambda level: level),
    ],
)
def test_the_compromise_is_evenly_spaced_in_x(term, coefficient, x_of):
    stated = {"terms": [term | {"stress": "volts"}], "use": [{"volts": 100}], "highest": {"volts": 250}}
    plan = design(BEST | stated, truth=VOLTS["truth"] | {"volts": coefficient}).plans.compromise
    low, middle, high = (sample.at["volts"] for sample in plan.samples)
    assert 100 < low < middle < high == 250
    assert x_of(middle) == pytest.approx((x_of(low) + x_of(high)) / 2)
    assert plan.samples[1].units == 8


def test_the_units_for_a_precision_are_the_fewest_that_reach_it():
    needed = np.ceil((Z / np.log(1.3)) ** 2 / -np.expm1(-0.5))
    assert design(ONE, precision=1.3).plans.optimum.units == needed
    assert design(ONE, precision=1.3, samples=[{"units": 10}]).plans.given.units_needed == needed
    for name in ("optimum", "compromise"):
        plan = getattr(design(BEST, units=None, precision=2).plans, name)
        assert plan.precision <= 2 < getattr(design(BEST, units=plan.units - 1).plans, name).precision


def test_with_everything_held_all_units_run_at_the_highest_stress():
    held = {"terms": [{"stress": "volts", "relationship": "power", "known": -3}], "known": {"shape": 2}}
    reply = design(BEST | held, truth={"scale": 20000}, replications=400)
    plan = reply.plans.optimum
    assert (reply.plans.compromise, [(each.at, each.units) for each in plan.samples]) == (None, [({"volts": 35}, 40)])
    assert plan.standard_error == pytest.approx(0.5 / np.sqrt(-40 * np.expm1(-((1000 * 3.5**3 / 20000) ** 2))))
    [steeper] = [off for off in plan.if_off if (off.parameter, off.value) == ("volts", -3.75)]
    assert steeper.standard_error is None
    assert steeper.simulation.median_ratio == pytest.approx(3.5**-0.75, rel=0.03)


def test_a_simulation_of_few_failures_has_the_binomial_chance_of_no_estimate():
    reply = design(ONE, units=3, replications=4000)
    plan = reply.plans.optimum
    assert plan.simulation.no_estimate == pytest.approx(np.exp(-1.5), abs=0.025)
    assert plan.simulation.open_bounds == plan.simulation.no_estimate
    assert {"may_give_no_estimate", "few_failures"} <= set(codes(reply))
    assert [off.value for off in plan.if_off] == pytest.approx([500, 2000])
    for off in plan.if_off:
        assert off.simulation.no_estimate == pytest.approx(np.exp(-1500 / off.value), abs=0.03)


def test_a_simulation_of_many_failures_meets_the_theory():
    plan = design(ONE, units=300, replications=2000).plans.optimum
    simulation, error = plan.simulation, 1 / np.sqrt(-300 * np.expm1(-0.5))
    assert simulation.standard_error == pytest.approx(error, rel=0.06)
    assert np.log([simulation.precision, simulation.bounds_precision]) == pytest.approx(Z * error, rel=0.08)
    assert simulation.coverage == pytest.approx(0.95, abs=0.02)


def test_a_simulation_agrees_with_a_study_of_the_plan():
    samples = [(15, 12), (35, 8)]
    simulation = design(VOLTS, samples=own(*samples), replications=300).plans.given.simulation
    planned = [{"at": {"volts": v}, "scheme": {"type": "type1", "n": n, "time": 1000}} for v, n in samples]
    case = {name: VOLTS[name] for name in ("distribution", "terms", "truth", "use")} | {"samples": planned}
    request = checked(StudyRequest.model_validate({"seed": 1, "replications": 1000, "cases": [case]}))
    result = STUDY.result(request, [[STUDY.run(chunk) for chunk in STUDY.chunks(request, [])]])
    assert simulation.no_estimate == pytest.approx(result["cases"][0]["methods"]["mle"]["failed"] / 1000, abs=0.09)
    assert simulation.no_estimate == pytest.approx(np.exp(-12 * (1000 * 1.5**3 / 20000) ** 2), abs=0.08)


def test_a_large_test_is_simulated_only_on_request():
    reply = design(BEST, units=10**7, replications=None)
    assert (reply.plans.optimum.simulation, codes(reply)) == (None, ["not_simulated"])
    with pytest.raises(LimitExceeded, match="fewer replications"):
        design(BEST, units=10**7, replications=1000)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"test_time": 1e5}, "test_at_use"),
        ({"use": [{"volts": 10, "oven": 50}]}, "unused_stress"),
        ({"highest": None, "samples": own((20, 5), (35, 5))}, "unused_option"),
        ({"highest": None, "samples": own((5, 20), (8, 20)), "test_time": 1e5}, "life_rises_with_stress"),
        (
            {"terms": [{"stress": "volts", "relationship": "arrhenius", "unit": "kelvin"}], "truth": COLD},
            "temperature_unit",
        ),
        ({"samples": own((15, 20), (30, 20))}, "may_see_no_failure"),
    ],
)
def test_a_doubtful_design_draws_a_warning(changes, code):
    assert code in codes(design(BEST, **changes))
    assert not codes(design(BEST))


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"highest": {"volts": 8}}, "/highest", "not above the 10 of use"),
        ({"highest": {"volts": 10}}, "/highest", "not above the 10 of use"),
        ({"highest": {"oven": 100}}, "/highest", "does not give volts"),
        ({"highest": None}, "/highest", "to find the best plans"),
        ({"use": [{"volts": -1}]}, "/use/0", "positive stress"),
        ({"use": []}, "/use", "at which the life is wanted"),
        ({"terms": []}, "/terms", "Stresses are given"),
        ({"terms": [*VOLTS["terms"], {"stress": "b", "relationship": "linear"}]}, "/highest", "one stress"),
        ({"truth": {"volts": 3, "shape": 2, "scale": 20000}}, "/truth", "sign"),
        ({"truth": {"volts": -3, "scale": 20000}}, "/truth", "lacks shape"),
        ({"known": {"shape": 3}}, "/truth", "another value"),
        ({"precision": 2}, "/precision", "to find the units"),
        ({"units": None}, "/units", "a plan of your own"),
        ({"units": 2}, "/units", "at least 3"),
        ({"distribution": "triangular"}, "/distribution", "Fisher"),
        ({"distribution": "normal", "truth": {"volts": -3, "location": 10, "scale": 50}}, "/truth", "positive life"),
    ],
)
def test_a_faulty_request_is_refused_with_its_cause(changes, pointer, cause):
    with pytest.raises(InvalidRequest, match=cause) as refusal:
        design(BEST, **changes)
    assert refusal.value.pointer == pointer


def test_a_plan_that_can_show_nothing_is_refused():
    with pytest.raises(NoEstimate, match="same volts"):
        design(VOLTS, samples=own((30, 5), (30, 5)))
    with pytest.raises(NoEstimate, match="almost no unit"):
        design(BEST, test_time=1e-30)


def test_python_takes_the_commands_shorthand():
    stated = {"terms": "volts:power", "truth": "volts=-3,shape=2,scale=20000", "use": "volts=10", "highest": "volts=35"}
    result = lifetest.design(**VOLTS | stated, samples=["20@volts=25", "20@volts=35"], replications=0)
    assert result.to_dict() == design(BEST, samples=own((25, 20), (35, 20))).model_dump(exclude_unset=True)


def test_the_report_opens_with_the_plan():
    page = report_of("design", ONE | {"units": 50, "replications": 0, "unit": "hours"})
    assert "Test 50 units, for 500 hours. The 95% bounds on B10" in page.text
    failures = -50 * np.expm1(-0.5)
    assert printed(page.row("Optimum")[:2]) == [50, failures]
    assert f"by a factor of {np.exp(Z / np.sqrt(failures)):.2f}." in page.text
