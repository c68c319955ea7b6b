"""The survivors that only a sample size implies, where a file lists the units that failed."""

import re

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Array, Index
from service.files.cells.headings import heading_words, says
from service.files.cells.words import label_of, unit_named
from service.files.evidence.roles import Roles, ask
from service.files.layouts.layout import Sheet, Units, ends
from service.files.layouts.series import lots_of
from service.files.report import quoted

_NONE_FAILED = re.compile(r"(?i)(?<![\w.=-])(0|no|zero) (failures|fails|rejects)\b|\bnone failed")
_COUNTING = {"n", "units", "samples", "specimens", "devices", "number", "of", "total", "qty", "quantity", "no"}


def with_implied_survivors(sheet: Sheet, units: Units) -> Units:
    roles = sheet.roles
    has_size = roles.options.sample_size or "sample_size" in roles
    if not has_size or units.removals is not None or not len(units.row):
        return units
    lot = lots_of(roles)
    listed = np.bincount(lot[units.row], units.count, lot.max() + 1).astype(float)
    if (sizes := _sizes(sheet, lot, listed)) is None:
        return units
    missing = sizes - listed
    if not missing.any():
        return units
    if (missing < 0).any():
        raise _too_many_listed(roles, listed[missing.argmin()], sizes[missing.argmin()])
    if roles.options.end_time is None:
        raise _asking_for_end_time(roles, units, missing.sum())
    roles.cautions[:] = [caution for caution in roles.cautions if caution.code != "all_failures"]
    roles.cautions.note_use("end_time")
    lots = np.flatnonzero(missing)
    time = np.full(len(lots), roles.options.end_time)
    _, first_rows = np.unique(lot, return_index=True)
    return Units.joined([units, Units(*ends(time, right=True), missing[lots], first_rows[lots])])


def warn_if_none_survived(roles: Roles, units: Units) -> None:
    """A list of claims, or of failures and their modes, looks like a sample in which every unit failed."""
    if units.removals is not None or np.isposinf(units.upper).any():
        return
    if roles.options.sample_size or "sample_size" in roles:
        return
    earlier = [caution for caution in roles.cautions if caution.code == "all_failures"]
    texts = [*roles.table.titles, *(column.heading for column in roles.table.columns)]
    is_list_of_failures = roles.splits["mode"] or any(says(text, "claim") for text in texts)
    has_only_ends = "start" in roles and "status" not in roles
    if not (earlier or is_list_of_failures or has_only_ends or _is_picked_by_status(roles)):
        return
    roles.cautions[:] = [caution for caution in roles.cautions if caution not in earlier]
    with_sales = f" Warranty claims may instead be joined to a table of {option('sales')}."
    roles.cautions.add(
        "all_failures",
        f"{earlier[0].marked if earlier else 'Every unit in the file has failed.'} If the file lists only claims or "
        "failures, the units without one are missing, and the life comes out far too short. Add their rows, or give "
        f"{option('sample_size')} and {option('end_time')}.{with_sales if 'start' in roles else ''}",
    )


def _is_picked_by_status(roles: Roles) -> bool:
    """Whether `where` has left out every row with some status."""
    if "status" not in roles or not roles.options.where:
        return False
    return len(set(map(label_of, roles["status"].sample))) > len(roles["status"].levels.texts)


def _too_many_listed(roles: Roles, listed: float, size: float) -> InvalidRequest:
    column = roles.columns.get("sample_size")
    detail = f"The file lists {listed:,.0f} units, but {column or option('sample_size')} says {size:,.0f}."
    if column is None:
        return InvalidRequest(detail, "/sample_size", [])
    advice = f"If it is no sample size, leave it out with {option('ignore_column')}."
    return InvalidRequest(f"{detail} {advice}", "/ignore_column", [roles.ignoring(column)])


def _asking_for_end_time(roles: Roles, units: Units, missing: float) -> AmbiguousFile:
    column = roles.columns.get("sample_size")
    detail = (
        f"By {column or option('sample_size')}, {missing:,.0f} more units were on test than are listed. "
        f"Give the age up to which they survived, with {option('end_time')}."
    )
    latest = np.where(np.isfinite(units.upper), units.upper, units.lower).max()
    remedies = [Remedy("end_time", [f"{latest:.12g}"])]
    if column is not None:
        detail += f" If it is no sample size, give {option('count_column')} or {option('ignore_column')}."
        if "count" not in roles:
            remedies.append(roles.naming("count", [column]))
        remedies.append(roles.ignoring(column))
    return ask(detail, *remedies)


def refuse_failures_denied_by_title(roles: Roles, units: Units) -> None:
    """Times with no status would be taken for failures, below a title such as "12 units, 0 failures"."""
    if roles.has_any("status", "failures") or "time" not in roles or not np.isfinite(units.upper).all():
        return
    title = ", ".join(roles.table.titles)
    if _NONE_FAILED.search(title):
        raise InvalidRequest(
            f"{quoted(title)} says that no unit failed, but nothing marks the times in {roles['time']} as survivors. "
            "Add a column headed Status, or write each time as in 1000+.",
            "/file",
        )


def refuse_size_in_title(roles: Roles, units: Units) -> None:
    """As in "20 units on test", above a list of 7 failures."""
    if roles.options.sample_size or roles.options.where or "sample_size" in roles:
        return
    listed = units.count.sum() + (0 if units.removals is None else units.removals.sum())
    headings = [column.heading for column in roles.used.values()]
    texts = [*roles.table.titles, *(match[0] for text in headings for match in re.finditer(r"\b[nN] ?= ?\d+", text))]
    sizes = [(text, _size_in(clause)) for text in texts for clause in re.split(r"[,;] |\. | - ", text)]
    if np.isfinite(units.upper).all() and units.removals is None:  # with no survivor listed, look twice
        sizes += [(text, _size_in_prose(text, int(listed))) for text in (*roles.table.titles, *headings)]
    for text, size in sizes:
        if size > listed:
            raise ask(
                f"{quoted(text)} says that more units were on test than the {listed:,.0f} that are listed. Give "
                f"{option('sample_size', size)} and {option('end_time')}, the age up to which the others survived, or "
                f"{option('sample_size', f'{listed:.0f}')} if there were no others.",
                Remedy("sample_size", [str(size), f"{listed:.0f}"]),
            )


def _size_in(clause: str) -> int:
    """0 where it states none."""
    numbers = re.findall(r"(?<![\w.-])\d{1,9}(?![\w.-])", clause)
    words = {word for word in heading_words(clause) if not word.isdecimal()}
    is_size = says(clause, "sample_size", "inspected") or words <= _COUNTING
    is_measure = not words & _COUNTING and ("tested" in words or re.search(r"\d+ [^\W\d]", clause))  # "Tested at 85"
    is_stated = is_size and not is_measure and len(numbers) == 1 and words - {"no", "number", "total"}
    return int(numbers[0]) if is_stated else 0


def _size_in_prose(text: str, listed: int) -> int:
    """As in "Test of 20 bearings", or "17 units still running"."""
    for number, noun in re.findall(r"(?<![\w.,:-])(\d{1,9}) ([^\W\d]{3,})", text):
        if unit_named(noun) or says(noun, "stress", "failed") or noun.casefold() in ("degrees", "tests", "results"):
            continue
        if says(text, "unfailed") and (noun.endswith("s") or says(noun, "survived") or noun == "still"):
            return listed + int(number)
        if noun.casefold() in _COUNTING or (
            noun.endswith("s") and re.search(rf"(?i)\bof {number} |tested|on test", text)
        ):
            return int(number)
    return 0


def _sizes(sheet: Sheet, lot: Index, listed: Array) -> Array | None:
    """Of each lot. One that equals the number of all the units is that of the whole file."""
    roles = sheet.roles
    if "sample_size" not in roles:
        roles.cautions.note_use("sample_size")
        sizes = np.full(len(listed), float(roles.options.sample_size or 0))
    else:
        column = roles["sample_size"]
        stated = sheet.values.counts(column, gaps=True)
        sizes = np.zeros(len(listed))
        np.fmax.at(sizes, lot, stated)
        if (stated < sizes[lot]).any() and (sizes != listed).any():  # else it counts down the units at risk
            raise ask(
                f"The sample size in {column} differs between rows. Name the column that tells the samples apart with "
                f"{option('group_column')}, give {option('count_column')} if it counts the units in each row, or else "
                f"give {option('ignore_column')}.",
                roles.ignoring(column),
                roles.naming("count", [column]),
                *([roles.naming("group", roles.free)] if roles.free else []),
            )
    return None if not sizes.any() or (sizes == listed.sum()).all() else sizes
