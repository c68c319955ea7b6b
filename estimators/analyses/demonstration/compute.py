"""A demonstration test, from its request to its reply."""

from collections.abc import Iterator

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.demonstration.plan import Plan, plan_for
from estimators.analyses.demonstration.schema import DemonstrationReply, DemonstrationRequest, PassProbability
from estimators.analyses.replies import Caution
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json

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


_WEIBULL: Json = {
    "distribution": "weibull",
    "known": {"shape": 2},
    "target": {"reliability": 0.9, "time": 1000},
    "confidence": 0.9,
}

ANALYSIS = Analysis(
    name="demonstration",
    path="/v1/demonstrations",
    tag="Demonstration tests",
    summary="Plan a test that demonstrates a reliability",
    description="Given `test_time` it finds how many units to test, and given `units` it finds for how long, so that "
    "passing shows the target with the stated confidence. It also gives the chance that a better product passes.",
    examples={
        "How many units": _WEIBULL | {"test_time": 1500},
        "How long, with one failure allowed": _WEIBULL | {"units": 12, "allowed_failures": 1},
        "A success run": {"target": {"reliability": 0.95}, "confidence": 0.9},
        "An MTBF, with failed units replaced": {
            "distribution": "exponential",
            "target": {"mean": 5000},
            "confidence": 0.9,
            "allowed_failures": 2,
            "replacement": True,
        },
    },
    request=DemonstrationRequest,
    reply=DemonstrationReply,
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: demonstration(request, limits),
    from_file=None,
)
