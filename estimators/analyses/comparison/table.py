"""A comparison as a flat table, with a row for each distribution and a column for each parameter."""

from estimators.analyses.comparison.reply import ComparedModel, ComparisonReply
from estimators.analyses.comparison.request import ComparisonRequest
from estimators.analyses.tables import WARNINGS, warnings_cell
from estimators.types import Json, Table
from estimators.wording import b_life

_MEASURES = ["aicc", "aic", "bic", "log_likelihood", "anderson_darling", "p_value", "p_value_se"]


def comparison_table(request: ComparisonRequest, reply: ComparisonReply) -> Table:
    parameters = sorted({name for model in reply.models for name in model.parameters})
    name = ["distribution", *["three_parameter"] * request.three_parameter]
    columns = ["rank", *name, *_MEASURES, *parameters, *dict.fromkeys(map(b_life, request.quantiles)), WARNINGS]
    rows = [_row(model) | {"rank": rank} for rank, model in enumerate(reply.models, 1)]
    rows += [dict(each) | {WARNINGS: f"Not fitted: {each.detail}"} for each in reply.not_fitted]
    return columns, [[*map(row.get, columns)] for row in rows]


def _row(model: ComparedModel) -> Json:
    test = model.goodness_of_fit
    return {
        **dict(model),
        **{name: parameter.value for name, parameter in model.parameters.items()},
        **{b_life(quantile.probability): quantile.value for quantile in model.quantiles},
        "anderson_darling": test.statistic,
        "p_value": test.p_value,
        "p_value_se": test.p_value_se,
        WARNINGS: warnings_cell(model.warnings, test.detail),
    }
