"""Jobs as format 1 left them in Redis: one in each status, with an idempotency key and a lost lease."""

import json

import pytest

from estimators.jobs.study import StudyResult
from tests.support.marks import first_quick
from tests.support.stored_jobs import OWNER, load
from tests.support.toy import expected
from worker.database import key
from worker.kinds import KINDS
from worker.records import FORMAT
from worker.runner import run_step
from worker.store import Idempotency


@pytest.fixture
def jobs(redis_server):
    """The ids by status."""
    return load("format-1", redis_server.client)


def test_they_are_listed_and_read(store, jobs):
    assert {job.status: job.id for job in store.page(OWNER, 10)[0]} == jobs
    assert store.summary(OWNER, jobs["failed"]).error.code == "no_estimate"
    result = json.loads(store.read(OWNER, jobs["succeeded"]).result)
    assert StudyResult.model_validate(result).cases[0].methods["mle"].used == 100
    assert len(list(KINDS["simulation"].table(result)[1])) == 2


def test_an_idempotency_key_still_holds(store, jobs):
    assert store.submit(OWNER, "simulation", b"{}", Idempotency("key", "body")).summary.id == jobs["succeeded"]


def test_the_unfinished_ones_finish(store, steps, jobs):
    assert steps.reconcile("a/1") == 1
    while step := steps.claim():
        run_step(steps, step)
    assert json.loads(store.read(OWNER, jobs["running"]).result) == expected(3)
    assert store.summary(OWNER, jobs["queued"]).status == "succeeded"


@pytest.mark.parametrize("name", first_quick(["study", "plan in its simulation"]))
@pytest.mark.parametrize("version", range(1, FORMAT))
def test_a_half_done_job_keeps_none_of_its_old_outcomes(store, steps, redis_server, name, version):
    """Its result is that of the same request, submitted afresh."""
    redis, old = redis_server.client, load(f"format-{version}-work", redis_server.client)[name]["half_done"]
    redis.delete(key("turns"))
    redis.zadd(key("turns"), {old: 0})
    kind, request = redis.hmget(key("job", old), "kind", "request")
    fresh = store.submit(OWNER, kind.decode(), request).summary.id
    while step := steps.claim():
        run_step(steps, step)
    assert store.summary(OWNER, old).status == "succeeded"
    assert store.read(OWNER, old).result == store.read(OWNER, fresh).result


def test_it_starts_again_only_once_no_older_worker_holds_a_step(steps, redis_server):
    redis, old = redis_server.client, load("format-1-work", redis_server.client)["study"]["half_done"]
    redis.delete(key("turns"))
    redis.zadd(key("turns"), {old: 0})
    redis.zadd(key("leases"), {f"{old}/0.1": float("inf")})
    assert steps.claim() is None
    redis.delete(key("leases"))
    step = steps.claim()
    assert (step.job_id, step.name, step.room) == (old, "0", 10**8)
    assert int(redis.hget(key("job", old), "format")) == FORMAT


def test_a_finished_study_keeps_its_columns(store, redis_server):
    finished = load("format-1-work", redis_server.client)["study"]["finished"]
    header, _ = KINDS["simulation"].table(json.loads(store.read(OWNER, finished).result))
    assert ",".join(header) == (
        "case,label,distribution,method,used,failed,quantity,at,truth,bias,bias_se,mse,mse_se,"
        "coverage,coverage_se,truth_below,truth_above,mean_width,unbounded"
    )
