"""The words that stand in the cells of life data."""

import re
import unicodedata
from typing import get_args

from service.files.report import Meaning
from service.files.vocabulary import STATUSES, UNITS, in_english, normal

MEANINGS: dict[str, Meaning] = {
    word: meaning for word, name in STATUSES.items() for meaning in get_args(Meaning) if name == meaning
}
TRUTHS = {word: str(int(name == "yes")) for word, name in STATUSES.items() if name in ("yes", "no")}
MISSING = frozenset(("", "*", "na", "n/a", "nan", "nat", "<na>", "null", "none", ".", "-", "--", "–", "—", "•"))
PLUS_INFINITY = frozenset(("inf", "+inf", "infinity", "+infinity", "∞", "+∞"))
MINUS_INFINITY = frozenset(("-inf", "-infinity", "-∞"))
_ERRORS = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#+|UNCALCULATED)")
_REMARK = re.compile(r" - | – | ?[(（:]")
_SYMBOLS = {"s": "seconds", "d": "days", "j": "days", "日": "days", "일": "days", "時間": "hours", "시간": "hours"}
"""These are units after a number or in brackets, and something else in a heading."""


def meaning_of(text: str) -> Meaning | None:
    """A remark may follow the word, as in "Failed (seal)"."""
    if text == "+":
        return "right_censored"
    word = normal(_REMARK.split(text, maxsplit=1)[0])
    return MEANINGS.get(normal(text)) or (MEANINGS.get(word) if len(word) > 1 else None)


def label_of(text: str) -> str:
    """One spelling for "Seal", "seal." and "ｓｅａｌ". Other marks may matter, as in "A+" and "A-"."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".") or text


def unit_named(text: str) -> str | None:
    """The usual name of a unit of life: "hours" for "hrs" or "Std."."""
    if normal(text) == "std":  # German hours. In a heading it is more likely a standard deviation
        return "hours"
    return _SYMBOLS.get(text.rstrip(".")) or UNITS.get(" ".join(in_english(text)))


def is_open_end(text: str) -> bool:
    text = text.casefold()
    return text in MISSING or text in PLUS_INFINITY or text in MINUS_INFINITY


def names_no_mode(text: str) -> bool:
    """Whether a cell among failure modes is a survivor's. A mode may be called C or R."""
    return is_open_end(text) or text in ("0", "S", "s") or (len(text) > 1 and meaning_of(text) == "right_censored")


def is_error(text: str) -> bool:
    """Whether this is what a spreadsheet shows for a formula that failed."""
    return bool(_ERRORS.fullmatch(text))
