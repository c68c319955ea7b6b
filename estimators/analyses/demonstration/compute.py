"""A demonstration test, from its request to its reply."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.demonstration.plan import Plan, plan_for
from estimators.analyses.demonstration.schema import EXAMPLES, DemonstrationReply, DemonstrationRequest, PassProbability
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest
from estimators.limits import Limits
from estimators.mentions import option

FAR = 2  # times the target's life, or a part of it
MORE_FAILURES = (1, 2)


@dataclass(frozen=True)
class PlannedTest:
    request: DemonstrationRequest
    plan: Plan

    @cached_property
    def more_lenient(self) -> list[Plan]:
        """The plans that show the same with more failures allowed, where the request leaves something to solve for."""
        request = self.request
        if request.units and (request.test_time or not request.distribution):
            return []
        plans = []
        for more in MORE_FAILURES:
            lenient = request.model_copy(update={"allowed_failures": request.allowed_failures + more})
            with suppress(InvalidRequest):  # as when there are too few units for that
                plans.append(plan_for(lenient))
        return plans


def fit(request: DemonstrationRequest, limits: Limits) -> PlannedTest:
    return PlannedTest(request, plan_for(request))


@np.errstate(all="ignore")
def write_reply(request: DemonstrationRequest, planned: PlannedTest, limits: Limits) -> DemonstrationReply:
    plan = planned.plan
    reply = DemonstrationReply(
        distribution=request.distribution,
        units=plan.units if request.states_size else None,
        test_time=plan.test_time if request.states_size else None,
        allowed_failures=request.allowed_failures,
        confidence=plan.confidence,
        pass_probability=_pass_probabilities(request, plan),
        warnings=list(_warnings(request, plan)),
    )
    if "acceleration_factor" in request.model_fields_set:
        reply.acceleration_factor = request.acceleration_factor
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
            f"of {100 * request.confidence:.6g}%. Leave out {option('units')}, to find how many are needed.",
        )
    if not (request.states_size and plan.product and plan.test_time):
        return
    ratio = plan.test_time * request.acceleration_factor / plan.product.target_life
    runs = "runs for" if request.acceleration_factor == 1 else "stands for"
    if not 1 / FAR <= ratio <= FAR:
        yield Caution(
            code="extrapolation",
            message=f"The test {runs} {ratio:.3g} times the target's life, so the plan rests heavily on the assumed "
            f"distribution. If lives are {'more' if ratio > 1 else 'less'} widely spread than assumed (for a Weibull, "
            f"if the shape is {'lower' if ratio > 1 else 'higher'}), a pass shows less than it claims.",
        )


ANALYSIS = Analysis(
    name="demonstration",
    path="/v1/demonstrations",
    tag="Demonstration tests",
    summary="Plan a test that demonstrates a reliability",
    description="Given `test_time` it finds how many units to test, and given `units` it finds for how long, so that "
    "passing shows the target with the stated confidence. It also gives the chance that a better product passes.",
    examples=EXAMPLES,
    request=DemonstrationRequest,
    reply=DemonstrationReply,
    fit=fit,
    write_reply=write_reply,
    from_file=None,
)
