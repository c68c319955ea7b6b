import re

import pytest
from pydantic import ValidationError

from estimators.limits import DEFAULT_LIMITS, Limits
from service.operations.settings import Settings
from tests.support.servers import ROOT


@pytest.fixture
def settings_from(monkeypatch):
    for name in Settings.model_fields:
        monkeypatch.delenv(f"LIFETEST_{name.upper()}", raising=False)

    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"LIFETEST_{name}", value)
        return Settings()

    return read


def test_the_defaults_are_closed_to_the_network(settings_from):
    settings = settings_from()
    assert (settings.host, settings.cors_origins, settings.limits) == ("127.0.0.1", [], DEFAULT_LIMITS)


def test_the_limits_reach_the_estimators(settings_from):
    settings = settings_from(MAX_ROWS="5", MAX_REQUEST_WORK="6", MAX_JOB_WORK="7", MAX_REPLICATION_WORK="8")
    assert settings.limits == Limits(5, 6, 7, 8)


def test_lists_are_split_at_commas(settings_from):
    settings = settings_from(API_KEYS="one, two,", CORS_ORIGINS="https://Lab.example.com/,http://localhost:3000")
    assert [key.get_secret_value() for key in settings.api_keys] == ["one", "two"]
    assert settings.cors_origins == ["https://lab.example.com", "http://localhost:3000"]


def test_an_empty_variable_is_as_if_unset(settings_from):
    settings = settings_from(API_KEYS="", REDIS_URL="", PORT="")
    assert (settings.api_keys, settings.redis_url, settings.port) == ([], None, 8000)


@pytest.mark.parametrize(
    ("name", "value"),
    [("API_KEYS", ","), ("API_KEYS", "hunter2 hunter3"), ("CORS_ORIGINS", "example.com"), ("MAX_ROWS", "0")],
)
def test_a_bad_setting_is_named_and_not_quoted(settings_from, name, value):
    with pytest.raises(ValidationError, match=name.lower()) as refusal:
        settings_from(**{name: value})
    assert "hunter2" not in str(refusal.value)


def test_secrets_are_not_printed(settings_from):
    assert "hunter2" not in repr(settings_from(API_KEYS="hunter2", REDIS_URL="redis://:hunter2@localhost"))


def test_the_manual_lists_exactly_the_settings():
    listed = re.findall(r"^\| `LIFETEST_(\w+)`", (ROOT / "docs/settings.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(name.upper() for name in Settings.model_fields)
