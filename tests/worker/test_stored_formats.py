"""Jobs as each version of the format left them in Redis: one in each status. These files must never be edited."""

import json
from pathlib import Path

import pytest

from estimators.study import StudyResult
from tests.support.toy import expected
from worker.kinds import KINDS
from worker.records import FORMAT
from worker.runner import run_step
from worker.store import Idempotency

OWNER = "everyone"


@pytest.fixture(params=range(1, FORMAT + 1))
def jobs(request, redis_server):
    """Loads the keys, and returns the ids by status."""
    stored = json.loads((Path(__file__).parent / "stored" / f"format-{request.param}.json").read_text())
    redis = redis_server.client
    for key, content in stored["keys"].items():
        match content:
            case {"hash": fields}:
                redis.hset(key, mapping=fields)
            case {"list": items}:
                redis.rpush(key, *items)
            case {"zset": scores}:
                redis.zadd(key, scores)
            case {"string": value}:
                redis.set(key, value)
    return stored["jobs"]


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
