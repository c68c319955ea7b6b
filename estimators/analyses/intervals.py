"""A fitted model's estimates as every reply gives them: their rows, the method of their bounds, and its warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from estimators.analyses.replies import Caution, Estimated, Interval
from estimators.arrays import each
from estimators.models.fitted import Estimates
from estimators.types import Array, Json, Sides
from estimators.uncertainty.options import IntervalName
from estimators.wording import listed


def rows_of(estimates: Estimates, replications: int = 1) -> list[list[Json]]:
    """For each replication, the fields of an `Estimated` for each quantity."""
    values = numbers(estimates.values, replications)
    if (bounds := estimates.bounds) is None:
        return [[{"value": value} for value in column] for column in values]
    columns = zip(values, numbers(bounds.lower, replications), numbers(bounds.upper, replications), strict=True)
    return [
        [{"value": value, "lower": lower, "upper": upper} for value, lower, upper in zip(*column, strict=True)]
        for column in columns
    ]


def numbers(values: Array, replications: int) -> list[Any]:
    """By replication, with None for what is not finite."""
    is_finite = np.isfinite(values)
    return each(values if is_finite.all() else np.where(is_finite, values, np.array(None)), replications)


def interval_of(estimates: Estimates, exact: bool = False) -> Interval | None:
    """For one replication. None where there are no bounds."""
    bounding, bounds = estimates.bounding, estimates.bounds
    if bounding is None or bounds is None:
        return None
    fields = interval_fields(
        bounds.methods[0], bounding.confidence, bounding.sides, exact, not bounds.uncorrected.all()
    )
    if (factor := float(bounds.bartlett_factor[0])) > 1:
        fields["bartlett_factor"] = factor
    return Interval(**fields)


def interval_fields(method: IntervalName, confidence: float, sides: Sides, exact: bool, corrected: bool) -> Json:
    """Of an `Interval`. `corrected` says whether r* was defined for any bound."""
    fields = {"method": method, "confidence": confidence, "sides": sides, "exact": exact}
    if method == "corrected_likelihood":  # a new value of `method` would break generated clients
        return fields | {"method": "likelihood"} | ({"correction": "r_star"} if corrected else {})
    return fields


def open_bounds(quantities: Mapping[str, Estimated], interval: Interval) -> Iterator[Caution]:
    if interval.sides == "cautious":
        names = [name for name, row in quantities.items() if row.lower is None and row.upper is None]
    else:
        sides = ("lower", "upper") if interval.sides == "two" else (interval.sides,)
        names = [f"{name} ({side})" for name, row in quantities.items() for side in sides if getattr(row, side) is None]
    if names:
        yield Caution(
            code="open_bound",
            message=f"At this confidence, and by this method, the data set no finite bound on {listed(names)}.",
        )


def uncorrected_bounds(names: list[str]) -> Iterator[Caution]:
    if names:
        yield Caution(
            code="uncorrected_bound",
            message=f"These data are too few for the r* correction on {listed(names)}. There the bounds are those of "
            "the plain likelihood ratio, which can be too narrow.",
        )
