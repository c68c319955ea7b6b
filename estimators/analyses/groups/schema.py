"""What an analysis of groups is asked for."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, SerializationInfo, SerializerFunctionWrapHandler, WrapSerializer, WrapValidator

from estimators.analyses.estimate.schema import EstimateOptions, MethodEstimate, NotFitted
from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.replies import (
    Caution,
    Estimated,
    Interval,
    LikelihoodRatioTest,
    Reply,
    SampleSummary,
    Worded,
    mentions_field,
)
from estimators.lifedata.data import Data
from estimators.lifedata.sample_table import or_table
from estimators.lifedata.schemes import Scheme
from estimators.mentions import Mention
from estimators.types import Json, Seed, Strict, Whole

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
    weibayes: MethodEstimate | None = None
    """Present beside `error` where no unit failed: lower bounds on the life, if it has the shape that the samples with
    failures share."""

    @property
    def leading(self) -> MethodEstimate | None:
        """The MLE, or else the first method."""
        return self.estimates.get("mle") or next(iter(self.estimates.values()), None)


class SampleResults(Sequence[SampleEstimates]):
    """Stands in a reply for its list of samples. It holds the fields of each, and builds them only if they are read,
    since JSON can be written from the fields as they are."""

    def __init__(self, fields: list[Json]) -> None:
        self.fields = fields

    @cached_property
    def built(self) -> list[SampleEstimates]:
        return list(map(SampleEstimates.model_validate, self.fields))

    def __len__(self) -> int:
        return len(self.fields)

    def __iter__(self) -> Iterator[SampleEstimates]:
        return iter(self.built)

    def __getitem__(self, place: Any) -> Any:
        return self.built[place]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self.built == list(other)


def _written(samples: Sequence[SampleEstimates], write: SerializerFunctionWrapHandler, how: SerializationInfo):  # type: ignore[no-untyped-def]
    # A type for what it returns would take the place of the list's in the OpenAPI document.
    is_as_stated = how.mode_is_json() and how.exclude_unset and not (how.include or how.exclude or how.exclude_none)
    return samples.fields if isinstance(samples, SampleResults) and is_as_stated else write(list(samples))


_OR_RESULTS = WrapValidator(lambda samples, validate: samples if type(samples) is SampleResults else validate(samples))


class EqualityTests(Reply):
    """Each is null where the model or the samples leave nothing to compare."""

    same_distribution: LikelihoodRatioTest | None
    """One distribution for all samples, against one for each."""
    same_shape: LikelihoodRatioTest | None
    """A common shape, or whichever parameter sets the spread, against one for each sample. The lives may differ."""
    same_life: LikelihoodRatioTest | None
    """Equal lives, given a common shape."""


class LifeRatio(Estimated):
    """One sample's B-life over another's, each from its own fit. They differ where the bounds leave out 1."""

    label: str
    over: str
    samples: list[int]
    """The places of those two in `samples`, from 0, since labels need not be unique."""
    probability: float
    """The failed fraction of the B-life: 0.1 is B10."""


class LifeRatios(Reply):
    """At the first of `quantiles`, or B10, and at B50. Each sample is set over those with a shorter B-life."""

    probability: float
    """That of the B-life by which the samples are ranked: the one nearer to the share of units that failed, since the
    data tell it better."""
    longest: str
    """The label of the sample with the longest estimate of that B-life."""
    ratios: list[LifeRatio]
    """Of every pair of up to 8 samples. With more, of the longest over the next 5 and over the shortest 5."""
    pairs: int
    """How many pairs the samples with an estimate make. The bounds allow for all, whichever are listed."""
    interval: Interval | None = None
    """The bounds are two-sided, and `confidence` holds for all pairs together at each B-life, by Tukey's method."""


class GroupsReply(Reply):
    distribution: str
    samples: Annotated[list[SampleEstimates], _OR_RESULTS, WrapSerializer(_written)]
    """In the order of the request."""
    tests: EqualityTests
    life_ratios: LifeRatios | None = None
    """Present where two or more samples have an MLE."""
    warnings: list[Caution]
    """All of them, each once. For over ten samples they are gathered by code, and each sample has its own in full."""
