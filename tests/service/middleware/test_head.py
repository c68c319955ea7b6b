import socket

import pytest

from tests.support.probe import probed
from tests.support.servers import RedisServer
from tests.support.stored_jobs import load
from worker.records import FORMAT


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture(scope="module")
def client(redis):
    with probed(redis_url=redis.url) as client:
        yield client


@pytest.fixture(scope="module")
def job(redis):
    return load(f"format-{FORMAT}-work", redis.client)["study"]["finished"]


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/page/main.js",
        "/docs",
        "/healthz",
        "/v1/distributions",
        "/v1/jobs",
        "/v1/jobs/{}",
        "/v1/jobs/{}/result.csv",
    ],
)
def test_head_has_the_headers_of_get(client, job, path):
    head, get = (client.request(method, path.format(job)) for method in ("HEAD", "GET"))
    assert head.status_code == 200
    assert head.headers["content-type"] == get.headers["content-type"]
    assert int(head.headers["content-length"]) == len(get.content)


def test_it_has_no_body_and_is_counted_as_itself(client):
    with socket.create_connection((client.base_url.host, client.base_url.port)) as connection:
        connection.sendall(b"HEAD /metrics HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n")
        with connection.makefile("rb") as reply:
            _, body = reply.read().split(b"\r\n\r\n", 1)
    assert body == b""
    assert 'lifetest_requests_total{method="HEAD",route="/metrics",status="200"} 1' in client.get("/metrics").text


def test_a_route_without_get_has_no_head(client):
    reply = client.head("/v1/estimates")
    assert (reply.status_code, reply.headers["allow"]) == (405, "POST")
