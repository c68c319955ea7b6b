"""A fitted model's estimates as every reply gives them: their rows, the method of their bounds, and its warnings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from estimators.analyses.replies import Caution, Estimated, Interval
from estimators.arrays import each, how_many
from estimators.lifedata.termination import LONG_AFTER, Ending
from estimators.mentions import option
from estimators.models.fitted import Estimates, Fitted
from estimators.types import Array, Json, Sides
from estimators.uncertainty.options import MethodTaken
from estimators.wording import listed

NEARLY_ALL = 0.9  # with a lesser share of its form of r*, a test's ending is given as mixed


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
    return each(
        values if how_many(is_finite) == values.size else np.where(is_finite, values, np.array(None)), replications
    )


def interval_of(estimates: Estimates, exact: bool = False, ending: Json | None = None) -> Interval | None:
    """For one replication. None where there are no bounds. `ending` holds the fields of an `EndingTaken`."""
    bounding, bounds = estimates.bounding, estimates.bounds
    if bounding is None or bounds is None:
        return None
    fields = interval_fields(
        bounds.methods[0], bounding.confidence, bounding.sides, exact, not bounds.uncorrected.all()
    )
    if (factor := float(bounds.bartlett_factor[0])) > 1:
        fields["bartlett_factor"] = factor
    return Interval(**fields, **ending or {})


def interval_fields(method: MethodTaken, confidence: float, sides: Sides, exact: bool, corrected: bool) -> Json:
    """Of an `Interval`. `corrected` says whether r* was defined for any bound."""
    fields = {"method": method, "confidence": confidence, "sides": sides, "exact": exact}
    if method == "corrected_likelihood":  # a new value of `method` would break generated clients
        return fields | {"method": "likelihood"} | ({"correction": "r_star"} if corrected else {})
    return fields


class EndingTaken(NamedTuple):
    """What a reply says of how its test ended."""

    fields: Json
    """Of its `Interval`."""
    warnings: list[Caution]


@np.errstate(all="ignore")
def endings_taken(fitted: Fitted[Any], methods: Sequence[MethodTaken]) -> list[EndingTaken]:
    """For each replication, from the method of its bounds."""
    size = len(methods)
    stated = fitted.ended_by
    shares, overruns = [0.0] * size, [0.0] * size
    heeded = [stated == "time"] * size
    may_need_it = "corrected_likelihood" in methods or (stated and "wald" not in methods)
    if may_need_it and (termination := fitted.working("corrected_likelihood").termination):
        shares = each(termination.overall_share, size)
        if stated:
            heeded = each(termination.heeded, size)
            overruns = each(termination.overrun, size)
    is_auto = fitted.bounding is not None and fitted.bounding.interval == "auto"
    return [_ending_taken(stated, is_auto, *of_one) for of_one in zip(methods, shares, heeded, overruns, strict=True)]


def _ending_taken(
    stated: Ending | None, is_auto: bool, method: MethodTaken, failure_share: float, heeded: bool, overrun: float
) -> EndingTaken:
    by_r_star = "failure" if failure_share > NEARLY_ALL else "time" if failure_share < 1 - NEARLY_ALL else "mixed"
    fields = {"ended_by": by_r_star} if method == "corrected_likelihood" else {}
    if stated is None:
        return EndingTaken(fields, [])
    if method != "corrected_likelihood" and (not is_auto or method == "wald"):
        reason = f"{method} bounds are found in the same way however the test ended"
    elif heeded:
        is_belied = stated == "failure" and overrun > LONG_AFTER
        return EndingTaken({"ended_by": stated}, [_belied_ending(overrun)] if is_belied else [])
    elif stated == "time":
        reason = "no unit was still running after the last failure, so the data show that a failure ended the test"
    else:
        reason = "that form of the bounds needs one population, and a failure whose time was seen"
    message = f"{option('ended_by', stated)} was not used: {reason}."
    return EndingTaken(fields, [Caution(code="unused_option", message=message)])


def _belied_ending(missed: float) -> Caution:
    return Caution(
        code="doubtful_ending",
        message=f"The bounds take {option('ended_by', 'failure')} as stated, but the survivors ran on after the last "
        f"failure for long enough to expect {missed:.2g} more. If the test ran to a set time, the bounds are wrong: "
        f"leave out {option('ended_by')}.",
    )


def bound_warnings(quantities: Mapping[str, Estimated], interval: Interval, estimates: Estimates) -> list[Caution]:
    """The warnings of a side that is open, and of one that r* could not correct."""
    return [*open_bounds(quantities, interval), *uncorrected_bounds(estimates.uncorrected_names)]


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
