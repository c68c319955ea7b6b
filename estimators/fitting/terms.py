"""What one unit adds to a log-likelihood, for each kind of row. Every model's likelihood is built from these terms.

    failure at z                    log f(z), and the Jacobian of z
    survivor at z                   log R(z)
    found failed at z               log F(z)
    failure between two z           log(F(upper) − F(lower))
    entry at z                      −log R(z), which is a survivor with a negative count

A model says how times become z, as z = b·y − a − …, and how the terms are summed. They work element by element, on
arrays of any shape.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from estimators.families.form import Form, Terms, log1mexp
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array

UNDERFLOW = 1e-200  # a failed fraction below it is lost in the log of the surviving one

Ends = Sequence[Array]
"""One array for each time of a row: the lower and the upper end of an interval, or the only time of any other row."""


class RowDerivatives(NamedTuple):
    """A log-probability, with its derivatives by a shift of z and by b. The Jacobian of a failure is left out."""

    value: Array
    by_z: Array
    by_b: Array
    by_zz: Array
    by_zb: Array
    by_bb: Array


class Kind(ABC):
    """A kind of row."""

    has_failed: ClassVar[bool] = True
    is_density: ClassVar[bool] = False
    """Whether its term is a density in z, to which the model must add log(dz/dt)."""

    @abstractmethod
    def log_probability(self, form: Form, z: Ends) -> Array: ...

    @abstractmethod
    def slopes(self, form: Form, z: Ends) -> Ends:
        """The derivative of `log_probability` by each end."""

    @abstractmethod
    def derivatives(self, form: Form, z: Ends, y: Ends) -> RowDerivatives:
        """`y` is dz/db."""


class AtOneTime(Kind):
    @abstractmethod
    def in_z(self, form: Form, z: Array) -> Terms:
        """The log-probability, with its first and second derivative."""

    def slopes(self, form: Form, z: Ends) -> Ends:
        return [self.in_z(form, z[0])[1]]

    def derivatives(self, form: Form, z: Ends, y: Ends) -> RowDerivatives:
        value, slope, curvature = self.in_z(form, z[0])
        by_zb = curvature * y[0]
        return RowDerivatives(value, slope, slope * y[0], curvature, by_zb, by_zb * y[0])


class Failure(AtOneTime):
    is_density = True

    def log_probability(self, form: Form, z: Ends) -> Array:
        return form.log_pdf(z[0])

    def in_z(self, form: Form, z: Array) -> Terms:
        return form.failure(z)


class Survivor(AtOneTime):
    has_failed = False

    def log_probability(self, form: Form, z: Ends) -> Array:
        return form.log_sf(z[0])

    def in_z(self, form: Form, z: Array) -> Terms:
        return form.survivor(z)


class FoundFailed(AtOneTime):
    def log_probability(self, form: Form, z: Ends) -> Array:
        return form.log_cdf(z[0])

    def in_z(self, form: Form, z: Array) -> Terms:
        return form.found_failed(z)


class Interval(Kind):
    def log_probability(self, form: Form, z: Ends) -> Array:
        """From log R, which resolves both tails, until F itself underflows."""
        lower, upper = z
        beyond_lower = form.log_sf(lower)
        beyond_upper = form.log_sf(upper)
        log_mass = beyond_lower + log1mexp(beyond_upper - beyond_lower)
        underflows = beyond_upper > -UNDERFLOW
        if not underflows.any():
            return log_mass
        by_upper = form.log_cdf(upper)
        return np.where(underflows, by_upper + log1mexp(form.log_cdf(lower) - by_upper), log_mass)

    def in_ends(self, form: Form, z: Ends) -> tuple[Array, Ends, tuple[Array, Array, Array]]:
        """The log-probability; its derivatives by (lower, upper); and by (lower twice, both, upper twice)."""
        log_mass = self.log_probability(form, z)
        slopes, curvatures = [], []
        for end, sign in zip(z, (-1, 1), strict=True):
            log_pdf, log_pdf_slope, _ = form.failure(end)
            slope = np.where(end > form.support[0], sign * np.exp(log_pdf - log_mass), 0)
            slopes.append(slope)
            curvatures.append(np.where(slope != 0, slope * (log_pdf_slope - slope), 0))
        return log_mass, slopes, (curvatures[0], -slopes[0] * slopes[1], curvatures[1])

    def slopes(self, form: Form, z: Ends) -> Ends:
        return self.in_ends(form, z)[1]

    def derivatives(self, form: Form, z: Ends, y: Ends) -> RowDerivatives:
        lower, upper = y
        value, (by_lower, by_upper), (by_lower_twice, by_both, by_upper_twice) = self.in_ends(form, z)
        by_lower_and_b = by_lower_twice * lower + by_both * upper
        by_upper_and_b = by_both * lower + by_upper_twice * upper
        return RowDerivatives(
            value,
            by_z=by_lower + by_upper,
            by_b=by_lower * lower + by_upper * upper,
            by_zz=by_lower_twice + 2 * by_both + by_upper_twice,
            by_zb=by_lower_and_b + by_upper_and_b,
            by_bb=by_lower_and_b * lower + by_upper_and_b * upper,
        )


FAILURE = Failure()
SURVIVOR = Survivor()
FOUND_FAILED = FoundFailed()
INTERVAL = Interval()
ENTRY = Survivor()


class Block(NamedTuple):
    """Rows of one kind."""

    kind: Kind
    times: Ends
    weight: Array
    """Of each row's term: its count, or minus that for an entry."""
    has_padding: bool = False
    """Whether some weights are 0. Such a row's term may be infinite, and must be kept out of a sum."""
    entry: Array | None = None
    """Each row's age of entry, as in `Rows`."""
    covariates: Array | None = None

    def split(self, most_rows: int) -> list["Block"]:
        size = len(self.weight)
        if size <= most_rows:
            return [self]
        return [self._chosen(slice(start, start + most_rows)) for start in range(0, size, most_rows)]

    def as_survivors_to(self, time: Array) -> "Block":
        return Block(SURVIVOR, [time], self.weight, self.has_padding, covariates=self.covariates)

    def _chosen(self, rows: slice) -> "Block":
        times = [time[rows] for time in self.times]
        entry = None if self.entry is None else self.entry[rows]
        covariates = None if self.covariates is None else self.covariates[rows]
        return Block(self.kind, times, self.weight[rows], self.has_padding, entry, covariates)


def blocks_of(sample: Sample) -> list[Block]:
    """A block for each kind of row that the sample has. The weighted sum of their terms is its log-likelihood."""
    kinds = (
        (FAILURE, sample.failures),
        (SURVIVOR, sample.right),
        (FOUND_FAILED, sample.left),
        (INTERVAL, sample.interval_upper),
        (ENTRY, sample.entries),
    )
    return [_block(kind, rows, sample) for kind, rows in kinds if len(rows.time)]


def _block(kind: Kind, rows: Rows, sample: Sample) -> Block:
    times = [sample.interval_lower.time, rows.time] if kind is INTERVAL else [rows.time]
    weight = -rows.count if kind is ENTRY else rows.count
    return Block(kind, times, weight, rows.has_padding, rows.entry, rows.covariates)
