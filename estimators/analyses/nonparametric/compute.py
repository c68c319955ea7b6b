"""A nonparametric estimate, from its request to its reply."""

from typing import cast

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.examples import DATA_ALONE
from estimators.analyses.nonparametric.schema import NonparametricReply, NonparametricRequest, Step
from estimators.analyses.nonparametric.warnings import warnings_of
from estimators.analyses.replies import SampleSummary
from estimators.fitting.nonparametric import steps_of
from estimators.lifedata.schemes import censored_sample
from estimators.limits import DEFAULT_LIMITS, Limits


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
        warnings=warnings_of(sample, steps),
    )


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
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: nonparametric(request, limits),
)
