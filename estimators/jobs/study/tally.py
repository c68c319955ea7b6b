"""Running sums over replications, which add up across batches and chunks."""

from dataclasses import dataclass

import numpy as np

from estimators.analyses.replies import finite
from estimators.types import Array, Json, Sides
from estimators.uncertainty.bounds import Bounds

ERROR, SQUARE, FOURTH, BELOW, ABOVE, CLOSED, WIDTH, OPEN = SUMS = range(8)


@dataclass
class Tally:
    """One method's errors, in units that keep their fourth powers within range."""

    truth: Array
    unit: Array
    sums: Array
    used: int = 0

    @classmethod
    def empty(cls, truth: Array, unit: Array) -> "Tally":
        return cls(truth, unit, np.zeros((len(SUMS), len(truth))))

    def add_estimates(self, values: Array) -> None:
        error = (values - self.truth) / self.unit
        square = error * error
        self.sums[[ERROR, SQUARE, FOURTH]] += [error.sum(axis=1), square.sum(axis=1), (square * square).sum(axis=1)]
        self.used += values.shape[1]

    def add_bounds(self, bounds: Bounds, sides: Sides) -> None:
        width = (bounds.upper - bounds.lower) / self.unit
        asked = {"two": width, "lower": bounds.lower, "upper": bounds.upper}[sides]
        terms = [
            self.truth < bounds.lower,
            self.truth > bounds.upper,
            ~np.isnan(width),
            np.fmax(width, 0),
            np.isnan(asked),
        ]
        self.sums[[BELOW, ABOVE, CLOSED, WIDTH, OPEN]] += np.sum(terms, axis=2)

    def to_json(self) -> Json:
        return {"used": self.used, "sums": [finite(value) for value in self.sums.ravel().tolist()]}

    def add_json(self, other: Json) -> None:
        self.used += other["used"]
        self.sums += np.array(other["sums"], dtype=float).reshape(self.sums.shape)

    def performances(self, bounded: bool) -> list[Json]:
        means, unit = self.sums / self.used, self.unit[:, 0]

        def standard_error(mean: Array, mean_square: Array) -> Array:
            return np.sqrt(np.maximum(mean_square - mean * mean, 0) / (self.used - 1))

        columns = {
            "truth": self.truth[:, 0],
            "bias": means[ERROR] * unit,
            "bias_se": standard_error(means[ERROR], means[SQUARE]) * unit,
            "mse": means[SQUARE] * unit**2,
            "mse_se": standard_error(means[SQUARE], means[FOURTH]) * unit**2,
        }
        if bounded:
            coverage = (self.used - self.sums[BELOW] - self.sums[ABOVE]) / self.used
            columns |= {
                "coverage": coverage,
                "coverage_se": standard_error(coverage, coverage),
                "truth_below": means[BELOW],
                "truth_above": means[ABOVE],
                "mean_width": self.sums[WIDTH] / self.sums[CLOSED] * unit,
                "unbounded": means[OPEN],
            }
        return [dict(zip(columns, map(finite, row), strict=True)) for row in np.array([*columns.values()]).T.tolist()]
