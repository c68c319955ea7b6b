"""The period in which each sale or claim falls, whether its cell holds a date or names a month, week or quarter."""

from dataclasses import dataclass

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Index
from service.files.cells.dates import DAY
from service.files.cells.periods import IN_A_YEAR, is_period, periods_of
from service.files.table.column import Column
from service.files.values.dates import Calendar

_MONTHS_IN = {"months": 1, "quarters": 3, "years": 12}
_FINEST_FIRST = ("days", "weeks", "months", "quarters", "years")
_A_MONDAY = 4  # in days since 1970
_WEEKS_TO_1970 = 102_738  # as `periods_of` counts them, to the week of that Monday
_LAST_CENTURY = 70  # of the two digits that a period keeps of its year


@dataclass(frozen=True)
class Dated:
    """A column's cells."""

    days: Index
    """Since 1970, to a day within each cell's period. With no `unit`, the periods' own numbers."""
    unit: str | None
    """The span that a cell stands for. None where the periods are only numbered, as 1, 2, 3."""


def dated(column: Column, calendar: Calendar) -> Dated:
    """The calendar must hold the column if `holds_dates`."""
    if holds_dates(column):
        days = (calendar.seconds(column) // DAY).astype(int)
        months = _months(days)
        are_months = (_months(days - 1) < months).all() or (_months(days + 1) > months).all()
        return Dated(days, "months" if are_months and days.min() < days.max() else "days")
    texts, which = column.levels
    column.refuse(~np.array([is_period(text) for text in texts])[which], "is not a date or a period.")
    found = named_periods(texts)
    if found is None:
        raise InvalidRequest(f"The periods in {column} must all be of one kind, and have their years.", "/file")
    return Dated(found.days[which], found.unit)


def holds_dates(column: Column) -> bool:
    return column.is_dated and not column.is_monthly


def named_periods(texts: list[str]) -> Dated | None:
    periods = periods_of(texts)
    if periods is None or (periods.is_calendar and periods.origin != "century"):
        return None
    if not periods.is_calendar:
        return Dated(periods.numbers, None)
    if periods.unit == "weeks":
        return Dated(7 * (periods.numbers - _WEEKS_TO_1970) + _A_MONDAY, "weeks")
    assert periods.unit
    if periods.unit == "years":
        months = 12 * (periods.numbers - 1970)
    else:
        year, within = np.divmod(periods.numbers - 1, IN_A_YEAR[periods.unit])
        months = 12 * ((year - _LAST_CENTURY) % 100) + within * _MONTHS_IN[periods.unit]
    return Dated(months.astype("M8[M]").astype("M8[D]").astype(int), periods.unit)


def common_unit(columns: list[Dated], stated: str | None) -> str | None:
    """Months unless stated, or the coarsest that the cells name."""
    units = {each.unit for each in columns}
    if units == {None} and stated is None:
        return None
    named = [unit for unit in _FINEST_FIRST if unit in units]
    unit = stated or ("months" if named == ["days"] else named[-1])
    fitting = [each for each in _FINEST_FIRST if None not in units and all(_divides(own, each) for own in named)]
    if unit in fitting:
        return unit
    if stated is None:
        raise InvalidRequest("The sales and the claims must be dated in periods of one kind, or by the day.", "/file")
    choices = [each for each in fitting if each != "quarters"]
    raise InvalidRequest(
        f"The dates of the sales and the claims cannot be counted in whole {stated}. Leave out {option('time_unit')}.",
        "/time_unit",
        [Remedy("time_unit", choices)] if choices else [],
    )


def numbered(days: Index, unit: str | None) -> Index:
    """The period of each."""
    if unit in _MONTHS_IN:
        return _months(days) // _MONTHS_IN[unit]
    return (days - _A_MONDAY) // 7 if unit == "weeks" else days


def last_day(period: int, unit: str | None) -> str:
    """As `as_of` takes it."""
    if unit is None:
        return str(period)
    if unit in _MONTHS_IN:
        return str(np.datetime64((period + 1) * _MONTHS_IN[unit], "M").astype("M8[D]") - np.timedelta64(1, "D"))
    return str(np.datetime64(7 * period + _A_MONDAY + 6 if unit == "weeks" else period, "D"))


def _months(days: Index) -> Index:
    return days.astype("M8[D]").astype("M8[M]").astype(int)


def _divides(finer: str, coarser: str) -> bool:
    if finer in _MONTHS_IN:
        return _MONTHS_IN.get(coarser, 0) >= _MONTHS_IN[finer]
    return finer in ("days", coarser)
