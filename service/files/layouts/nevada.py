"""A Nevada chart: a row for each period's shipments, and a column for each period's returns. Ages are in periods."""

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Array, Index, Mask
from service.files.cells.headings import says
from service.files.cells.periods import IN_A_YEAR, Periods, is_period, periods_of
from service.files.evidence.roles import Roles, ask
from service.files.layouts.layout import Sheet, Units
from service.files.layouts.returns import Returns, units_of, warn_of_rounded_ages
from service.files.table.column import names


def read_chart(sheet: Sheet) -> Units:
    roles = sheet.roles
    periods = periods_of([column.heading for column in roles.periods])
    if not periods or not periods.step:
        raise InvalidRequest(f"The periods {names(roles.periods)} must follow each other, with none left out.", "/file")
    if roles.options.time_unit not in (None, periods.step_name):
        raise InvalidRequest(
            f"The ages in a Nevada chart are in its own periods. Leave out {option('time_unit')}.", "/time_unit"
        )
    shipped = sheet.values.counts(roles["sample_size"])
    returns = np.column_stack([sheet.values.counts(column, gaps=True) for column in roles.periods])
    reported = [at for at, column in enumerate(roles.periods) if column.stated]  # later ones are still to come
    returns = returns[:, : max(reported, default=len(roles.periods)) + 1]
    ages, age_now = _ages(roles, periods, returns)
    age_reported = np.minimum(age_now, ages[:, -1])
    for column, early in zip(roles.periods, ((ages < 1) & (returns > 0)).T, strict=False):
        column.refuse(early, "counts returns before these units were in service.")
    in_service = (ages >= 1) & (ages <= age_now[:, None])
    is_written = ~np.isnan(returns) & in_service
    last_written = np.where(is_written, ages, 0).max()
    returns = _new_returns(roles, np.nan_to_num(returns), in_service & (ages <= last_written))
    survived = shipped - returns.sum(axis=1)
    roles["sample_size"].refuse(survived < 0, "is fewer than the returns in its row.")
    if (unused := (age_now < 1) & (shipped > 0)).any() and not sheet.purpose.takes_shipments:
        place = roles["sample_size"].place(int(unused.argmax()))
        roles.cautions.add(
            "rows_skipped",
            f"{place} counts units with no period in service yet. Such rows were left out of the fit, and only a "
            "forecast uses them, as its shipments.",
        )
    sheet.values.unit = periods.step_name or "periods"
    rows, columns = np.nonzero(returns)
    by_age = Returns(survived, age_now, age_reported, rows, ages[rows, columns], returns[rows, columns])
    return units_of(sheet, by_age, ages[is_written])


def _ages(roles: Roles, periods: Periods, returns: Array) -> tuple[Index, Index]:
    """The age at the end of each cell's period, and the age that each row has reached."""
    delay, lead = _delays(roles, periods)
    place = np.arange(1, returns.shape[1] + 1)
    width = returns.shape[1]
    ages = place - delay[:, None]
    filled = ~np.isnan(returns)
    is_reported = (ages >= 1) & (ages <= ages[filled].max(initial=1))  # a warranty's end empties a corner
    if periods.is_calendar or (not (returns[ages < 1] > 0).any() and filled[is_reported].all()):
        if lead == 0 and not filled[ages == 1].any():  # the period of shipping has a column, but it is never used
            ages = ages - 1
        elif lead == 0 and periods.is_calendar and (returns[ages == 1] > 0).any():
            warn_of_rounded_ages(roles.cautions)
        return ages, ages[:, -1]
    if not filled[ages < 1].any() and (ages < 1).any():
        return ages, ages[:, -1]
    # The columns are ages, and each later shipment has filled one fewer.
    reached = (filled * place).max(axis=1)
    if (reached == width).all() and (ages < 1).any() and not (returns[place + delay[:, None] > width] > 0).any():
        raise InvalidRequest(
            "The chart does not show how long each shipment has been in service. Leave empty the periods that it has "
            "not reached, and write 0 only where there were no returns.",
            "/file",
        )
    latest = (reached + delay)[reached > 0].max(initial=0)
    return np.broadcast_to(place, returns.shape), latest - delay


def _delays(roles: Roles, periods: Periods) -> tuple[Index, int | None]:
    """How many periods after the first each row was shipped, and how many after the first the returns begin."""
    table = roles.table
    step = periods.step or 1
    picked = np.searchsorted(roles["sample_size"].every_row, table.rows)
    if "start" not in roles:
        roles.cautions.add("start_assumed", "The rows name no periods, so each was taken to follow the one above it.")
        return picked, None
    column = roles["start"]
    column.refuse(np.array([not is_period(column.text(at)) for at in range(len(table.rows))]), "is not a period.")
    shipped = periods_of([cell.decode(errors="replace") for cell in table.grid.column(column.index, column.every_row)])
    if not shipped or (shipped.unit != periods.unit and shipped.is_calendar and periods.is_calendar):
        raise InvalidRequest(f"The periods in {column} must be of one kind, and that of the headings.", "/file")
    step = step if shipped.unit == periods.unit else shipped.step or 1
    delay, rest = np.divmod(shipped.numbers[picked] - shipped.numbers.min(), step)
    column.refuse(rest > 0, "is not a whole number of periods after the first shipment.")
    if not (shipped.is_calendar and periods.is_calendar):
        return delay, int(periods.numbers[0] - shipped.numbers.min()) if shipped.unit == periods.unit else None
    gap = int(periods.numbers[0] - shipped.numbers.min())
    if shipped.origin != periods.origin or not periods.origin:
        gap %= IN_A_YEAR.get(periods.unit or "", gap + 1)
    if not 0 <= gap < 2 * step:
        raise InvalidRequest(
            f"The returns begin in {roles.periods[0]}, which is not the period of the first shipment or the next. "
            "Give a column to every period since then, or leave out the earlier shipments with "
            f"{option('ignore_row')}.",
            "/file",
        )
    return delay, gap // step


def _new_returns(roles: Roles, returns: Array, in_service: Mask) -> Array:
    steps = np.diff(returns, axis=1, prepend=0) * in_service
    stated = roles.options.failure_counts
    roles.cautions.note_use("failure_counts")
    if stated == "cumulative":
        for column, falls in zip(roles.periods, (steps < 0).T, strict=False):
            column.refuse(falls, "is less than the cumulative count before it.", Remedy("failure_counts", ["new"]))
        return steps
    if not stated and (steps >= 0).all() and (steps != returns).any():
        doubt = "The returns never fall along a row, so they may be cumulative."
        if any(says(text, "cumulative") for text in (*roles.table.titles, roles.periods[0].heading)):
            raise ask(
                f"{doubt} Give {option('failure_counts', 'cumulative')} or {option('failure_counts', 'new')}.",
                Remedy("failure_counts", ["cumulative", "new"]),
            )
        roles.cautions.add("tallies_assumed", f"{doubt} If they are, give {option('failure_counts', 'cumulative')}.")
    return returns
