"""The report of a nonparametric estimate."""

import numpy as np

from estimators.analyses.nonparametric.schema import NonparametricReply, NonparametricRequest, Step
from estimators.analyses.replies import Estimated
from estimators.types import FlatTable, Json
from estimators.wording import b_life
from service.views import labels
from service.views.numbers import percent
from service.views.report import parts
from service.views.report.content import Cell, Quantity, Report, Rounded, Table

MOST_STEPS = 40
"""About a printed page."""
ROUNDING = 1e-9
"""R(t) is a product of ratios, so it meets a round fraction only to within this."""


def describe(request: NonparametricRequest, reply: NonparametricReply) -> Report:
    name, last = labels.ESTIMATORS[reply.method], reply.steps[-1:]
    reached = {b_life(p): step for p in parts.USUAL_B_LIVES if (step := _step_reaching(p, reply.steps))}
    ages = {label: step["time"] for label, step in reached.items() if step["start"] == step["time"]}
    return Report(
        subject=f"{name} estimate of reliability",
        method=f"R(t) is the {name} estimate, which assumes no distribution. The bounds are "
        f"{parts.confidence_text(reply)} bounds on log(−log R), which hold at each time singly and are approximate.",
        confidence=reply,
        headlines=[
            *(Quantity(label, Estimated(value=ages[label]), True) for label in ("B10", "B50") if label in ages),
            *(Quantity(f"R({step['time']:.10g})", _reliability(step)) for step in last if step["reliability"]),
        ],
        tables=[
            Table(
                "B-lives",
                ["B-life", labels.with_unit("Age", request.unit)],
                [[label, _when(step)] for label, step in reached.items()],
                "Each is the age at which the estimate first reaches that fraction failed. Those that lie before the "
                "first step or beyond the last are left out.",
            ),
            _steps_table(request, reply),
        ],
    )


def _step_reaching(fraction: float, steps: list[Step]) -> Step | None:
    """None where the data do not reach so far, or are too few to tell so small a fraction from none."""
    if not steps or 1 - steps[0]["reliability"] > fraction + ROUNDING:
        return None
    return next((step for step in steps if 1 - step["reliability"] >= fraction - ROUNDING), None)


def _reliability(step: Step) -> Estimated:
    return Estimated(value=step["reliability"], lower=step["lower"], upper=step["upper"])


def _when(step: Step) -> str:
    start, time = step["start"], f"{step['time']:.10g}"
    return f"by {time}" if start is None else time if start == step["time"] else f"{start:.10g} to {time}"


def _steps_table(request: NonparametricRequest, reply: NonparametricReply) -> Table:
    count, level = len(reply.steps), percent(reply.confidence)
    shown = [reply.steps[index] for index in np.linspace(0, count - 1, min(count, MOST_STEPS)).round().astype(int)]
    sides = [side for side in ("lower", "upper") if reply.sides in ("two", side)]
    decimals = 1 if reply.method == "turnbull" else 0  # its counts are expected ones

    def row(step: Step) -> list[Cell]:
        reliability = _reliability(step)
        values = [Estimated(value=getattr(reliability, name)) for name in ("value", *sides)]
        return [_when(step), Rounded(step["at_risk"], decimals), Rounded(step["failures"], decimals), *values]

    return Table(
        "Reliability after each step",
        [labels.with_unit("Age", request.unit), "At risk", "Failed", "R(t)", *(f"{s.title()} {level}" for s in sides)],
        [row(step) for step in shown],
        f"These are {len(shown)} of the {count:,} steps. The CSV table has them all." if count > len(shown) else "",
    )


def flat_table(_: NonparametricRequest, reply: NonparametricReply) -> FlatTable:
    shared: Json = {"confidence": reply.confidence, "sides": reply.sides, "method": reply.method}
    columns = [*Step.__annotations__, *shared]
    return columns, ([*map({**step, **shared}.get, columns)] for step in reply.steps)
