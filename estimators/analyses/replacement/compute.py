"""The best replacement age, from its request to its reply."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.extrapolation import RESTS_ON_THE_MODEL, far_age
from estimators.analyses.intervals import rows_of
from estimators.analyses.lives import (
    bounded_fields,
    check_work,
    fit_life,
    life_estimate,
    life_of_fit,
    side_by_side,
    unused_bounds,
)
from estimators.analyses.replacement.policy import AGE, NODES_OF_AGE, NODES_OF_BEST, SAVING, Policy
from estimators.analyses.replacement.schema import CostedAge, ReplacementReply, ReplacementRequest
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.models.side_by_side import SideBySide
from estimators.types import Json
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import listed

STANDS_ON = ("fit",)
NOTICEABLE = 0.01  # a share of lives below 0
_ASSUMED = (
    " That follows from the model, and not from the data, which set only its scale. To let them show wear-out, fit a "
    "Weibull with a free shape."
)


@dataclass(frozen=True)
class FittedReplacement:
    part: FittedDistribution
    life: SideBySide
    """The same fit, with r* for every quantity. The part's own exact methods suit only those of a life."""
    policy: Policy

    def check_work(self, ages: int, limits: Limits) -> None:
        check_work(self.life, 4 + 2 * ages, 3 * NODES_OF_BEST + 2 * NODES_OF_AGE * ages, limits)


@np.errstate(all="ignore")
def fit(request: ReplacementRequest, limits: Limits = DEFAULT_LIMITS) -> FittedReplacement:
    part = fit_life(request, request, limits)
    if part.lifetime.failed_by(np.zeros(1)).item() >= 0.5:
        raise InvalidRequest("Under this model most lives are below 0, so there is no age to replace at.", "/data")
    life = side_by_side({"part": part}, request, lambda lives: lives["part"])
    fitted = FittedReplacement(part, life, Policy(request.costs.planned, request.costs.failure))
    fitted.check_work(len(request.ages), limits)
    return fitted


def fields_from_fit(earlier: EstimateRequest, options: Json) -> Json:
    return {"unit": earlier.unit} | life_of_fit(earlier, options)


@np.errstate(all="ignore")
def write_reply(request: ReplacementRequest, fitted: FittedReplacement, limits: Limits) -> ReplacementReply:
    estimates = fitted.policy.estimates(fitted.life, request.ages)
    [rows] = rows_of(estimates)
    age, cost_rate, run_to_failure, saving, *of_ages = rows
    doubts = list(_wear_out(fitted, estimates))
    explained = [{"value": None}, *rows[1:]] if doubts else rows  # the doubt says why the age has no upper bound
    interval, about_bounds = bounded_fields(estimates, explained)
    life = life_estimate(fitted.part, Asked(mean=True))
    costed = zip(request.ages, of_ages, of_ages[len(request.ages) :], strict=False)
    return ReplacementReply(
        age=age,
        cost_rate=cost_rate,
        run_to_failure=run_to_failure,
        saving=saving,
        ages=[CostedAge(age=at, cost_rate=rate, saving=saved) for at, rate, saved in costed],
        **interval,
        life=life,
        warnings=[*doubts, *life.warnings, *_beyond_the_model(fitted.part, age["value"], request), *about_bounds],
    )


def _wear_out(fitted: FittedReplacement, estimates: Estimates) -> Iterator[Caution]:
    if np.isinf(estimates.values[AGE, 0]):
        model = fitted.part.model
        is_assumed = model.free == (model.life_role,)
        yield Caution(
            code="no_wear_out",
            message="No age beats running to failure. Under this model the hazard does not rise with age, or rises too "
            "little to repay planned replacement at these costs." + (_ASSUMED if is_assumed else ""),
        )
    elif _may_save_nothing(fitted, estimates):
        yield Caution(
            code="doubtful_wear_out",
            message="The data do not establish enough wear-out for planned replacement to pay. At this confidence, "
            "running to failure may be best, and replacing at any age may then cost more.",
        )


def _may_save_nothing(fitted: FittedReplacement, estimates: Estimates) -> bool:
    """Wald's bounds on the saving never reach 0, so the likelihood ratio is asked in their place."""
    if estimates.bounding and estimates.bounding.interval == "wald":
        by_ratio = fitted.life.with_bounding(replace(estimates.bounding, interval="likelihood"))
        estimates = fitted.policy.estimates(by_ratio)
    links = estimates.bounds.links if estimates.bounds else None
    return links is not None and bool(np.isneginf(links[0, SAVING, 0]))


def _beyond_the_model(part: FittedDistribution, best: float | None, request: ReplacementRequest) -> Iterator[Caution]:
    if (below_0 := part.lifetime.failed_by(np.zeros(1)).item()) > NOTICEABLE:
        yield Caution(
            code="negative_life",
            message=f"This model puts {below_0:.0%} of lives below 0, and they are costed as failures at age 0. If a "
            "life cannot be negative, use a distribution that starts at 0, such as weibull or lognormal.",
        )
    if not part.model.free:
        return
    last = float(part.sample.last_working_at()[0])
    far = ["the best age"] if best and best > far_age(last) else []
    far += [f"the cost rate at {age:g}" for age in request.ages if age > far_age(last)]
    if far:
        yield Caution(
            code="extrapolation",
            message=f"No unit was seen working past {last:.6g}, and the fit is extrapolated far beyond that for "
            f"{listed(far)}. {RESTS_ON_THE_MODEL}",
        )


_COSTS: Json = {"distribution": "weibull", "costs": {"planned": 200, "failure": 1500}}

ANALYSIS = Analysis(
    name="replacement",
    path="/v1/replacements",
    tag="Decisions",
    summary="Find the best age to replace a part",
    description="Gives the age at which planned replacement costs least in the long run, its cost rate, and its saving "
    "over running to failure, with bounds that allow for the uncertainty of the fit.\n\nWhere no age beats running to "
    "failure, `age.value` is null, with the warning `no_wear_out`.",
    examples={
        "From a life test": _COSTS
        | {
            "data": {
                "failures": [410, 560, 640, 730, 790, 880, 950, 1040, 1130],
                "right_censored": [{"time": 1200, "count": 3}],
            },
            "ages": [300, 1000],
        },
        "From known parameters": _COSTS | {"known": {"scale": 1000, "shape": 2.5}},
    },
    request=ReplacementRequest,
    reply=ReplacementReply,
    fit=fit,
    write_reply=write_reply,
    unused_options=unused_bounds,
    needs_file=False,
)
