import numpy as np
from matplotlib.figure import Figure

from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.data import Data
from service.views.charts.paper import Paper, Series, draw_overlay


def test_each_sample_has_its_points_and_its_entry_in_the_legend():
    weibull, samples = FAMILIES["weibull"], [[3, 5, 9], [40, 70, 80, 200]]
    first, second = (Data(failures=times).observations().sample() for times in samples)
    with np.errstate(all="ignore"):
        line = Life(weibull, maximise(Model.of("weibull"), first).point)
    axes = Figure().add_subplot()
    series = [Series("_spare", first, line), Series("no line", second, None), Series("no data", None, line)]
    draw_overlay(axes, Paper.of(weibull, line.point), series, "hours")
    assert [line.get_xdata().tolist() for line in axes.lines if line.get_gid()] == samples
    assert [text.strip() for text in axes.get_legend_handles_labels()[1]] == ["_spare", "no line", "no data"]
