"""What an estimate is asked for."""

from estimators.analyses.options import Labels, ModelOptions, Times
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.types import Number, Seed


class EstimateOptions(Labels, ModelOptions):
    """An estimate's request, less its data."""

    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    hazard_at: Times = []
    """Times at which to give the hazard rate."""
    age: Number | None = None
    """The age that a unit has survived to. `remaining` then gives the mean and the quantiles of its further life, and
    `reliability` is R(t) / R(age), where t stays its total age."""
    seed: Seed = 0
    """The random seed of `bootstrap` bounds."""


class EstimateRequest(EstimateOptions):
    data: Data
