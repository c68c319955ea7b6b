"""The commands that docker-compose.yml runs, as separate processes on a separate Redis."""

import subprocess
from contextlib import ExitStack

import pytest

from tests.support.servers import LIFETEST, PATIENCE_SECONDS, Program, Service, is_alive
from tests.support.studies import MEDIUM, SIMULATIONS, SMALL

ESTIMATE = {"distribution": "exponential", "data": {"failures": [1, 2, 6]}}


@pytest.fixture
def api(tmp_path, redis_server):
    with Service(tmp_path, "api", redis_url=redis_server.url) as running:
        yield running


def worker(folder, redis_url, *flags):
    return Program([LIFETEST, "worker", "--workers", "1", *flags], folder / "worker.log", redis_url=redis_url)


def health(folder, redis_url):
    with worker(folder, redis_url, "--check") as check:
        return check.process.wait()


@pytest.mark.slow
def test_two_apis_and_two_workers_share_one_redis(api, redis_server, service, tmp_path):
    job_id = api.submit(SIMULATIONS, MEDIUM)
    assert "No worker" in api.client.get("/readyz").json()["detail"]
    assert health(tmp_path, redis_server.url) == 1
    with ExitStack() as stack:
        stack.enter_context(worker(tmp_path, redis_server.url))
        second = stack.enter_context(Service(tmp_path, "serve", redis_url=redis_server.url, workers=1))
        second.wait_until(lambda: "lifetest_worker_processes 2" in second.client.get("/metrics").text)
        assert second.finished(job_id)["result"] == service.run_job(SIMULATIONS, MEDIUM)["result"]
        assert health(tmp_path, redis_server.url) == 0
        assert not second.data_dir.exists()


@pytest.mark.slow
def test_a_worker_waits_for_redis_and_goes_on_after_its_loss(api, redis_server, tmp_path):
    redis_server.kill()
    with worker(tmp_path, redis_server.url) as running:
        for _ in range(2):
            running.wait_until(lambda: "Waiting for Redis" in running.log.read_text())
            redis_server.start()
            assert api.run_job(SIMULATIONS, SMALL)["status"] == "succeeded"
            running.log.write_text("")
            redis_server.kill()
        assert is_alive(running.process)


@pytest.mark.slow
def test_without_redis_job_routes_answer_503_and_estimates_work(api, redis_server):
    job = f"/v1/jobs/{api.submit(SIMULATIONS, SMALL)}"
    calls = [("POST", SIMULATIONS), ("POST", f"{job}/cancel"), ("DELETE", job)]
    calls += [("GET", path) for path in ("/readyz", "/v1/jobs", job, f"{job}/result.csv")]
    # Each call waits a while for a Redis that hangs, so that gets only one.
    for mishap, tried in ((redis_server.process.suspend, calls[:1]), (redis_server.kill, calls)):
        mishap()
        for method, path in tried:
            reply = api.client.request(method, path, json=SMALL)
            assert (reply.status_code, reply.json()["code"], reply.headers["Retry-After"]) == (503, "unavailable", "2")
        assert "lifetest_job_store_up 0" in api.client.get("/metrics").text
        estimate = api.client.post("/v1/estimates", json=ESTIMATE).json()
        assert estimate["estimates"]["mle"]["parameters"]["scale"]["value"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("arguments", "environment", "message"),
    [
        (["api"], {}, "Set LIFETEST_REDIS_URL"),
        (["worker"], {}, "Set LIFETEST_REDIS_URL"),
        (["serve", "--workers", "0"], {}, "--workers: Input should be greater than 0"),
        (["worker"], {"LIFETEST_REDIS_URL": "localhost:6379"}, "LIFETEST_REDIS_URL: must look like"),
        (["serve"], {"LIFETEST_REDIS_URL": "redis://:hunter2#hunter2@localhost"}, "write # as %23"),
    ],
)
def test_a_bad_setting_is_explained(arguments, environment, message):
    ended = subprocess.run(
        [LIFETEST, *arguments], env=environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert ended.returncode == 1
    assert message in ended.stderr
    assert "Traceback" not in ended.stderr
    assert "hunter2" not in ended.stderr
