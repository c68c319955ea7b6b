"""What a Monte Carlo study is asked for."""

from typing import Annotated

from pydantic import Field

from estimators.analyses.options import ModelOptions, ParameterValues
from estimators.lifedata.schemes import Scheme
from estimators.types import Seed, Strict, Whole
from estimators.uncertainty.options import IntervalName

MAX_CASES = 1000


class Case(ModelOptions):
    label: Annotated[str, Field(max_length=200)] | None = None
    truth: ParameterValues
    """The parameters that samples are drawn with. One that is left out is taken from `known`; a threshold is 0.
    A threshold that is neither freed nor in `known` is held at its truth."""
    scheme: Scheme
    interval: IntervalName = "none"
    """With it, the coverage of the MLE's bounds is reported."""


class StudyRequest(Strict):
    seed: Seed | None = None
    """Drawn and reported unless given."""
    replications: Annotated[int, Field(strict=True, ge=2, le=1_000_000_000), Whole] = 10_000
    cases: Annotated[list[Case], Field(min_length=1, max_length=MAX_CASES, fail_fast=True)]
