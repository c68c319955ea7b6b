"""How a nonparametric estimate is shown."""

from collections import defaultdict
from collections.abc import Sequence

from estimators.analyses.nonparametric.schema import NonparametricReply, NonparametricRequest, Step
from estimators.analyses.replies import Estimated
from estimators.arrays import evenly_spaced
from estimators.types import FlatTable, Json
from estimators.wording import b_life
from service.views import labels
from service.views.content import (
    Cell,
    Description,
    Figure,
    PointEstimate,
    Rounded,
    Table,
    Tables,
    View,
    bounded_sides,
    bounds_headings,
    confidence_text,
)
from service.views.numbers import figures, stated_text
from service.views.phrases import estimate_phrase, time_phrase
from service.views.rows import USUAL_B_LIVES, WARNINGS, Row, flat

MOST_STEPS = 40
"""About a printed page."""
ROUNDING = 1e-9
"""R(t) is a product of ratios, so it meets a round fraction only to within this."""


def flat_table(request: NonparametricRequest, reply: NonparametricReply) -> FlatTable:
    shared: Json = {"confidence": reply.confidence, "sides": reply.sides, "method": reply.method}
    reached = defaultdict(list)
    for label, step in _b_lives(reply).items():
        reached[id(step)].append(label)
    records = ({**step, **shared, "b_lives": " ".join(reached.get(id(step), ())) or None} for step in reply.steps)
    return flat([*Step.__annotations__, *shared, WARNINGS, "b_lives"], records)


def describe(request: NonparametricRequest, reply: NonparametricReply) -> Description:
    name = labels.ESTIMATORS[reply.method]
    reached = _b_lives(reply)
    return Description(
        subject=f"{name} estimate of reliability",
        finding=_finding(request, reply, reached),
        assumptions="This assumes no distribution, and only that the suspended units were no nearer to failure than "
        "the rest. It says nothing of ages beyond the data.",
        method=f"R(t) is the {name} estimate, which assumes no distribution. The bounds are "
        f"{confidence_text(reply)} bounds on log(−log R), which hold at each time singly and are approximate.",
        confidence=reply,
        tables=[_b_lives_table(request, reached), _abridged_steps_table(request, reply)],
        headlines=_headlines(reply, reached),
    )


def listing(request: NonparametricRequest, reply: NonparametricReply) -> Tables:
    return [_steps_table(request, reply, reply.steps, decimals=3), _b_lives_table(request, _b_lives(reply))]


def _finding(request: NonparametricRequest, reply: NonparametricReply, reached: dict[str, Step]) -> str:
    """When a tenth and a half had failed, and how many outlast the last failure that leaves any."""
    if not reply.steps:
        return "No unit failed, so the estimate of R(t) stays at 100%."
    ages = {name: time_phrase(stated_text(step["time"]), request.unit) for name, step in reached.items()}
    sentences = []
    if "B10" in ages:
        half = f", and half by {ages['B50']}" if "B50" in ages else ""
        sentences.append(f"A tenth of the units have failed by {ages['B10']}{half}.")
    elif "B50" in ages:
        sentences.append(f"Half of the units have failed by {ages['B50']}.")
    last = next((step for step in reversed(reply.steps) if step["reliability"]), None)
    if last and ("B50" not in reached or last is reply.steps[-1]):
        reliability = estimate_phrase(_reliability(last), reply)
        age = time_phrase(stated_text(last["time"]), request.unit)
        sentences.append(f"The reliability at {age} is {reliability}.")
    return " ".join(sentences)


def _reliability(step: Step) -> Row:
    estimate = Estimated(value=step["reliability"], lower=step["lower"], upper=step["upper"])
    return Row("reliability", f"R({stated_text(step['time'])})", estimate)


def _headlines(reply: NonparametricReply, reached: dict[str, Step]) -> list[Row]:
    """B10 and B50 where they fall at an exact failure, and the last R(t) unless it is 0."""
    rows = [
        Row("quantile", label, Estimated(value=step["time"]), is_time=True)
        for label, step in reached.items()
        if label in ("B10", "B50") and step["start"] == step["time"]
    ]
    if reply.steps and reply.steps[-1]["reliability"]:
        rows.append(_reliability(reply.steps[-1]))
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
    chosen = evenly_spaced(len(reply.steps), MOST_STEPS)
    return _steps_table(request, reply, [reply.steps[index] for index in chosen], decimals=1)


def _steps_table(
    request: NonparametricRequest, reply: NonparametricReply, steps: Sequence[Step], decimals: int
) -> Table:
    """`decimals` are for Turnbull's counts, which are expected ones."""
    places = decimals if reply.method == "turnbull" else 0
    sides = bounded_sides(reply, "lower")

    def line(step: Step) -> list[Cell]:
        shown = figures(step["reliability"], step["lower"], step["upper"], is_fraction=True)
        bounds = (Figure(text) if (text := getattr(shown, side)) else PointEstimate(None) for side in sides)
        counts = Rounded(step["at_risk"], places), Rounded(step["failures"], places)
        return [_when(step), *counts, Figure(shown.value), *bounds]

    count = len(reply.steps)
    return Table(
        "Reliability after each step",
        [labels.with_unit("Age", request.unit), "At risk", "Failed", "R(t)", *bounds_headings(reply, "lower")],
        [line(step) for step in steps],
        f"These are {len(steps)} of the {count:,} steps. The CSV table has them all." if count > len(steps) else "",
    )


def _when(step: Step) -> str:
    time = stated_text(step["time"])
    if step["start"] is None:
        return f"by {time}"
    return time if step["start"] == step["time"] else f"{stated_text(step['start'])} to {time}"


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
