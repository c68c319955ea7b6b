"""Which rows of a log are failures, and which mark the start or the end of a watch. Programs mark an end in opposite
ways, so a number is never guessed."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from estimators.errors import InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Mask
from service.files.cells.headings import legend_of
from service.files.evidence.roles import Roles, ask
from service.files.repairs.roles import Event, event_named
from service.files.report import listed, quoted
from service.files.table.column import Column
from service.files.values.status import code_of, distinct_codes


class Events(NamedTuple):
    """By row. One that is none of these is other work."""

    failure: Mask
    end: Mask
    start: Mask
    codes: dict[str, Event]


def events_of(roles: Roles, picked: Mask) -> Events:
    """`picked` marks the rows of the work that the caller has said to count."""
    rows = len(roles.table.rows)
    if "status" not in roles:
        return Events(np.ones(rows, dtype=bool), np.zeros(rows, dtype=bool), np.zeros(rows, dtype=bool), {})
    roles.cautions.note_use("failure_code", "right_censored_code")
    texts, which = distinct_codes(roles["status"])
    meanings = _meanings(roles, roles["status"], texts, np.bincount(which[picked], minlength=len(texts)) > 0)
    failure, end, start = (
        np.array([each == event for each in meanings])[which] for event in ("failure", "end", "start")
    )
    return Events(failure, end, start, {text or "blank": each for text, each in zip(texts, meanings, strict=True)})


def _meanings(roles: Roles, column: Column, texts: list[str], is_picked: Mask) -> list[Event]:
    options = roles.options
    codes = list(map(code_of, texts))
    shown = [text or "blank" for text in texts]
    legend = legend_of(column.heading)
    stated: dict[str, Event] = {code: "failure" if each == "failure" else "end" for code, each in legend.items()}
    stated |= dict.fromkeys(map(code_of, options.failure_code), "failure")
    stated |= dict.fromkeys(map(code_of, options.right_censored_code), "end")
    if stated and not stated.keys() & codes and len(codes) > 1:
        raise InvalidRequest(
            f"No cell of {column} holds {listed(map(quoted, stated))}. It holds {listed(map(quoted, shown))}.",
            "/failure_code",
            [Remedy("failure_code", shown)],
        )
    by_word = dict(zip(codes, map(event_named, texts), strict=True))
    if {"s", "e"} <= by_word.keys():  # as Weibull++ writes them
        by_word["s"] = "start"
    if "failure" in stated.values():  # the caller has listed the failures
        by_word = {code: "planned" if event == "failure" else event for code, event in by_word.items()}
    elif "planned" in map(event_named, compress(texts, is_picked)):
        raise ask(
            f"By {column}, some rows are planned work. Say which values are failures with {option('failure_code')}, "
            "once for each.",
            Remedy("failure_code", [text for text in shown if event_named(text) in ("failure", None)]),
        )
    meanings = {code: stated.get(code) or by_word[code] for code in codes}
    unknown = [code for code, event in meanings.items() if event in (None, "order")]
    if len(unknown) == 1 and stated and len(lacking := {"failure", "end"} - set(meanings.values())) == 1:
        meanings[unknown.pop()] = "end" if "end" in lacking else "failure"
    if unknown and not (options.failure_code and "end" in meanings.values()):
        doubtful = [text for text, code in zip(shown, codes, strict=True) if code in unknown]
        why = " An end is 0 in Minitab and R, 1 in SurPyval and −1 in SAS." if column.is_numeric else ""
        raise ask(
            f"The file does not say what {listed(map(quoted, doubtful))} in {column} means.{why} List the failures "
            f"with {option('failure_code')}, and the ends of watches with {option('right_censored_code')}.",
            Remedy("failure_code", doubtful),
            Remedy("right_censored_code", doubtful),
        )
    return [meanings[code] or "planned" for code in codes]
