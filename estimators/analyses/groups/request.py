"""What an analysis of groups is asked for."""

from typing import Annotated

from pydantic import Field

from estimators.analyses.estimate.request import EstimateOptions
from estimators.analyses.options import MAX_SAMPLES
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.types import Seed, Strict, Whole


class LabelledSample(Strict):
    label: Annotated[str, Field(max_length=1000)]
    """Its name, such as a supplier or a part number."""
    data: Data
    scheme: Scheme | None = None
    """How this sample's test was run. With it, `data` holds failures alone."""


class GroupsRequest(EstimateOptions):
    samples: Annotated[list[LabelledSample], Field(min_length=1, max_length=MAX_SAMPLES, fail_fast=True)]
    scheme: Scheme | None = None
    """How the test was run, for each sample that has no scheme of its own."""
    test_resamples: Annotated[int, Field(strict=True, ge=0, le=1_000_000), Whole] | None = None
    """How many simulations calibrate each p-value. By default 999, or fewer for many units. 0 takes the χ² limit."""
    seed: Seed = 0
    """For the simulations that calibrate the tests, and for `bootstrap`."""
