"""How the lives behind a decision, and those of failure modes, are shown."""

from collections.abc import Mapping

from estimators.analyses.lives import LifeEstimate
from estimators.analyses.modes.schema import ModeEstimate
from estimators.types import Json
from service.views import labels
from service.views.content import QuantityTable
from service.views.phrases import is_known, joined, model_phrase
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, warnings_cell

BOUND_COLUMNS = ["value", "lower", "upper", "standard_error", "known", "confidence", "sides", "interval"]
BOUND_COLUMNS += [WARNINGS, CORRECTION]
"""The last of a flat table."""


def life_records(life: LifeEstimate | ModeEstimate, fields: Json, with_warnings: bool = True) -> list[Json]:
    """`fields` say which life it is."""
    records = [row.fields(life.interval) for row in LifeRows(life, life.distribution).all]
    records[0][WARNINGS] = warnings_cell(life.warnings) if with_warnings else None
    return [record | {"distribution": life.distribution} | fields for record in records]


def life_table(title: str, life: LifeEstimate, rows: list[Row] | None = None, source: str = "") -> QuantityTable:
    source = source or (labels.sample_counts(life.sample) if life.sample else "No data")
    note = f"{labels.distribution_name(life.distribution)} distribution. {source}."
    return QuantityTable(title, rows or LifeRows(life, life.distribution).shown, note)


def short_names(given: list[str]) -> dict[str, str]:
    """Of modes or parts, by their labels."""
    return dict(zip(given, labels.distinct_names(given, 60), strict=True))


def model_of(life: LifeEstimate | ModeEstimate) -> str:
    """As in "the Weibull distribution, with shape β held at 2"."""
    shown = labels.shown_parameters(life.distribution, life.parameters)
    held = {name: row.value for name, row in shown.items() if is_known(row) and row.value is not None}
    return model_phrase(life.distribution, held)


def models_sentence(lives: Mapping[str, LifeEstimate | ModeEstimate]) -> str:
    """By their names."""
    by_model: dict[str, list[str]] = {}
    for name, life in lives.items():
        by_model.setdefault(model_of(life), []).append(name)
    if len(by_model) == 1:
        return f"Each follows {next(iter(by_model))}."
    return f"The models are: {'; '.join(f'for {joined(names)}, {model}' for model, names in by_model.items())}."
