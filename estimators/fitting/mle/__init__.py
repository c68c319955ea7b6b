"""Maximum likelihood, for every replication of a sample at once. It needs no starting value."""

import numpy as np

from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.mle.jump import fit_jump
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
    if len(hopeful := np.flatnonzero(fit.found)):
        return fit.patched(hopeful, _search(model.take(hopeful), sample.take(hopeful), len(hopeful)))
    return fit


def evident_fault(model: Model, sample: Sample) -> Index:
    """Where the data alone show that no maximum exists."""
    family, free = model.family, model.free
    origin = family.origin(model.held) if family.has_origin and not model.frees_threshold else -np.inf
    first, last = sample.first_failed_by(), sample.last_working_at()
    fault = np.zeros(1, dtype=int)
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
        return fit_jump(model, sample, replications, maximise)
    if (role := model.outer_role) is None:
        return fit_location_scale(model, sample, replications)
    if model.family.form.kinked:
        return fit_mode(model, sample, replications)
    if not is_large(sample):
        return fit_profile(Profile.over(role, model, sample, maximise), replications)
    rough = fit_profile(Profile.over(role, model, condensed(sample), maximise), replications)
    if not len(found := np.flatnonzero(rough.found)):
        return rough
    held = Model(model.family, rough.point, tuple(free for free in model.free if free in ("location", "scale")))
    return rough.patched(found, maximise(held.take(found), sample.take(found)))
