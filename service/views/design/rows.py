"""How the plans for a time-terminated test are shown."""

from collections.abc import Iterator, Mapping

from estimators.analyses.design.schema import DesignedPlan, DesignReply, DesignRequest, OffGuess
from estimators.analyses.regression.design import THERMAL, level_name
from estimators.families import FAMILIES
from estimators.types import FlatTable, Json
from estimators.wording import b_life, counted
from service.views import labels
from service.views.content import Cell, Description, Figure, Table, View
from service.views.design.plots import PLAN_NAMES, PLOTS
from service.views.numbers import number_text, percent, stated_text
from service.views.phrases import joined, lowered, model_phrase, time_phrase
from service.views.rows import WARNINGS, flat

_OF_A_SAMPLE = ["share", "units", "expected_failures", "no_failure_probability"]
_OF_A_PLAN = ["plan_units", "units_needed", "standard_error", "precision"]
_SIMULATED = [
    *("replications", "no_estimate", "standard_error", "precision", "median_ratio"),
    *("bounds_precision", "open_bounds", "coverage"),
]


def flat_table(request: DesignRequest, reply: DesignReply) -> FlatTable:
    stresses = [f"at_{term.stress}" for term in request.terms]
    columns = ["plan", "off_parameter", "off_value", *stresses, *_OF_A_SAMPLE, *_OF_A_PLAN]
    columns += [*(f"simulated_{name}" for name in _SIMULATED), "test_time", "quantile", "confidence", WARNINGS]
    shared = {"test_time": request.test_time, "quantile": request.quantile, "confidence": request.confidence}
    return flat(columns, (shared | record for name, plan in _plans(reply).items() for record in _records(name, plan)))


def _records(name: str, plan: DesignedPlan) -> Iterator[Json]:
    """One for each sample, and then one for each wrong guess."""

    def figures(of: DesignedPlan | OffGuess) -> Json:
        simulated = {f"simulated_{field}": value for field, value in of.simulation or ()}
        return simulated | dict(of) | {"plan": name, "plan_units": plan.units}

    for sample in plan.samples:
        yield figures(plan) | dict(sample) | {f"at_{stress}": level for stress, level in sample.at.items()}
    for off in plan.if_off:
        yield figures(off) | {"off_parameter": off.parameter, "off_value": off.value}


def describe(request: DesignRequest, reply: DesignReply) -> Description:
    plans = _plans(reply)
    *_, leading = plans  # the user's own, or else the one that can check the relationship
    simulation = plans[leading].simulation
    simulated = f" Each plan was simulated {counted(simulation.replications, 'time', 'times')}." if simulation else ""
    return Description(
        subject="Accelerated test design" if request.terms else "Life test design",
        finding=_finding(request, leading, plans[leading]),
        evidence=" ".join(_aside(request, name, plan) for name, plan in plans.items() if name != leading),
        assumptions=_assumptions(request, reply),
        method=f"A precision is the factor by which the {percent(request.confidence)} two-sided bounds on "
        f"{b_life(request.quantile)} stand off its estimate, so 1 is perfect. The large-sample figure comes from the "
        f"expected Fisher information.{simulated}",
        tables=[
            _samples_table(request, plans),
            _precision_table(request, plans),
            *(_off_table(request, name, plan) for name, plan in plans.items()),
        ],
        plots=PLOTS if reply.plans.compromise else PLOTS[1:],
    )


def _plans(reply: DesignReply) -> dict[str, DesignedPlan]:
    return {name: plan for name, plan in reply.plans if plan}


def _finding(request: DesignRequest, name: str, plan: DesignedPlan) -> str:
    duration = time_phrase(stated_text(request.test_time), request.unit, "a time of ")
    where = f" at {_condition(request, request.use[0])}" if request.terms else ""
    allocation = _allocation(request, name, plan)
    action = f"Your plan tests {allocation}" if name == "given" else f"Test {allocation}"
    sentence = (
        f"{action}, for {duration}. The {percent(request.confidence)} bounds on {b_life(request.quantile)}{where} "
    )
    if plan.precision is None:
        sentence += "would be too wide to state"
    else:
        sentence += f"should stand off its estimate by a factor of {_factor(plan.precision).text}"
    if plan.simulation and plan.simulation.coverage is not None:
        real = plan.simulation.bounds_precision
        sentence += f" in theory, and {f'by {_factor(real).text}' if real else 'are open'} in the median simulated test"
    if plan.simulation and plan.simulation.no_estimate:
        sentence += f"; {_chance(plan.simulation.no_estimate).text} of the simulated tests gave no estimate"
    if plan.units_needed:
        needed = counted(plan.units_needed, "unit", "units")
        sentence += f". With the same shares, a factor of {stated_text(request.precision or 0)} needs {needed}"
    return f"{sentence}."


def _aside(request: DesignRequest, name: str, plan: DesignedPlan) -> str:
    lacks = ", but cannot check the relationship" if len(plan.samples) == 2 else ""
    gives = f"{_factor(plan.precision).text}{lacks}" if plan.precision else "no useful bounds"
    return f"The {name} plan, with {_allocation(request, name, plan)}, gives {gives}."


def _allocation(request: DesignRequest, name: str, plan: DesignedPlan) -> str:
    if not request.terms:
        return counted(plan.units, "unit", "units")
    samples = [
        f"{counted(sample.units, 'unit', 'units')} at {_condition(request, sample.at, name != 'given')}"
        for sample in plan.samples
    ]
    return joined(samples)


def _assumptions(request: DesignRequest, reply: DesignReply) -> str:
    guesses = [f"{lowered(_label(request, name))} {stated_text(value)}" for name, value in request.truth.items()]
    terms = [
        f"{labels.users_text(term.stress, 40)}{f' ({term.unit})' if term.unit else ''} acts by the "
        f"{term.relationship.capitalize() if term.relationship in THERMAL else term.relationship} relationship"
        + ("" if term.known is None else f", with its coefficient held at {stated_text(term.known)}")
        for term in request.terms
    ]
    stresses = f", and {joined(terms)}" if terms else ""
    life = time_phrase(number_text(reply.b_life, 3), request.unit)
    return (
        f"Lives follow {model_phrase(request.distribution, request.known)}{stresses}. The guesses are "
        f"{joined(guesses)}, so that {b_life(request.quantile)} is {life}."
    )


def _samples_table(request: DesignRequest, plans: Mapping[str, DesignedPlan]) -> Table:
    stresses = [term.stress for term in request.terms]
    rows: list[list[Cell]] = [
        [
            PLAN_NAMES[name],
            *(Figure(_level(request, stress, sample.at[stress], name != "given")) for stress in stresses),
            sample.units,
            Figure(number_text(sample.expected_failures, 3)),
            _chance(sample.no_failure_probability),
        ]
        for name, plan in plans.items()
        for sample in plan.samples
    ]
    return Table("The plans", ["Plan", *stresses, "Units", "Expected failures", "Chance of no failure"], rows)


def _precision_table(request: DesignRequest, plans: Mapping[str, DesignedPlan]) -> Table:
    columns = ["Plan", "Units", "Large-sample"]
    rows: list[list[Cell]] = [[PLAN_NAMES[name], plan.units, _factor(plan.precision)] for name, plan in plans.items()]
    title = f"Precision of {b_life(request.quantile)}"
    simulations = [plan.simulation for plan in plans.values() if plan.simulation]
    if not simulations:
        return Table(title, columns, rows)
    for row, simulation in zip(rows, simulations, strict=True):
        row += [_factor(simulation.bounds_precision), _factor(simulation.precision), _chance(simulation.coverage)]
        row += [_share(simulation.no_estimate)]
    note = (
        "Real bounds is the factor of the default bounds, in the median simulated test. Real spread is the factor "
        f"within which {percent(request.confidence)} of the simulated estimates lay of the truth."
    )
    return Table(title, [*columns, "Real bounds", "Real spread", "Coverage", "No estimate"], rows, note)


def _off_table(request: DesignRequest, name: str, plan: DesignedPlan) -> Table:
    columns = ["If in truth", "Expected failures", "Large-sample"]
    if plan.simulation:
        columns += ["Real spread", "Median / truth", "No estimate"]
    rows = []
    for off in plan.if_off:
        truth = f"{_label(request, off.parameter)} is {number_text(off.value, 3)}"
        row: list[Cell] = [truth, Figure(number_text(off.expected_failures, 3)), _factor(off.precision)]
        if simulation := off.simulation:
            row += [_factor(simulation.precision), _factor(simulation.median_ratio), _share(simulation.no_estimate)]
        rows.append(row)
    return Table(f"The {name} plan, if a guess is off", columns, rows)


def _label(request: DesignRequest, name: str) -> str:
    if any(parameter.name == name for parameter in FAMILIES[request.distribution].parameters):
        return labels.parameter_label(request.distribution, name)
    if any(term.stress == name and term.relationship in THERMAL for term in request.terms):
        return f"Activation energy of {labels.users_text(name, 40)} (eV)"
    return "Intercept" if name == "intercept" else f"Coefficient of {labels.users_text(name, 40)}"


def _condition(request: DesignRequest, at: Mapping[str, float | str], is_found: bool = False) -> str:
    levels = [f"{term.stress}={_level(request, term.stress, at[term.stress], is_found)}" for term in request.terms]
    return labels.users_text(", ".join(levels), 80)


def _level(request: DesignRequest, stress: str, level: float | str, is_found: bool) -> str:
    """One that was found is rounded, but not so far that it runs into the next."""
    if isinstance(level, str) or not is_found or not request.highest:
        return level_name(level)
    if level in (request.highest[stress], request.use[0][stress]):
        return level_name(level)
    gap = float(request.highest[stress]) - level
    return number_text(level, 2 + len(f"{abs(level / gap):.0f}"))


def _factor(factor: float | None) -> Figure:
    return Figure(number_text(factor, 3))


def _share(share: float | None) -> Figure:
    """None in a few hundred tests does not show that the chance is below 0.1%."""
    return Figure("0%") if share == 0 else _chance(share)


def _chance(probability: float | None) -> Figure:
    if probability is None:
        return Figure("-")
    return Figure("<0.1%" if probability < 0.0005 else f"{probability:.1%}")


VIEW = View(flat_table=flat_table, describe=describe)
