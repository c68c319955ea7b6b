"""What the analyses return."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from estimators.analyses.regression.schema import Condition, UseProfile
from estimators.analyses.regression.warnings import far_tail
from estimators.analyses.replies import Caution
from estimators.documented import stated_fields
from estimators.errors import InvalidRequest
from estimators.limits import Limits
from estimators.models.fitted import Fitted
from estimators.types import FlatTable, Json, Strict
from lifetest._errors import DataWarning, issued, public_call
from lifetest._inputs import plain
from lifetest._life import Life
from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS, Outcome
from service.analyses.life_files import with_readings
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

    def __getstate__(self) -> Json:
        """The fitted models hold functions, so they stay behind. So does the reply's class, which may have been made
        for a file."""
        entry, request, _, reply = self._outcome
        stated = stated_fields(reply)
        return {
            "entry": entry,
            "request": request,
            "reply": stated,
            "limits": self._limits,
            "spelling": self._spelling,
            "warnings": self.warnings,
        }

    def __setstate__(self, state: Json) -> None:
        entry, stated = state["entry"], state["reply"]
        model = flat_request(entry).reply_model if "read_as" in stated else entry.analysis.reply
        if "lives_read_as" in stated:
            model = with_readings(model)
        self._outcome = Outcome(entry, state["request"], None, model.model_construct(**stated))
        self._limits = state["limits"]
        self._spelling = state["spelling"]
        self.warnings = state["warnings"]

    def _with_models(self) -> Outcome:
        """A result that was pickled fits its models again, when they are first needed."""
        entry, request, fitted, _ = self._outcome
        if fitted is None:
            with public_call(self._spelling):
                self._outcome = self._outcome._replace(fitted=entry.analysis.fit(request, self._limits))
        return self._outcome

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
        entry, request, fitted, _ = self._with_models()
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
            Path(path).expanduser().write_bytes(self._with_models().report(self._limits))

    def __repr__(self) -> str:
        with public_call(self._spelling):
            return self._outcome.text(self._spelling, MOST_PRINTED_ROWS)

    def _repr_html_(self) -> str:
        with public_call(self._spelling):
            return self._outcome.notebook_html(self._spelling)


class Fit(Result, Life):
    """A result that is also a `Life`: of one distribution, of a mixture, or of a system of failure modes."""

    __module__ = "lifetest"

    @cached_property
    def _fitted(self) -> Fitted[Any]:
        life: Fitted[Any] = self._with_models().fitted.life
        return life


class Regression(Result):
    """The result of `regress`, which has a life at each condition."""

    __module__ = "lifetest"

    def at(self, condition: Mapping[str, float | str]) -> Life:
        """The life where each stress has this level, as in `{"Oven": 45}`."""
        with public_call(self._spelling):
            levels = validated(_At, {"condition": plain(condition)}).condition
            life = self._life(levels)
            issued(self._with_models().fitted.warnings_at(levels), self._spelling)
            return life

    def under(self, steps: Sequence[Mapping[str, Any]], *, repeat: bool = False) -> Life:
        """The life under stresses that vary, as in `[{"at": {"Volts": 5}, "until": 20}, {"at": {"Volts": 9}}]`.

        With `repeat` the steps are a duty cycle, and the last needs its `until`.
        """
        with public_call(self._spelling):
            profile = validated(UseProfile, {"steps": plain(steps), "repeat": repeat})
            life = self._life(profile)
            issued(self._with_models().fitted.warnings_under(profile), self._spelling)
            return life

    def _life(self, use: Condition | UseProfile) -> Life:
        life = Life(partial(self._fitted_in, use), self._spelling, self._rare_b_lives)
        life._fitted = self._fitted_in(use)  # now, so that a use that the model cannot take is refused at once
        return life

    def _fitted_in(self, use: Condition | UseProfile) -> Fitted[Any]:
        regression = self._with_models().fitted
        life: Fitted[Any] = regression.under(use) if isinstance(use, UseProfile) else regression.at(use)
        return life

    def _rare_b_lives(self, probabilities: Sequence[float]) -> Iterable[Caution]:
        return far_tail(self._with_models().fitted.data, probabilities)


class Degradation(Fit, Regression):
    """The result of `degradation`. Without terms it is a `Life`, and with them it has one `at` each condition."""

    __module__ = "lifetest"

    def under(self, steps: Sequence[Mapping[str, Any]], *, repeat: bool = False) -> Life:
        """Only a regression has a life under a stress that varies."""
        with public_call(self._spelling):
            raise InvalidRequest("Wear gives a life only at a steady condition. Use at(condition).")

    def _rare_b_lives(self, probabilities: Sequence[float]) -> Iterable[Caution]:
        """That doubt counts failures, and a test of wear has none."""
        return ()


class _At(Strict):
    condition: Condition


def frame_of(table: FlatTable) -> Any:
    columns, rows = table
    if find_spec("pandas"):
        return import_module("pandas").DataFrame(list(rows), columns=columns)
    if find_spec("polars"):
        return import_module("polars").DataFrame(list(rows), schema=columns, orient="row", infer_schema_length=None)
    raise ModuleNotFoundError("to_frame() needs pandas or Polars. Install either, or use to_dict().")
