"""What a column's heading says about it. The rules are for English, into which the vocabulary translates."""

import re
from functools import lru_cache
from typing import Literal, cast

from service.files.cells.words import MEANINGS, unit_named
from service.files.options import Role
from service.files.report import Meaning
from service.files.vocabulary import DATES, HEADINGS, UNITS, WHOLE, in_english, normal

Hint = Role | Literal["bystander", "mode", "removed", "installed", "last_seen", "right_truncation"]
"""`start` and `end` bound an interval for Minitab, but the time under observation for R.

`removed` is an age at removal, and `removals` a number of units.
"""

_FAILED, _SURVIVED, _REMOVED = HEADINGS["failed"], HEADINGS["survived"], HEADINGS["removed"]
_COUNT, _NUMBER, _STATUS = HEADINGS["count"], HEADINGS["number"], HEADINGS["status"]
_TIME = HEADINGS["time"] | set(UNITS)
_BYSTANDER = HEADINGS["identifier"] | HEADINGS["money"] | HEADINGS["other"]
_DIVIDING = HEADINGS["group"] | HEADINGS["stress"]
"""Bystanders too, but not in a heading such as "Lot 7 hours"."""
_BRACKETS = re.compile(r"[(\[（][^)\]）]*[)\]）]")
_FUNCTION = re.compile(r"[FRSfh] ?\([tx]i?\)")
_MULTIPLE = re.compile(r"\b(x? ?10+|k|thousands?|millions?)\b|万|千")
_SO_MANY_UNITS = re.compile(r"(?i)\d+ (units|samples|specimens|devices|parts)\b")
_LOGARITHM = re.compile(r"(?i)\b(log_?(10|e)|ln|lg)(?![^\W_])|\blog\(")
_LEGEND = re.compile(r"(?<![\w.])(-?\d|[a-z](?!-)) *(?:=|:|-| if | for | means ) *([^\W\d]+(?:[ -][^\W\d]+)?)")
_BACKWARD_LEGEND = re.compile(r"([^\W\d]+(?:[ -][^\W\d]+)?) *[=:] *(-?\d)(?![\w.])")


@lru_cache(maxsize=4096)
def heading_words(heading: str) -> tuple[str, ...]:
    """In English, less what is in brackets, which is mostly a unit."""
    spaced = re.sub(r"(?:(?<=[a-z]{2})|(?<=\bIs))(?=[A-Z][a-z]|ID)", " ", heading)
    spaced = re.sub("(?i)n°", "no ", spaced).replace("# ", "number of ").replace("%", " percent ")
    return in_english(_BRACKETS.sub(" ", spaced)) or in_english(spaced)


def says(heading: str, *kinds: str) -> bool:
    """Whether it has a word or phrase of one of these kinds, as the vocabulary names them."""
    return any(_has(heading_words(heading), HEADINGS[kind]) for kind in kinds)


def is_summed(heading: str) -> bool:
    """Whether it says "cumulative", be it in brackets."""
    return _has(in_english(heading), HEADINGS["cumulative"])


def _has(words: tuple[str, ...], phrases: frozenset[str]) -> bool:
    return any(" ".join(words[at : at + size]) in phrases for size in (1, 2, 3) for at in range(len(words)))


@lru_cache(maxsize=4096)
def hint_of(heading: str) -> Hint | None:
    ordered = heading_words(heading)
    name = " ".join(ordered)
    words = set(ordered)
    bracketed = set(in_english(heading))
    timed = bool(words & (_TIME - {"year"}))
    if legend_of(heading):
        return "status"
    if heading == "#" or _FUNCTION.fullmatch(heading) or "hz" in bracketed or "%" in heading:
        return "bystander"
    for hint, names in WHOLE.items():
        if name in names:
            return cast(Hint, hint)
    if words & _FAILED and says(heading, "cumulative") and not timed:
        return "failures"
    is_kind = bool(words & (_FAILED - {"event", "events"})) and says(heading, "kind")
    if not timed and (says(heading, "mode") or is_kind) and not words & _COUNT:
        return "mode"
    if _has(ordered, _BYSTANDER):
        return "bystander"
    if says(heading, "sample_size", "inspected") and not timed and not words & {"last", *_FAILED}:
        return "sample_size"
    if words & _DIVIDING and not timed and not (words & _COUNT or re.match(r"(number|no|num|n|units) (of|in) ", name)):
        return "bystander"
    return _hint_from_words(heading, name, words) or ("time" if bracketed & set(UNITS) else None)


def _hint_from_words(heading: str, name: str, words: set[str]) -> Hint | None:
    timed = bool(words & _TIME)
    if words & _REMOVED and not words & (_FAILED | _STATUS | {"or"}):
        if is_timed(heading) or words - _REMOVED in ({"at"}, {"after"}):
            return "removed"
        return "removals" if words <= _REMOVED | _COUNT | _NUMBER | _SURVIVED | {"of", "items", "r"} else None
    if words & {"entry", "enter", "entered", "truncation", "truncated", "trunc"} and "by" not in words:
        return "entry"
    if re.search(r"last (inspect|seen|good|ok|check)", name):
        return "last_seen"
    if words & {"lower", "lb"} or words - _TIME == {"left"} or name.startswith(("from ", "left bound")):
        return "lower"
    if words & {"upper", "ub"} or words - _TIME == {"right"} or name.startswith(("to ", "right bound")):
        return "upper" if not words & _FAILED or "upper" in words or not name.startswith("to fail") else "failures"
    if words & {"install", "installed", "installation", "fitted", "fitment"} and "since" not in words:
        return "installed"
    if words & {"start", "tstart", "begin", "beginning"}:
        return "start"
    if words & {"end", "stop", "tstop", "exit", "finish"} and not words & (_STATUS - {"state"}):
        return "end"
    if outcome := _outcome(name, words):
        return outcome
    if (words & _COUNT and not words & set(UNITS)) or (
        re.match(r"(number|no|num|n|units) (of|in) |(n|num) ", name) and not timed
    ):
        return "count"
    if timed and not words & (_STATUS - {"state", "censoring", "censor"}):
        return "time"
    return "status" if words & (_STATUS | _FAILED | {"uncensored"}) else None


def _outcome(name: str, words: set[str]) -> Hint | None:
    """A heading such as "Failures" or "Suspension times", which names one kind of unit."""
    failed = words & _FAILED
    survived = words & _SURVIVED or (words & _TIME and words & {"censoring", "censor"})
    if "or" in words or words & {"mode", "type", "code", "cause", "status", "state"} or (failed and survived):
        return None
    if "left" in words and survived:
        return "left_censored"
    if survived or (failed and name.startswith(("not ", "non "))):
        return "right_censored"
    return "failures" if failed else None


def event_of(heading: str) -> str | None:
    """What happened on the dates under this heading, as the vocabulary names it."""
    words = heading_words(heading)
    if _has(words, DATES["failed"]) and _has(words, DATES["ended"] - {"to"} | DATES["running"]):
        return "ended"  # "Failure or removal date"
    events = ("other", "failed", "running", "installed", "ended", "supplied")
    return next((event for event in events if _has(words, DATES[event])), None)


def is_plain_heading(text: str) -> bool:
    """Whether it has nothing but the words of headings, as "Time to failure" has and "Life test 4" has not."""
    known = _TIME | _FAILED | _SURVIVED | _STATUS | _COUNT | HEADINGS["joining"]
    return bool(hint_of(text)) and known.issuperset(heading_words(text))


def is_plain_life(heading: str) -> bool:
    """Whether every word speaks of a life or its unit, as in "Hours in service" and unlike "Hours on order"."""
    known = _TIME | _FAILED | _REMOVED | HEADINGS["life"] | HEADINGS["joining"] | HEADINGS["cumulative"] | _COUNT
    return known.issuperset(heading_words(heading))


def opens_with_units(text: str) -> bool:
    """As the title "20 units tested, 3 failures" does. It is neither a heading nor a row."""
    return bool(_SO_MANY_UNITS.match(text))


def is_timed(heading: str) -> bool:
    return bool(set(in_english(heading)) & _TIME)


def is_tally(heading: str) -> bool:
    """Whether a heading such as "Number failed" says that it counts units."""
    words = set(heading_words(heading))
    return bool(words & (_COUNT | _NUMBER | {"total"}) or is_summed(heading)) and not words & _TIME


def unit_of(heading: str) -> str | None:
    """The unit of life that it names. A multiple, as in "Cycles (x1000)", is not that unit."""
    return None if has_multiple(heading) or says_logarithm(heading) else _unit_in(heading)


def rescaled_unit_of(heading: str) -> str | None:
    """The unit whose multiple or logarithm it names. The number in "Lot 10 hours" is no multiple."""
    is_rescaled = says_logarithm(heading) or (has_multiple(heading) and not says(heading, "group", "identifier"))
    return _unit_in(heading) if is_rescaled else None


def says_logarithm(heading: str) -> bool:
    """Not so "Log hours", which may come from a logbook."""
    return bool(_LOGARITHM.search(heading))


def has_multiple(heading: str) -> bool:
    return bool(_MULTIPLE.search(normal(heading).replace("千米", "")))


def _unit_in(heading: str) -> str | None:
    bracketed = (unit_named(text[1:-1].strip()) for text in _BRACKETS.findall(heading))
    words = [word for word in in_english(heading) if word not in ("min", "second")]  # a minimum; the second of two
    return next(filter(None, (*bracketed, *map(UNITS.get, words))), None)


def meaning_of_one(heading: str, is_truth: bool) -> Meaning | None:
    """What a 1, or a yes, means under this heading, where the heading settles it."""
    words = set(heading_words(heading)) - HEADINGS["filler"]
    if words in ({"event", "status"}, {"failure", "status"}, {"not", "censored"}, {"uncensored"}, {"delta"}):
        return "failure"
    if words == {"not", "failed"} or (is_truth and words in ({"censor"}, {"cens"})):
        return "right_censored"
    plurals = {"failures", "deaths", "rejects", "defectives", "suspensions", "survivors"}
    if heading_words(heading) == ("observed",) or (len(words) == 1 and words <= _FAILED - plurals):
        return "failure"
    return "right_censored" if len(words) == 1 and words <= _SURVIVED - plurals else None


def has_legend(heading: str) -> bool:
    """Whether it explains its codes, in words that are known or not."""
    return bool(_LEGEND.search(heading.casefold()) or _BACKWARD_LEGEND.search(heading.casefold()))


def legend_of(text: str) -> dict[str, Meaning]:
    """The codes that a text such as "Status (1 = failed, 0 = suspended)" explains."""
    text = text.casefold()
    # Each way round, "1=F 0=S" and "F=1 S=0" also match across their pairs, so the first match decides.
    forward = _LEGEND.search(text)
    backward = _BACKWARD_LEGEND.search(text)
    pairs = [(code, words) for words, code in _BACKWARD_LEGEND.findall(text)]
    if not backward or not _explained(backward[1]) or (forward and forward.start() < backward.start()):
        pairs = _LEGEND.findall(text)
    return {code: meaning for code, words in pairs if (meaning := _explained(words))}


def _explained(words: str) -> Meaning | None:
    first, *rest = normal(words).split() or [""]
    return (
        MEANINGS.get(normal(words))
        or MEANINGS.get(first)
        or (MEANINGS.get(rest[0]) if first == "unit" and rest else None)
    )
