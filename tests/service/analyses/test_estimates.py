import json
import math

import pytest

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import ESTIMATES, EstimateRequest
from estimators.families import FAMILIES
from estimators.limits import DEFAULT_LIMITS
from service.api.offload.dispatch import SMALL_BODY_BYTES
from tests.support.probe import probed, problem

MAX_ROWS = 50_000


@pytest.fixture(scope="module")
def client():
    with probed(max_rows=MAX_ROWS) as client:
        yield client


@pytest.mark.parametrize("title", ESTIMATES)
def test_each_example_gets_the_librarys_answer(client, title):
    reply = client.post("/v1/estimates", json=ESTIMATES[title])
    expected = ESTIMATE.answer(EstimateRequest.model_validate(ESTIMATES[title]), DEFAULT_LIMITS)
    assert reply.json() == expected.model_dump(mode="json", exclude_unset=True)
    assert reply.json()["not_fitted"] == []


@pytest.mark.parametrize("failures", [5, 40_000])
def test_an_exponential_scale_is_the_time_on_test_per_failure(client, failures):
    times = list(range(1, failures + 1))
    request = {"distribution": "exponential", "data": {"failures": times, "right_censored": [9]}, "reliability_at": [2]}
    mle = client.post("/v1/estimates", json=request).json()["estimates"]["mle"]
    scale = (sum(times) + 9) / failures
    assert mle["parameters"]["scale"]["value"] == pytest.approx(scale, rel=1e-9)
    assert mle["reliability"][0]["value"] == pytest.approx(math.exp(-2 / scale), rel=1e-9)


@pytest.mark.parametrize(
    ("data", "code", "pointers"),
    [
        ({"failures": [3, "5"]}, "invalid_request", ["/data/failures/1"]),
        ({"failures": [3], "intervals": [{"lower": 8, "upper": 2}]}, "invalid_request", ["/data/intervals/0"]),
        ({"right_censored": [4, 8]}, "no_estimate", None),
    ],
)
def test_a_refusal_is_the_same_from_the_event_loop_and_from_the_pool(client, data, code, pointers):
    body = json.dumps({"distribution": "weibull", "data": data})
    small, large = (client.post("/v1/estimates", content=body.ljust(size)) for size in (0, SMALL_BODY_BYTES + 1))
    assert problem(small, 422, code) == problem(large, 422, code)
    if pointers:
        assert [error["pointer"] for error in small.json()["errors"]] == pointers


def test_the_limit_on_rows_is_the_one_that_was_set(client):
    reply = client.post("/v1/estimates", json={"distribution": "weibull", "data": {"failures": [1] * (MAX_ROWS + 1)}})
    assert "50,000 (max_rows)" in problem(reply, 422, "limit_exceeded")["detail"]


def test_json_is_read_whatever_its_content_type(client):
    """`curl -d` calls its body a form."""
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert client.post("/v1/estimates", content=json.dumps(ESTIMATES["Complete"]), headers=form).status_code == 200


def test_every_distribution_is_listed(client):
    assert [entry["name"] for entry in client.get("/v1/distributions").json()["distributions"]] == list(FAMILIES)
