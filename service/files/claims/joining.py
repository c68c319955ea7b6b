"""From the two tables to the returns of each period's sales, by age."""

from dataclasses import dataclass

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.lifedata.observations import Observations
from estimators.mentions import option
from estimators.types import Array, Index
from service.files.cells.dates import DAY, is_date
from service.files.cells.words import label_of
from service.files.claims.columns import decide_roles_of_claims, decide_roles_of_sales, id_columns
from service.files.claims.periods import Dated, common_unit, dated, holds_dates, last_day, named_periods, numbered
from service.files.claims.tables import in_sales
from service.files.data.account import Form, read_as_of
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Purpose, Sheet
from service.files.layouts.returns import Returns, units_of, warn_of_rounded_ages
from service.files.options import DateOrder
from service.files.report import ReadAs, listed, quoted
from service.files.table.column import Column
from service.files.values.amounts import values_of
from service.files.values.dates import Calendar

_ROLES = {"start", "end", "count", "id"}


@dataclass(frozen=True)
class _Claims:
    """An entry for each row. The periods are numbered on the calendar."""

    sold: Index
    returned: Index
    count: Array


def joined(claims: Roles, sales: Roles, purpose: Purpose) -> tuple[Observations, ReadAs]:
    serials = _decide_roles(claims, sales)
    sheet = Sheet(claims, values_of(claims, label_roles=["id"]), None, purpose)
    of_claims, of_sales = _calendars(claims, sales)
    with in_sales():
        sale_dates = dated(sales["start"], of_sales)
        sold = _counts(sales)
    claim_dates = {role: dated(claims[role], of_claims) for role in ("start", "end") if role in claims}
    unit = common_unit([sale_dates, *claim_dates.values()], claims.options.time_unit)
    sale_periods = numbered(sale_dates.days, unit)
    count = _counts(claims)
    if serials:
        sale_rows = _rows_of_sale(*serials)
        count = count * _is_first_claim(sale_rows, claim_dates["end"].days, claims)
        claim_dates.setdefault("start", Dated(sale_dates.days[sale_rows], sale_dates.unit))
        cohorts = sale_periods[sale_rows]
    else:
        cohorts = numbered(claim_dates["start"].days, unit)
    rows = _Claims(cohorts, numbered(claim_dates["end"].days, unit), count)
    is_early = rows.returned < rows.sold
    if claim_dates["start"].unit == claim_dates["end"].unit:
        is_early |= claim_dates["end"].days < claim_dates["start"].days
    claims["end"].refuse_or_skip(is_early, "is before the unit was sold.", mend="Correct it")

    sheet.values.unit = unit or "periods"
    order = of_claims.order or of_sales.order
    if order:
        sheet.choices["date_order"] = order
    last = _last_period(rows, unit, of_claims, claims)
    sheet.choices["as_of"] = last_day(last, unit)
    returns, first_age = _by_age(rows, sale_periods, sold, last, claims)
    if first_age and not claims.options.time_unit:
        warn_of_rounded_ages(claims.cautions)
    later = returns.survivors[returns.age_now < 1].sum()
    if later and not purpose.takes_shipments:
        claims.cautions.add(
            "rows_skipped",
            f"{later:,.0f} of the units sold have no period in service yet, and were left out of the fit.",
        )
    units = units_of(sheet, returns)
    if not units.count.any():
        raise InvalidRequest("The tables hold no unit that has had a period in service.", "/file")
    entry = np.zeros(len(units.row))
    observations = Observations(units.lower, units.upper, units.count, entry, None, _whole_file, units.in_service)
    return observations, _account(sheet, sales, first_age)


def _decide_roles(claims: Roles, sales: Roles) -> tuple[Column, Column] | None:
    """Returns the serial numbers of the claims and of the sales, if the tables have them."""
    if others := [role for role in claims.used if role not in _ROLES]:
        name = f"{others[0]}_column"
        raise InvalidRequest(
            f"Claims and sales have no use for {option(name)}. To analyse one product, pick its "
            f"rows in both with {option('where')}.",
            f"/{name}",
        )
    serials = None if "start" in claims and "id" not in claims else id_columns(claims, sales)
    with in_sales():
        if serials:
            sales.give("id", serials[1:], "it names the unit in both tables")
        decide_roles_of_sales(sales, lists_units=bool(serials))
    decide_roles_of_claims(claims, has_serials=bool(serials))
    return serials


def _calendars(claims: Roles, sales: Roles) -> tuple[Calendar, Calendar]:
    """Where one table does not show whether the day or the month comes first, the other may."""

    def calendar(roles: Roles, shown: DateOrder | None) -> Calendar:
        columns = [roles[role] for role in ("start", "end") if role in roles and holds_dates(roles[role])]
        return Calendar(columns, roles.options.date_order or shown, roles.cautions)

    def of_sales(shown: DateOrder | None) -> Calendar:
        with in_sales():
            return calendar(sales, shown)

    try:
        of_claims = calendar(claims, None)
    except AmbiguousFile:
        shown = of_sales(None)
        return calendar(claims, shown.order), shown
    try:
        return of_claims, of_sales(None)
    except AmbiguousFile:
        return of_claims, of_sales(of_claims.order)


def _counts(roles: Roles) -> Array:
    if "count" not in roles:
        return np.ones(len(roles.table.rows))
    return values_of(roles, label_roles=["id", "start", "end"]).counts(roles["count"])


def _rows_of_sale(claimed: Column, sold: Column) -> Index:
    """That of each claim's unit."""
    texts, which = sold.levels
    _, first_rows = np.unique(which, return_index=True)
    with in_sales():
        sold.refuse(sold.missing, "names no unit.")
        sold.refuse(first_rows[which] < np.arange(len(which)), "names a unit that an earlier row has sold.")
    row_of = dict(zip(map(label_of, texts), first_rows.tolist(), strict=True))
    rows = np.array([row_of.get(label_of(text), -1) for text in claimed.levels.texts])[claimed.levels.which]
    claimed.refuse_or_skip(rows < 0, "is not in the table of sales.", mend="Correct it")
    return rows


def _is_first_claim(unit: Index, day: Index, claims: Roles) -> Array:
    by_date = np.argsort(day, kind="stable")
    _, firsts = np.unique(unit[by_date], return_index=True)
    is_first = np.zeros(len(unit))
    is_first[by_date[firsts]] = 1
    if later := len(unit) - len(firsts):
        claims.cautions.add(
            "later_claims_skipped",
            f"A unit's life ends at its first claim, so {later:,} later ones were left out. A forecast "
            f"counts such claims only with {option('replacement')}.",
        )
    return is_first


def _last_period(rows: _Claims, unit: str | None, calendar: Calendar, claims: Roles) -> int:
    """The last whose claims are all known."""
    stated = claims.options.as_of
    if stated is None:
        last = int(rows.returned.max())
        claims.cautions.add(
            "as_of_assumed",
            f"The claims were taken to be complete up to the end of the last one's period. Give "
            f"{option('as_of', last_day(last, unit))} to confirm that, or else the date on which the records end.",
        )
        return last
    if unit and is_date(stated):
        day = int(calendar.moment(stated, "as_of") // DAY)
        last = int(numbered(np.array([day + 1]), unit)[0]) - 1
    elif (named := named_periods([stated])) and named.unit == unit:
        last = int(numbered(named.days, unit)[0])
    else:
        example = last_day(int(rows.returned.max()), unit)
        raise InvalidRequest(
            f"{option('as_of')} is {quoted(stated)}. Write it as in {example}.", "/as_of", [Remedy("as_of", [example])]
        )
    if later := rows.count[rows.returned > last].sum():
        claims.cautions.add(
            "rows_skipped",
            f"The last whole period before {option('as_of')} ends on {last_day(last, unit)}. The {later:,.0f} claims "
            "after that were left out, and their units count as running.",
        )
    return last


def _by_age(rows: _Claims, sale_periods: Index, sold: Array, last: int, claims: Roles) -> tuple[Returns, int]:
    """With the age of a claim in the period of its sale. As in a chart, that period counts only if it has claims."""
    periods, period_of_sale = np.unique(sale_periods, return_inverse=True)
    shipped = np.bincount(period_of_sale, sold).astype(float)
    cohort = np.minimum(periods.searchsorted(rows.sold), len(periods) - 1)
    named_by = claims.columns.get("start") or claims["id"]
    named_by.refuse_or_skip(
        (periods[cohort] != rows.sold) & (rows.count > 0), "lies in a period with no sales.", mend="Correct it"
    )
    is_too_many = np.bincount(cohort, rows.count, len(periods)) > shipped
    named_by.refuse(is_too_many[cohort], "lies in a period that has more claims than units sold.")
    kept = (rows.count > 0) & (rows.returned <= last)
    first_age = int((rows.returned == rows.sold)[kept].any())
    ages = (rows.returned - rows.sold + first_age)[kept]
    cells, cell_of_claim = np.unique([cohort[kept], ages], axis=1, return_inverse=True)
    count = np.bincount(cell_of_claim.ravel(), rows.count[kept]).astype(float)
    survivors = shipped - np.bincount(cells[0], count, len(periods))
    age_now = last - periods + first_age
    return Returns(survivors, age_now, age_now, cells[0], cells[1], count), first_age


def _account(sheet: Sheet, sales: Roles, first_age: int) -> ReadAs:
    read_as = read_as_of(Form("claims_and_sales", "tallies"), sheet, [])
    names = {"start": "sales_date", "count": "sales_count", "id": "sales_id"}
    columns = {names[role]: column for role, column in sales.used.items()}
    source = sales.table.grid.source.sheet
    parts = listed(f"{role.replace('_', ' ')} from {column}" for role, column in columns.items())
    first_period = "the period of the sale" if first_age else "the period after the sale"
    of_sheet = f" of sheet {quoted(source)}" if source else ""
    summary = (
        f"Claims: {read_as.summary} Sales: {len(sales.table.rows):,} rows{of_sheet}"
        f", with {parts}. Ages are in {sheet.values.unit}, and age 1 is {first_period}."
    )
    unread = [column.name for column in sales.table.columns if column not in columns.values()]
    changes = {
        "summary": summary,
        "columns": read_as.columns | {role: column.name for role, column in columns.items()},
        "ignored_columns": list(dict.fromkeys([*read_as.ignored_columns, *unread])),
    }
    return read_as.model_copy(update=changes)


def _whole_file(row: int) -> str:
    return "/file"
