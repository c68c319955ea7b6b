"""What a comparison is asked for."""

from typing import Annotated

from pydantic import Field

from estimators.analyses.options import DistributionName, Labels, Probabilities, Resamples
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.types import Seed


class ComparisonRequest(Labels):
    data: Data
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    distributions: Annotated[list[DistributionName], Field(min_length=1, max_length=64)] | None = None
    """By default all of them. A threshold is held at 0."""
    three_parameter: Annotated[bool, Field(strict=True)] = False
    """Also fit the Weibull, lognormal, loglogistic, Fréchet and gamma, if they are listed, with a free threshold."""
    quantiles: Probabilities = [0.1]
    """Failed fractions for each model's B-lives. By default 0.1, which is B10."""
    seed: Seed = 0
    """For the p-values."""
    resamples: Resamples | None = None
    """For each p-value. By default 499; down to 99 for large samples, and 99 for a model that is not location-scale."""
