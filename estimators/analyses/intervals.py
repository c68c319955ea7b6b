"""What every analysis says about its bounds: the method, and the warnings."""

from collections.abc import Iterator, Mapping

from estimators.analyses.replies import Caution, Estimated, Interval
from estimators.types import Json, Sides
from estimators.uncertainty.options import IntervalName
from estimators.wording import listed


def interval_fields(method: IntervalName, confidence: float, sides: Sides, exact: bool, corrected: bool) -> Json:
    """Of an `Interval`. `corrected` says whether r* was defined for any bound."""
    fields = {"method": method, "confidence": confidence, "sides": sides, "exact": exact}
    if method == "corrected_likelihood":  # a new value of `method` would break generated clients
        return fields | {"method": "likelihood"} | ({"correction": "r_star"} if corrected else {})
    return fields


def open_bounds(quantities: Mapping[str, Estimated], interval: Interval) -> Iterator[Caution]:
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
