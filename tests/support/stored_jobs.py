"""Jobs as a release left them in Redis, kept as fixtures that are never edited.

After raising `FORMAT`, pin the new one with `python -m tests.support.stored_jobs`.
"""

import json
import tempfile
from datetime import timedelta
from pathlib import Path

from estimators.jobs import planning, study
from tests.support.servers import PATIENCE_SECONDS, ROOT, RedisServer
from worker.database import Database, key
from worker.records import FORMAT
from worker.runner import run_step
from worker.steps import Steps
from worker.store import JobStore

FOLDER = ROOT / "tests" / "worker" / "stored"
OWNER = "everyone"

_CASE = {"distribution": "weibull", "truth": {"scale": 2, "shape": 3}, "reliability_at": [1, 2], "quantiles": [0.1]}
# With enough failures that each MSE has a standard error: the test compares runs on different random numbers.
_STUDY = {
    "seed": 1,
    "replications": 80_000,
    "cases": [
        _CASE | {"label": "AMLEs", "scheme": {"type": "progressive_type2", "removals": "2, 6*0, 3"}},
        _CASE | {"scheme": {"type": "type1", "n": 30, "time": 2.2}, "methods": ["mle"], "interval": "wald"},
    ],
}
_PLAN = {
    "distribution": "weibull",
    "truth": {"scale": 1000, "shape": 2},
    "n": 8,
    "m": 4,
    "criterion": {"type": "quantile_variance", "probability": 0.1},
    "max_expected_duration": 1200,
    "replications": 100,
    "seed": 1,
}
# Each is stored twice: finished, and stopped once it has an outcome in the given stage.
_JOBS = {
    "study": ("simulation", _STUDY, 0),
    "plan in its search": ("plan", _PLAN | {"n": 40, "m": 8, "replications": 0}, 0),
    "plan in its simulation": ("plan", _PLAN, 2),
}


_WEIBULL = {"distribution": "weibull", "quantiles": [0.1], "interval": "auto"}
_TYPE2 = {"type": "type2", "n": 12, "r": 8}
_VOLTS = _WEIBULL | {"terms": [{"stress": "volts", "relationship": "power"}], "use": [{"volts": 6}]}
_VOLTS |= {"truth": {"volts": -3, "shape": 2, "scale": 5000}}
_STEPS = [{"at": {"volts": 10}, "to": {"volts": 12}, "until": 600}, {"at": {"volts": 20}}]
_AT_15 = {"at": {"volts": 15}, "scheme": _TYPE2}
OTHER_CASES = {
    2: [_VOLTS | {"samples": [{"at": {"volts": 10}, "scheme": _TYPE2}, _AT_15]}],
    3: [
        _VOLTS | {"samples": [{"steps": _STEPS, "scheme": _TYPE2}, _AT_15]},
        _WEIBULL
        | {"truth": {"scale": 2, "shape": 3}, "prior": {"shape": {"lower": 2, "upper": 4}}}
        | {"scheme": {"type": "progressive_first_failure", "removals": "5*1", "group_size": 3}},
    ],
}
"""By the format that first held them. `format-N-cases` has a study of all those up to N, finished and queued."""


def load(name, redis):
    """Puts a fixture's keys into Redis, and returns the ids of its jobs."""
    stored = json.loads((FOLDER / f"{name}.json").read_text("utf-8"))
    for redis_key, content in stored["keys"].items():
        match content:
            case {"hash": fields}:
                redis.hset(redis_key, mapping=fields)
            case {"list": items}:
                redis.rpush(redis_key, *items)
            case {"zset": scores}:
                redis.zadd(redis_key, scores)
            case {"string": value}:
                redis.set(redis_key, value)
    return stored["jobs"]


def _dumped(redis, name):
    match redis.type(name):
        case b"hash":
            return {"hash": {field.decode(): value.decode() for field, value in redis.hgetall(name).items()}}
        case b"list":
            return {"list": [item.decode() for item in redis.lrange(name, 0, -1)]}
        case b"zset":
            return {"zset": {item.decode(): str(score) for item, score in redis.zrange(name, 0, -1, withscores=True)}}
    return {"string": redis.get(name).decode()}


def _checked(kind, request):
    module, model = (study, study.StudyRequest) if kind == "simulation" else (planning, planning.PlanRequest)
    return json.dumps(module.checked(model.model_validate(request))).encode()


def _recorded(server):
    database, redis = Database(server.url, PATIENCE_SECONDS), server.client
    store, steps, jobs = JobStore(database, timedelta(days=36_500), 100, 10**8), Steps(database), {}
    for name, (kind, request, stage) in _JOBS.items():
        finished = store.submit(OWNER, kind, _checked(kind, request)).summary.id
        while step := steps.claim():
            run_step(steps, step)
        half_done = store.submit(OWNER, kind, _checked(kind, request)).summary.id
        while not redis.hexists(key("job", half_done, "outcomes"), f"{stage}.0"):
            run_step(steps, steps.claim())
        assert redis.hexists(key("job", half_done, "todo"), f"{stage}.1"), "it needs more chunks"
        redis.zrem(key("turns"), half_done)  # held back, while the next ones run
        jobs[name] = {"finished": finished, "half_done": half_done}
    redis.zadd(key("turns"), {ids["half_done"]: 0 for ids in jobs.values()})
    return _stored(redis, jobs)


def _recorded_cases(server):
    database = Database(server.url, PATIENCE_SECONDS)
    store, steps = JobStore(database, timedelta(days=36_500), 100, 10**8), Steps(database)
    cases = [case for since, added in OTHER_CASES.items() if since <= FORMAT for case in added]
    request = _checked("simulation", {"seed": 1, "replications": 100, "cases": cases})
    finished = store.submit(OWNER, "simulation", request).summary.id
    while step := steps.claim():
        run_step(steps, step)
    queued = store.submit(OWNER, "simulation", request).summary.id
    return _stored(server.client, {"other cases": {"finished": finished, "half_done": queued}})


def _stored(redis, jobs):
    return {"jobs": jobs, "keys": {name.decode(): _dumped(redis, name) for name in sorted(redis.keys())}}


def pin(name, record, into=FOLDER):
    with tempfile.TemporaryDirectory() as folder, RedisServer(Path(folder)) as server:
        recorded = json.dumps(record(server), indent=1)
    with (into / f"format-{FORMAT}-{name}.json").open("x", encoding="utf-8") as file:
        print(recorded, file=file)


if __name__ == "__main__":
    pin("work", _recorded)
    pin("cases", _recorded_cases)
