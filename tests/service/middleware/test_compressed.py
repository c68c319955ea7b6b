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
        (PACKED, {"Content-Encoding": "br"}, "Send it plain, or with gzip"),
    ],
    ids=["cut", "checksum", "tail", "members", "empty", "no header", "brotli"],
)
def test_a_fault_is_named(client, body, headers, cause):
    assert (
        cause in problem(client.post("/v1/estimates", content=body, headers=headers), 422, "invalid_request")["detail"]
    )
