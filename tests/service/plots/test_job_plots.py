import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from service.views.job_plots import job_figure, job_plot
from tests.support.pictures import line, texts

pytestmark = pytest.mark.filterwarnings("error")


def case(label, mse=0.04, curve=()):
    reliability = [{"time": 1 - truth, "truth": truth, "mse": error, "mse_se": 0} for truth, error in curve]
    method = {"parameters": {"scale": {"mse": mse, "mse_se": 0.001}}, "quantiles": [], "reliability": reliability}
    return {"label": label, "methods": {"mle": method, "amle1": method}}


def study_of(*cases):
    return {"seed": 1, "replications": 100, "cases": list(cases)}


def svg(result, kind="simulation"):
    return job_plot(json.dumps(result).encode(), kind)


def test_a_study_shows_each_mse_and_the_curve_against_the_true_reliability():
    figure = job_figure(
        study_of(case("a", 0.04), case(None, 0.09, [(0.9, 0.002), (0.2, 0.005), (0.5, 0.01)])), "simulation"
    )
    by_case, curve = figure.axes
    assert [label.get_text() for label in by_case.get_yticklabels()] == ["a", "Case 1"]
    assert_allclose(by_case.lines[0].get_xdata(), [0.04, 0.09])
    assert_allclose(curve.lines[0].get_xydata(), [(0.2, 0.005), (0.5, 0.01), (0.9, 0.002)])


@pytest.mark.parametrize("label", ["</text><script>alert(1)</script>", r"$\bad{$ & $5", "寿命 试验"])
def test_a_label_stays_text(label):
    picture = svg(study_of(case(label, curve=[(0.2, 0.1), (0.8, 0.1)])))
    assert texts(picture).count(label) == 2
    assert b"<script" not in picture


def test_a_label_loses_its_control_characters_and_its_excess():
    shown = texts(svg(study_of(case("a\x00\x1b\nb\ud800"), case("W" * 200))))
    assert {"a b", "W" * 43 + "…"} <= set(shown)


@pytest.mark.slow
def test_a_thousand_cases_stay_small_and_say_what_is_left_out():
    rng = np.random.default_rng(1)
    picture = svg(study_of(*(case("x", rng.lognormal(), [(0.2, 0.1), (0.8, 0.1)]) for _ in range(1000))))
    assert any("the first 6 of 1,000 cases" in text for text in texts(picture))
    assert len(picture) < 400_000


@pytest.mark.parametrize(("mse", "shown"), [(None, "Too few replications had an estimate."), (0, "MSE of scale")])
def test_a_study_with_nothing_to_show_is_still_drawn(mse, shown):
    assert shown in texts(svg(study_of(case("a", mse, [(0.2, mse), (0.8, mse)]))))


def plan_of(short, long, limit):
    baseline = {"removals": [0, 0, 4], "criterion": 0.3, "expected_duration": short, "efficiency": 1}
    best = {"removals": [4, 0, 0], "criterion": 0.2, "expected_duration": long, "efficiency": 1.5}
    fields = {"criterion": {"type": "quantile_variance", "probability": 0.1}, "search": {"method": "exhaustive"}}
    return fields | {
        "baseline": baseline,
        "plans": [best],
        "frontier": [baseline, best],
        "max_expected_duration": limit,
    }


def test_a_plan_shows_its_gain_against_its_duration():
    axes = Figure().add_subplot()
    job_figure(plan_of(10, 25, 30), "plan", axes)
    assert_allclose(line(axes, "Best plan: removals 4, 2*0"), [[25], [1.5]])
    assert_allclose(line(axes, "Plain Type-II: removals 2*0, 4"), [[10], [1]])
    assert_allclose(line(axes, "The limit")[0], 30)
    assert "7 units, 3 failures; by the variance of B10" in axes.get_title()


@pytest.mark.parametrize("short", [10, None])
def test_an_infinite_duration_is_named(short):
    assert "Best plan: removals 4, 2*0; infinite expected duration" in texts(svg(plan_of(short, None, None), "plan"))
