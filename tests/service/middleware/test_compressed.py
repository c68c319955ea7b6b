import gzip
import json
import random

import pytest

from service.api.middleware.compressed import MOST_MEMBERS
from service.operations.settings import MEGABYTE
from tests.support.probe import probed, problem

GZIP = {"Content-Encoding": "gzip"}
ESTIMATE = json.dumps({"distribution": "exponential", "data": {"failures": [1, 2, 6]}}).encode()
PACKED = gzip.compress(ESTIMATE)


@pytest.fixture(scope="module")
def client():
    with probed(max_body_mb=1) as client:
        yield client


def mean_life(reply):
    return reply.raise_for_status().json()["estimates"]["mle"]["parameters"]["scale"]["value"]


@pytest.mark.parametrize(
    "body",
    [PACKED, [bytes([byte]) for byte in PACKED], gzip.compress(ESTIMATE[:9]) + gzip.compress(ESTIMATE[9:]), ESTIMATE],
    ids=["whole", "a byte at a time", "two members", "unpacked by a proxy"],
)
def test_a_request_may_be_compressed(client, body):
    assert mean_life(client.post("/v1/estimates", content=body, headers=GZIP)) == pytest.approx(3)


def test_so_may_a_file_of_many_pieces(client):
    times = random.Random(1).choices(range(1, 10**9), k=60_000)
    body = gzip.compress("\n".join(map(str, ["time", *times])).encode())
    reply = client.post("/v1/estimates/file?distribution=exponential", content=body, headers=GZIP)
    assert mean_life(reply) == pytest.approx(sum(times) / len(times), rel=1e-9)


def test_the_limit_holds_for_the_unpacked_size(client):
    at_limit, past_it = (gzip.compress(ESTIMATE.ljust(size)) for size in (MEGABYTE, MEGABYTE + 1))
    assert mean_life(client.post("/v1/estimates", content=at_limit, headers=GZIP)) == pytest.approx(3)
    problem(client.post("/v1/estimates", content=past_it, headers=GZIP), 413, "limit_exceeded")


@pytest.mark.parametrize(
    ("body", "headers", "cause"),
    [
        (PACKED[:-4], GZIP, "cut short"),
        (PACKED[:-8] + bytes(8), GZIP, "damaged"),
        (PACKED + b"more", GZIP, "damaged"),
        (gzip.compress(b"") * (MOST_MEMBERS + 1), GZIP, "members"),
        (b"", GZIP, "empty"),
        (PACKED, {}, "Content-Encoding: gzip"),
    ],
    ids=["cut", "checksum", "tail", "members", "empty", "no header"],
)
def test_a_fault_is_named(client, body, headers, cause):
    assert (
        cause in problem(client.post("/v1/estimates", content=body, headers=headers), 422, "invalid_request")["detail"]
    )


@pytest.mark.parametrize("coding", ["br", "zstd", "snappy", "gzip, br", "gzip, gzip"])
def test_another_encoding_is_refused_with_the_one_that_is_accepted(client, coding):
    reply = client.post("/v1/estimates", content=PACKED, headers={"Content-Encoding": coding})
    assert coding in problem(reply, 415, "invalid_request")["detail"]
    assert reply.headers["accept-encoding"] == "gzip"


@pytest.mark.parametrize(("coding", "body"), [("identity", ESTIMATE), ("UTF-8", ESTIMATE), ("identity, GZip", PACKED)])
def test_a_name_that_stands_for_no_encoding_is_passed_over(client, coding, body):
    reply = client.post("/v1/estimates", content=body, headers={"Content-Encoding": coding})
    assert mean_life(reply) == pytest.approx(3)
