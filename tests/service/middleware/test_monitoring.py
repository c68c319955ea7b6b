import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.probe import probed, problem
from tests.support.servers import wait_for


@pytest.fixture(scope="module")
def client():
    with probed() as client:
        yield client


@pytest.fixture
def logged(caplog):
    """The fields of the one line that a reply left in the log."""
    caplog.set_level(logging.INFO, "lifetest")

    def fields(reply):
        def lines():
            every = [record.fields for record in caplog.records if hasattr(record, "fields")]
            return [line for line in every if line["request_id"] == reply.headers["x-request-id"]]

        [line] = wait_for(lines)
        return line

    return fields


def metric(client, name, **labels):
    samples = [
        sample for family in text_string_to_metric_families(client.get("/metrics").text) for sample in family.samples
    ]
    return sum(sample.value for sample in samples if sample.name == name and sample.labels == labels)


def test_a_request_leaves_one_line_with_nothing_of_the_callers(client, logged):
    line = logged(client.post("/v1/probe/measure?inline=true&secret=1", content="secret"))
    assert line.keys() == {"request_id", "method", "route", "status", "ms"}
    assert (line["method"], line["route"], line["status"]) == ("POST", "/v1/probe/{work}", 200)


@pytest.mark.parametrize(("offered", "kept"), [("trace-42", True), ('a "b"', False), ("x" * 65, False)])
def test_a_plain_request_id_is_kept(client, offered, kept):
    assert (client.get("/healthz", headers={"X-Request-ID": offered}).headers["x-request-id"] == offered) is kept


@pytest.mark.parametrize("inline", [True, False])
def test_a_bug_is_logged_with_its_place_but_not_the_data(client, logged, inline):
    reply = client.post("/v1/probe/fail", params={"inline": inline}, content="secret")
    assert reply.headers["x-request-id"] in problem(reply, 500, "internal_error")["detail"]
    trace = logged(reply)["trace"]
    assert "in fail" in trace
    assert trace.endswith("ZeroDivisionError")
    assert "secret" not in trace + reply.text


def test_requests_are_counted_and_timed_by_route(client):
    for _ in range(3):
        client.get("/v1/probe/owner")
    labels = {"method": "GET", "route": "/v1/probe/owner"}
    assert metric(client, "lifetest_requests_total", **labels, status="200") == 3
    assert metric(client, "lifetest_request_seconds_count", **labels) == 3


def test_unknown_paths_share_one_label(client):
    for path in ("/one", "/two"):
        problem(client.get(path), 404, "not_found")
    assert metric(client, "lifetest_requests_total", method="GET", route="other", status="404") == 2


@pytest.mark.parametrize(
    ("path", "allowed"),
    [("/healthz", "GET, HEAD"), ("/v1/jobs/1", "DELETE, GET, HEAD"), ("/static-offline-docs/favicon.png", "GET, HEAD")],
)
def test_a_wrong_method_is_a_problem_that_names_the_right_ones(client, path, allowed):
    reply = client.put(path)
    problem(reply, 405, "method_not_allowed")
    assert reply.headers["allow"] == allowed


def test_a_bad_query_parameter_is_a_problem_that_names_it(client):
    document = problem(client.get("/v1/jobs?limit=many"), 422, "invalid_request")
    [error] = document["errors"]
    assert (error["pointer"], error["detail"]) == ("/limit", 'limit must be a whole number, not "many".')
