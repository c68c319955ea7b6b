"""The roles that columns have been given, and the columns that are still free."""

from collections.abc import Sequence
from typing import Literal, get_args

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.mentions import option
from service.files.cells.headings import Hint
from service.files.cells.words import is_open_end
from service.files.options import FileOptions, Role
from service.files.reading import Split
from service.files.report import Cautions
from service.files.table.column import Column, names
from service.files.table.table import Table

KINDS: tuple[Role, ...] = ("failures", "right_censored", "left_censored")
"""The roles of columns that each hold one kind of unit."""


class Roles:
    """It starts with the roles that options state. Each later step takes its columns from those still `free`."""

    def __init__(self, table: Table, options: FileOptions, cautions: Cautions) -> None:
        self.table, self.options, self.cautions = table, options, cautions
        self.columns: dict[Role, Column] = {}
        self.extra: dict[str, Column] = {}
        """Those in a role that no option names, such as `failures_count` or `end_2`."""
        self.periods: list[Column] = []
        """The columns of a Nevada chart that count returns."""
        self.splits: dict[Split, dict[str, Column]] = {split: {} for split in get_args(Split)}
        """The columns that divide the units, under the names by which they were asked for."""
        self.status_from: Literal["codes", "modes", "dates"] = "codes"
        """Without a column of codes, a failure mode or a failure date marks the units that failed."""
        self.free = list(table.columns)
        self._take_stated()

    def __contains__(self, role: Role) -> bool:
        return role in self.columns

    def __getitem__(self, role: Role) -> Column:
        return self.columns[role]

    @property
    def has_times(self) -> bool:
        return "time" in self or "upper" in self

    @property
    def used(self) -> dict[str, Column]:
        used = {str(role): column for role, column in self.columns.items()} | self.extra
        for split, columns in self.splits.items():
            used |= {f"{split}_{at}" if at > 1 else split: column for at, column in enumerate(columns.values(), 1)}
        return dict(sorted(used.items(), key=lambda item: item[1].index))

    def take(self, role: Role, column: Column) -> None:
        self.columns[role] = column
        self.set_aside(column)

    def take_extra(self, role: str, column: Column) -> None:
        self.extra[role] = column
        self.set_aside(column)

    def set_aside(self, *columns: Column) -> None:
        self.free = [column for column in self.free if column not in columns]

    def take_one(self, role: Role, candidates: list[Column]) -> None:
        """Leaves alone a role that is filled."""
        if role in self or not candidates:
            return
        if len(candidates) > 1:
            raise ask(
                f"Any of {names(candidates)} could be the {role.replace('_', '-')} column. Name it with "
                f"{option(f'{role}_column')}.",
                self.naming(role, candidates),
            )
        self.take(role, candidates[0])

    def hinted(self, *hints: Hint) -> list[Column]:
        """A column of text is passed over only where the heading leaves room for doubt."""
        return [
            column
            for column in self.free
            if column.hint in hints
            and not column.is_dated
            and (
                column.may_be_ages
                or column.hint == "entry"
                or (column.hint in KINDS and column.has_figures)
                or all(map(is_open_end, column.sample))
            )
        ]

    def naming(self, role: str, candidates: Sequence[Column], **others: Column) -> Remedy:
        """The remedy that gives one of the candidates this role, and the others theirs."""
        also = {f"{other}_column": self.table.name_of(column) for other, column in others.items()}
        return Remedy(f"{role}_column", [self.table.name_of(column) for column in candidates], also)

    def ignoring(self, *columns: Column) -> Remedy:
        return self.naming("ignore", columns)

    def _take_stated(self) -> None:
        self.set_aside(*(self.table.named(name, "ignore_column") for name in self.options.ignore_column))
        for role in get_args(Role):
            if stated := self.options.column(role):
                column = self.table.named(stated, f"{role}_column")
                if column not in self.free:
                    raise InvalidRequest(f"Two options name {column}, which can serve only once.", f"/{role}_column")
                self.take(role, column)
        for split, columns in self.splits.items():
            for name in getattr(self.options, f"{split}_column"):
                column = self.table.named(name, f"{split}_column")
                columns[column.name if name == column.number else name] = column
                self.set_aside(column)


def ask(detail: str, *remedies: Remedy) -> AmbiguousFile:
    """A refusal that points at its first remedy."""
    return AmbiguousFile(detail, f"/{remedies[0].option}", remedies)
