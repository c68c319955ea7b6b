"""Which methods apply to a model and a scheme, and running them. A request and a study both come through here."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from estimators.errors import InvalidRequest
from estimators.families.extreme_value import WEIBULL
from estimators.families.half_logistic import HALF_LOGISTIC
from estimators.fitting.amle import PUBLISHED, Expansion, rules_for
from estimators.fitting.mle import Fault, Fit, evident_fault, maximise
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import RANK_REGRESSIONS, Ranking, rank_regressions
from estimators.fitting.reduced_bias import reduced_bias
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.doubly_hybrid import GeneralizedDoublyHybrid
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.mentions import option

BAYES = "bayes"


def leading_method(by_method: Collection[str]) -> str:
    """The one that is read first: the posterior, or else the MLE, or else the first."""
    if BAYES in by_method:
        return BAYES
    return "mle" if "mle" in by_method else next(iter(by_method))


def chosen_methods(
    asked: Sequence[str] | None, model: Model, scheme: BaseScheme | None, has_prior: bool = False
) -> list[str]:
    """The methods asked for, once each is found to apply; by default the MLE and every AMLE that does. A prior brings
    `bayes` whether or not it is asked for, and that is not among them."""
    usual = ["mle", *(rules_for(model) if scheme and scheme.has_positions else ())]
    if asked is None:
        return usual
    has_published = model.family is HALF_LOGISTIC and isinstance(scheme, GeneralizedDoublyHybrid)
    offered = usual + [name + PUBLISHED for name in usual[1:] if has_published and "scale" in model.free]
    if not model.outer_role:
        offered += RANK_REGRESSIONS
    if model.family is WEIBULL and set(model.free) == {"location", "scale"}:
        offered.append("mle_rba")
    for index, method in enumerate(asked):
        if method not in offered and not (has_prior and method == BAYES):
            reason = _why_not(method, model, scheme)
            raise InvalidRequest(
                f"{method} {reason}. The methods that apply here are {', '.join(offered)}.", f"/methods/{index}"
            )
    return [method for method in dict.fromkeys(asked) if method != BAYES]


def _why_not(method: str, model: Model, scheme: BaseScheme | None) -> str:
    if method == BAYES:
        return f"needs a {option('prior')}, which an estimate or a study takes"
    if method.endswith(PUBLISHED):
        return "is for the scale of the half_logistic under generalized_doubly_hybrid only"
    if method == "mle_rba":
        return "is for a weibull whose scale and shape are both estimated, and whose threshold is not"
    if method in RANK_REGRESSIONS:
        return f"fits a straight line on probability paper, so the {model.outer_role} must be known"
    if scheme is None:
        return "needs a scheme, which gives the expected rank of each failure"
    if not scheme.has_positions:
        return "is not offered under this scheme"
    if model.outer_role:
        return f"needs a location-scale model, so the {model.outer_role} must be known"
    return f"is not defined for this {model.family.name} model"


def fits(
    methods: Sequence[str], model: Model, sample: Sample, ranking: Ranking, mle: Fit | None = None
) -> Iterator[tuple[str, Fit]]:
    """Only the MLE comes with its log-likelihood. The others' is NaN, since a study has no use for it."""
    expansion, fault = None, np.zeros(1, dtype=int)
    lines = None
    for method in methods:
        if method in ("mle", "mle_rba"):
            mle = mle or maximise(model, sample)
            yield method, mle if method == "mle" else reduced_bias(mle, sample)
        elif method in RANK_REGRESSIONS:
            lines = lines or rank_regressions(model, sample, ranking)
            yield method, lines[method]
        elif sample.positions is None:
            yield method, Fit(model, model.held, np.full(1, np.nan), np.full(1, Fault.TOO_MANY_RANKS))
        else:
            if expansion is None:
                expansion, fault = Expansion(model, sample), evident_fault(model, sample)
            point, found = expansion.estimate(method)
            faults = np.where(found | (fault > 0), fault, Fault.NO_ROOT.value)
            yield method, Fit(model, point, np.full(len(found), np.nan), faults)
