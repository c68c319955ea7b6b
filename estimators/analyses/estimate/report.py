"""One method's fit, written out as a reply for each replication. An estimate has one, and groups have many."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.estimate.warnings import Extent, estimate_warnings
from estimators.analyses.intervals import interval_fields, uncorrected_bounds
from estimators.analyses.replies import EstimatedParameter
from estimators.arrays import each
from estimators.errors import InvalidRequest, NoEstimate
from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.lifedata.condensing import condensed
from estimators.lifedata.rounding import ROUNDED_TIMES, which_look_rounded
from estimators.lifedata.sample import Sample
from estimators.types import Array, Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.bootstrap import TOO_FEW_REFITS
from estimators.uncertainty.bounds.choice import has_standard_errors, is_pivotal
from estimators.uncertainty.bounds.wald import sensitivities
from estimators.uncertainty.quantities import Quantities

TOO_LARGE = "A parameter is too large to be written as a number. Check the times for a stray value."


def report(
    fit: Fit, sample: Sample, quantities: Quantities, known: dict[str, float], bounding: Bounding | None
) -> MethodEstimate:
    """For a single sample."""
    [estimate] = reports(fit, sample, quantities, known, bounding)
    if isinstance(estimate, NoEstimate):
        raise estimate
    return estimate


@np.errstate(all="ignore")
def reports(
    fit: Fit, sample: Sample, quantities: Quantities, known: dict[str, float], bounding: Bounding | None
) -> list[MethodEstimate | NoEstimate]:
    """Either every replication has an estimate, or none has a failure, and then they have bounds alone."""
    model, found, size = fit.model, bool(fit.found[0]), len(fit.fault)
    values = quantities.values(fit.point) if found else np.full((len(quantities), 1), np.nan)
    too_large = each(found & np.logical_or.reduce(~np.isfinite(values[: len(model.free)])), size)
    if all(too_large):
        return [NoEstimate(TOO_LARGE)] * size
    rows: list[list[Json]] = [[{"value": value} for value in own] for own in _numbers(values, size)]
    heights = _log_likelihoods(fit, sample) if found else np.full(1, np.nan)
    fields: list[Json] = [{"log_likelihood": height, "warnings": []} for height in _numbers(heights, size)]
    if fit.r_squared is not None:
        for own, r_squared in zip(fields, _numbers(fit.r_squared, size), strict=True):
            own["r_squared"] = r_squared
    if bounding:
        _add_bounds(fields, rows, fit, sample, quantities, bounding)
        _add_errors(fields, rows, fit, sample)
    for own in compress(fields, which_look_rounded(sample) if model.free else ()):
        own["warnings"].append({"code": "rounded_times", "message": ROUNDED_TIMES})
        if bounding:
            own["interval"]["exact"] = False
    estimates = [
        MethodEstimate.model_validate(own | arranged)
        for own, arranged in zip(fields, _arranged(rows, quantities, known), strict=True)
    ]
    for estimate, extent in zip(estimates, Extent.of_each(fit, sample), strict=True):
        estimate.warnings.extend(estimate_warnings(model, found, extent, estimate))
    return [NoEstimate(TOO_LARGE) if refused else own for own, refused in zip(estimates, too_large, strict=True)]


def _numbers(values: Array, size: int) -> list[Any]:
    """By replication, with None for what is not finite."""
    is_finite = np.isfinite(values)
    return each(values if is_finite.all() else np.where(is_finite, values, np.array(None)), size)


def _log_likelihoods(fit: Fit, sample: Sample) -> Array:
    heights = fit.log_likelihood
    return log_likelihood(fit.model.family, fit.point, sample) if np.isnan(heights[0]) else heights


def _add_bounds(
    fields: list[Json], rows: list[list[Json]], fit: Fit, sample: Sample, quantities: Quantities, bounding: Bounding
) -> None:
    model, size = fit.model, len(fields)
    bounds = (
        bounding.bounds(fit, sample, quantities)
        if fit.found[0]
        else bounding.without_failures(model, sample, quantities)
    )
    if bounds.refused()[0]:
        raise InvalidRequest(TOO_FEW_REFITS, "/interval")
    for own_rows, lowers, uppers in zip(rows, _numbers(bounds.lower, size), _numbers(bounds.upper, size), strict=True):
        for row, lower, upper in zip(own_rows, lowers, uppers, strict=True):
            row["lower"], row["upper"] = lower, upper
    pivotal = each(is_pivotal(model, sample, bounding.scheme), size) if "conditional" in bounds.methods else []
    factors, uncorrected = each(bounds.bartlett_factor, size), each(bounds.uncorrected, size)
    for at, (own, method) in enumerate(zip(fields, bounds.methods, strict=True)):
        exact = method == "conditional" and pivotal[at]
        for group, place in quantities if exact else ():
            for row in () if group.pivotal else rows[at][place]:
                row["exact"] = False
        own["interval"] = interval_fields(method, bounding.confidence, bounding.sides, exact, not all(uncorrected[at]))
        if factors[at] > 1:
            own["interval"]["bartlett_factor"] = factors[at]
        if any(uncorrected[at]):
            own["warnings"] += uncorrected_bounds(list(compress(quantities.names, uncorrected[at])))


def _add_errors(fields: list[Json], rows: list[list[Json]], fit: Fit, sample: Sample) -> None:
    names, size = [parameter.name for parameter in fit.model.estimated], len(fields)
    changes = np.full((len(names), len(names), size), np.nan)
    if fit.found[0] and has_standard_errors(fit.model):
        changes = sensitivities(fit, condensed(sample), Quantities(fit.model).values)
    matrices = np.einsum("dir,djr->rij", changes, changes)
    errors, exist = _numbers(np.hypot.reduce(changes, axis=0, initial=0), size), np.isfinite(matrices).all(axis=(1, 2))
    for own, own_rows, own_errors, matrix, exists in zip(fields, rows, errors, matrices.tolist(), exist, strict=True):
        own["covariance"] = {"parameters": names, "matrix": matrix} if exists else None
        for row, error in zip(own_rows, own_errors, strict=False):
            row["standard_error"] = error


def _arranged(rows: list[list[Json]], quantities: Quantities, known: dict[str, float]) -> Iterator[Json]:
    parameters = quantities.model.family.parameters
    held = {p.name: EstimatedParameter(value=known.get(p.name, 0.0), known=True) for p in parameters}
    for own in rows:
        fields: Json = {"hazard": [], "mean": {"value": None}} | quantities.arranged(own)
        for row in fields["parameters"].values():
            row["known"] = False
        fields["parameters"] = held | fields["parameters"]
        yield fields
