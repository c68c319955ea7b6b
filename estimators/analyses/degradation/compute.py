"""Life from measured wear, from its request to its fitted model, and from that to its reply."""

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.degradation.data import WearData
from estimators.analyses.degradation.fitted import FittedWear
from estimators.analyses.degradation.paths import FittedPathWear
from estimators.analyses.degradation.pseudo import FittedPseudoFailures
from estimators.analyses.degradation.schema import DEGRADATIONS, DegradationReply, DegradationRequest
from estimators.analyses.degradation.warnings import unused_options, wear_warnings
from estimators.analyses.intervals import numbers
from estimators.analyses.regression.schema import SHORTHANDS, stress_columns
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Array, Json, sides_on


@np.errstate(all="ignore")
def fit(request: DegradationRequest, limits: Limits = DEFAULT_LIMITS) -> FittedWear:
    data = WearData.of(request, limits)
    if data.model == "pseudo_failures":
        return FittedPseudoFailures.of(data, limits)
    return FittedPathWear.of(data, limits)


@np.errstate(all="ignore")
def write_reply(request: DegradationRequest, wear: FittedWear, limits: Limits) -> DegradationReply:
    fields = wear.reply_fields(request, limits)
    fields["model"] = wear.data.model
    fields["direction"] = "rising" if wear.direction > 0 else "falling"
    fields["units"] = _units(request, wear)
    fields["warnings"] = [*wear_warnings(wear), *fields["warnings"]]
    return DegradationReply.model_validate(fields)


def _units(request: DegradationRequest, wear: FittedWear) -> list[Json]:
    data, given = wear.data, wear.data.given
    lives = np.full((3, len(request.units)), np.nan)
    lives[:, data.numbers] = wear.unit_lives
    sides = sides_on(request.sides, "lower")
    if sides != "two":
        lives[2 if sides == "lower" else 1] = np.nan
    has_bounds = request.interval != "none" and data.model != "pseudo_failures"

    def estimated(times: Array) -> list[Json]:
        names = ("value", "lower", "upper") if has_bounds else ("value",)
        return [dict(zip(names, column, strict=False)) for column in numbers(times, len(request.units))]

    described = zip(request.units, given.last_times.tolist(), estimated(lives), strict=True)
    units: list[Json] = [
        {"label": unit.label, "at": unit.at, "readings": len(unit.times), "last_time": last_time, "life": life}
        for unit, last_time, life in described
    ]
    if data.model != "destructive":
        for unit, remaining in zip(units, estimated(np.maximum(lives - given.last_times, 0)), strict=True):
            unit["remaining_life"] = remaining
    return units


ANALYSIS = Analysis(
    name="degradation",
    path="/v1/degradations",
    tag="Estimates",
    summary="Find the life from measured wear, before anything has failed",
    description="Fits straight paths to readings of capacity, output, strength or the like, and gives the distribution "
    "of the time at which they pass a limit, with each unit's own life. The readings may be repeated or destructive, "
    "and the test may be accelerated.\n\nA mean path that leads away from the limit is a 422 with the code "
    "`no_estimate`.",
    examples=DEGRADATIONS,
    request=DegradationRequest,
    reply=DegradationReply,
    fit=fit,
    write_reply=write_reply,
    unused_options=unused_options,
    from_file="readings",
    file_options=stress_columns,
    shorthands={name: SHORTHANDS[name] for name in ("terms", "use", "interactions")},
    command_defaults={"quantiles": "0.1"},
)
