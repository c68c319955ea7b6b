"""Plots as Matplotlib figures, for Python."""

import cProfile
import io
import subprocess
import sys

import pytest
from matplotlib import rc_context, rcParams
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from estimators.errors import InvalidRequest
from estimators.fitting.degradation.search import fit_paths
from estimators.fitting.mixture import maximise_mixture
from estimators.fitting.mle import maximise
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.regression.fit import fit_regression
from estimators.limits import DEFAULT_LIMITS
from tests.support.pictures import PLOTS, figure_of, line

pytestmark = pytest.mark.filterwarnings("error")

FIT = {"distribution": "weibull", "data": {"failures": [112, 187, 241]}, "interval": "wald"}
SEVERAL_PANELS = ("comparison", "residuals", "wear-residuals")
NEED_THE_LAST_EXAMPLE = ("stress-profile", "wear-stress")


def example(kind):
    analysis, _ = PLOTS[kind]
    return list(analysis.examples.values())[-1 if kind in NEED_THE_LAST_EXAMPLE else 0]


@pytest.mark.parametrize("kind", [kind for kind in PLOTS if kind not in SEVERAL_PANELS])
def test_a_plot_stays_within_the_axes_that_it_is_given(kind):
    figure = Figure(figsize=(11, 4))
    other, axes = figure.subplots(1, 2)
    assert figure_of(kind, axes, **example(kind) | {"title": "Pumps"}) is figure
    assert axes.get_title().startswith("Pumps: ")
    assert axes.lines
    assert not other.lines
    assert (figure.axes, figure.legends, figure.texts) == ([other, axes], [], [])
    assert figure.get_size_inches().tolist() == [11, 4]


@pytest.mark.parametrize("kind", [kind for kind in PLOTS if not kind.startswith(("demonstration", "design"))])
def test_a_plot_never_fits(kind):
    analysis, plot = PLOTS[kind]
    request = analysis.request.model_validate(example(kind))
    with cProfile.Profile() as fitting:
        fitted = analysis.fit(request, DEFAULT_LIMITS)
    with cProfile.Profile() as drawing:
        plot.figure(request, fitted, DEFAULT_LIMITS)
    searches = {
        search.__name__ for search in (maximise, maximise_mixture, fit_regression, fit_paths, maximise_by_newton)
    }
    called = [{getattr(entry.code, "co_name", "") for entry in run.getstats()} for run in (fitting, drawing)]
    assert [bool(names & searches) for names in called] == [kind != "nonparametric", False]


def test_a_plot_of_several_panels_refuses_axes():
    axes = Figure().add_subplot()
    with pytest.raises(InvalidRequest, match="several panels, so it needs a figure of its own"):
        figure_of("residuals", axes, **example("residuals"))
    assert not axes.has_data()


def test_two_fits_share_axes_only_on_the_same_paper():
    axes = Figure().add_subplot()
    figure_of("probability", axes, **FIT)
    figure_of("probability", axes, **FIT | {"data": {"failures": [150, 300, 420]}})
    assert [len(each.get_xdata()) for each in axes.lines if each.get_gid() == "points"] == [3, 3]
    with pytest.raises(InvalidRequest, match="other probability paper"):
        figure_of("probability", axes, **FIT | {"distribution": "lognormal"})


def test_a_users_label_is_no_formula_in_their_own_axes():
    axes = Figure().add_subplot()
    figure_of("probability", axes, **FIT, title=r"$\bad{$", unit=r"$\bad{$").savefig(io.BytesIO(), format="svg")
    assert_allclose(line(axes, "Failures")[0], FIT["data"]["failures"])
    assert axes.get_legend().get_texts()[0].get_text() == "Failures"


def test_a_figure_shows_in_a_notebook_and_leaves_the_settings_alone():
    with rc_context({"font.size": 20, "axes.grid": False}):
        before = dict.copy(rcParams)
        assert figure_of("reliability", **FIT)._repr_png_().startswith(b"\x89PNG")
        figure_of("reliability", Figure().add_subplot(), **FIT)
        assert dict.copy(rcParams) == before


def test_a_figure_chooses_no_backend():
    draw = f"from tests.support.pictures import figure_of; figure_of('hazard', **{FIT})._repr_png_()"
    check = f"import sys; {draw}; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
