"""What a caller said and the reading did not use. An option is unused unless some stage has noted its use."""

import re

from estimators.analyses.replies import Caution
from estimators.mentions import option, route
from service.files.cells.headings import unit_of
from service.files.cells.words import unit_named
from service.files.options import TIME_UNITS, FileOptions
from service.files.reading import ANALYSIS_OF, Reading, Split
from service.files.report import Cautions, ReadAs, quoted


def warn_of_unused_options(options: FileOptions, cautions: Cautions) -> None:
    for name, value in options:
        if value not in (None, []) and name not in cautions.used_options:
            purpose = re.split(r"\.(?:\s|$)", type(options).model_fields[name].description or "")[0]
            cautions.add(
                "options_unused",
                f"{option(name)} was given, but this file has no use for it. It states {purpose[:1].lower()}"
                f"{purpose[1:]}.",
            )


def unused_dividers(reading: Reading, used: Split | None) -> list[Caution]:
    """For an analysis that divides the units only as `used` says. Groups may also be given by a stress."""
    columns = reading.read_as.columns
    return [
        Caution(
            code="groups_pooled",
            message=f"{option(f'{split}_column')} names {quoted(columns[split])}, but this analysis does not tell its "
            f"values apart. {route(f'/v1/{analysis}')} does.",
        )
        for split, analysis in ANALYSIS_OF.items()
        if split in columns and split != used and (split, used) != ("stress", "group")
    ]


def unit_label(read_as: ReadAs, given: str | None) -> tuple[str | None, list[Caution]]:
    """The unit for tables and plots. A label converts nothing, so it yields to a file that names another unit."""
    meant = (unit_named(given) or unit_of(given)) if given else None
    if not given or read_as.unit in (None, "periods", meant):
        return given or read_as.unit, []
    label = read_as.unit if meant else given
    conversion = option("time_unit", meant if meant in TIME_UNITS else None)
    message = (
        f"{option('unit')} is {quoted(given)}, but the file's times were read in {read_as.unit}. They were not "
        f"converted, and are labelled {quoted(label or '')}. To convert times, give {conversion}."
    )
    return label, [Caution(code="unit_differs", message=message)]
