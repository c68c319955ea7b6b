import itertools
import json
import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import special

from estimators.errors import InvalidRequest, LimitExceeded
from estimators.fitting.mle import maximise
from estimators.jobs.planning import PLANNING, PlanRequest, PlanResult, budget, checked
from estimators.jobs.planning.candidates import at_risk_of
from estimators.jobs.planning.problem import Problem
from estimators.jobs.planning.search import enumerated
from estimators.lifedata.schemes.progressive import ProgressiveType2
from estimators.limits import Limits
from tests.support.marks import first_quick

B10 = {"type": "quantile_variance", "probability": 0.1}
WEIBULL = {"distribution": "weibull", "truth": {"scale": 1000, "shape": 2}, "n": 12, "m": 5, "criterion": B10}
LOGNORMAL = {"distribution": "lognormal", "truth": {"mu": 6, "sigma": 0.5}}


def request_for(**changes):
    return PlanRequest(**WEIBULL | {"seed": 1, "replications": 0} | changes)


def through_json(value):
    return json.loads(json.dumps(value, allow_nan=False))


def planned(**changes):
    request, outcomes = through_json(checked(request_for(**changes))), []
    for _ in range(PLANNING.stages):
        outcomes.append(
            [through_json(PLANNING.run(chunk)) for chunk in through_json(PLANNING.chunks(request, outcomes))]
        )
    return PlanResult.model_validate(through_json(PLANNING.result(request, outcomes)))


def assessed(removals, **changes):
    problem = Problem.of(request_for(n=sum(removals) + len(removals), m=len(removals), **changes))
    return problem, problem.assess(at_risk_of(np.array(removals)[:, None]))


def test_every_scheme_has_one_number():
    schemes = np.hstack([enumerated(9, 4, 0, 20), enumerated(9, 4, 20, math.comb(8, 3))])
    assert sorted(map(tuple, schemes.T)) == sorted((9, *rest) for rest in itertools.combinations(range(8, 0, -1), 3))


@pytest.mark.parametrize("n", [2, 30, 1000])
def test_a_complete_sample_has_the_textbook_information(n):
    _, normal = assessed([0] * n, **LOGNORMAL, criterion={"type": "a_optimal"})
    _, extreme = assessed([0] * n, criterion={"type": "d_optimal"})
    assert normal.criterion[0] == pytest.approx(0.25 * 1.5 / n, rel=1e-9)
    assert extreme.criterion[0] == pytest.approx(0.5**4 * 6 / (np.pi * n) ** 2, rel=1e-9)


def test_the_exponential_has_its_closed_forms_at_any_size():
    removals = np.random.default_rng(1).multinomial(100, [0.01] * 100)
    _, scheme = assessed(removals.tolist(), distribution="exponential", truth={"scale": 7, "location": 2})
    assert scheme.duration[0] == pytest.approx(2 + 7 * np.sum(1 / at_risk_of(removals)), rel=1e-10)
    assert scheme.criterion[0] == pytest.approx((7 * np.log(0.9)) ** 2 / 100, rel=1e-10)


@pytest.mark.parametrize(
    "model",
    [
        {},
        LOGNORMAL,
        {"distribution": "frechet", "truth": {"scale": 10, "shape": 5}},
        {"distribution": "logistic", "truth": {"location": 100, "scale": 5}},
        {"distribution": "half_logistic", "truth": {"scale": 5}},
        {"distribution": "gamma", "truth": {"scale": 5}, "known": {"shape": 3}},
    ],
)
def test_the_information_predicts_the_simulated_variance_of_200_units(model):
    removals, rng = [40, *[0] * 48, 30, *[0] * 49, 30], np.random.default_rng(2)
    problem, scheme = assessed(removals, **model)
    sample = ProgressiveType2(type="progressive_type2", removals=removals).draw(problem.life, rng, 8000)
    family, fit = problem.life.family, maximise(problem.model, sample)
    b10 = family.time_at(fit.point, np.array([-np.log(0.9)]))
    assert np.var(np.log(b10) if family.log_time else b10) == pytest.approx(scheme.criterion[0], rel=0.05)
    assert sample.failures.latest().mean() == pytest.approx(scheme.duration[0], rel=0.005)


def test_a_heavy_tail_has_a_finite_duration_only_while_enough_units_stay():
    heavy = {"distribution": "loglogistic", "truth": {"scale": 1, "shape": 0.51}}
    power = 1 / 0.51
    expected = special.beta(4 + power, 2 - power) / special.beta(4, 2)
    assert assessed([0, 0, 0, 1], **heavy)[1].duration[0] == pytest.approx(expected, rel=1e-8)
    assert assessed([1, 0, 0, 0], **heavy)[1].duration[0] == np.inf
    assert planned(**heavy, max_expected_duration=100).plans[0].expected_duration <= 100
    assert "infinite_duration" in [warning.code for warning in planned(**heavy, m=12).warnings]


def test_an_exhaustive_search_finds_the_best_within_the_limit_however_it_is_cut(monkeypatch):
    every = Problem.of(request_for()).assess(enumerated(12, 5, 0, 330))
    monkeypatch.setattr(budget, "CHUNK_WORK", 1000)
    result = planned(max_expected_duration=1000)
    assert (result.search.method, result.search.schemes, result.search.evaluated) == ("exhaustive", 330, 330)
    assert [plan.criterion for plan in result.plans] == pytest.approx(
        np.sort(every.criterion[every.duration <= 1000])[:10]
    )
    assert result.baseline.removals == result.frontier[0].removals == [0, 0, 0, 0, 7]
    assert result.plans[0].efficiency == result.baseline.criterion / result.plans[0].criterion
    beaten = (every.criterion[:, None] > every.criterion) & (every.duration[:, None] > every.duration)
    assert [point.expected_duration for point in result.frontier] == pytest.approx(
        np.sort(every.duration[~beaten.any(axis=1)])
    )


@pytest.mark.parametrize(
    "model", first_quick([{"max_expected_duration": 900}, LOGNORMAL | {"max_expected_duration": 500}])
)
def test_the_local_search_finds_what_the_exhaustive_one_does(monkeypatch, model):
    exhaustive = planned(n=24, m=8, **model)
    monkeypatch.setattr(budget, "MAX_EXHAUSTIVE_WORK", 0)
    monkeypatch.setattr(budget, "MOST_TRIES", 1000)
    local = planned(n=24, m=8, **model)
    assert (local.search.method, local.warnings[0].code) == ("local", "local_search")
    assert [plan.removals for plan in local.plans[:3]] == [plan.removals for plan in exhaustive.plans[:3]]
    assert local == planned(n=24, m=8, **model)


def test_where_all_schemes_are_equally_precise_the_quickest_wins():
    result = planned(known={"shape": 2})
    assert result.plans[0].removals == result.baseline.removals
    assert "slight_gain" in [warning.code for warning in result.warnings]


def test_the_best_three_and_the_baseline_are_simulated():
    result = planned(distribution="exponential", truth={"scale": 10}, replications=4000)
    assert [plan.simulation is not None for plan in result.plans] == [True] * 3 + [False] * 7
    scale = result.baseline.simulation.parameters["scale"]
    assert scale.mse == pytest.approx(100 / 5, abs=3 * scale.mse_se)
    assert scale.mean_width == pytest.approx(100 * np.ptp(1 / special.chdtri(10, [0.025, 0.975])), rel=0.03)
    # The estimate is the same function of the same random numbers under every scheme.
    assert result.plans[2].simulation.parameters["scale"].mse == pytest.approx(scale.mse)
    header, rows = PLANNING.table(result.model_dump())
    baseline = dict(zip(header, list(rows)[-1], strict=True))
    assert (baseline["plan"], baseline["removals"], baseline["scale_mse"]) == ("baseline", "0 0 0 0 7", scale.mse)


@pytest.mark.parametrize(
    ("changes", "pointer", "reason"),
    [
        ({"max_expected_duration": 100}, "/max_expected_duration", "plain Type-II, is expected to last"),
        ({"distribution": "triangular", "truth": {"scale": 1, "shape": 0.5}}, "/distribution", "ends at its scale"),
        ({"distribution": "gamma"}, "/known", "shape is known"),
        ({"estimate": ["location"]}, "/estimate", "free threshold"),
        ({"known": {"scale": 1000, "shape": 2}}, "/known", "nothing to estimate"),
        ({"known": {"shape": 3}}, "/known/shape", "another value"),
        ({"truth": {"scale": 1}}, "/truth", "shape"),
        ({"truth": {"scale": 1, "shape": -1}}, "/truth/shape", "positive"),
        ({"truth": {"scale": 1, "shape": 1e-100}, "criterion": {"type": "d_optimal"}}, "/criterion", "range"),
        ({"m": 13}, "/m", "only n = 12"),
        ({"m": 1}, "/m", "two parameters"),
    ],
)
def test_a_plan_outside_the_theory_is_refused_with_the_reason(changes, pointer, reason):
    with pytest.raises(InvalidRequest, match=reason) as refusal:
        checked(request_for(**changes))
    assert refusal.value.pointer == pointer


def test_limits():
    with pytest.raises(LimitExceeded, match="1,000 units"):
        checked(request_for(n=10**9))
    with pytest.raises(LimitExceeded, match="max_job_work"):
        checked(request_for(replications=100_000), Limits(max_job_work=10**6))
    with pytest.raises(ValidationError, match="one replication"):
        request_for(replications=1)
