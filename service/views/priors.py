"""How priors are shown beside their posterior, in an estimate and a regression alike."""

from collections.abc import Iterable, Iterator, Mapping

from estimators.analyses.priors import PriorUsed
from estimators.types import Json
from service.views.content import Cell, Figure, PointEstimate, Table
from service.views.numbers import percent, stated_text
from service.views.phrases import joined, lowered, p_text
from service.views.rows import Row

UsedPriors = Mapping[str, PriorUsed] | None
POSTERIOR_METHOD = (
    "Bayes' rule, with flat priors on the life and the log of the spread where none was given. Each estimate is that "
    "quantity's posterior median"
)


def prior_tables(priors: UsedPriors, rows: Iterable[Row]) -> list[Table]:
    """`rows` are the posterior's parameters. There is one table, or none."""
    lines: list[list[Cell]] = [
        [row.label, PointEstimate(prior.median), Figure(_range(prior)), row, Figure(p_text(prior.p_value))]
        for row, prior in _with_priors(priors, rows)
    ]
    columns = ["Parameter", "Prior median", "Prior range", "Posterior", "p-value"]
    note = "A small p-value says that the data contradict the prior."
    return [Table("Prior and posterior", columns, lines, note)] if lines else []


def prior_sentence(priors: UsedPriors, rows: Iterable[Row]) -> str:
    """To follow the other assumptions, with its leading space."""
    stated = [f"{lowered(row.label)} from {_range(prior)}" for row, prior in _with_priors(priors, rows)]
    return f" The prior puts {joined(stated)}." if stated else ""


def prior_records(priors: UsedPriors) -> Iterator[Json]:
    """For the flat table. Its `confidence` is the probability of the range."""
    for name, prior in (priors or {}).items():
        ends = {"value": prior.median, "lower": prior.lower, "upper": prior.upper}
        yield {"quantity": f"prior_{name}", "confidence": prior.probability, "p_value": prior.p_value} | ends


def _with_priors(priors: UsedPriors, rows: Iterable[Row]) -> list[tuple[Row, PriorUsed]]:
    return [(row, priors[row.quantity]) for row in rows if priors and row.quantity in priors]


def _range(prior: PriorUsed) -> str:
    return f"{stated_text(prior.lower)} to {stated_text(prior.upper)} ({percent(prior.probability)} probable)"
