"""The look that all plots share: the heading, the panels, the legend, and the colours and dashes of the lines."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any, Literal, get_args

from estimators.analyses.options import MethodName
from estimators.errors import InvalidRequest
from service.views import labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

ImageFormat = Literal["svg", "png"]

INK, MUTED, RULE = "#1c2733", "#566372", "#c5ccd4"
BLUE, ORANGE = "#0b62a4", "#d55e00"
# After Okabe and Ito's colours for the colour-blind. Dashes and markers tell the methods apart in grey print too.
_COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#7a5195", "#56b4e9")
_DASHES = ("-", (0, (5, 2)), (0, (1.5, 1.5)), (0, (6, 2, 1.5, 2)), (0, (3, 3)), (0, (9, 2)), (0, (1, 3)))
_MARKERS = "os^Dv<>"

FULL_SIZE = (6.3, 5.0)  # inches
HALF_PAGE = (4.55, 4.5)
"""Two stand side by side in a report."""
PANELS_ACROSS = 2
MOST_PANELS = 4
TITLE_LETTERS, LINE_LETTERS = 56, 80  # that fit across a picture of full size
USUAL_LEGEND = 0.7  # its height, in inches
KEY_LETTERS = 12  # the room of a legend's two keys, which do not shrink with the picture


class Canvas:
    """Where a plot is drawn: on a figure of its own, or in axes that a Python user gave."""

    def __init__(self, figure: Figure, given: Axes | None = None) -> None:
        self._figure = figure
        self._given = given
        self._panels: list[Axes] = []
        self._heading = ""

    def frame(self, title: str | None, subject: str, note: str = "") -> Axes:
        """For a plot of one panel. `title` is the user's."""
        [axes] = self.panels(title, subject, 1)
        self.add_note(axes, note)
        return axes

    def panels(self, title: str | None, subject: str, count: int) -> list[Axes]:
        heading = f"{labels.users_text(title, 120)}: {subject}" if title else subject
        self._heading = textwrap.fill(heading, self._letters_across(TITLE_LETTERS))
        if self._given is not None and count == 1:
            self._panels = [self._given]
            self._given.set_title(self._heading, fontsize="medium")
        else:
            figure = self.whole_figure()
            add_title(figure, self._heading)
            rows, columns = math.ceil(count / PANELS_ACROSS), min(count, PANELS_ACROSS)
            self._panels = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
        return self._panels

    def whole_figure(self) -> Figure:
        """For a plot of several panels."""
        if self._given is not None:
            raise InvalidRequest("This plot has several panels, so it needs a figure of its own. Leave out ax.", "/ax")
        return self._figure

    def add_note(self, axes: Axes, note: str, letters: int | None = None, color: str = MUTED) -> None:
        """Over a panel, in lines of so many letters."""
        lines = textwrap.fill(note, letters or self._letters_across(LINE_LETTERS))
        if self._given is None:
            axes.set_title(lines, color=color)
        else:
            axes.set_title(f"{self._heading}\n{lines}".strip(), fontsize="medium")

    def add_legend(self, columns: int | None = None, panels: list[Axes] | None = None) -> None:
        """Below the picture, where it can hide nothing; by default in two columns where they fit."""
        entries: list[tuple[Any, str]] = []
        for axes in panels or self._panels:
            earlier = [text for _, text in entries]
            entries += [
                entry for entry in zip(*axes.get_legend_handles_labels(), strict=True) if entry[1] not in earlier
            ]
        if not entries:
            return
        handles, texts = zip(*entries, strict=True)
        if self._given is not None:  # the room around them is not ours
            self._given.legend(handles, texts, fontsize="x-small")
            return
        half = (len(texts) + 1) // 2
        width = sum(max(map(len, column), default=0) for column in (texts[:half], texts[half:]))
        room = self._letters_across(LINE_LETTERS + KEY_LETTERS) - KEY_LETTERS
        columns = columns or (2 if width <= room else 1)
        self._figure.legend(handles, texts, loc="outside lower left", ncols=columns)

    def resize(self, width: float | None = None, height: float | None = None) -> None:
        """In inches. A user's figure keeps its size."""
        if self._given is None:
            self._figure.set_size_inches(width or self._figure.get_figwidth(), height or self._figure.get_figheight())

    def make_room_for_legend(self) -> None:
        """Many long entries would otherwise squash the picture."""
        if self._given is None:
            height = self._figure.legends[0].get_window_extent().height / self._figure.dpi
            self.resize(height=self._figure.get_figheight() + max(height - USUAL_LEGEND, 0))

    def _letters_across(self, at_full_size: int) -> int:
        inches = (self._given or self._figure).bbox.width / self._figure.dpi
        return max(round(at_full_size * inches / FULL_SIZE[0]), 20)


def add_title(figure: Figure | SubFigure, title: str, size: float = 12) -> None:
    figure.suptitle(title, x=0.012, horizontalalignment="left", fontsize=size, fontweight="bold")


def line_style(method: str) -> dict[str, Any]:
    colour, pattern = _style_indices(method)
    return {
        "color": _COLOURS[colour],
        "linestyle": _DASHES[pattern],
        "linewidth": 1.9 if method in ("mle", "bayes") else 1.2,
    }


def marker_style(method: str) -> dict[str, Any]:
    colour, pattern = _style_indices(method)
    return {"color": _COLOURS[colour], "marker": _MARKERS[pattern]}


def _style_indices(method: str) -> tuple[int, int]:
    """The MLE's style is its own. The other colours come round again, with other dashes and markers."""
    if method == "bayes":
        return 5, 0  # it leads, so its line is solid
    index = get_args(MethodName).index(method)
    return (index, index) if index < len(_COLOURS) else (index - len(_COLOURS) + 1, index - len(_COLOURS) + 3)


def series_style(index: int) -> dict[str, Any]:
    """For one of several samples. Once the colours are used up, they come round again with other dashes and markers."""
    round_, place = divmod(index, len(_COLOURS))
    marker = _MARKERS[(place + round_) % len(_MARKERS)]
    return {"color": _COLOURS[place], "linestyle": _DASHES[round_ % len(_DASHES)], "marker": marker}
