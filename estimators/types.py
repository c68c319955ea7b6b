"""The array types, and the validated scalars that requests are made of."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.integer[Any]]

MAX_COUNT = 10**15  # sums of counts stay exact in a float
MAX_MAGNITUDE = 1e100  # so that a square never overflows

Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Age = Annotated[Number, Field(ge=0)]
Probability = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_COUNT)]
PositiveCount = Annotated[int, Field(strict=True, ge=1, le=MAX_COUNT)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63)]


class Strict(BaseModel):
    """An unknown field is an error, so that a misspelt name never drops data."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
