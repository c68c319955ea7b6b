"""One method's fit to one sample, written out as a reply."""

import math
from typing import Any

import numpy as np

from estimators.bounds import Bounding, Bounds
from estimators.bounds.choice import has_standard_errors, is_pivotal
from estimators.bounds.wald import sensitivities
from estimators.cautions import cautions
from estimators.condensing import condensed
from estimators.figures import Figures
from estimators.fit import Fit
from estimators.likelihood import log_likelihood
from estimators.replies import MethodEstimate
from estimators.sample import Sample

Fields = dict[str, Any]


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@np.errstate(all="ignore")
def report(
    fit: Fit, sample: Sample, figures: Figures, known: dict[str, float], bounding: Bounding | None
) -> MethodEstimate:
    """A fit with no estimate is one to a sample with no failure, which has bounds alone."""
    model, found = fit.model, bool(fit.found[0])
    values = figures.values(fit.point)[:, 0].tolist() if found else [math.nan] * len(figures)
    rows: list[Fields] = [{"value": finite(value)} for value in values]
    height = (
        fit.log_likelihood
        if not (found and np.isnan(fit.log_likelihood[0]))
        else log_likelihood(model.family, fit.point, sample)
    )
    fields: Fields = {"log_likelihood": finite(float(height[0])) if found else None, "warnings": []}
    if bounding:
        bounds = bounding.bounds(fit, sample, figures) if found else bounding.without_failures(model, sample, figures)
        fields["interval"] = _add_bounds(rows, bounds, figures, bounding, sample)
        fields["covariance"] = _add_errors(rows, fit, sample) if found and has_standard_errors(model) else None
    estimate = MethodEstimate.model_validate(fields | _arranged(rows, figures, known, bounding is not None))
    estimate.warnings.extend(cautions(fit, sample, estimate))
    return estimate


def _add_bounds(rows: list[Fields], bounds: Bounds, figures: Figures, bounding: Bounding, sample: Sample) -> Fields:
    for row, lower, upper in zip(rows, bounds.lower[:, 0].tolist(), bounds.upper[:, 0].tolist(), strict=True):
        row["lower"], row["upper"] = finite(lower), finite(upper)
    exact = bounds.method == "conditional" and is_pivotal(sample, bounding.scheme)
    for group, place in figures:
        for row in rows[place] if exact and not group.pivotal else ():
            row["exact"] = False
    return {"method": bounds.method, "confidence": bounding.confidence, "sides": bounding.sides, "exact": exact}


def _add_errors(rows: list[Fields], fit: Fit, sample: Sample) -> Fields | None:
    parameters = Figures(fit.model)
    changes = sensitivities(fit, condensed(sample), parameters.values)[..., 0]
    for row, error in zip(rows, np.hypot.reduce(changes, axis=0, initial=0).tolist(), strict=False):
        row["standard_error"] = finite(error)
    matrix, names = changes.T @ changes, [parameter.name for parameter in fit.model.estimated]
    return {"parameters": names, "matrix": matrix.tolist()} if np.isfinite(matrix).all() else None


def _arranged(rows: list[Fields], figures: Figures, known: dict[str, float], bounded: bool) -> Fields:
    parameters: Fields = {
        p.name: {"value": known.get(p.name, 0.0), "known": True} for p in figures.model.family.parameters
    }
    fields: Fields = {"parameters": parameters, "reliability": [], "hazard": [], "quantiles": []}
    for group, place in figures:
        if group.parameter:
            blank = {"standard_error": None} if bounded else {}
            parameters[group.parameter.name] = blank | rows[place.start] | {"known": False}
        elif group.kind == "mean":
            fields["mean"] = rows[place.start]
        else:
            key = "probability" if group.kind == "quantiles" else "time"
            fields[group.kind] = [row | {key: at} for row, at in zip(rows[place], group.at.tolist(), strict=True)]
    return fields
