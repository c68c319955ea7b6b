import subprocess

import pytest

from service.operations.settings import Settings
from service.operations.stray_variables import KEYS, misses_the_keys, stray_variables
from tests.support.servers import LIFETEST, PATIENCE_SECONDS, free_port

KUBERNETES = {
    "LIFETEST_PORT": "tcp://10.0.0.7:80",
    "LIFETEST_PORT_80_TCP": "tcp://10.0.0.7:80",
    "LIFETEST_PORT_80_TCP_ADDR": "10.0.0.7",
    "LIFETEST_PORT_80_TCP_PROTO": "tcp",
    "LIFETEST_SERVICE_HOST": "10.0.0.7",
    "LIFETEST_SERVICE_PORT_HTTP": "80",
    "LIFETEST_API_PORT": "tcp://10.0.0.8:80",
    "LIFETEST_REDIS_SERVICE_PORT": "6379",
}


def run(*arguments, **environment):
    environment["LIFETEST_REDIS_URL"] = f"redis://127.0.0.1:{free_port()}"
    command = [LIFETEST, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS)


@pytest.mark.parametrize(
    "name",
    ["LIFETEST_API_KEY", "lifetest_api_key", "LIFETEST_APIKEYS", "LIFETEST_KEYS", "LIFTEST_API_KEYS", "LIFETEST_TOKEN"],
)
def test_a_near_miss_of_the_keys(name):
    assert stray_variables({name: "a-key"}) == {name: KEYS}
    assert misses_the_keys(name)


@pytest.mark.parametrize(
    ("name", "meant"),
    [("WORKER", "WORKERS"), ("REDIS", "REDIS_URL"), ("LOGLEVEL", "LOG_LEVEL"), ("MAX_ROW", "MAX_ROWS")],
)
def test_any_other_miss_is_only_pointed_out(name, meant):
    assert stray_variables({f"LIFETEST_{name}": "1"}) == {f"LIFETEST_{name}": f"LIFETEST_{meant}"}
    assert not misses_the_keys(f"LIFETEST_{name}")


def test_settings_and_the_variables_of_others_are_left_alone():
    settings = {f"lifetest_{name}": "1" for name in Settings.model_fields}
    assert stray_variables(settings | KUBERNETES | {"API_KEYS": "1", "PATH": "/bin", "LIFETEST_API_KEY": ""}) == {}


@pytest.mark.parametrize("role", ["serve", "api"])
def test_an_api_that_would_be_open_by_a_slip_does_not_start(role):
    ended = run(role, LIFETEST_API_KEY="hunter2")
    assert ended.returncode == 1
    assert f"LIFETEST_API_KEY is not a setting, so the API would be open. Rename it {KEYS}" in ended.stderr
    assert "hunter2" not in ended.stderr


def test_the_start_logs_a_stray_name_and_passes_over_what_kubernetes_injects():
    [line] = run("worker", "--check", LIFETEST_WORKER="3", **KUBERNETES).stderr.splitlines()
    assert "LIFETEST_WORKER is not a setting, and is ignored. The nearest is LIFETEST_WORKERS." in line


def test_an_injected_port_leaves_the_default(monkeypatch):
    monkeypatch.setenv("LIFETEST_PORT", KUBERNETES["LIFETEST_PORT"])
    assert Settings().port == 8000
