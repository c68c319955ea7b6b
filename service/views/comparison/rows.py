"""The report of a comparison."""

from collections import defaultdict

from estimators.analyses.comparison.schema import ComparedModel, ComparisonReply, ComparisonRequest, NotCompared
from estimators.analyses.replies import Caution, Estimated
from estimators.types import FlatTable, Json
from estimators.wording import b_life
from service.views import labels
from service.views.report import parts
from service.views.report.content import Cell, Report, Rounded, Table
from service.views.tables import WARNINGS, warnings_cell

CLOSE = 2
"""Models within this much AICc of the best have about as much support (Burnham and Anderson, 2002)."""
METHOD = (
    "Each distribution was fitted by maximum likelihood, and they are ranked by AICc, the lowest first. Each p-value "
    "comes from refitting samples that were simulated from the fit, under the same censoring."
)


def describe(request: ComparisonRequest, reply: ComparisonReply) -> Report:
    models = reply.models
    b_lives = [quantity.label for quantity in parts.b_lives(models[0].quantiles)] if models else []
    return Report(
        subject="Comparison of distributions",
        finding=_finding(models),
        method=METHOD,
        plots=None if models else [],
        tables=[
            Table(
                "Ranking",
                ["Rank", "Distribution", "Parameters", "B10", "AICc", "A²", "p-value"],
                [_ranking_row(rank, model) for rank, model in enumerate(models, 1)],
                "A² is the Anderson–Darling distance from the data. A p-value below 0.05 speaks against the model.",
            ),
            Table(
                labels.with_unit("B-lives", request.unit),
                ["Distribution", *b_lives],
                [[_name(model), *(each.estimate for each in parts.b_lives(model.quantiles))] for model in models],
                "These have no bounds. For those, fit the distribution that you choose.",
            ),
            Table("Notes", ["On", "Note"], _notes(reply)),
        ],
        warnings=_warnings(models),
    )


def _name(model: ComparedModel | NotCompared) -> str:
    return labels.model_name(model.distribution, model.three_parameter)


def _finding(models: list[ComparedModel]) -> str:
    if not models:
        return "No distribution could be fitted."
    best, *others = models
    if not others:
        return ""
    if best.aicc is None:
        return "These units are too few for AICc, so the ranking means little."
    close = [_name(model) for model in others if model.aicc is not None and model.aicc - best.aicc < CLOSE]
    rivals = f" The data do not distinguish it from: {', '.join(close)}." if close else ""
    rejected = (best.goodness_of_fit.p_value or 1) < 0.05
    doubt = " Even so, its p-value says that it does not suit the data." if rejected else ""
    return f"Lowest AICc: {_name(best)}.{doubt}{rivals}"


def _ranking_row(rank: int, model: ComparedModel) -> list[Cell]:
    test, b10 = model.goodness_of_fit, [each.estimate for each in parts.b10(model.quantiles)]
    return [
        rank,
        _name(model),
        labels.parameter_values(model.distribution, model.parameters),
        b10[0] if b10 else None,
        None if model.aicc is None else Rounded(model.aicc, 2),
        Estimated(value=None) if test.statistic is None else Rounded(test.statistic, 3),
        None if test.p_value is None else Rounded(test.p_value, 3 if test.p_value >= 0.001 else 6),
    ]


def _warnings(models: list[ComparedModel]) -> list[Caution]:
    """Those of the best model. Any that only others have are among the notes."""
    if not models:
        return []
    common = [warning for warning in models[0].warnings if all(warning in model.warnings for model in models)]
    return [*common, *parts.about(_name(models[0]), (each for each in models[0].warnings if each not in common))]


def _notes(reply: ComparisonReply) -> list[list[Cell]]:
    """Each sentence once, beside all the models that it is about."""
    subjects = defaultdict(list)
    for rank, model in enumerate(reply.models):
        for warning in model.warnings if rank else ():
            if not all(warning in each.warnings for each in reply.models):
                subjects[warning.message].append(_name(model))
        if model.goodness_of_fit.detail:
            subjects[f"No p-value. {model.goodness_of_fit.detail}"].append(_name(model))
    for missing in reply.not_fitted:
        subjects[f"Not fitted. {missing.detail}"].append(_name(missing))
    everyone = len(reply.models) + len(reply.not_fitted)
    return [["All" if len(names) == everyone else ", ".join(names), note] for note, names in subjects.items()]


_MEASURES = ["aicc", "aic", "bic", "log_likelihood", "anderson_darling", "p_value", "p_value_se"]


def flat_table(request: ComparisonRequest, reply: ComparisonReply) -> FlatTable:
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
