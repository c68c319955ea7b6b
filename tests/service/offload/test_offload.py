import asyncio
import http.client
import os
import platform
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from estimators.analyses.estimate.schema import ESTIMATES
from service.api.jobs.kinds import JOB_KINDS
from service.api.offload.pool import TRIAL_SECONDS, Pool
from service.errors.problems import Problem
from service.operations.settings import MEGABYTE
from tests.support.probe import holders, probed, problem
from tests.support.servers import PATIENCE_SECONDS, ROOT, is_alive, kill, wait_for
from tests.support.stored_jobs import load
from worker.records import FORMAT

QUICK_FIT = ESTIMATES["Failures and suspensions"] | {"interval": "none"}


@pytest.fixture(scope="module")
def client():
    with probed(request_processes=2, max_waiting_requests=3, max_body_mb=1) as client:
        yield client


@pytest.fixture
def hold(client, tmp_path, monkeypatch):
    """Starts a request that stays in the pool until `tmp_path / "release"` exists, and returns its future."""
    monkeypatch.setattr("service.api.offload.pool.TRIAL_SECONDS", 0.05)
    with ThreadPoolExecutor(8) as threads:
        yield lambda size=0: threads.submit(client.post, "/v1/probe/hold", content=f"{tmp_path}\n".encode().ljust(size))
        (tmp_path / "release").touch()


def wait_for_heavy_requests(client, count):
    wait_for(lambda: f"lifetest_heavy_requests {count}.0" in client.get("/metrics").text)


def hang_ups(client):
    return [line for line in client.get("/metrics").text.splitlines() if 'status="499"' in line]


def test_heavy_work_runs_in_a_niced_process_that_is_used_again(client):
    first, second = (client.post("/v1/probe/measure", content=bytes(MEGABYTE)).json() for _ in range(2))
    assert first == second
    assert first["bytes"] == MEGABYTE
    assert first["pid"] != os.getpid()
    assert first["niceness"] == min(os.nice(0) + 10, 19)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other allocators have rules of their own")
def test_a_process_returns_to_about_its_idle_size(client):
    process = psutil.Process(client.post("/v1/probe/measure").json()["pid"])
    idle = process.memory_info().rss
    assert client.post("/v1/probe/litter").json() == process.pid
    assert wait_for(lambda: process.memory_info().rss < idle + 20 * MEGABYTE)


def test_the_api_releases_the_memory_of_a_large_body(client, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr("service.api.offload.dispatch.release_freed_memory", released.set)
    monkeypatch.setattr("service.api.offload.dispatch.IDLE_SECONDS", 0)
    client.post("/v1/probe/measure", content=bytes(MEGABYTE))
    assert released.wait(PATIENCE_SECONDS)


@pytest.mark.slow
def test_a_killed_process_fails_its_own_request_and_no_other(client, hold, tmp_path):
    doomed = hold()
    [victim] = holders(tmp_path)
    spared = hold()
    holders(tmp_path, 2)
    kill(psutil.Process(victim))
    problem(doomed.result(), 503, "interrupted")
    (tmp_path / "release").touch()
    assert spared.result().json() == "released"


def test_a_process_killed_while_idle_costs_no_request(client):
    pid = client.post("/v1/probe/measure").json()["pid"]
    kill(psutil.Process(pid))
    wait_for(lambda: not psutil.pid_exists(pid))
    assert client.post("/v1/probe/measure").json()["pid"] != pid


def test_work_stops_when_its_caller_hangs_up(client, tmp_path):
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port)
    connection.request("POST", "/v1/probe/hold", str(tmp_path))
    process = psutil.Process(*holders(tmp_path))
    connection.close()
    assert wait_for(lambda: not is_alive(process))
    wait_for_heavy_requests(client, 0)


@pytest.mark.slow
def test_work_that_ends_soon_after_its_caller_hangs_up_spares_its_process(client, tmp_path, monkeypatch):
    monkeypatch.setattr("service.api.offload.pool.GRACE_SECONDS", PATIENCE_SECONDS)
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port)
    connection.request("POST", "/v1/probe/hold", str(tmp_path))
    [pid] = holders(tmp_path)
    hung_up = hang_ups(client)
    connection.close()
    wait_for(lambda: hang_ups(client) != hung_up)
    (tmp_path / "release").touch()
    wait_for_heavy_requests(client, 0)
    assert client.post("/v1/probe/measure").json()["pid"] == pid


def test_work_stops_at_the_limit_on_time(tmp_path):
    with probed(max_request_seconds=0.2) as client:
        document = problem(client.post("/v1/probe/hold", content=str(tmp_path)), 422, "limit_exceeded")
    assert "max_request_seconds" in document["detail"]


def test_the_wait_for_a_process_counts_toward_the_limit_on_time():
    async def queue():
        pool = Pool(size=0, max_waiting=1, max_seconds=0.05)
        with pytest.raises(Problem, match="no process came free within max_request_seconds"):
            await pool.run(len, [bytes(MEGABYTE)])
        assert pool.requests == 0

    asyncio.run(queue())


@pytest.mark.slow
def test_a_job_does_not_wait_behind_fits(redis_server, tmp_path):
    settings = {"redis_url": redis_server.url, "request_processes": 1, "max_waiting_requests": 0}
    finished = load(f"format-{FORMAT}-work", redis_server.client)["study"]["finished"]
    with probed(**settings) as client, ThreadPoolExecutor(1) as thread:
        held = thread.submit(client.post, "/v1/probe/hold", content=str(tmp_path))
        holders(tmp_path)
        submitted = client.post("/v1/simulations", json=JOB_KINDS[0].example)
        results = [client.get(f"/v1/jobs/{finished}{form}").status_code for form in ("", "/result.csv", "/plot.svg")]
        (tmp_path / "release").touch()
        assert (submitted.status_code, results, held.result().status_code) == (202, [200] * 3, 200)


def test_small_files_and_plots_do_not_wait_behind_heavy_work(client, hold, tmp_path, monkeypatch):
    heavy = [hold() for _ in range(2)]
    holders(tmp_path, 2)
    monkeypatch.setattr("service.api.offload.pool.TRIAL_SECONDS", TRIAL_SECONDS)
    pumps = (ROOT / "examples/files/pumps.csv").read_bytes()
    for path in ("/v1/estimates/file", "/v1/plots/probability/file"):
        assert client.post(path, params={"distribution": "weibull"}, content=pumps).status_code == 200
    assert not any(request.done() for request in heavy)
    (tmp_path / "release").touch()
    assert [request.result().status_code for request in heavy] == [200] * 2


def test_a_small_request_with_much_work_waits_for_its_turn(client, hold, tmp_path, monkeypatch):
    slow = QUICK_FIT | {"distribution": "gamma", "interval": "bootstrap"}
    accepted = [hold() for _ in range(5)]
    wait_for_heavy_requests(client, 5)
    monkeypatch.setattr("service.api.offload.pool.TRIAL_SECONDS", 0.001)
    problem(client.post("/v1/estimates", json=slow), 503, "overloaded")
    (tmp_path / "release").touch()
    assert [request.result().status_code for request in accepted] == [200] * 5
    assert client.post("/v1/estimates", json=slow).status_code == 200


def test_an_upload_that_stalls_is_given_up():
    with probed(max_request_seconds=0.2) as client:
        connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port)
        connection.request("POST", "/v1/estimates", b"{", {"Content-Length": "100"})
        assert b"did not arrive" in connection.getresponse().read()
        connection.close()


def test_a_full_queue_sheds_heavy_work_and_still_answers_light_work(client, hold, tmp_path):
    accepted = [hold() for _ in range(5)]
    wait_for_heavy_requests(client, 5)
    for size in (10, MEGABYTE):
        shed = hold(size).result()
        assert "max_waiting_requests" in problem(shed, 503, "overloaded")["detail"]
        assert int(shed.headers["retry-after"]) > 0
    assert client.get("/healthz").status_code == 200
    assert client.post("/v1/probe/measure").status_code == 200
    assert client.post("/v1/estimates", json=QUICK_FIT).status_code == 200
    problem(client.post("/v1/estimates", json={}), 422, "invalid_request")
    (tmp_path / "release").touch()
    assert [request.result().status_code for request in accepted] == [200] * 5


def test_large_bodies_share_a_bounded_memory(client, hold, tmp_path):
    accepted = [hold(MEGABYTE) for _ in range(4)]
    wait_for_heavy_requests(client, 4)
    assert "max_body_mb" in problem(hold(MEGABYTE).result(), 503, "overloaded")["detail"]
    assert client.post("/v1/estimates", json=QUICK_FIT).status_code == 200
    (tmp_path / "release").touch()
    assert [request.result().status_code for request in accepted] == [200] * 4
    assert hold(MEGABYTE).result().status_code == 200


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_past_the_limit_is_refused(client, chunked):
    chunks = [bytes(MEGABYTE), b"1"]
    reply = client.post("/v1/estimates", content=iter(chunks) if chunked else b"".join(chunks))
    assert "1 MB (max_body_mb)" in problem(reply, 413, "limit_exceeded")["detail"]


def test_a_declared_length_is_refused_before_the_body_is_sent(client):
    with socket.create_connection((client.base_url.host, client.base_url.port)) as connection:
        connection.sendall(b"POST /v1/estimates HTTP/1.1\r\nHost: x\r\nContent-Length: 99999999999\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_client_that_sends_everything_before_it_reads_sees_the_refusal(client):
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port)
    connection.request("POST", "/v1/estimates", bytes(30 * MEGABYTE), {"Connection": "close"})
    with connection.getresponse() as reply:
        assert reply.status == 413
