"""What Windows and macOS do otherwise than Linux, simulated."""

import asyncio
import ctypes
import io
import mimetypes
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from service.analyses.registry import ANALYSES
from service.api.offload.pool import Pool
from service.commands.cli import main
from service.commands.jobs import JOB_COMMANDS
from tests.support.probe import probed
from tests.support.servers import PATIENCE_SECONDS, ROOT, Program
from worker import priority
from worker.presence import has_local_worker

PUMPS = ROOT / "examples/files/pumps.csv"
NOTE_NUMPY_S_IMPORT = """
import os, pathlib, stat, sys, threading

def note(event, arguments):
    if event == "import" and arguments[0] == "numpy":
        would_hang = stat.S_ISFIFO(os.fstat(0).st_mode) and threading.active_count() > 1
        pathlib.Path(__file__).with_name("numpy.txt").write_text("hangs" if would_hang else "loads")

sys.addaudithook(note)
"""


@pytest.fixture
def numpy_s_import(tmp_path, monkeypatch):
    """Tells how it would go in a child process on Windows, where it hangs while a thread reads a piped stdin."""
    (tmp_path / "sitecustomize.py").write_text(NOTE_NUMPY_S_IMPORT)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return (tmp_path / "numpy.txt").read_text


def test_a_pool_process_can_import_numpy(numpy_s_import):
    async def call():
        pool = Pool(size=1, max_waiting=0, max_seconds=PATIENCE_SECONDS)
        assert await pool.run(len, [b"body"]) == 4
        await pool.close()

    asyncio.run(call())
    assert numpy_s_import() == "loads"


def test_a_supervised_process_can_import_numpy(numpy_s_import):
    command = [sys.executable, "-m", "service.commands.supervised", "fit", PUMPS, "--distribution", "weibull"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, process_group=0) as child:
        assert child.wait(PATIENCE_SECONDS) == 0
    assert numpy_s_import() == "loads"


def test_the_registry_does_not_decide_a_script_s_type(monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("main.js")[0] == "text/plain"
    paths = ("/page/main.js", "/static-offline-docs/swagger-ui-bundle.js", "/page/layout.css")
    with probed() as client:
        types = [client.head(path).headers["content-type"].partition(";")[0] for path in paths]
    assert types == ["text/javascript", "text/javascript", "text/css"]


def run_in_cp1252(monkeypatch, *arguments, is_terminal=False):
    """The exit status, and the bytes of the output and of the errors."""
    monkeypatch.setattr("service.operations.logs.configure_logging", lambda level: None)
    streams = {name: io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for name in ("stdout", "stderr")}
    for name, stream in streams.items():
        stream.isatty = lambda: is_terminal
        monkeypatch.setattr(sys, name, stream)
    with pytest.raises(SystemExit) as stop:
        main([*map(str, arguments)])
    return stop.value.code, *(stream.buffer.getvalue() for stream in streams.values())


@pytest.mark.parametrize("is_terminal", [False, True])
@pytest.mark.parametrize("command", ["serve", *(entry.command for entry in ANALYSES), *JOB_COMMANDS])
def test_every_help_prints_in_cp1252(monkeypatch, command, is_terminal):
    status, output, _ = run_in_cp1252(monkeypatch, command, "--help", is_terminal=is_terminal)
    assert status == 0
    assert output.startswith(f"usage: lifetest {command}".encode())


def test_a_pipe_gets_results_and_refusals_in_utf_8(monkeypatch):
    _, output, _ = run_in_cp1252(monkeypatch, "fit", PUMPS, "--distribution", "weibull")
    assert "β" in output.decode()
    _, _, errors = run_in_cp1252(monkeypatch, "fit", "寿命.csv", "--distribution", "weibull")
    assert "寿命.csv" in errors.decode()


@pytest.mark.slow
def test_a_spawned_worker_process_has_a_low_priority(redis_server, tmp_path):
    script = "import billiard, lifetest.__main__ as command; billiard.set_start_method('spawn'); command.main()"
    command = [sys.executable, "-c", script, "worker"]
    with Program(command, tmp_path / "worker.log", redis_url=redis_server.url, workers=1) as worker:
        worker.wait_until(lambda: has_local_worker(redis_server.url))
        [spawned] = (process for process in worker.family() if "spawn_main" in " ".join(process.cmdline()))
        worker.wait_until(lambda: spawned.nice() == min(os.nice(0) + 10, 19))
        assert worker.process.nice() == os.nice(0)


def test_windows_is_asked_for_the_priority_below_normal(monkeypatch):
    calls = []
    kernel = SimpleNamespace(SetPriorityClass=lambda handle, level: calls.append((handle.value, level)))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(priority, "sys", SimpleNamespace(platform="win32"))
    priority.lower_priority()
    assert calls == [(ctypes.c_void_p(-1).value, 0x4000)]  # GetCurrentProcess(), BELOW_NORMAL_PRIORITY_CLASS
