"""The report of a demonstration test's plan."""

from estimators.analyses.demonstration.reply import DemonstrationReply
from estimators.analyses.demonstration.request import DemonstrationRequest
from estimators.analyses.replies import Estimated
from service.plots.demonstration_wording import assumption, confidence_text, instruction
from service.reports.content import Cell, Report, Table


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
