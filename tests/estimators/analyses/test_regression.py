import numpy as np
import pytest
from scipy import optimize, stats

from estimators.analyses.regression.compute import ANALYSIS
from estimators.analyses.regression.schema import REGRESSIONS, RegressionRequest
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.limits import DEFAULT_LIMITS, Limits
from tests.support.independent_r_star import information, slopes
from tests.support.marks import first_quick
from tests.support.regression_sweep import design_of, likelihood_at, outcome

OVENS, SUPPLIERS, _ = REGRESSIONS.values()
LINEAR = [{"stress": "x", "relationship": "linear"}]


def reply_to(request, **changes):
    return ANALYSIS.answer(RegressionRequest.model_validate(request | changes))


def at_levels(distribution, data, terms=LINEAR):
    samples = [
        {"at": {"x": x}, "data": own if isinstance(own, dict) else {"failures": list(own)}} for x, own in data.items()
    ]
    return {"distribution": distribution, "terms": terms, "samples": samples}


def ends(row):
    return row.lower, row.value, row.upper


def codes(reply):
    return {warning.code for warning in reply.warnings}


X = np.repeat([1.0, 2, 3], 5)
Y = 50 - 6 * X + np.random.default_rng(1).normal(0, 2, 15)
COMPLETE = at_levels("normal", {x: Y[x == X].tolist() for x in (1, 2, 3)})


# Each distribution; a late-entry plateau; a mode at the end.
@pytest.mark.parametrize("seed", first_quick([*range(14, 28), 106, 352], 2))
def test_no_independent_optimiser_does_better(seed):
    assert outcome(seed) in ("fitted", "refused")


def test_complete_normal_data_give_least_squares_and_nearly_students_bounds():
    line, reply = stats.linregress(X, Y), reply_to(COMPLETE)
    slope, margin = reply.coefficients["x"], stats.t.ppf(0.975, 13) * line.stderr
    assert (reply.coefficients["intercept"].value, slope.value) == pytest.approx((line.intercept, line.slope))
    assert slope.standard_error == pytest.approx(line.stderr * np.sqrt(13 / 15), rel=1e-5)
    assert (slope.value - slope.lower, slope.upper - slope.value) == pytest.approx((margin, margin), rel=0.01)


def test_the_statistics_of_complete_normal_data_have_closed_forms():
    line, variances = stats.linregress(X, Y), Y.reshape(3, 5).var(axis=1)
    about_line, tests = np.var(Y - line.slope * X), reply_to(COMPLETE).tests
    assert tests.lack_of_fit.statistic == pytest.approx(15 * np.log(about_line / variances.mean()), abs=1e-6)
    assert tests.same_shape.statistic == pytest.approx(5 * np.log(variances.mean() / variances).sum(), abs=1e-6)
    assert (tests.lack_of_fit.degrees_of_freedom, tests.same_shape.degrees_of_freedom) == (1, 2)


def test_the_simulated_p_value_of_a_lack_of_fit_is_that_of_the_exact_f_test():
    data = {1: [43, 45.5, 44, 47], 2: [38, 41.5, 39.5, 42], 3: [31, 33, 34.5, 30.5]}
    test = reply_to(at_levels("normal", data)).tests.lack_of_fit
    exact = stats.f.sf(9 * np.expm1(test.statistic / 12), 1, 9)
    assert test.calibration == "simulation"
    assert test.p_value == pytest.approx(exact, abs=3 * np.sqrt(exact / test.resamples))
    assert stats.chi2.sf(test.statistic, 1) < exact - 3 * np.sqrt(exact / test.resamples)


def test_a_condition_that_should_have_had_failures_shows_a_lack_of_fit():
    data = {3: [80, 100, 130, 90], 2: [170, 210, 250, 190], 1: {"right_censored": [{"time": 1500, "count": 10}]}}
    assert "lack_of_fit" in codes(reply_to(at_levels("weibull", data)))
    data[1] = {"right_censored": [{"time": 100, "count": 10}]}
    assert reply_to(at_levels("weibull", data)).tests.lack_of_fit is None


def test_time_terminated_r_star_meets_its_definition():
    request, reply = OVENS, reply_to(OVENS, ended_by="time")
    x = design_of(request)[0][:, 0]
    rows = [
        (at, kind, row)
        for at, each in enumerate(request["samples"])
        for kind in each["data"]
        for row in each["data"][kind]
    ]
    own = np.array([at for at, _, _ in rows])
    failed = np.array([kind == "failures" for _, kind, _ in rows])
    time, count = np.array([(row["time"], row["count"]) if isinstance(row, dict) else (row, 1) for *_, row in rows]).T

    def by_row(theta):  # the energy, the life at the mean x, and the log of the shape
        law = np.exp(theta[2]), 0, np.exp(theta[1] + theta[0] * (x - x.mean())[own])
        return np.where(failed, stats.weibull_min.logpdf(time, *law), stats.weibull_min.logsf(time, *law))

    def height(theta):
        return count @ by_row(theta)

    def phi(theta):
        return (count * by_row(theta)) @ scores

    intercept, energy = reply.coefficients.values()
    best = np.array([energy.value, intercept.value + energy.value * x.mean(), np.log(reply.parameters["shape"].value)])
    scores = slopes(by_row, best)
    for bound in (energy.lower, energy.upper):
        held = np.append(bound, optimize.minimize(lambda rest: -height([bound, *rest]), best[1:]).x)  # noqa: B023
        root, jacobian = np.sqrt(2 * (height(best) - height(held))), slopes(phi, held)
        jacobian[:, 0] = phi(best) - phi(held)
        informations = np.linalg.det(information(height, best)) / np.linalg.det(information(height, held)[1:, 1:])
        u = abs(np.linalg.det(jacobian) / np.linalg.det(slopes(phi, best))) * np.sqrt(informations)
        assert root + np.log(u / root) / root == pytest.approx(stats.norm.ppf(0.975), abs=2e-3)


@pytest.mark.parametrize("known", [{"shape": 0.4}, {}])
def test_the_triangulars_bounds_lie_on_its_profile(known):
    rng = np.random.default_rng(3)
    data = {x: (np.exp(5 - x) * rng.triangular(0, 0.4, 1, 8)).tolist() for x in (1, 2, 3)}
    request = at_levels("triangular", data) | {"known": known}
    reply, likelihood = reply_to(request), likelihood_at(request)
    shapes = np.linspace(0.01, 0.99, 99) if not known else [known["shape"]]
    for slope in ends(reply.coefficients["x"])[::2]:
        least = max(np.log(max(times)) - slope * x for x, times in data.items())
        intercept, shape = (grid.ravel() for grid in np.meshgrid(least + np.geomspace(1e-3, 1, 300), shapes))
        height = likelihood([intercept + slope * x for x in data], {"shape": shape}).max()
        assert np.sqrt(2 * (reply.log_likelihood - height)) == pytest.approx(stats.norm.ppf(0.975), rel=0.01)


def test_no_unit_of_time_or_stress_is_special():
    def scaled(row):
        return row | {"time": row["time"] * 3.6e12} if isinstance(row, dict) else row * 3.6e12

    samples = [
        {
            "at": {"oven": each["at"]["oven"] * 1.8 + 32},
            "data": {kind: list(map(scaled, rows)) for kind, rows in each["data"].items()},
        }
        for each in OVENS["samples"]
    ]
    terms = [OVENS["terms"][0] | {"unit": "fahrenheit"}]
    plain, other = reply_to(OVENS), reply_to(OVENS, samples=samples, terms=terms, use=[{"oven": 122}])
    assert ends(other.coefficients["oven"]) == pytest.approx(ends(plain.coefficients["oven"]), rel=1e-5)
    assert np.divide(ends(other.use[0].quantiles[0]), 3.6e12) == pytest.approx(
        ends(plain.use[0].quantiles[0]), rel=1e-5
    )


def test_a_held_coefficient_moves_each_time_by_its_factor():
    reply = reply_to(OVENS, distribution="exponential", terms=[OVENS["terms"][0] | {"known": 0.7}])
    factors = np.exp(0.7 / 8.617333262e-5 * (1 / 323.15 - 1 / (np.array([85, 105, 125]) + 273.15)))
    assert [each.acceleration_factor.value for each in reply.samples] == pytest.approx(factors)
    assert reply.use[0].mean.value == pytest.approx(factors @ [33620, 11460, 3200] / 15)


SURVIVORS = {"right_censored": [{"time": 1000, "count": 5}]}
CATEGORY = [{"stress": "x", "relationship": "categorical"}]


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (at_levels("weibull", {1: SURVIVORS, 2: SURVIVORS, 3: [100, 200]}), "Hold the coefficient of x"),
        (at_levels("weibull", {"a": [100, 300], "b": [90, 200], "c": SURVIVORS}, CATEGORY), "effect of x=c"),
        (at_levels("weibull", {1: [100, 200]}), "Every sample has the same x"),
        (at_levels("weibull", {1: [200], 2: [100]}), "Give shape in known"),
        (at_levels("weibull", {1: SURVIVORS, 2: SURVIVORS}), "No unit failed"),
    ],
)
def test_no_estimate_names_the_cause(request_, words):
    with pytest.raises(NoEstimate, match=words):
        reply_to(request_)


def test_failures_at_a_middle_stress_alone_have_a_maximum():
    reply = reply_to(at_levels("weibull", {1: SURVIVORS, 2: [400, 900, 1300], 3: SURVIVORS}))
    assert reply.coefficients["x"].value == pytest.approx(0, abs=1e-6)  # by symmetry


def test_each_doubt_is_warned_of():
    assert codes(reply_to(OVENS)) == set()
    assert "extrapolation" in codes(reply_to(OVENS, use=[{"oven": -20}]))
    assert "life_rises_with_stress" in codes(reply_to(at_levels("weibull", {1: [10, 20, 30], 2: [100, 150, 300]})))
    unequal = {1: [990, 1000, 1005, 1010, 1020], 2: [3, 40, 100, 400, 1500]}
    assert "unequal_shapes" in codes(reply_to(at_levels("weibull", unequal)))


@pytest.mark.parametrize(
    ("name", "unit", "levels", "warned"),
    [
        ("Oven (°C)", "celsius", (85, 125), False),
        ("Oven (°C)", "fahrenheit", (85, 125), True),
        ("Oven [K]", "celsius", (358, 398), True),
        ("Oven", "kelvin", (85, 125), True),
        ("Oven", "kelvin", (358, 398), False),
        ("Bath (K)", "kelvin", (77, 120), False),
        ("Oven (chamber)", "fahrenheit", (185, 257), False),
    ],
)
def test_a_doubtful_unit_of_temperature_is_warned_of(name, unit, levels, warned):
    lives = ([100, 150, 300], [10, 20, 30])
    samples = [{"at": {name: at}, "data": {"failures": own}} for at, own in zip(levels, lives, strict=True)]
    terms = [{"stress": name, "relationship": "arrhenius", "unit": unit}]
    reply = reply_to({"distribution": "weibull", "terms": terms, "samples": samples, "interval": "none"})
    assert ("temperature_unit" in codes(reply)) == warned


def test_a_bad_sample_is_pointed_to():
    samples = [SUPPLIERS["samples"][0], SUPPLIERS["samples"][3] | {"scheme": {"type": "type2", "n": 6, "r": 2}}]
    with pytest.raises(InvalidRequest) as refusal:
        reply_to(SUPPLIERS, samples=samples)
    assert refusal.value.pointer == "/samples/1/scheme/r"


def test_limits():
    with pytest.raises(LimitExceeded, match="59 coefficients"):
        reply_to(at_levels("weibull", {f"lot {index}": [1, 2] for index in range(60)}, CATEGORY))
    for limits in (Limits(max_rows=10), Limits(max_request_work=1000)):
        with pytest.raises(LimitExceeded):
            ANALYSIS.answer(RegressionRequest.model_validate(OVENS), limits)


def test_the_life_at_a_condition_is_what_a_use_there_would_get():
    request = RegressionRequest.model_validate(REGRESSIONS["Three ovens, stopped at 3,000 hours"])
    [use] = ANALYSIS.answer(request).use
    regression = ANALYSIS.fit(request.model_copy(update={"use": []}), DEFAULT_LIMITS)
    life = regression.at({"oven": 50})
    curves = life.parameters() | {"B10": life.quantile([0.1])}
    for name, row in (use.parameters | {"B10": use.quantiles[0]}).items():
        if name in life.held:
            assert life.held[name] == row.value
        else:
            curve = curves.pop(name)
            assert [*curve.lower, *curve.value, *curve.upper] == pytest.approx([row.lower, row.value, row.upper])
    assert not curves
    assert [warning.code for warning in regression.warnings_at({"oven": -40})] == ["extrapolation"]
    with pytest.raises(InvalidRequest, match="does not give oven"):
        regression.at({"volts": 5})
