"""Which units a forecast counts: not the retired ones, nor as survivors those whose failures go unreported."""

import io
import warnings

import numpy as np
import pytest
from scipy import optimize

import lifetest

KNOWN = {"distribution": "weibull", "known": {"shape": 2, "scale": 100}}
FAILURES = [20, 45, 70, 85, 100]
MONTHS, WARRANTY, SHIPPED = 14, 8, 5000


@pytest.fixture(autouse=True)
def quiet():
    with warnings.catch_warnings(action="ignore", category=lifetest.DataWarning):
        yield


def reliability(age, shape=2, scale=100):
    return np.exp(-((np.asarray(age, float) / scale) ** shape))


def expected_of(result):
    return result.to_dict()["forecasts"][0]["expected"]


def codes(result):
    return [warning.code for warning in result.warnings]


RETURNS = np.array([2, 5, 4, 11, 12, 17, 15, 21])
AGES = np.arange(MONTHS, 0, -1)
SURVIVORS = SHIPPED - RETURNS.cumsum()[np.minimum(AGES, WARRANTY) - 1]


def chart(past_warranty="", future_rows=0, by_age=False, before=""):
    """Every shipment has the same returns. Its columns are numbered periods, or ages."""
    width = WARRANTY if by_age else MONTHS
    lines = ["Month,Shipped," + ",".join(f"{'Month ' * by_age}{column}" for column in range(1, width + 1))]
    for row in range(MONTHS + future_rows):
        cells = [*map(str, RETURNS), *[past_warranty] * MONTHS][: max(MONTHS - row, 0)]
        cells = [*cells, *[""] * width] if by_age else [*[before if row < MONTHS else ""] * row, *cells]
        lines.append(f"{row + 1},{SHIPPED}," + ",".join(cells[:width]))
    return io.StringIO("\n".join(lines))


@pytest.fixture(scope="module")
def truth():
    """The shape and scale, from a likelihood that is written out here."""

    def negative_log_likelihood(logs):
        at_ages = reliability(np.arange(WARRANTY + 1), *np.exp(logs))
        returned = RETURNS * (MONTHS - np.arange(WARRANTY))
        return -returned @ np.log(-np.diff(at_ages)) - SURVIVORS @ np.log(at_ages[np.minimum(AGES, WARRANTY)])

    options = {"xatol": 1e-8, "fatol": 1e-10}
    return np.exp(optimize.minimize(negative_log_likelihood, [0.7, 4], method="Nelder-Mead", options=options).x)


@pytest.mark.parametrize("layout", [{}, {"past_warranty": "0"}, {"by_age": True}, {"before": "0"}])
def test_a_warranty_ends_the_reports_of_a_longer_chart(layout, truth):
    result = lifetest.forecast(chart(**layout), distribution="weibull", horizons=[3], warranty=WARRANTY)
    young = AGES < WARRANTY
    chances = 1 - reliability(np.minimum(AGES + 3, WARRANTY), *truth) / reliability(AGES, *truth)
    assert expected_of(result) == pytest.approx(SURVIVORS[young] @ chances[young], rel=1e-5)
    assert codes(result) == []


@pytest.mark.parametrize(
    ("past_warranty", "options", "expected"),
    [
        ("", {}, ["end_time_assumed"]),
        ("", {"end_time": WARRANTY}, []),
        ("0", {"end_time": WARRANTY}, []),
        ("1", {"end_time": WARRANTY}, ["returns_past_end_time"]),
    ],
)
def test_a_plain_fit_counts_survivors_only_up_to_end_time(past_warranty, options, expected, truth):
    fit = lifetest.fit(chart(past_warranty), distribution="weibull", interval="none", **options)
    assert [fit.parameters[name].value for name in ("shape", "scale")] == pytest.approx(truth, rel=1e-5)
    assert codes(fit) == [*expected, "extrapolation"]  # of the mean life


def test_returns_that_stop_or_fall_sharply_are_pointed_out():
    fit = lifetest.fit(chart("0"), distribution="weibull", interval="none")
    with_goodwill = lifetest.forecast(chart("1"), distribution="weibull", horizons=[3], warranty=WARRANTY)
    for result in (fit, with_goodwill):
        [warning] = [each for each in result.warnings if each.code == "failures_past_warranty_unseen"]
        assert f"end_time={WARRANTY}" in warning.message


def test_empty_cells_in_a_sparse_chart_are_no_returns():
    text = "Month,Shipped,Feb,Mar,Apr,May,Jun\nJan,100,1,1,,,\nFeb,100,,,1,,\nMar,100,,,1,,\nApr,100,,,,,1\n"
    fit = lifetest.fit(io.StringIO(text), distribution="exponential", returns="exact")
    months_in_service = 1 + 2 + 98 * 5 + 2 + 99 * 4 + 1 + 99 * 3 + 2 + 99 * 2
    assert fit.mean().value == pytest.approx(months_in_service / 5)


@pytest.mark.parametrize("layout", [{}, {"by_age": True}])
def test_past_end_time_units_run_on_from_their_true_ages(layout):
    result = lifetest.forecast(chart(**layout), horizons=[3], end_time=WARRANTY, **KNOWN)
    chances = (reliability(AGES) - reliability(AGES + 3)) / reliability(np.minimum(AGES, WARRANTY))
    assert expected_of(result) == pytest.approx(SURVIVORS @ chances)


@pytest.mark.parametrize("layout", [{}, {"by_age": True}])
def test_a_charts_future_rows_are_its_shipments(layout):
    def forecast(future_rows, **options):
        table = chart(future_rows=future_rows, **layout)
        return lifetest.forecast(table, horizons=[3], warranty=WARRANTY, **KNOWN, **options)

    result, without = forecast(2), expected_of(forecast(0))
    assert result.to_dict()["shipments"] == [{"start": 0, "count": SHIPPED}, {"start": 1, "count": SHIPPED}]
    assert expected_of(result) - without == pytest.approx(SHIPPED * (1 - reliability([3, 2])).sum())
    assert codes(result) == ["poor_fit"]  # these returns are far more than the known life gives
    for none in ([], "[]"):
        assert expected_of(forecast(2, shipments=none)) == without
    assert codes(forecast(2, shipments=[])) == ["rows_skipped", "poor_fit"]


@pytest.mark.parametrize("model", [None, "defective"])
def test_retired_units_inform_the_fit_and_cannot_fail(model):
    asked = {"distribution": "weibull", "failures": FAILURES, "horizons": [50], "model": model, "interval": "none"}
    retired = [{"time": 400, "count": 9}]
    result = lifetest.forecast(right_censored=[60, 60], retired=retired, **asked).to_dict()
    running = lifetest.forecast(right_censored=[60, 60, *retired], warranty=399, **asked).to_dict()
    assert (result["at_risk"], result["retired"], result["sample"]["units"]) == (2, 9, 16)
    assert result["forecasts"] == running["forecasts"]


@pytest.mark.parametrize(
    ("scheme", "age", "count"),
    [
        ({"type": "progressive_type2", "removals": [10, 0, 0, 0, 5]}, 100, 5),
        ({"type": "progressive_hybrid", "removals": [10, 0, 0, 0, 1, 2], "time": 120}, 120, 3),
        ({"type": "adaptive_progressive", "removals": [10, 0, 3, 0, 1], "time": 50}, 100, 4),
        ({"type": "progressive_type1", "n": 20, "times": [50, 110], "removals": [8]}, 110, 7),
        ({"type": "type1", "n": 20, "time": 110}, 110, 15),
    ],
)
def test_only_the_units_left_at_a_tests_end_are_at_risk(scheme, age, count):
    result = lifetest.forecast(failures=FAILURES, scheme=scheme, horizons=[30], **KNOWN)
    assert result.to_dict()["at_risk"] == count
    assert expected_of(result) == pytest.approx(count * (1 - reliability(age + 30) / reliability(age)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scheme": {"type": "progressive_type2", "removals": [10, 0, 0, 0, 0]}}, "all taken out of service"),
        ({"scheme": {"type": "progressive_type1", "n": 9, "times": [105, 200], "removals": [4]}}, "No unit is at risk"),
        ({"retired": [50]}, "all taken out of service"),
        ({"retired": [50], "scheme": {"type": "type2", "n": 9}}, "itself says which units were removed"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(lifetest.Error, match=words):
        lifetest.forecast(failures=FAILURES, horizons=[30], **KNOWN, **options)


def test_a_files_removed_units_are_not_at_risk_even_by_way_of_a_fit():
    text = "Hours,Status\n20,Failed\n45,Failed\n50,Removed\n90,Scrapped\n60,Running\n"
    fit = lifetest.fit(io.StringIO(text), **KNOWN)
    for result in (lifetest.forecast(io.StringIO(text), horizons=[30], **KNOWN), lifetest.forecast(fit, horizons=[30])):
        assert expected_of(result) == pytest.approx(1 - reliability(90) / reliability(60))
