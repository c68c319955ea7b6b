"""A demonstration test as a flat table, with a row for each life ratio."""

from estimators.analyses.demonstration.reply import DemonstrationReply
from estimators.analyses.demonstration.request import DemonstrationRequest
from estimators.types import Table

_OF_THE_PLAN = ["distribution", "units", "test_time", "total_time", "allowed_failures", "confidence"]


def demonstration_table(request: DemonstrationRequest, reply: DemonstrationReply) -> Table:
    target = {f"target_{name}": value for name, value in request.target}
    shared = [*target.values(), *(getattr(reply, name) for name in _OF_THE_PLAN)]
    chances = [[row.life_ratio, row.value] for row in reply.pass_probability]
    rows = [[*shared, *chance] for chance in chances] or [[*shared, None, None]]
    return [*target, *_OF_THE_PLAN, "life_ratio", "pass_probability"], rows
