"""Each scheme against a test run by hand on whole lives, which yields the plain data that the scheme stands for."""

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import stats

from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.methods import chosen_methods, fits
from estimators.fitting.model import Model, point_of
from estimators.fitting.rank_regression import Ranking
from estimators.lifedata.sample import stacked
from estimators.lifedata.schemes import Scheme
from tests.support.estimating import mle_of, reply_to, values_of
from tests.support.independent import likelihood_of
from tests.support.marks import first_quick

N, TRUTH = 14, {"location": 0, "scale": 1, "shape": 2}
REMOVALS = [2, 0, 3, 0, 1, 2]
STOPS = {
    "complete": ({}, lambda x: x[N]),
    "type1": ({"time": 0.9}, lambda x: 0.9),
    "type2": ({"r": 6}, lambda x: x[6]),
    "hybrid_type1": ({"r": 7, "time": 0.8}, lambda x: min(x[7], 0.8)),
    "hybrid_type2": ({"r": 7, "time": 0.8}, lambda x: max(x[7], 0.8)),
    "generalized_hybrid_type1": ({"k": 5, "r": 8, "time": 0.8}, lambda x: max(x[5], min(x[8], 0.8))),
    "generalized_hybrid_type2": ({"r": 7, "t1": 0.7, "t2": 0.9}, lambda x: min(max(x[7], 0.7), 0.9)),
    "generalized_doubly_hybrid": (
        {"l": 2, "r": 9, "t1": 0.35, "t2": 0.9, "t3": 1.1},
        lambda x: min(max(x[9], 0.9), 1.1),
    ),
}
SCHEMES = {name: {"type": name, "n": N} | fields for name, (fields, _) in STOPS.items()} | {
    "multiply_type2": {"type": "multiply_type2", "n": N, "ranks": "2~4 7 10~12"},
    "progressive_type2": {"type": "progressive_type2", "removals": REMOVALS},
    "progressive_hybrid": {"type": "progressive_hybrid", "removals": REMOVALS, "time": 0.9},
    "adaptive_progressive": {"type": "adaptive_progressive", "removals": REMOVALS, "time": 0.4},
    "progressive_type1": {"type": "progressive_type1", "n": N, "times": [0.4, 0.8, 1.2], "removals": [3, 4]},
    "progressive_interval": {"type": "progressive_interval", "n": N, "times": [0.4, 0.8, 1.2], "removals": [3, 2]},
    "generalized_progressive_hybrid": {
        "type": "generalized_progressive_hybrid",
        "removals": REMOVALS,
        "k": 4,
        "time": 0.65,
    },
    "progressive_first_failure": {"type": "progressive_first_failure", "removals": [1, 0, 2, 0], "group_size": 2},
}


def run_by_hand(name, rng):
    """The plain data of one test."""
    lives = rng.weibull(2, N).tolist()  # in random order, so the first are a random choice
    x = [None, *sorted(lives)]
    if name in STOPS:
        stop, start = STOPS[name][1](x), max(x[2], 0.35) if "doubly" in name else 0
        return {
            "failures": [life for life in x[1:] if start <= life <= stop],
            "right_censored": [stop for life in lives if life > stop],
            "left_censored": [start for life in lives if life < start],
        }
    if name == "multiply_type2":
        gaps = [{"lower": x[4], "upper": x[7], "count": 2}, {"lower": x[7], "upper": x[10], "count": 2}]
        failures = [*x[2:5], x[7], *x[10:13]]
        return {"failures": failures, "left_censored": [x[2]], "right_censored": [x[12]] * 2, "intervals": gaps}
    if name == "progressive_first_failure":
        return run_in_groups([lives[at : at + 2] for at in range(0, N, 2)])
    return run_inspected(lives) if name == "progressive_interval" else run_with_removals(name, lives)


def run_in_groups(groups):
    failures, suspended = [], []
    for removal in (1, 0, 2, 0):
        failures.append(min(groups.pop(groups.index(min(groups, key=min)))))
        suspended += [failures[-1]] * (1 + 2 * removal)
        del groups[:removal]
    return {"failures": failures, "right_censored": suspended}


def run_inspected(lives):
    intervals, suspended = [], []
    for start, end, removal in ((0, 0.4, 3), (0.4, 0.8, 2), (0.8, 1.2, N)):
        intervals.append({"lower": start, "upper": end, "count": sum(life <= end for life in lives)})
        lives = [life for life in lives if life > end]
        suspended += [end] * len(lives[:removal])
        del lives[:removal]
    return {
        "failures": [],
        "left_censored": [0.4] * intervals[0]["count"],
        "intervals": intervals[1:],
        "right_censored": suspended,
    }


def run_with_removals(name, lives):
    failures, suspended = [], []

    def remove(count, time):
        suspended.extend(time for _ in lives[:count])
        del lives[:count]

    def fail_next():
        failures.append(lives.pop(lives.index(min(lives))))

    if name == "progressive_type1":
        for time, count in ((0.4, 3), (0.8, 4), (1.2, N)):
            while lives and min(lives) <= time:
                fail_next()
            remove(count, time)
    for index, count in enumerate(REMOVALS if lives else ()):
        if name == "progressive_hybrid" and min(lives) > 0.9:
            remove(N, 0.9)
            break
        if name == "generalized_progressive_hybrid" and index >= 4 and min(lives) > 0.65:
            remove(N, max(0.65, failures[-1]))
            break
        fail_next()
        is_late = name == "adaptive_progressive" and failures[-1] > 0.4
        remove(N if index == len(REMOVALS) - 1 else 0 if is_late else count, failures[-1])
    return {"failures": failures, "right_censored": suspended}


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_is_the_plain_data_that_it_stands_for(name):
    rng = np.random.default_rng(1)
    for _ in range(12):
        plain = run_by_hand(name, rng)
        recorded = {"failures": plain["failures"]}
        recorded |= {kind: plain[kind] for kind in ("left_censored", "intervals") if "interval" in name}
        recorded |= {"unrecorded": len(plain["left_censored"])} if "doubly" in name else {}
        schemed = reply_to(distribution="weibull", data=recorded, scheme=SCHEMES[name], interval="none")
        unschemed = reply_to(distribution="weibull", data=plain, interval="none")
        assert schemed["sample"] == unschemed["sample"]
        heights = [reply["estimates"]["mle"]["log_likelihood"] for reply in (schemed, unschemed)]
        assert heights[0] == pytest.approx(heights[1], rel=1e-10)


@pytest.mark.parametrize("name", first_quick(SCHEMES, 4))
@np.errstate(all="ignore")
def test_draws_are_distributed_like_tests_run_by_hand(name):
    rng, family, probe = np.random.default_rng(2), FAMILIES["weibull"], {"location": 0, "scale": 2.5, "shape": 1.5}
    drawn = (
        TypeAdapter(Scheme).validate_python(SCHEMES[name]).draw(Life(family, point_of(family, TRUTH, "")), rng, 20_000)
    )
    assert (drawn.units() == N).all()
    by_hand = [likelihood_of("weibull", run_by_hand(name, rng))(probe)[0] for _ in range(400)]
    point = point_of(family, probe, "")._replace(threshold=np.zeros(20_000))
    assert stats.ks_2samp(log_likelihood(family, point, drawn), by_hand).pvalue > 0.001


def test_missing_ranks_between_equal_times_are_failures():
    scheme = {"type": "multiply_type2", "n": 6, "ranks": [1, 2, 5, 6]}
    tied = mle_of(distribution="weibull", scheme=scheme, data={"failures": [1, 4, 4, 9]})
    whole = mle_of(distribution="weibull", data={"failures": [1, 4, 4, 4, 4, 9]})
    assert tied["log_likelihood"] == pytest.approx(whole["log_likelihood"])


@pytest.mark.parametrize(
    ("scheme", "cause"),
    [
        ({"type": "progressive_type2", "removals": [0, 1]}, "removals has 2 entries but 3 failures were given"),
        ({"type": "type1", "n": 9, "time": 8}, "failure is given at 9, but this test stops at 8"),
        ({"type": "hybrid_type2", "n": 9, "r": 4, "time": 20}, "could not have stopped after only 3 failures"),
        ({"type": "progressive_type1", "n": 4, "times": [4, 10], "removals": [2]}, "only 1 were on test"),
        ({"type": "progressive_interval", "n": 9, "times": [4, 10], "removals": [2]}, "does not match"),
        ({"type": "generalized_progressive_hybrid", "removals": "5*1", "k": 4, "time": 9}, "waits for 4 failures"),
        ({"type": "generalized_progressive_hybrid", "removals": "5*1", "k": 2, "time": 0.5}, "this test stops by"),
        ({"type": "progressive_hybrid", "removals": "4*1", "time": 6}, "stops by 6"),
    ],
)
def test_data_that_a_scheme_could_not_have_produced(scheme, cause):
    with pytest.raises(InvalidRequest, match=cause):
        mle_of(distribution="weibull", scheme=scheme, data={"failures": [3, 5, 9]})


@pytest.mark.parametrize("name", SCHEMES)
@np.errstate(all="ignore")
def test_a_large_batch_gives_each_replication_the_answer_that_it_gets_alone(name):
    scheme, model = TypeAdapter(Scheme).validate_python(SCHEMES[name]), Model.of("weibull")
    drawn = scheme.draw(Life(model.family, point_of(model.family, TRUTH, "")), np.random.default_rng(3), 20_000)
    together = dict(fits(chosen_methods(None, model, scheme), model, drawn, Ranking()))
    for index in (0, 777, 19_999):
        own = drawn.take(np.array([index]))
        data = {"failures": own.failures.time[own.failures.count > 0].tolist()}
        if "interval" in name:  # each at the inspection that found it
            found = stacked([own.left, own.interval_upper])
            data = {"failures": np.repeat(found.time[:, 0], found.count[:, 0].astype(int)).tolist()}
        data |= {"unrecorded": int(own.left.total()[0])} if "doubly" in name else {}
        for method, alone in reply_to(distribution="weibull", scheme=SCHEMES[name], data=data)["estimates"].items():
            assert 1 / together[method].point.scale[index] == pytest.approx(values_of(alone)["shape"], rel=1e-8)


@pytest.mark.parametrize(
    ("scheme", "failures", "cause"),
    [
        ({"type": "type1", "n": 9, "time": -8}, [], "off the test at -8"),
        ({"type": "progressive_type1", "n": 9, "times": [-4, 8], "removals": [2]}, [1, 2], "off the test at -4"),
        ({"type": "multiply_type2", "n": 9, "ranks": [3, 5]}, [0, 4], "unrecorded failures by 0"),
    ],
)
def test_a_scheme_that_yields_units_before_life_begins(scheme, failures, cause):
    with pytest.raises(InvalidRequest, match=cause):
        mle_of(distribution="exponential", scheme=scheme, data={"failures": failures})
