"""The array types, and the validated scalars that requests are made of."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from estimators.documented import Documented
from estimators.spellings import in_standard_spelling

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.integer[Any]]
Json = dict[str, Any]
FlatTable = tuple[list[str], Iterable[Sequence[str | float | None]]]
"""A header and its rows."""
Side = Literal["lower", "upper"]
Sides = Literal["two", "lower", "upper", "cautious"]
"""`cautious` is one-sided, with each quantity on its safe side."""

MAX_COUNT = 10**15  # sums of counts stay exact in a float
MAX_MAGNITUDE = 1e100  # so that a square never overflows


def sides_on(sides: Sides, safe_side: Side | None) -> Literal["two", "lower", "upper"]:
    """Those that one quantity gets. One with no safe side, such as a shape, gets each of its one-sided bounds."""
    return (safe_side or "two") if sides == "cautious" else sides


def _whole(value: object) -> object:
    """R and pandas write counts as 3.0 or 1e4."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value


Whole = BeforeValidator(_whole)
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Age = Annotated[Number, Field(ge=0)]
Probability = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_COUNT), Whole]
PositiveCount = Annotated[int, Field(strict=True, ge=1, le=MAX_COUNT), Whole]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63), Whole]


def empty(kind: type[list[Any] | dict[Any, Any]]) -> Any:
    """A field's default. Pydantic would deep-copy a plain [] or {} for each request, and for each of its samples."""
    return Field(default_factory=kind, json_schema_extra={"default": kind()})


class Strict(Documented):
    """An unknown field is an error, so that a misspelt name never drops data."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, fields: object) -> object:
        return in_standard_spelling(cls, fields)
