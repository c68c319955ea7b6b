"""A demonstration test, from its request to its reply."""

from collections.abc import Iterator

import numpy as np

from estimators.analyses.demonstration.plan import Plan, plan_for
from estimators.analyses.demonstration.reply import DemonstrationReply, PassProbability
from estimators.analyses.demonstration.request import DemonstrationRequest
from estimators.analyses.replies import Caution
from estimators.limits import DEFAULT_LIMITS, Limits

FAR = 2  # times the target's life, or a part of it


@np.errstate(all="ignore")
def demonstration(request: DemonstrationRequest, limits: Limits = DEFAULT_LIMITS) -> DemonstrationReply:
    plan = plan_for(request)
    reply = DemonstrationReply(
        distribution=request.distribution,
        units=plan.units if request.states_size else None,
        test_time=plan.test_time if request.states_size else None,
        allowed_failures=request.allowed_failures,
        confidence=plan.confidence,
        pass_probability=_pass_probabilities(request, plan),
        warnings=list(_warnings(request, plan)),
    )
    if request.replacement and plan.product:
        reply.total_time = plan.product.time_at(plan.count.hazard_needed(1, request.confidence))
    return reply


def _pass_probabilities(request: DemonstrationRequest, plan: Plan) -> list[PassProbability]:
    if plan.product is None:
        return []
    ratios = request.ratios
    values = plan.pass_probability(np.array(ratios, dtype=float)).tolist()
    return [PassProbability(life_ratio=ratio, value=value) for ratio, value in zip(ratios, values, strict=True)]


def _warnings(request: DemonstrationRequest, plan: Plan) -> Iterator[Caution]:
    if not plan.count.reaches(request.confidence, plan.units, plan.cumulative_hazard):
        yield Caution(
            code="confidence_not_reached",
            message=f"Passing this test shows the target with {100 * plan.confidence:.4g}% confidence, which is short "
            f"of {100 * request.confidence:.6g}%. Leave out units, to find how many are needed.",
        )
    if not (request.states_size and plan.product and plan.test_time):
        return
    if not 1 / FAR <= (ratio := plan.test_time / plan.product.target_life) <= FAR:
        yield Caution(
            code="extrapolation",
            message=f"The test runs for {ratio:.3g} times the target's life, so the plan rests heavily on the assumed "
            f"distribution. If lives are {'more' if ratio > 1 else 'less'} widely spread than assumed (for a Weibull, "
            f"if the shape is {'lower' if ratio > 1 else 'higher'}), a pass shows less than it claims.",
        )
