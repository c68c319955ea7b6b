"""The quantities and sentences that the reports of several analyses share."""

from collections.abc import Iterable, Mapping

from estimators.analyses.estimate.schema import RemainingLife
from estimators.analyses.replies import Caution, Estimated, EstimatedAtTime, EstimatedQuantile, Interval
from estimators.wording import b_life, sidedness
from service.views import labels
from service.views.numbers import percent
from service.views.report.content import Confidence, Quantity

USUAL_B_LIVES = (0.01, 0.05, 0.1, 0.2, 0.5)
"""A report adds these to the `quantiles` of any request that has that field."""
B10 = 0.1


def parameters(distribution: str, estimates: Mapping[str, Estimated]) -> list[Quantity]:
    return [
        Quantity(labels.parameter_label(distribution, name), row, name in ("scale", "location"))
        for name, row in labels.shown_parameters(distribution, estimates).items()
    ]


def b_lives(quantiles: Iterable[EstimatedQuantile]) -> list[Quantity]:
    by_fraction = {row.probability: row for row in quantiles}
    return [Quantity(b_life(fraction), by_fraction[fraction], True) for fraction in sorted(by_fraction)]


def b10(quantiles: Iterable[EstimatedQuantile]) -> list[Quantity]:
    """As a headline. The list is empty if there is no B10."""
    return b_lives(row for row in quantiles if row.probability == B10)


def mean_life(mean: Estimated) -> Quantity:
    return Quantity("Mean life (MTTF)", mean, True)


def reliabilities(rows: Iterable[EstimatedAtTime], age: float | None = None) -> list[Quantity]:
    given = "" if age is None else f" | age {age:.10g}"
    return [Quantity(f"R({row.time:.10g}{given})", row) for row in rows]


def hazards(rows: Iterable[EstimatedAtTime]) -> list[Quantity]:
    return [Quantity(f"Hazard rate at {row.time:.10g}", row) for row in rows]


def remaining_life(remaining: RemainingLife) -> list[Quantity]:
    further = [each._replace(label=f"Remaining {each.label}") for each in b_lives(remaining.quantiles)]
    return [*further, Quantity("Mean remaining life", remaining.mean, True)]


def population_titles(populations: int) -> list[str]:
    return ["The units that can fail"] if populations == 1 else ["The earlier population", "The later population"]


def about(subject: str, warnings: Iterable[Caution]) -> list[Caution]:
    """The warnings of one sample, mode or method, each opening with its name."""
    return [Caution(code=warning.code, message=f"{subject}: {warning.message}") for warning in warnings]


def confidence_text(bounds: Confidence) -> str:
    return f"{percent(bounds.confidence)} {sidedness(bounds.sides)}"


def bounds_sentence(interval: Interval | None) -> str:
    if interval is None:
        return "No confidence bounds were computed."
    holding = "exact for a sample of any size, unless marked otherwise" if interval.exact else "approximate"
    return f"The bounds are {confidence_text(interval)} {interval.method_name} bounds, which are {holding}."
