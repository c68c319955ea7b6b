"""The columns of a Nevada chart: one of shipments, and one for each period's returns."""

from estimators.mentions import option
from service.files.cells.headings import event_of, says
from service.files.cells.periods import is_period, periods_of
from service.files.evidence.roles import PERIOD, UNUSED, Proposal, Roles, ask
from service.files.table.column import Column


def chart_of_returns(roles: Roles) -> list[Proposal]:
    periods = [column for column in roles.free if is_period(column.heading) and _may_count_returns(column)]
    if len(periods) < 2 or roles.has_times or not periods_of([column.heading for column in periods]):
        return []
    others = [column for column in roles.free if column not in periods]
    labels = [column for column in others if _holds_periods(column)]
    numeric = [column for column in others if column.is_numeric and column not in labels[:1]]
    shipments = _shipments(numeric, periods[0])
    if "sample_size" not in roles and not shipments:
        if not (labels and numeric):
            return []
        raise ask(
            f"This looks like a chart of returns. Name its column of shipments with {option('sample_size_column')}.",
            roles.naming("sample_size", numeric),
        )
    sums = [column for column in numeric if column.index > periods[-1].index]
    return [
        Proposal("sample_size", shipments, "it counts the units in each row of a chart"),
        Proposal("start", _shipping_periods(labels), "it gives each row of a chart its period"),
        Proposal(PERIOD, _earliest_first(periods), "its heading is one of a run of periods"),
        Proposal(UNUSED, sums, "it stands after the periods, and sums them up"),
    ]


def _shipments(numeric: list[Column], first_period: Column) -> list[Column]:
    sizes = [column for column in numeric if column.hint in ("sample_size", "count")]
    sizes = [column for column in sizes if column.index < first_period.index] or sizes  # the others add up the returns
    return [column for column in sizes if says(column.heading, "sample_size")] or sizes


def _shipping_periods(labels: list[Column]) -> list[Column]:
    headed = [column for column in labels if event_of(column.heading) in ("supplied", "installed")]
    return headed or [column for column in labels if not column.is_numeric] or labels[:1]


def _earliest_first(periods: list[Column]) -> list[Column]:
    backwards = periods_of([column.heading for column in reversed(periods)])
    return periods[::-1] if backwards and backwards.step and len(periods) > 2 else periods


def _may_count_returns(column: Column) -> bool:
    return column.is_numeric or not column.stated


def _holds_periods(column: Column) -> bool:
    """Bare numbers are periods only if they count the rows, or the heading says so."""
    if column.hint == "count" or (column.is_numeric and column.hint == "sample_size"):
        return False
    is_plain = not column.is_numeric or column.is_index or says(column.heading, "period")
    return is_plain and 2 * sum(map(is_period, column.stated)) > len(column.stated)
