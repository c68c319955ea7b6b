"""How the plan of a demonstration test is shown. Its plot shares the phrases."""

import math

from estimators.analyses.demonstration.plan import ROUNDING, Plan
from estimators.analyses.demonstration.schema import DemonstrationReply, DemonstrationRequest
from estimators.types import FlatTable
from estimators.wording import counted
from service.views.content import Cell, Description, Figure, PointEstimate, Table, View
from service.views.numbers import number_text, percent, stated_text
from service.views.phrases import model_phrase, time_phrase
from service.views.rows import WARNINGS, flat

_OF_THE_PLAN = ["distribution", "units", "test_time", "total_time", "allowed_failures", "confidence"]


def flat_table(request: DemonstrationRequest, reply: DemonstrationReply) -> FlatTable:
    shared = {f"target_{name}": value for name, value in request.target}
    shared |= {name: getattr(reply, name) for name in _OF_THE_PLAN}
    accelerated = {"acceleration_factor": reply.acceleration_factor} if reply.acceleration_factor else {}
    columns = [*shared, "life_ratio", "pass_probability", WARNINGS, *accelerated]
    shared |= accelerated
    records = [shared | {"life_ratio": row.life_ratio, "pass_probability": row.value} for row in reply.pass_probability]
    return flat(columns, records or [shared])


def describe(request: DemonstrationRequest, reply: DemonstrationReply) -> Description:
    unit = f" ({request.unit})" if request.unit else ""
    plan: dict[str, Cell] = {
        "Units to test": reply.units,
        f"Test time for each unit{unit}": _required(request, reply.test_time),
        f"Least total time on test{unit}": _required(request, reply.total_time),
        "Acceleration factor": reply.acceleration_factor,
        "Failures allowed": reply.allowed_failures,
        "Confidence": _attained_confidence(reply),
    }
    stated = {label: cell for label, cell in plan.items() if cell is not None}
    law = "Poisson" if request.replacement else "binomial"
    return Description(
        subject="Demonstration test plan",
        finding=_instruction(request, reply),
        assumptions=_assumptions(request),
        method=f"The number of failures has a {law} distribution, and the confidence is the "
        "chance that a product which only just meets the target fails the test.",
        tables=[
            Table("The plan", list(stated), [list(stated.values())]),
            Table(
                "Chance of passing",
                ["True life, as a multiple of the target's", "Chance of passing"],
                [[row.life_ratio, PointEstimate(row.value, is_fraction=True)] for row in reply.pass_probability],
                "To raise these chances, allow more failures, and test more units or for longer.",
            ),
        ],
    )


def target_phrase(request: DemonstrationRequest) -> str:
    target = request.target
    if target.reliability is None:
        mean = time_phrase(stated_text(target.mean or 0), request.unit)
        return f"an {'MTBF' if request.replacement else 'MTTF'} of at least {mean}"
    at_time = f" at {time_phrase(stated_text(target.time), request.unit)}" if target.time else ""
    return f"a reliability of at least {percent(target.reliability)}{at_time}"


def plan_phrase(request: DemonstrationRequest, plan: Plan) -> str:
    return f"{_size(request, plan.units, plan.test_time)}, with {_failures(plan.count.allowed)}"


def _instruction(request: DemonstrationRequest, reply: DemonstrationReply) -> str:
    size = _size(request, reply.units or 1, reply.test_time or reply.total_time)
    replacing = ", and replace each unit that fails" if request.replacement else ""
    return (
        f"{'Test' if request.states_size else 'Test for'} {size}{replacing}. With {_failures(reply.allowed_failures)}, "
        f"the test shows {target_phrase(request)}, with {_attained_confidence(reply)} confidence."
    )


def _assumptions(request: DemonstrationRequest) -> str:
    lives = "This is a success-run test, which assumes no distribution of lives."
    if request.distribution:
        lives = f"Lives follow {model_phrase(request.distribution, request.known)}."
    if request.acceleration_factor == 1:
        return lives
    return (
        f"{lives} Units age {stated_text(request.acceleration_factor)} times as fast on test as in use, and fail in "
        "the same way."
    )


def _required(request: DemonstrationRequest, time: float | None) -> Figure | None:
    """A time that was solved for is rounded up, since a shorter test would not show the target."""
    if time is None:
        return None
    is_stated = time in (request.test_time, request.target.time)
    return Figure(stated_text(time) if is_stated else number_text(time, rounding="up"))


def _attained_confidence(reply: DemonstrationReply) -> str:
    """To two decimals or so, and never rounded up."""
    steps = 10**4 if reply.confidence < 0.9999 else 10**8
    return percent(min(math.floor(steps * (reply.confidence + ROUNDING)), steps - 1) / steps)


def _size(request: DemonstrationRequest, units: int, test_time: float | None) -> str:
    required = _required(request, test_time)
    if required and not request.states_size:
        return f"a total time of {time_phrase(required.text, request.unit)}"
    duration = f" for {time_phrase(required.text, request.unit, 'a time of ')}" if required else ""
    return f"{counted(units, 'unit', 'units')}{duration}"


def _failures(allowed: int) -> str:
    return f"at most {counted(allowed, 'failure', 'failures')}" if allowed else "no failures"


VIEW = View(flat_table=flat_table, describe=describe)
