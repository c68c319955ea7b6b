"""The forms in which a reply is given. An entry in `FORMATS` adds one to every analysis, as `?format=` and a flag."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator

from estimators.analyses.replies import Caution
from estimators.limits import Limits
from estimators.mentions import Mention
from estimators.types import FlatTable, Strict
from service.analyses.registry import Entry
from service.views.content import View
from service.views.csv_writer import csv_bytes
from service.views.grids import Listing
from service.views.notebook import MOST_NOTEBOOK_ROWS, listing_html
from service.views.terminal import listing_text


class Outcome(NamedTuple):
    """An analysis that has been run. Where a method takes `spell`, that words the options which its warnings name."""

    entry: Entry
    request: Any
    fitted: Any
    reply: Any

    @classmethod
    def of(cls, entry: Entry, request: Any, limits: Limits) -> "Outcome":
        analysis = entry.analysis
        fitted = analysis.fit(request, limits)
        return cls(entry, request, fitted, analysis.reply_from(request, fitted, limits))

    @property
    def view(self) -> View[Any, Any]:
        declared: View[Any, Any] = self.entry.rows.VIEW
        return declared

    def warnings(self) -> list[Caution]:
        """Those about the file and the whole reply, and then those of its samples, modes or methods."""
        warnings: list[Caution] = self.reply.warnings
        return warnings

    def table(self) -> FlatTable:
        return self.view.labelled_table(self.request, self.reply)

    def text(self, spell: Callable[[Mention], str], most_rows: int | None = None) -> str:
        return listing_text(Listing.of(self.view, self.request, self.reply, most_rows), spell)

    def notebook_html(self, spell: Callable[[Mention], str]) -> str:
        return listing_html(Listing.of(self.view, self.request, self.reply, MOST_NOTEBOOK_ROWS), spell)

    def report(self, limits: Limits) -> bytes:
        from service.views.report import report_html  # or every command would wait for the template engine to load

        entry = self.entry
        return report_html(entry.analysis, self.view, entry.plots, self.request, self.fitted, self.reply, limits)


class Format(NamedTuple):
    media_type: str
    render: Callable[[Outcome, Limits], bytes]
    help: str
    draws: bool = False
    """Matplotlib's settings are global, so such a format is never tried on the event loop."""


def _json(outcome: Outcome, _: Limits) -> bytes:
    body: bytes = outcome.reply.__pydantic_serializer__.to_json(outcome.reply, exclude_unset=True)
    return body


def _csv(outcome: Outcome, _: Limits) -> bytes:
    return csv_bytes(outcome.table(), keep_text=True)


FORMATS = {
    "json": Format("application/json", _json, "the reply, or the error, as the API gives it"),
    "csv": Format("text/csv", _csv, "the reply as one flat table, which opens in Excel"),
    "html": Format("text/html", Outcome.report, "a report, as one self-contained HTML file", draws=True),
}

if TYPE_CHECKING:
    FormatName = str
else:
    FormatName = Annotated[Literal[tuple(FORMATS)], BeforeValidator(lambda name: name.lower() or "json")]


class FormatOption(Strict):
    format: FormatName = "json"
    """The form of the reply. `csv` is one flat table, which opens in Excel, and `html` is a self-contained report.
    An error is always JSON."""
