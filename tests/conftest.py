import os
import sys
from pathlib import Path

import pytest

from service.commands.cli import BLAS_THREADS, main
from tests.support.browser import browser, page, window  # noqa: F401 (fixtures)
from tests.support.servers import RedisServer, serving

SHORT_FILES = ("tests/estimators/", "tests/service/files/")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `lifetest serve` for the whole run. A test that kills it, or needs other settings, starts its own."""
    with serving(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def client(service):
    """Of the shared service. A module that needs other settings makes its own with `probed`."""
    return service.client


@pytest.fixture
def redis_server(tmp_path):
    with RedisServer(tmp_path) as server:
        yield server


@pytest.fixture
def run_command(capsys, monkeypatch):
    """Runs `lifetest` in this process, which saves its start. It gives the exit status, the output and the errors."""
    monkeypatch.setattr("service.operations.logs.configure_logging", lambda level: None)  # it would outlast the test

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([*map(str, arguments)])
        return stop.value.code, *capsys.readouterr()

    return run


def pytest_configure():
    """The run starts hundreds of processes. None should compile the product again, or take both cores for BLAS."""
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time at which they were made, and each process of the run must find the same test names."""
    return argname if isinstance(val, bytes) else None


def pytest_report_header(config):
    return None if config.option.markexpr else "slow tests: left out unless named; `pytest -m slow` runs them"


@pytest.hookimpl(trylast=True)  # after -k has chosen
def pytest_collection_modifyitems(config, items):
    # The files that start servers and browsers are the longest. With those first, both processes end together.
    items.sort(key=lambda item: item.nodeid.startswith(SHORT_FILES))
    if not config.option.markexpr:
        _leave_out_slow(config, items)


def _leave_out_slow(config, items):
    """Except where an argument would then run nothing."""
    left_out = {item for item in items if item.get_closest_marker("slow")}
    for argument in config.args:
        named = _named_by(argument, items, config.invocation_params.dir)
        if all(item.get_closest_marker("slow") for item in named):
            left_out -= named
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def _named_by(argument, items, folder):
    path, _, test = argument.partition("::")
    inside = Path(os.path.abspath(folder / path))
    return {item for item in items if item.path.is_relative_to(inside) and test in ("", item.name, item.originalname)}
