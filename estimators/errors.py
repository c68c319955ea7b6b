"""Every way in which a request is refused."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from estimators.mentions import marked, taken_apart


class Remedy(NamedTuple):
    """An option that settles a refusal, with one of `values` or with any if there are none, and `also` beside it."""

    option: str
    values: Sequence[str] = ()
    also: Mapping[str, str] = {}


class LifetestError(Exception):
    """`detail` gives the cause and what to do about it; `pointer` is the JSON pointer of the field at fault."""

    code: ClassVar[str]

    def __init__(self, detail: str, pointer: str | None = None, remedies: Sequence[Remedy] = ()) -> None:
        self.detail, self.mentions = taken_apart(detail)
        super().__init__(self.detail, pointer)
        self.pointer = pointer
        self.remedies = remedies

    def __str__(self) -> str:
        return self.detail

    @property
    def marked(self) -> str:
        """The detail with its mentions, for a message that quotes it."""
        return marked(self.detail, self.mentions)


class InvalidRequest(LifetestError):
    """The request is malformed, or contradicts itself."""

    code = "invalid_request"


class NoEstimate(LifetestError):
    """The request is sound, but the data do not determine an estimate."""

    code = "no_estimate"


class AmbiguousFile(LifetestError):
    """A file can be read in more than one way."""

    code = "ambiguous_file"


class LimitExceeded(LifetestError):
    """The request asks for more than a stated limit allows."""

    code = "limit_exceeded"
