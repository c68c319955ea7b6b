"""What a forecast is asked for."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.analyses.analysis import Shorthand, json_entries
from estimators.analyses.mixture.schema import Population
from estimators.analyses.modes import compute as modes_analysis
from estimators.analyses.modes.schema import MAX_MODES, Label, Mode, ModeEstimate, ModeModel
from estimators.analyses.options import (
    MAX_QUANTITIES,
    MAX_SAMPLES,
    Confidence,
    DistributionName,
    EndedBy,
    Labels,
    ParameterValues,
)
from estimators.analyses.regression import schema as regression_schema
from estimators.analyses.replies import Caution, EstimatedParameter, Interval, Reply, SampleSummary
from estimators.fitting.mixture import MixtureName
from estimators.lifedata.data import Data, Times
from estimators.lifedata.sample_table import or_table
from estimators.lifedata.schemes import Scheme
from estimators.types import Age, Count, Json, Number, Seed, Sides, Strict, empty

MAX_SHIPMENTS = 1000


class Shipment(Strict):
    start: Age
    """How long from now these units enter service."""
    count: Count


class CompetingModes(Strict):
    """The fields of /v1/modes. The distribution and the known parameters are the forecast's."""

    modes: Annotated[list[Mode], Field(max_length=MAX_MODES)] = empty(list)
    """Required, unless a file supplies them."""
    right_censored: Times = empty(list)
    """The ages of the units that are still running."""
    mode_models: Annotated[list[ModeModel], Field(max_length=MAX_MODES)] = empty(list)
    """A mode's own distribution or known parameters, by its label."""
    without: Annotated[list[Label], Field(max_length=MAX_MODES)] = empty(list)
    """The labels of modes that no longer act in any unit of the fleet."""


class ForecastRegression(Strict):
    """The fields of /v1/regressions. The distribution, the known parameters and the use are the forecast's."""

    terms: Annotated[list[regression_schema.Term], Field(min_length=1, max_length=regression_schema.MAX_TERMS)]
    """How each stress acts on the life."""
    interactions: Annotated[
        list[Annotated[list[regression_schema.Name], Field(min_length=2, max_length=3)]],
        Field(max_length=regression_schema.MAX_TERMS),
    ] = empty(list)
    """Stresses whose terms are also multiplied together."""
    samples: Annotated[
        list[regression_schema.StressedSample], Field(max_length=MAX_SAMPLES, fail_fast=True), or_table(MAX_SAMPLES)
    ] = empty(list)
    """Required, unless a file supplies them."""
    steps: regression_schema.StressSteps | None = None
    """One profile of stress for every sample."""


class ForecastRequest(Labels):
    distribution: DistributionName
    """The distribution to fit."""
    data: Data | None = None
    """Its right-censored units are the ones at risk, each at its own age. It is required, unless `competing_modes` or
    `regression` holds the data."""
    running: Times | None = None
    """The ages of the units at risk, where they are not the data's own survivors. They do not inform the fit."""
    retired: Times = empty(list)
    """The ages of units that were taken out of service unfailed. They inform the fit, but cannot fail."""
    horizons: Annotated[list[Age], Field(min_length=1, max_length=MAX_QUANTITIES, fail_fast=True)]
    """Spans of further time, in the data's unit. Each gets the count of failures from now until then."""
    warranty: Annotated[Number, Field(gt=0)] | None = None
    """Failures past this age do not count."""
    shipments: Annotated[list[Shipment], Field(max_length=MAX_SHIPMENTS, fail_fast=True)] = []
    """New units that will enter service. Unless given, they are the rows of a Nevada chart that lie in the future."""
    replacement: bool = False
    """Whether each failed unit is replaced by a new one, which may fail in turn. Use it to size a stock of spares."""
    cost: Annotated[Number, Field(gt=0)] | None = None
    """The cost of one failure, in any currency."""
    competing_modes: CompetingModes | None = None
    """Fits each failure mode, and forecasts the failures by any of them."""
    regression: ForecastRegression | None = None
    """Fits life against stresses, and forecasts at `use`. The fleet is then `running` and `shipments`."""
    use: regression_schema.Condition | None = None
    """With a regression: the level of each stress at which the fleet runs."""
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


class ForecastCost(Reply):
    """The counts, times the cost of one failure."""

    expected: float | None
    lower: float | None = None
    upper: float | None = None


class Forecast(Reply):
    """How many failures there are from now until the horizon."""

    horizon: float
    expected: float | None
    """At the MLE. Null where no unit has failed, so that there is no estimate."""
    lower: int | None = None
    """A prediction bound, which allows for both chance and the uncertainty of the fit. Null if not asked for."""
    upper: int | None = None
    """With `replacement`, also null where the data set no bound."""
    cost: ForecastCost | None = None
    """Present with a `cost`."""


class ForecastReply(Reply):
    distribution: str
    sample: SampleSummary
    at_risk: int
    """The units running now: the data's right-censored ones, less any that were retired, or else `running`."""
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
    """Present for one population, and for a regression, where they are those at the use condition."""
    populations: list[Population] | None = None
    """Present for a mixture."""
    modes: list[ModeEstimate] | None = None
    """Present for competing modes: those that act. Their warnings are among the forecast's."""
    coefficients: dict[str, regression_schema.Coefficient] | None = None
    """Present for a regression."""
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
    "Spares, and their cost": _FLEET | {"replacement": True, "cost": 180, "sides": "upper"},
}


def _one_object(texts: list[str]) -> object:
    """None unless the option is written as JSON."""
    entries = json_entries(texts[0]) if len(texts) == 1 and texts[0].lstrip().startswith("{") else None
    return entries[0] if entries else None


def _competing_modes(texts: list[str]) -> object:
    if (stated := _one_object(texts)) is not None:
        return stated
    without = [text.removeprefix("without=") for text in texts if text.startswith("without=")]
    models = [text for text in texts if text != "all" and not text.startswith("without=")]
    return {"without": without, "mode_models": modes_analysis.ANALYSIS.shorthands["mode_models"].parse(models)}


def _regression(texts: list[str]) -> object:
    return _one_object(texts) or {"terms": regression_schema.SHORTHANDS["terms"].parse(texts)}


SHORTHANDS = {
    "competing_modes": Shorthand(
        _competing_modes, "competing_modes=all, competing_modes=without=seal or competing_modes=seal:shape=2"
    ),
    "regression": Shorthand(_regression, "regression=Oven:arrhenius:celsius,Volts:power"),
}


def stress_columns(options: Json) -> Json:
    """A regression's terms name the columns of a file that hold the stresses."""
    return regression_schema.stress_columns(options["regression"]) if "regression" in options else {}
