"""A demonstration test in words, for its plot, its report and the terminal."""

from estimators.analyses.demonstration.plan import Plan
from estimators.analyses.demonstration.schema import DemonstrationReply, DemonstrationRequest
from estimators.wording import counted
from service.views import labels
from service.views.numbers import cell_text, percent


def target_phrase(request: DemonstrationRequest) -> str:
    target = request.target
    if target.reliability is None:
        return f"an {'MTBF' if request.replacement else 'MTTF'} of at least {_time(request, target.mean)}"
    at_time = f" at {_time(request, target.time)}" if target.time else ""
    return f"a reliability of at least {percent(target.reliability)}{at_time}"


def plan_phrase(request: DemonstrationRequest, plan: Plan) -> str:
    return f"{_size(request, plan.units, plan.test_time)}, with {_failures(plan.count.allowed)}"


def instruction(request: DemonstrationRequest, reply: DemonstrationReply) -> str:
    size = _size(request, reply.units or 1, reply.test_time or reply.total_time)
    replacing = ", and replace each unit that fails" if request.replacement else ""
    return (
        f"{'Test' if request.states_size else 'Test for'} {size}{replacing}. With {_failures(reply.allowed_failures)}, "
        f"the test shows {target_phrase(request)}, with {confidence_text(reply)} confidence."
    )


def assumption(request: DemonstrationRequest) -> str:
    if request.distribution is None:
        return "This is a success-run test, which assumes no distribution of lives."
    known = " and ".join(
        f"{labels.parameter_label(request.distribution, name)} = {cell_text(value)}"
        for name, value in request.known.items()
    )
    name = labels.distribution_in_a_sentence(request.distribution)
    return f"Lives are assumed to follow the {name} distribution{f' ({known})' if known else ''}."


def confidence_text(reply: DemonstrationReply) -> str:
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
