"""The words of life data, from a file for each language.

`english.toml` sorts words by what they say. Every other file has a glossary, which turns a heading into English words,
so that one set of rules serves all languages. To add a language, add its file.
"""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path

_FILES = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*.toml"))}
_UNSPACED = "[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]"
"""Kana, Chinese characters and Hangul, in which a heading needs no spaces between its words."""
_LONGEST_PHRASE = 5
_SHORTEST_PART = 4
"""Of a compound in Latin letters. Shorter words turn up by chance inside others."""


@lru_cache(maxsize=4096)
def normal(text: str) -> str:
    """In lower case, without accents, and with single spaces in place of punctuation."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    spaced = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", letters).casefold()))
    return spaced if spaced.isascii() else re.sub(f"(?<={_UNSPACED}) (?={_UNSPACED})", "", spaced)


def phrases(text: str) -> frozenset[str]:
    return frozenset(filter(None, map(normal, text.split(","))))


def _english(section: str) -> dict[str, frozenset[str]]:
    return {name: phrases(text) for name, text in _FILES["english"][section].items()}


def _of_all_languages(section: str) -> dict[str, str]:
    """From each phrase to the name under which it is listed."""
    listed = (entry for file in _FILES.values() for entry in file.get(section, {}).items())
    return {phrase: name for name, text in listed for phrase in phrases(text)}


WHOLE, HEADINGS, DATES = _english("whole"), _english("headings"), _english("dates")
WORK = _english("work")
STATUSES = _of_all_languages("statuses")
UNITS = _of_all_languages("units") | {name: name for name in _FILES["english"]["units"]}
MONTHS = {
    name: number
    for file in _FILES.values()
    for number, names in enumerate(file.get("months", "").split(","), 1)
    for name in normal(names).split()
}
_GLOSSARY = _of_all_languages("glossary")
_ENDINGS = sorted(ending for file in _FILES.values() for ending in phrases(file.get("endings", "")))


@lru_cache(maxsize=4096)
def in_english(text: str) -> tuple[str, ...]:
    """The words of a text, with those that a glossary knows translated. The longest phrase is taken first."""
    words = re.findall(f"{_UNSPACED}+|(?:(?!{_UNSPACED})\\S)+", normal(text[:200]))
    english: list[str] = []
    while words:
        size = next((size for size in range(_LONGEST_PHRASE, 1, -1) if " ".join(words[:size]) in _GLOSSARY), 1)
        phrase = " ".join(words[:size])
        words = words[size:]
        for part in [phrase] if phrase in _GLOSSARY else _parts(phrase):
            english += _GLOSSARY.get(part, part).split()
    return tuple(english)


def _parts(word: str) -> list[str]:
    """The words that a compound is made of."""
    if re.match(_UNSPACED, word):
        # One character counts only where all the rest is known too: 数 is a count, but 参数 is a parameter.
        parts = _longest_first(word, 1)
        return parts if all(part in _GLOSSARY for part in parts) else _longest_first(word, 2)
    parts = [part for part in _longest_first(word, _SHORTEST_PART) if part != "s"]  # German joins words with an s
    if parts and all(part in _GLOSSARY for part in parts):
        return parts
    ending = next((ending for ending in _ENDINGS if word.endswith(ending)), None)
    return [*_parts(word.removesuffix(ending)), ending] if ending else [word]


def _longest_first(word: str, shortest: int) -> list[str]:
    """Known words, and the unknown stretches between them."""
    parts = []
    unknown = ""
    at = 0
    while at < len(word):
        end = next((end for end in range(len(word), at + shortest - 1, -1) if word[at:end] in _GLOSSARY), None)
        if end is None:
            unknown = unknown + word[at]
            at = at + 1
        else:
            parts += [unknown, word[at:end]]
            unknown = ""
            at = end
    return list(filter(None, [*parts, unknown]))
