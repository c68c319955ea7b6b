"""One method's errors and bounds over many replications, kept so that they add up across batches and chunks."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from estimators.analyses.replies import finite
from estimators.analyses.study.medians import Middle, Singles, median_and_error
from estimators.types import Array, Json, Mask, Sides
from estimators.uncertainty.bounds import Bounds

ERROR, SQUARE, FOURTH, BELOW, ABOVE, CLOSED, WIDTH, OPEN = SUMS = range(8)

# An MSE is dominated where the replications that it rests on are few, both in number and as a share of all.
FEW_REPLICATIONS = 100  # fewer leave it a standard error above a tenth
FEW_AS_A_SHARE = 1 / 30  # a tenth of the share that normal errors give


class Recorder(Protocol):
    """What a simulation hands each batch to. Arrays are (quantity, replication)."""

    def add_estimates(self, values: Array) -> None: ...
    def add_bounds(self, bounds: Bounds, sides: Sides) -> None: ...


@dataclass
class Tally:
    """Errors are in units that keep their fourth powers within range."""

    truth: Array
    unit: Array
    sums: Array
    used: int = 0
    bounded: int = 0
    errors: list[Singles] = field(default_factory=list)
    """While a piece runs: those of each batch."""
    middles: dict[str, list[Middle]] = field(default_factory=lambda: {"signed": [], "absolute": []})
    """While pieces are joined: those of each."""

    @classmethod
    def empty(cls, truth: Array, unit: Array) -> "Tally":
        return cls(truth, unit, np.zeros((len(SUMS), len(truth))))

    def add_estimates(self, values: Array) -> None:
        error = (values - self.truth) / self.unit
        square = error * error
        self.sums[[ERROR, SQUARE, FOURTH]] += [error.sum(axis=1), square.sum(axis=1), (square * square).sum(axis=1)]
        self.used += values.shape[1]
        self.errors.append(error.astype(np.float32))

    def add_bounds(self, bounds: Bounds, sides: Sides) -> None:
        width = (bounds.upper - bounds.lower) / self.unit
        asked = width if sides == "two" else np.fmax(bounds.lower, bounds.upper)
        refused = bounds.refused()
        terms = [
            self.truth < bounds.lower,
            self.truth > bounds.upper,
            ~np.isnan(width),
            np.fmax(width, 0),
            np.isnan(asked) & ~refused,
        ]
        self.sums[[BELOW, ABOVE, CLOSED, WIDTH, OPEN]] += np.sum(terms, axis=2)
        self.bounded += int(np.count_nonzero(~refused))

    def to_json(self) -> Json:
        sums = self.sums if self.bounded else self.sums[:BELOW]
        stored = {"used": self.used, "bounded": self.bounded, "sums": list(map(finite, sums.ravel().tolist()))}
        if not self.used:
            return stored
        errors = np.hstack(self.errors)
        return stored | {"signed": Middle.of(errors).to_text(), "absolute": Middle.of(np.abs(errors)).to_text()}

    def add_json(self, piece: Json) -> None:
        self.used += piece["used"]
        self.bounded += piece["bounded"]
        sums = np.array(piece["sums"], dtype=float).reshape(-1, len(self.truth))
        self.sums[: len(sums)] += sums
        for name, middles in self.middles.items() if piece["used"] else ():
            middles.append(Middle.from_text(piece[name], piece["used"]))

    def dominated(self) -> Mask:
        """Whose MSE rests on a few replications. Their number is Kish's effective size, (Σ e²)² / Σ e⁴."""
        effective = self.sums[SQUARE] ** 2 / self.sums[FOURTH]
        overflowed = ~np.isfinite(self.sums[FOURTH])
        dominated: Mask = overflowed | (effective < min(FEW_REPLICATIONS, FEW_AS_A_SHARE * self.used))
        return dominated

    def performances(self, with_bounds: bool) -> list[Json]:
        columns = {"truth": self.truth[:, 0]} | self._moments() | self._medians()
        if with_bounds:
            columns |= self._coverage()
        rows = np.array([*columns.values()]).T.tolist()
        return [
            dict(zip(columns, map(finite, row), strict=True)) | {"dominated": dominated}
            for row, dominated in zip(rows, self.dominated().tolist(), strict=True)
        ]

    def _moments(self) -> dict[str, Array]:
        means, unit = self.sums / self.used, self.unit[:, 0]
        return {
            "bias": means[ERROR] * unit,
            "bias_se": _standard_error(means[ERROR], means[SQUARE], self.used) * unit,
            "mse": means[SQUARE] * unit**2,
            "mse_se": _standard_error(means[SQUARE], means[FOURTH], self.used) * unit**2,
        }

    def _medians(self) -> dict[str, Array]:
        columns = {}
        for name, errors in (("median_bias", "signed"), ("median_absolute_error", "absolute")):
            found = median_and_error(self.middles[errors], len(self.truth))
            columns[name], columns[f"{name}_se"] = found * self.unit[:, 0]
        return columns

    def _coverage(self) -> dict[str, Array]:
        shares = self.sums / self.bounded
        coverage = (self.bounded - self.sums[BELOW] - self.sums[ABOVE]) / self.bounded
        return {
            "coverage": coverage,
            "coverage_se": _standard_error(coverage, coverage, self.bounded),
            "truth_below": shares[BELOW],
            "truth_above": shares[ABOVE],
            "mean_width": self.sums[WIDTH] / self.sums[CLOSED] * self.unit[:, 0],
            "unbounded": shares[OPEN],
        }


def _standard_error(mean: Array, mean_square: Array, size: int) -> Array:
    return np.sqrt(np.maximum(mean_square - mean * mean, 0) / (size - 1))
