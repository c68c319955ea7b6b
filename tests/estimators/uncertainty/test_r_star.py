import numpy as np
import pytest
from scipy import stats

from estimators.errors import InvalidRequest
from estimators.uncertainty.bounds import direct, profile
from tests.support.estimating import bounds_of, mle_of, values_of, warnings_of
from tests.support.independent import frozen
from tests.support.independent_r_star import Definition
from tests.support.marks import first_quick

FAILURES = [20, 45, 70, 85, 100]
STRAY = {"failures": FAILURES, "right_censored": [32, {"time": 100, "count": 15}]}
TYPE_1 = {"failures": FAILURES, "right_censored": [30, {"time": 130, "count": 9}]}
INSPECTED = {
    "left_censored": [{"time": 25, "count": 2}],
    "intervals": [{"lower": 25, "upper": 50, "count": 3}, {"lower": 50, "upper": 75, "count": 4}],
    "right_censored": [{"time": 75, "count": 5}],
}
LATE = {
    "failures": [{"time": time, "entry": time / 3 * (time % 2)} for time in (20, 45, 52, 61, 70, 85, 100)],
    "right_censored": [{"time": 110, "entry": 40, "count": 3}, 60],
}


@pytest.mark.parametrize(
    ("name", "data", "ending"),
    first_quick(
        [
            ("weibull", STRAY, "failure_terminated"),
            ("gamma", STRAY, "failure_terminated"),
            ("weibull", TYPE_1, "time_terminated"),
            ("frechet", INSPECTED, "time_terminated"),
            ("weibull", LATE, "time_terminated"),
        ]
    ),
)
def test_default_bounds_lie_where_r_star_is_the_normal_deviate(name, data, ending):
    fit = mle_of(distribution=name, data=data, quantiles=[0.1], reliability_at=[60])
    assert (fit["interval"]["method"], fit["interval"]["correction"]) == ("likelihood", "r_star")
    definition = Definition(name, data, values_of(fit))

    def law(log_shape):
        return frozen(name, {"location": 0, "scale": 1, "shape": np.exp(log_shape)})

    centre = definition.estimate
    held = [lambda x, end=end: np.array([centre[0] + x, np.log(end)]) for end in bounds_of(fit["parameters"]["shape"])]
    points = [(end, 0.1) for end in bounds_of(fit["quantiles"][0])]
    for time, fraction in points + [(60, 1 - end) for end in bounds_of(fit["reliability"][0])]:
        held.append(lambda x, time=time, fraction=fraction: np.array([np.log(time / law(x).ppf(fraction)), x]))
    if name == "weibull":
        held += [lambda x, end=end: np.array([np.log(end / law(x).mean()), x]) for end in bounds_of(fit["mean"])]
    phi = getattr(definition, ending)()
    assert [definition.size(phi, theta_of) for theta_of in held] == pytest.approx([1.95996] * len(held), abs=2e-3)


@pytest.mark.parametrize(
    "suspensions",
    [
        [1, {"time": 100, "count": 15}],
        [{"time": 100.001, "count": 15}],
        [{"time": 100, "count": 15}, {"time": 0, "count": 100}],
    ],
)
def test_a_trifle_leaves_the_bounds_of_a_type_2_test_about_as_they_were(suspensions):
    request = {"distribution": "weibull", "quantiles": [0.1]}
    exact = mle_of(**request, data={"failures": FAILURES}, scheme={"type": "type2", "n": 20})
    fit = mle_of(**request, data={"failures": FAILURES, "right_censored": suspensions})
    assert exact["interval"]["exact"]
    assert exact["quantiles"][0]["lower"] == pytest.approx(8.75, rel=0.01)
    # r* is an approximation, and there are just five failures. The plain ratio's lower bound is twice as high.
    assert bounds_of(fit["quantiles"][0]) == pytest.approx(bounds_of(exact["quantiles"][0]), rel=0.1)


@pytest.mark.parametrize("interval", ["auto", "likelihood"])
def test_late_entry_can_leave_the_shape_and_the_life_open(interval):
    # As the shape goes to 0 the model becomes a Pareto's from 10, whose best fit lies inside the 95% region.
    times = np.array([12.0, 16, 25])
    fit = mle_of(
        distribution="weibull", data={"failures": [{"time": t, "entry": 10} for t in times]}, interval=interval
    )
    pareto = stats.pareto(3 / np.log(times / 10).sum(), scale=10).logpdf(times).sum()
    assert 2 * (fit["log_likelihood"] - pareto) < stats.chi2.ppf(0.95, 1)
    assert (fit["parameters"]["shape"]["lower"], fit["parameters"]["scale"]["lower"]) == (None, None)
    assert "open_bound" in warnings_of(fit)


@pytest.mark.parametrize(
    ("scheme", "survivors"),
    [
        ({"type": "type1", "n": 20, "time": 130}, [{"time": 130, "count": 15}]),
        ({"type": "hybrid_type1", "n": 20, "r": 5, "time": 130}, [{"time": 100, "count": 15}]),
        ({"type": "progressive_type1", "n": 20, "times": [50, 130], "removals": [6]}, [50] * 6 + [130] * 9),
    ],
)
@pytest.mark.parametrize("name", ["weibull", "exponential", "gamma"])
def test_a_scheme_and_its_plain_data_get_the_same_bounds(name, scheme, survivors):
    request = {"distribution": name, "quantiles": [0.1]}
    named = mle_of(**request, data={"failures": FAILURES}, scheme=scheme)
    plain = mle_of(**request, data={"failures": FAILURES, "right_censored": survivors})
    assert named["interval"]["method"] == plain["interval"]["method"]
    assert bounds_of(named["quantiles"][0]) == pytest.approx(bounds_of(plain["quantiles"][0]), rel=1e-5)


def test_where_r_star_is_undefined_the_bounds_are_the_plain_ratios_and_say_so():
    request = {"distribution": "weibull", "data": {"failures": [50], "right_censored": [{"time": 100, "count": 9}]}}
    fit, plain = mle_of(**request), mle_of(**request, interval="likelihood")
    assert "correction" not in fit["interval"]
    assert "uncorrected_bound" in warnings_of(fit)
    assert bounds_of(fit["parameters"]["shape"]) == pytest.approx(bounds_of(plain["parameters"]["shape"]), rel=1e-3)


@pytest.mark.parametrize("model", [{"distribution": "triangular"}, {"estimate": ["location"]}])
def test_r_star_is_refused_where_its_theory_fails(model):
    with pytest.raises(InvalidRequest, match="Use auto"):
        mle_of(**{"distribution": "weibull"} | model, data=TYPE_1, interval="corrected_likelihood")


@pytest.mark.parametrize("name", first_quick(["weibull", "lognormal", "gamma", "logistic"], 4))
@pytest.mark.parametrize("data", [STRAY, TYPE_1, INSPECTED])
def test_the_short_way_and_the_safeguarded_search_agree(name, data, monkeypatch):
    def every_bound():
        fit = mle_of(distribution=name, data=data, quantiles=[0.01, 0.5], hazard_at=[60], reliability_at=[60])
        rows = [*fit["quantiles"], *fit["hazard"], *fit["reliability"], fit["mean"]]
        return [end for row in rows for end in bounds_of(row)]

    by_either = every_bound()
    monkeypatch.setattr(direct, "MAX_STEPS", 0)
    assert by_either == pytest.approx(every_bound(), rel=3e-3)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
@pytest.mark.parametrize("data", [STRAY, TYPE_1])
def test_a_wide_bound_is_as_exact_as_the_safeguarded_search_run_to_its_end(name, data, monkeypatch):
    def every_bound():
        fit = mle_of(distribution=name, data=data, quantiles=[0.001, 0.1, 0.9])
        return [end for row in [*fit["quantiles"], fit["mean"]] for end in bounds_of(row)]

    as_given = every_bound()
    monkeypatch.setattr(direct, "MAX_STEPS", 0)
    monkeypatch.setattr(profile, "LAST_SHORTFALL", 1e-6)
    monkeypatch.setattr(profile, "LAST_GAIN", 1e-10)
    assert as_given == pytest.approx(every_bound(), rel=2e-4)
