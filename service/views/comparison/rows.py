"""How a comparison of distributions is shown."""

from estimators.analyses.comparison.schema import ComparedModel, ComparisonReply, ComparisonRequest
from estimators.analyses.comparison.warnings import name_of, notes, warnings_of_best
from estimators.types import FlatTable, Json
from estimators.wording import b_life
from service.views import labels
from service.views.content import Cell, Description, Figure, PointEstimate, Rounded, Table, Tables, View
from service.views.numbers import number_text
from service.views.phrases import is_significant, joined, p_phrase, p_text, time_phrase
from service.views.rows import WARNINGS, LifeRows, flat, warnings_cell

CLOSE = 2
"""Models within this much AICc of the best have about as much support (Burnham and Anderson, 2002)."""
METHOD = (
    "Each distribution was fitted by maximum likelihood, and they are ranked by AICc, the lowest first. Each p-value "
    "comes from refitting samples that were simulated from the fit, under the same censoring."
)
ASSUMPTIONS = "This ranks only the distributions that were tried, and only over the ages that the data cover."
_MEASURES = ["aicc", "aic", "bic", "log_likelihood", "anderson_darling", "p_value", "p_value_se"]
_RANKING_NOTE = "A² is the Anderson–Darling distance from the data. A p-value below 0.05 speaks against the model."


def flat_table(request: ComparisonRequest, reply: ComparisonReply) -> FlatTable:
    names = ["distribution", "three_parameter"] if request.three_parameter else ["distribution"]
    parameters = sorted({name for model in reply.models for name in model.parameters})
    b_lives = dict.fromkeys(map(b_life, request.quantiles))
    records = [_record(model) | {"rank": rank} for rank, model in enumerate(reply.models, 1)]
    records += [dict(each) | {WARNINGS: f"Not fitted: {each.detail}"} for each in reply.not_fitted]
    return flat(["rank", *names, *_MEASURES, *parameters, *b_lives, WARNINGS], records)


def _record(model: ComparedModel) -> Json:
    test = model.goodness_of_fit
    return {
        **dict(model),
        **{name: parameter.value for name, parameter in model.parameters.items()},
        **_b_lives(model),
        "anderson_darling": test.statistic,
        "p_value": test.p_value,
        "p_value_se": test.p_value_se,
        WARNINGS: warnings_cell(model.warnings, test.detail),
    }


def describe(request: ComparisonRequest, reply: ComparisonReply) -> Description:
    """A report warns of the best model. Any warning that only others have is among its notes."""
    models = reply.models
    return Description(
        subject="Comparison of distributions",
        finding=_finding(request, models),
        assumptions=ASSUMPTIONS if len(models) > 1 else "",
        method=METHOD,
        tables=[
            _ranking(models, ["B10"]),
            Table(
                labels.with_unit("B-lives", request.unit),
                ["Distribution", *(_b_lives(models[0]) if models else ())],
                [[name_of(model), *map(PointEstimate, _b_lives(model).values())] for model in models],
                "These have no bounds. For those, fit the distribution that you choose.",
            ),
            Table("Notes", ["On", "Note"], notes(reply)),
        ],
        plots=None if models else [],
        inner_warnings=warnings_of_best(models),
    )


def listing(request: ComparisonRequest, reply: ComparisonReply) -> Tables:
    return [_ranking(reply.models, list(_b_lives(reply.models[0])))] if reply.models else []


def _b_lives(model: ComparedModel) -> dict[str, float | None]:
    return {row.label: row.estimate.value for row in LifeRows(model, model.distribution).b_lives}


def _finding(request: ComparisonRequest, models: list[ComparedModel]) -> str:
    if not models:
        return "No distribution could be fitted."
    best, *others = models
    if others and best.aicc is None:
        return "These units are too few for AICc, so the ranking means little."
    opening = f"{name_of(best)} fits best, by AICc." if others else f"{name_of(best)} is the only distribution fitted."
    sentences = [opening, _suitability(best)]
    least = best.aicc or 0
    if close := [model for model in others if model.aicc is not None and model.aicc - least < CLOSE]:
        sentences.append(f"The data do not distinguish it from {joined([*map(name_of, close)])}.")
        sentences.append(_spread(request, [best, *close]))
    return " ".join(filter(None, sentences))


def _suitability(model: ComparedModel) -> str:
    p_value = model.goodness_of_fit.p_value
    if p_value is None:
        return ""
    if is_significant(p_value):
        return f"Even so, it does not suit the data ({p_phrase(p_value)})."
    return f"The data do not speak against it ({p_phrase(p_value)})."


def _spread(request: ComparisonRequest, models: list[ComparedModel]) -> str:
    """How much the choice among them matters."""
    lives = [_b_lives(model) for model in models]
    name = "B10" if "B10" in lives[0] else next(iter(lives[0]), "")
    values = [value for of_model in lives if (value := of_model.get(name)) is not None]
    if len(values) < 2:
        return ""
    shortest, longest = number_text(min(values), 3), number_text(max(values), 3)
    return f"Among these, {name} runs from {shortest} to {time_phrase(longest, request.unit)}."


def _ranking(models: list[ComparedModel], b_lives: list[str]) -> Table:
    def line(rank: int, model: ComparedModel) -> list[Cell]:
        test = model.goodness_of_fit
        lives = _b_lives(model)
        return [
            rank,
            name_of(model),
            labels.parameter_values(model.distribution, model.parameters),
            *(PointEstimate(lives[label]) if label in lives else None for label in b_lives),
            None if model.aicc is None else Rounded(model.aicc, 2),
            PointEstimate(None) if test.statistic is None else Rounded(test.statistic, 3),
            None if test.p_value is None else Figure(p_text(test.p_value)),
        ]

    columns = ["Rank", "Distribution", "Parameters", *b_lives, "AICc", "A²", "p-value"]
    return Table("Ranking", columns, [line(rank, model) for rank, model in enumerate(models, 1)], _RANKING_NOTE)


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
