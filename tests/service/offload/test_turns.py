from contextlib import ExitStack

import pytest

from service.api.offload.turns import Turns
from service.errors.problems import Problem


class Request(ExitStack):
    """It leaves the queue when it is closed."""

    def __init__(self, turns, wants_trial=True):
        super().__init__()
        self.ticket = self.enter_context(turns.ticket(wants_trial))


def states(*requests):
    assert all(request.ticket.called.is_set() == (request.ticket.state != "waiting") for request in requests)
    return [request.ticket.state for request in requests]


def test_a_burst_of_heavy_requests_delays_a_light_one_by_one_trial():
    turns = Turns(size=1, max_waiting=9)
    first, second, third, light = (Request(turns) for _ in range(4))
    assert states(first, second, third, light) == ["running", "on trial", "waiting", "waiting"]
    turns.send_back(second.ticket)
    assert states(second, third, light) == ["waiting", "waiting", "on trial"]
    light.close()
    assert states(second, third) == ["waiting", "on trial"]


def test_a_request_is_tried_once_and_keeps_its_place():
    turns = Turns(size=1, max_waiting=9)
    first, second, large = Request(turns), Request(turns), Request(turns, wants_trial=False)
    turns.send_back(second.ticket)
    assert states(second, large) == ["waiting", "waiting"]
    first.close()
    assert states(second, large) == ["running", "waiting"]


def test_a_turn_that_comes_free_during_a_trial_is_taken_after_it():
    turns = Turns(size=1, max_waiting=9)
    first, second = Request(turns), Request(turns)
    first.close()
    turns.send_back(second.ticket)
    assert states(second) == ["running"]


def test_a_full_queue_admits_a_trial_and_sheds_it_if_it_is_heavy():
    turns = Turns(size=1, max_waiting=0)
    first, second = Request(turns), Request(turns)
    assert states(first, second) == ["running", "on trial"]
    with pytest.raises(Problem, match="max_waiting_requests"):
        Request(turns)
    with pytest.raises(Problem, match="max_waiting_requests"):
        turns.send_back(second.ticket)
    second.close()
    assert turns.requests == 1
