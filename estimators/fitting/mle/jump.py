"""A free threshold at which the density jumps: the exponential's and the half-logistic's."""

import numpy as np

from estimators.fitting.fit import Fault, Fit
from estimators.fitting.mle.profile import Maximiser, Profile, fit_profile
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample


def fit_jump(model: Model, sample: Sample, replications: int, maximise: Maximiser) -> Fit:
    """With failures and survivors alone, the likelihood rises until the threshold meets the first failure."""
    first = np.broadcast_to(sample.first_failed_by(), replications)
    edge = maximise(model.holding("location", first), sample)
    edge = Fit(model, edge.point, edge.log_likelihood, edge.fault)
    if not (sample.has_spans or len(sample.entries)):
        return edge
    profile = Profile.over("location", model, sample, maximise)
    inside = fit_profile(profile, replications)
    far = profile.heights(profile.grid[-1:], np.arange(replications))
    rivals = np.fmax(inside.log_likelihood, far + 1e-9 * (1 + np.abs(far)))
    at_edge = np.flatnonzero(edge.found & ~(rivals > edge.log_likelihood))
    fault = np.where(inside.found, Fault.NONE, Fault.NO_PEAK)
    return Fit(model, inside.point, inside.log_likelihood, fault).patched(at_edge, edge.take(at_edge))
