"""Requests over HTTP, and jobs through the queue, against a real `lifetest serve`."""

import json
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, costs, data_of, faster, seconds_for, shown, timings
from benchmarks.peers import peer_seconds
from estimators.types import Json
from tests.support.servers import ROOT, Service, serving
from tests.support.studies import SIMULATIONS, study

JOB_ROUNDS = 5
AT_RISK = np.array([20.0, 19, 18, 17, 14, 13, 12, 11, 10, 6, 5, 4, 3, 2, 1])  # under the scheme of `study`


@contextmanager
def running_service(workers: int) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), workers=workers) as service:
        service.run_job(SIMULATIONS, study(1_000_000))  # to warm up
        yield service


def poster(service: Service, *requests: Json) -> Callable[[], None]:
    """A bare client on one connection, so that its own time hardly counts. It posts each request in turn."""
    connection = socket.create_connection(("127.0.0.1", service.port))
    head = b"POST /v1/estimates HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
    messages = [head % len(body) + body for body in (json.dumps(request).encode() for request in requests)]

    def post() -> None:
        for message in messages:
            connection.sendall(message)
            reply = connection.recv(65536)
            assert reply.startswith(b"HTTP/1.1 200"), reply
            while not _is_whole(reply):
                more = connection.recv(65536)
                assert more, "The service closed the connection."
                reply += more

    return post


def _is_whole(reply: bytes) -> bool:
    head, _, body = reply.partition(b"\r\n\r\n")
    length = head.partition(b"content-length: ")[2].partition(b"\r")[0]
    return bool(body) and len(body) >= int(length)


def _fit(units: int, **fields: object) -> Json:
    return {"distribution": "weibull", "data": data_of(units), "methods": ["mle"], "quantiles": [0.1]} | fields


def http() -> Iterator[Row]:
    scipy = peer_seconds("scipy", "weibull", 20)
    with running_service(workers=1) as service:
        for interval in ("none", "auto", "conditional", "likelihood"):
            ours = seconds_for(poster(service, _fit(20, interval=interval)))
            yield faster(f"a 20-unit fit over HTTP, interval {interval}", ours, "scipy, in process", scipy)


def load() -> Iterator[Row]:
    with running_service(workers=2) as service:
        large, done = json.dumps(_fit(10**6)).encode(), threading.Event()

        def keep_fitting() -> None:
            while not done.is_set():
                service.client.post("/v1/estimates", content=large).raise_for_status()

        small = poster(service, _fit(20))
        idle = np.percentile(timings(small, 10), 99)
        job = service.submit(SIMULATIONS, study(100_000_000))
        with ThreadPoolExecutor() as threads:
            fitter = threads.submit(keep_fitting)
            busy = np.percentile(timings(small, 10), 99)
            done.set()
            fitter.result()
        assert service.client.get(f"/v1/jobs/{job}").json()["status"] == "running"
    yield costs("p99 of small fits, beside a study and 1,000,000-unit fits", float(busy), "idle", float(idle))


def _job(service: Service, route: str, request: Json) -> tuple[float, float]:
    """The seconds from its submission to its result, and the most megabytes that a worker process held."""
    pool, start, held = service.pool(), time.perf_counter(), []

    def has_ended(job: Json) -> bool:
        held.append(max(process.memory_info().rss for process in pool))
        return job["status"] not in ("queued", "running")

    assert service.job_when(service.submit(route, request), has_ended)["status"] == "succeeded"
    return time.perf_counter() - start, max(held) / 2**20


def _quickest(service: Service, request: Json) -> float:
    return min(_job(service, SIMULATIONS, request)[0] for _ in range(JOB_ROUNDS))


def _seconds_to_draw(replications: int) -> float:
    """The samples of a study, with plain NumPy."""
    rng, start = np.random.default_rng(1), time.perf_counter()
    for _ in range(replications // 4000):
        np.cumsum(rng.standard_exponential((4000, len(AT_RISK))) / AT_RISK, axis=1) ** (1 / 1.9)
    return time.perf_counter() - start


def studies() -> Iterator[Row]:
    survreg, replications = peer_seconds("survreg.fit", "weibull", 20), 4_000_000
    with running_service(workers=1) as service:
        small_memory, memory = (_job(service, SIMULATIONS, study(size))[1] for size in (100_000, 10_000_000))
        one = _quickest(service, study(replications))
    draw = min(_seconds_to_draw(replications) for _ in range(JOB_ROUNDS)) / replications
    what = "a replication of a Weibull study (n = 20, m = 15), one worker"
    yield faster(what, one / replications, "survreg.fit", survreg)
    yield costs(what, one / replications, "NumPy's draw alone", draw)
    yield Row("that worker's memory, 10,000,000 replications", f"{memory:.0f} MB", f"100,000: {small_memory:.0f} MB")
    cases = [case for path in ROOT.glob("examples/studies/*-table-*") for case in json.loads(path.read_text())["cases"]]
    with running_service(workers=2) as service:
        two, papers = _quickest(service, study(replications)), _quickest(service, study(10_000, cases=cases))
    yield faster(f"{replications:,} such replications, two workers", two, "one worker", one)
    calls = survreg and survreg * 10_000 * len(cases)
    yield faster(f"the papers' {len(cases)} cases × 10,000, two workers", papers, "as many survreg.fit calls", calls)


def plans() -> Iterator[Row]:
    criterion = {"type": "quantile_variance", "probability": 0.1}
    plan = {"distribution": "weibull", "truth": {"scale": 1000, "shape": 2}, "criterion": criterion}
    with running_service(workers=2) as service:
        for what, n, m in (("all 50,388 schemes", 20, 8), ("a local search", 100, 30)):
            seconds, memory = _job(service, "/v1/plans", plan | {"n": n, "m": m})
            yield Row(f"a plan for n = {n}, m = {m}: {what}, and simulation", f"{shown(seconds)}, {memory:.0f} MB")
