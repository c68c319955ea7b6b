"""How a nonparametric estimate is shown."""

from collections.abc import Sequence

import numpy as np

from estimators.analyses.nonparametric.schema import NonparametricReply, NonparametricRequest, Step
from estimators.analyses.replies import Estimated
from estimators.types import FlatTable, Json
from estimators.wording import b_life
from service.views import labels
from service.views.content import (
    Cell,
    Description,
    PointEstimate,
    Rounded,
    Table,
    Tables,
    View,
    bounded_sides,
    bounds_headings,
    confidence_text,
)
from service.views.rows import USUAL_B_LIVES, Row, flat

MOST_STEPS = 40
"""About a printed page."""
ROUNDING = 1e-9
"""R(t) is a product of ratios, so it meets a round fraction only to within this."""


def flat_table(request: NonparametricRequest, reply: NonparametricReply) -> FlatTable:
    shared: Json = {"confidence": reply.confidence, "sides": reply.sides, "method": reply.method}
    return flat([*Step.__annotations__, *shared], ({**step, **shared} for step in reply.steps))


def describe(request: NonparametricRequest, reply: NonparametricReply) -> Description:
    name = labels.ESTIMATORS[reply.method]
    reached = _b_lives(reply)
    return Description(
        subject=f"{name} estimate of reliability",
        method=f"R(t) is the {name} estimate, which assumes no distribution. The bounds are "
        f"{confidence_text(reply)} bounds on log(−log R), which hold at each time singly and are approximate.",
        confidence=reply,
        tables=[_b_lives_table(request, reached), _abridged_steps_table(request, reply)],
        headlines=_headlines(reply, reached),
    )


def listing(request: NonparametricRequest, reply: NonparametricReply) -> Tables:
    return [_steps_table(request, reply, reply.steps, decimals=3), _b_lives_table(request, _b_lives(reply))]


def _headlines(reply: NonparametricReply, reached: dict[str, Step]) -> list[Row]:
    """B10 and B50 where they fall at an exact failure, and the last R(t) unless it is 0."""
    rows = [
        Row("quantile", label, Estimated(value=step["time"]), is_time=True)
        for label, step in reached.items()
        if label in ("B10", "B50") and step["start"] == step["time"]
    ]
    if reply.steps and reply.steps[-1]["reliability"]:
        last = reply.steps[-1]
        reliability = Estimated(value=last["reliability"], lower=last["lower"], upper=last["upper"])
        rows.append(Row("reliability", f"R({last['time']:.10g})", reliability))
    return rows


def _b_lives(reply: NonparametricReply) -> dict[str, Step]:
    steps = {b_life(fraction): _step_reaching(fraction, reply.steps) for fraction in USUAL_B_LIVES}
    return {label: step for label, step in steps.items() if step}


def _step_reaching(fraction: float, steps: list[Step]) -> Step | None:
    """None where the data do not reach so far, or are too few to tell so small a fraction from none."""
    if not steps or 1 - steps[0]["reliability"] > fraction + ROUNDING:
        return None
    return next((step for step in steps if 1 - step["reliability"] >= fraction - ROUNDING), None)


def _b_lives_table(request: NonparametricRequest, reached: dict[str, Step]) -> Table:
    return Table(
        "B-lives",
        ["B-life", labels.with_unit("Age", request.unit)],
        [[label, _when(step)] for label, step in reached.items()],
        "Each is the age at which the estimate first reaches that fraction failed. Those that lie before the "
        "first step or beyond the last are left out.",
    )


def _abridged_steps_table(request: NonparametricRequest, reply: NonparametricReply) -> Table:
    count = len(reply.steps)
    chosen = np.linspace(0, count - 1, min(count, MOST_STEPS)).round().astype(int)
    return _steps_table(request, reply, [reply.steps[index] for index in chosen], decimals=1)


def _steps_table(
    request: NonparametricRequest, reply: NonparametricReply, steps: Sequence[Step], decimals: int
) -> Table:
    """`decimals` are for Turnbull's counts, which are expected ones."""
    places = decimals if reply.method == "turnbull" else 0
    sides = bounded_sides(reply, "lower")

    def line(step: Step) -> list[Cell]:
        bounds = (PointEstimate(step["lower"] if side == "lower" else step["upper"]) for side in sides)
        counts = Rounded(step["at_risk"], places), Rounded(step["failures"], places)
        return [_when(step), *counts, PointEstimate(step["reliability"]), *bounds]

    count = len(reply.steps)
    return Table(
        "Reliability after each step",
        [labels.with_unit("Age", request.unit), "At risk", "Failed", "R(t)", *bounds_headings(reply, "lower")],
        [line(step) for step in steps],
        f"These are {len(steps)} of the {count:,} steps. The CSV table has them all." if count > len(steps) else "",
    )


def _when(step: Step) -> str:
    time = f"{step['time']:.10g}"
    if step["start"] is None:
        return f"by {time}"
    return time if step["start"] == step["time"] else f"{step['start']:.10g} to {time}"


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
