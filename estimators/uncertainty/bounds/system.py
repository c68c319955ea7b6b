"""Bounds on a system of failure modes, from the likelihood of all its modes together."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from scipy import special

from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.system.distribution import System
from estimators.fitting.system.surface import SystemSurface
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import Life
from estimators.lifedata.termination import MOST_MISSED, may_end_by_failure, missed_failures
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio, RatioBounds, corrected_bounds
from estimators.uncertainty.bounds.r_star import with_moving_data
from estimators.uncertainty.bounds.wald import delta_method, wald_ends
from estimators.uncertainty.bounds.weibayes import weibayes_links
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import Quantities
from estimators.uncertainty.system_quantities import SystemQuantities


@np.errstate(all="ignore")
def system_bounds(
    fits: Mapping[int, Fit], sample: ModeSample, quantities: SystemQuantities, method: IntervalName, tail: float
) -> RatioBounds:
    """`fits` are those of the modes that act, by their number in the sample.

    A mode with no failure has no estimate. It is left out of the bounds toward a longer life, and is held at its own
    Weibayes bound for those toward a shorter one, which errs on the safe side.
    """
    estimated = {mode: fit for mode, fit in fits.items() if fit.model.free and fit.found.all()}
    known = tuple(Life(fit.model.family, fit.point) for fit in fits.values() if not fit.model.free)
    best = _joint_bounds(estimated, known, sample, quantities, method, tail)
    unseen = [_shortest(fit.model, sample.of_mode(mode), tail) for mode, fit in fits.items() if not fit.found.all()]
    if not unseen:
        return best
    worst = _joint_bounds(estimated, (*known, *unseen), sample, quantities, method, tail)
    shortens = (quantities.of_kind("mean", "quantiles") == np.array([[True], [False]]))[..., None]
    return RatioBounds(*(np.where(shortens, *pair) for pair in zip(worst, best, strict=True)))


def _shortest(model: Model, sample: Sample, tail: float) -> Life:
    life = Quantities(model)
    shortest = life.unlinked(weibayes_links(model, sample, life, tail)[0])[0]
    return Life(model.family, model.held.having(model.life_role, model.estimated[0].to_role(shortest)))


def _joint_bounds(
    fits: Mapping[int, Fit],
    held: tuple[Life, ...],
    sample: ModeSample,
    quantities: SystemQuantities,
    method: IntervalName,
    tail: float,
) -> RatioBounds:
    if not fits:
        links = quantities.links(System(held)) if held else np.full((len(quantities), 1), np.nan)
        return RatioBounds(np.array([links, links]), np.zeros((2, *links.shape), dtype=bool))
    sample, replications = sample.only(fits).condensed(), len(next(iter(fits.values())).fault)
    surface = SystemSurface.about(list(fits.values()), sample, held)
    estimate, score = surface.centre(replications), -special.ndtri(np.array([tail]))
    if method == "wald":
        changes = delta_method(surface, estimate, lambda at: quantities.links(surface.system(at)))
        links = wald_ends(quantities.links(surface.system(estimate)), changes, tail)
        return RatioBounds(links, np.zeros(links.shape, dtype=bool))
    # Any of the modes may be the one that makes the system worst, so its profile can have a ridge for each. The
    # searches therefore start again from the bounds on the coordinates, which are sought after the quantities.
    own, size = len(quantities), len(quantities) + len(estimate)
    ratio = LikelihoodRatio(
        surface, estimate, partial(_links, quantities), np.arange(size)[:, None] < own, range(own, size)
    )
    if method == "likelihood":
        bounds = ratio.bounds(score)
    else:
        by_failure = partial(with_moving_data, SystemSurface.data_slopes, SystemSurface.data_moves)
        bounds = corrected_bounds(ratio, score, _ended(fits, sample), by_failure)
    return RatioBounds(bounds.links[:, :own], bounds.uncorrected[:, :own])


def _ended(fits: Mapping[int, Fit], sample: ModeSample) -> Mask:
    """The replications that were ended by a failure, of any of these modes."""
    whole = sample.whole()
    missed = sum(missed_failures(fit.model.family, fit.point, whole) for fit in fits.values())
    ended: Mask = may_end_by_failure(whole) & (missed + np.zeros(whole.replications) < MOST_MISSED)
    return ended


def _links(quantities: SystemQuantities, surface: SystemSurface, at: Array, quantity: Index) -> Array:
    links, first = np.empty(at.shape[1:]), int(quantity.searchsorted(len(quantities)))
    if first:
        links[..., :first] = quantities.own_links(surface.system(at).columns(slice(first)), quantity[:first])
    coordinate, columns = quantity[first:] - len(quantities), np.arange(first, len(quantity))
    places = np.moveaxis(at[coordinate, ..., columns], 0, -1)
    links[..., first:] = np.where(surface.positive[coordinate, 0], np.log(places), places)
    return links
