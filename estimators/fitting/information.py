"""The Fisher information that a test is expected to give, before it is run.

Under any right censoring it is the expected sum of s sᵀ over the failures that are seen, with s the gradient of the log
hazard. The parameters are the location in units of the scale, and the logs of the scale and the shape.
"""

from collections.abc import Callable

import numpy as np

from estimators.families.family import Role
from estimators.families.form import Form
from estimators.families.lifetime import Life
from estimators.types import Array

SHAPE_STEP = 1e-5  # in the log of the shape
ALL_FAILED = 40.0  # a cumulative hazard that no unit outlives
LOG_HAZARD_SPAN = 36.0  # of the quadrature, back from the end of the test
NEGLIGIBLE = 1e-6  # a share of the failures
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(80)


def hazard_scores(life: Life, free: tuple[Role, ...], hazard: Array) -> Array:
    """At these cumulative hazards: minus the gradient of the log hazard, with the free parameters on a first axis."""
    form = life.family.form(life.point.shape)
    z = form.quantile(hazard)
    slope = form.log_pdf_slopes(z)[0] + np.exp(form.log_hazard(z))
    scores = {"location": slope, "scale": 1 + z * slope}
    if "shape" in free:
        scores["shape"] = -_slope_in_shape(life, lambda form: form.log_hazard(z))
    return np.array([scores[role] for role in free])


def information_until(life: Life, free: tuple[Role, ...], hazards: Array) -> Array:
    """Of one unit that runs until each of these cumulative hazards, as (free, free, hazard). It is NaN where the lives
    span too many decades to be computed."""
    ends = np.clip(hazards, np.finfo(float).tiny, ALL_FAILED)
    hazard = ends * np.exp(LOG_HAZARD_SPAN * (_NODES[:, None] - 1) / 2)
    weights = np.where(hazards > 0, LOG_HAZARD_SPAN / 2 * _WEIGHTS[:, None] * hazard * np.exp(-hazard), 0)
    scores = hazard_scores(life, free, hazard)
    usable = np.isfinite(scores).all(axis=0)
    scores = np.where(usable, scores, 0)
    lost = np.sum(weights * ~usable, axis=0) > NEGLIGIBLE * weights.sum(axis=0) + NEGLIGIBLE**3
    return np.where(lost, np.nan, np.einsum("inh,jnh,nh->ijh", scores, scores, weights))


def log_quantile_gradient(life: Life, free: tuple[Role, ...], probability: float) -> Array:
    """In the same parameters."""
    hazard = -np.log1p(np.array([-probability]))
    point, quantile = life.point, life.time_at(hazard)
    in_z = {"location": np.ones(1), "scale": life.family.form(point.shape).quantile(hazard)}
    if "shape" in free:
        in_z["shape"] = _slope_in_shape(life, lambda form: form.quantile(hazard))
    time_per_z = point.scale * (quantile - point.threshold if life.family.log_time else 1)
    return np.asarray(np.concatenate([in_z[role] for role in free]) * time_per_z / quantile)


def _slope_in_shape(life: Life, function: Callable[[Form], Array]) -> Array:
    above, below = (function(life.family.form(life.point.shape * np.exp(step))) for step in (SHAPE_STEP, -SHAPE_STEP))
    return (above - below) / (2 * SHAPE_STEP)
