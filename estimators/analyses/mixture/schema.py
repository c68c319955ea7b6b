"""What a mixture is asked for."""

from collections.abc import Iterator

from estimators.analyses.options import (
    DistributionName,
    Labels,
    LifeQuantities,
    LikelihoodBounds,
    ParameterValues,
    Resamples,
)
from estimators.analyses.replies import (
    Caution,
    Estimated,
    EstimatedAtTime,
    EstimatedParameter,
    EstimatedQuantile,
    Interval,
    LikelihoodRatioTest,
    Reply,
    SampleSummary,
)
from estimators.fitting.mixture import MixtureName
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.types import Json, Seed


class _Mixture(Labels):
    distribution: DistributionName
    """The distribution of each population."""
    model: MixtureName
    """`defective`: only a fraction of the units can ever fail. `two_populations`: each unit belongs to one of two."""
    data: Data
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    known: ParameterValues = {}
    """Parameters to hold at a value, in every population. A threshold is held at 0 unless it is given here."""


class MixtureRequest(LikelihoodBounds, LifeQuantities, _Mixture):
    resamples: Resamples | None = None
    """How many samples to simulate for the test against one population. By default up to 399."""
    seed: Seed = 0
    """The random seed of the test against one population."""


class Population(Reply):
    fraction: EstimatedParameter
    """Its share of all units."""
    parameters: dict[str, EstimatedParameter]


class MixtureTests(Reply):
    one_population: LikelihoodRatioTest | None
    """Against a single population of the same distribution. Null where that has no estimate."""


class MixtureReply(Reply):
    distribution: str
    model: str
    sample: SampleSummary
    populations: list[Population]
    """By rising median. A `defective` model lists only the fraction that can fail."""
    log_likelihood: float
    """On the data's own time scale, with no combinatorial constant."""
    aic: float
    reliability: list[EstimatedAtTime]
    """Of the whole, as are `hazard` and `quantiles`."""
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]
    """A value is null where that many units never fail."""
    interval: Interval | None = None
    tests: MixtureTests
    warnings: list[Caution]

    def of_populations(self) -> Iterator[tuple[int, str, EstimatedParameter]]:
        """Each fraction and parameter, after its population's number, from 1, and its name."""
        for number, population in enumerate(self.populations, start=1):
            for name, row in ({"fraction": population.fraction} | population.parameters).items():
                yield number, name, row

    def of_whole(self) -> Iterator[tuple[str, Estimated]]:
        yield from (("quantile", row) for row in self.quantiles)
        yield from (("reliability", row) for row in self.reliability)
        yield from (("hazard", row) for row in self.hazard)


_EARLY = [6, 14, 23, 31, 47, 58, 80, 104, 139, 215]  # hours; these lives are made up
_WORN = [1130, 1370, 1520, 1610, 1740, 1820, 1905, 1990, 2080, 2170, 2260, 2390]
EXAMPLES: dict[str, Json] = {
    "A defective fraction": {
        "distribution": "weibull",
        "model": "defective",
        "data": {"failures": _EARLY, "right_censored": [{"time": 1000, "count": 190}]},
        "reliability_at": [100, 1000],
        "quantiles": [0.01],
    },
    "Early failures, then wear-out": {
        "distribution": "weibull",
        "model": "two_populations",
        "data": {"failures": _EARLY + _WORN, "right_censored": [{"time": 2400, "count": 8}]},
        "reliability_at": [1000],
        "quantiles": [0.1, 0.5],
    },
}
