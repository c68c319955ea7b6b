"""How a query or a command line writes a regression's terms, interactions and use conditions."""

import re
from typing import get_args

from estimators.analyses.analysis import Shorthand, json_entries
from estimators.analyses.regression.schema import Relationship, TemperatureUnit
from estimators.types import Json

_RELATIONSHIPS = get_args(Relationship)
_UNITS = {name: unit for unit in get_args(TemperatureUnit) for name in (unit, unit[0])}
_TERM = re.compile(  # a heading may itself hold a colon or a comma
    rf"\s*(?P<stress>(?:(?!:\s*(?:{'|'.join(_RELATIONSHIPS)})\s*[:,]).)+?)"
    rf"\s*:\s*(?P<relationship>{'|'.join(_RELATIONSHIPS)})"
    rf"(?:\s*:\s*°?(?P<unit>{'|'.join(_UNITS)}))?"
    r"(?:\s*:\s*(?:known=)?(?P<known>[-+]?[\d.]+(?:e[-+]?\d+)?))?\s*(?:,|$)",
    re.IGNORECASE,
)
_LEVEL = re.compile(r"\s*([^=]+?)\s*=\s*([^=]+?)\s*(?:,(?=[^=]*=)|$)")


def _terms(texts: list[str]) -> list[object]:
    terms: list[object] = []
    for text in texts:
        if (stated := json_entries(text)) is not None:
            terms += stated
            continue
        problem = (
            f"is not a stress, a relationship ({', '.join(_RELATIONSHIPS)}), and any unit "
            f"({', '.join(get_args(TemperatureUnit))}) and held coefficient"
        )
        for match in _matches(_TERM, text, problem):
            term: Json = {"stress": match["stress"], "relationship": match["relationship"].lower()}
            term |= {"unit": _UNITS[match["unit"].lower()]} if match["unit"] else {}
            terms.append(term | ({"known": _number_or_text(match["known"])} if match["known"] else {}))
    return terms


def _uses(texts: list[str]) -> list[object]:
    """Stresses gather into one condition until one is named again."""
    uses: list[object] = []
    at: Json = {}
    for text in texts:
        if (stated := json_entries(text)) is not None:
            uses += stated
            continue
        for stress, level in (match.groups() for match in _matches(_LEVEL, text, "is not a stress and its level")):
            if not at or stress in at:
                uses.append(at := {})
            at[stress] = _number_or_text(level)
    return uses


def _interactions(texts: list[str]) -> list[object]:
    interactions: list[object] = []
    for text in texts:
        stated = json_entries(text) or [[stress.strip() for stress in part.split(":")] for part in text.split(",")]
        interactions += [stated] if isinstance(stated[0], str) else stated
    return interactions


def _matches(pattern: re.Pattern[str], text: str, problem: str) -> list[re.Match[str]]:
    matches, end = [], 0
    while end < len(text):
        if not (match := pattern.match(text, end)):
            raise ValueError(f'"{text[end : end + 60].strip()}" {problem}')
        matches.append(match)
        end = match.end()
    return matches


def _number_or_text(text: str) -> float | str:
    """A level such as 007 is a name."""
    return float(text) if re.fullmatch(r"[-+]?(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else text


def stress_columns(options: Json) -> Json:
    """The terms name the columns of a file that hold the stresses."""
    return {"stress_column": list(dict.fromkeys(term["stress"] for term in options.get("terms", [])))}


SHORTHANDS = {
    "terms": Shorthand(_terms, "terms=Oven:arrhenius:celsius,Volts:power"),
    "use": Shorthand(_uses, "use=Oven=25,Volts=5"),
    "interactions": Shorthand(_interactions, "interactions=Oven:Volts"),
}
