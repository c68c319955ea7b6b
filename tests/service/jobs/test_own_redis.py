"""The service on a Redis that an operator already has: its failovers, its ACL and its set-up."""

import json
import re
from urllib.parse import quote

import pytest

from tests.support.failover import ReplicatedRedis
from tests.support.probe import probed, problem
from tests.support.servers import ROOT, RedisServer, Service, free_port, serving, wait_for
from tests.support.studies import HUGE, MEDIUM, SIMULATIONS, SMALL

RESUME_SECONDS = 15
PASSWORD = "Alfa;Bravo#Charlie?Delta/Echo@Foxtrot"


def add_documented_user(server, *more_rules):
    """Returns its URL."""
    [command] = re.findall(r"```redis\n(.*?)```", (ROOT / "docs/redis.md").read_text("utf-8"), re.DOTALL)
    server.client.execute_command(*command.replace("PASSWORD", PASSWORD).split(), *more_rules)
    return f"redis://lifetest:{quote(PASSWORD, safe=';')}@127.0.0.1:{server.port}/3"


def shows_password(text):
    return any(part in text for part in re.split(r"\W", PASSWORD))


def warnings_of(service):
    lines = [json.loads(line) for line in service.log.read_text().splitlines() if line.endswith("}")]
    return [line["message"] for line in lines if line["level"] in ("warning", "error", "critical")]


@pytest.mark.slow
def test_jobs_move_again_after_each_failover(tmp_path, service):
    with ReplicatedRedis(tmp_path) as redis, serving(tmp_path, redis_url=redis.url) as own:
        parts = [own.part("api"), own.part("worker")]
        under_way, half_done = own.submit(SIMULATIONS, HUGE), own.submit(SIMULATIONS, MEDIUM)
        own.job_when(half_done, lambda job: job["progress"])
        redis.fail_over()
        progress = own.job_when(under_way, bool)["progress"]
        wait_for(lambda: own.job_when(under_way, bool)["progress"] > progress, RESUME_SECONDS)
        assert own.client.delete(f"/v1/jobs/{under_way}").status_code == 204
        assert own.finished(half_done)["result"] == service.run_job(SIMULATIONS, MEDIUM)["result"]

        redis.fail_over()  # back, and this time while idle: the very first submission must be accepted
        job_id = own.submit(SIMULATIONS, SMALL)
        wait_for(lambda: own.job_when(job_id, bool)["started_at"], RESUME_SECONDS)
        assert own.finished(job_id)["status"] == "succeeded"
        assert [own.part("api"), own.part("worker")] == parts


@pytest.mark.slow
def test_everything_runs_under_exactly_the_documented_acl_with_options_in_the_url(tmp_path, redis_server):
    options = "?socket_timeout=20&client_name=lab&health_check_interval=1"
    with serving(tmp_path, redis_url=add_documented_user(redis_server) + options, log_level="debug", workers=1) as own:
        job = own.client.post(SIMULATIONS, json=SMALL, headers={"Idempotency-Key": "once"}).json()["id"]
        assert own.finished(job)["status"] == "succeeded"
        cancelled = own.submit(SIMULATIONS, HUGE)
        own.job_when(cancelled, lambda job: job["progress"])
        assert own.client.post(f"/v1/jobs/{cancelled}/cancel").json()["status"] == "cancelled"
        assert len(own.client.get("/v1/jobs").json()["jobs"]) == 2
        assert own.client.delete(f"/v1/jobs/{job}").status_code == 204
        assert {client["name"] for client in redis_server.client.client_list() if client["db"] == "3"} == {"lab"}
    assert redis_server.client.acl_log() == []
    assert list(redis_server.client.info("keyspace")) == ["db3"]
    assert not shows_password(own.log.read_text())


def test_the_documented_acl_has_every_command_of_the_scripts():
    """A run does not take every branch."""
    scripts = "".join(file.read_text("utf-8") for file in (ROOT / "worker/lua").glob("*.lua"))
    allowed = re.findall(r"\+(\w+)", (ROOT / "docs/redis.md").read_text("utf-8"))
    assert {name.lower() for name in re.findall(r"redis\.p?call\('(\w+)'", scripts)} <= set(allowed)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda redis: redis.execute_command("ACL", "SETUSER", "lifetest", "resetpass", ">other"), "or password"),
        (lambda redis: redis.replicaof("127.0.0.1", free_port()), "read-only replica"),
        (lambda redis: redis.execute_command("ACL", "SETUSER", "lifetest", "-info"), "denies the 'info' command"),
        (lambda redis: redis.execute_command("ACL", "SETUSER", "lifetest", "-time"), "denies the 'time' command"),
        (lambda redis: redis.execute_command("ACL", "SETUSER", "lifetest", "resetkeys", "~lifetest:*"), "_kombu"),
    ],
    ids=["password", "replica", "INFO", "a command in a script", "Celery's keys"],
)
def test_readiness_and_the_log_name_the_cause(redis_server, caplog, fault, cause):
    url = add_documented_user(redis_server)
    fault(redis_server.client)
    with probed(redis_url=url) as client:
        detail = problem(client.get("/readyz"), 503, "unavailable")["detail"]
    assert cause in detail
    assert cause in caplog.text
    assert not shows_password(detail + caplog.text)


def test_a_server_that_repeats_the_password_is_not_quoted(tmp_path, caplog):
    with RedisServer(tmp_path, "--rename-command", "AUTH", "") as server:
        url = server.url.replace("//", f"//:{quote(PASSWORD, safe='')}@")
        with probed(redis_url=url) as client:
            detail = problem(client.get("/readyz"), 503, "unavailable")["detail"]
    assert "AUTH" in detail
    assert not shows_password(detail + caplog.text)


@pytest.mark.slow
def test_the_start_names_a_wrong_password_and_then_a_set_up_that_loses_jobs(tmp_path):
    flags = ("--maxmemory", "100mb", "--maxmemory-policy", "volatile-lru", "--appendonly", "no")
    with RedisServer(tmp_path, *flags) as server:
        url = add_documented_user(server, "off")
        with Service(tmp_path, redis_url=url, workers=1) as own:

            def both_roles_warn(words):
                own.wait_until(lambda: sum(words in warning for warning in warnings_of(own)) == 2)

            both_roles_warn("refused the user name or password")
            add_documented_user(server)
            both_roles_warn("Set it to noeviction")
            both_roles_warn("persistence off")
            own.wait_until_ready()
    assert not shows_password(own.log.read_text())


def test_the_embedded_redis_draws_no_warning_on_its_set_up(service):
    assert not re.search("noeviction|persistence", service.log.read_text())
