"""The design of a test, from its request to its plans, and from those to its reply."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.design.plan import Allocation, Plan, units_for
from estimators.analyses.design.schema import (
    EXAMPLES,
    SHORTHANDS,
    DesignedPlan,
    DesignedPlans,
    DesignedSample,
    DesignReply,
    DesignRequest,
    OffGuess,
    PlanName,
)
from estimators.analyses.design.search import MIDDLE_SHARES, Search
from estimators.analyses.design.simulation import OffPlan, off_plans, simulated_bounds, simulated_estimates
from estimators.analyses.design.warnings import design_warnings, unused_options
from estimators.analyses.regression.design import level_name
from estimators.analyses.replies import finite
from estimators.analyses.study.regression import RegressionSimulation
from estimators.errors import InvalidRequest, LifetestError, NoEstimate
from estimators.families import FAMILIES
from estimators.lifedata.levels import At
from estimators.limits import Limits
from estimators.mentions import option, route
from estimators.types import MAX_COUNT
from estimators.wording import b_life

USUAL_REPLICATIONS = 500
FEWEST_REPLICATIONS = 100  # of a simulation that was not asked for
USUAL_WORK = 1e8  # the most that such a simulation takes


@dataclass(frozen=True)
class Designs:
    plans: dict[PlanName, Plan]
    searches: dict[PlanName, Search]
    """Of the plans whose low level was sought."""


@np.errstate(all="ignore")
def fit(request: DesignRequest, limits: Limits) -> Designs:
    _check_fields(request)
    _check_model(request)
    designs = Designs({}, {})
    given = _given_plan(request) if request.samples else None
    if request.highest is not None or (not request.terms and (request.units or not given)):
        designs = _best_plans(request, request.units or (given.units if given else 0))
    if given:
        designs.plans["given"] = given
    return designs


def _given_plan(request: DesignRequest) -> Plan:
    units = [sample.units for sample in request.samples]
    shares = [count / sum(units) for count in units]
    plan = _plan(request, Allocation([sample.at for sample in request.samples], units, shares))
    _check_informative(plan)
    return plan


def _best_plans(request: DesignRequest, units: int) -> Designs:
    highest = request.highest or {}
    if all(term.known is not None for term in request.terms):  # so the more failures, the better
        if request.terms:
            _extremes(request, highest)
        return Designs({"optimum": _sized(request, lambda count: Allocation([highest], [count], [1.0]), units, 1)}, {})
    extremes, study = _extremes(request, highest)
    searches = {name: Search(extremes.theory, study, share) for name, share in MIDDLE_SHARES.items()}
    plans = {name: _sized(request, search.allocation, units, levels=3) for name, search in searches.items()}
    return Designs(plans, searches)


def _extremes(request: DesignRequest, highest: At) -> tuple[Plan, RegressionSimulation]:
    """A unit at the highest stress and one at use, once the first is found to be the harsher."""
    with _pointing({"/samples/0/at": "/highest", "/samples/1/at": "/use/0"}.get):
        try:
            plan = _plan(request, Allocation([highest, request.use[0]], [1, 1], [0.5, 0.5]))
        except NoEstimate:
            raise _not_above_use(request, highest) from None
    study = plan.study
    assert isinstance(study, RegressionSimulation)
    if len(request.terms) == 1 and not np.greater(*study.design.tested[request.terms[0].stress]):
        raise _not_above_use(request, highest)
    at_highest, at_use = (life.point.location[0] for life in study.truth.tested)
    if not at_highest < at_use:
        raise InvalidRequest(
            "With these guesses, units last no less at the highest stress than in use. Check the sign of the "
            "coefficient: an activation energy is positive, and the exponent of a power law is negative.",
            "/truth",
        )
    return plan, study


def _not_above_use(request: DesignRequest, highest: At) -> InvalidRequest:
    stress = request.terms[0].stress
    return InvalidRequest(
        f"The highest {stress} is {level_name(highest[stress])}, which is not above the "
        f"{level_name(request.use[0][stress])} of use, so the test would not be accelerated. Check both, or judge a "
        f"plan of your own with {option('samples')}.",
        "/highest",
    )


def _sized(request: DesignRequest, allocation: Callable[[int], Allocation], units: int, levels: int) -> Plan:
    """With these units, or else with the fewest that reach the precision."""
    ideal = _plan(request, allocation(MAX_COUNT))
    _check_informative(ideal)
    coefficients = len(ideal.study.design.columns) if isinstance(ideal.study, RegressionSimulation) else 0
    least = max(levels, len(ideal.theory.free) + coefficients)
    if request.precision is None:
        if units < least:
            raise InvalidRequest(f"This test needs at least {least} units, and has {units}.", "/units")
        return _plan(request, allocation(units))
    plan = _plan(request, allocation(max(_units_needed(ideal, request.precision), least)))
    while _units_needed(plan, request.precision) > plan.units:  # rounding to whole units costs a little
        plan = _plan(request, allocation(plan.units + 1 + plan.units // 10_000))
    return plan


def _units_needed(plan: Plan, precision: float) -> int:
    units = units_for(plan.request, precision, plan.unit_variance)
    if not units <= MAX_COUNT:
        raise InvalidRequest(
            f"That precision would take more than {MAX_COUNT:.0e} units. Ask for less, or test for longer.",
            "/precision",
        )
    return int(units)


def _plan(request: DesignRequest, allocation: Allocation) -> Plan:
    plan = Plan(request, allocation, request.truth)
    if not plan.theory.free:
        raise InvalidRequest("Every parameter is known, so the test has nothing to estimate.", "/known")
    if not 0 < plan.theory.b_life < np.inf:
        raise InvalidRequest(
            f"With these guesses, {b_life(request.quantile)} is {plan.theory.b_life:.4g} at use, and a precision is a "
            f"factor on a positive life. Check {option('truth')}, or take a distribution that starts at 0.",
            "/truth",
        )
    return plan


def _check_informative(plan: Plan) -> None:
    if np.isnan(plan.information).any():
        raise InvalidRequest("With these guesses, lives span too many decades to work with. Check the shape.", "/truth")
    if np.isinf(plan.unit_variance):
        raise NoEstimate(
            "With these guesses, almost no unit would fail in the test, or at all but one of its levels, so it could "
            f"not estimate the life. Check {option('truth')} and its units, or raise {option('test_time')} or the "
            "stresses."
        )


def _check_fields(request: DesignRequest) -> None:
    units, precision, highest, samples = map(option, ("units", "precision", "highest", "samples"))
    if request.units and request.precision:
        raise InvalidRequest(f"Give {units} to find the precision, or {precision} to find the units.", "/precision")
    if not (request.units or request.precision or request.samples):
        raise InvalidRequest(f"Give {units}, a {precision} to reach, or a plan of your own in {samples}.", "/units")
    if not request.terms:
        if request.highest is not None or request.interactions or any((*request.use, *(s.at for s in request.samples))):
            raise InvalidRequest(
                f"Stresses are given, so say how each acts on the life in {option('terms')}.", "/terms"
            )
        return
    if not request.use:
        raise InvalidRequest(f"Give the condition at which the life is wanted in {option('use')}.", "/use")
    if request.highest is None:
        if not request.samples:
            raise InvalidRequest(f"Give {highest} to find the best plans, or {samples} to judge your own.", "/highest")
        return
    estimates_several = len(request.terms) > 1 and any(term.known is None for term in request.terms)
    if estimates_several or request.interactions or any(t.relationship == "categorical" for t in request.terms):
        raise InvalidRequest(
            f"The best plans are found for one stress that is a number. Leave out {highest}, and judge a plan of your "
            f"own with {samples}.",
            "/highest",
        )


def _check_model(request: DesignRequest) -> None:
    if FAMILIES[request.distribution].form.kinked:
        raise InvalidRequest(
            f"The {request.distribution} ends at its scale, so the Fisher information, on which a design rests, does "
            f"not give its precision. Compare plans with {route('/v1/simulations')} instead.",
            "/distribution",
        )
    held = request.known | {term.stress: term.known for term in request.terms if term.known is not None}
    for name, value in held.items():
        if request.truth.get(name, value) != value:
            raise InvalidRequest(
                f"A design takes a known {name} to be true, but {option('truth')} has another value. Drop one.",
                "/truth",
            )


@contextmanager
def _pointing(pointer_for: Callable[[str], str | None]) -> Iterator[None]:
    """A study's error points into its case, which the user never wrote."""
    try:
        yield
    except LifetestError as error:
        raise type(error)(error.marked, pointer_for(error.pointer or "") or error.pointer) from None


@np.errstate(all="ignore")
def write_reply(request: DesignRequest, designs: Designs, limits: Limits) -> DesignReply:
    plans = designs.plans
    off = {name: list(off_plans(plan)) for name, plan in plans.items()}
    simulated = [*plans.values(), *(each.plan for of_plan in off.values() for each in of_plan)]
    replications = _replications(request, simulated, limits)
    designed = {name: _designed(plan, off[name], replications) for name, plan in plans.items()}
    if request.precision and "given" in plans:
        designed["given"].units_needed = _units_needed(plans["given"], request.precision)
    reply = DesignReply(
        distribution=request.distribution,
        quantile=request.quantile,
        b_life=simulated[0].theory.b_life,
        confidence=request.confidence,
        plans=DesignedPlans.model_validate(designed),
        warnings=[],
    )
    reply.warnings = list(design_warnings(request, plans, reply))
    return reply


def _replications(request: DesignRequest, plans: list[Plan], limits: Limits) -> int:
    work = sum(plan.study.cost() for plan in plans)
    replications = request.replications
    if replications is None:
        affordable = int(min(USUAL_WORK, limits.max_request_work) / work)
        replications = min(affordable, USUAL_REPLICATIONS) if affordable >= FEWEST_REPLICATIONS else 0
    if replications:
        limits.check_request_work(work * replications, f"Ask for fewer {option('replications')}, or for none.")
        with _pointing(lambda _: "/replications"):
            for plan in plans:
                plan.study.check(limits)
    return replications


def _designed(plan: Plan, off: list[OffPlan], replications: int) -> DesignedPlan:
    allocation = plan.allocation
    samples = [
        DesignedSample(
            at=dict(allocation.conditions[index]),
            share=allocation.shares[index],
            units=allocation.units[index],
            expected_failures=plan.expected_failures[index],
            no_failure_probability=plan.no_failure_probabilities[index],
        )
        for index in _by_rising_stress(plan)
    ]
    return DesignedPlan(
        units=plan.units,
        standard_error=plan.standard_error,
        precision=finite(plan.precision),
        samples=samples,
        simulation=simulated_bounds(plan, replications) if replications else None,
        if_off=list(map(partial(_off_guess, replications), off)),
    )


def _by_rising_stress(plan: Plan) -> list[int]:
    """By the first stress, and then by the next."""
    if not isinstance(plan.study, RegressionSimulation):
        return list(range(len(plan.allocation.units)))
    return list(map(int, np.lexsort(list(plan.study.design.tested.values())[::-1])))


def _off_guess(replications: int, off: OffPlan) -> OffGuess:
    return OffGuess(
        parameter=off.parameter,
        value=off.value,
        expected_failures=off.plan.expected_failures.sum(),
        standard_error=None if off.is_held else finite(off.plan.standard_error),
        precision=None if off.is_held else finite(off.plan.precision),
        simulation=simulated_estimates(off.plan, replications) if replications else None,
    )


ANALYSIS = Analysis(
    name="design",
    path="/v1/designs",
    tag="Test designs",
    summary="Design a life test that runs for a set time",
    description="From guesses at the model, it finds the best levels of one stress and the units at each, or the units "
    "that a precision needs, or judges a plan of your own on any number of stresses. Each plan is also simulated, "
    "under the guesses and with each of them off.",
    examples=EXAMPLES,
    request=DesignRequest,
    reply=DesignReply,
    fit=fit,
    write_reply=write_reply,
    unused_options=unused_options,
    from_file=None,
    shorthands=SHORTHANDS,
)
