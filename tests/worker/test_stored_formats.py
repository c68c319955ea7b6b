"""Jobs as format 1 left them in Redis: one in each status, with an idempotency key and a lost lease."""

import json

import pytest

from estimators.jobs.study import StudyResult
from tests.support.stored_jobs import OWNER, load
from tests.support.toy import expected
from worker.kinds import KINDS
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
