"""One method's fit, written out as a reply for each replication. An estimate has one, and groups have many.

Each is left as the fields of a `MethodEstimate`, in lists and dictionaries, since thousands of objects would cost more
to build than their samples cost to fit.
"""

from itertools import compress

import numpy as np

from estimators.analyses.estimate.poor_fit import poor_fit_warnings
from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.estimate.warnings import Extent, estimate_warnings, open_sides
from estimators.analyses.intervals import endings_taken, interval_fields, numbers, rows_of, uncorrected_bounds
from estimators.analyses.replies import Caution
from estimators.arrays import each
from estimators.errors import InvalidRequest, NoEstimate
from estimators.families.family import Point
from estimators.lifedata.rounding import ROUNDED_TIMES, which_look_rounded
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import NONE, Estimates
from estimators.types import Json, Mask
from estimators.uncertainty.bounds.bootstrap import TOO_FEW_REFITS
from estimators.uncertainty.quantities import QuantityStack

TOO_LARGE = "A parameter is too large to be written as a number. Check the times for a stray value."
_BLANK: Json = {"parameters": {}, "log_likelihood": None, "mean": {"value": None}}
_BLANK |= {"reliability": [], "hazard": [], "quantiles": []}


def method_estimate(
    fitted: FittedDistribution, quantities: QuantityStack[Point], judges_fit: bool = True
) -> MethodEstimate:
    """For a single sample."""
    [estimate] = method_estimates(fitted, quantities, judges_fit)
    if isinstance(estimate, NoEstimate):
        raise estimate
    return MethodEstimate.model_validate(estimate)


@np.errstate(all="ignore")
def method_estimates(
    fitted: FittedDistribution, quantities: QuantityStack[Point], judges_fit: bool = True
) -> list[Json | NoEstimate]:
    """`judges_fit` says whether to warn of a poor fit, which is said once for all of a sample's methods."""
    size = fitted.replications
    refused = each(is_too_large(fitted), size)
    if all(refused):
        return [NoEstimate(TOO_LARGE)] * size

    estimates = fitted.estimates(quantities)
    rows = rows_of(estimates, size)
    log_likelihoods = numbers(fitted.log_likelihood, size)
    fields: list[Json] = [_BLANK | {"log_likelihood": value, "warnings": []} for value in log_likelihoods]
    if judges_fit:
        for at, warning in poor_fit_warnings(fitted).items():
            fields[at]["warnings"].append(warning)
    if fitted.fit.r_squared is not None:
        for of_sample, r_squared in zip(fields, numbers(fitted.fit.r_squared, size), strict=True):
            of_sample["r_squared"] = r_squared
    if estimates.bounds:
        _add_intervals(fields, rows, fitted, estimates)
        _add_errors(fields, rows, fitted)
    _add_rows(fields, rows, quantities, fitted)
    if fitted.model.free:
        _add_warnings(fields, fitted, estimates)
    return [NoEstimate(TOO_LARGE) if too_large else one for one, too_large in zip(fields, refused, strict=True)]


def is_too_large(fitted: FittedDistribution) -> Mask:
    """The replications with a parameter that overflows. Call it with floating-point warnings off."""
    return fitted.fit.overflows if fitted.found else NONE


def _add_intervals(
    fields: list[Json], rows: list[list[Json]], fitted: FittedDistribution, estimates: Estimates
) -> None:
    bounding, bounds, quantities = estimates.bounding, estimates.bounds, estimates.quantities
    assert bounding
    assert bounds
    if bounds.refused()[0]:
        raise InvalidRequest(TOO_FEW_REFITS, "/interval")
    size = len(fields)
    pivotal = each(fitted.exact(), size) if "conditional" in bounds.methods else []
    approximate = [row for group, place in quantities if not group.pivotal for row in range(place.start, place.stop)]
    endings = endings_taken(fitted, bounds.methods)
    columns = zip(
        fields, bounds.methods, each(bounds.bartlett_factor, size), each(bounds.uncorrected, size), strict=True
    )
    for at, (of_sample, method, factor, uncorrected) in enumerate(columns):
        exact = method == "conditional" and pivotal[at]
        for row in approximate if exact else ():
            rows[at][row]["exact"] = False
        of_sample["interval"] = interval_fields(
            method, bounding.confidence, bounding.sides, exact, not all(uncorrected)
        )
        of_sample["interval"] |= endings[at].fields
        of_sample["warnings"] += endings[at].warnings
        if factor > 1:
            of_sample["interval"]["bartlett_factor"] = factor
        if any(uncorrected):
            of_sample["warnings"] += uncorrected_bounds(list(compress(quantities.names, uncorrected)))


def _add_errors(fields: list[Json], rows: list[list[Json]], fitted: FittedDistribution) -> None:
    names = [parameter.name for parameter in fitted.model.estimated]
    sensitivities = fitted.parameter_sensitivities()
    matrices = np.einsum("dir,djr->rij", sensitivities, sensitivities)
    errors = numbers(np.hypot.reduce(sensitivities, axis=0, initial=0), len(fields))
    exist = np.isfinite(matrices).all(axis=(1, 2))
    for at, (of_sample, matrix, exists) in enumerate(zip(fields, matrices.tolist(), exist, strict=True)):
        of_sample["covariance"] = {"parameters": names, "matrix": matrix} if exists else None
        for row, error in zip(rows[at], errors[at], strict=False):
            row["standard_error"] = error


def _add_rows(
    fields: list[Json], rows: list[list[Json]], quantities: QuantityStack[Point], fitted: FittedDistribution
) -> None:
    parameters = fitted.model.family.parameters
    held: Json = dict.fromkeys([parameter.name for parameter in parameters])  # the reply keeps the family's order
    for name, value in fitted.held.items():
        held[name] = {"value": float(value), "known": True}
    for of_sample, its_rows in zip(fields, rows, strict=True):
        of_sample.update(quantities.arranged(its_rows))
        for row in of_sample["parameters"].values():
            row["known"] = False
        of_sample["parameters"] = held | of_sample["parameters"]


def _add_warnings(fields: list[Json], fitted: FittedDistribution, estimates: Estimates) -> None:
    for of_sample in compress(fields, which_look_rounded(fitted.sample)):
        of_sample["warnings"].append(Caution(code="rounded_times", message=ROUNDED_TIMES))
        if estimates.bounds:
            of_sample["interval"]["exact"] = False
    model, found = fitted.model, fitted.found
    for of_sample, extent in zip(fields, Extent.of_each(fitted.fit, fitted.sample), strict=True):
        of_sample["warnings"] += estimate_warnings(model, found, extent, of_sample)
    for of_sample in compress(fields, _have_open_sides(estimates)):
        of_sample["warnings"] += open_sides(MethodEstimate.model_validate(of_sample))


def _have_open_sides(estimates: Estimates) -> list[bool]:
    if estimates.bounding is None or estimates.bounds is None:
        return []
    is_finite = np.isfinite([estimates.bounds.lower, estimates.bounds.upper])
    is_closed = is_finite[0] & is_finite[1] if estimates.bounding.sides == "two" else is_finite[0] | is_finite[1]
    return each(~np.logical_and.reduce(is_closed), len(estimates.bounds.methods))
