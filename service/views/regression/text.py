"""A regression as text for a terminal."""

from estimators.analyses.regression.design import condition_name
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest
from service.views.labels import distribution_name
from service.views.regression import rows as regression
from service.views.report import layout, parts
from service.views.report.content import Quantity, QuantityTable, Table
from service.views.terminal import grid_text, wrapped

MOST_FACTORS = 64


def terminal_text(request: RegressionRequest, reply: RegressionReply) -> str:
    model = [*regression.coefficients(request, reply), *parts.parameters(reply.distribution, reply.parameters)]
    factors = {condition_name(each.at): each.acceleration_factor for each in reply.samples[:MOST_FACTORS]}
    more = f" (of the first {MOST_FACTORS} samples)" * (len(reply.samples) > MOST_FACTORS)
    tables: list[QuantityTable | Table] = [
        QuantityTable(f"{distribution_name(reply.distribution)} model", model),
        *(QuantityTable(f"At {condition_name(use.at)}", regression.quantities_at(reply, use)) for use in reply.use),
        QuantityTable(f"Acceleration factors{more}", [Quantity(at, row) for at, row in factors.items() if row]),
        regression.tests_table(reply),
    ]
    grids = [layout.grid(table, reply.interval, "") for table in tables if table.rows]
    heading = f"{regression.counts_sentence(reply)} The log-likelihood is {reply.log_likelihood:.4f}."
    return "\n\n".join([wrapped(f"{heading} {parts.bounds_sentence(reply.interval)}"), *map(grid_text, grids)])
