"""What a forecast is asked for."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.analyses.mixture.schema import Population
from estimators.analyses.options import (
    MAX_QUANTITIES,
    Confidence,
    DistributionName,
    EndedBy,
    Labels,
    ParameterValues,
)
from estimators.analyses.replies import Caution, EstimatedParameter, Interval, Reply, SampleSummary
from estimators.fitting.mixture import MixtureName
from estimators.lifedata.data import Data, Times
from estimators.lifedata.schemes import Scheme
from estimators.types import Age, Count, Json, Number, Seed, Sides, Strict, empty

MAX_SHIPMENTS = 1000


class Shipment(Strict):
    start: Age
    """How long from now these units enter service."""
    count: Count


class ForecastRequest(Labels):
    distribution: DistributionName
    """The distribution to fit."""
    data: Data
    """Its right-censored units are the ones at risk, each at its own age."""
    retired: Times = empty(list)
    """The ages of units that were taken out of service unfailed. They inform the fit, but cannot fail."""
    horizons: Annotated[list[Age], Field(min_length=1, max_length=MAX_QUANTITIES, fail_fast=True)]
    """Spans of further time, in the data's unit. Each gets the count of failures from now until then."""
    warranty: Annotated[Number, Field(gt=0)] | None = None
    """Failures past this age do not count."""
    shipments: Annotated[list[Shipment], Field(max_length=MAX_SHIPMENTS, fail_fast=True)] = []
    """New units that will enter service. Unless given, they are the rows of a Nevada chart that lie in the future."""
    model: MixtureName | None = None
    """`defective` or `two_populations` fits a mixture. By default the units are of one population."""
    known: ParameterValues = {}
    """Parameters to hold at a value. A threshold is held at 0 unless it is given here."""
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the units at risk: those
    that were still on test at its end."""
    interval: Literal["auto", "likelihood", "corrected_likelihood", "none"] = "auto"
    """How the uncertainty of the fit is allowed for. `none` gives the expected counts alone."""
    confidence: Confidence = 0.95
    """The confidence of the prediction bounds, as a fraction."""
    sides: Sides = "two"
    """Which bounds to give on each count. `cautious` is the upper one."""
    ended_by: EndedBy = None
    seed: Seed = 0
    """The bounds are found without random numbers, so every seed gives the same ones."""


class Forecast(Reply):
    """How many units fail from now until the horizon. Failed units are not replaced."""

    horizon: float
    expected: float | None
    """At the MLE. Null where no unit has failed, so that there is no estimate."""
    lower: int | None = None
    """A prediction bound, which allows for both chance and the uncertainty of the fit. Null if not asked for."""
    upper: int | None = None


class ForecastReply(Reply):
    distribution: str
    sample: SampleSummary
    at_risk: int
    """The units running now: the data's right-censored ones, less any that were retired."""
    retired: int | None = None
    """Present where some suspensions were taken out of service, and so are not at risk: how many."""
    under_warranty: int | None = None
    """Present with a `warranty`: how many of those are younger than it."""
    shipments: list[Shipment] | None = None
    """Present where new units will enter service: those of the request, or the future rows of a Nevada chart."""
    forecasts: list[Forecast]
    interval: Interval | None = None
    """How the uncertainty of the fit was allowed for. Absent where every parameter is known."""
    parameters: dict[str, EstimatedParameter] | None = None
    """Present for one population."""
    populations: list[Population] | None = None
    """Present for a mixture."""
    log_likelihood: float | None
    warnings: list[Caution]


_FLEET: Json = {  # months; these lives are made up
    "distribution": "weibull",
    "data": {
        "failures": [2.1, 3.8, 5.2, 6.5, 7.9, 9.4, 10.3, 11.6, 13.0, 14.8, 16.1, 17.5],
        "right_censored": [{"time": 6, "count": 398}, {"time": 12, "count": 396}, {"time": 18, "count": 394}],
    },
    "horizons": [3, 6, 12],
    "unit": "months",
}
EXAMPLES: dict[str, Json] = {
    "A fleet of mixed ages": _FLEET,
    "Warranty returns, with more shipments": _FLEET | {"warranty": 24, "shipments": [{"start": 3, "count": 400}]},
}
