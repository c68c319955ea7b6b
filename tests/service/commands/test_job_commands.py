import json
import signal
import socket
import subprocess
import sys

import pytest

from service.api.jobs.kinds import JOB_KINDS
from service.commands.jobs.command import run_job
from service.commands.jobs.progress import ProgressBar
from tests.support.reports import printed
from tests.support.servers import LIFETEST, PATIENCE_SECONDS, Service

STUDY, PLAN = (kind.example | {"replications": 50} for kind in JOB_KINDS)
ENDLESS = STUDY | {"replications": 10**8}


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def request_file(tmp_path):
    def write(request):
        (path := tmp_path / "request.json").write_text(json.dumps(request))
        return str(path)

    return write


@pytest.fixture
def run(capsys):
    return lambda command, url, *flags: (run_job(command, [*flags, "--server", url]), *capsys.readouterr())


def started(url, *flags):
    """The command as a process, and the id of the job that it follows."""
    process = subprocess.Popen(
        [LIFETEST, "study", *flags, "--server", url],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a run in the background inherits it ignored
    )
    return process, process.stderr.readline().split()[1]


def test_a_study_is_the_servers_own_in_every_form(service, run, request_file, tmp_path):
    request = STUDY | {"cases": [STUDY["cases"][0] | {"methods": ["mle", "rrx", "rry", "mle_rba"]}]}
    status, table, progress = run("study", service.url, request_file(request), "--plot", str(tmp_path / "mse.svg"))
    job = f"/v1/jobs/{(job_id := progress.split()[1])}"
    result = service.client.get(job).json()["result"]
    assert (status, progress.splitlines()[-1]) == (0, f"[{'#' * 30}] 100%  succeeded")
    [row] = [line.split() for line in table.splitlines() if line.split()[:2] == ["rrx", "B10"]]
    assert printed([row[4]]) == [result["cases"][0]["methods"]["rrx"]["quantiles"][0]["mse"]]
    assert (tmp_path / "mse.svg").read_bytes() == service.client.get(f"{job}/plot.svg").content
    assert json.loads(run("study", service.url, "--job", job_id, "--json")[1]) == result
    assert run("study", service.url, "--job", job_id, "--csv")[1] == service.client.get(f"{job}/result.csv").text


def test_a_plan_stands_beside_plain_type_ii(service, run, request_file):
    status, table, _ = run("plan", service.url, request_file(PLAN))
    [baseline] = [line for line in table.splitlines() if line.startswith("  Type-II")]
    assert (status, baseline.endswith("7*0, 12")) == (0, True)


def test_a_refusal_lists_every_fault(service, run, request_file):
    status, output, message = run("plan", service.url, request_file(PLAN | {"n": 0, "sed": 1}))
    assert (status, output) == (1, "")
    assert 'Did you mean "seed"?' in message
    assert "n must be at least 1" in message


def test_ctrl_c_cancels_only_a_job_that_the_command_started(service, run, request_file):
    owner, job_id = started(service.url, request_file(ENDLESS))
    follower, _ = started(service.url, "--job", job_id)
    statuses = []
    for process in (follower, owner):
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=PATIENCE_SECONDS)
        statuses.append((process.returncode, service.client.get(f"/v1/jobs/{job_id}").json()["status"] == "cancelled"))
    assert statuses == [(130, False), (130, True)]
    status, _, message = run("study", service.url, "--job", job_id)
    assert (status, message.splitlines()[-1]) == (1, "lifetest: The job was cancelled.")


@pytest.mark.slow
def test_a_server_with_keys_is_waited_for_while_it_restarts(redis_server, run, request_file, tmp_path):
    (key := tmp_path / "key.txt").write_text("a-key\n")
    with Service(tmp_path, "api", api_keys="a-key", redis_url=redis_server.url, request_processes=1) as service:
        assert "needs an API key" in run("study", service.url, request_file(STUDY))[2]
        process, job_id = started(service.url, request_file(STUDY), "--key-file", str(key))
        service.kill()
        assert any("Trying again" in line for line in process.stderr)
        service.start()
        service.client.post(f"/v1/jobs/{job_id}/cancel", headers={"Authorization": "Bearer a-key"})
        assert process.communicate(timeout=PATIENCE_SECONDS)[1].endswith("The job was cancelled.\n")


def test_a_wrong_address_is_reported_at_once(run, request_file):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        status, _, message = run("study", f"127.0.0.1:{closed.getsockname()[1]}", request_file(STUDY))
    assert (status, "Cannot reach" in message, "Trying again" in message) == (1, True, False)


def test_a_terminal_gets_one_line_with_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("service.commands.jobs.progress.monotonic", iter([0, 1, 5]).__next__)
    bar = ProgressBar()
    for progress in (0.1, 0.5):
        bar.show({"status": "running", "progress": progress})
    assert capsys.readouterr().err.split("\r")[-1] == f"[{'#' * 15}{'-' * 15}]  50%  about 5 s left"


def test_strict_exits_with_3_for_a_study_with_a_warning(service, run, request_file):
    rarely_fails = {"type": "type1", "n": 5, "time": 0.3}
    case = {"distribution": "weibull", "truth": {"scale": 1, "shape": 2}, "scheme": rarely_fails}
    status, table, said = run("study", service.url, request_file(STUDY | {"cases": [case]}), "--strict")
    assert (status, "Warning:" in table, "--strict" in said) == (3, True, True)
