"""What a Monte Carlo study is asked for."""

from typing import Annotated

from pydantic import AfterValidator, Discriminator, Field, Tag, ValidationInfo

from estimators.analyses.options import ModelOptions, ParameterValues, named_values
from estimators.analyses.priors import Priors
from estimators.analyses.regression.schema import RegressionInterval, RegressionOptions, Stressed
from estimators.lifedata.schemes import Scheme
from estimators.types import Number, Seed, Strict, Whole
from estimators.uncertainty.options import IntervalName

MAX_CASES = 1000
MAX_PLANNED_SAMPLES = 200


def _threshold_unless_a_stress(truth: dict[str, float], info: ValidationInfo) -> dict[str, float]:
    is_stress = any(term.stress == "threshold" for term in info.data.get("terms", []))
    return truth if is_stress else named_values(truth, info)


GuessedValues = Annotated[dict[str, Number], Field(max_length=100), AfterValidator(_threshold_unless_a_stress)]
"""Of a regression's coefficients and parameters. A field of this type must follow `distribution` and `terms`."""


class Case(ModelOptions):
    label: Annotated[str, Field(max_length=200)] | None = None
    truth: ParameterValues
    """The parameters that samples are drawn with. One that is left out is taken from `known`; a threshold is 0.
    A threshold that is neither freed nor in `known` is held at its truth."""
    scheme: Scheme
    interval: IntervalName = "none"
    """With it, the coverage of the MLE's bounds is reported, and that of the credible bounds of `bayes`."""
    prior: Priors = {}
    """A range for some parameters. It adds the method `bayes`, whose estimates are posterior medians."""


class PlannedSample(Stressed):
    scheme: Scheme


class RegressionCase(RegressionOptions):
    """A planned accelerated test."""

    label: Annotated[str, Field(max_length=200)] | None = None
    truth: GuessedValues
    """Each coefficient and common parameter; and either `intercept`, or the life at the first use condition, under
    that parameter's usual name. One that is left out is taken from `known`."""
    samples: Annotated[list[PlannedSample], Field(min_length=1, max_length=MAX_PLANNED_SAMPLES, fail_fast=True)]
    interval: RegressionInterval = "none"
    """With it, the coverage of the bounds is reported."""


def _kind_of(case: object) -> str:
    is_regression = "terms" in case or "samples" in case if isinstance(case, dict) else isinstance(case, RegressionCase)
    return "regression" if is_regression else "one sample"


AnyCase = Annotated[
    Annotated[RegressionCase, Tag("regression")] | Annotated[Case, Tag("one sample")], Discriminator(_kind_of)
]


class StudyRequest(Strict):
    seed: Seed | None = None
    """Drawn and reported unless given."""
    replications: Annotated[int, Field(strict=True, ge=2, le=1_000_000_000), Whole] = 10_000
    cases: Annotated[list[AnyCase], Field(min_length=1, max_length=MAX_CASES, fail_fast=True)]
