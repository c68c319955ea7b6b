"""A model's likelihood as a `Surface`, in those of a, γ, b and the log of the shape that are free."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from estimators.families.family import Point, Role
from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import Likelihood, Trial
from estimators.fitting.surface import Derivatives, differentiate, units_at
from estimators.fitting.terms import ENTRY, SURVIVOR, Block
from estimators.lifedata.sample import Sample, stacked
from estimators.types import Array, Index, Mask

SPACING = 1e-4  # of the differences in a free shape: the fourth root of the machine's precision suits a second one
ANCHORS = np.array([[0.5], [2.0]])  # cumulative hazards amid the failures, as multiples of that at the middle one
_ZERO, _ONE = np.zeros(1), np.ones(1)


@dataclass(frozen=True)
class ModelSurface:
    likelihood: Likelihood
    free: tuple[Role, ...]
    """The coefficients of any covariates are always free, and a threshold never is."""

    @classmethod
    def about(cls, fit: Fit, sample: Sample) -> "ModelSurface":
        return cls(Likelihood.about(fit.model.family, fit.point, sample), fit.model.free)

    def take(self, which: Index) -> "ModelSurface":
        return self if self.likelihood.is_shared else ModelSurface(self.likelihood.take(which), self.free)

    @cached_property
    def positive(self) -> Mask:
        coefficients = self.likelihood.coefficients
        return _positive(self.free, 0 if coefficients is None else len(coefficients))

    def centre(self, replications: int) -> Array:
        """The coordinates of the fit about which the likelihood was standardised."""
        return self.positive.astype(float).repeat(replications, axis=1)

    def trial(self, at: Array) -> Trial:
        coefficients = self.likelihood.coefficients
        after_a = int("location" in self.free)
        after_gamma = after_a + (0 if coefficients is None else len(coefficients))
        a = at[0] if "location" in self.free else _ZERO
        gamma = None if coefficients is None else at[after_a:after_gamma]
        b = at[after_gamma] if "scale" in self.free else _ONE
        if "shape" not in self.free:
            return Trial(a, b, gamma)
        shape = np.clip(self.likelihood.centre.shape * np.exp(at[-1]), *self.likelihood.family.form.shapes)
        return self._following_shape(Trial(a, b, gamma), shape)

    def point(self, at: Array) -> Point:
        """For a row whose covariates are 0."""
        a, b, _, shape = self.trial(at)
        point = self.likelihood.point(a, b)
        return point if shape is None else point._replace(shape=shape)

    def derivatives(self, at: Array) -> Derivatives:
        if "shape" in self.free:
            units = units_at(self, at)
            in_units = differentiate(lambda near: self.likelihood.value(*self.trial(near)), at, units, SPACING)
            return in_units.in_units(1 / units)
        if "location" in self.free and "scale" in self.free:
            return self.likelihood.derivatives_at(at)
        a, b, gamma, _ = self.trial(at)
        by_all = self.likelihood.derivatives(a, b, gamma)
        free = slice(0 if "location" in self.free else 1, None if "scale" in self.free else -1)
        return Derivatives(by_all.value, by_all.gradient[free], by_all.hessian[free, free])

    @cached_property
    def counts(self) -> Array:
        """Of each row of `row_values`."""
        y = self.likelihood.standardised
        return stacked([y.failures, y.right, y.left, y.interval_upper]).count

    def row_values(self, at: Array) -> Array:
        """The log-likelihood of one unit of each row, with its entry's term, less a constant."""
        trial = self.trial(at)
        form = self.likelihood.form(trial.shape)
        values = []
        for block in self._unit_blocks:
            terms = block.kind.log_probability(form, trial.ends(block))
            if block.kind.is_density:
                terms = terms + np.log(trial.b)
            if block.entry is not None:
                terms = terms - ENTRY.log_probability(form, [trial.z(block.entry, block.covariates)])
            values.append(terms)
        return np.concatenate(values)

    @cached_property
    def data_rows(self) -> Index:
        """The data are the sample's times. An interval has two."""
        y = self.likelihood.standardised
        rows = np.arange(y.rows)
        return np.append(rows, rows[y.rows - len(y.interval_upper) :])

    def data_slopes(self, at: Array) -> Array:
        """How one unit's log-likelihood changes with each time."""
        trial = self.trial(at)
        form = self.likelihood.form(trial.shape)
        slopes = [slope for block in self._unit_blocks for slope in block.kind.slopes(form, trial.ends(block))]
        return np.concatenate(slopes) * trial.b

    def data_moves(self, nearby: Array) -> Array:
        """Each time keeps its R(t) / R(entry), and the entry stays where it is."""
        y = self.likelihood.standardised
        lower_ends = replace(y.interval_lower, entry=y.interval_upper.entry)
        times = stacked([y.failures, y.right, y.left, lower_ends, y.interval_upper])
        trial = self.trial(nearby)
        form = self.likelihood.form(trial.shape)
        log_sf, slope, _ = SURVIVOR.in_z(form, trial.z(times.time, times.covariates))
        if times.entry is not None:
            log_sf = log_sf - form.log_sf(trial.z(times.entry, times.covariates))
        moves: Array = (log_sf[:, :1] - log_sf) / (slope * trial.b)[:, :1]
        return moves

    def hazards(self) -> Sample:
        """The rows, with each time replaced by its cumulative hazard at the centre."""
        form = self.likelihood.form()
        return self.likelihood.standardised.mapped(lambda y: -form.log_sf(y))

    @property
    def _unit_blocks(self) -> list[Block]:
        return [block for block in self.likelihood.blocks if block.kind is not ENTRY]

    def _following_shape(self, trial: Trial, shape: Array) -> Trial:
        """Shifts and stretches z so that the distribution stays in place amid the failures as its shape changes.
        Otherwise the parameters would be highly correlated. A lone location or scale moves in units of the
        distribution's width, which a large shape makes very small."""
        a, b, gamma, _ = trial
        hazards, low, high = self._anchors
        form = self.likelihood.form(shape)
        shift, stretch = np.zeros(shape.shape), np.ones(shape.shape)
        if "location" in self.free and "scale" in self.free:
            new_low = form.quantile(hazards[0])
            stretch = (form.quantile(hazards[1]) - new_low) / (high - low)
            shift = new_low - stretch * low
        elif "location" in self.free:
            width = high - low
            a = a * width
            gamma = None if gamma is None else gamma * width
            shift = form.quantile(hazards[1]) - high
        elif "scale" in self.free and form.support[0] == 0:
            b = b ** np.log(high / low)
            stretch = form.quantile(hazards[1]) / high
        return Trial(stretch * a - shift, stretch * b, None if gamma is None else stretch * gamma, shape)

    @cached_property
    def _anchors(self) -> tuple[Array, Array, Array]:
        """Two cumulative hazards amid the failures, and the z of each at the centre's shape."""
        y = self.likelihood.standardised
        hazards = np.log1p(np.maximum(y.failed(), 1) / y.units()) * ANCHORS
        low, high = self.likelihood.form().quantile(hazards)
        return hazards, low, high


@cache
def _positive(free: tuple[Role, ...], covariates: int) -> Mask:
    before_b = ("location" in free) + covariates
    return np.array([False] * before_b + [True] * ("scale" in free) + [False] * ("shape" in free), dtype=bool)[:, None]
