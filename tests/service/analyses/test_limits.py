"""A request may reach each limit on a size, and is told the limit when it passes it."""

import re

import pytest

from tests.support.at_limits import LIMITS, nested, parsed, refusal_of, system_of, systems

COSTLY = ("measured_units", "imperfect_forecast")
EACH_LIMIT = [pytest.param(name, marks=[pytest.mark.slow] if name in COSTLY else []) for name in LIMITS]


@pytest.mark.parametrize("name", EACH_LIMIT)
def test_a_request_at_a_limit_is_valid(name):
    command, most, request = LIMITS[name]
    assert parsed(command, request(most))


@pytest.mark.parametrize("name", EACH_LIMIT)
def test_a_request_just_past_a_limit_is_told_it(name):
    command, most, request = LIMITS[name]
    assert re.search(rf"\b({most}|{most:,})\b", refusal_of(command, request(most + 1)))


@pytest.mark.parametrize(("depth", "as_text"), [(90, False), (400, False), (1200, True)])
def test_blocks_far_too_deep_are_refused(depth, as_text):
    assert "deep" in refusal_of("system", system_of(nested(depth, as_text)))


@pytest.mark.slow
def test_a_large_fleet_is_not_taken_for_a_malformed_body():
    assert len(parsed("repairs", {"systems": systems(60_000)}).systems) == 60_000
    assert "Send them as a file" in refusal_of("repairs", {"systems": [{"failures": [], "end": 1}] * 500_000})
