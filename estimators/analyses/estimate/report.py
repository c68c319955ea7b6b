"""One method's fit to one sample, written out as a reply."""

import math
from itertools import compress

import numpy as np

from estimators.analyses.estimate.reply import MethodEstimate
from estimators.analyses.estimate.warnings import estimate_warnings
from estimators.analyses.intervals import interval_fields, uncorrected_bounds
from estimators.analyses.replies import finite
from estimators.errors import InvalidRequest, NoEstimate
from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.lifedata.condensing import condensed
from estimators.lifedata.rounding import ROUNDED_TIMES, looks_rounded
from estimators.lifedata.sample import Sample
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding, Bounds
from estimators.uncertainty.bounds.bootstrap import TOO_FEW_REFITS
from estimators.uncertainty.bounds.choice import has_standard_errors, is_pivotal
from estimators.uncertainty.bounds.wald import sensitivities
from estimators.uncertainty.quantities import Quantities


@np.errstate(all="ignore")
def report(
    fit: Fit, sample: Sample, quantities: Quantities, known: dict[str, float], bounding: Bounding | None
) -> MethodEstimate:
    """A fit with no estimate is one to a sample with no failure, which has bounds alone."""
    model, found = fit.model, bool(fit.found[0])
    values = quantities.values(fit.point)[:, 0].tolist() if found else [math.nan] * len(quantities)
    if found and not all(map(math.isfinite, values[: len(model.free)])):
        raise NoEstimate("A parameter is too large to be written as a number. Check the times for a stray value.")
    rows: list[Json] = [{"value": finite(value)} for value in values]
    fields: Json = {"log_likelihood": _log_likelihood(fit, sample) if found else None, "warnings": []}
    if fit.r_squared is not None:
        fields["r_squared"] = finite(float(fit.r_squared[0]))
    if bounding:
        bounds = (
            bounding.bounds(fit, sample, quantities) if found else bounding.without_failures(model, sample, quantities)
        )
        if bounds.refused()[0]:
            raise InvalidRequest(TOO_FEW_REFITS, "/interval")
        fields["interval"] = _add_bounds(rows, bounds, quantities, bounding, sample)
        if bounds.uncorrected.any():
            fields["warnings"] += uncorrected_bounds(list(compress(quantities.names, bounds.uncorrected[:, 0])))
        for row in rows[: len(model.free)]:
            row["standard_error"] = None
        fields["covariance"] = _add_errors(rows, fit, sample) if found and has_standard_errors(model) else None
    if model.free and looks_rounded(sample):
        fields["warnings"].append({"code": "rounded_times", "message": ROUNDED_TIMES})
        if bounding:
            fields["interval"]["exact"] = False
    estimate = MethodEstimate.model_validate(fields | _arranged(rows, quantities, known))
    estimate.warnings.extend(estimate_warnings(fit, sample, estimate))
    return estimate


def _log_likelihood(fit: Fit, sample: Sample) -> float | None:
    height = fit.log_likelihood[0]
    return finite(float(log_likelihood(fit.model.family, fit.point, sample)[0] if np.isnan(height) else height))


def _add_bounds(rows: list[Json], bounds: Bounds, quantities: Quantities, bounding: Bounding, sample: Sample) -> Json:
    for row, lower, upper in zip(rows, bounds.lower[:, 0].tolist(), bounds.upper[:, 0].tolist(), strict=True):
        row["lower"], row["upper"] = finite(lower), finite(upper)
    method, factor = bounds.methods[0], float(bounds.bartlett_factor[0])
    exact = method == "conditional" and bool(is_pivotal(quantities.model, sample, bounding.scheme)[0])
    for group, place in quantities:
        for row in rows[place] if exact and not group.pivotal else ():
            row["exact"] = False
    interval = interval_fields(method, bounding.confidence, bounding.sides, exact, not bounds.uncorrected.all())
    return interval | ({"bartlett_factor": factor} if factor > 1 else {})


def _add_errors(rows: list[Json], fit: Fit, sample: Sample) -> Json | None:
    parameters = Quantities(fit.model)
    changes = sensitivities(fit, condensed(sample), parameters.values)[..., 0]
    for row, error in zip(rows, np.hypot.reduce(changes, axis=0, initial=0).tolist(), strict=False):
        row["standard_error"] = finite(error)
    matrix, names = changes.T @ changes, [parameter.name for parameter in fit.model.estimated]
    return {"parameters": names, "matrix": matrix.tolist()} if np.isfinite(matrix).all() else None


def _arranged(rows: list[Json], quantities: Quantities, known: dict[str, float]) -> Json:
    fields: Json = {"hazard": []} | quantities.arranged(rows)
    held = {p.name: {"value": known.get(p.name, 0.0), "known": True} for p in quantities.model.family.parameters}
    return fields | {"parameters": held | {name: row | {"known": False} for name, row in fields["parameters"].items()}}
