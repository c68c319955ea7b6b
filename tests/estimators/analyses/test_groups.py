"""Each sample of a batch gets the answer that it would get alone."""

import json
from itertools import pairwise

import numpy as np
import pytest

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.groups.compute import ANALYSIS
from estimators.analyses.groups.schema import GroupsReply, GroupsRequest
from estimators.errors import InvalidRequest, LifetestError, LimitExceeded
from estimators.limits import DEFAULT_LIMITS, Limits


def untidy_samples(seed, copies=2):
    """Of every kind, several of each, in sizes and units of time that differ."""
    rng = np.random.default_rng(seed)
    for _ in range(copies):
        size, scale = int(rng.integers(4, 12)), 10 ** rng.uniform(-1, 5)
        t = np.sort(scale * rng.weibull(rng.uniform(1, 4), size)).tolist()
        counted = [{"time": time, "count": int(rng.integers(1, 9))} for time in t]
        spans = [{"lower": a, "upper": b, "count": int(rng.integers(1, 4))} for a, b in pairwise(t)]
        for data in (
            {"failures": t[::-1]},
            {"failures": counted},
            {"failures": t[:-1], "right_censored": [{"time": t[-1], "count": 5}, {"time": 1e9, "count": 0}]},
            {"failures": t, "right_censored": [{"time": t[-1], "count": 3}]},
            {"failures": t[::2], "right_censored": t[1::2]},
            {"failures": counted[:3], "right_censored": t[3:]},
            {"failures": t[:2], "right_censored": t[2:]},
            {"failures": t[-1:], "right_censored": t[:-1]},
            {"right_censored": t},
            {"left_censored": t[:1], "intervals": spans, "right_censored": t[-1:]},
            {"failures": [*t[:2], *({"time": time, "entry": t[0]} for time in t[2:])], "right_censored": t[-1:]},
            {"failures": [-1, *t]},
            {"intervals": [{"lower": 5, "upper": 2}]},
            {"failures": t, "unrecorded": 2},
            {"failures": [20, 30, 50], "right_censored": 80.5},
            {},
        ):
            yield {"data": data}
        for scheme in (
            {"type": "type2", "n": 20},
            {"type": "type2", "n": 2},
            {"type": "type1", "n": 15, "time": 1.2 * t[-1]},
            {"type": "progressive_type2", "removals": rng.integers(0, 3, size).tolist()},
            {"type": "multiply_type2", "n": 30, "ranks": list(range(2, 2 * size + 1, 2))},
        ):
            yield {"data": {"failures": t}, "scheme": scheme}


def grouped(samples, limits=None, **options):
    labelled = [{"label": f"lot {number}"} | sample for number, sample in enumerate(samples)]
    request = GroupsRequest.model_validate({"distribution": "weibull", "samples": labelled} | options)
    return ANALYSIS.answer(request, limits or Limits())


def alone(sample, options):
    try:
        reply = ESTIMATE.answer(EstimateRequest.model_validate({"distribution": "weibull"} | options | sample))
    except LifetestError as error:
        return {"error": {"code": error.code, "detail": error.detail}}
    return reply.model_dump(exclude_unset=True, exclude={"distribution"})


def flattened(value, path=""):
    if path.endswith("matrix"):  # a covariance of 0 is rounding on the scale of the variances
        return flattened((np.array(value) + np.sqrt(np.outer(np.diag(value), np.diag(value)))).tolist(), f"{path}+")
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, part in parts for name, leaf in flattened(part, f"{path}/{key}").items()}


def assert_as_alone(samples, options, tolerance=1e-5):
    for sample, own in zip(samples, grouped(samples, test_resamples=0, **options).samples, strict=True):
        got = own.model_dump(
            exclude_unset=True, exclude={"label": True, "weibayes": True, "error": {"pointer", "mentions"}}
        )
        if "error" in got:
            got.pop("sample", None)
        expected = {
            path: pytest.approx(leaf, rel=tolerance) if isinstance(leaf, float) else leaf
            for path, leaf in flattened(alone(sample, options)).items()
            if not path.startswith("/warnings")  # these repeat its methods' own
        }
        assert flattened(got) == expected, sample


@pytest.mark.parametrize(
    "options",
    [
        {"quantiles": [0.001, 0.1], "reliability_at": [50], "hazard_at": [50]},
        {"distribution": "normal", "quantiles": [0.01], "interval": "likelihood", "sides": "lower"},
        {"distribution": "lognormal", "interval": "wald", "quantiles": [0.5], "age": 0.01},
        {"distribution": "exponential", "quantiles": [0.1]},
        {"distribution": "exponential", "interval": "weibayes"},
        {"known": {"shape": 2, "scale": 100}, "reliability_at": [50]},
        {"methods": ["rrx", "mle_rba"], "quantiles": [0.1]},
        {"methods": ["amle1"]},
        {"interval": "bootstrap", "resamples": 39, "seed": 3, "methods": ["mle"]},
    ],
    ids=str,
)
def test_each_sample_gets_its_own_answer(options):
    assert_as_alone(list(untidy_samples(1)), options)


def test_a_free_shape_is_searched_for_each_sample():
    samples = list(untidy_samples(1))
    assert_as_alone(samples[:6] + samples[21:27], {"distribution": "gamma", "interval": "wald"}, tolerance=1e-4)


def test_the_vast_bounds_of_a_single_failure_agree_to_two_digits():
    lives = np.sort(np.random.default_rng(1).weibull(2, (6, 7))).tolist()
    samples = [{"data": {"failures": t[:1], "right_censored": t[1:]}} for t in lives]
    assert_as_alone(samples, {"quantiles": [0.1]}, tolerance=1e-2)


def test_large_samples_get_their_own_answers():
    lives = np.random.default_rng(2).weibull(2, (2, 2500))
    samples = [{"data": {"failures": own.tolist(), "right_censored": [2]}} for own in lives]
    samples += [{"data": {"failures": [{"time": 1, "count": n}, 2, 3], "right_censored": [4]}} for n in (2, 10**11)]
    assert_as_alone(samples, {"quantiles": [0.1]})


def test_an_error_points_at_its_sample():
    reply = grouped([{"data": {"failures": [1, 2, 4]}}, {"data": {"failures": [3, 0]}}, {"data": {"failures": [3, 9]}}])
    assert reply.samples[1].error.pointer == "/samples/1/data/failures/1"
    about_it = [warning.code for warning in reply.warnings if '"lot 1"' in warning.message]
    assert about_it == ["samples_not_fitted", "left_out_of_tests"]


def test_the_requests_scheme_serves_samples_without_one():
    data, scheme = {"failures": [1, 2, 4]}, {"type": "type2", "n": 7}
    reply = grouped([{"data": data}, {"data": data, "scheme": scheme | {"n": 5}}], scheme=scheme)
    assert [sample.sample.units for sample in reply.samples] == [7, 5]


@pytest.mark.parametrize(
    "options", [{"known": {"slope": 1}}, {"interval": "weibayes"}, {"methods": ["amle1_published"]}]
)
def test_a_mistake_in_the_options_refuses_the_request(options):
    with pytest.raises(InvalidRequest):
        grouped([{"data": {"failures": [1, 2, 4]}}, {"data": {"failures": [3], "right_censored": [4]}}], **options)


@pytest.mark.parametrize(
    ("data", "limits", "options", "cause"),
    [
        ({"failures": [1, 2, 4]}, Limits(max_rows=2000), {}, "3,000 rows"),
        ({"failures": [1, {"time": 2, "count": 900}]}, Limits(max_rows=5000), {}, "max_rows"),
        ({"failures": [1, 2, 4]}, Limits(max_request_work=10**5), {}, "fewer samples"),
        ({"failures": [1, 2, 4]}, Limits(), {"test_resamples": 10**6}, "fewer test_resamples"),
        ({"failures": [1, 2, 4]}, Limits(), {"reliability_at": [1] * 1000, "interval": "none"}, "quantities"),
    ],
)
def test_limits_are_on_all_samples_together(data, limits, options, cause):
    with pytest.raises(LimitExceeded, match=cause):
        grouped([{"data": data}] * 1000, limits, **options)


def test_many_small_bootstraps_count_as_much_work():
    with pytest.raises(LimitExceeded, match="max_request_work"):
        grouped(
            [{"data": {"failures": [1, 2, 3]}}] * 100,
            Limits(max_request_work=10**6),
            interval="bootstrap",
            resamples=39,
        )


def test_each_sample_has_a_fitted_model_or_its_error():
    stated = [
        {"failures": [1, 2, 6], "right_censored": [11]},
        {"failures": [-1]},
        {"failures": [3], "right_censored": [4]},
    ]
    samples = [{"label": str(number), "data": data} for number, data in enumerate(stated)]
    groups = ANALYSIS.fit(GroupsRequest(distribution="exponential", samples=samples), DEFAULT_LIMITS)
    for number, time_per_failure, rows in ((0, 20 / 3, 4), (2, 7, 2)):
        fitted = groups.fitted(number)
        assert fitted.mean().value == pytest.approx([time_per_failure])
        assert fitted.sample.rows == rows
    with pytest.raises(InvalidRequest) as refusal:
        groups.fitted(1)
    assert refusal.value.pointer == "/samples/1/data/failures/0"


@pytest.mark.parametrize(
    "options", [{"interval": "none", "methods": ["mle", "rrx"]}, {"age": 1, "reliability_at": [2], "hazard_at": [2]}]
)
def test_json_that_is_written_from_the_samples_fields_is_that_of_the_validated_reply(options):
    asked = {"distribution": "weibull", "known": {"location": 0}, "quantiles": [0.1], "test_resamples": 0}
    samples = [
        {"label": "whole", "data": {"failures": [3, 5, 9, 14]}},
        {"label": "tied", "data": {"failures": [{"time": 4, "count": 9}, 6, 8], "right_censored": [9]}},
        {"label": "unfailed", "data": {"right_censored": [7, 8]}},
        {"label": "refused", "data": {"failures": [-1]}},
    ]
    reply = ANALYSIS.answer(GroupsRequest(**asked | options, samples=samples))
    written = reply.model_dump_json(exclude_unset=True)
    validated = GroupsReply.model_validate_json(written).model_dump_json(exclude_unset=True)
    assert json.dumps(json.loads(written), sort_keys=True) == json.dumps(json.loads(validated), sort_keys=True)
    assert json.loads(written)["samples"] == [each.model_dump(exclude_unset=True) for each in reply.samples]
