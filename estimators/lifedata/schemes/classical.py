"""Complete, Type-I and Type-II tests."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from estimators.errors import InvalidRequest
from estimators.lifedata.schemes.scheme import Record
from estimators.lifedata.schemes.stopping import Failure, StoppingScheme, check_ascending
from estimators.types import Array, Number, PositiveCount
from estimators.wording import counted


class Complete(StoppingScheme):
    """Runs until all units fail."""

    clocked = False
    type: Literal["complete"]
    n: PositiveCount | None = None
    """In an estimate, the number of failures unless given."""

    @property
    def units(self) -> int:
        return _stated(self.n, "n")

    def stop(self, failure: Failure) -> Array:
        return failure(self.units)

    def completed_by(self, record: Record) -> Self:
        return self.model_copy(update={"n": _failures(record, self.n, "n")})


class Type2(StoppingScheme):
    """Stops at the r-th failure."""

    clocked = False
    type: Literal["type2"]
    n: PositiveCount
    r: PositiveCount | None = None
    """In an estimate, the number of failures unless given."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_ascending(r=self.r or 1, n=self.n)
        return self

    @property
    def units(self) -> int:
        return self.n

    def stop(self, failure: Failure) -> Array:
        return failure(_stated(self.r, "r"))

    def completed_by(self, record: Record) -> Self:
        return self.model_copy(update={"r": _failures(record, self.r, "r")})


class Type1(StoppingScheme):
    """Stops at a set time."""

    type: Literal["type1"]
    n: PositiveCount
    time: Number

    @property
    def units(self) -> int:
        return self.n

    def stop(self, failure: Failure) -> Array:
        return np.full(1, self.time)


def _stated(value: int | None, field: str) -> int:
    if value is None:
        raise InvalidRequest(f"{field} is needed to simulate this scheme.", f"/scheme/{field}")
    return value


def _failures(record: Record, stated: int | None, field: str) -> int:
    if stated not in (None, record.size) or not record.size:
        given = counted(record.size, "failure was", "failures were")
        raise InvalidRequest(
            f"This test stops at failure number {stated or field}, but {given} given.", f"/scheme/{field}"
        )
    return record.size
