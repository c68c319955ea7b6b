"""The analyses on offer. Their modules are named and not imported, so that `lifetest --help` does not load NumPy."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from collections.abc import Sequence
    from types import ModuleType

    from estimators.analyses.analysis import Analysis
    from service.views.charts import Plot

_module = cache(import_module)


class Entry(NamedTuple):
    folder: str
    """Its name in `estimators/analyses/`, where `compute` holds `ANALYSIS`, and in `service/views/`."""
    command: str
    """The name of its command, and of its Python function."""
    help: str

    @property
    def compute(self) -> "ModuleType":
        return _module(f"estimators.analyses.{self.folder}.compute")

    @property
    def analysis(self) -> "Analysis[Any, Any, Any]":
        declared: Analysis[Any, Any, Any] = self.compute.ANALYSIS
        return declared

    @property
    def rows(self) -> "ModuleType":
        return _module(f"service.views.{self.folder}.rows")

    @property
    def plots(self) -> "Sequence[Plot]":
        """The command's `--plot` saves the first."""
        plots: Sequence[Plot] = _module(f"service.views.{self.folder}.plots").PLOTS
        return plots


ANALYSES = [
    Entry("estimate", "fit", "fit a distribution to a file"),
    Entry("comparison", "compare", "rank distributions by their fit to a file"),
    Entry("nonparametric", "nonparametric", "estimate R(t) from a file, with no distribution"),
    Entry("groups", "groups", "fit each sample in a file, and test whether they differ"),
    Entry("mixture", "mixture", "fit a defective fraction, or two populations, to a file"),
    Entry("regression", "regress", "fit an accelerated test or covariates, or find a failure rate in use"),
    Entry("degradation", "degradation", "find the life from a file of measured wear"),
    Entry("demonstration", "demonstrate", "find how many units to test, and for how long, to show a reliability"),
    Entry("design", "design", "choose the stresses and units of a life test, or judge a plan"),
    Entry("modes", "modes", "fit each failure mode in a file, and the system"),
    Entry("forecast", "forecast", "forecast how many of a file's running units will fail"),
    Entry("repairs", "repairs", "analyse a log of repairs, or a reliability growth test"),
    Entry("replacement", "replacement", "find the age at which planned replacement costs least"),
    Entry("system", "system", "find the life of a system from parts that were tested apart"),
    Entry("interference", "interference", "find the chance that a stress exceeds a strength"),
]


def command_at(route: str) -> str | None:
    """The command that does the work of a route, such as `groups` for /v1/groups or /v1/groups/file."""
    path = route.removesuffix("/file")
    return next((entry.command for entry in ANALYSES if entry.analysis.path == path), None)
