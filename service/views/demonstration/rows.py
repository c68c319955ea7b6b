"""How the plan of a demonstration test is shown. Its plot shares the phrases."""

from estimators.analyses.demonstration.plan import Plan
from estimators.analyses.demonstration.schema import DemonstrationReply, DemonstrationRequest
from estimators.types import FlatTable
from estimators.wording import counted
from service.views import labels
from service.views.content import Cell, Description, PointEstimate, Table, View
from service.views.numbers import cell_text, percent
from service.views.rows import flat

_OF_THE_PLAN = ["distribution", "units", "test_time", "total_time", "allowed_failures", "confidence"]


def flat_table(request: DemonstrationRequest, reply: DemonstrationReply) -> FlatTable:
    shared = {f"target_{name}": value for name, value in request.target}
    shared |= {name: getattr(reply, name) for name in _OF_THE_PLAN}
    records = [shared | {"life_ratio": row.life_ratio, "pass_probability": row.value} for row in reply.pass_probability]
    return flat([*shared, "life_ratio", "pass_probability"], records or [shared])


def describe(request: DemonstrationRequest, reply: DemonstrationReply) -> Description:
    unit = f" ({request.unit})" if request.unit else ""
    plan: dict[str, Cell] = {
        "Units to test": reply.units,
        f"Test time for each unit{unit}": reply.test_time,
        f"Least total time on test{unit}": reply.total_time,
        "Failures allowed": reply.allowed_failures,
        "Confidence": _attained_confidence(reply),
    }
    stated = {label: cell for label, cell in plan.items() if cell is not None}
    law = "Poisson" if request.replacement else "binomial"
    return Description(
        subject="Demonstration test plan",
        data=_instruction(request, reply),
        method=f"{_assumption(request)} The number of failures has a {law} distribution, and the confidence is the "
        "chance that a product which only just meets the target fails the test.",
        tables=[
            Table("The plan", list(stated), [list(stated.values())]),
            Table(
                "Chance of passing",
                ["True life, as a multiple of the target's", "Chance of passing"],
                [[row.life_ratio, PointEstimate(row.value)] for row in reply.pass_probability],
                "To raise these chances, allow more failures, and test more units or for longer.",
            ),
        ],
    )


def target_phrase(request: DemonstrationRequest) -> str:
    target = request.target
    if target.reliability is None:
        return f"an {'MTBF' if request.replacement else 'MTTF'} of at least {_time(request, target.mean)}"
    at_time = f" at {_time(request, target.time)}" if target.time else ""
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


def _assumption(request: DemonstrationRequest) -> str:
    if request.distribution is None:
        return "This is a success-run test, which assumes no distribution of lives."
    known = " and ".join(
        f"{labels.parameter_label(request.distribution, name)} = {cell_text(value)}"
        for name, value in request.known.items()
    )
    name = labels.distribution_in_a_sentence(request.distribution)
    return f"Lives are assumed to follow the {name} distribution{f' ({known})' if known else ''}."


def _attained_confidence(reply: DemonstrationReply) -> str:
    """To two decimals, but never rounded up to 100%."""
    return percent(min(round(reply.confidence, 4 if reply.confidence < 0.9999 else 8), 1 - 1e-8))


def _size(request: DemonstrationRequest, units: int, test_time: float | None) -> str:
    if not request.states_size:
        return f"a total time of {_time(request, test_time)}"
    duration = f" for {_time(request, test_time, 'a time of ')}" if test_time else ""
    return f"{counted(units, 'unit', 'units')}{duration}"


def _failures(allowed: int) -> str:
    return f"at most {counted(allowed, 'failure', 'failures')}" if allowed else "no failures"


def _time(request: DemonstrationRequest, time: float | None, without_unit: str = "") -> str:
    text = cell_text(time)
    return f"{text} {labels.users_text(request.unit, 40)}" if request.unit else f"{without_unit}{text}"


VIEW = View(flat_table=flat_table, describe=describe)
