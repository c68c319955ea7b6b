"""What the analyses return."""

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from estimators.analyses.regression.schema import Condition, UseProfile
from estimators.analyses.regression.warnings import far_tail
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest
from estimators.limits import Limits
from estimators.types import FlatTable, Strict
from lifetest._errors import DataWarning, issued, public_call
from lifetest._inputs import plain
from lifetest._life import Life
from service.analyses.formats import FORMATS, Outcome
from service.errors.spelling import Spelling
from service.errors.validation import validated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PRINTED_ROWS = 20
"""Of a table."""


class Result:
    """The result of an analysis. It prints as a short table, and shows as one in a notebook."""

    __module__ = "lifetest"

    warnings: list[DataWarning]
    """All of them: about the file, about the whole result, and about each sample, mode or method."""

    def __init__(self, outcome: Outcome, limits: Limits, spelling: Spelling) -> None:
        self._outcome = outcome
        self._limits = limits
        self._spelling = spelling

    def to_dict(self) -> dict[str, Any]:
        """The reply that the HTTP API gives to the same request."""
        reply: dict[str, Any] = json.loads(FORMATS["json"].render(self._outcome, self._limits))
        return reply

    def to_frame(self) -> Any:
        """The table that the API gives as CSV, as a data frame: of pandas if that is installed, or else of Polars."""
        with public_call(self._spelling):
            return frame_of(self._outcome.table())

    def plot(self, kind: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draws a plot, by default the analysis's first, on a new Matplotlib figure or in `ax`."""
        entry, request, fitted, _ = self._outcome
        with public_call(self._spelling):
            plots = {plot.name: plot for plot in entry.plots}
            name = next(iter(plots)) if kind is None else kind
            if name not in plots:
                raise InvalidRequest(f'There is no plot "{kind}". Those of this result are: {", ".join(plots)}.')
            return plots[name].figure(request, fitted, self._limits, ax)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the report, as one self-contained HTML file."""
        with public_call(self._spelling):
            if Path(path).suffix.lower() not in (".html", ".htm"):  # so that a slip never overwrites the data
                raise InvalidRequest(f'"{path}" must end in .html or .htm.')
            Path(path).expanduser().write_bytes(self._outcome.report(self._limits))

    def __repr__(self) -> str:
        with public_call(self._spelling):
            return self._outcome.text(self._spelling, MOST_PRINTED_ROWS)

    def _repr_html_(self) -> str:
        with public_call(self._spelling):
            return self._outcome.notebook_html(self._spelling)


class Fit(Result, Life):
    """A result that is also a `Life`: of one distribution, of a mixture, or of a system of failure modes."""

    __module__ = "lifetest"

    def __init__(self, outcome: Outcome, limits: Limits, spelling: Spelling) -> None:
        Result.__init__(self, outcome, limits, spelling)
        Life.__init__(self, outcome.fitted.life, spelling)


class Regression(Result):
    """The result of `regress`, which has a life at each condition."""

    __module__ = "lifetest"

    def at(self, condition: Mapping[str, float | str]) -> Life:
        """The life where each stress has this level, as in `{"Oven": 45}`."""
        with public_call(self._spelling):
            levels = validated(_At, {"condition": plain(condition)}).condition
            regression = self._outcome.fitted
            life = Life(regression.at(levels), self._spelling, self._rare_b_lives())
            issued(regression.warnings_at(levels), self._spelling)
            return life

    def under(self, steps: Sequence[Mapping[str, Any]], *, repeat: bool = False) -> Life:
        """The life under stresses that vary, as in `[{"at": {"Volts": 5}, "until": 20}, {"at": {"Volts": 9}}]`.

        With `repeat` the steps are a duty cycle, and the last needs its `until`.
        """
        with public_call(self._spelling):
            profile = validated(UseProfile, {"steps": plain(steps), "repeat": repeat})
            regression = self._outcome.fitted
            life = Life(regression.under(profile), self._spelling, self._rare_b_lives())
            issued(regression.warnings_under(profile), self._spelling)
            return life

    def _rare_b_lives(self) -> Callable[[Sequence[float]], Iterator[Caution]] | None:
        return partial(far_tail, self._outcome.fitted.data)


class Degradation(Fit, Regression):
    """The result of `degradation`. Without terms it is a `Life`, and with them it has one `at` each condition."""

    __module__ = "lifetest"

    def under(self, steps: Sequence[Mapping[str, Any]], *, repeat: bool = False) -> Life:
        """Only a regression has a life under a stress that varies."""
        with public_call(self._spelling):
            raise InvalidRequest("Wear gives a life only at a steady condition. Use at(condition).")

    def _rare_b_lives(self) -> None:
        """That doubt counts failures, and a test of wear has none."""


class _At(Strict):
    condition: Condition


def frame_of(table: FlatTable) -> Any:
    columns, rows = table
    if find_spec("pandas"):
        return import_module("pandas").DataFrame(list(rows), columns=columns)
    if find_spec("polars"):
        return import_module("polars").DataFrame(list(rows), schema=columns, orient="row", infer_schema_length=None)
    raise ModuleNotFoundError("to_frame() needs pandas or Polars. Install either, or use to_dict().")
