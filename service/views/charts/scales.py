"""An axis's range and ticks, for values of any magnitude."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from estimators.types import Array, Mask
from service.views.labels import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis


LARGEST = 1e150  # an axis ends here, so that Matplotlib's own arithmetic cannot overflow
NARROWEST = 1e-9  # of an axis, relative to its values
CELLS = 400  # along an axis; points that share a cell cannot be told apart
LETTERS_AN_INCH = 10  # of tick labels, with room between them
_IN_A_DECADE = ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3))


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, values: ArrayLike, log: bool = False, margin: float = 0.05) -> Self:
        """Holds every one of the values that such an axis can show."""
        shown = np.asarray(values, dtype=float)
        shown = shown[(np.abs(shown) < LARGEST) & ((shown > 1 / LARGEST) | (not log))]
        low, high = (shown.min(), shown.max()) if shown.size else (1.0, 1.0)
        if log:
            factor = max((high / low) ** margin, 1 + NARROWEST) if high > low else 2
            return cls(low / factor, high * factor, log)
        size = max(abs(low), abs(high))
        room = max((high - low) * margin, size * NARROWEST) if high > low else size / 2 or 1
        return cls(low - room, high + room)

    def toward(self, values: ArrayLike, reach: float) -> Scale:
        """Widened to hold the values too, but on neither side by more than `reach` times its own length."""
        wanted = Scale.around(np.append(values, (self.low, self.high)), self.log, margin=0)
        if self.log:
            factor = (self.high / self.low) ** reach
            return Scale(max(wanted.low, self.low / factor), min(wanted.high, self.high * factor), log=True)
        room = (self.high - self.low) * reach
        return Scale(max(wanted.low, self.low - room), min(wanted.high, self.high + room))

    def grid(self, points: int) -> Array:
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, points)

    def fraction(self, values: Array) -> Array:
        """How far along the axis each value lies."""
        if self.log:
            return np.asarray(np.log(values / self.low) / np.log(self.high / self.low))
        return (values - self.low) / (self.high - self.low)

    def near(self, values: Array) -> Array:
        """Brings what lies far outside, or at infinity, to a place that is still out of sight but can be drawn."""
        if self.log:
            factor = min(self.high / self.low, 1e100)
            return np.clip(values, self.low / factor, self.high * factor)
        return np.clip(values, 2 * self.low - self.high, 2 * self.high - self.low)

    def set_x(self, axes: Axes, label: str, ticks: int = 8) -> None:
        axes.set(xscale="log" if self.log else "linear", xlim=(self.low, self.high), xlabel=label)
        self._set_ticks(axes.xaxis, ticks, letters=min(8 * ticks, LETTERS_AN_INCH * _inches_across(axes)))

    def set_y(self, axes: Axes, label: str, ticks: int = 8) -> None:
        axes.set(yscale="log" if self.log else "linear", ylim=(self.low, self.high), ylabel=label)
        self._set_ticks(axes.yaxis, ticks, letters=np.inf)

    def _set_ticks(self, axis: Axis, most: int, letters: float) -> None:
        """Long labels leave room for fewer."""
        ticks = self.ticks(most)
        labels = [number(tick, 12) for tick in ticks]
        if most > 2 and len(labels) * max(map(len, labels), default=0) > letters:
            return self._set_ticks(axis, most - 1, letters)
        axis.set_ticks([], minor=True)
        axis.set_ticks(ticks, labels)
        return None

    def ticks(self, most: int) -> list[float]:
        from matplotlib.ticker import LogLocator, MaxNLocator

        decades = np.log10(self.high / self.low) if self.log else 0
        if decades < 0.9:
            ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
        else:
            within_decade = next((ticks for ticks in _IN_A_DECADE if len(ticks) * decades <= most + 1), (1,))
            locator = LogLocator(subs=within_decade, numticks=most + 1 if decades > most else 99)
            ticks = locator.tick_values(self.low, self.high)
        return [float(tick) for tick in ticks if self.low <= tick <= self.high]


def _inches_across(axes: Axes) -> float:
    """With its share of the margins."""
    place = axes.get_subplotspec()
    return float(axes.figure.bbox.width / axes.figure.dpi / (place.get_geometry()[1] if place else 1))


def visibly_apart(x: Array, y: Array) -> Mask:
    """Of points along a curve, given as fractions of the axes: the ends, and the first in each cell."""
    cells = np.floor(np.clip([x, y], -1, 2) * CELLS)
    apart = np.append(True, np.diff(cells).any(axis=0))
    apart[-1] = True
    return apart
