"""The nonparametric estimate as a request and its reply."""

from typing import cast

import numpy as np
from typing_extensions import TypedDict

from estimators.analyses.options import Confidence
from estimators.analyses.replies import Caution, Reply, SampleSummary
from estimators.fitting.nonparametric import exhausted_at, observed_from, steps_of
from estimators.fitting.nonparametric.steps import Method, Steps, count_from, flat
from estimators.lifedata.data import Data
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import Scheme, censored_sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Sides, Strict


class NonparametricRequest(Strict):
    data: Data
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    confidence: Confidence = 0.95
    sides: Sides = "two"
    """Which bounds to give on R(t)."""


class Step(TypedDict):
    """R(t) falls to `reliability` somewhere after `start` and by `time`.

    The two are equal at an exact failure, and `start` is null where the data give no earliest time. Turnbull's
    `at_risk` and `failures` are expected counts. The error and the bounds are null where R(t) is 0.
    """

    start: float | None
    time: float
    at_risk: float
    failures: float
    reliability: float
    standard_error: float | None
    lower: float | None
    upper: float | None


class NonparametricReply(Reply):
    method: Method
    sample: SampleSummary
    confidence: float
    sides: Sides
    steps: list[Step]
    """In order of time. R(t) is 1 before the first. The bounds hold at each time singly, and in large samples."""
    warnings: list[Caution]


def nonparametric(request: NonparametricRequest, limits: Limits = DEFAULT_LIMITS) -> NonparametricReply:
    sample = censored_sample(request.data.observations(limits), request.scheme, limits)
    steps = steps_of(sample)
    columns = (steps.start, steps.time, steps.at_risk, steps.failed, steps.reliability, steps.standard_error())
    table = np.array([*columns, *steps.bounds(request.confidence, request.sides)]).T
    cells = table.astype(object)
    cells[~np.isfinite(table)] = None
    return NonparametricReply.model_construct(  # validating a million steps would take longer than finding them
        method=steps.method,
        sample=SampleSummary.of(sample),
        confidence=request.confidence,
        sides=request.sides,
        steps=[cast(Step, dict(zip(Step.__annotations__, row, strict=True))) for row in cells.tolist()],
        warnings=_warnings(sample, steps),
    )


def _warnings(sample: Sample, steps: Steps) -> list[Caution]:
    messages = {}
    if not len(steps.time):
        messages["no_failures"] = "No unit failed, so the estimate stays at 1 for as long as units were observed."
    if (age := observed_from(sample)) is not None:
        messages["conditional_on_entry"] = (
            f"No unit was observed before age {age:.10g}, so this is the reliability of units that reach that age."
        )
    if (ended := exhausted_at(sample, steps)) is not None:
        messages["risk_set_exhausted"] = (
            f"Every unit under observation had failed by {ended:.10g}, so the estimate is 0 from there, although "
            "others entered later. Leave out the units that ended by then, or fit a distribution."
        )
    elif (gap := _first_gap(sample)) is not None:
        messages["unobserved_ages"] = (
            f"No unit was under observation just before age {gap:.10g}. The estimate assumes that none would have "
            "failed in such a gap, so it is too high from there on."
        )
    return [Caution(code=code, message=message) for code, message in messages.items()]


def _first_gap(sample: Sample) -> float | None:
    """The first entry that comes after all earlier units have left."""
    entered, count = flat(sample.entries)
    if not len(entered):
        return None
    ages = np.unique(entered)
    yet_to_enter = count_from(entered, count, ages)
    yet_to_leave = count_from(*flat(sample.failures, sample.right, sample.left, sample.interval_upper), ages)
    gaps = ages[(yet_to_leave == yet_to_enter) & (yet_to_enter < sample.units()[0])]
    return float(gaps[0]) if len(gaps) else None
