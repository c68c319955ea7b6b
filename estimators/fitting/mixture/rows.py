"""A sample's rows as a mixture takes them, and each population's terms of the one likelihood.

The rows are on the last axis here, since a search has many of them and few replications.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from estimators.families.form import Form
from estimators.fitting.interval_terms import interval_terms, log_mass
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index

MOST_ROWS = 1 << 14  # in a block, so that its terms stay in the processor's cache

Kind = Literal["failures", "right", "left", "intervals", "entries"]


class Standardising(NamedTuple):
    """For each population, z = b·y − a with y = (time − shift) / stretch. Arrays are (population, *grid, 1)."""

    form: Form
    a: Array
    b: Array
    shift: Array
    stretch: Array

    def y(self, time: Array) -> Array:
        return (time - self.shift) / self.stretch

    def z(self, time: Array) -> Array:
        return self.b * self.y(time) - self.a


@dataclass(frozen=True, slots=True)
class Block:
    """Rows of one kind. Arrays are (replication, row), with one replication where all share it."""

    kind: Kind
    time: Array
    count: Array
    """Negative for entries, whose terms are taken away."""
    lower: Array | None
    """Where each interval starts."""
    entry: Array | None

    @property
    def has_failed(self) -> bool:
        return self.kind not in ("right", "entries")

    def take(self, which: Index) -> "Block":
        time, count, lower, entry = self.time, self.count, self.lower, self.entry
        lower, entry = (None if column is None else _taken(column, which) for column in (lower, entry))
        return Block(self.kind, _taken(time, which), _taken(count, which), lower, entry)

    def values(self, own: Standardising) -> Array:
        """One unit's log-likelihood, were it of each population."""
        form, z = own.form, own.z(self.time)
        if self.lower is not None:
            return log_mass(form, own.z(self.lower), z)
        if self.kind == "failures":
            return form.log_pdf(z) + np.log(own.b / own.stretch)
        return form.log_cdf(z) if self.kind == "left" else form.log_sf(z)

    def derivatives(self, own: Standardising) -> tuple[Array, Array]:
        """`values`; and, stacked, their derivatives by z, b, z twice, z and b, and b twice."""
        form, b, y = own.form, own.b, own.y(self.time)
        z = b * y - own.a
        if self.lower is not None:
            start = own.y(self.lower)
            value, (low, up), (low_low, low_up, up_up) = interval_terms(form, b * start - own.a, z)
            by_start, by_end = low_low * start + low_up * y, low_up * start + up_up * y
            second = low_low + 2 * low_up + up_up, by_start + by_end, by_start * start + by_end * y
            return value, np.array([low + up, low * start + up * y, *second])
        value, slope, curvature = self._terms(form, z)
        slopes = np.array([slope, slope * y, curvature, by_zb := curvature * y, by_zb * y])
        if self.kind == "failures":  # the Jacobian of z
            value = value + np.log(b / own.stretch)
            slopes[1] += 1 / b
            slopes[4] -= 1 / (b * b)
        return value, slopes

    def time_slopes(self, own: Standardising) -> list[Array]:
        """How `values` change with the time; for intervals, with the start and with the end."""
        z, rate = own.z(self.time), own.b / own.stretch
        if self.lower is not None:
            return [slope * rate for slope in interval_terms(own.form, own.z(self.lower), z)[1]]
        return [self._terms(own.form, z)[1] * rate]

    def _terms(self, form: Form, z: Array) -> tuple[Array, Array, Array]:
        return {"failures": form.failure, "left": form.found_failed}.get(self.kind, form.survivor)(z)


def blocks_of(sample: Sample) -> tuple[Block, ...]:
    kinds: tuple[Kind, ...] = "failures", "right", "left", "intervals", "entries"
    every = sample.failures, sample.right, sample.left, sample.interval_upper, sample.entries
    blocks = []
    for kind, rows in zip(kinds, every, strict=True):
        for start in range(0, len(rows), MOST_ROWS):
            part = slice(start, start + MOST_ROWS)
            count = rows.count[part].T * (-1.0 if kind == "entries" else 1.0)
            lower = sample.interval_lower.time[part].T.copy() if kind == "intervals" else None
            entry = None if rows.entry is None else rows.entry[part].T
            blocks.append(Block(kind, rows.time[part].T.copy(), np.ascontiguousarray(count), lower, entry))
    return tuple(blocks)


def _taken(values: Array, which: Index) -> Array:
    return values if len(values) == 1 else values.take(which, axis=0)
