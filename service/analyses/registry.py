"""The analyses on offer. Their modules are named and not imported, so that `lifetest --help` does not load NumPy."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from estimators.analyses.analysis import Analysis
    from service.plots import Plot
    from service.reports.content import Report


class Entry(NamedTuple):
    package: str
    """Its module `declaration` holds `ANALYSIS`."""
    command: str
    help: str
    plots_module: str | None = None
    """It holds `PLOTS`. The command's `--plot` saves the first."""
    text_module: str | None = None
    """It holds `terminal_text(request, reply)`, where a terminal should show something other than the table."""
    report_module: str | None = None
    """It holds `describe(request, reply)`, which gives a `Report`. Without it, the report shows the table."""
    prints_report: bool = False
    """Whether a terminal shows that report's sentences and tables, where there is no `text_module`."""

    @property
    def analysis(self) -> "Analysis[Any, Any]":
        declared: Analysis[Any, Any] = import_module(f"{self.package}.declaration").ANALYSIS
        return declared

    @property
    def plots(self) -> "Sequence[Plot]":
        return import_module(self.plots_module).PLOTS if self.plots_module else ()

    @property
    def terminal_text(self) -> Callable[[Any, Any], str] | None:
        return import_module(self.text_module).terminal_text if self.text_module else None

    @property
    def describe_report(self) -> "Callable[[Any, Any], Report] | None":
        return import_module(self.report_module).describe if self.report_module else None


ANALYSES = [
    Entry(
        "estimators.analyses.estimate",
        "fit",
        "fit a distribution to a file",
        plots_module="service.plots.estimate",
        text_module="service.commands.estimate_text",
        report_module="service.reports.estimate",
    ),
    Entry(
        "estimators.analyses.comparison",
        "compare",
        "rank distributions by their fit to a file",
        plots_module="service.plots.comparison",
        report_module="service.reports.comparison",
    ),
    Entry(
        "estimators.analyses.nonparametric",
        "nonparametric",
        "estimate R(t) from a file, with no distribution",
        plots_module="service.plots.nonparametric",
        report_module="service.reports.nonparametric",
    ),
    Entry(
        "estimators.analyses.groups",
        "groups",
        "fit each sample in a file, and test whether they differ",
        plots_module="service.plots.groups",
        text_module="service.commands.groups_text",
        report_module="service.reports.groups",
    ),
    Entry(
        "estimators.analyses.mixture",
        "mixture",
        "fit a defective fraction, or two populations, to a file",
        plots_module="service.plots.mixture",
        report_module="service.reports.mixture",
        prints_report=True,
    ),
    Entry(
        "estimators.analyses.regression",
        "regress",
        "fit an accelerated life test, or life against covariates",
        plots_module="service.plots.regression",
        text_module="service.commands.regression_text",
        report_module="service.reports.regression",
    ),
    Entry(
        "estimators.analyses.demonstration",
        "demonstrate",
        "find how many units to test, and for how long, to show a reliability",
        plots_module="service.plots.demonstration",
        text_module="service.commands.demonstration_text",
        report_module="service.reports.demonstration",
    ),
    Entry(
        "estimators.analyses.modes",
        "modes",
        "fit each failure mode in a file, and the system",
        plots_module="service.plots.modes",
        report_module="service.reports.modes",
        prints_report=True,
    ),
    Entry(
        "estimators.analyses.forecast",
        "forecast",
        "forecast how many of a file's running units will fail",
        plots_module="service.plots.forecast",
        report_module="service.reports.forecast",
        prints_report=True,
    ),
]
