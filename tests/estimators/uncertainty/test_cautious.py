"""`sides: cautious`, against the χ² bounds of an exponential test that stopped at its last failure."""

import numpy as np
import pytest
from scipy import stats

from estimators.limits import DEFAULT_LIMITS
from service.analyses.formats import Outcome
from service.analyses.registry import ANALYSES

FAILURES = [310, 520, 640, 700, 820]
ENTRIES = {entry.command: entry for entry in ANALYSES}


def outcome(command, **request):
    entry = ENTRIES[command]
    return Outcome.of(entry, entry.analysis.request.model_validate(request), DEFAULT_LIMITS)


def test_each_quantity_is_bounded_on_its_safe_side():
    asked = {"quantiles": [0.1], "reliability_at": [100], "hazard_at": [100], "confidence": 0.9, "sides": "cautious"}
    fit = outcome("fit", distribution="exponential", data={"failures": FAILURES}, **asked).reply.estimates["mle"]
    life = 2 * sum(FAILURES) / stats.chi2.ppf(0.9, 10)
    lower = [fit.parameters["scale"], fit.mean, *fit.quantiles, *fit.reliability]
    assert [row.lower for row in lower] == pytest.approx([life, life, -life * np.log(0.9), np.exp(-100 / life)], 1e-4)
    assert [row.upper for row in lower] == [None] * 4
    assert (fit.hazard[0].lower, fit.hazard[0].upper) == (None, pytest.approx(1 / life, 1e-4))
    assert not fit.warnings


def test_a_shape_gets_each_of_its_one_sided_bounds():
    def shape(**level):
        reply = outcome("fit", distribution="weibull", data={"failures": FAILURES}, **level).reply
        return reply.estimates["mle"].parameters["shape"]

    cautious, two_sided = shape(sides="cautious"), shape(confidence=0.9)
    assert (cautious.lower, cautious.upper) == pytest.approx((two_sided.lower, two_sided.upper))


@pytest.mark.parametrize(("command", "side"), [("forecast", "upper"), ("nonparametric", "lower")])
def test_counts_are_bounded_above_and_a_staircase_below(command, side):
    request = {"data": {"failures": FAILURES, "right_censored": [{"time": 900, "count": 30}]}}
    request |= {"distribution": "weibull", "horizons": [300]} if command == "forecast" else {}
    cautious, one_sided = (outcome(command, sides=sides, **request).reply for sides in ("cautious", side))
    field = "forecasts" if command == "forecast" else "steps"
    assert getattr(cautious, field) == getattr(one_sided, field)
