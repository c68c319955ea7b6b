import numpy as np
import pytest
from scipy import stats

from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.families import FAMILIES
from tests.support import sweep
from tests.support.estimating import mle_of, reply_to, values_of, warnings_of
from tests.support.independent import TRUTH, frozen, known_shape, likelihood_of
from tests.support.marks import first_quick


def lives(name, size, seed=1):
    return np.sort(frozen(name, TRUTH[name]).rvs(size, random_state=np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", first_quick(range(100), 20))
def test_random_requests_against_an_independent_optimiser(seed):
    assert sweep.faults(seed)[1] == []


@pytest.mark.parametrize("unit", [1e-9, 1e12])
@pytest.mark.parametrize("name", FAMILIES)
def test_a_change_of_unit_changes_nothing_else(name, unit):
    def figures(unit):
        times = lives(name, 10) * unit
        reply = reply_to(
            distribution=name,
            known=known_shape(name),
            scheme={"type": "progressive_type2", "removals": "2, 8*0, 3"},
            data={"failures": times.tolist()},
            reliability_at=[times[4]],
            quantiles=[0.1],
        )
        rows = [(estimate["quantiles"][0], estimate["reliability"][0]) for estimate in reply["estimates"].values()]
        return [(life[key] / unit, chance[key]) for life, chance in rows for key in ("value", "lower") if key in life]

    assert np.array(figures(unit)) == pytest.approx(np.array(figures(1)), rel=1e-6)


@pytest.mark.parametrize("name", FAMILIES)
def test_counts_stand_for_repeated_rows(name):
    times, counts = lives(name, 9).tolist(), [1, 3, 2, 1, 1, 4, 1, 2, 3]
    counted = [{"time": time, "count": count} for time, count in zip(times, counts, strict=True)]
    fits = [
        mle_of(distribution=name, known=known_shape(name), data={"failures": rows[:cut], "right_censored": rows[cut:]})
        for rows, cut in ((counted, 7), (np.repeat(times, counts).tolist(), 13))
    ]
    for parameter, row in fits[0]["parameters"].items():
        numbers = {key: value for key, value in row.items() if isinstance(value, float)}
        assert {key: fits[1]["parameters"][parameter][key] for key in numbers} == pytest.approx(numbers, rel=1e-6)


def test_closed_forms():
    data = {"failures": [3, 8, {"time": 20, "entry": 5}], "right_censored": [{"time": 30, "count": 2}]}
    assert values_of(mle_of(distribution="exponential", data=data))["scale"] == pytest.approx(86 / 3, rel=1e-12)
    times = lives("normal", 7)
    fitted = values_of(mle_of(distribution="normal", data={"failures": times.tolist()}))
    assert fitted == pytest.approx({"location": times.mean(), "scale": times.std()}, rel=1e-10)


def test_a_large_sample_with_a_free_shape():
    times = lives("gamma", 30_000)
    shape, _, scale = stats.gamma.fit(times, floc=0)
    fitted = values_of(mle_of(distribution="gamma", data={"failures": times.tolist()}))
    assert fitted == pytest.approx({"location": 0, "scale": scale, "shape": shape}, rel=1e-5)


@pytest.mark.parametrize(("size", "seen"), [(12, 12), (25, 18), (200, 170)])
def test_the_triangular_takes_its_highest_peak(size, seen):
    times = lives("triangular", size)
    data = {"failures": times[:seen].tolist(), "right_censored": [{"time": times[seen - 1], "count": size - seen}]}
    data = data if seen < size else {"failures": data["failures"]}
    scales = times[seen - 1] * (1 + np.geomspace(1e-3, 3, 300))
    height = likelihood_of("triangular", data)
    best = max(height({"scale": scales, "shape": mode / scales}).max() for mode in times[:seen])
    assert best - 1e-9 <= mle_of(distribution="triangular", data=data, interval="none")["log_likelihood"] < best + 0.01


def test_a_spread_about_a_known_life_needs_no_failure():
    data = {"right_censored": [9.0, 9.5, 9.7, 10.2]}
    fitted = mle_of(distribution="logistic", known={"location": 10}, data=data)
    heights = likelihood_of("logistic", data)({"location": 10, "scale": np.geomspace(0.01, 10, 4000)})
    assert fitted["log_likelihood"] == pytest.approx(heights.max(), abs=1e-6)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"data": {"right_censored": [4, 8]}}, "No unit failed.*shape in known"),
        ({"data": {"failures": [5, 5]}}, "one instant.*shape in known"),
        ({"data": {"left_censored": [4, 8]}}, "none was seen working"),
        ({"data": {"left_censored": [2, 3], "right_censored": [5, 6]}}, "no peak"),
        ({"data": {"failures": [100.1, 100.4, 101, 104, 119, 180, 420]}, "estimate": ["location"]}, "first failure"),
        ({"data": {"failures": [10, 85, 93, 96, 98, 99, 100]}, "estimate": ["location"]}, "no threshold"),
    ],
)
def test_no_estimate_says_why(fields, reason):
    with pytest.raises(NoEstimate, match=reason):
        mle_of(distribution="weibull", **fields)


def test_with_no_failure_the_exponential_is_not_told_to_hold_its_only_parameter():
    with pytest.raises(NoEstimate, match=r"grows\. These data still give a lower bound"):
        mle_of(distribution="exponential", data={"right_censored": [4, 8]}, interval="none")


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"known": {"beta": 2}}, "/known/beta"),
        ({"known": {"location": 1}, "estimate": ["location"]}, "/estimate/0"),
        ({"known": {"location": 4}}, "/data/failures/0"),
        ({"age": 5, "reliability_at": [6, 2]}, "/reliability_at/1"),
        ({"methods": ["mle", "amle3"]}, "/methods/1"),
        ({"interval": "conditional", "estimate": ["location"]}, "/interval"),
        ({"interval": "bootstrap", "resamples": 20}, "/resamples"),
    ],
)
def test_a_refusal_points_at_its_cause(fields, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        reply_to(distribution="weibull", data={"failures": [3, 5, 9]}, **fields)
    assert refusal.value.pointer == pointer


def test_an_estimate_that_overflows_is_none():
    with pytest.raises(NoEstimate, match="too large"):
        mle_of(distribution="weibull", data={"failures": [1e-90, 1], "right_censored": [{"time": 2, "count": 10**9}]})


def test_a_bootstrap_with_a_free_mode_and_no_exact_failure():
    data = {"intervals": [{"lower": start, "upper": start + 1, "count": 9 - start} for start in range(1, 6)]}
    scale = mle_of(distribution="triangular", data=data, interval="bootstrap", resamples=40)["parameters"]["scale"]
    assert scale["lower"] < scale["value"] < scale["upper"]


def test_too_much_work_is_refused():
    with pytest.raises(LimitExceeded, match="max_request_work"):
        mle_of(distribution="weibull", data={"failures": list(range(1, 9000))}, interval="bootstrap", resamples=10**6)


def test_warnings():
    heavy = {"failures": [100, 250, 400], "right_censored": [{"time": 500, "count": 1000}]}
    assert warnings_of(mle_of(distribution="weibull", data=heavy)) == {"few_failures", "extrapolation"}
    wide = {"failures": [1, 2, 3, 5, 80, 200]}
    assert warnings_of(mle_of(distribution="normal", data=wide, quantiles=[0.1])) == {"negative_life"}
    plain = {"failures": lives("weibull", 20).tolist()}
    assert warnings_of(mle_of(distribution="weibull", data=plain, quantiles=[0.1])) == set()
    assert warnings_of(mle_of(distribution="weibull", data=plain, reliability_at=[1000])) == {"extrapolation"}


def test_in_a_large_sample_the_amles_meet_the_mle():
    estimates = reply_to(distribution="weibull", data={"failures": lives("weibull", 100_000).tolist()})["estimates"]
    for method in ("amle1", "amle2"):
        assert values_of(estimates[method]) == pytest.approx(values_of(estimates["mle"]), rel=2e-4)


def test_an_amle_that_the_data_reject_warns():
    scheme = {"type": "multiply_type2", "n": 2000, "ranks": list(range(1, 2000, 2))}
    data = {"failures": lives("normal", 2000)[::2].tolist()}
    estimates = reply_to(distribution="normal", scheme=scheme, data=data, interval="none")["estimates"]
    assert [method for method, estimate in estimates.items() if "far_from_mle" in warnings_of(estimate)] == ["amle2"]
