"""The analyses whose files hold something other than lives. Each brings its own options, roles and rules."""

from collections.abc import Callable
from typing import NamedTuple

from estimators.analyses.analysis import FileContent
from estimators.analyses.replies import Caution
from estimators.limits import Limits
from estimators.types import Json
from service.files.evidence.roles import Roles
from service.files.options import FileOptions
from service.files.reader import Frame, read_table
from service.files.repairs.log import read_log
from service.files.repairs.roles import LogOptions
from service.files.report import Cautions, ReadAs
from service.files.table.header import HeadingsRule
from service.files.unused import unit_label, warn_of_unused_options
from service.files.wear.readings import read_wear
from service.files.wear.roles import WearOptions, are_numbered_headings


class Supplied(NamedTuple):
    """What a file gives a request."""

    fields: Json
    read_as: ReadAs
    warnings: list[Caution]


class OwnTable(NamedTuple):
    names: tuple[str, ...]
    """Of the fields that the file supplies, which so are not options."""
    options: type[FileOptions]
    read: Callable[[Roles, Json, Limits], tuple[Json, ReadAs]]
    """From the table, with the roles that the options state, and from the request's other fields."""
    are_headings: HeadingsRule | None = None
    """For a table whose headings may look like data."""

    def supply(self, content: bytes | Frame, options: FileOptions, fields: Json, limits: Limits) -> Supplied:
        cautions = Cautions()
        roles = Roles(read_table(content, options, limits, cautions, self.are_headings), options, cautions)
        supplied, read_as = self.read(roles, fields, limits)
        warn_of_unused_options(options, cautions)
        unit, doubts = unit_label(read_as, fields.get("unit"))
        return Supplied({"unit": unit} | supplied, read_as, [*cautions, *doubts])


OWN_TABLES: dict[FileContent, OwnTable] = {
    "repairs": OwnTable(("systems",), LogOptions, read_log),
    "readings": OwnTable(("units",), WearOptions, read_wear, are_numbered_headings),
}
