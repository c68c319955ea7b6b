"""Which column serves as what, from the caller's options, the headings and what the columns hold."""

from typing import get_args

from estimators.errors import AmbiguousFile, InvalidRequest
from service.files.headings import Hint, heading_words, is_tally, is_timed, meaning_of_one
from service.files.options import FileOptions, Role
from service.files.reading import Split
from service.files.report import Cautions
from service.files.table import Column, Table, names
from service.files.words import is_open_end, meaning_of, normal

KINDS: tuple[Role, ...] = ("failures", "right_censored", "left_censored")
"""The roles of columns that each hold one kind of unit."""


class Roles:
    """Each step takes its columns from those still `free`, and leaves alone a role that an option has filled."""

    def __init__(self, table: Table, options: FileOptions, cautions: Cautions) -> None:
        self.table, self.options, self.cautions = table, options, cautions
        self.columns: dict[Role, Column] = {}
        self.kind_counts: dict[Role, Column] = {}
        """Side by side, each column of times may have its own column of counts."""
        self.free = list(table.columns)
        self.splits: dict[Split, dict[str, Column]] = {split: {} for split in get_args(Split)}
        """The columns that divide the units, under the names by which they were asked for."""
        self._take_stated()
        self._find_status()
        self._find_ends()
        self._find_kinds()
        self._find_time()
        for role in ("entry", "removals", "count"):
            self._take_one(role, self._hinted(role))
        self._find_unheaded_count()

    def __contains__(self, role: Role) -> bool:
        return role in self.columns

    def __getitem__(self, role: Role) -> Column:
        return self.columns[role]

    @property
    def has_times(self) -> bool:
        return "time" in self or "upper" in self

    def _take(self, role: Role, column: Column) -> None:
        self.columns[role] = column
        self.free.remove(column)

    def _take_one(self, role: Role, candidates: list[Column]) -> None:
        if role in self or not candidates:
            return
        if len(candidates) > 1:
            raise AmbiguousFile(
                f"Any of {names(candidates)} could be the {role.replace('_', '-')} column. Name it with {role}_column.",
                f"/{role}_column",
            )
        self._take(role, candidates[0])

    def _hinted(self, *hints: Hint) -> list[Column]:
        """A column of text or dates is passed over only where the heading leaves room for doubt."""
        found = [column for column in self.free if column.hint in hints]
        if hints == ("count",):
            return [column for column in found if _may_count(column)]
        return [
            column
            for column in found
            if column.is_numeric
            or column.hint == "entry"
            or (column.hint in KINDS and column.has_figures)
            or all(map(is_open_end, column.sample))
        ]

    def _take_stated(self) -> None:
        for name in self.options.ignore_column:
            ignored = self.table.named(name, "ignore_column")
            self.free = [column for column in self.free if column is not ignored]
        for role in get_args(Role):
            if stated := self.options.column(role):
                column = self.table.named(stated, f"{role}_column")
                if column not in self.free:
                    raise InvalidRequest(f"Two options name {column}, which can serve only once.", f"/{role}_column")
                self._take(role, column)

        for split, columns in self.splits.items():
            for name in getattr(self.options, f"{split}_column"):
                column = self.table.named(name, f"{split}_column")
                columns[column.name if name == str(column.index + 1) else name] = column
                self.free = [other for other in self.free if other is not column]

    def find_split(self, split: Split) -> None:
        """For an analysis that needs such a column, where none is named and exactly one plainly is one."""
        if self.splits[split]:
            return
        candidates = [
            column for column in self.free if divides_rows(column) and (split != "stress" or column.is_numeric)
        ]
        causes = [column for column in self.free if {"mode", "cause"} & set(heading_words(column.heading))]
        candidates = (causes or candidates) if split == "mode" else [c for c in candidates if c not in causes]
        if len(candidates) != 1:
            problem = f"Any of {names(candidates)} could be" if candidates else "No column is plainly"
            raise AmbiguousFile(f"{problem} the {split} column. Name it with {split}_column.", f"/{split}_column")
        self.splits[split] = {candidates[0].name: candidates[0]}
        self.free.remove(candidates[0])

    def _find_status(self) -> None:
        named = [column for column in self.free if column.hint in ("status", *KINDS)]
        flags = [column for column in named if column.hint in KINDS and _is_flag(column)]
        if len({column.hint for column in named if column.hint in KINDS and column.is_whole}) > 1:
            flags = []  # they count the failures and the suspensions
        telling = [column for column in named if column.hint == "status" and not _is_vague(column)]
        worded = [column for column in self.free if _is_worded(column)]
        stated = {normal(code) for code in self.options.failure_code}
        for candidates in (
            [column for column in named if stated & set(map(normal, column.sample)) and not is_timed(column.heading)],
            [column for column in worded if column in named],
            flags,
            [column for column in worded if column.hint != "bystander"],
            [column for column in telling if column.is_coded],
            [column for column in telling if not column.is_empty and not _is_measured(column)],
            [column for column in named if column.hint == "status" and column.is_coded],
            [column for column in self.free if not column.is_numeric and stated & set(map(normal, column.sample))],
            [column for column in worded if column.is_outcomes and min(map(len, column.sample)) > 1],  # in "Notes"
        ):
            self._take_one("status", candidates)

    def _find_ends(self) -> None:
        lower, upper = self._hinted("lower", "last_seen", "start"), self._hinted("upper", "end")
        if "time" in self:
            return
        if "lower" in self or lower:
            if any(heading_words(column.heading) == ["l"] for column in lower):
                upper = upper or self._hinted("removals")  # L and R
            if "lower" in self or lower[0].hint == "last_seen":
                upper = upper or self._hinted("time", "failures")
        elif "upper" in self or any(normal(column.heading).endswith(("2", "max")) for column in upper):
            lower = self._hinted("time")  # time and time2, as in R, or min and max
        if not (("lower" in self or lower) and ("upper" in self or upper)):
            return
        stated = "lower" in self or "upper" in self
        self._take_one("lower", lower)
        self._take_one("upper", upper)
        if not stated and self["lower"].hint == "start":
            self._settle_start_and_end()

    def _settle_start_and_end(self) -> None:
        start, end = self["lower"], self["upper"]
        has_open_end = any(map(is_open_end, end.sample)) or -1 in end.values
        if has_open_end or (start.cells == end.cells).any():
            return
        if durations := [column for column in self._hinted("time") if not column.is_empty]:
            raise AmbiguousFile(
                f"The ages may be in {names(durations)}, or between {names([start, end])}. Give time_column and "
                "ignore_column, or lower_column and upper_column.",
                "/time_column",
            )
        if "status" not in self or {"interval", "left_censored"} & set(map(meaning_of, self["status"].sample)):
            return
        if not {"stop", "tstop", "exit"} & set(heading_words(end.heading)):
            raise AmbiguousFile(
                f"Beside a status, {names([start, end])} may be two inspections with a failure between them (give "
                "lower_column and upper_column), or the ages at which observation began and ended (give entry_column "
                "and time_column).",
                "/lower_column",
            )
        self.columns["entry"], self.columns["time"] = self.columns.pop("lower"), self.columns.pop("upper")

    def _find_kinds(self) -> None:
        kinds = self._hinted(*KINDS)
        if "status" in self:
            self._take_one("count", [c for c in kinds if c.hint == "failures" and is_tally(c.heading)])
            return
        tallies = [column for column in kinds if is_tally(column.heading) or _holds_tallies(column)]
        timed = [column for column in kinds if column not in tallies]
        if self.has_times or self._hinted("time", "end") or (tallies and not timed):
            # Beside a column of times, these can only count units.
            kinds = [column for column in kinds if not is_timed(column.heading)]
            self._take_kinds(kinds)
            self._find_time(beside_tallies=True)
        elif len(timed) > 1 or any(kind in self for kind in KINDS) or any(c.hint != "failures" for c in timed):
            self._take_kinds(timed)
            self._find_kind_counts(tallies + self._hinted("count"))
        elif timed:
            self._take("time", timed[0])
            self._take_kinds(tallies)
        if "failures" in self and self.has_times:
            self._take_one("right_censored", self._hinted("removals"))

    def _take_kinds(self, candidates: list[Column]) -> None:
        for kind in KINDS:
            self._take_one(kind, [column for column in candidates if column.hint == kind])

    def _find_kind_counts(self, counts: list[Column]) -> None:
        taken = [kind for kind in KINDS if kind in self]
        if len(counts) == 1 and len(taken) > 1 and counts[0].hint == "count":
            return  # whose it is, the file does not say
        for column in counts:
            for kind in taken:
                beside = column.hint == "count" and column.index == self[kind].index + 1
                if kind not in self.kind_counts and (column.hint == kind or beside):
                    self.kind_counts[kind] = column
                    self.free.remove(column)

    def _find_time(self, beside_tallies: bool = False) -> None:
        if self.has_times or (not beside_tallies and any(kind in self for kind in KINDS) and not self._hinted("time")):
            return
        named = self._hinted("time", "end") + [c for c in self._hinted(*KINDS) if not is_tally(c.heading)]
        named = [column for column in named if not column.is_empty]
        unnamed = [column for column in self.free if column.is_numeric and column.hint is None]
        plausible = [column for column in unnamed if not column.is_coded and not column.is_index]
        if self.table.header_row is None and "status" in self:
            plausible = [column for column in plausible if not _holds_counts(column)] or plausible
        for candidates in (
            [column for column in named if is_timed(column.heading) or column.hint in KINDS] or named,
            [column for column in self.free if column.hint == "time"],
            plausible,
            unnamed,
        ):
            self._take_one("time", candidates)
        if "time" not in self:
            self._find_misnamed_time()

    def _find_misnamed_time(self) -> None:
        """A part's name, such as "Upper bearing", or a "Voltage" at breakdown, reads as if it were something else."""
        others = [c for c in self.free if c.is_numeric and not c.is_index and c.hint not in ("count", "removals")]
        candidates = [column for column in others if column.hint != "bystander"] or others
        self._take_one("time", self.free if len(self.table.columns) == 1 else candidates)
        if "time" not in self:
            raise InvalidRequest(
                f"No column of times was found among {names(self.table.columns)}. It must hold ages as numbers, "
                "not dates. Name it with time_column.",
                "/time_column",
            )
        self.cautions.add("time_assumed", f"The times were taken from {self['time']}. If not, give time_column.")

    def _find_unheaded_count(self) -> None:
        if self.table.header_row is None and "status" in self and "count" not in self:
            counts = [column for column in self.free if _holds_counts(column)]
            self._take_one("count", counts)
            if counts:
                self.cautions.add(
                    "count_assumed",
                    f"The file has no headings, and {counts[0]} was taken for counts of units. "
                    "If it is something else, give ignore_column.",
                )


def divides_rows(column: Column) -> bool:
    """Whether its values repeat, so that it puts the rows into groups."""
    held = column.values if column.is_numeric else [text.casefold() for text in column.sample if text]
    return len(set(held)) > 1 and len(held) >= 2 * len(set(held))


def _is_worded(column: Column) -> bool:
    """Without a heading to say so, a column of C or of L and R is more likely a grade or a side."""
    meanings = {meaning_of(cell) for cell in column.sample if len(cell) > 1 or cell in "FfSs+"} - {None}
    return column.worded > 0.7 and (column.hint in ("status", *KINDS) or bool(meanings - {"left_censored"}))


def _is_flag(column: Column) -> bool:
    if is_tally(column.heading) or is_timed(column.heading) or column.is_empty:
        return False
    return (
        column.is_binary
        or not column.has_figures
        or (_is_mostly_binary(column) and bool(meaning_of_one(column.heading, False)))
    )


def _is_mostly_binary(column: Column) -> bool:
    return column.is_coded or 2 * sum(value in (0, 1) for value in column.values) > len(column.sample)


def _is_measured(column: Column) -> bool:
    return column.is_numeric and (len(set(column.values)) > 9 or not all(map(float.is_integer, column.values)))


def _is_vague(column: Column) -> bool:
    """A "Type" or a "Failure mode" is a status only if it holds one."""
    words = heading_words(column.heading)
    return words in (["type"], ["code"], ["condition"], ["d"], ["e"]) or bool({"mode", "cause"} & set(words))


def _may_count(column: Column) -> bool:
    """A "Number" may number the rows, "Units" may be hours, and a "Weight" may be in grams."""
    name = " ".join(heading_words(column.heading))
    if name in ("weight", "wt"):
        return _holds_counts(column)
    if name not in ("number", "num", "units", "items", "cases", "n"):
        return not column.is_empty
    if column.is_index and (name in ("number", "num") or len(column.values) > 4):
        return False
    if column.is_whole and len(set(column.values)) == len(column.values) > 12:
        raise AmbiguousFile(
            f"The numbers in {column} all differ, so they may be serial numbers. Give count_column if they count "
            "units, and else ignore_column.",
            "/count_column",
        )
    return column.is_numeric


def _holds_tallies(column: Column) -> bool:
    return column.is_whole and 0 in column.values and not is_timed(column.heading)


def _holds_counts(column: Column) -> bool:
    return column.is_whole and 1 in column.values and not (column.is_index and len(column.values) > 4)
