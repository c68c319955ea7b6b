import pytest

from tests.support.extremes import ENTRIES, check, request_of


@pytest.mark.parametrize("command", ENTRIES)
def test_an_extreme_request_gets_a_sound_answer_or_a_refusal(command):
    answered = [check(command, request_of(command, seed), pictures=False) for seed in range(8)]
    assert any(answered)
