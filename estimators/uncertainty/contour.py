"""The joint likelihood-ratio region of two parameters.

A concave log-likelihood falls steadily along any ray from its peak, so bisection finds where each ray leaves the
region. The rays are spread evenly where the peak's own curvature is a circle, which suits a long and thin region.
"""

import numpy as np
from scipy import special

from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.model_surface import ModelSurface
from estimators.lifedata.condensing import condensed
from estimators.lifedata.sample import Sample

RAYS = 240
LOG_REACH = (-5.0, 5.0)  # in standard errors. A ray that is still inside at the far end stops there
HALVINGS = 24


@np.errstate(all="ignore")
def contour(fit: Fit, sample: Sample, confidence: float) -> Point:
    """Points around one sample's region, in order; the last is the first again."""
    surface = ModelSurface.about(fit, condensed(sample))
    peak = surface.derivatives(centre := surface.centre(1))
    level = peak.value - special.chdtri(2, 1 - confidence) / 2
    curvatures, axes = np.linalg.eigh(-peak.hessian[..., 0])
    angles = np.linspace(0, 2 * np.pi, RAYS + 1)
    rays = (axes / np.sqrt(np.abs(curvatures))) @ np.array([np.cos(angles), np.sin(angles)])
    inside, outside = (np.full(len(angles), end) for end in LOG_REACH)
    for _ in range(HALVINGS):
        at = centre + rays * np.exp(middle := (inside + outside) / 2)
        holds = (surface.likelihood.value(*surface.trial(at)) > level) & ~(surface.positive & (at <= 0)).any(axis=0)
        inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
    return surface.point(centre + rays * np.exp(inside))
