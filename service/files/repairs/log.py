"""From the rows of a log to the histories of its systems. Where a watch ends is never guessed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.lifedata.histories import NO_PERIODS, Failures, Histories, Periods
from estimators.lifedata.levels import Levels, combinations
from estimators.limits import Limits
from estimators.mentions import option, route
from estimators.types import Array, Index, Json, Mask
from estimators.wording import counted
from service.files.cells.grid import Cells
from service.files.cells.headings import says
from service.files.data.account import Form, read_as_of
from service.files.evidence.roles import Roles, ask
from service.files.repairs.ages import clock_by_ages
from service.files.repairs.dates import clock_by_dates
from service.files.repairs.roles import decide_roles_of_log, is_constant, with_every_event
from service.files.repairs.rows import LogRows
from service.files.report import Meaning, ReadAs, listed, quoted
from service.files.table.column import Column
from service.files.table.where import labels_of

_LEAST_LIVES = 5
_FEW_FAILURES = 3  # where a system has so few, others may well have none
_WORDS = {"failure": "a failure", "end": "the end of a watch", "start": "the start of a watch"}


def read_log(roles: Roles, fields: Json, limits: Limits) -> tuple[Json, ReadAs]:
    roles, picks = with_every_event(roles)
    decide_roles_of_log(roles, list(picks))
    log = Log(roles, np.logical_and.reduce([np.ones(len(roles.table.rows), dtype=bool), *picks.values()]), fields)
    histories = log.histories(limits)
    return {"systems": histories}, log.read_as()


class _PricedColumn(Column):
    """Amounts in dollars or pounds, whose decimal mark is a point."""

    @cached_property
    def cells(self) -> Cells:
        cells: Cells = np.strings.lstrip(self.grid.column(self.index, self.rows), "$£ ".encode())
        return cells


class Log(LogRows):
    def __init__(self, roles: Roles, picked: Mask, fields: Json) -> None:
        super().__init__(roles, picked, fields)
        self.clock = clock_by_dates(self) if "date" in roles else clock_by_ages(self)
        if "cost" in roles and "status" not in roles:
            self._find_ends_by_cost()
        self._pass_over_bare_systems()

    def histories(self, limits: Limits) -> Histories:
        start = np.nan_to_num(self._marked(self.is_start, "start", self.clock.start))
        end, ended_at_failure = self._ends()
        age = self.clock.age
        self.column.refuse_or_skip(
            self.is_failure & (age <= start[self.system]), "is a failure that is not after the start of its watch."
        )
        late = self.is_failure & (age > end[self.system])
        if self.clock.form == "events":
            advice = f"If the times are those between failures, give {option('times', 'between')}."
            self.column.refuse(late, f"is a failure after the end of its watch. {advice}", Remedy("times", ["between"]))
        self.column.refuse(late, "is a failure after the end of its watch.")
        self.column.refuse((end <= start)[self.system], "is of a system whose watch does not end after it starts.")

        failures, periods = self._failures(start, end, limits)
        self._warn_of_lives()
        labels = self.labels
        histories = Histories(
            start=start,
            end=end,
            count=self._system_counts(),
            ended_at_failure=ended_at_failure,
            failures=failures,
            periods=periods,
            label=partial(_label, labels),
            groups=self._groups(),
        )
        return self._with_idle_systems(histories)

    def read_as(self) -> ReadAs:
        meanings = listed(f"{quoted(code)} as {_WORDS.get(event, 'other work')}" for code, event in self.codes.items())
        notes = [*([meanings] if self.codes else []), *self.notes]
        if "id" not in self.roles:
            notes.append("all of one system")
        read_as = read_as_of(Form(self.clock.form), self.sheet, [], notes)
        codes: dict[str, Meaning] = {code: "failure" for code, event in self.codes.items() if event == "failure"}
        read_as.codes = codes | {code: "right_censored" for code, event in self.codes.items() if event == "end"}
        return read_as

    def _find_ends_by_cost(self) -> None:
        self.roles.cautions.note_use("zero_cost")
        is_free = np.zeros(len(self.system), dtype=bool) if self._costs is None else self._costs == 0
        is_last = self.clock.age == self.latest(self.clock.age)[self.system]
        if self.options.zero_cost is None and is_free.any() and is_last[is_free].all():
            raise ask(
                f"In {self.roles['cost']}, only systems' last rows are 0. If those mark the ends of their watches, "
                f"give {option('zero_cost', 'end')}. If they are repairs, give {option('zero_cost', 'failure')}.",
                Remedy("zero_cost", ["end", "failure"]),
            )
        if self.options.zero_cost == "end":
            self.is_end = is_free
            self.is_failure = self.is_failure & ~is_free
            self.notes.append("a cost of 0 as the end of a watch")

    def _pass_over_bare_systems(self) -> None:
        """A system's only row may have no time, to say that the system exists and has not failed."""
        is_blank = np.isnan(self.clock.age)
        if is_blank.any():
            is_bare = (np.bincount(self.system) == 1)[self.system] & ("status" not in self.roles)
            self.column.refuse_or_skip(is_blank & self.is_failure & ~is_bare, "does not say when the failure happened.")
            self.is_failure = self.is_failure & ~is_blank

    def _marked(self, rows: Mask, what: str, otherwise: Array) -> Array:
        """For each system, the age in its one row of this kind."""
        marked = np.flatnonzero(rows & ~np.isnan(self.clock.age))
        ages = otherwise.copy()
        ages[self.system[marked]] = self.clock.age[marked]
        twice = np.zeros(len(rows), dtype=bool)
        twice[marked] = self.clock.age[marked] != ages[self.system[marked]]
        advice = (
            ""
            if "id" in self.roles
            else f" If there are several systems, name their column with {option('id_column')}."
        )
        self.column.refuse(twice, f"is the {what} of a watch, and so is another row of the same system.{advice}")
        return ages

    def _ends(self) -> tuple[Array, Mask]:
        clock, options = self.clock, self.options
        end = self._marked(self.is_end, "end", clock.end)
        last_failure = self.latest(clock.age)
        if clock.lower is not None:
            self.roles.cautions.note_use("end_time")
            return np.fmax(np.fmax(end, last_failure), options.end_time or np.nan), np.zeros(self.systems, dtype=bool)
        ended_at_failure = (end == last_failure) & (clock.form != "work_orders")
        if options.end_time is not None and np.isnan(end).any():
            self.roles.cautions.note_use("end_time")
            late = self.is_failure & np.isnan(end)[self.system] & (clock.age > options.end_time)
            self.column.refuse(late, f"is a failure later than {option('end_time')}.", Remedy("end_time"))
            end[np.isnan(end)] = options.end_time
            self.notes.append(f"watched until the age of {options.end_time:.10g}")
        if self.fields.get("ended_by") == "failure":
            ended_at_failure |= np.isnan(end) & (last_failure > -np.inf)
            end = np.where(ended_at_failure, last_failure, end)
        if (is_open := np.isnan(end)).any():
            self._ask_for_the_end(is_open, last_failure)
        return end, ended_at_failure

    def _ask_for_the_end(self, is_open: Mask, last_failure: Array) -> None:
        unended = [quoted(self.labels[system]) for system in np.flatnonzero(is_open)[:4]] if self.labels else []
        whose = f" of {listed(unended)}" if unended and not is_open.all() else ""
        whose += ", among others," if whose and is_open.sum() > len(unended) else ""
        if self.clock.form == "work_orders":
            remedy = Remedy("as_of")
            advice = f"the date up to which the log runs, as in {option('as_of', '2025-06-30')}"
        else:
            remedy = Remedy("end_time")
            advice = f'a row marked "End" for each system, or their age as {option("end_time")}'
        detail = f"The file does not say where the watch{whose} ends, and the time since the last failure counts."
        detail += f" Give {advice}."
        if (last_failure[is_open] > -np.inf).all():
            detail += f" If the last failure is what stopped it, give {option('ended_by', 'failure')}."
            raise ask(detail, remedy, Remedy("ended_by", ["failure"]))
        raise ask(detail, remedy)

    @cached_property
    def _costs(self) -> Array | None:
        """A column that no option names is left out, if it cannot be read."""
        if "cost" not in self.roles:
            return None
        column = self.roles["cost"]
        if not column.has_figures:
            column = _PricedColumn(column.grid, column.rows, column.index, column.heading, column.every_row)
        try:
            costs = self.values.numbers(column, gaps=True)
            has_a_time = ~np.isnan(self.clock.age)
            column.refuse(self.is_failure & has_a_time & ~(costs >= 0), "is not the cost of a repair, a number from 0.")
        except InvalidRequest as error:
            if self.options.cost_column:
                raise
            self.roles.cautions.add("columns_ignored", f"The costs were not used. {error.marked}")
            del self.roles.columns["cost"]
            return None
        return costs

    def _failures(self, start: Array, end: Array, limits: Limits) -> tuple[Failures, Periods]:
        rows = np.flatnonzero(self.is_failure)
        if self.clock.lower is not None:
            return Failures(np.empty(0), np.empty(0, dtype=int)), self._periods(rows, start, end)
        costs = None if self._costs is None else self._costs[rows]
        age, system = self._ages_of_repeats(rows), self.system[rows]
        if self.counts is not None:
            counts = self.counts[rows]
            limits.check_rows(counts.sum(), "/file")
            age, system = np.repeat(age, counts.astype(int)), np.repeat(system, counts.astype(int))
            costs = None if costs is None else np.repeat(costs / np.maximum(counts, 1), counts.astype(int))
        return Failures.of(age, system, costs), NO_PERIODS

    def _ages_of_repeats(self, rows: Index) -> Array:
        """To be merged, a system's failures on one day take the age of the first. The analysis sees only equal ages."""
        age = self.clock.age[rows]
        if self.clock.day is None or not len(rows):
            return age
        first, which = combinations([self.system[rows], self.clock.day[rows]])
        earliest = np.full(len(first), np.inf)
        np.minimum.at(earliest, which, age)
        if self.fields.get("merge_repeats"):
            return earliest[which]
        if (later := age > earliest[which]).any():
            self.roles.cautions.add(
                "repeated_failures",
                f"{self.column.place(int(rows[later.argmax()]))} is on the same day as another failure of its system "
                f"({later.sum():,} in all). Each was counted. If they are several orders for one breakdown, give "
                f"{option('merge_repeats', 'true')}.",
            )
        return age

    def _periods(self, rows: Index, start: Array, end: Array) -> Periods:
        """With one that has no failure wherever the rows leave a gap in a watch."""
        assert self.clock.lower is not None
        if self.counts is None:
            raise self.roles.asking_for("count")
        age, lower = self.clock.age, self.clock.lower
        reached = self.earlier(
            np.where(self.is_failure, age, start[self.system]), start, by=np.where(self.is_failure, age, -1)
        )
        self.column.refuse(
            self.is_failure & ((lower >= age) | (lower < reached)), "ends a period that is empty, or overlaps another."
        )
        gaps = rows[lower[rows] > reached[rows]]
        last = np.maximum(self.latest(age), start)
        tails = np.flatnonzero(end > last)
        if len(gaps):
            place = self.column.place(int(gaps[0]))
            message = f"{place} ends a period that follows a gap. Gaps were taken as watched, with no failure."
            self.roles.cautions.add("periods_assumed", message)
        return Periods(
            np.concatenate([lower[rows], reached[gaps], last[tails]]),
            np.concatenate([age[rows], lower[gaps], end[tails]]),
            np.concatenate([self.counts[rows], np.zeros(len(gaps) + len(tails))]),
            np.concatenate([self.system[rows], self.system[gaps], tails]),
        )

    def _system_counts(self) -> Array:
        """The end row of a system with no failure may stand for several."""
        count = np.ones(self.systems)
        if (column := self.count_column) and self.counts is not None and column.hint == "count":
            several = self.is_end & (self.counts > 1)
            has_failed = self.latest(self.clock.age) > -np.inf
            column.refuse(several & has_failed[self.system], "counts several ends of a system that has failures.")
            count[self.system[several]] = self.counts[several]
        return count

    def _groups(self) -> Levels | None:
        columns = list(self.roles.splits["group"].values())
        if not columns:
            self._warn_of_groups()
            return None
        parts = []
        for column in columns:
            texts, which = labels_of(column, self.roles.cautions)
            is_blank = np.array([not text for text in texts])[which]
            level = self.of_each_system(column, np.where(is_blank, np.nan, which))
            column.refuse_or_skip(np.isnan(level)[self.system], "leaves a system without a group.")
            parts.append([texts[at] for at in level.astype(int).tolist()])
        return Levels.of([", ".join(labels) for labels in zip(*parts, strict=True)])

    def _warn_of_lives(self) -> None:
        is_a_row_each = self.systems == len(self.system) and self.counts is None
        if is_a_row_each and self.is_failure.sum() >= _LEAST_LIVES:
            self.roles.cautions.add(
                "single_failures",
                "Each system has one row, and none failed twice. They were taken to be repaired and to run on. If a "
                f"failure ends a unit's life, these results do not apply, and {route('/v1/estimates')} analyses lives.",
            )

    def _warn_of_groups(self) -> None:
        for column in self.roles.free:
            is_headed = says(column.heading, "group") and 1 < len(set(column.stated)) <= self.systems / 2
            if is_headed and is_constant(column, self.system):
                message = f"The systems differ in {column}, and were read as one fleet. To compare them, give"
                self.roles.cautions.add("groups_pooled", f"{message} {option('group_column', column.name)}.")

    def _with_idle_systems(self, histories: Histories) -> Histories:
        """A log has no row for a system that never failed."""
        size = self.options.sample_size
        if size is None:
            if len(histories) > 1 and not self.is_end.any() and 0 < histories.failures_each.min() <= _FEW_FAILURES:
                self.roles.cautions.add(
                    "idle_systems_missing",
                    f"Each of the {len(histories):,} systems in the file has failed. If others have not, the rates are "
                    f"too high: give the number of all systems as {option('sample_size')}, or give each a row with no "
                    "failure in it.",
                )
            return histories
        self.roles.cautions.note_use("sample_size")
        idle = size - histories.systems
        if idle < 0:
            raise InvalidRequest(
                f"{option('sample_size')} is {size:,}, but the file names {histories.systems:,} systems.",
                "/sample_size",
            )
        if not idle:
            return histories
        if "id" not in self.roles:
            raise self.roles.asking_for("id")
        is_common = not (np.ptp(histories.end) or histories.ended_at_failure.any())
        end = histories.end[0] if is_common else self.options.end_time
        if end is None or end <= histories.start[0] or np.ptp(histories.start) or histories.groups:
            raise ask(
                f"The file does not show the ages or the groups of the {counted(idle, 'system', 'systems')} with no "
                "row. Give each a row with no failure in it. Where all systems were watched from one age and are in no "
                f"groups, {option('end_time')} gives their age at the end.",
                Remedy("end_time"),
            )
        self.roles.cautions.note_use("end_time")
        self.notes.append(f"{counted(idle, 'more system', 'more systems')} with no failure")
        return replace(
            histories,
            start=np.append(histories.start, histories.start[0]),
            end=np.append(histories.end, end),
            count=np.append(histories.count, idle),
            ended_at_failure=np.append(histories.ended_at_failure, False),
        )


def _label(labels: Sequence[str | None], record: int) -> str | None:
    return labels[record] if record < len(labels) else None
