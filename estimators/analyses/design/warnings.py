"""The warnings that go with a design."""

from collections.abc import Iterator, Mapping

import numpy as np

from estimators.analyses.design.plan import Plan
from estimators.analyses.design.schema import DesignedPlan, DesignReply, DesignRequest, PlanName
from estimators.analyses.estimate.warnings import FEW_FAILURES
from estimators.analyses.regression.stress_warnings import doubtful_units, unused_stresses
from estimators.analyses.replies import Caution
from estimators.analyses.study.regression import RegressionSimulation
from estimators.analyses.unused_options import changed, unused
from estimators.mentions import option

RISKY = 0.05  # a chance of no estimate, or of a sample with no failure
OPTIMISTIC = 1.25  # the simulated width of the bounds over the large-sample one, on the log of the B-life


def design_warnings(request: DesignRequest, plans: Mapping[PlanName, Plan], reply: DesignReply) -> Iterator[Caution]:
    tested = [request.highest or {}, *(sample.at for sample in request.samples)]
    yield from unused_stresses(request.terms, tested, request.use)
    study = next(iter(plans.values())).study
    if isinstance(study, RegressionSimulation):
        yield from doubtful_units(study.design)
    if "given" in plans:
        yield from _longer_lives(plans["given"])
        yield from _beyond_highest(request)
    for name, designed in reply.plans:
        if designed:
            yield from _risks(name, designed)
    optimum = reply.plans.optimum
    low = optimum.samples[0] if optimum and request.terms else None
    if low and low.expected_failures >= 1 and low.at.items() <= request.use[0].items():
        yield Caution(
            code="test_at_use",
            message="Enough units fail at the use condition for the best low level to be that condition itself. A test "
            f"there alone needs no relationship: to plan it, leave out {option('terms')}.",
        )
    if request.replications is None and not any(designed and designed.simulation for _, designed in reply.plans):
        yield Caution(
            code="not_simulated",
            message="The test is too large to simulate quickly, so these are large-sample figures alone. To simulate "
            f"it all the same, give {option('replications')}.",
        )


def unused_options(request: DesignRequest, reply: DesignReply) -> Iterator[Caution]:
    given = reply.plans.given
    if given and not reply.plans.optimum and request.units not in (None, given.units):
        reason = f"{option('samples')} has its own. To find the best plans too, give {option('highest')}."
        yield from unused(["units"], reason)
    if request.replications == 0:
        yield from unused(changed(request, "seed"), f"{option('replications', 0)} simulates nothing.")


def _risks(name: str, plan: DesignedPlan) -> Iterator[Caution]:
    simulation = plan.simulation
    failures = sum(sample.expected_failures for sample in plan.samples)
    chance = max(sample.no_failure_probability for sample in plan.samples)
    remedy = "Test more units, for longer, or at a higher low level." if plan.samples[1:] else "Test more, or longer."
    if simulation and simulation.no_estimate > RISKY:
        yield Caution(
            code="may_give_no_estimate",
            message=f"The {name} plan gave no estimate in {simulation.no_estimate:.0%} of the simulated tests. "
            f"{remedy}",
        )
    elif chance > RISKY:
        yield Caution(
            code="may_see_no_failure",
            message=f"In the {name} plan, the chance that the longest-lived sample sees no failure is {chance:.0%}. "
            f"{remedy}",
        )
    if failures < FEW_FAILURES:
        yield Caution(
            code="few_failures",
            message=f"The {name} plan expects only {failures:.2g} failures, too few for its large-sample precision to "
            "hold, or for the test to check the model.",
        )
    elif simulation and simulation.coverage is not None and plan.precision:
        real = simulation.bounds_precision or np.inf
        if np.log(real) > OPTIMISTIC * np.log(plan.precision):
            width = f"stood off by a factor of {real:.3g}" if real < np.inf else "had an open side"
            yield Caution(
                code="optimistic_precision",
                message=f"The large-sample precision of {plan.precision:.3g} flatters the {name} plan: in the median "
                f"simulated test, the bounds {width}.",
            )


def _beyond_highest(request: DesignRequest) -> Iterator[Caution]:
    for stress, highest in (request.highest or {}).items():
        levels = [level for sample in request.samples if isinstance(level := sample.at.get(stress), int | float)]
        if levels and isinstance(highest, int | float) and max(levels) > highest:
            yield Caution(
                code="beyond_highest",
                message=f"The given plan tests at {max(levels):g}, above the {option('highest')} of {highest:g}. Its "
                "precision counts on units failing there as they do in use, and the best plans keep to the limit.",
            )


def _longer_lives(plan: Plan) -> Iterator[Caution]:
    if not isinstance(plan.study, RegressionSimulation):
        return
    if all(life.point.location[0] > plan.theory.use.point.location[0] for life in plan.study.truth.tested):
        yield Caution(
            code="life_rises_with_stress",
            message="With these guesses, units last longer in every sample than they do in use. Check the sign of "
            f"each coefficient in {option('truth')}.",
        )
