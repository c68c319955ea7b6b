"""The store and its steps, against a real Redis. The test itself plays the worker."""

import json
import resource
import sys
from datetime import timedelta

import pytest

from estimators.errors import InvalidRequest
from tests.support.servers import wait_for
from tests.support.toy import expected, submit
from worker.database import key
from worker.errors import NoSuchJob, StoreDown, StoreFull, TooManyJobs, Unavailable
from worker.kinds import KINDS
from worker.presence import sign_off
from worker.records import FORMAT
from worker.runner import run_step
from worker.steps import MAX_LOSSES, Steps
from worker.store import Idempotency, JobStore

MONTH = timedelta(days=30)


def work_off(steps):
    while step := steps.claim():
        run_step(steps, step)


def result(store, job_id):
    return json.loads(store.read("owner", job_id).result)


@pytest.mark.parametrize("n", [0, 1, 12])
def test_a_job_goes_through_its_stages_and_keeps_the_order_of_chunks(store, steps, n, monkeypatch):
    monkeypatch.setattr("worker.steps.READ_BATCH", 5)
    job_id = submit(store, n=n)
    assert store.summary("owner", job_id).status == "queued"
    work_off(steps)
    assert result(store, job_id) == expected(n)


def test_progress_never_falls_and_is_one_only_at_the_end(store, steps):
    job_id = submit(store)
    seen = []
    while step := steps.claim():
        seen.append(store.summary("owner", job_id).progress)
        run_step(steps, step)
    assert seen == sorted(seen)
    assert 0 == seen[0] < seen[-1] < store.summary("owner", job_id).progress == 1


def test_chunks_may_be_committed_in_any_order_and_count_once(store, steps):
    job_id = submit(store)
    run_step(steps, steps.claim())
    for step in reversed([steps.claim() for _ in range(3)]):
        run_step(steps, step)
        assert not steps.commit(step, "outcome", '{"value": -1}')
    work_off(steps)
    assert result(store, job_id) == expected(3)


def test_a_small_job_does_not_wait_for_a_huge_one(store, steps):
    huge = submit(store, n=1000)
    run_step(steps, steps.claim())
    small = submit(store, n=1)
    for _ in range(10):  # the small job has five steps, and gets at least every other turn
        run_step(steps, steps.claim())
    assert store.summary("owner", small).status == "succeeded"
    assert 0 < store.summary("owner", huge).progress < 0.01


def test_a_step_is_offered_again_only_when_its_lease_has_run_out(store, steps, database):
    submit(store)
    held = steps.claim()
    assert steps.reconcile("a/1") == 0
    assert steps.claim() is None
    Steps(database, lease_seconds=0).renew(held)
    assert steps.reconcile("a/1") == 1
    assert steps.claim() == held


def test_a_step_that_is_lost_again_and_again_fails_its_job(store, database):
    job_id, steps = submit(store), Steps(database, lease_seconds=0)
    for _ in range(MAX_LOSSES):
        assert steps.claim()
        steps.reconcile("a/1")
    assert store.summary("owner", job_id).error.code == "worker_lost"
    assert steps.claim() is None


@pytest.mark.parametrize(("fault", "code"), [("refuse", "no_estimate"), ("raise", "internal_error")])
def test_an_exception_fails_the_job_with_a_reason_that_is_fit_to_show(store, steps, fault, code):
    job_id = submit(store, fault=fault)
    work_off(steps)
    job = store.summary("owner", job_id)
    assert (job.status, job.error.code) == ("failed", code)
    assert "secret" not in job.error.detail


def test_a_cancelled_job_stays_cancelled_and_a_finished_one_finished(store, steps):
    finished = submit(store)
    work_off(steps)
    running = submit(store)
    in_flight = steps.claim()
    assert store.cancel("owner", running).summary.status == "cancelled"
    run_step(steps, in_flight)
    assert steps.claim() is None
    assert store.summary("owner", running).status == "cancelled"
    assert store.cancel("owner", finished).summary.status == "succeeded"


def test_deleting_a_running_job_leaves_nothing(store, steps, redis_server):
    job_id = submit(store, idempotency=Idempotency("key", "body"))
    run_step(steps, steps.claim())
    in_flight = steps.claim()
    store.delete("owner", job_id)
    run_step(steps, in_flight)
    assert redis_server.client.keys() == []


def test_an_ended_job_expires_with_all_its_keys_and_a_waiting_one_never(database, steps, redis_server):
    store = JobStore(database, timedelta(milliseconds=50), max_waiting=10, max_job_bytes=10**6)
    job_id = submit(store, idempotency=Idempotency("key", "body"))
    assert redis_server.client.ttl(key("job", job_id)) == -1
    work_off(steps)
    wait_for(lambda: steps.reconcile("a/1") == 0 and redis_server.client.keys() == [key("workers").encode()])
    with pytest.raises(NoSuchJob):
        store.read("owner", job_id)


def test_pages_list_each_job_once_and_the_newest_first_while_jobs_come_and_go(store):
    ids = [submit(store) for _ in range(7)]
    first, cursor = store.page("owner", 3)
    store.delete("owner", first[-1].id)
    submit(store)
    second, cursor = store.page("owner", 3, cursor)
    third, cursor = store.page("owner", 3, cursor)
    assert [job.id for job in first + second + third] == ids[::-1]
    assert cursor is None


def test_to_another_owner_a_job_does_not_exist(store):
    job_id = submit(store)
    for action in (store.read, store.cancel, store.delete):
        with pytest.raises(NoSuchJob):
            action("other", job_id)
    assert store.page("other", 10) == ([], None)
    assert store.summary("owner", job_id).status == "queued"


def test_an_idempotency_key_names_one_job_of_one_owner(store):
    once = Idempotency("key", "body")
    job_id = submit(store, idempotency=once)
    assert submit(store, idempotency=once) == job_id
    assert submit(store, owner="other", idempotency=once) != job_id
    with pytest.raises(InvalidRequest, match="different request"):
        submit(store, idempotency=Idempotency("key", "another body"))


def test_the_limit_on_waiting_jobs_refuses_new_ones_but_answers_a_repeat(database, steps):
    store, once = JobStore(database, MONTH, max_waiting=1, max_job_bytes=10**6), Idempotency("key", "body")
    job_id = submit(store, idempotency=once)
    with pytest.raises(TooManyJobs, match="max_waiting_jobs"):
        submit(store)
    assert submit(store, idempotency=once) == job_id
    work_off(steps)
    assert submit(store) != job_id


def test_a_job_that_outgrows_its_room_fails(database, steps):
    store = JobStore(database, MONTH, max_waiting=10, max_job_bytes=1000)
    fitting, long_chunks, many_outcomes = submit(store), submit(store, padding="x" * 400), submit(store, n=35)
    work_off(steps)
    assert result(store, fitting) == expected(3)
    for job_id in (long_chunks, many_outcomes):
        assert "max_job_mb" in store.summary("owner", job_id).error.detail


def test_a_nearly_full_redis_refuses_new_jobs_and_finishes_the_old(store, steps, redis_server):
    job_id = submit(store)
    redis_server.client.config_set("maxmemory", int(1.15 * redis_server.client.info("memory")["used_memory"]))
    with pytest.raises(StoreFull):
        submit(store)
    work_off(steps)
    assert result(store, job_id) == expected(3)


def test_jobs_can_be_read_and_deleted_in_a_redis_that_is_quite_full(store, steps, redis_server):
    job_id = submit(store)
    work_off(steps)
    redis_server.client.config_set("maxmemory", 1)
    assert result(store, job_id) == expected(3)
    store.delete("owner", job_id)
    assert store.page("owner", 10) == ([], None)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the file size of another process")
def test_a_full_disk_refuses_new_jobs_and_keeps_the_old(store, steps, redis_server):
    job_id = submit(store)
    work_off(steps)
    redis_server.process.rlimit(resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))
    for _ in range(2):  # the job that fills the disk, and the next
        with pytest.raises(StoreFull):
            submit(store, padding="x" * 200_000)
    assert result(store, job_id) == expected(3)
    redis_server.process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    wait_for(redis_server.client.ping)
    assert submit(store)


def test_a_redis_that_is_down_is_reported_as_such(store, redis_server):
    redis_server.kill()
    with pytest.raises(StoreDown):
        submit(store)


def test_the_store_is_ready_only_with_a_worker(store, steps, database):
    steps.reconcile("a/2")
    store.check_ready()
    sign_off(database, "a/2")
    with pytest.raises(Unavailable, match="No worker"):
        store.check_ready()


def test_a_job_of_a_newer_version_is_left_alone(store, steps, redis_server, monkeypatch):
    newer_format = submit(store)
    redis_server.client.hset(key("job", newer_format), "format", FORMAT + 1)
    assert steps.claim() is None
    with pytest.raises(Unavailable, match="newer version"):
        store.read("owner", newer_format)
    submit(store)
    monkeypatch.delitem(KINDS, "squares")
    assert steps.claim() is None
