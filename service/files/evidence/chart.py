"""The columns of a Nevada chart: one of shipments, and one for each period's returns."""

from estimators.mentions import option
from service.files.cells.headings import event_of, says
from service.files.cells.periods import is_period, periods_of
from service.files.evidence.roles import Roles, ask
from service.files.table.column import Column


def find_chart(roles: Roles) -> bool:
    periods = [column for column in roles.free if is_period(column.heading) and _may_count_returns(column)]
    if len(periods) < 2 or roles.has_times or not periods_of([column.heading for column in periods]):
        return False
    others = [column for column in roles.free if column not in periods]
    labels = [
        column
        for column in others
        if not (column.is_numeric and column.hint == "sample_size") and _holds_periods(column)
    ]
    numeric = [column for column in others if column.is_numeric and column not in labels[:1]]
    sizes = [column for column in numeric if column.hint in ("sample_size", "count")]
    sizes = [column for column in sizes if column.index < periods[0].index] or sizes  # the others add up the returns
    if "sample_size" not in roles and not sizes:
        if not (labels and numeric):
            return False
        raise ask(
            f"This looks like a chart of returns. Name its column of shipments with {option('sample_size_column')}.",
            roles.naming("sample_size", numeric),
        )
    roles.take_one("sample_size", [column for column in sizes if says(column.heading, "sample_size")] or sizes)
    shipping = [column for column in labels if event_of(column.heading) in ("supplied", "installed")]
    roles.take_one("start", shipping or [column for column in labels if not column.is_numeric] or labels[:1])
    backwards = periods_of([column.heading for column in reversed(periods)])
    roles.periods = periods[::-1] if backwards and backwards.step and len(periods) > 2 else periods
    roles.set_aside(*periods, *(column for column in numeric if column.index > periods[-1].index))
    return True


def _may_count_returns(column: Column) -> bool:
    return column.is_numeric or not column.stated


def _holds_periods(column: Column) -> bool:
    """Bare numbers are periods only if they count the rows, or the heading says so."""
    is_plain = not column.is_numeric or column.is_index or says(column.heading, "period")
    return is_plain and column.hint != "count" and 2 * sum(map(is_period, column.stated)) > len(column.stated)
