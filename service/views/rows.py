"""A result's quantities as labelled rows. The flat table takes their fields, and what people read takes the labels."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from estimators.analyses.replies import Caution, Estimated, EstimatedQuantile, Interval, Reply, SampleSummary
from estimators.types import FlatTable, Json
from estimators.wording import b_life
from service.views import labels

USUAL_B_LIVES = (0.01, 0.05, 0.1, 0.2, 0.5)
"""A report adds these to the `quantiles` of any request that has that field."""
B10 = 0.1
WARNINGS = "warnings"
"""The heading of the flat table's last column, which holds sentences."""


class Row(NamedTuple):
    quantity: str
    """Its name for a program, such as `shape` or `quantile`."""
    label: str
    """Its name for an engineer, such as "Shape β" or "B10"."""
    estimate: Estimated
    is_time: bool = False
    """Whether it is in the request's `unit`."""
    age: float | None = None
    """The age that the unit is taken to have reached."""

    def fields(self, interval: Interval | None = None) -> Json:
        """By the flat table's columns. `interval` is how its bounds were found."""
        fields = {**vars(self.estimate), "quantity": self.quantity, "age": self.age, "exact": None}
        if interval and not fields.get("known"):
            fields["confidence"] = interval.confidence
            fields["sides"] = interval.sides
            fields["interval"] = interval.method
            fields["exact"] = interval.exact and self.estimate.exact is not False
        return fields


class LifeRows:
    """The rows of any part of a reply that describes a life: a fit, a mode, a system, a population, a use condition.

    Such a part has some of the fields `parameters`, `quantiles`, `mean`, `reliability`, `hazard` and `remaining`.
    `all` has its rows as the reply does. The other attributes choose among them, in the order in which people read.
    """

    def __init__(self, life: Reply, distribution: str = "", age: float | None = None) -> None:
        stated = vars(life)
        given = "" if age is None else f" | age {age:.10g}"
        self._distribution = distribution
        self._parameters = _parameter_rows(distribution, stated.get("parameters") or {})
        self._quantiles = [
            Row("quantile", b_life(each.probability), each, True) for each in stated.get("quantiles", ())
        ]
        self.mean = [Row("mean", "Mean life (MTTF)", stated["mean"], True)] if "mean" in stated else []
        self.reliabilities = [
            Row("reliability", f"R({each.time:.10g}{given})", each, age=age) for each in stated.get("reliability", ())
        ]
        self._hazards = [Row("hazard", f"Hazard rate at {each.time:.10g}", each) for each in stated.get("hazard", ())]
        self._remaining_quantiles: list[Row] = []
        self.remaining_mean: list[Row] = []
        if remaining := stated.get("remaining"):
            self._remaining_quantiles = [
                Row("remaining_quantile", f"Remaining {b_life(each.probability)}", each, True, age)
                for each in remaining.quantiles
            ]
            self.remaining_mean = [Row("remaining_mean", "Mean remaining life", remaining.mean, True, age)]

    @property
    def all(self) -> list[Row]:
        further = self._remaining_quantiles + self.remaining_mean
        return self._parameters + self._quantiles + self.mean + self.at_times + further

    @property
    def shown(self) -> list[Row]:
        return self.parameters + self.b_lives + self.mean + self.at_times + self.remaining

    @property
    def parameters(self) -> list[Row]:
        by_name = {row.quantity: row for row in self._parameters}
        estimates = {row.quantity: row.estimate for row in self._parameters}
        return [by_name[name] for name in labels.shown_parameters(self._distribution, estimates)] if by_name else []

    @property
    def b_lives(self) -> list[Row]:
        return _by_fraction(self._quantiles)

    @property
    def b10(self) -> list[Row]:
        """Empty if there is no B10."""
        return [row for row in self.b_lives if _fraction(row) == B10]

    @property
    def at_times(self) -> list[Row]:
        return self.reliabilities + self._hazards

    @property
    def remaining(self) -> list[Row]:
        return _by_fraction(self._remaining_quantiles) + self.remaining_mean

    @property
    def summary(self) -> list[Row]:
        """The few that are quoted for any fit."""
        return self.parameters + self.b10 + self.mean


def _parameter_rows(distribution: str, estimates: Mapping[str, Estimated]) -> list[Row]:
    return [
        Row(name, labels.parameter_label(distribution, name), estimate, name in ("scale", "location"))
        for name, estimate in estimates.items()
    ]


def _by_fraction(quantiles: list[Row]) -> list[Row]:
    """Each once, the earliest first."""
    if len(quantiles) < 2:
        return quantiles
    return sorted({_fraction(row): row for row in quantiles}.values(), key=_fraction)


def _fraction(row: Row) -> float:
    assert isinstance(row.estimate, EstimatedQuantile)
    return row.estimate.probability


def failed_units(sample: SampleSummary) -> int:
    """Whether or not their times are known."""
    return sample.units - sample.right_censored


def flat(columns: Sequence[str], records: Iterable[Json]) -> FlatTable:
    """A record's cell is empty in each column that it has no field for."""
    return list(columns), ([*map(record.get, columns)] for record in records)


def warnings_cell(warnings: Iterable[Caution], *details: str | None) -> str | None:
    return " ".join(filter(None, [*(warning.message for warning in warnings), *details])) or None
