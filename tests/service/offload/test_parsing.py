import codecs
import json
import random
import tracemalloc

import pytest

from estimators.analyses.estimate.compute import checked_model
from estimators.analyses.estimate.schema import ESTIMATES, EstimateRequest
from estimators.analyses.regression.schema import MAX_TERMS, RegressionRequest
from estimators.errors import LifetestError
from estimators.limits import DEFAULT_LIMITS, Limits
from service.api.offload.parsing import parse
from service.errors.problems import Problem


def with_data(data):
    return f'{{"distribution": "weibull", "data": {data}}}'


def with_option(option):
    return with_data('{"failures": [1, 2]}, ' + option)


def refusal(body, limits=DEFAULT_LIMITS, then=lambda request: None):
    with pytest.raises((Problem, LifetestError)) as raised:
        then(parse(EstimateRequest, body if isinstance(body, bytes) else body.encode(), limits))
    return (raised.value if isinstance(raised.value, Problem) else Problem.of(raised.value)).document()


@pytest.mark.parametrize(
    ("data", "pointer", "words"),
    [
        ('{"failures": [1, NaN]}', "/failures/1", "data.failures[1] must be a finite number."),
        ('{"failures": [1e999]}', "/failures/0", "finite"),
        ('{"failures": [%s]}' % ("9" * 400), "/failures/0", "too large"),
        ('{"failures": [true]}', "/failures/0", "must be a number or an object, not true."),
        ('{"failures": ["3"]}', "/failures/0", 'not "3"'),
        ('{"failures": "3"}', "/failures", 'must be a list, not "3".'),
        ('{"failures": [{"count": 2}]}', "/failures/0/time", "is required"),
        ('{"failures": [{"time": 1, "count": -2}]}', "/failures/0/count", "at least 0, not -2."),
        ('{"failures": [{"time": 1, "count": 1e30}]}', "/failures/0/count", "too large"),
        ('{"failures": [{"time": 1, "cuont": 2}]}', "/failures/0/cuont", 'Did you mean "count"?'),
        ('{"rightcensored": [1]}', "/rightcensored", 'Did you mean "right_censored"?'),
        ('{"suspensions": [1]}', "/suspensions", "The fields here are: failures, right_censored,"),
        ('{"quantiles": [0.1]}', "/quantiles", "belongs beside data"),
        ('{"a/b~": 1}', "/a~1b~0", "not a known field"),
    ],
)
def test_a_fault_in_the_data_is_one_error_at_its_field(data, pointer, words):
    [error] = refusal(with_data(data)).errors
    assert error.pointer == "/data" + pointer
    assert words in error.detail


@pytest.mark.parametrize(
    ("option", "pointer", "words"),
    [
        ('"failures": [1]', "/failures", "belongs inside data"),
        ('"confidence": 95', "/confidence", "95% is 0.95"),
        ('"methods": ["mlee"]', "/methods/0", 'Did you mean "mle"?'),
        ('"methods": []', "/methods", "needs at least 1"),
        ('"known": {"shape": null}', "/known/shape", "must be a number, not null."),
        ('"scheme": "type1"', "/scheme", "must be an object"),
        ('"scheme": {"n": 3}', "/scheme/type", "is required"),
        ('"scheme": {"type": "typ1"}', "/scheme/type", 'Did you mean "type1"?'),
        ('"scheme": {"type": null}', "/scheme/type", "cannot be null. The choices are: complete,"),
        ('"scheme": {"type": "type1", "n": 3}', "/scheme/time", "is required"),
        ('"scheme": {"type": "type2", "n": 3, "type2": 1}', "/scheme/type2", "not a known field"),
        ('"scheme": {"type": "type2", "n": 3, "time": 1}', "/scheme/time", "The fields here are: type, n, r."),
        ('"scheme": {"type": "type2", "n": 2, "r": 3}', "/scheme", "r is 3, and may not exceed n"),
        ('"scheme": {"type": "progressive_type2", "removals": true}', "/scheme/removals", "a list or text"),
        ('"scheme": {"type": "progressive_type2", "removals": [1, -1]}', "/scheme/removals/1", "at least 0"),
    ],
)
def test_a_fault_in_an_option_is_one_error_at_its_field(option, pointer, words):
    [error] = refusal(with_option(option)).errors
    assert error.pointer == pointer
    assert words in error.detail


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b'{"a": 1,}', "trailing comma at line 1"),
        (b'{"distribution": "\\ud800"}', "not valid JSON"),
        (b'{"\xff": 1}', "not valid JSON"),
        (b"[" * 50_000, "nests"),
        (b"[" * 199 + b"]" * 199, "must be an object"),
        ("{}".encode("utf-16"), "UTF-16"),
        (with_data('{"failures": [1], "failures": [2]}'), '"failures" is given twice'),
        (with_data('{"failures": [{"time": 1, "t\\u0069me": 2}]}'), '"time" is given twice'),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_a_body_that_is_no_request_says_why(body, words):
    document = refusal(body)
    assert (document.status, document.code) == (422, "invalid_request")
    assert words in document.detail


def test_a_byte_order_mark_is_ignored():
    body = codecs.BOM_UTF8 + with_data('{"failures": [4]}').encode()
    assert parse(EstimateRequest, body, DEFAULT_LIMITS).data.failures == [4]


def test_a_misspelt_field_is_named_before_the_one_that_it_leaves_missing():
    document = refusal('{"distrbution": "weibull", "data": {}}')
    assert document.detail.endswith('Did you mean "distribution"? (1 more field is at fault.)')


@pytest.mark.parametrize(
    "faults",
    [
        {"distribution": "x" * 100_000},
        {"x" * 100_000: 1},
        {"known": {"x" * 100_000: "y" * 100_000}},
        {"scheme": {"type": ["x"] * 100_000}},
        {"data": {"failures": ["x"] * 100_000}},
        {f"field{number}": 1 for number in range(5_000)},
        {f"field{number}": 1 for number in range(50_000)},
    ],
)
def test_a_large_fault_gets_a_small_reply(faults):
    body = json.dumps({"distribution": "weibull", "data": {}} | faults)
    assert len(refusal(body).model_dump_json()) < 4000


@pytest.mark.parametrize("row", ["1", "{}", '{"time":1,"count":2}'])
def test_far_too_many_rows_are_refused_before_they_are_parsed(row):
    body = with_data('{"failures": [' + ",".join([row] * 300_000) + "]}").encode()
    tracemalloc.start()
    document = refusal(body, Limits(max_rows=1000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert document.code == "limit_exceeded"
    assert "max_rows" in document.detail
    assert peak < 100_000


def test_the_widest_rows_pass_at_the_limit():
    rows = [{"lower": 1, "upper": 2, "count": 1, "entry": 0}] * 120_000
    scheme = {"type": "progressive_type2", "removals": [0] * len(rows)}
    body = json.dumps({"distribution": "weibull", "data": {"intervals": rows}, "scheme": scheme}).encode()
    assert len(parse(EstimateRequest, body, Limits(max_rows=len(rows))).data) == len(rows)


def test_many_samples_may_each_have_a_level_for_every_term():
    stresses = [f"stress {number}" for number in range(MAX_TERMS)]
    terms = [{"stress": stress, "relationship": "linear"} for stress in stresses]
    samples = [{"at": dict.fromkeys(stresses, 1), "data": {"failures": [1]}}] * 10_000
    body = json.dumps({"distribution": "weibull", "terms": terms, "samples": samples}).encode()
    assert len(parse(RegressionRequest, body, DEFAULT_LIMITS).samples) == len(samples)


def test_a_junk_value_anywhere_is_refused_at_its_own_place():
    rng = random.Random(0)
    for _ in range(1000):
        request = json.loads(json.dumps(rng.choice(list(ESTIMATES.values()))))
        node, pointer = request, ""
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            pointer += f"/{key}"
            if not isinstance(node[key], dict | list) or rng.random() < 0.3:
                break
            node = node[key]
        node[key] = rng.choice([True, float("nan"), "\0", [[]], {"?": {}}, -1e300])
        errors = refusal(json.dumps(request), then=checked_model).errors  # which knows the names of parameters
        assert errors
        assert all(f"{error.pointer}/".startswith(f"{pointer}/") for error in errors), (request, errors)
