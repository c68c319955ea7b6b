"""What a forecast answers."""

from estimators.analyses.mixture.reply import Population
from estimators.analyses.replies import Caution, EstimatedParameter, Interval, Reply, SampleSummary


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
    """The units running now: the data's right-censored ones."""
    under_warranty: int | None = None
    """Present with a `warranty`: how many of those are younger than it."""
    forecasts: list[Forecast]
    interval: Interval | None = None
    """How the uncertainty of the fit was allowed for. Absent where every parameter is known."""
    parameters: dict[str, EstimatedParameter] | None = None
    """Present for one population."""
    populations: list[Population] | None = None
    """Present for a mixture."""
    log_likelihood: float | None
    warnings: list[Caution]
