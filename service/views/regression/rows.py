"""How a regression is shown."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from operator import attrgetter

from estimators.analyses.regression.design import THERMAL, condition_name, level_name
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest, SampleEstimate, Term, UseEstimate
from estimators.analyses.regression.steps import profile_name, step_name
from estimators.analyses.replies import Estimated, EstimatedParameter
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import FULL_SIZE
from service.views.content import (
    Cell,
    Description,
    PointEstimate,
    QuantityTable,
    Rounded,
    Table,
    Tables,
    View,
    bounds_sentence,
    held_text,
)
from service.views.grids import MOST_REPORT_ROWS
from service.views.numbers import number_text
from service.views.prior_plot import prior_plot
from service.views.priors import POSTERIOR_METHOD, prior_records, prior_sentence, prior_tables
from service.views.regression.finding import assumptions, finding, has_steps, is_in_hours, rates_in_fit
from service.views.regression.plots import PLOTS
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, failed_units, flat

MOST_USES = 10
"""In a report."""
MOST_LISTED_SAMPLES = 64
"""In a terminal. Where each unit has its own covariates, there are as many samples as units."""
FEW_SAMPLES = 10
"""Where the reply itself lists only the first."""
MOST_LISTED_STEPS = 12
LONGEST_PROFILE = 400  # letters
_COLUMNS = ["distribution", "part", "at", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "degrees_of_freedom", "p_value", "confidence", "sides", "interval"]
_COLUMNS += [WARNINGS, CORRECTION]
_FACTOR = "Acceleration factor"
_TESTS = {"lack_of_fit": "The relationship fits", "same_shape": "All conditions share one shape"}
_CALIBRATIONS = {"simulation": "simulation", "simulated_mean": "simulated mean", "chi_square": "χ² limit"}


def flat_table(request: RegressionRequest, reply: RegressionReply) -> FlatTable:
    held = request.known | {term.stress: term.known for term in request.terms if term.known is not None}
    shared = {"distribution": reply.distribution, "held": held_text(held)}
    columns = [*_COLUMNS, "held"] if held else _COLUMNS
    return flat(columns, (record | shared for record in _records(request, reply)))


def _records(request: RegressionRequest, reply: RegressionReply) -> Iterator[Json]:
    fields = partial(Row.fields_as_bounded, interval=reply.interval)
    yield from (fields(row) | {"part": "coefficient"} for row in _coefficients(request, reply))
    yield from (fields(row) | {"part": "model"} for row in LifeRows(reply, reply.distribution).all)
    yield from (record | {"part": "prior"} for record in prior_records(reply.prior))
    yield {"part": "model", "quantity": "log_likelihood", "value": reply.log_likelihood}
    yield {"part": "model", "quantity": "aic", "value": reply.aic}
    for name, test in reply.tests:
        if test:
            yield dict(test) | {"part": "test", "quantity": name, "value": test.statistic}
    for use in reply.use:
        place = {"part": "use", "at": condition_name(use.at)}
        yield from (fields(row) | place for row in LifeRows(use, reply.distribution).all)
        if use.total_time is not None:
            yield {**place, "quantity": "total_time", "value": use.total_time}
    for profile in reply.use_profiles:
        place = {"part": "use_profile", "at": profile_name(profile.steps, profile.repeat)}
        yield from (fields(row) | place for row in LifeRows(profile, reply.distribution).all)
    for each in reply.samples:
        place = {"part": "sample", "at": _sample_name(each)}
        yield {**place, "quantity": "units", "value": each.sample.units}
        yield {**place, "quantity": "failed", "value": failed_units(each.sample)}
        if each.acceleration_factor:
            yield fields(Row("acceleration_factor", _FACTOR, each.acceleration_factor)) | place
        for step in each.steps or ():
            if step.acceleration_factor:
                place = {"part": "step", "at": step_name(step)}
                yield fields(Row("acceleration_factor", _FACTOR, step.acceleration_factor)) | place
    if reply.unlisted:
        yield {"part": "unlisted", "quantity": "samples", "value": reply.unlisted.samples}
        yield {"part": "unlisted", "quantity": "units", "value": reply.unlisted.sample.units}
        yield {"part": "unlisted", "quantity": "failed", "value": failed_units(reply.unlisted.sample)}


def _sample_name(sample: SampleEstimate) -> str:
    return profile_name(sample.steps) if sample.steps else condition_name(sample.at)


def describe(request: RegressionRequest, reply: RegressionReply) -> Description:
    uses = first_uses([_use_table(request, reply, use) for use in reply.use])
    return Description(
        subject=f"{labels.distribution_name(reply.distribution)} life against stress",
        data=_counts_sentence(reply),
        finding=finding(request, reply, _coefficients(request, reply)[1] if len(reply.coefficients) > 1 else None),
        assumptions=assumptions(request, reply) + prior_sentence(reply.prior, _model_table(request, reply).rows),
        method=_method(reply),
        confidence=reply.interval,
        tables=[
            *_model_tables(request, reply),
            *uses,
            *_profile_tables(request, reply),
            _samples_table(reply, MOST_REPORT_ROWS),
            _tests_table(reply),
        ],
        plots=_plots(reply),
        headlines=_headlines(request, reply),
    )


def first_uses(tables: list[QuantityTable]) -> list[QuantityTable]:
    """Of a table for each use condition, those that a report has room for."""
    if len(tables) <= MOST_USES:
        return tables
    *first, last = tables[:MOST_USES]
    return [*first, replace(last, note=f"The CSV table has all {len(tables)} use conditions.")]


def _plots(reply: RegressionReply) -> list[Plot]:
    """Those that this kind of test has."""
    by_condition, life_stress, residuals, profiles = PLOTS
    if has_steps(reply):
        return [profiles, by_condition, life_stress]
    if reply.prior:
        return [by_condition, life_stress, residuals, prior_plot(attrgetter("fitted"), FULL_SIZE)]
    return [by_condition, life_stress] + [residuals] * (reply.coefficients["intercept"].value is not None)


def _method(reply: RegressionReply) -> str:
    if reply.interval and reply.interval.method == "weibayes":
        return (
            "Each unit's time was carried to the use condition by its acceleration factor. "
            f"{bounds_sentence(reply.interval)} They allow for one more failure than was seen, as the χ² bound on "
            "2r + 2 degrees of freedom does, and so err on the safe side."
        )
    return (
        f"The {labels.distribution_in_a_sentence(reply.distribution)} distribution was fitted to all conditions at "
        f"once by {POSTERIOR_METHOD if reply.prior else 'maximum likelihood'}. {bounds_sentence(reply.interval)}"
    )


def listing(request: RegressionRequest, reply: RegressionReply) -> Tables:
    uses = [_use_table(request, reply, use) for use in reply.use]
    return [
        *_model_tables(request, reply),
        *uses,
        *_profile_tables(request, reply),
        _samples_table(reply, MOST_LISTED_SAMPLES),
        _tests_table(reply),
    ]


def _headlines(request: RegressionRequest, reply: RegressionReply) -> list[Row]:
    """The life at the first use condition, the first slope and the shape."""
    rows = []
    for use in reply.use[:1]:
        life = LifeRows(use, reply.distribution)
        chosen = rates_in_fit(request, use)[:1] + life.b10 + life.mean
        rows += [row._replace(label=f"{row.label} at {condition_name(use.at)}") for row in chosen]
    for profile in reply.use_profiles[:1]:
        life = LifeRows(profile, reply.distribution)
        under_profile = [row._replace(label=f"{row.label} under use profile 1") for row in life.b10 + life.mean]
        rows = (rows[:1] + under_profile)[:2]
    return rows + _coefficients(request, reply)[1:2] + LifeRows(reply, reply.distribution).parameters[:1]


def _counts_sentence(reply: RegressionReply) -> str:
    summaries = [each.sample for each in (*reply.samples, reply.unlisted) if each]
    units = sum(each.units for each in summaries)
    suspended = sum(each.right_censored for each in summaries)
    samples = counted(len(reply.samples) + (reply.unlisted.samples if reply.unlisted else 0), "sample", "samples")
    return f"{units:,} units in {samples}: {units - suspended:,} failed, {suspended:,} suspended."


def _model_tables(request: RegressionRequest, reply: RegressionReply) -> Tables:
    model = _model_table(request, reply)
    return [model, *prior_tables(reply.prior, model.rows)]


def _model_table(request: RegressionRequest, reply: RegressionReply) -> QuantityTable:
    rows = _coefficients(request, reply) + LifeRows(reply, reply.distribution).parameters
    has_estimate = reply.coefficients["intercept"].value is not None and not reply.prior
    log_likelihood = f" The log-likelihood is {reply.log_likelihood:.4f}." if has_estimate else ""
    return QuantityTable("Model", rows, _equation(request, reply) + log_likelihood)


def _coefficients(request: RegressionRequest, reply: RegressionReply) -> list[Row]:
    return coefficient_rows(request.terms, request.interactions, reply.coefficients)


def coefficient_rows(terms: list[Term], interactions: list[list[str]], estimated: Mapping[str, Estimated]) -> list[Row]:
    """The intercept, then the estimated terms, then those that are held."""
    held = [(term.stress, EstimatedParameter(value=term.known, known=True)) for term in terms if term.known is not None]
    names = {"intercept": "Intercept"} | {term.stress: _coefficient_name(term, interactions) for term in terms}
    return [Row(name, names.get(name, f"Effect of {name}"), each) for name, each in [*estimated.items(), *held]]


def _equation(request: RegressionRequest, reply: RegressionReply) -> str:
    terms = [_covariate(term, reply) for term in request.terms]
    terms += [f"the product of the terms in {' and '.join(stresses)}" for stresses in request.interactions]
    fixed = ", less ln T" if any(term.relationship == "eyring" for term in request.terms) else ""
    return f"{reply.life_parameter} is the intercept plus a coefficient times {'; '.join(terms)}{fixed}."


def _use_table(request: RegressionRequest, reply: RegressionReply, use: UseEstimate) -> QuantityTable:
    """The parameters that all conditions share are in the model's table."""
    rows = [row for row in LifeRows(use, reply.distribution).shown if row.quantity not in reply.parameters]
    rates = rates_in_fit(request, use)
    notes = ["One FIT is one failure in 10⁹ hours."] if rates else []
    if use.total_time is not None:
        total = number_text(use.total_time)
        amount = f"{total} device-hours" if is_in_hours(request) else f"a total time of {total}"
        notes.append(f"The test is equivalent to {amount} at this condition.")
    return QuantityTable(f"At {condition_name(use.at)}", rows + rates, " ".join(notes))


def _profile_tables(request: RegressionRequest, reply: RegressionReply) -> Iterator[QuantityTable]:
    for number, profile in enumerate(reply.use_profiles, 1):
        rows = [row for row in LifeRows(profile, reply.distribution).shown if row.quantity not in reply.parameters]
        steps = labels.users_text(profile_name(profile.steps), LONGEST_PROFILE)
        note = f"It is {steps}{', and then repeats' if profile.repeat else ''}."
        yield QuantityTable(f"Under use profile {number}", rows + rates_in_fit(request, profile), note)


def _samples_table(reply: RegressionReply, most: int) -> Table:
    columns = ["Condition", "Units", "Failed"]
    notes = []
    if reply.use:
        columns.append(_FACTOR)
        use = condition_name(reply.use[0].at)
        notes.append(f"An acceleration factor is the life at {use} over the life at that condition.")
    shown = reply.samples[: FEW_SAMPLES if reply.unlisted else most]
    lines = [line for each in shown for line in _sample_lines(each)]
    if reply.unlisted:
        others = [*(each.sample for each in reply.samples[FEW_SAMPLES:]), reply.unlisted.sample]
        name = f"{reply.unlisted.samples + len(others) - 1:,} more samples"
        lines.append([name, sum(each.units for each in others), sum(map(failed_units, others)), None])
    elif most < len(reply.samples):
        notes.append(f"These are the first {most} samples. The CSV table has them all.")
    return Table("Test conditions", columns, [line[: len(columns)] for line in lines], " ".join(notes))


def _sample_lines(each: SampleEstimate) -> Iterator[list[Cell]]:
    """Under steps, a line for each, of which the first has the counts."""
    counts: list[Cell] = [each.sample.units, failed_units(each.sample)]
    if not each.steps:
        yield [condition_name(each.at), *counts, _factor(each.acceleration_factor)]
        return
    first, *later = each.steps
    yield [step_name(first), *counts, _factor(first.acceleration_factor)]
    for step in later[:MOST_LISTED_STEPS]:
        yield [f"then {step_name(step)}", None, None, _factor(step.acceleration_factor)]
    if later[MOST_LISTED_STEPS:]:
        yield [f"then {counted(len(later) - MOST_LISTED_STEPS, 'more step', 'more steps')}", None, None, None]


def _factor(factor: Estimated | None) -> Cell:
    """One that follows from held coefficients alone has no bounds to show."""
    is_fixed = factor is not None and factor.value is not None and factor.value in (factor.lower, factor.upper)
    return PointEstimate(factor.value) if factor and is_fixed else factor


def _tests_table(reply: RegressionReply) -> Table:
    rows: list[list[Cell]] = [
        [
            _TESTS[name],
            Rounded(test.statistic, 2),
            test.degrees_of_freedom,
            _p_value(test.p_value),
            _CALIBRATIONS[test.calibration],
        ]
        for name, test in reply.tests
        if test
    ]
    columns = ["Assumption", "Likelihood ratio", "Degrees of freedom", "p-value", "Found by"]
    note = "A small p-value speaks against the assumption. A large one does not prove it, least of all on few failures."
    return Table("Checks of the model", columns, rows, note)


def _p_value(value: float) -> Cell:
    return Rounded(value, 3) if value >= 0.001 else float(f"{value:.1g}")


def _coefficient_name(term: Term, interactions: list[list[str]]) -> str:
    if any(term.stress in stresses for stresses in interactions):  # its slope then varies with another stress
        return f"Main effect of {term.stress}"
    if term.relationship in THERMAL:
        return f"Activation energy of {term.stress} (eV)"
    return f"{'Exponent' if term.relationship == 'power' else 'Effect'} of {term.stress}"


def _covariate(term: Term, reply: RegressionReply) -> str:
    if term.relationship == "categorical":
        return f"an indicator for each {term.stress} but {_first_level(term, reply)}"
    if term.relationship in THERMAL:
        return f"1/(kT) of {term.stress}"
    forms = {"power": f"ln {term.stress}", "reciprocal": f"1 / {term.stress}"}
    return forms.get(term.relationship, term.stress)


def _first_level(term: Term, reply: RegressionReply) -> str:
    """The one that the others' effects are measured from, and which has no coefficient."""
    levels = {level_name(sample.at[term.stress]) for sample in reply.samples if term.stress in sample.at}
    without = [level for level in levels if f"{term.stress}={level}" not in reply.coefficients]
    return labels.users_text(without[0], 40) if len(without) == 1 else "the first"


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
