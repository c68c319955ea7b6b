"""Numbers are rounded to what their bounds support, and labels stay distinct."""

import numpy as np
import pytest

from estimators.analyses.replies import Estimated, EstimatedParameter, Interval
from service.views.labels import distinct_names
from service.views.numbers import figures, number_text, percent_text, stated_text
from service.views.phrases import estimate_phrase
from service.views.rows import Row

TWO_SIDED = Interval(method="wald", confidence=0.95, sides="two", exact=False)


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ((652.3, 411, 1083), ("650", "410", "1,090")),
        ((1756388, 1.1e6, 3e6), ("1,760,000", "1,100,000", "3,000,000")),
        ((32.792, 22, 45), ("33", "22", "45")),
        ((652.3, 3.21, 123456), ("650", "3.2", "124,000")),
        ((1000.1234, 1000.1, 1000.2), ("1,000.123", "1,000.100", "1,000.200")),
        ((None, 1239.9, None), ("", "1,230", "")),
        ((1.23e-7, 2e-8, 5e-7), ("1.2e-7", "2.0e-8", "5.0e-7")),
        ((0.0084, 0.003, 0.02, True), ("0.84%", "0.30%", "2.00%")),
        ((0.99995, 0.999, 1, True), ("99.9950%", "99.9000%", "100%")),
        ((1 - 1e-15, 0.9, 1, True), (">99.99999999%", "90.0%", "100%")),
    ],
)
def test_the_second_digit_of_the_nearer_bound_sets_the_rounding(numbers, texts):
    assert figures(*numbers) == texts


def test_written_bounds_hold_the_true_ones_and_stay_close():
    rng = np.random.default_rng(0)
    for value, below, above in 10 ** rng.uniform([-20, -6, -6], [20, 1, 1], (500, 3)):
        lower, upper = value / (1 + below), value * (1 + above)
        shown = [float(text.replace(",", "")) for text in figures(value, lower, upper)]
        assert shown[1] <= lower * (1 + 1e-9) < upper <= shown[2] * (1 + 1e-9)
        assert shown[1] <= shown[0] <= shown[2]
        assert abs(shown[0] - value) <= 0.051 * min(value - lower, upper - value)


def test_a_number_can_be_rounded_to_the_safe_side():
    assert number_text(1234.01, rounding="up") == "1,235"
    assert number_text(0.1 + 0.2, 2, "up") == "0.30"
    assert percent_text(0.8999, rounding="down") == "89.9%"


def test_an_estimate_is_worded_with_its_bounds_and_unit():
    def phrase(quantity, estimate, is_time):
        return estimate_phrase(Row(quantity, "", estimate, is_time), TWO_SIDED, "hours")

    assert phrase("mean", Estimated(value=652.3, lower=411, upper=1083), True) == "650 hours (95%: 410 to 1,090)"
    assert phrase("mean", Estimated(value=None, lower=1200), True) == "at least 1,200 hours (97.5% confidence)"
    assert phrase("reliability", Estimated(value=0.5, lower=0.2, upper=0.8), False) == "50% (95%: 20% to 80%)"
    assert phrase("shape", EstimatedParameter(value=2, known=True), False) == "2 (assumed)"


def test_long_labels_keep_the_part_where_they_differ():
    plants = [f"Acme Hydraulics Ltd, plant {name}" for name in ("North", "South", "Leeds")]
    assert distinct_names([*plants, "Bolt\x1b"], 24) == [
        "Acme…Ltd, plant North",
        "Acme…Ltd, plant South",
        "Acme…Ltd, plant Leeds",
        "Bolt",
    ]
    awkward = [f"{'x' * 40}{first}{'y' * 40}{last}" for first in "ab" for last in "ab"] + ["same", "same"]
    assert len(set(distinct_names(awkward, 24))) == len(awkward)


@pytest.mark.parametrize(
    ("age", "text"), [(194 / 24, "8.08333"), (1e8 / 3, "33,333,333"), (1234.56789, "1,234.56789"), (0.1 * 3, "0.3")]
)
def test_an_age_is_shown_in_full_unless_it_never_ends(age, text):
    assert stated_text(age) == text
