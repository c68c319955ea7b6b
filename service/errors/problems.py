"""Every error as an RFC 9457 problem document."""

import traceback
from collections.abc import Sequence
from http import HTTPStatus

from estimators.documented import Documented
from estimators.errors import LifetestError, Remedy
from estimators.mentions import Mention, taken_apart

MAX_DETAIL_LENGTH = 1000
MAX_POINTER_LENGTH = 200
MAX_REMEDY_VALUES = 50
# Python's own phrases for these two depend on its version.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}


class FieldError(Documented):
    pointer: str
    """The JSON pointer of the field at fault, such as `/data/failures/3`."""
    detail: str
    mentions: list[Mention] = []
    """Present where `detail` names options or other analyses."""

    @classmethod
    def of(cls, pointer: str, marked_detail: str) -> "FieldError":
        detail, mentions = _shortened_message(*taken_apart(marked_detail))
        return cls(pointer=shortened(pointer, MAX_POINTER_LENGTH), detail=detail, mentions=mentions)


class OptionRemedy(Documented):
    option: str
    """The query option to add, such as `date_order`."""
    values: list[str] = []
    """Those that the file allows or suggests. Absent where only the caller knows it, as with a date."""
    also: dict[str, str] = {}
    """Other options to give with it."""

    @classmethod
    def of(cls, remedy: Remedy) -> "OptionRemedy":
        values = [shortened(value, MAX_POINTER_LENGTH) for value in remedy.values[:MAX_REMEDY_VALUES]]
        also = {option: shortened(value, MAX_POINTER_LENGTH) for option, value in remedy.also.items()}
        return cls(option=remedy.option, values=values, also=also)


class ProblemDocument(Documented):
    """An error, as RFC 9457 lays it out."""

    status: int
    title: str
    code: str
    """A stable name for the kind of error, for programs to act on."""
    detail: str
    """The cause, and what to do about it."""
    errors: list[FieldError] = []
    """The first few fields at fault, where fields are."""
    remedies: list[OptionRemedy] = []
    """For a file that an option would make readable: the choices, of which one is to be taken."""
    mentions: list[Mention] = []
    """Present where `detail` names options or other analyses."""


class Problem(Exception):
    """Raise it in a route, or in the process pool, to answer with a problem document. `detail` may be marked."""

    def __init__(
        self, status: int, code: str, detail: str, errors: Sequence[FieldError] = (), remedies: Sequence[Remedy] = ()
    ) -> None:
        super().__init__(status, code, detail, errors)
        self.status = status
        self.code = code
        self.detail, self.mentions = taken_apart(detail)
        self.errors = errors
        self.remedies = remedies

    def __str__(self) -> str:
        return self.detail

    @classmethod
    def of(cls, error: "LifetestError | Problem") -> "Problem":
        if isinstance(error, Problem):
            return error
        errors = [] if error.pointer is None else [FieldError.of(error.pointer, error.marked)]
        return cls(422, error.code, error.marked, errors, error.remedies)

    def document(self) -> ProblemDocument:
        detail, mentions = _shortened_message(self.detail, self.mentions)
        return ProblemDocument(
            status=self.status,
            title=_TITLES.get(self.status) or HTTPStatus(self.status).phrase,
            code=self.code,
            detail=detail,
            errors=list(self.errors),
            remedies=[OptionRemedy.of(remedy) for remedy in self.remedies[:MAX_REMEDY_VALUES]],
            mentions=mentions,
        )


def _shortened_message(text: str, mentions: Sequence[Mention]) -> tuple[str, list[Mention]]:
    """With the mentions that are still whole in it."""
    text = shortened(text, MAX_DETAIL_LENGTH)
    return text, [mention for mention in mentions if text.startswith(mention.text, mention.start)]


def shortened(text: str, length: int) -> str:
    """Text that may quote the caller, made safe to send back: short, and free of lone surrogates."""
    text = text if len(text) <= length else text[: length - 1] + "…"
    return text.encode(errors="replace").decode()


class Fault(Exception):
    """A bug that showed in another process, described by `trace`."""


def trace(error: BaseException) -> str:
    """Where a bug showed, for the log. It leaves out the error's message, which may quote the caller's data."""
    if isinstance(error, Fault):
        return str(error)
    return "".join(traceback.format_tb(error.__traceback__)) + type(error).__qualname__
