"""Returns by shipment and by age, and the age past which they are no longer reported.

Few returns come back after a warranty ends. To count the older units as survivors would take that for long life.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from estimators.errors import InvalidRequest
from estimators.lifedata.observations import InService
from estimators.lifedata.sample import Rows
from estimators.mentions import option
from estimators.types import Array, Index, Mask
from service.files.layouts.layout import Sheet, Units, ends
from service.files.report import Cautions

SUSPECT = 1e-3
"""A fall in the returns is remarked on where chance would give it less often than this."""
WINDOW = 6
"""The most periods, on each side of an age, whose returns are compared."""
FEWEST_BLANKS = 3
"""Fewer empty cells than this show no pattern."""


@dataclass(frozen=True)
class Returns:
    """Ages are in periods. The first three arrays have an entry for each row of shipments."""

    survivors: Array
    age_now: Index
    """0 or less for a shipment that has had no period in service yet."""
    age_reported: Index
    """The greatest age at which the table could show a return."""
    row: Index
    """With `age` and `count`, an entry for each cell that holds returns."""
    age: Index
    """At the end of the period in which they came back."""
    count: Array

    @property
    def last_age(self) -> int:
        return int(self.age.max(initial=0))

    def by_age(self, first: int, last: int) -> tuple[float, float]:
        """The returns at these ages, and the periods that units spent in service at them."""

        def periods_by(age: Index) -> Index:
            return np.clip(age - first + 1, 0, last - first + 1)

        in_service = self.survivors @ periods_by(self.age_reported) + self.count @ periods_by(self.age)
        return float(self.count[(self.age >= first) & (self.age <= last)].sum()), float(in_service)

    def chance_of_fall(self, age: int, share: float = 1) -> float:
        """Of so few returns just after this age, if their rate were `share` of that just before it."""
        window = min(WINDOW, (age + 1) // 2, int(self.age_reported.max()) - age)
        if window < 1:
            return 1.0
        before, periods_before = self.by_age(age - window + 1, age)
        after, periods_after = self.by_age(age + 1, age + window)
        if before < 2 or not periods_after:
            return 1.0
        share_before = periods_before / (periods_before + share * periods_after)
        return float(special.betainc(before - 1, after + 1, share_before))  # one return may have chosen the age


def units_of(sheet: Sheet, returns: Returns, written_ages: Index | None = None) -> Units:
    """`written_ages` has an entry for each cell of a chart that holds a 0 or a count: its age."""
    end = _end_of_reports(sheet, returns, written_ages)
    kind = sheet.roles.options.returns or "interval"
    sheet.choices["returns"] = kind
    upper = returns.age.astype(float)
    lower = upper if kind == "exact" else np.where(upper > 1, upper - 1, -np.inf)
    is_late = (upper > end) & (lower >= end)
    if is_late.any():
        sheet.roles.cautions.add(
            "returns_past_end_time",
            f"{returns.count[is_late].sum():,.0f} of the returns lie past {option('end_time', f'{end:.10g}')}. Like "
            "the other units of that age, they count only as having survived up to it.",
        )
    returned = Units(
        np.where(is_late, end, lower), np.where(is_late, np.inf, np.minimum(upper, end)), returns.count, returns.row
    )
    has_run = returns.age_now >= 1
    survived_to = np.minimum(returns.age_reported, end).astype(float)
    survivors = Units.counted(*ends(survived_to, right=True), returns.survivors * has_run)
    return replace(Units.joined([returned, survivors]), in_service=_in_service(returns, has_run, survived_to))


def warn_of_rounded_ages(cautions: Cautions) -> None:
    """For returns that begin in the very period of the sale."""
    cautions.add(
        "ages_rounded_up",
        "Some units came back in the period of their sale, and every unit counts as having run all of that period. "
        "If sales were spread through it, the shape and a forecast are too high. Claims and sales that are dated by "
        f"the day avoid that, with {option('time_unit', 'days')}.",
    )


def _in_service(returns: Returns, has_run: Mask, survived_to: Array) -> InService:
    is_planned = ~has_run & (returns.survivors > 0)
    starts = (-returns.age_now[is_planned, None]).astype(float)
    return InService(
        returns.age_now[has_run].astype(float),
        returns.survivors[has_run],
        reported_until=survived_to[has_run & (survived_to < returns.age_now)].min(initial=np.inf),
        shipments=Rows(starts, returns.survivors[is_planned, None]),
    )


def _end_of_reports(sheet: Sheet, returns: Returns, written_ages: Index | None) -> float:
    """Infinite where every return is taken to be reported."""
    stated = sheet.roles.options.end_time
    if stated is not None:
        if stated <= 0:
            raise InvalidRequest(
                f"Here {option('end_time')} is the age past which returns are not reported, so it must be above 0.",
                "/end_time",
            )
        sheet.roles.cautions.note_use("end_time")
        return stated
    warranty = sheet.purpose.warranty
    oldest = int(returns.age_reported.max())
    last_written = returns.last_age if written_ages is None else int(written_ages.max(initial=0))
    is_left_empty = written_ages is not None and _is_left_empty(returns, written_ages, last_written)
    is_within_warranty = returns.last_age <= np.ceil(warranty)
    if is_left_empty and not (is_within_warranty and warranty <= last_written):
        return _assumed(sheet, last_written)
    if is_within_warranty and warranty < oldest:
        if returns.last_age + 1 <= warranty:
            _remark_on_a_fall(sheet, returns, warranty)
        return warranty
    _remark_on_a_fall(sheet, returns, warranty)
    return np.inf


def _is_left_empty(returns: Returns, written_ages: Index, last: int) -> bool:
    """Whether the empty cells past an age mean "not reported", where in some charts they mean "none"."""
    blanks = np.maximum(returns.age_reported - last, 0).sum()
    if not blanks or not last:
        return False
    writes_zeros = len(written_ages) > len(returns.age)
    has_gaps = len(written_ages) < np.clip(returns.age_reported, 0, last).sum()
    return bool(writes_zeros and not has_gaps and blanks >= FEWEST_BLANKS) or returns.chance_of_fall(last) < SUSPECT


def _assumed(sheet: Sheet, age: int) -> float:
    sheet.roles.cautions.add(
        "end_time_assumed",
        f"The chart is empty past the age of {age}, as where a warranty ends, so older units count as survivors only "
        f"up to it. Give {option('end_time', age)} to confirm that, or write 0 where there were no returns.",
    )
    return age


def _remark_on_a_fall(sheet: Sheet, returns: Returns, warranty: float) -> None:
    """A few goodwill claims may follow a warranty, so there it is enough that the rate falls by more than half."""
    if returns.chance_of_fall(returns.last_age) < SUSPECT:
        age, fall = returns.last_age, "stop"
    elif warranty < returns.last_age and returns.chance_of_fall(int(warranty), share=0.5) < SUSPECT:
        age, fall = int(warranty), "fall sharply"
    else:
        return
    sheet.roles.cautions.add(
        "failures_past_warranty_unseen",
        f"The returns {fall} after the age of {age}, though older units are in service. If later failures are not all "
        f"reported to you, give {option('end_time', age)}. Otherwise lives come out too long, and forecasts too low.",
    )
