"""Which request runs next in a pool.

Requests get their turns in the order of their arrival. While every turn is taken, one further request runs on trial,
under a budget. Light work ends within it, and so never waits for heavy work to end. Heavy work is abandoned, and keeps
its place in the queue. The newest request is tried first, so that a burst of heavy ones delays it by one trial at most.
"""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from service.errors.problems import Problem

State = Literal["waiting", "on trial", "running"]


def overloaded(limit: str) -> Problem:
    return Problem(503, "overloaded", f"The service is busy with other large requests ({limit}). Try again shortly.")


@dataclass(eq=False)
class Ticket:
    wants_trial: bool
    state: State = "waiting"
    called: asyncio.Event = field(default_factory=asyncio.Event)

    def call(self, state: State) -> None:
        self.wants_trial = False
        self.state = state
        self.called.set()


class Turns:
    def __init__(self, size: int, max_waiting: int) -> None:
        self._size = size
        self._max_waiting = max_waiting
        self._tickets: list[Ticket] = []
        """The oldest first."""

    @property
    def requests(self) -> int:
        """Running or waiting."""
        return len(self._tickets)

    def check_room(self, wants_trial: bool) -> None:
        """A queue that is full of heavy work still admits a request to its trial."""
        untried = sum(ticket.wants_trial or ticket.state == "on trial" for ticket in self._tickets)
        if not (wants_trial and untried <= self._max_waiting):
            self._check_place(len(self._tickets))

    @contextmanager
    def ticket(self, wants_trial: bool) -> Iterator[Ticket]:
        self.check_room(wants_trial)
        ticket = Ticket(wants_trial)
        self._tickets.append(ticket)
        try:
            self._call_next()
            yield ticket
        finally:
            self._tickets.remove(ticket)
            self._call_next()

    def send_back(self, ticket: Ticket) -> None:
        """After a trial that passed its budget."""
        self._check_place(self._tickets.index(ticket))
        ticket.state = "waiting"
        ticket.called.clear()
        self._call_next()

    def _check_place(self, ahead: int) -> None:
        if ahead >= self._size + self._max_waiting:
            raise overloaded("max_waiting_requests")

    def _call_next(self) -> None:
        free = self._size - len(self._that_are("running"))
        for ticket in self._that_are("waiting")[:free]:
            ticket.call("running")
        untried = [ticket for ticket in self._tickets if ticket.wants_trial]
        if untried and not self._that_are("on trial"):
            untried[-1].call("on trial")

    def _that_are(self, state: State) -> list[Ticket]:
        return [ticket for ticket in self._tickets if ticket.state == state]
