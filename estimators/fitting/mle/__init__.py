"""Maximum likelihood, for every replication of a sample at once. It needs no starting value."""

import numpy as np

from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.mle.location_scale import fit_location_scale
from estimators.fitting.mle.mode import fit_mode
from estimators.fitting.mle.profile import Profile, fit_profile
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed, is_large
from estimators.lifedata.sample import Sample
from estimators.types import Index

__all__ = ["Fault", "Fit", "evident_fault", "maximise"]


@np.errstate(all="ignore")
def maximise(model: Model, sample: Sample) -> Fit:
    replications = max(sample.replications, *map(len, model.held))
    fault = evident_fault(model, sample)
    if not np.count_nonzero(fault):
        return _search(model, sample, replications)
    fit = unfitted(model, np.broadcast_to(fault, replications))
    rest = np.flatnonzero(fit.found)
    if not len(rest):
        return fit
    return fit.patched(rest, _search(model.take(rest), sample.take(rest), len(rest)))


def evident_fault(model: Model, sample: Sample) -> Index:
    """Where the data alone show that no maximum exists."""
    family, free = model.family, model.free
    origin = family.origin(model.held) if family.has_origin and not model.frees_threshold else -np.inf
    first, last = sample.first_failed_by(), sample.last_working_at()
    is_ordinary = (origin < first) & (first < last)
    fault = np.zeros(len(is_ordinary), dtype=int)
    if np.count_nonzero(is_ordinary) == len(is_ordinary):
        return fault
    if len(free) > 1 and "scale" in free and ("location" in free or "shape" in free) and not family.form.kinked:
        fault = np.where(last <= first, Fault.NO_SPREAD.value, fault)
    if model.life_role in free:
        fault = np.where(last <= origin, Fault.NO_SURVIVAL.value, fault)
    fault = np.where(first < origin if family.form.jumps else first <= origin, Fault.IMPOSSIBLE.value, fault)
    if model.life_role in free or model.frees_threshold:
        fault = np.where(first == np.inf, Fault.NO_FAILURE.value, fault)
    return fault


def _search(model: Model, sample: Sample, replications: int) -> Fit:
    if model.frees_jump:
        return _fit_jump(model, sample, replications)
    role = model.outer_role
    if role is None:
        return fit_location_scale(model, sample, replications)
    if model.family.form.kinked:
        return fit_mode(model, sample, replications)
    if not is_large(sample):
        return fit_profile(Profile.over(role, model, sample, maximise), replications)

    # A large sample's shape or threshold is taken from its condensed form, and the rest from the whole.
    rough = fit_profile(Profile.over(role, model, condensed(sample), maximise), replications)
    found = np.flatnonzero(rough.found)
    if not len(found):
        return rough
    held = Model(model.family, rough.point, tuple(free for free in model.free if free in ("location", "scale")))
    return rough.patched(found, maximise(held.take(found), sample.take(found)))


def _fit_jump(model: Model, sample: Sample, replications: int) -> Fit:
    """For a free threshold at which the density jumps: the exponential's and the half-logistic's. With failures and
    survivors alone, the likelihood rises until the threshold meets the first failure."""
    first = np.broadcast_to(sample.first_failed_by(), replications)
    edge = maximise(model.holding("location", first), sample)
    edge = Fit(model, edge.point, edge.log_likelihood, edge.fault)
    if not (sample.has_spans or len(sample.entries)):
        return edge
    profile = Profile.over("location", model, sample, maximise)
    inside = fit_profile(profile, replications)
    far = profile.values(profile.grid[-1:], np.arange(replications))
    rivals = np.fmax(inside.log_likelihood, far + 1e-9 * (1 + np.abs(far)))
    at_edge = np.flatnonzero(edge.found & ~(rivals > edge.log_likelihood))
    fault = np.where(inside.found, Fault.NONE, Fault.NO_PEAK)
    return Fit(model, inside.point, inside.log_likelihood, fault).patched(at_edge, edge.take(at_edge))
