"""The literature's shorthands for removals ("3*0, 2, 2, 0") and ranks ("2~4 7~14"), and the same as plain lists."""

import re
from itertools import groupby
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from estimators.types import MAX_COUNT, Array, Count, PositiveCount

Run = tuple[int, int]
"""A first value, and how many values follow from it."""

_NUMBER = r"(0|[1-9][0-9]{0,14})"  # no leading zero, or 1,000 would pass for a 1 and a 0
_REMOVAL = re.compile(rf"(?:{_NUMBER}[*×])?{_NUMBER}")
_RANKS = re.compile(rf"{_NUMBER}(?:[~∼–-]{_NUMBER})?")
_BRACKETS = ("()", "[]", "{}")
MAX_LENGTH = 1_000_000


def _items(text: str, pattern: re.Pattern[str], example: str) -> list[re.Match[str]]:
    text = " ".join(text.split())
    if text[:1] + text[-1:] in _BRACKETS:
        text = text[1:-1].strip()
    matches = []
    for item in re.split(" ?[,;] ?| ", re.sub(" ?([*×~∼–]|-(?= )) ?", r"\1", text)):
        if not (match := pattern.fullmatch(item)):
            found = ascii(item[:30]) if item else "an empty entry"
            raise ValueError(f'cannot read {found}: write whole numbers, as in "{example}"')
        matches.append(match)
    return matches


def _removal_runs(text: str) -> list[Run]:
    runs = [(int(match[2]), int(match[1] or 1)) for match in _items(text, _REMOVAL, "3*0, 2, 2, 0")]
    if any(length == 0 for _, length in runs):
        raise ValueError("the number of repeats comes first and cannot be 0: three failures with no removal are 3*0")
    return runs


def _rank_runs(text: str) -> list[Run]:
    ends = [(int(match[1]), int(match[2] or match[1])) for match in _items(text, _RANKS, "2~4 7 16~20")]
    for first, last in ends:
        if not 1 <= first <= last:
            raise ValueError(f"{first}~{last} runs backwards" if first else "ranks start at 1")
    return [(first, last - first + 1) for first, last in ends]


def count_removals(removals: list[int] | str) -> int:
    return sum(length for _, length in _removal_runs(removals)) if isinstance(removals, str) else len(removals)


def count_ranks(ranks: list[int] | str) -> int:
    return sum(length for _, length in _rank_runs(ranks)) if isinstance(ranks, str) else len(ranks)


def count_removed(removals: list[int] | str) -> int:
    if isinstance(removals, str):
        return sum(removed * length for removed, length in _removal_runs(removals))
    return sum(removals)


def spell_removals(removals: list[int] | str) -> Array:
    if isinstance(removals, str):
        values, lengths = zip(*_removal_runs(removals), strict=True)
        return np.repeat(np.array(values, dtype=float), lengths)
    return np.array(removals, dtype=float)


def removals_text(removals: list[int]) -> str:
    runs = [(len(list(run)), removed) for removed, run in groupby(removals)]
    return ", ".join(f"{length}*{removed}" if length > 1 else str(removed) for length, removed in runs)


def spell_ranks(ranks: list[int] | str) -> Array:
    if isinstance(ranks, str):
        return np.concatenate([first + np.arange(length, dtype=float) for first, length in _rank_runs(ranks)])
    return np.array(ranks, dtype=float)


def last_rank(ranks: list[int] | str) -> int:
    """The highest rank. Raises unless they ascend."""
    last = 0
    for first, length in _rank_runs(ranks) if isinstance(ranks, str) else ((rank, 1) for rank in ranks):
        if first <= last:
            raise ValueError(f"ranks must ascend, with none given twice, but {first} follows {last}")
        last = first + length - 1
    return last


def _checked_removals(removals: list[int] | str) -> list[int] | str:
    if count_removed(removals) > MAX_COUNT:
        raise ValueError(f"removals add up to more than {MAX_COUNT:.0e} units")
    return removals


def _checked_ranks(ranks: list[int] | str) -> list[int] | str:
    last_rank(ranks)
    return ranks


Shorthand = Annotated[str, Field(max_length=MAX_LENGTH)]
Removals = Annotated[Annotated[list[Count], Field(fail_fast=True)] | Shorthand, AfterValidator(_checked_removals)]
Ranks = Annotated[
    Annotated[list[PositiveCount], Field(min_length=1, fail_fast=True)] | Shorthand, AfterValidator(_checked_ranks)
]
