"""The report of a single fit."""

import re

import numpy as np
import pytest
from scipy import stats

from tests.support.marks import first_quick
from tests.support.reports import printed, report_of

LIVES = [112, 187, 241]
WEIBULL = {"distribution": "weibull", "unit": "hours", "title": "Pump seals"}
SUSPENDED = WEIBULL | {"data": {"failures": LIVES, "right_censored": [150, {"time": 500, "count": 6}]}}
TIMED = WEIBULL | {"known": {"shape": 2}, "data": {"failures": LIVES, "right_censored": [{"time": 500, "count": 7}]}}
NO_FAILURE = TIMED | {"data": {"right_censored": [{"time": 500, "count": 20}]}}


def test_a_weibull_leads_with_beta_eta_b10_and_mttf_and_hides_the_amles():
    page = report_of("fit", WEIBULL | {"data": {"failures": LIVES}})
    assert page.texts("dt") == ["Shape β", "Scale η", "B10", "Mean life (MTTF)"]
    shape, _, scale = stats.weibull_min.fit(LIVES, floc=0)
    life = stats.weibull_min(shape, scale=scale)
    assert printed(page.texts("b")) == [shape, scale, life.ppf(0.1), life.mean()]
    assert "AMLE" not in page.text


def test_remaining_life_is_given_with_an_age():
    """An exponential unit does not age, and a complete sample's bounds are χ² ones."""
    page = report_of("fit", {"distribution": "exponential", "data": {"failures": LIVES}, "age": 400})
    means = 2 * sum(LIVES) / np.array([6, *stats.chi2.ppf([0.975, 0.025], 6)])
    rows = {row[0].split(" (")[0]: row[1:] for row in page.rows}
    assert "Remaining life at age 400" in page.texts("h2")
    assert printed(rows["Mean remaining life"]) == list(means)
    assert printed(rows["Remaining B50"]) == list(np.log(2) * means)


@pytest.mark.parametrize(
    ("request_", "name", "sentence"),
    [
        (SUSPENDED, "r*-corrected likelihood-ratio", "r*-corrected likelihood-ratio bounds, which are approximate"),
        (SUSPENDED | {"interval": "likelihood"}, "likelihood-ratio", "two-sided likelihood-ratio bounds"),
        (TIMED, "Weibayes", "χ² with 8 degrees of freedom for a lower bound on life and 6 for an upper one"),
    ],
    ids=["corrected", "plain", "weibayes"],
)
def test_the_plots_and_the_method_name_the_bounds_that_were_used(request_, name, sentence):
    page = report_of("fit", request_)
    assert page.texts("text").count(f"95% pointwise bounds ({name})") == 2
    assert sentence in page.text


def test_a_rank_regression_states_its_ranks_and_r_squared():
    page = report_of("fit", WEIBULL | {"data": {"failures": LIVES}, "methods": ["rrx"], "plotting_positions": "benard"})
    heights = np.log(-np.log1p(-(np.arange(1, 4) - 0.3) / 3.4))
    assert "time on rank, with Benard’s median ranks. No confidence bounds were computed." in page.text
    assert f"r² is {np.corrcoef(np.log(LIVES), heights)[0, 1] ** 2:.4f}." in page.text


@pytest.mark.parametrize(("sides", "tail", "level"), [("two", 0.025, "97.5%"), ("lower", 0.05, "95%")])
def test_a_lone_bound_states_its_own_confidence(sides, tail, level):
    texts = report_of("fit", NO_FAILURE | {"sides": sides}).texts("dd")
    assert texts[2:4] == [
        f"at least {500 * np.sqrt(20 / -np.log(tail)) // 10 * 10:,.0f} hours",
        f"with {level} confidence",
    ]


PRINTED = {
    "usual": SUSPENDED,
    "no failure": NO_FAILURE,
    "one failure, and much asked": WEIBULL
    | {"data": {"failures": [100], "right_censored": [200, 300]}, "title": "Mechanical seals of the feed pumps, " * 3}
    | {"age": 150, "reliability_at": [200, 1000], "hazard_at": [200], "quantiles": [0.001]},
    "four methods": WEIBULL | {"data": {"failures": LIVES}, "methods": ["mle", "rrx", "rry", "mle_rba"], "age": 100},
}


@pytest.mark.parametrize("name", first_quick(PRINTED))
def test_a_fit_prints_on_one_page(page, name):
    page.set_content(report_of("fit", PRINTED[name]).html)
    assert [len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter")] == [1, 1]
