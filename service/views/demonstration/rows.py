"""The report of a demonstration test's plan."""

from estimators.analyses.demonstration.schema import DemonstrationReply, DemonstrationRequest
from estimators.analyses.replies import Estimated
from estimators.types import FlatTable
from service.views.demonstration.wording import assumption, confidence_text, instruction
from service.views.report.content import Cell, Report, Table


def describe(request: DemonstrationRequest, reply: DemonstrationReply) -> Report:
    unit = f" ({request.unit})" if request.unit else ""
    plan: dict[str, Cell] = {
        "Units to test": reply.units,
        f"Test time for each unit{unit}": reply.test_time,
        f"Least total time on test{unit}": reply.total_time,
        "Failures allowed": reply.allowed_failures,
        "Confidence": confidence_text(reply),
    }
    stated = {label: cell for label, cell in plan.items() if cell is not None}
    law = "Poisson" if request.replacement else "binomial"
    return Report(
        subject="Demonstration test plan",
        data=instruction(request, reply),
        method=f"{assumption(request)} The number of failures has a {law} distribution, and the confidence is the "
        "chance that a product which only just meets the target fails the test.",
        tables=[
            Table("The plan", list(stated), [list(stated.values())]),
            Table(
                "Chance of passing",
                ["True life, as a multiple of the target's", "Chance of passing"],
                [[row.life_ratio, Estimated(value=row.value)] for row in reply.pass_probability],
                "To raise these chances, allow more failures, and test more units or for longer.",
            ),
        ],
    )


_OF_THE_PLAN = ["distribution", "units", "test_time", "total_time", "allowed_failures", "confidence"]


def flat_table(request: DemonstrationRequest, reply: DemonstrationReply) -> FlatTable:
    target = {f"target_{name}": value for name, value in request.target}
    shared = [*target.values(), *(getattr(reply, name) for name in _OF_THE_PLAN)]
    chances = [[row.life_ratio, row.value] for row in reply.pass_probability]
    rows = [[*shared, *chance] for chance in chances] or [[*shared, None, None]]
    return [*target, *_OF_THE_PLAN, "life_ratio", "pass_probability"], rows
