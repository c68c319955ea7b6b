"""A real Celery worker, on jobs that misbehave."""

import json

import pytest

from tests.support.marks import first_quick
from tests.support.servers import wait_for
from tests.support.toy import LEASE_SECONDS, expected, submit, toy_worker
from worker.broker import QUEUE, celery_app, wake_workers
from worker.database import key


def ended(store, job_id):
    wait_for(lambda: store.summary("owner", job_id).finished_at)
    return store.read("owner", job_id)


@pytest.fixture
def worker(redis_server, tmp_path):
    with toy_worker(redis_server.url, tmp_path) as running:
        yield running


@pytest.mark.usefixtures("worker")
@pytest.mark.slow
def test_a_chunk_that_keeps_killing_its_worker_fails_its_job_and_no_other(store):
    poison, sound = submit(store, n=1, fault="die"), submit(store, n=20, seconds=0.05)
    error = ended(store, poison).summary.error
    assert error.code == "worker_lost"
    assert "memory" in error.detail
    assert json.loads(ended(store, sound).result) == expected(20)
    assert json.loads(ended(store, submit(store)).result) == expected(3)


@pytest.mark.slow
@pytest.mark.usefixtures("worker")
def test_a_chunk_may_outlast_its_lease(store):
    assert json.loads(ended(store, submit(store, n=1, seconds=3 * LEASE_SECONDS)).result) == expected(1)


def test_a_stopped_worker_finishes_its_chunk_and_signs_off(store, worker, redis_server):
    job_id = submit(store, n=1000, seconds=0.1)
    wait_for(lambda: store.summary("owner", job_id).progress)
    worker.process.terminate()
    assert worker.process.wait() == 0
    assert not redis_server.client.exists(key("leases"), key("workers"))


@pytest.mark.slow
def test_a_worker_outlives_a_full_redis(store, worker, redis_server):
    job_id = submit(store, n=30, seconds=0.1)
    wait_for(lambda: store.summary("owner", job_id).progress)
    redis_server.client.config_set("maxmemory", 1)
    worker.wait_until(lambda: "Could not wake" in worker.log.read_text() or store.summary("owner", job_id).finished_at)
    redis_server.client.config_set("maxmemory", 0)
    assert json.loads(ended(store, job_id).result) == expected(30)


def test_messages_are_json_and_do_not_pile_up(store, steps, database, redis_server):
    steps.reconcile("a/2")
    for _ in range(5):
        submit(store)
    with celery_app(redis_server.url) as app:
        for _ in range(3):
            wake_workers(app, database)
        assert app.conf.accept_content == ["json"]
    messages = redis_server.client.lrange(QUEUE, 0, -1)
    assert [json.loads(message)["content-type"] for message in messages] == ["application/json"] * 2


@pytest.mark.parametrize("stop", first_quick(["cancel", "delete"]))
def test_stopping_a_job_frees_its_processes_in_the_middle_of_a_chunk(store, worker, redis_server, stop):
    endless = submit(store, n=2, seconds=3600)
    wait_for(lambda: redis_server.client.zcard(key("leases")) == 2)
    processes = worker.family()
    getattr(store, stop)("owner", endless)
    wait_for(lambda: not redis_server.client.exists(key("leases")))
    assert json.loads(ended(store, submit(store)).result) == expected(3)
    assert worker.family() == processes
    assert "Traceback" not in worker.log.read_text()
