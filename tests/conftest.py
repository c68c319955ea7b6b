import pytest

from tests.support.browser import browser, page  # noqa: F401 (fixtures)
from tests.support.servers import RedisServer, serving


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `lifetest serve` for the whole run. A test that kills it, or needs other settings, starts its own."""
    with serving(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def redis_server(tmp_path):
    with RedisServer(tmp_path) as server:
        yield server


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time at which they were made, and each process of the run must find the same test names."""
    return argname if isinstance(val, bytes) else None
