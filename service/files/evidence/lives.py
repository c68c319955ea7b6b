"""The rules for a table of lives, in order of precedence. What is plainest comes first, and leaves fewer candidates."""

from service.files.evidence import ages, chart, checks, counts, dates, dividers, outcomes, pairs, status
from service.files.evidence.roles import KINDS, Roles
from service.files.reading import Split


def decide_roles_of_lives(roles: Roles, needed: Split | None) -> None:
    roles.decide(chart.chart_of_returns)
    if not roles.periods:
        checks.refuse_ranges(roles)
        roles.decide(dates.calendar_years)
        status.refuse_doubtful_flag(roles)
        roles.decide(*status.CODE_RULES)
        _decide_ages(roles)
        roles.decide(ages.entry_by_heading)
        _decide_counts(roles)
    if needed:
        roles.decide(dividers.only_divider(needed))
    roles.decide(*status.IMPLIED_RULES)
    outcomes.refuse_outcomes_as_groups(roles)
    checks.refuse_unlike_rows(roles)
    checks.refuse_unplaced_columns(roles)
    roles.decide(status.only_possible_status)
    checks.account_for_unused(roles)
    checks.warn_if_no_ages(roles)


def _decide_ages(roles: Roles) -> None:
    """They lie between two dates, or in one of two columns for each unit, or in columns of their own."""
    weighing = dates.weigh_dates_against_ages(roles)
    roles.decide(weighing.outweighed_columns)
    if weighing.dates_prevail:
        roles.decide(dates.start_by_event, dates.end_by_event, dates.later_ends)
        dates.require_start_and_end(roles)
        return
    roles.decide(pairs.failures_beside_stated_end, pairs.failed_or_removed)
    if "end" in roles:
        return
    roles.decide(pairs.meter_readings, pairs.entry_and_exit, pairs.ends_of_interval)
    _decide_kinds(roles)
    if not roles.has_any(*KINDS) or roles.hinted("time"):
        _decide_time(roles)
    roles.decide(ages.flag_of_removal, ages.removals_beside_survivors, ages.removals_by_heading)


def _decide_kinds(roles: Roles) -> None:
    """Headings such as "Failed" and "Suspended" stand over numbers of units, or over lists of times."""
    roles.decide(ages.running_totals)
    if "status" in roles:
        roles.decide(ages.number_failed_beside_status, ages.number_suspended_beside_status)
        return
    if ages.kinds_are_tallies(roles):
        roles.decide(ages.tallies_beside_times)
        _decide_time(roles)
    elif ages.kinds_are_lists(roles):
        roles.decide(ages.lists_of_times, ages.counts_beside_lists)
    else:
        roles.decide(ages.failure_times_beside_tallies)
    roles.decide(ages.removals_beside_tallies)


def _decide_time(roles: Roles) -> None:
    if not roles.has_times:
        roles.decide(*ages.TIME_RULES)
        ages.require_time(roles)


def _decide_counts(roles: Roles) -> None:
    if "failures" in roles and roles.has_times:
        roles.decide(counts.units_at_readouts, counts.units_remaining)
    else:
        counts.warn_of_empty_counts(roles)
        roles.decide(counts.sample_size_by_heading, counts.count_by_heading, counts.count_without_heading)
