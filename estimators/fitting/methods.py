"""Which methods apply to a model and a scheme, and running them. A request and a study both come through here."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.half_logistic import HALF_LOGISTIC
from estimators.fitting.amle import PUBLISHED, Expansion, rules_for
from estimators.fitting.mle import Fault, Fit, evident_fault, maximise
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.doubly_hybrid import GeneralizedDoublyHybrid
from estimators.lifedata.schemes.scheme import BaseScheme


def chosen_methods(asked: Sequence[str] | None, model: Model, scheme: BaseScheme | None) -> list[str]:
    """The methods asked for, once each is found to apply; by default the MLE and every AMLE that does."""
    usual = ["mle", *(rules_for(model) if scheme and scheme.has_positions else ())]
    if asked is None:
        return usual
    has_published = model.family is HALF_LOGISTIC and isinstance(scheme, GeneralizedDoublyHybrid)
    offered = usual + [name + PUBLISHED for name in usual[1:] if has_published and "scale" in model.free]
    for index, method in enumerate(asked):
        if method not in offered:
            reason = _why_not(method, model, scheme)
            raise InvalidRequest(f"{method} {reason}. Here the methods are {', '.join(offered)}.", f"/methods/{index}")
    return list(dict.fromkeys(asked))


def _why_not(method: str, model: Model, scheme: BaseScheme | None) -> str:
    if method.endswith(PUBLISHED):
        return "is for the scale of the half_logistic under generalized_doubly_hybrid only"
    if scheme is None:
        return "needs a scheme, since it expands about the expected place of each failure"
    if not scheme.has_positions:
        return "is not offered under this scheme"
    if model.outer_role:
        return f"needs a location-scale model, so the {model.outer_role} must be held"
    return f"is not defined for this {model.family.name} model"


def fits(methods: Sequence[str], model: Model, sample: Sample) -> Iterator[tuple[str, Fit]]:
    """An AMLE's log-likelihood is left as NaN, since a study has no use for it."""
    expansion, fault = None, np.zeros(1, dtype=int)
    for method in methods:
        if method == "mle":
            yield method, maximise(model, sample)
        elif sample.positions is None:
            yield method, Fit(model, model.held, np.full(1, np.nan), np.full(1, Fault.TOO_MANY_RANKS))
        else:
            if expansion is None:
                expansion, fault = Expansion(model, sample), evident_fault(model, sample)
            point, found = expansion.estimate(method)
            faults = np.where(found | (fault > 0), fault, Fault.NO_ROOT.value)
            yield method, Fit(model, point, np.full(len(found), np.nan), faults)
