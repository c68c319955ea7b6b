"""The one place where columns get their roles.

A rule looks at the columns that are still free and proposes a role for some, with its reason. It changes nothing.
`Roles.decide` takes rules in order of precedence, and its decisions are final: a role is filled once, a column serves
once, and where two columns have the same claim the caller is asked. What the options state comes before every rule.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import NamedTuple, get_args

from estimators.analyses.replies import Caution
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
UNUSED = "unused"
"""The role of columns that are accounted for, and are not read."""
PERIOD = "period"
"""That of the columns whose headings are the periods of a chart."""
_SPLITS: tuple[Split, ...] = get_args(Split)

Doubt = Callable[[Column], Caution | None]
"""The warning, if any, that goes with giving a role to this column."""


class Proposal(NamedTuple):
    role: str
    columns: Sequence[Column]
    """Rivals for the role, or for `UNUSED` and `PERIOD` all that are to have it."""
    reason: str
    doubt: Doubt | None = None
    name: str | None = None
    """By which the caller asked for the column."""


class Decision(NamedTuple):
    role: str
    column: Column
    reason: str
    rule: "Rule"


Rule = Callable[["Roles"], list[Proposal]]


class Roles:
    """Any kind of data can use it. Its options name a role's column as `ROLE_column`, and it brings its own rules."""

    def __init__(self, table: Table, options: FileOptions, cautions: Cautions) -> None:
        self.table = table
        self.options = options
        self.cautions = cautions
        self.decisions: list[Decision] = []
        self.free = list(table.columns)
        """The columns about which nothing is decided."""
        self.columns: dict[str, Column] = {}
        """Those in a role that an option can name."""
        self.extra: dict[str, Column] = {}
        """Those in a role that no option names, such as `failures_count` or `end_2`."""
        self.periods: list[Column] = []
        self.splits: dict[Split, dict[str, Column]] = {split: {} for split in _SPLITS}
        """The columns that divide the units, under the names by which they were asked for."""
        self.decide(stated_by_options)
        cautions.note_use(*(name for name in type(options).model_fields if name.endswith("_column")))

    def decide(self, *rules: Rule) -> None:
        """Each rule sees what was decided on those before it."""
        for rule in rules:
            for proposal in rule(self):
                for column in self._accepted(proposal):
                    self._record(proposal, column, rule)

    def give(self, role: str, columns: Sequence[Column], reason: str) -> None:
        """For columns that were found without a rule. They are decided on as a rule's are."""
        self.decide(lambda _: [Proposal(role, columns, reason)])

    def _accepted(self, proposal: Proposal) -> list[Column]:
        if proposal.role in self.columns or proposal.role in self.extra:
            return []
        # A column that divides the units may serve twice: the failure modes may also show which units failed.
        dividers = [column for columns in self.splits.values() for column in columns.values()]
        columns = [c for c in proposal.columns if c in self.free or c in dividers or proposal.name is not None]
        if len(columns) > 1 and proposal.role not in (UNUSED, PERIOD):
            raise self.asking_for(proposal.role, columns)
        return columns

    def _record(self, proposal: Proposal, column: Column, rule: Rule) -> None:
        role = proposal.role
        self.decisions.append(Decision(role, column, proposal.reason, rule))
        self.free = [other for other in self.free if other is not column]
        if role == PERIOD:
            self.periods.append(column)
        elif role in _SPLITS:
            self.splits[role][proposal.name or column.name] = column
        elif role != UNUSED:
            has_option = f"{role}_column" in type(self.options).model_fields
            (self.columns if has_option else self.extra)[role] = column
        if proposal.doubt and (warning := proposal.doubt(column)):
            self.cautions.add(warning.code, warning.marked)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> Column:
        return self.columns[role]

    def has_any(self, *roles: str) -> bool:
        return any(role in self for role in roles)

    @property
    def has_times(self) -> bool:
        return self.has_any("time", "upper")

    @property
    def used(self) -> dict[str, Column]:
        """From left to right. A second group column is `group_2`."""
        used = self.columns | self.extra
        for split, columns in self.splits.items():
            used |= {f"{split}_{at}" if at > 1 else split: column for at, column in enumerate(columns.values(), 1)}
        return dict(sorted(used.items(), key=lambda item: item[1].index))

    def hinted(self, *hints: Hint) -> list[Column]:
        """The free columns with such a heading, and with cells that could be the numbers that it promises."""
        return [column for column in self.free if column.hint in hints and _may_hold_numbers(column)]

    def asking_for(self, role: str, candidates: Sequence[Column] = ()) -> AmbiguousFile:
        """The refusal for a role that several columns could fill, or that is needed and has none."""
        problem = f"Any of {names(candidates)} could be" if candidates else "No column is plainly"
        return ask(
            f"{problem} the {role.replace('_', '-')} column. Name it with {option(f'{role}_column')}.",
            self.naming(role, candidates or self.free),
        )

    def naming(self, role: str, candidates: Sequence[Column], **others: Column) -> Remedy:
        """The remedy that gives one of the candidates this role, and the others theirs."""
        also = {f"{other}_column": self.table.name_of(column) for other, column in others.items()}
        return Remedy(f"{role}_column", [self.table.name_of(column) for column in candidates], also)

    def ignoring(self, *columns: Column) -> Remedy:
        return self.naming("ignore", columns)


def proposes(role: str, reason: str, doubt: Doubt | None = None) -> Callable[[Callable[[Roles], list[Column]]], Rule]:
    """Makes a rule of a function that lists the candidates for one role. It is not called once the role is filled."""

    def as_rule(candidates: Callable[[Roles], list[Column]]) -> Rule:
        @wraps(candidates)
        def rule(roles: Roles) -> list[Proposal]:
            return [] if role in roles else [Proposal(role, candidates(roles), reason, doubt)]

        return rule

    return as_rule


def stated_by_options(roles: Roles) -> list[Proposal]:
    table = roles.table
    options = roles.options
    ignored = [table.named(name, "ignore_column") for name in options.ignore_column]
    proposals = [Proposal(UNUSED, list(dict.fromkeys(ignored)), "an option leaves it out")]
    for field, name in options:
        if field.endswith("_column") and isinstance(name, str):
            column = table.named(name, field)
            if any(column in proposal.columns for proposal in proposals):
                raise InvalidRequest(f"Two options name {column}, which can serve only once.", f"/{field}")
            proposals.append(Proposal(field.removesuffix("_column"), [column], "an option names it"))
    for split in _SPLITS:
        for name in getattr(options, f"{split}_column"):
            column = table.named(name, f"{split}_column")
            asked_as = column.name if name == column.number else name
            proposals.append(Proposal(split, [column], "an option names it", name=asked_as))
    return proposals


def ask(detail: str, *remedies: Remedy) -> AmbiguousFile:
    """A refusal that points at its first remedy. One that no column could meet is left out."""
    possible = [remedy for remedy in remedies if remedy.values or not remedy.option.endswith("_column")] or remedies
    return AmbiguousFile(detail, f"/{possible[0].option}", possible)


def _may_hold_numbers(column: Column) -> bool:
    """A column of text is passed over only where the heading leaves room for doubt."""
    if column.is_dated:
        return False
    is_plainly_headed = column.hint == "entry" or (column.hint in KINDS and column.has_figures)
    return column.may_be_ages or is_plainly_headed or all(map(is_open_end, column.sample))
