"""A nonparametric estimate, from its request to its reply."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.examples import DATA_ALONE
from estimators.analyses.nonparametric.schema import NonparametricReply, NonparametricRequest, Step
from estimators.analyses.replies import Caution, SampleSummary
from estimators.fitting.nonparametric import exhausted_at, observed_from, steps_of
from estimators.fitting.nonparametric.steps import Steps, count_from, flat
from estimators.fitting.nonparametric.turnbull import undetermined_steps
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import censored_sample
from estimators.limits import Limits
from estimators.wording import counted


@dataclass(frozen=True)
class FittedSteps:
    sample: Sample
    steps: Steps


def fit(request: NonparametricRequest, limits: Limits) -> FittedSteps:
    sample = censored_sample(request.data.observations(limits), request.scheme, limits)
    return FittedSteps(sample, steps_of(sample))


def write_reply(request: NonparametricRequest, fitted: FittedSteps, limits: Limits) -> NonparametricReply:
    steps = fitted.steps
    columns = (steps.start, steps.time, steps.at_risk, steps.failed, steps.reliability, steps.standard_error())
    table = np.array([*columns, *steps.bounds(request.confidence, request.sides)]).T
    cells = table.astype(object)
    cells[~np.isfinite(table)] = None
    return NonparametricReply.model_construct(  # validating a million steps would take longer than finding them
        method=steps.method,
        sample=SampleSummary.of(fitted.sample),
        confidence=request.confidence,
        sides=request.sides,
        steps=[cast(Step, dict(zip(Step.__annotations__, row, strict=True))) for row in cells.tolist()],
        warnings=_warnings(fitted.sample, steps),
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
    if (earliest := min(rows.earliest()[0] for rows in sample)) < 0:
        messages["negative_times"] = (
            f"A time of {earliest:.10g} is given, but a life cannot be negative. The times were taken as they stand, "
            "which is right only for a log or another such scale. Check them for a typing error or swapped dates."
        )
    if steps.method == "turnbull":
        messages |= _undetermined(sample, steps)
    return [Caution(code=code, message=message) for code, message in messages.items()]


def _undetermined(sample: Sample, steps: Steps) -> dict[str, str]:
    undetermined = undetermined_steps(sample, steps)
    if not len(undetermined.step):
        return {}
    time = steps.time[undetermined.step[0]]
    inspection = undetermined.by[0]
    others = len(undetermined.step) - 1
    message = (
        f"The data do not determine the place of the step at {time:.10g}. Most of its failures are known only to have "
        f"come by the inspection at {inspection:.10g}, so its reliability and bounds may be far too low until then. "
    )
    if others:
        message += f"The same holds for {counted(others, 'more step', 'more steps')}. "
    return {"undetermined_steps": message + "Read the curve at the inspection times, or fit a distribution."}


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


ANALYSIS = Analysis(
    name="nonparametric",
    path="/v1/nonparametric",
    tag="Choosing a distribution",
    summary="Estimate R(t) with no distribution assumed",
    description="Gives Kaplan and Meier's steps, or Turnbull's where some failure's time is not exact, with pointwise "
    "bounds.",
    examples=DATA_ALONE,
    request=NonparametricRequest,
    reply=NonparametricReply,
    fit=fit,
    write_reply=write_reply,
)
