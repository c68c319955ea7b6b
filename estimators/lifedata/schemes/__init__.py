"""The censoring schemes. To add one, write its file and list it in `Scheme`."""

from typing import Annotated

import numpy as np
from pydantic import Field

from estimators.errors import InvalidRequest
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.adaptive_progressive import AdaptiveProgressive
from estimators.lifedata.schemes.classical import Complete, Type1, Type2
from estimators.lifedata.schemes.doubly_hybrid import GeneralizedDoublyHybrid
from estimators.lifedata.schemes.hybrid import GeneralizedHybridType1, GeneralizedHybridType2, HybridType1, HybridType2
from estimators.lifedata.schemes.multiply import MultiplyType2
from estimators.lifedata.schemes.progressive import ProgressiveFirstFailure, ProgressiveType2
from estimators.lifedata.schemes.progressive_hybrid import GeneralizedProgressiveHybrid, ProgressiveHybrid
from estimators.lifedata.schemes.progressive_type1 import ProgressiveInterval, ProgressiveType1
from estimators.lifedata.schemes.scheme import BaseScheme, Record
from estimators.limits import DEFAULT_LIMITS, Limits

Scheme = Annotated[
    Complete
    | Type1
    | Type2
    | ProgressiveType2
    | MultiplyType2
    | HybridType1
    | HybridType2
    | GeneralizedHybridType1
    | GeneralizedHybridType2
    | GeneralizedDoublyHybrid
    | ProgressiveType1
    | ProgressiveHybrid
    | AdaptiveProgressive
    | GeneralizedProgressiveHybrid
    | ProgressiveFirstFailure
    | ProgressiveInterval,
    Field(discriminator="type"),
]


def censored_sample(observations: Observations, scheme: BaseScheme | None, limits: Limits = DEFAULT_LIMITS) -> Sample:
    return schemed_sample(observations, scheme, limits)[0]


def schemed_sample(
    observations: Observations, scheme: BaseScheme | None, limits: Limits = DEFAULT_LIMITS
) -> tuple[Sample, BaseScheme | None]:
    """The sample, and the scheme that it came from: the stated one, or `complete` for failures alone."""
    if observations.unrecorded is not None and not (scheme and scheme.has_unrecorded):
        raise InvalidRequest(
            "unrecorded belongs to the generalized_doubly_hybrid scheme. Elsewhere, give such units as left_censored.",
            "/data/unrecorded",
        )
    if scheme:
        observations = scheme.as_failures(observations)
    not_failures = (observations.lower != observations.upper) | (observations.entry > 0)
    if scheme is None:
        if not np.count_nonzero(observations.count):
            raise InvalidRequest("data holds no units. Give failures, censored units or intervals.", "/data")
        if np.count_nonzero(observations.count[not_failures]):
            return observations.sample(), None
        scheme = Complete(type="complete")
    observations.refuse(
        not_failures & (observations.count > 0),
        "With a scheme, data holds only failures observed from new, and the scheme yields the censored units. "
        "Leave out the scheme, or this row.",
    )
    limits.check_rows(scheme.stated_rows(), "/scheme")
    record = _record(observations, limits)
    scheme = scheme.completed_by(record)
    return scheme.sample(record), scheme


def _record(observations: Observations, limits: Limits) -> Record:
    times, counts = observations.lower, observations.count
    if counts.sum() > limits.max_rows:
        return Record(times[counts > 0], counts[counts > 0], observations.unrecorded)
    limits.check_rows(counts.sum())  # they fit, but a caller may keep a closer watch on rows
    times = np.repeat(times, counts.astype(int))
    return Record(times, np.ones(len(times)), observations.unrecorded)
