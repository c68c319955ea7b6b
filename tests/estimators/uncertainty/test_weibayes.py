import numpy as np
import pytest
from scipy import stats

from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.fitting.model import Model
from estimators.lifedata.sample import Rows, Sample
from estimators.uncertainty.bounds.weibayes import weibayes_links
from estimators.uncertainty.life_quantities import parameter_quantities
from estimators.uncertainty.quantities import QuantityStack
from tests.support.estimating import bounds_of, mle_of, run_study, values_of
from tests.support.independent import TRUTH, likelihood_of


@pytest.mark.parametrize(("name", "known", "shape"), [("weibull", {"shape": 1.7}, 1.7), ("exponential", {}, 1)])
def test_no_failures(name, known, shape):
    data = {"right_censored": [100, {"time": 300, "count": 4, "entry": 50}]}
    fit = mle_of(distribution=name, known=known, data=data, hazard_at=[10])
    scale = ((100**shape + 4 * (300**shape - 50**shape)) / -np.log(0.025)) ** (1 / shape)
    assert fit["interval"]["method"] == "weibayes"
    assert values_of(fit)["scale"] is None
    assert bounds_of(fit["parameters"]["scale"]) == (pytest.approx(scale, rel=1e-9), None)
    assert bounds_of(fit["hazard"][0]) == (None, pytest.approx(shape * 10 ** (shape - 1) / scale**shape))


@pytest.mark.parametrize(
    ("name", "known", "shape", "factor"),
    [("weibull", {"shape": 2.5}, 2.5, 1), ("exponential", {}, 1, 1), ("rayleigh", {}, 2, 0.5**0.5)],
)
@pytest.mark.parametrize("threshold", [0, 30])
def test_failures_take_chi_square(name, known, shape, factor, threshold):
    data = {"failures": [410, 1900], "right_censored": [10, {"time": 2000, "count": 28, "entry": 100}]}
    known = known | {"location": threshold}
    fit = mle_of(distribution=name, known=known, data=data, interval="weibayes", confidence=0.9, reliability_at=[900])
    total = np.maximum(np.array([410, 1900, 10, 2000, 100]) - threshold, 0) ** shape @ [1, 1, 1, 28, -28]
    scales = (2 * total / stats.chi2.ppf([0.95, 0.05], [6, 4])) ** (1 / shape)
    assert fit["interval"] == {"method": "weibayes", "confidence": 0.9, "sides": "two", "exact": False}
    assert bounds_of(fit["parameters"]["scale"]) == pytest.approx(factor * scales, rel=1e-10)
    assert bounds_of(fit["reliability"][0]) == pytest.approx(np.exp(-(((900 - threshold) / scales) ** shape)))


def test_a_batch_may_mix_tests_with_and_without_failures():
    failures = Rows(np.array([[5.0, 5, 2], [9, 9, 7]]), np.array([[0.0, 1, 1], [0, 0, 1]]))
    sample, model = Sample(failures, Rows(np.array([[10.0]]), np.array([[4.0, 3, 2]]))), Model.of("exponential")
    with np.errstate(all="ignore"):
        lower, upper = np.exp(weibayes_links(model, sample, QuantityStack(parameter_quantities(model)), 0.05))[:, 0]
    totals = np.array([40, 35, 29])
    assert lower == pytest.approx(2 * totals / stats.chi2.ppf(0.95, [2, 4, 6]))
    assert upper == pytest.approx(2 * totals / stats.chi2.ppf(0.05, [0, 2, 4]), nan_ok=True)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("interval", ["auto", "weibayes"])
def test_no_failures_have_the_tails_probability_at_the_bound(name, interval):
    life = next(p.name for p in FAMILIES[name].parameters if p.role == Model.of(name).life_role)
    known = {key: value for key, value in TRUTH[name].items() if key != life}
    data = {"right_censored": [20, {"time": 60, "count": 3, "entry": 15}, 90]}
    bound, upper = bounds_of(mle_of(distribution=name, known=known, data=data, interval=interval)["parameters"][life])
    assert np.exp(likelihood_of(name, data)(known | {life: bound})) == pytest.approx([0.025], rel=1e-8)
    assert upper is None


def test_a_brief_look_at_an_old_unit_sets_no_bound_where_the_hazard_levels_off():
    data = {"right_censored": [{"time": 101, "entry": 100}]}
    fit = mle_of(distribution="loglogistic", known={"shape": 2}, data=data)
    assert bounds_of(fit["parameters"]["scale"]) == (None, None)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"distribution": "weibull"}, "Give the shape in known"),
        ({"estimate": ["location"]}, "the one that sets the life"),
        ({"distribution": "lognormal", "known": {"sigma": 1}}, "need the exponential"),
        ({"data": {"failures": [4], "left_censored": [9]}}, "time was not seen"),
    ],
)
def test_refusals(fields, reason):
    with pytest.raises(InvalidRequest, match=reason):
        mle_of(**{"distribution": "exponential", "data": {"failures": [4, 9]}, "interval": "weibayes"} | fields)


def test_a_study_is_refused_before_it_runs():
    case = {"distribution": "exponential", "truth": {"scale": 1}, "interval": "weibayes"}
    with pytest.raises(InvalidRequest, match="time was not seen") as refusal:
        run_study([case | {"scheme": {"type": "multiply_type2", "n": 9, "ranks": [2, 5]}}], 10)
    assert refusal.value.pointer == "/cases/0/interval"
