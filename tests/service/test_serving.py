import json
import logging
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from service.api.serving import warn_if_exposed
from service.operations.settings import Settings
from tests.support.probe import holders
from tests.support.servers import PATIENCE_SECONDS, Program, free_port, is_alive, kill, wait_for


@pytest.fixture
def busy_api(tmp_path):
    """An API process, and the future of a request that is held in its pool."""
    port = free_port()
    command = [sys.executable, "-m", "tests.support.probe"]
    with (
        ThreadPoolExecutor() as threads,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=PATIENCE_SECONDS, trust_env=False) as client,
        Program(command, tmp_path / "api.log", port=port, redis_url=f"redis://127.0.0.1:{free_port()}") as api,
    ):
        api.wait_until(lambda: client.get("/healthz").is_success)
        request = threads.submit(client.post, "/v1/probe/hold", content=str(tmp_path))
        holders(tmp_path)
        yield api, request


def test_a_stop_finishes_the_request_in_flight_and_logs_it(busy_api, tmp_path):
    api, request = busy_api
    family = api.family()
    for process in family:  # as a service manager does
        process.send_signal(signal.SIGTERM)
    wait_for(lambda: "Shutting down" in api.log.read_text())
    (tmp_path / "release").touch()
    assert request.result().json() == "released"
    wait_for(lambda: not any(map(is_alive, family)))
    lines = [json.loads(line) for line in api.log.read_text().splitlines()]
    assert [line["status"] for line in lines if line.get("route") == "/v1/probe/{work}"] == [200]
    # This API has no Redis, and may have had the time to say so.
    assert {line["level"] for line in lines if "Waiting for Redis" not in line.get("message", "")} == {"info"}


@pytest.mark.slow
def test_a_killed_api_leaves_no_busy_process_behind(busy_api):
    api, _ = busy_api
    [process] = api.process.children()
    kill(api.process)
    assert wait_for(lambda: not is_alive(process))


@pytest.mark.parametrize(
    ("host", "keys", "warns"),
    [
        ("0.0.0.0", [], True),
        ("::", [], True),
        ("lab.example.com", [], True),
        ("0.0.0.0", ["key"], False),
        ("127.0.0.1", [], False),
        ("::1", [], False),
        ("localhost", [], False),
    ],
)
def test_it_warns_when_exposed_without_keys(caplog, host, keys, warns):
    with caplog.at_level(logging.WARNING):
        warn_if_exposed(Settings(host=host, api_keys=keys))
    assert ("LIFETEST_API_KEYS" in caplog.text) is warns
