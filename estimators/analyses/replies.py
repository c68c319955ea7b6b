"""The parts that replies share. Serialise with `exclude_unset`: a bound that was not asked for is absent, not null."""

import math
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from estimators.arrays import each
from estimators.documented import Documented
from estimators.lifedata.sample import Sample
from estimators.mentions import Mention, marked, taken_apart
from estimators.types import Array, Json, Sides
from estimators.uncertainty.calibration import calibrated
from estimators.uncertainty.options import IntervalMethod


class Reply(Documented):
    pass


class Worded(Reply):
    """A part of a reply with a sentence that may be given with marks. It declares `mentions = mentions_field()`."""

    sentence_field: ClassVar[str] = "detail"

    @model_validator(mode="before")
    @classmethod
    def _take_apart(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or not isinstance(fields.get(cls.sentence_field), str):
            return fields
        sentence, mentions = taken_apart(fields[cls.sentence_field])
        return fields | {cls.sentence_field: sentence, "mentions": mentions} if mentions else fields

    @property
    def marked(self) -> str:
        """The sentence with its mentions, for another that quotes it."""
        fields = vars(self)
        return marked(fields[self.sentence_field] or "", fields["mentions"])


def mentions_field() -> Any:
    description = "Present where the message names options or other analyses."
    return Field(default_factory=list, description=description, json_schema_extra={"default": []})


class Caution(Worded):
    """A warning."""

    sentence_field = "message"

    code: str
    message: str
    mentions: list[Mention] = mentions_field()


class Estimated(Reply):
    value: float | None
    """Null where it does not exist or is infinite."""
    lower: float | None = None
    """Null where this side is open."""
    upper: float | None = None
    exact: bool | None = None
    """Present, and false, where the interval is exact for the other quantities but not for this one."""


class EstimatedParameter(Estimated):
    known: bool
    standard_error: float | None = None


class EstimatedAtTime(Estimated):
    time: float


class EstimatedQuantile(Estimated):
    probability: float


class Interval(Reply):
    method: IntervalMethod
    """`credible` comes only with a prior. `confidence` is then the posterior probability within the bounds."""
    confidence: float
    sides: Sides
    exact: bool
    """Whether the bounds on parameters, quantiles and R(t) hold their confidence exactly, at any sample size."""
    correction: Literal["r_star"] | None = None
    """Present where the likelihood ratio was corrected by the modified signed root, to hold on each side."""
    ended_by: Literal["failure", "time", "mixed"] | None = None
    """How the test was taken to have ended. It is present with r*, and wherever the request's `ended_by` was used.
    `mixed` is a blend: conditions that ended in different ways, or survivors that ran only a little past the last
    failure."""
    bartlett_factor: float | None = None
    """Present where r* does not apply, and `auto` raised the likelihood ratio's χ² limit by this factor instead."""

    @property
    def method_name(self) -> str:
        """As it stands before the word "bounds"."""
        if self.method == "likelihood":
            return (
                "r*-corrected " if self.correction else "widened " if self.bartlett_factor else ""
            ) + "likelihood-ratio"
        return {"wald": "Wald", "weibayes": "Weibayes"}.get(self.method, self.method)


class Covariance(Reply):
    """The inverse of the observed information, for the estimated parameters."""

    parameters: list[str]
    matrix: list[list[float]]


class LikelihoodRatioTest(Reply):
    """A test of a simpler model against a fuller one. A small `p_value` speaks against the simpler."""

    statistic: float
    """Twice the difference in log-likelihood."""
    degrees_of_freedom: int
    """How many more parameters the fuller model has."""
    p_value: float | None
    """Null where it cannot be found."""
    calibration: str
    """How the p-value was found. `simulation`: by the statistic's rank among those of tests like this one, simulated
    under the simpler model. `simulated_mean`: from a χ² that is scaled to the mean of the simulated statistics.
    `chi_square`: from the large-sample limit, which gives too small a p-value on few failures.
    `chi_square_bound`: for a mixture, from χ² with twice the degrees of freedom, which gives too large a one."""
    resamples: int | None = None
    """Present where tests were simulated: how many."""

    @classmethod
    def of(cls, statistic: float, degrees_of_freedom: int, simulated: Array, not_pivotal: float = 0) -> Self:
        """From the statistics of tests simulated under the simpler model, of which there may be none."""
        p_value, calibration, resamples = calibrated(statistic, degrees_of_freedom, simulated, not_pivotal)
        test = cls(statistic=statistic, degrees_of_freedom=degrees_of_freedom, p_value=p_value, calibration=calibration)
        return test.model_copy(update={"resamples": resamples}) if resamples else test


class SampleSummary(Reply):
    """Counts of units, after the scheme is applied."""

    units: int
    failures: int
    right_censored: int
    left_censored: int
    intervals: int

    @classmethod
    def of(cls, sample: Sample) -> "SampleSummary":
        kinds = (sample.failures, sample.right, sample.left, sample.interval_upper)
        failures, right, left, intervals = counts = [int(sum(rows.total().tolist())) for rows in kinds]
        return cls(units=sum(counts), failures=failures, right_censored=right, left_censored=left, intervals=intervals)

    @classmethod
    def fields_of_each(cls, sample: Sample) -> list[Json]:
        """For each replication. Those with the same counts share them."""
        kinds, size = (sample.failures, sample.right, sample.left, sample.interval_upper), sample.replications
        counts = list(zip(*(map(int, each(rows.total(), size)) for rows in kinds), strict=True))
        summaries = {own: dict(zip(cls.model_fields, (sum(own), *own), strict=True)) for own in set(counts)}
        return [summaries[own] for own in counts]


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
