"""What a column's heading says about it."""

import re
from typing import Literal

from service.files.options import Role
from service.files.report import Meaning
from service.files.words import MEANINGS, TIME_UNITS, normal, phrases

Hint = Role | Literal["bystander", "start", "end", "last_seen", "right_truncation"]
"""`start` and `end` bound an interval for Minitab, but the time under observation for R."""

_WHOLE: dict[Hint, frozenset[str]] = {
    "time": phrases("t, x, xi, x i, y, obs, data, value, values"),
    "status": phrases("c, e, d, f s, s f, f or s, s or f, f c, fs, delta, observed, flag, code, type, condition"),
    "count": phrases(
        "n, number, num, units, items, cases, wt, wts, weight, weights, case weights, multiplicity, how many"
    ),
    "lower": phrases(
        "l, xl, tmin, left, lo, low, from, time1, t1, time 1, left time, time left, left end, left endpoint"
    ),
    "upper": phrases(
        "u, xr, max, tmax, right, hi, high, to, time2, t2, time 2, right time, time right, right end, right endpoint"
    ),
    "entry": phrases("tl, t0, time0, start age, starting age, age at start, initial age, age in"),
    "removals": phrases("r, ri, r i, rj, removed, withdrawn, scheme, censoring scheme"),
    "failures": phrases("f"),
    "right_censored": phrases("s, rc"),
    "right_truncation": phrases("tr, right truncation, right truncated"),
    "bystander": phrases("i, j, no, nr, unit, item, row, sample, specimen, part, test, failure no, failure number"),
}
_FAILED = phrases("failure, failures, failed, fail, fails, event, events, dead, death, deaths, died, ausfall, ausfalle")
_SURVIVED = phrases(
    "suspension, suspensions, suspended, susp, censored, survived, survivors, survivor, alive, unfailed, running,"
    "runout, runouts, zensiert"
)
_TIME = TIME_UNITS | phrases(
    "time, times, life, lives, lifetime, lifetimes, lifespan, age, duration, durations, ttf, tbf, futime, runtime,"
    "mileage, distance, odometer, usage, survival, zeit, lebensdauer, laufzeit, temps, duree, tiempo, tempo,"
    "시간, 时间, 時間"
)
_COUNT = phrases(
    "count, counts, qty, quantity, pcs, pieces, freq, frequency, anzahl, menge, nombre, cantidad, 数量, 수량"
)
_STATUS = phrases(
    "status, state, censor, cens, censoring, censorship, outcome, result, indicator, zustand, etat, statut, estado,"
    "상태, 状态, 状態"
)
_BYSTANDER = phrases(
    "id, serial, sn, index, unnamed, name, note, notes, comment, comments, remark, remarks, description, date, stamp,"
    "temp, temperature, humidity, hz, rank"
)
_GROUPING = phrases("lot, batch, group, subset, supplier, vendor, site, operator, model, voltage, risk")
"""Bystanders too, but not in a heading such as "Lot 7 hours"."""
_FILLER = phrases("is, has, was, did, flag, indicator, ind, observed, occurred, right, unit, y, n, yes, no, 0, 1")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_LEGEND = re.compile(r"(?<![\w.])(-?\d|[a-z](?!-)) *(?:=|:|-| if | for | means ) *([a-z]+(?:[ -][a-z]+)?)")
_BACKWARD_LEGEND = re.compile(r"([a-z]+(?:[ -][a-z]+)?) *[=:] *(-?\d)(?![\w.])")


def heading_words(heading: str) -> list[str]:
    """Less what is in brackets, which is mostly a unit."""
    spaced = re.sub(r"(?:(?<=[a-z]{2})|(?<=\bIs))(?=[A-Z][a-z]|ID)", " ", heading).replace("# ", "number of ")
    return (normal(_BRACKETS.sub(" ", spaced)) or normal(spaced)).split()


def hint_of(heading: str) -> Hint | None:
    ordered = heading_words(heading)
    name, words, bracketed = " ".join(ordered), set(ordered), set(normal(heading).split())
    if legend_of(heading):
        return "status"
    if heading == "#" or "hz" in bracketed:
        return "bystander"
    for hint, names in _WHOLE.items():
        if name in names:
            return hint
    if words & _BYSTANDER or (words & _GROUPING and not words & (_TIME - {"year"})):
        return "bystander"
    return _hint_from_words(name, words) or ("time" if bracketed & TIME_UNITS else None)


def _hint_from_words(name: str, words: set[str]) -> Hint | None:
    timed = bool(words & _TIME)
    if words & {"removals", "removal", "withdrawals", "removed", "withdrawn"} and not timed:
        return "removals"
    if words & {"entry", "enter", "entered", "truncation", "truncated", "trunc"} and "by" not in words:
        return "entry"
    if re.search(r"last (inspect|seen|good|ok|check)", name):
        return "last_seen"
    if words & {"lower", "lb"} or words - _TIME == {"left"} or name.startswith(("from ", "left bound")):
        return "lower"
    if words & {"upper", "ub"} or words - _TIME == {"right"} or name.startswith(("to ", "right bound")):
        return "upper"
    if words & {"start", "tstart", "begin", "beginning"}:
        return "start"
    if words & {"end", "stop", "tstop", "exit", "finish"} and not words & (_STATUS - {"state"}):
        return "end"
    if outcome := _outcome(name, words):
        return outcome
    if (words & _COUNT and not words & TIME_UNITS) or (
        re.match(r"(number|no|num|n) (of|in) |(n|num) ", name) and not timed
    ):
        return "count"
    if timed and not words & (_STATUS - {"state", "censoring", "censor"}):
        return "time"
    return "status" if words & (_STATUS | _FAILED | {"uncensored"}) else None


def _outcome(name: str, words: set[str]) -> Hint | None:
    """A heading such as "Failures" or "Suspension times", which names one kind of unit."""
    failed, survived = words & _FAILED, words & _SURVIVED or (words & _TIME and words & {"censoring", "censor"})
    if "or" in words or words & {"mode", "type", "code", "cause", "status", "state"} or (failed and survived):
        return None
    if "left" in words and survived:
        return "left_censored"
    if survived or (failed and name.startswith(("not ", "non "))):
        return "right_censored"
    return "failures" if failed else None


def is_plain_heading(text: str) -> bool:
    """Whether it has nothing but the words of headings, as "Time to failure" has and "Life test 4" has not."""
    known = _TIME | _FAILED | _SURVIVED | _STATUS | _COUNT | phrases("to, or, in, at, f, s, x, t, end")
    return bool(hint_of(text)) and known.issuperset(heading_words(text))


def is_timed(heading: str) -> bool:
    return bool(set(normal(heading).split()) & _TIME)


def unit_of(heading: str) -> str | None:
    found = [word for word in normal(heading).split() if word in TIME_UNITS]
    return {"h": "hours", "hr": "hours", "hrs": "hours", "min": "minutes"}.get(found[0], found[0]) if found else None


def is_tally(heading: str) -> bool:
    """Whether a heading such as "Number failed" says that it counts units."""
    words = set(heading_words(heading))
    return bool(words & (_COUNT | {"number", "num", "no", "n", "units"})) and not words & _TIME


def meaning_of_one(heading: str, is_truth: bool) -> Meaning | None:
    """What a 1, or a yes, means under this heading, where the heading settles it."""
    words = set(heading_words(heading)) - _FILLER
    if words in ({"event", "status"}, {"failure", "status"}, {"not", "censored"}, {"uncensored"}, {"delta"}):
        return "failure"
    if words == {"not", "failed"} or (is_truth and words in ({"censor"}, {"cens"})):
        return "right_censored"
    if heading_words(heading) == ["observed"] or (len(words) == 1 and words <= _FAILED - {"failures", "deaths"}):
        return "failure"
    return "right_censored" if len(words) == 1 and words <= _SURVIVED - {"suspensions", "survivors"} else None


def has_legend(heading: str) -> bool:
    """Whether it explains its codes, in words that are known or not."""
    return bool(_LEGEND.search(heading.casefold()) or _BACKWARD_LEGEND.search(heading.casefold()))


def legend_of(text: str) -> dict[str, Meaning]:
    """The codes that a text such as "Status (1 = failed, 0 = suspended)" explains."""
    text = text.casefold()
    # Each way round, "1=F 0=S" and "F=1 S=0" also match across their pairs, so the first match decides.
    forward, backward = _LEGEND.search(text), _BACKWARD_LEGEND.search(text)
    pairs = [(code, words) for words, code in _BACKWARD_LEGEND.findall(text)]
    if not backward or not _explained(backward[1]) or (forward and forward.start() < backward.start()):
        pairs = _LEGEND.findall(text)
    return {code: meaning for code, words in pairs if (meaning := _explained(words))}


def _explained(words: str) -> Meaning | None:
    first, *rest = normal(words).split()
    return (
        MEANINGS.get(normal(words))
        or MEANINGS.get(first)
        or (MEANINGS.get(rest[0]) if first == "unit" and rest else None)
    )
