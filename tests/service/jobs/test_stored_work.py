"""Studies and plans that an earlier release stored, finished or half done, open whole in this one."""

import pytest

from service.api.jobs.replies import JOB_MODELS
from tests.support.marks import first_quick
from tests.support.servers import RedisServer, serving
from tests.support.stored_jobs import OTHER_CASES, load
from worker.records import FORMAT

pytestmark = pytest.mark.parametrize("name", ["study", "plan in its search", "plan in its simulation", "other cases"])


@pytest.fixture(scope="module", params=first_quick(range(1, FORMAT + 1)))
def upgraded(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    with RedisServer(folder) as redis:
        jobs = load(f"format-{request.param}-work", redis.client)
        jobs |= load(f"format-{max(request.param, min(OTHER_CASES))}-cases", redis.client)  # format 1 had none
        with serving(folder, redis_url=redis.url, workers=1) as service:
            yield service, jobs


def leaves(node, path=()):
    if not isinstance(node, dict | list):
        return {path: node}
    children = node.items() if isinstance(node, dict) else enumerate(node)
    return {where: leaf for name, child in children for where, leaf in leaves(child, (*path, name)).items()}


def test_a_finished_job_fits_its_schema_and_gives_its_table_and_plot(upgraded, name):
    service, jobs = upgraded
    path = f"/v1/jobs/{jobs[name]['finished']}"
    job = service.client.get(path).json()
    assert JOB_MODELS[job["kind"]].model_validate(job).status == "succeeded"
    assert len(service.client.get(f"{path}/result.csv").raise_for_status().text.splitlines()) > 5
    assert "<svg" in service.client.get(f"{path}/plot.svg").text


def test_a_half_done_job_ends_as_its_finished_twin_did(upgraded, name):
    """A later release may add fields and draw other random numbers, but must lose no field and no replication."""
    service, jobs = upgraded
    then, now = (leaves(service.finished(jobs[name][which])["result"]) for which in ("finished", "half_done"))
    assert {path for path in then if path[0] != "frontier"} <= now.keys()
    for (*place, field), value in then.items():
        if field == "used":
            assert now[*place, "used"] + now[*place, "failed"] == then["replications",]
        elif error := then.get((*place, f"{field}_se")):
            assert now[*place, field] == pytest.approx(value, abs=6 * error)
        elif field == "criterion" and place[0] != "frontier":
            assert now[*place, field] == pytest.approx(value, rel=0.01)
