import math

import pytest
from scipy import optimize, stats

from estimators.analyses.demonstration.compute import ANALYSIS
from estimators.analyses.demonstration.schema import DemonstrationRequest
from estimators.errors import InvalidRequest

TARGET = {"reliability": 0.9, "time": 100}
WEIBULL = {"distribution": "weibull", "known": {"shape": 2}, "target": TARGET, "confidence": 0.9}
MTBF = {"distribution": "exponential", "target": {"mean": 500}, "replacement": True, "allowed_failures": 2}
# Each has its known parameters, and SciPy's distribution as a function of the one that sets the life.
MODELS = [
    ("weibull", {"shape": 0.7}, lambda life: stats.weibull_min(0.7, scale=life)),
    ("weibull", {"shape": 3, "location": 40}, lambda life: stats.weibull_min(3, 40, life)),
    ("lognormal", {"sigma": 0.8}, lambda life: stats.lognorm(0.8, scale=life)),
    ("loglogistic", {"shape": 3}, lambda life: stats.fisk(3, scale=life)),
    ("gamma", {"shape": 2.5, "location": 10}, lambda life: stats.gamma(2.5, 10, life)),
    ("exponential", {"location": 20}, lambda life: stats.expon(20, life)),
    ("normal", {"scale": 30}, lambda life: stats.norm(life, 30)),
    ("triangular", {"shape": 0.4}, lambda life: stats.triang(0.4, scale=life)),
]


def plan(**request):
    return ANALYSIS.answer(DemonstrationRequest.model_validate(request))


def codes(reply):
    return [warning.code for warning in reply.warnings]


@pytest.mark.parametrize("target", [TARGET, {"mean": 100}], ids=["reliability", "mean"])
@pytest.mark.parametrize(("name", "known", "twin"), MODELS, ids=[model[0] for model in MODELS])
def test_plans_agree_with_scipys_binomial(name, known, twin, target):
    def chance(units, time, ratio=1.0):
        life_of = (lambda each: each.mean()) if "mean" in target else (lambda each: each.ppf(0.1))
        life = optimize.brentq(lambda life: life_of(twin(life)) - 100 * ratio, 1, 1e5, xtol=1e-9)
        return stats.binom.cdf(2, units, twin(life).cdf(time))

    request = {"distribution": name, "known": known, "target": target, "allowed_failures": 2}
    how_many = plan(**request, test_time=80, life_ratios=[1.2])
    assert chance(how_many.units, 80) <= 0.05 < chance(how_many.units - 1, 80)
    assert how_many.confidence == pytest.approx(1 - chance(how_many.units, 80))
    assert how_many.pass_probability[0].value == pytest.approx(chance(how_many.units, 80, 1.2))
    assert chance(20, plan(**request, units=20).test_time) == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("reliability", "confidence", "units"), [(0.9, 0.9, 22), (0.95, 0.95, 59), (0.99, 0.95, 299), (0.1, 0.99, 2)]
)
def test_the_familiar_success_runs(reliability, confidence, units):
    reply = plan(target={"reliability": reliability}, confidence=confidence)
    assert (reply.units, reply.test_time, reply.warnings) == (units, None, [])


def test_with_neither_size_the_test_runs_for_the_targets_time():
    assert (plan(**WEIBULL).units, plan(**WEIBULL).test_time) == (22, 100)


def test_a_given_plan_gets_its_confidence():
    reply = plan(**WEIBULL, units=3, test_time=250)
    assert reply.confidence == pytest.approx(1 - 0.9 ** (3 * 2.5**2))
    assert codes(reply) == ["confidence_not_reached", "extrapolation"]
    assert "shape is lower" in reply.warnings[1].message
    assert plan(**WEIBULL | {"known": {"shape": 1.5}}, units=3, test_time=250).confidence < reply.confidence


def test_with_replacement_the_total_time_is_chi_square():
    total = 500 * stats.chi2.ppf(0.95, 6) / 2
    alone, shared, rounded = plan(**MTBF), plan(**MTBF, units=2), plan(**MTBF, test_time=1000)
    assert (alone.units, alone.test_time, alone.total_time) == (None, None, pytest.approx(total))
    assert alone.pass_probability[1].value == pytest.approx(stats.poisson.cdf(2, total / 1000))
    assert shared.test_time == pytest.approx(total / 2)
    assert rounded.units == math.ceil(total / 1000)
    assert rounded.confidence == pytest.approx(stats.poisson.sf(2, rounded.units * 2))


def test_a_life_short_of_the_threshold_never_passes():
    reply = plan(**WEIBULL | {"known": {"shape": 2, "location": 60}}, life_ratios=[0.5])
    assert reply.pass_probability[0].value == 0


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (WEIBULL | {"known": {}}, "weibull's shape, so known must give"),
        (WEIBULL | {"known": {"shape": 2, "scale": 5}}, "target sets the weibull's scale"),
        (WEIBULL | {"target": {"reliability": 0.9}}, "needs its time"),
        (WEIBULL | {"target": {"mean": 5}}, "Give test_time"),
        (WEIBULL | {"units": 2, "allowed_failures": 2}, "even if every unit failed"),
        (WEIBULL | {"replacement": True}, "constant failure rate"),
        (WEIBULL | {"test_time": 1e-9}, "Test for longer"),
        (WEIBULL | {"known": {"shape": 2, "location": 50}, "test_time": 40}, "Test for longer"),
        (WEIBULL | {"known": {"shape": 2, "location": 100}}, "beyond the threshold"),
        (WEIBULL | {"known": {"shape": 1e-3}, "units": 1}, "too extreme"),
        ({"distribution": "loglogistic", "known": {"shape": 1}, "target": {"mean": 5}, "units": 5}, "no finite mean"),
        ({"distribution": "normal", "known": {"scale": 500}, "target": TARGET, "units": 500}, "before time 0"),
        ({"target": TARGET, "test_time": 150}, "needs a distribution"),
        ({"target": {"mean": 5}}, "needs a distribution"),
    ],
)
def test_refusals(request_, cause):
    with pytest.raises(InvalidRequest, match=cause):
        plan(**request_)
