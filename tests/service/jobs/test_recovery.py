"""A job that got its 202 survives `kill -9` of any process, and gives what an undisturbed run gives."""

import pytest

from tests.support.marks import first_quick
from tests.support.servers import is_alive, kill, serving, wait_for
from tests.support.studies import HUGE, MEDIUM, SIMULATIONS

RESUME_SECONDS = 15


@pytest.fixture(scope="module")
def own_service(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("recovery"), workers=2) as running:
        yield running


@pytest.fixture(scope="module")
def undisturbed(service):
    return service.run_job(SIMULATIONS, MEDIUM)["result"]["cases"]


def kill_pool_processes(service):
    kill(*service.pool())


def kill_worker(service):
    pool = service.pool()
    kill(service.part("worker"))
    wait_for(lambda: not any(map(is_alive, pool)))


def kill_api(service):
    kill(service.part("api"))


def kill_redis(service):
    kill(service.part("redis"))


def kill_supervisor(service):
    family, api = service.family(), service.part("api")
    kill(service.process)
    service.process.wait()
    wait_for(lambda: not is_alive(api))  # or its last answer would pass for the new one's
    service.start()
    wait_for(lambda: not any(map(is_alive, family)))


def kill_everything(service):
    service.kill()
    service.start()


@pytest.mark.parametrize(
    "strike", first_quick([kill_everything, kill_pool_processes, kill_worker, kill_api, kill_redis, kill_supervisor])
)
def test_jobs_survive(own_service, undisturbed, strike):
    service = own_service
    under_way = service.submit(SIMULATIONS, HUGE)
    service.job_when(under_way, lambda job: job["progress"])
    half_done = service.submit(SIMULATIONS, MEDIUM)
    service.job_when(half_done, lambda job: job["progress"])
    just_accepted = service.submit(SIMULATIONS, MEDIUM)

    strike(service)

    service.pool()  # a dead worker's last sign of life lasts a while, and must not start the clock
    service.wait_until_ready()
    progress = service.job_when(under_way, bool)["progress"]
    wait_for(lambda: service.job_when(under_way, bool)["progress"] > progress, RESUME_SECONDS)
    wait_for(lambda: service.client.delete(f"/v1/jobs/{under_way}").status_code != 503)
    for job_id in (half_done, just_accepted):
        assert service.finished(job_id)["result"]["cases"] == undisturbed
