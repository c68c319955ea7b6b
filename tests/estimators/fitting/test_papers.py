"""The worked example of Kang, Cho and Han (2008), on the insulation data of Lawless (1982)."""

import pytest

from tests.support.estimating import reply_to, values_of, warnings_of

COMPLETE = {"data": {"failures": [12.3, 21.8, 24.4, 28.6, 43.2, 46.9, 70.7, 75.3, 95.5, 98.1, 138.6, 151.9]}}
PROGRESSIVE = {
    "data": {"failures": [12.3, 21.8, 28.6, 46.9, 75.3, 98.1]},
    "scheme": {"type": "progressive_type2", "removals": [0, 2, 0, 2, 2, 0]},
}


@pytest.mark.parametrize(
    ("test", "scales"),
    [
        (COMPLETE, {"amle1": 40.368197, "amle2": 40.773586, "mle": 40.540470}),
        (PROGRESSIVE, {"amle1": 45.299069, "amle2": 45.989116, "mle": 45.824654}),
    ],
)
def test_worked_example(test, scales):
    """The AMLEs are as printed. The printed MLEs are not maxima; these are roots of the score."""
    estimates = reply_to(distribution="half_logistic", estimate=["location"], **test)["estimates"]
    assert list(estimates) == ["mle", "amle1", "amle2"]
    for method, scale in scales.items():
        assert values_of(estimates[method]) == {"location": 12.3, "scale": pytest.approx(scale, abs=1e-6)}


@pytest.mark.parametrize(("test", "printed"), [(COMPLETE, 53.083927), (PROGRESSIVE, 46.683830)])
def test_printed_mle_is_less_likely(test, printed):
    ours = reply_to(distribution="half_logistic", estimate=["location"], **test)
    theirs = reply_to(distribution="half_logistic", known={"location": 12.3, "scale": printed}, **test)
    assert theirs["estimates"]["mle"]["log_likelihood"] < ours["estimates"]["mle"]["log_likelihood"]


def test_amle_below_the_largest_failure_warns():
    data = {"failures": [1, 1.5, 2, 2.2, 2.5, 2.8, 3, 3.2, 3.5, 12]}
    estimates = reply_to(distribution="triangular", known={"shape": 0.5}, data=data)["estimates"]
    assert values_of(estimates["amle2"])["scale"] < 12 < values_of(estimates["mle"])["scale"]
    assert estimates["amle2"]["log_likelihood"] is None
    assert "contradicts_data" in warnings_of(estimates["amle2"]) - warnings_of(estimates["mle"])
