"""Mixtures: a defective fraction, or two populations of one distribution."""

from estimators.fitting.mixture.distribution import Mixture, MixtureName
from estimators.fitting.mixture.search import MixtureFit, check_model, maximise_mixture

__all__ = ["Mixture", "MixtureFit", "MixtureName", "check_model", "maximise_mixture"]
