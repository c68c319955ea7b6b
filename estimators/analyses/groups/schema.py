"""What an analysis of groups is asked for."""

from typing import Annotated

from pydantic import Field

from estimators.analyses.estimate.schema import EstimateOptions, MethodEstimate, NotFitted
from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.replies import Caution, LikelihoodRatioTest, Reply, SampleSummary, Worded, mentions_field
from estimators.lifedata.data import Data
from estimators.lifedata.sample_table import or_table
from estimators.lifedata.schemes import Scheme
from estimators.mentions import Mention
from estimators.types import Seed, Strict, Whole

MAX_LABEL = 1000


class LabelledSample(Strict):
    label: Annotated[str, Field(max_length=MAX_LABEL)]
    """Its name, such as a supplier or a part number."""
    data: Data
    scheme: Scheme | None = None
    """How this sample's test was run. With it, `data` holds failures alone."""


class GroupsRequest(EstimateOptions):
    samples: Annotated[
        list[LabelledSample], Field(min_length=1, max_length=MAX_SAMPLES, fail_fast=True), or_table(MAX_SAMPLES)
    ]
    scheme: Scheme | None = None
    """How the test was run, for each sample that has no scheme of its own."""
    test_resamples: Annotated[int, Field(strict=True, ge=0, le=1_000_000), Whole] | None = None
    """How many simulations calibrate each p-value. By default 999, or fewer for many units. 0 takes the χ² limit."""
    seed: Seed = 0
    """For the simulations that calibrate the tests, and for `bootstrap`."""


class SampleError(Worded):
    """What an estimate of this sample alone would be refused with."""

    code: str
    detail: str
    pointer: str | None = None
    """Present where one field, or one row of a file, is at fault."""
    mentions: list[Mention] = mentions_field()


class SampleEstimates(Reply):
    """It has either `error`, or the fields of an estimate."""

    label: str
    sample: SampleSummary | None = None
    """Absent only where the data were refused."""
    estimates: dict[str, MethodEstimate] = {}
    not_fitted: list[NotFitted] = []
    error: SampleError | None = None

    @property
    def leading(self) -> MethodEstimate | None:
        """The MLE, or else the first method."""
        return self.estimates.get("mle") or next(iter(self.estimates.values()), None)


class EqualityTests(Reply):
    """Each is null where the model or the samples leave nothing to compare."""

    same_distribution: LikelihoodRatioTest | None
    """One distribution for all samples, against one for each."""
    same_shape: LikelihoodRatioTest | None
    """A common shape, or whichever parameter sets the spread, against one for each sample. The lives may differ."""
    same_life: LikelihoodRatioTest | None
    """Equal lives, given a common shape."""


class GroupsReply(Reply):
    distribution: str
    samples: list[SampleEstimates]
    """In the order of the request."""
    tests: EqualityTests
    warnings: list[Caution]
    """All of them, each once. For over ten samples they are gathered by code, and each sample has its own in full."""
