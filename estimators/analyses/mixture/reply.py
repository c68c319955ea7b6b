"""What a mixture answers."""

from collections.abc import Iterator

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
