"""Long computations, cut into short chunks that any worker can run in any order."""

from typing import Protocol

from estimators.types import FlatTable, Json


class Work(Protocol):
    """A kind of job. Every method is a pure function of plain JSON, so a chunk that runs twice gives the same outcome.

    `request` is the checked request, with its seed drawn. `outcomes[s][i]` is what chunk i of stage s returned.
    """

    stages: int

    def chunks(self, request: Json, outcomes: list[list[Json]]) -> list[Json]:
        """The chunks of stage `len(outcomes)`, which may be none. Each holds all that `run` needs."""
        ...

    def run(self, chunk: Json) -> Json:
        """Aims to take under a second."""
        ...

    def result(self, request: Json, outcomes: list[list[Json]]) -> Json:
        """May raise a `LifetestError`, which fails the job with its code and detail."""
        ...

    def table(self, result: Json) -> FlatTable:
        """The result as a header and rows."""
        ...
