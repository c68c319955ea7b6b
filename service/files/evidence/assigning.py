"""The order in which roles are looked for. What is plainest comes first, so that it leaves fewer candidates."""

from service.files.evidence.chart import find_chart
from service.files.evidence.counts import find_counts
from service.files.evidence.dates import find_dates, set_years_aside
from service.files.evidence.dividers import find_split
from service.files.evidence.ends import find_ends, find_failed_or_removed, refuse_meters
from service.files.evidence.grouped import refuse_ranges
from service.files.evidence.kinds import find_kinds
from service.files.evidence.roles import Roles
from service.files.evidence.rows import refuse_unlike_rows
from service.files.evidence.status import find_implied_status, find_status
from service.files.evidence.times import find_time
from service.files.evidence.unused import account_for_unused
from service.files.reading import Split


def assign(roles: Roles, needed: Split | None) -> None:
    if not find_chart(roles):
        refuse_ranges(roles)
        set_years_aside(roles)
        find_status(roles)
        if not (find_dates(roles) or find_failed_or_removed(roles)):
            refuse_meters(roles)
            find_ends(roles)
            find_kinds(roles)
            find_time(roles)
            roles.take_one("removals", roles.hinted("removals"))
        roles.take_one("entry", roles.hinted("entry"))
        find_counts(roles)
    if needed:
        find_split(roles, needed)
    find_implied_status(roles)
    refuse_unlike_rows(roles)
    account_for_unused(roles)
