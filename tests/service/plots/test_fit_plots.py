import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from estimators.analyses.estimate.schema import ESTIMATES
from estimators.families import FAMILIES
from tests.support.marks import first_quick
from tests.support.pictures import band, drawn, line, svg_of, texts

pytestmark = pytest.mark.filterwarnings("error")

KINDS = ("probability", "reliability", "hazard", "density")
LIVES = [112, 187, 241, 305, 362, 428, 517, 604, 738, 921]
# An exponential test stopped at the 6th failure of 10, whose rate has the exact bounds χ²(12) / (2 × time on test).
TYPE2 = {"distribution": "exponential", "data": {"failures": LIVES[:6]}, "scheme": {"type": "type2", "n": 10}}
RATES = stats.chi2.ppf([0.025, 0.975], 12) / (2 * (sum(LIVES[:6]) + 4 * LIVES[5]))


def percent_ticks(axes):
    return np.array([float(label.get_text()) for label in axes.get_yticklabels()]) / 100, axes.get_yticks()


def test_weibull_paper_puts_the_points_and_the_ticks_at_log_minus_log():
    axes = drawn("probability", distribution="weibull", data={"failures": LIVES})
    time, height = line(axes, "Failures")
    assert axes.get_xscale() == "log"
    assert_allclose(time, LIVES)
    assert_allclose(height, np.log(-np.log(1 - (np.arange(10) + 0.5) / 10)))
    failed, heights = percent_ticks(axes)
    assert_allclose(heights, np.log(-np.log(1 - failed)))


def test_a_suspension_lifts_the_later_points():
    axes = drawn("probability", distribution="normal", data={"failures": [1, 3, 4], "right_censored": [2]})
    # Kaplan–Meier's R(t) falls from 1 to 3/4, 3/8 and 0; the points stand halfway.
    assert_allclose(stats.norm.cdf(line(axes, "Failures")[1]), [1 / 8, 7 / 16, 13 / 16])


@pytest.mark.parametrize("options", [{}, {"plotting_positions": "benard", "ties": "highest"}])
def test_a_rank_regression_is_the_least_squares_line_of_the_points_shown(options):
    data = {"failures": [*LIVES, 241], "right_censored": [200, 400]}
    axes = drawn("probability", distribution="weibull", data=data, methods=["mle", "rry", "mle_rba"], **options)
    points, fitted = (np.polyfit(np.log(x), y, 1) for x, y in (line(axes, "Failures"), line(axes, "RRY")))
    assert_allclose(points, fitted)
    assert len(line(axes, "Failures")[0]) == (10 if options else 11)


@pytest.mark.parametrize("name", FAMILIES)
def test_each_distribution_is_straight_on_its_own_paper(name):
    data = {"failures": [150, 310, 390, 440, 490, 530, 580, 650, 740, 900]}
    axes = drawn("probability", distribution=name, data=data, methods=["mle"], interval="none")
    time, height = line(axes, "MLE")
    across = np.log(time) if axes.get_xscale() == "log" else time
    assert np.corrcoef(across, height)[0, 1] == pytest.approx(1, abs=1e-9)
    assert all(axes.viewLim.contains(*point) for point in line(axes, "Failures").T)


def test_a_threshold_is_taken_off_the_time():
    axes = drawn("probability", distribution="lognormal", known={"location": 100}, data={"failures": LIVES})
    assert_allclose(line(axes, "Failures")[0], np.subtract(LIVES, 100))
    assert axes.get_xlabel() == "Time beyond the threshold of 100"


def test_the_bands_of_an_exponential_test_are_the_chi_square_ones():
    (early, height), (late, _) = band(drawn("probability", **TYPE2))
    assert_allclose(early, height / RATES[1], rtol=1e-4)
    assert_allclose(late[:10], height[:10] / RATES[0], rtol=1e-4)  # the rest may run off the picture
    (time, lower), (_, upper) = band(drawn("reliability", **TYPE2))
    assert_allclose([upper, lower], np.exp(-np.outer(RATES, time)), rtol=1e-4)
    (_, lower), (_, upper) = band(drawn("hazard", **TYPE2))
    assert_allclose([lower[-1], upper[-1]], RATES, rtol=1e-4)


def test_one_side_is_one_line():
    axes = drawn("reliability", **TYPE2, sides="lower", confidence=0.975)
    time, lower = line(axes, "97.5% lower bound")
    assert_allclose(lower, np.exp(-RATES[1] * time), rtol=1e-4)
    assert not axes.patches


def test_no_failure_gives_the_weibayes_bound_and_no_line():
    request = {"distribution": "weibull", "known": {"shape": 2}, "data": {"right_censored": [500] * 20}}
    axes = drawn("probability", **request, confidence=0.8)
    (early, height), (late, _) = band(axes)
    assert_allclose(early, np.sqrt(20 * 500**2 / -np.log(0.1) * np.exp(height)), rtol=1e-6)
    assert (late > axes.get_xlim()[1]).all()
    assert axes.get_legend_handles_labels()[1] == ["Suspensions", "80% pointwise bounds (Weibayes)"]
    assert "β 2 (known)" in axes.get_title("left")
    assert "These data set no lower bound" in texts(svg_of("hazard", **request, sides="lower"))


def test_the_hazard_is_the_weibull_power():
    known = {"scale": 500, "shape": 3}
    time, rate = line(drawn("hazard", distribution="weibull", known=known, data={"failures": LIVES}), "MLE")
    assert_allclose(rate, 3 * time**2 / 500**3)


@pytest.mark.parametrize(("age", "levels"), [(None, [1, 3 / 4, 3 / 4, 3 / 8, 0]), (1.5, [1, 1, 1, 1 / 2, 0])])
def test_the_steps_are_kaplan_and_meiers_from_the_age(age, levels):
    axes = drawn("reliability", distribution="weibull", age=age, data={"failures": [1, 3, 4], "right_censored": [2]})
    assert_allclose(np.interp([0.5, 1.6, 2.5, 3.5, 4.01], *line(axes, "Kaplan")), levels)


def test_where_all_entered_late_the_data_start_from_the_fitted_curve():
    failures = [{"time": time, "entry": 100} for time in (150, 300)]
    request = {"distribution": "exponential", "known": {"scale": 200}, "data": {"failures": failures}}
    reached = np.exp(-100 / 200)
    assert_allclose(line(drawn("reliability", **request), "Kaplan")[:, 0], [100, reached])
    assert_allclose(np.exp(-line(drawn("probability", **request), "Failures")[1]), reached * np.array([3 / 4, 1 / 4]))


def test_the_legend_gives_each_method_and_the_b_life():
    shown = texts(
        svg_of(
            "probability",
            distribution="half_logistic",
            estimate=["location"],
            scheme={"type": "progressive_type2", "removals": [0, 2, 0, 2, 2, 0]},
            data={"failures": [12.3, 21.8, 28.6, 46.9, 75.3, 98.1]},  # Lawless (1982)
            quantiles=[0.1],
        )
    )
    assert {"12 units: 6 failed, 6 suspended", "MLE: scale 45.82, threshold 12.3"} <= set(shown)
    assert all(any(text.startswith(start) for text in shown) for start in ("AMLE 1", "AMLE 2", "B10 = 21"))


@pytest.mark.parametrize("kind", KINDS[1:])
def test_every_kind_of_censoring_is_drawn_in_view(kind):
    for title, request in ESTIMATES.items():
        axes = drawn(kind, **request | {"interval": "none"})
        assert sum(axes.viewLim.contains(*point) for point in line(axes, "MLE").T) > 25, title


def test_every_kind_of_censoring_has_its_points_and_most_of_its_line_on_the_paper():
    for title, request in ESTIMATES.items():
        axes = drawn("probability", **request | {"interval": "none"})
        assert all(axes.viewLim.contains(*point) for point in line(axes, "Failures").T), title
        assert np.mean([axes.viewLim.contains(*point) for point in line(axes, "MLE").T]) > 0.5, title


@pytest.mark.parametrize(
    "data", [{"failures": [100], "right_censored": [200, 300]}, {"failures": [100, 300]}], ids=["one", "two"]
)
def test_the_time_axis_follows_the_data_and_not_the_bounds(data):
    start, end = drawn("probability", distribution="weibull", data=data, quantiles=[0.1]).get_xlim()
    assert start < 100 < 300 < end
    assert np.log(300 / 100) > np.log(end / start) / 3


def test_weibull_paper_marks_the_suspensions_the_characteristic_life_and_the_unit():
    axes = drawn(
        "probability", distribution="weibull", unit="km", data={"failures": LIVES, "right_censored": [250, 800]}
    )
    [rule] = [each for each in axes.lines if each.get_gid() == "characteristic-life"]
    assert_allclose(rule.get_ydata(), 0, atol=1e-12)  # where the cumulative hazard is 1
    assert_allclose(line(axes, "Suspensions")[0], [250, 800])
    assert axes.get_xlabel() == "Time (km)"


def test_the_density_is_scipys_and_the_histogram_holds_the_fraction_failed():
    data = {"failures": LIVES, "right_censored": [{"time": 1000, "count": 30}]}
    axes = drawn("density", distribution="weibull", known={"scale": 500, "shape": 3}, data=data)
    time, height = line(axes, "MLE")
    assert_allclose(height, stats.weibull_min(3, scale=500).pdf(time), atol=1e-15)
    assert sum(bar.get_width() * bar.get_height() for bar in axes.patches) == pytest.approx(10 / 40)


AWKWARD = {
    "tiny": {"distribution": "gamma", "data": {"failures": [life * 1e-90 for life in LIVES]}},
    "huge": {"distribution": "rayleigh", "data": {"failures": [life * 1e95 for life in LIVES]}},
    "narrow": {"distribution": "weibull", "data": {"failures": [1e9 + life / 100 for life in LIVES]}},
    "wide": {"distribution": "frechet", "data": {"failures": [1e-30, 1e-8, 1, 1e12, 1e40]}},
    "negative": {"distribution": "logistic", "data": {"failures": [-life for life in LIVES]}},
    "threshold": {"distribution": "weibull", "estimate": ["location"], "data": {"failures": LIVES}},
    "one failure": {
        "distribution": "weibull",
        "data": {"failures": [5], "right_censored": [{"time": 9, "count": 999}]},
    },
}


@pytest.mark.parametrize("name", first_quick(AWKWARD, 2))
@pytest.mark.parametrize("kind", KINDS)
def test_awkward_data_get_a_whole_picture(kind, name):
    svg = svg_of(kind, **AWKWARD[name], quantiles=[0.1])
    assert any(text.startswith("MLE: ") for text in texts(svg))
    assert b" nan" not in svg
    assert b" inf" not in svg
    assert len(svg) < 60_000


@pytest.mark.parametrize("kind", KINDS[:2])
def test_a_million_units_make_a_small_picture(kind):
    rng, units = np.random.default_rng(1), 1_000_000
    life, end = rng.weibull(2, units), rng.uniform(0, 3, units)
    data = {"failures": life[life < end].tolist(), "right_censored": end[life >= end].tolist()}
    svg = svg_of(kind, distribution="weibull", data=data)
    assert any(text.startswith("1,000,000 units") for text in texts(svg))
    assert len(svg) < 150_000


def test_the_same_request_gives_the_same_bytes():
    assert svg_of("hazard", **TYPE2) == svg_of("hazard", **TYPE2)
