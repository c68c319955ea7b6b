"""Likelihood-ratio bounds for one sample's model, with any threshold held."""

from functools import partial

import numpy as np

from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio
from estimators.uncertainty.quantities import Quantities


def likelihood_ratio(fit: Fit, sample: Sample, quantities: Quantities) -> LikelihoodRatio[ModelSurface]:
    surface = ModelSurface.about(fit, sample)
    irregular = may_be_open(fit.model, sample) | quantities.may_be_infinite[:, None]
    free = [index for index, parameter in enumerate(quantities.model.estimated) if parameter.role in fit.model.free]
    return LikelihoodRatio(surface, surface.centre(len(fit.fault)), partial(_links, quantities), irregular, free)


def may_be_open(model: Model, sample: Sample) -> Mask:
    """The replications whose region of high likelihood may be open, or not convex.

    A concave likelihood that has a maximum falls away in every direction but one, that of an ever wider spread, and
    one exact failure closes that too. Late entry spoils concavity. So does a shape whose limits are distributions too.
    """
    has_limiting_shapes = "shape" in model.free and not model.family.has_origin
    may_be: Mask = (sample.entries.total() > 0) | (sample.failures.total() == 0) | np.bool_(has_limiting_shapes)
    return may_be


def _links(quantities: Quantities, surface: ModelSurface, at: Array, quantity: Index) -> Array:
    return quantities.own_links(surface.point(at), quantity)
