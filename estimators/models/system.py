"""A system of independent failure modes, bounded by the likelihood of all of its modes together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from estimators.errors import NoEstimate
from estimators.families.lifetime import Life
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.surface import Derivatives, differentiate
from estimators.fitting.system.distribution import System
from estimators.fitting.system.slopes import SPACING, SystemSlopes
from estimators.fitting.system.surface import SystemSurface
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Sample
from estimators.lifedata.termination import Termination
from estimators.models.fitted import EVERY, Fitted
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.bounds.profile import Ends
from estimators.uncertainty.bounds.weibayes import weibayes_links
from estimators.uncertainty.life_quantities import Asked, parameter_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

CELLS_AT_ONCE = 1 << 22  # more than is usual, since each step loops over the modes however few its searches


@dataclass(frozen=True, kw_only=True)
class SystemQuantities(QuantityGroup[System]):
    """Quantities whose derivatives can be found mode by mode. Any other takes differences in all the parameters."""

    slopes: Callable[[SystemSlopes, Array], Derivatives]
    """Of the link, with a place for each column."""


@dataclass(frozen=True)
class FittedSystem(Fitted[System]):
    """A mode with no failure has no estimate. It is left out of the estimates and of the bounds toward a longer life,
    and is held at its own Weibayes bound for those toward a shorter one, which errs on the safe side.

    Any of the modes may be the one that makes the system worst, so a profile can have a branch for each, and every
    bound takes the longer search.
    """

    fits: Mapping[int, Fit]
    """Those of the modes that act, by their number in the sample."""
    sample: ModeSample
    labels: Sequence[str] = ()
    """Of all of the sample's modes."""
    stand_ins: tuple[Life, ...] = ()
    """Lives for the modes that have no failure."""

    @cached_property
    def _estimated(self) -> dict[int, Fit]:
        return {mode: fit for mode, fit in self.fits.items() if fit.model.free and fit.found.all()}

    @cached_property
    def _known(self) -> dict[int, Fit]:
        return {mode: fit for mode, fit in self.fits.items() if not fit.model.free}

    @cached_property
    def _held_lives(self) -> tuple[Life, ...]:
        return (*map(_life, self._known.values()), *self.stand_ins)

    @cached_property
    def _joint_sample(self) -> ModeSample:
        return self.sample.condensed.only(self._estimated).condensed

    @cached_property
    def estimate(self) -> System:
        return System((*map(_life, self._estimated.values()), *self._held_lives))

    @property
    def replications(self) -> int:
        return max(len(fit.fault) for fit in self.fits.values())

    @cached_property
    def origin(self) -> float | None:
        return System(tuple(Life(fit.model.family, fit.model.held) for fit in self.fits.values())).origin

    def lifetime_at(self, parameters: System) -> System:
        return parameters

    def maximum(self) -> Maximum[System]:
        return self._maximum

    @cached_property
    def _maximum(self) -> Maximum[System]:
        surface = SystemSurface.about(list(self._estimated.values()), self._joint_sample, self._held_lives)
        return Maximum(surface, surface.centre(self.replications), SystemSurface.system)

    def take(self, which: Index) -> "FittedSystem":
        fits = {mode: fit.take(which) for mode, fit in self.fits.items()}
        return replace(self, fits=fits, sample=self.sample.take(which))

    def parameter_groups(self) -> list[QuantityGroup[System]]:
        """Each mode's own fit bounds its parameters."""
        return []

    def life_groups(self, asked: Asked) -> list[QuantityGroup[System]]:
        return [SystemQuantities(**vars(group), slopes=self._slopes_of(group)) for group in super().life_groups(asked)]

    def _slopes_of(self, group: QuantityGroup[Any]) -> Callable[[SystemSlopes, Array], Derivatives]:
        if group.kind == "mean":
            return lambda slopes, _: slopes.mean(self.origin)
        if group.kind == "quantiles":
            return lambda slopes, probability: slopes.quantile(probability, self.origin)
        # The link of R(t) is the log of a cumulative hazard. Like the hazard, that is the sum of the modes' own.
        return lambda slopes, time: slopes.log_of_sum(lambda mode: group.link(mode, time))

    def named(self, parameters: System) -> dict[str, Any]:
        """For each mode's label, its parameters by name."""
        fits = zip((self._estimated | self._known).items(), parameters.modes, strict=False)
        return {self.labels[mode]: fit.model.values(life.point) for (mode, fit), life in fits}

    def values(self, quantities: QuantityStack[System]) -> Array:
        return super().values(quantities) if self.estimate.modes else np.full((len(quantities), 1), np.nan)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        return super().methods(interval) if self._estimated else {"weibayes": EVERY}

    @cached_property
    def termination(self) -> Termination | None:
        return super().termination if self._estimated else None

    def far_parameters(self) -> System:
        return super().far_parameters() if self._estimated else self.estimate

    def links_by(
        self, method: IntervalName, quantities: QuantityStack[System], bounding: Bounding, score: Array
    ) -> RatioBounds:
        best = self._joint_links(method, quantities, bounding, score)
        unseen = [(fit.model, self.sample.of_mode(mode)) for mode, fit in self.fits.items() if not fit.found.all()]
        if not unseen:
            return best
        stand_ins = tuple(_shortest_life(model, sample, bounding.tail) for model, sample in unseen)
        worst = replace(self, stand_ins=stand_ins)._joint_links(method, quantities, bounding, score)
        is_time = quantities.of_kind("mean", "quantiles")  # the links of the others rise as the life shortens
        toward_shorter_life = np.array([is_time, ~is_time])[..., None]
        return RatioBounds(*(np.where(toward_shorter_life, *pair) for pair in zip(worst, best, strict=True)))

    def _joint_links(
        self, method: IntervalName, quantities: QuantityStack[System], bounding: Bounding, score: Array
    ) -> RatioBounds:
        if self._estimated:
            return super().links_by(method, quantities, bounding, score)
        links = quantities.links(self.estimate) if self.estimate.modes else np.full((len(quantities), 1), np.nan)
        return RatioBounds.plain(np.array([links, links]))

    def ratio_links(self, quantities: QuantityStack[System], score: Array, corrected: bool) -> RatioBounds:
        ratio = self.maximum().ratio(quantities, self.may_be_open())
        ratio = replace(ratio, links=_SystemLinks(quantities), cells_at_once=CELLS_AT_ONCE)
        if len(ratio.estimate) > 1:
            ratio = replace(ratio, corners=_corners(ratio.surface, ratio.estimate, score))
        return self.corrected(ratio, score) if corrected else ratio.bounds(score)

    def ratio_links_at_scores(self, quantities: QuantityStack[System], scores: Array, corrected: bool) -> RatioBounds:
        if not all(fit.found.all() for fit in self.fits.values()):
            raise NoEstimate("A mode has no failure, so the system's likelihood has no peak to predict from.")
        return super().ratio_links_at_scores(quantities, scores, corrected)


@dataclass(frozen=True)
class _SystemLinks:
    """The `Links` of a search."""

    quantities: QuantityStack[System]

    def __call__(self, surface: SystemSurface, at: Array, quantity: Index) -> Array:
        return self.quantities.own_links(surface.system(at), quantity)

    def derivatives(self, surface: SystemSurface, at: Array, units: Array, quantity: Index) -> Derivatives:
        units = np.broadcast_to(units, at.shape)
        parts = []
        for group, rows in self.quantities:
            columns = np.flatnonzero((quantity >= rows.start) & (quantity < rows.stop))
            if len(columns):
                slopes = SystemSlopes(surface.take(columns), at[:, columns], units[:, columns])
                parts.append(_derivatives(group, slopes, self.quantities.at[quantity[columns]]))
        return Derivatives(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _derivatives(group: QuantityGroup[System], slopes: SystemSlopes, places: Array) -> Derivatives:
    if isinstance(group, SystemQuantities):
        return group.slopes(slopes, places)
    return differentiate(lambda near: group.link(slopes.surface.system(near), places), slopes.at, slopes.units, SPACING)


def _corners(surface: SystemSurface, estimate: Array, score: Array) -> Ends:
    """Where each coordinate is at one of its plain bounds. The modes are independent, so the others stay at their
    estimates, and each mode is searched alone."""
    links, points = [], []
    for mode, block in zip(surface.modes.parts, surface.modes.coordinates, strict=True):
        ratio = Maximum(mode, estimate[block], ModelSurface.point).ratio(QuantityStack([]), EVERY).with_coordinates()
        link, at = ratio.search_from(estimate[block], score, ratio.quantities)
        links.append(link.reshape(-1, estimate.shape[1]))
        points.append(np.repeat(estimate[:, None], len(links[-1]), axis=1))
        points[-1][block] = at.reshape(len(at), *links[-1].shape)
    return Ends(np.concatenate(links), np.concatenate(points, axis=1))


def bounding_of_mode(bounding: Bounding | None, sample: ModeSample, mode: int) -> Bounding | None:
    """For one mode's own fit. If a failure ended the test, it did so only for the mode that had the last one."""
    if bounding is None or bounding.ended_by != "failure":
        return bounding
    had_the_last = sample.failures[mode].latest() == sample.whole().failures.latest()
    return bounding if had_the_last.all() else replace(bounding, ended_by=None)


def _life(fit: Fit) -> Life:
    return Life(fit.model.family, fit.point)


def _shortest_life(model: Model, sample: Sample, tail: float) -> Life:
    life_parameter = QuantityStack(parameter_quantities(model))
    shortest = life_parameter.unlinked(weibayes_links(model, sample, life_parameter, tail)[0])[0]
    return Life(model.family, model.held.having(model.life_role, model.estimated[0].to_role(shortest)))
