"""The words that stand in the cells of life data."""

import re
import unicodedata
from functools import lru_cache

from service.files.numbers import is_number
from service.files.report import Meaning


def phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in text.split(","))


_MEANINGS: dict[Meaning, frozenset[str]] = {
    "failure": phrases(
        "f, fail, fails, failed, failure, failures, dead, death, died, exact, exact failure, event, broken, uncensored,"
        "not censored, ausfall, ausgefallen, defekt, defaillance, falla, fallo, falha, 고장, 故障, 失效"
    ),
    "right_censored": phrases(
        "s, c, r, rc, sus, susp, suspend, suspended, suspension, suspensions, cens, censor, censored, right,"
        "right cens, right censored, rightcensored, survived, survivor, surviving, survive, alive, removed, unfailed,"
        "withdrawn, nf, not failed, no failure, no fail, did not fail, running, still running, working, operating,"
        "in service, runout, run out, ok, pass, passed, intakt, zensiert, censure, censurado, suspendido, 중단"
    ),
    "left_censored": phrases("l, lc, left, left cens, left censored, leftcensored"),
    "interval": phrases("i, ic, interval, interval cens, interval censored, intervalcensored"),
}
MEANINGS = {word: meaning for meaning, words in _MEANINGS.items() for word in words}
TRUTHS = {"true": "1", "yes": "1", "y": "1", "t": "1", "wahr": "1", "ja": "1", "vrai": "1", "oui": "1"} | dict.fromkeys(
    ("false", "no", "n", "falsch", "nein", "faux", "non"), "0"
)
MISSING = frozenset(("", "*", "na", "n/a", "nan", "<na>", "null", "none", ".", "-", "–", "—", "•"))
PLUS_INFINITY = frozenset(("inf", "+inf", "infinity", "+infinity", "∞", "+∞"))
MINUS_INFINITY = frozenset(("-inf", "-infinity", "-∞"))
TIME_UNITS = phrases(
    "h, hr, hrs, hour, hours, min, mins, minute, minutes, sec, secs, second, seconds, ms, day, days, wk, week, weeks,"
    "month, months, yr, yrs, year, years, cycle, cycles, kcycles, kilocycles, km, kilometers, kilometres, mi, mile,"
    "miles, rev, revs, revolutions, operations, actuations, stunden, tage, zyklen, lastwechsel, heures, jours, horas"
)
TOTALS = phrases("total, totals, grand total, subtotal, sum, summe, gesamt, mean, average, avg, median, std dev, stdev")
_ERRORS = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#+|UNCALCULATED)")


@lru_cache(maxsize=4096)
def normal(text: str) -> str:
    """In lower case, without accents, and with single spaces in place of punctuation."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", letters).casefold()))


def meaning_of(text: str) -> Meaning | None:
    return "right_censored" if text == "+" else MEANINGS.get(normal(text))


def is_open_end(text: str) -> bool:
    text = text.casefold()
    return text in MISSING or text in PLUS_INFINITY or text in MINUS_INFINITY


def is_error(text: str) -> bool:
    """Whether this is what a spreadsheet shows for a formula that failed."""
    return bool(_ERRORS.fullmatch(text))


def is_datum(text: str) -> bool:
    return is_number(text) or is_open_end(text) or text.casefold() in MEANINGS or text.casefold() in TRUTHS
