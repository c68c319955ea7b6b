"""The declaration of an analysis. The service makes its routes, its command and its OpenAPI entries from it."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar, cast

from estimators.analyses.gathering import all_warnings
from estimators.analyses.options import Labels
from estimators.analyses.possible_count import warn_of_a_possible_count
from estimators.analyses.replies import Caution, Reply
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json

RequestT = TypeVar("RequestT", bound=Labels)
FittedT = TypeVar("FittedT")
ReplyT = TypeVar("ReplyT", bound=Reply)

FileContent = Literal["data", "fleet", "groups", "stresses", "modes", "parts", "repairs", "readings"]
"""`data` (and perhaps `scheme`); the same for a forecast; `samples` by `label`; `samples` by `at`; `modes`
and `right_censored`; or the `parts` of a system. The rest are tables of other kinds than lives."""


@dataclass(frozen=True)
class Shorthand:
    """How a field is written in a query or a flag, where its type's usual form would be clumsy."""

    parse: Callable[[list[str]], object]
    """From each text that was given to the field's value, as JSON has it. It raises a ValueError that says why not."""
    example: str


def json_entries(text: str) -> list[object] | None:
    """For a shorthand that may also be written as JSON: a list, or one object. None for any other text."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, list) else [value] if isinstance(value, dict) else None


@dataclass(frozen=True, kw_only=True)
class Analysis(Generic[RequestT, FittedT, ReplyT]):
    name: str
    """In the singular. Its OpenAPI operations are `post_{name}` and `post_file_{name}`."""
    path: str
    tag: str
    """The heading that it stands under in /docs."""
    summary: str
    description: str
    examples: Mapping[str, Json]
    """Requests, by title."""

    request: type[RequestT]
    reply: type[ReplyT]
    fit: Callable[[RequestT, Limits], FittedT]
    """Checks the request and fits its models. The reply, the plots and the report all take the outcome, and never fit
    again. It may be interrupted at any point and run again, so it changes nothing outside itself. It reads a `Data`
    only through `observations()`, since one that came from a file has no lists."""
    write_reply: Callable[[RequestT, FittedT, Limits], ReplyT]
    """Asks the fitted models for what the request names. A report calls it again, with more B-lives."""
    inner_warnings: Callable[[RequestT, ReplyT], Iterable[Caution]] = lambda request, reply: ()
    """Those that lie deeper in the reply than its own `warnings`, each opening with what it is about."""
    unused_options: Callable[[RequestT, ReplyT], Iterable[Caution]] = lambda request, reply: ()
    """The warnings of options that were given and not used. `unused_options.py` words them."""
    from_file: FileContent | None = "data"
    """What a file supplies. The request's other fields become options. None where the analysis takes no data."""
    needs_file: bool = True
    """If not, the command and Python may go without one, since the options can state all that it needs."""
    lives: tuple[str, ...] = ()
    """The fields that hold a `StatedLife`, or a list of them. In the command and Python, each may have its own file."""
    file_options: Callable[[Json], Json] = lambda options: {}
    """What those options imply about the file: a regression's terms name its `stress_column`."""
    shorthands: Mapping[str, Shorthand] = field(default_factory=dict)
    command_defaults: Mapping[str, str] = field(default_factory=dict)
    """The flags that the command assumes, by field."""

    def answer(self, request: RequestT, limits: Limits = DEFAULT_LIMITS) -> ReplyT:
        return self.reply_from(request, self.fit(request, limits), limits)

    def reply_from(self, request: RequestT, fitted: FittedT, limits: Limits) -> ReplyT:
        """The reply, whose `warnings` then holds all of them: about the request, the whole and each part."""
        reply: Any = self.write_reply(request, fitted, limits)
        warn_of_a_possible_count(request, reply)
        whole = [*self.unused_options(request, reply), *reply.warnings]
        reply.warnings = all_warnings(whole, self.inner_warnings(request, reply))
        return cast(ReplyT, reply)
