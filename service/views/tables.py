"""What the flat tables of the analyses share."""

from collections.abc import Iterable

from estimators.analyses.replies import Caution

WARNINGS = "warnings"
"""The heading of the column of sentences."""


def warnings_cell(warnings: Iterable[Caution], *details: str | None) -> str | None:
    return " ".join(filter(None, [*(warning.message for warning in warnings), *details])) or None
