"""Many groups of 20 units in one request over HTTP, with their tests, beside a fit or a request for each."""

import json
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.measuring import Row, costs, faster, life_test, megabytes_for, seconds_for
from benchmarks.peers import peer_seconds
from benchmarks.served import poster, running_service
from estimators.analyses.groups.schema import GroupsRequest
from estimators.limits import DEFAULT_LIMITS
from estimators.types import Json
from service.analyses.registry import ANALYSES
from service.analyses.work import reply_to_json
from service.api.offload.parsing import parse
from tests.support.servers import Service

UNITS, GROUPS, MOST_GROUPS = 20, 5000, 50_000
ALONE = 100  # of the groups, which stand for them all in a request each
OPTIONS = {"distribution": "weibull", "methods": ["mle"], "quantiles": [0.1]}


def data_of_groups(size: int) -> list[Json]:
    times, failed = life_test(size * UNITS)
    return [
        {"failures": own[chosen].tolist(), "right_censored": own[~chosen].tolist()}
        for own, chosen in zip(times.reshape(size, UNITS), failed.reshape(size, UNITS), strict=True)
    ]


def body_of(size: int, interval: str, **options: object) -> bytes:
    samples = [{"label": str(number), "data": data} for number, data in enumerate(data_of_groups(size))]
    return json.dumps(OPTIONS | options | {"interval": interval, "samples": samples}).encode()


def all_at_once(service: Service, size: int, interval: str, **options: object) -> Callable[[], object]:
    body = body_of(size, interval, **options)
    return lambda: service.client.post("/v1/groups", content=body, timeout=None).raise_for_status()


def one_at_a_time(service: Service) -> Callable[[], object]:
    return poster(service, *(OPTIONS | {"data": data} for data in data_of_groups(ALONE)))


def answer(body: bytes) -> bytes:
    [entry] = [entry for entry in ANALYSES if entry.command == "groups"]
    return reply_to_json(entry, "json", parse(GroupsRequest, body, DEFAULT_LIMITS), DEFAULT_LIMITS)


def groups() -> Iterator[Row]:
    what = f"each of {GROUPS:,} groups of {UNITS} units over HTTP"
    with running_service(workers=1) as service:
        bare, bounded = (seconds_for(all_at_once(service, GROUPS, interval)) / GROUPS for interval in ("none", "auto"))
        plain = seconds_for(all_at_once(service, GROUPS, "none", test_resamples=0)) / GROUPS
        survreg = peer_seconds("survreg.fit", "weibull", UNITS)
        yield faster(f"{what}, no bounds", bare, "survreg.fit", survreg)
        yield faster(f"{what}, no bounds, and tests by the χ² limit", plain, "survreg.fit", survreg)
        yield faster(f"{what}, default bounds", bounded, "a request each", seconds_for(one_at_a_time(service)) / ALONE)
        most = seconds_for(all_at_once(service, MOST_GROUPS, "none")) / MOST_GROUPS
        yield costs(f"each of {MOST_GROUPS:,} such groups, no bounds", most, f"of {GROUPS:,}", bare)
    few, many = (megabytes_for(partial(answer, body_of(size, "none"))) for size in (GROUPS, MOST_GROUPS))
    yield Row(
        f"memory for {MOST_GROUPS:,} such groups",
        f"{many:.0f} MB",
        f"{GROUPS:,}: {few:.0f} MB",
        f"{many / few:.3g}× the memory",
    )
