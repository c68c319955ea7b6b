"""The reports and plots of a comparison and of a nonparametric estimate."""

import numpy as np
import pytest
from scipy import stats

from tests.support.reports import report_of

LIVES = (500 + 100 * stats.weibull_min(3).ppf((np.arange(30) + 0.5) / 30)).tolist()


def test_a_comparison_ranks_its_models_with_their_b10():
    request = {"data": {"failures": LIVES}, "distributions": ["exponential", "weibull"], "resamples": 19}
    page = report_of("compare", request | {"three_parameter": True})
    names = [page.row(rank)[0] for rank in "123"]
    assert names == ["3-parameter Weibull", "Weibull", "Exponential"]
    assert float(page.row("3")[2]) == pytest.approx(-np.log(0.9) * np.mean(LIVES), rel=1e-4)
    assert "3-parameter Weibull fits best, by AICc." in page.text
    assert [text.split(",")[0].split(": ")[1] for text in page.texts("text") if ", AICc " in text] == names


def test_a_comparison_with_no_fit_says_why():
    page = report_of("compare", {"data": {"right_censored": [5, 6]}, "distributions": ["weibull"]})
    assert "No distribution could be fitted." in page.text
    assert "No unit failed" in page.row("All")[0]


def test_nonparametric_b_lives_are_where_the_steps_reach_them():
    page = report_of("nonparametric", {"data": {"failures": [10, 20, 30], "right_censored": [40] * 7}})
    assert [row for row in page.rows if row[0][1:].isdigit() and row[0][0] == "B"] == [["B10", "10"], ["B20", "20"]]
    assert page.row("30")[:3] == ["8", "1", "70%"]
