from datetime import timedelta

import pytest

from tests.support.servers import PATIENCE_SECONDS
from tests.support.toy import Squares
from worker.database import Database
from worker.kinds import KINDS
from worker.steps import Steps
from worker.store import JobStore


@pytest.fixture
def database(redis_server, monkeypatch):
    monkeypatch.setitem(KINDS, "squares", Squares())
    database = Database(redis_server.url, PATIENCE_SECONDS)
    yield database
    database.close()


@pytest.fixture
def store(database):
    return JobStore(database, timedelta(days=30), max_waiting=100, max_job_bytes=10**6)


@pytest.fixture
def steps(database):
    return Steps(database)
