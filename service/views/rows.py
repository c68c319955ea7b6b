"""A result's quantities as labelled rows. The flat table takes their fields, and what people read takes the labels."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from estimators.analyses.replies import (
    Caution,
    Estimated,
    EstimatedParameter,
    EstimatedQuantile,
    Interval,
    Reply,
    SampleSummary,
)
from estimators.types import FlatTable, Json
from estimators.wording import B10, b_life
from service.views import labels
from service.views.numbers import stated_text

USUAL_B_LIVES = (0.01, 0.05, 0.1, 0.2, 0.5)
"""A report adds these to the `quantiles` of any request that has that field."""
WARNINGS = "warnings"
"""The heading of the flat table's column of sentences."""
CORRECTION = "correction"
"""The heading of the column that says how likelihood-ratio bounds were corrected."""
_FRACTIONS = {"reliability", "unreliability", "fraction", "probability", "availability"}
_FRACTIONS |= {"failure_probability", "saving"}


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

    @property
    def is_fraction(self) -> bool:
        """Whether people read it as a percentage."""
        return self.quantity in _FRACTIONS

    def fields(self, interval: Interval | None = None) -> Json:
        """By the flat table's columns. `interval` is how its bounds were found."""
        fields = {**vars(self.estimate), "quantity": self.quantity, "age": self.age, "exact": None}
        if interval and not fields.get("known"):
            fields["confidence"] = interval.confidence
            fields["sides"] = interval.sides
            fields["interval"] = interval.method
            fields[CORRECTION] = correction_of(interval)
            fields["exact"] = interval.exact and self.estimate.exact is not False
        return fields

    def fields_as_bounded(self, interval: Interval | None) -> Json:
        """For a reply whose `interval` bounds only some of its quantities."""
        has_bounds = self.estimate.lower is not None or self.estimate.upper is not None
        return self.fields(interval if has_bounds else None)


def correction_of(interval: Interval) -> str:
    """For the flat table: `r_star`, `bartlett` or `none`."""
    return interval.correction or ("bartlett" if interval.bartlett_factor else "none")


class LifeRows:
    """The rows of any part of a reply that describes a life: a fit, a mode, a system, a population, a use condition.

    Such a part has some of the fields `parameters`, `quantiles`, `mean`, `reliability`, `hazard` and `remaining`.
    `all` has its rows as the reply does. The properties choose among them, in the order in which people read.
    """

    def __init__(self, life: Reply, distribution: str = "", age: float | None = None) -> None:
        self._distribution = distribution
        self.all = [_row(quantity, estimate, distribution, age) for quantity, estimate in _estimates(life)]

    def alike(self, rows: Sequence[Row]) -> Callable[[Reply], list[Estimated]]:
        """Finds the estimates of these rows in another life of the same request, without labelling them again."""
        places = {id(row): place for place, row in enumerate(self.all)}
        chosen = [places[id(row)] for row in rows]

        def estimates_in(life: Reply) -> list[Estimated]:
            estimates = _estimates(life)
            return [estimates[place][1] for place in chosen]

        return estimates_in

    @property
    def shown(self) -> list[Row]:
        return self.parameters + self.b_lives + self.mean + self.at_times + self.remaining

    @property
    def summary(self) -> list[Row]:
        """The few that are quoted for any fit."""
        return self.parameters + self.b10 + self.mean

    @property
    def parameters(self) -> list[Row]:
        by_name = {row.quantity: row for row in self.all if isinstance(row.estimate, EstimatedParameter)}
        if not by_name:
            return []
        estimates = {name: row.estimate for name, row in by_name.items()}
        return [by_name[name] for name in labels.shown_parameters(self._distribution, estimates)]

    @property
    def b_lives(self) -> list[Row]:
        return _by_fraction(self._of("quantile"))

    @property
    def b10(self) -> list[Row]:
        """Empty if there is no B10."""
        return [row for row in self.b_lives if _fraction(row) == B10]

    @property
    def mean(self) -> list[Row]:
        return self._of("mean")

    @property
    def reliabilities(self) -> list[Row]:
        return self._of("reliability")

    @property
    def at_times(self) -> list[Row]:
        return self.reliabilities + self._of("hazard")

    @property
    def remaining(self) -> list[Row]:
        return self.remaining_b_lives + self.remaining_mean

    @property
    def remaining_b_lives(self) -> list[Row]:
        return _by_fraction(self._of("remaining_quantile"))

    @property
    def remaining_b10(self) -> list[Row]:
        return [row for row in self.remaining_b_lives if _fraction(row) == B10]

    @property
    def remaining_mean(self) -> list[Row]:
        return self._of("remaining_mean")

    def _of(self, quantity: str) -> list[Row]:
        return [row for row in self.all if row.quantity == quantity]


def _estimates(life: Reply) -> list[tuple[str, Estimated]]:
    """The one walk over a life's quantities. Each comes after its name."""
    stated = vars(life)
    found: list[tuple[str, Estimated]] = [*(stated.get("parameters") or {}).items()]
    for quantile in stated.get("quantiles", ()):
        found.append(("quantile", quantile))
    if "mean" in stated:
        found.append(("mean", stated["mean"]))
    for quantity in ("reliability", "hazard"):
        for at_time in stated.get(quantity, ()):
            found.append((quantity, at_time))
    if remaining := stated.get("remaining"):
        found += [("remaining_quantile", quantile) for quantile in remaining.quantiles]
        found.append(("remaining_mean", remaining.mean))
    return found


def _row(quantity: str, estimate: Any, distribution: str, age: float | None) -> Row:
    match quantity:
        case "quantile":
            return Row(quantity, b_life(estimate.probability), estimate, is_time=True)
        case "mean":
            return Row(quantity, "Mean life (MTTF)", estimate, is_time=True)
        case "reliability":
            given = "" if age is None else f" | age {stated_text(age)}"
            return Row(quantity, f"R({stated_text(estimate.time)}{given})", estimate, age=age)
        case "hazard":
            return Row(quantity, f"Hazard rate at {stated_text(estimate.time)}", estimate)
        case "remaining_quantile":
            return Row(quantity, f"Remaining {b_life(estimate.probability)}", estimate, is_time=True, age=age)
        case "remaining_mean":
            return Row(quantity, "Mean remaining life", estimate, is_time=True, age=age)
        case parameter:
            label = labels.parameter_label(distribution, parameter)
            return Row(parameter, label, estimate, is_time=parameter in ("scale", "location"))


def _by_fraction(quantiles: list[Row]) -> list[Row]:
    """Each once, the earliest first."""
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
