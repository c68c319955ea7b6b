"""A demonstration test as text for a terminal."""

from estimators.analyses.demonstration.schema import DemonstrationReply, DemonstrationRequest
from service.views.demonstration.wording import assumption, instruction
from service.views.numbers import number_text
from service.views.terminal import wrapped


def terminal_text(request: DemonstrationRequest, reply: DemonstrationReply) -> str:
    text = wrapped(f"{instruction(request, reply)} {assumption(request)}")
    if not reply.pass_probability:
        return text
    rows = (f"  {row.life_ratio:18g}   {number_text(row.value):>17}" for row in reply.pass_probability)
    return "\n".join([text, "", "  true life / target   chance of passing", *rows])
