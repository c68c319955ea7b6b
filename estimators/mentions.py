"""The options and the routes that a message names, kept as data so that each way in can spell them as its user would.

A message is written with `option` and `route`, as in f"Give the shape in {option('known')}.". An error or a warning
takes that apart, into the API's own wording and a `Mention` for each name. Its `marked` form puts them together again,
for a message that quotes another.
"""

import re
from collections.abc import Callable, Sequence

from pydantic import ConfigDict

from estimators.documented import Documented

# Unicode keeps these code points for a program's own use, so no text holds them.
_OPTION, _ROUTE, _END = "\ufdd0", "\ufdd1", "\ufdd2"
_MARKED = re.compile(f"([{_OPTION}{_ROUTE}])([^{_OPTION}{_ROUTE}{_END}]*){_END}")


class Mention(Documented):
    """An option or a route that a message names. A client can show its own name for it, or link to its field."""

    model_config = ConfigDict(frozen=True)

    start: int
    """Where `text` begins in the message, counted in Unicode code points from 0."""
    text: str
    """As the message has it, such as `date_order=dmy`."""
    option: str | None = None
    """The option's name, such as `date_order`."""
    value: str | None = None
    """Present where the message gives the option a value."""
    route: str | None = None
    """Present in place of `option` where the message names another analysis, such as `/v1/groups`."""


def option(name: str, value: object = None) -> str:
    """It reads as `name`, or as `name=value`."""
    return f"{_OPTION}{name}{'' if value is None else f'={value}'}{_END}"


def route(path: str) -> str:
    return f"{_ROUTE}{path}{_END}"


def taken_apart(marked_text: str) -> tuple[str, list[Mention]]:
    """The message in the API's wording, and what it names."""
    if _END not in marked_text:
        return marked_text, []
    text, *pieces = _MARKED.split(marked_text)
    mentions = []
    for mark, named, following in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
        mentions.append(_mention(mark, named, start=len(text)))
        text += named + following
    return text, mentions


def _mention(mark: str, named: str, start: int) -> Mention:
    if mark == _ROUTE:
        return Mention(start=start, text=named, route=named)
    name, has_value, value = named.partition("=")
    if has_value:
        return Mention(start=start, text=named, option=name, value=value)
    return Mention(start=start, text=named, option=name)


def respelled(text: str, mentions: Sequence[Mention], spell: Callable[[Mention], str]) -> str:
    for mention in reversed(mentions):
        text = text[: mention.start] + spell(mention) + text[mention.start + len(mention.text) :]
    return text


def marked(text: str, mentions: Sequence[Mention]) -> str:
    """The reverse of `taken_apart`."""
    return respelled(text, mentions, lambda mention: f"{_ROUTE if mention.route else _OPTION}{mention.text}{_END}")
