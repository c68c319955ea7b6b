"""Which columns of the two tables say when units were sold, when they came back, and how many."""

import re

from estimators.mentions import option
from service.files.cells.headings import event_of, has_multiple, heading_words, is_summed, says
from service.files.cells.periods import is_period
from service.files.evidence.roles import Roles, Rule, ask, proposes
from service.files.report import quoted
from service.files.table.column import Column
from service.files.vocabulary import normal

_RETURNED = {"claims", "returns", "returned", "failures", "failed"}
_OF_A_CLAIM = {"claim", "return", "failure", "repair", "repaired"}
_MONEY = re.compile(r"(?i)[$€£¥₹]|\b(usd|eur|gbp|dollars|euros|value|revenue|turnover)\b")
_YEAR_TO_DATE = re.compile(r"(?i)\bytd\b")
_THOUSANDS = re.compile(r"\b000s?\b")
_NOT_UPHELD = re.compile(r"(rejected|denied|declined|void|cancell?ed|duplicate|nff|ntf|no (fault|trouble) found)\b")


def id_columns(claims: Roles, sales: Roles) -> tuple[Column, Column] | None:
    """The column that names the unit in both tables, under one heading."""
    if stated := claims.options.id_column:
        return claims["id"], sales.table.named(stated, "id_column")
    in_sales = {normal(column.heading): column for column in sales.free}
    shared = [column for column in claims.free if _names_units(column) and normal(column.heading) in in_sales]
    # A product's or a dealer's id recurs among the sales, and a unit's does not.
    shared = [column for column in shared if _is_mostly_distinct(in_sales[normal(column.heading)])]
    claims.give("id", shared, "it names the unit in both tables")
    return (claims["id"], in_sales[normal(claims["id"].heading)]) if "id" in claims else None


def decide_roles_of_sales(roles: Roles, lists_units: bool) -> None:
    roles.decide(_date_of_sale, _only_date("start"), _headed_count)
    if "start" not in roles:
        raise roles.asking_for("start")
    _doubt_count(roles)
    if not lists_units:
        _ask_about_other_counts(roles)


def decide_roles_of_claims(roles: Roles, has_serials: bool) -> None:
    """With serial numbers, the table of sales says when each unit was sold."""
    roles.decide(_date_of_failure, _date_of_claim)
    if not has_serials:
        roles.decide(_date_of_sale)
    if has_serials or "start" in roles:
        roles.decide(_only_date("end"))
    if "end" not in roles:
        raise ask(
            f"No column of the claims plainly holds the date of each claim. Name it with {option('end_column')}, and "
            "check that the claims and the sales are not the wrong way round.",
            roles.naming("end", roles.free),
        )
    if not has_serials:
        roles.decide(_only_date("start"), _headed_count)
        if "start" not in roles:
            raise roles.asking_for("start")
        _doubt_count(roles)
        _ask_about_other_counts(roles)
    _warn_of_rejected_claims(roles)


def _names_units(column: Column) -> bool:
    return says(column.heading, "identifier") or heading_words(column.heading) in (("unit",), ("unit", "number"))


def _is_mostly_distinct(column: Column) -> bool:
    return 2 * len(set(column.sample)) > len(column.sample)


def _dated(roles: Roles) -> list[Column]:
    return [column for column in roles.free if _holds_periods(column)]


def _holds_periods(column: Column) -> bool:
    if column.is_dated:
        return True
    if column.is_numeric and not says(column.heading, "period"):
        return False
    return 2 * sum(map(is_period, column.stated)) > len(column.stated)


@proposes("start", "its heading says that units were sold or installed then")
def _date_of_sale(roles: Roles) -> list[Column]:
    return [column for column in _dated(roles) if event_of(column.heading) in ("supplied", "installed")]


@proposes("end", "its heading says that units failed then")
def _date_of_failure(roles: Roles) -> list[Column]:
    return [column for column in _dated(roles) if event_of(column.heading) == "failed"]


@proposes("end", "its heading says that units came back then")
def _date_of_claim(roles: Roles) -> list[Column]:
    dated = _dated(roles)
    claimed = [column for column in dated if _OF_A_CLAIM.intersection(heading_words(column.heading))]
    return [column for column in claimed if event_of(column.heading) == "ended"] or claimed


def _only_date(role: str) -> Rule:
    """A heading that tells of the other end of a unit's life rules a column out."""
    other_end = ("supplied", "installed") if role == "end" else ("failed", "ended")

    @proposes(role, "no other column holds dates")
    def rule(roles: Roles) -> list[Column]:
        return [column for column in _dated(roles) if event_of(column.heading) not in other_end]

    return rule


def _may_count(roles: Roles) -> list[Column]:
    """As "Claim number" does not."""
    return [
        column
        for column in roles.free
        if column.may_be_counts
        and not _holds_periods(column)
        and not says(column.heading, "identifier", "money", "time", "other")
        and not (says(column.heading, "number") and _OF_A_CLAIM.intersection(heading_words(column.heading)))
    ]


@proposes("count", "its heading says that it counts units")
def _headed_count(roles: Roles) -> list[Column]:
    """Beside "Units", a column of "Sales" is their value."""
    columns = _may_count(roles)
    columns = [column for column in columns if not _other_than_units(column)] or columns
    plain = [column for column in columns if says(column.heading, "count") or "units" in heading_words(column.heading)]
    return plain or [
        column
        for column in columns
        if column.hint == "sample_size" or _RETURNED.intersection(heading_words(column.heading))
    ]


def _ask_about_other_counts(roles: Roles) -> None:
    """Otherwise each row is one unit."""
    if "count" in roles or not (columns := _may_count(roles)):
        return
    raise ask(
        f"{columns[0].title} may say how many units each row stands for. If it does, name it with "
        f"{option('count_column')}, and otherwise with {option('ignore_column')}.",
        roles.naming("count", columns),
        roles.ignoring(*columns),
    )


def _other_than_units(column: Column) -> str | None:
    """What its heading says that it holds, if that is not the units of its own row."""
    if is_summed(column.heading) or _YEAR_TO_DATE.search(column.heading):
        return "running totals"
    if _MONEY.search(column.heading):
        return "money"
    return "multiples of units" if has_multiple(column.heading) or _THOUSANDS.search(column.heading) else None


def _doubt_count(roles: Roles) -> None:
    if "count" not in roles or roles.options.count_column:
        return
    if held := _other_than_units(roles["count"]):
        raise ask(
            f"{roles['count'].title} seems to hold {held}, and each row needs its own number of units. Add a column of "
            f"those. If this is one, name it with {option('count_column')}.",
            roles.naming("count", [roles["count"]]),
        )


def _warn_of_rejected_claims(roles: Roles) -> None:
    for column in roles.free:
        if example := next((cell for cell in column.stated if _NOT_UPHELD.match(normal(cell))), None):
            roles.cautions.add(
                "rejected_claims",
                f"{column.title} marks some claims as {quoted(example)}, and they were counted like the others. If "
                "those units did not fail, take their rows out.",
            )
