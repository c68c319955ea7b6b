"""The report of a regression."""

from collections.abc import Iterator

from estimators.analyses.regression.design import THERMAL, condition_name
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest, Term, UseEstimate
from estimators.analyses.replies import Estimated, EstimatedParameter
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels
from service.views.report import parts
from service.views.report.content import Cell, Quantity, QuantityTable, Report, Rounded, Table

MOST_USES = 10
_TESTS = {"lack_of_fit": "The relationship fits", "same_shape": "All conditions share one shape"}
_CALIBRATIONS = {"simulation": "simulation", "simulated_mean": "simulated mean", "chi_square": "χ² limit"}


def describe(request: RegressionRequest, reply: RegressionReply) -> Report:
    name = labels.distribution_name(reply.distribution)
    slopes, common = coefficients(request, reply), parts.parameters(reply.distribution, reply.parameters)
    at_use = [
        quantity._replace(label=f"{quantity.label} at {condition_name(use.at)}")
        for use in reply.use[:1]
        for quantity in (*parts.b10(use.quantiles), parts.mean_life(use.mean))
    ]
    more = f" The CSV table has all {len(reply.use)} use conditions." * (len(reply.use) > MOST_USES)
    return Report(
        subject=f"{name} life against stress",
        data=counts_sentence(reply),
        method=f"The {labels.distribution_in_a_sentence(reply.distribution)} distribution was fitted to all conditions "
        f"at once by maximum likelihood. {parts.bounds_sentence(reply.interval)}{more}",
        confidence=reply.interval,
        headlines=[*at_use, *slopes[1:2], *common[:1]],
        tables=[
            QuantityTable(
                "Model",
                [*slopes, *common],
                f"{equation(request, reply)} The log-likelihood is {reply.log_likelihood:.4f}.",
            ),
            *(
                QuantityTable(f"At {condition_name(use.at)}", quantities_at(reply, use))
                for use in reply.use[:MOST_USES]
            ),
            samples_table(reply),
            tests_table(reply),
        ],
    )


def counts_sentence(reply: RegressionReply) -> str:
    units, suspended = (
        sum(getattr(each.sample, kind) for each in reply.samples) for kind in ("units", "right_censored")
    )
    samples = counted(len(reply.samples), "sample", "samples")
    return f"{units:,} units in {samples}: {units - suspended:,} failed, {suspended:,} suspended."


def coefficients(request: RegressionRequest, reply: RegressionReply) -> list[Quantity]:
    """The intercept, then the estimated terms, then those that are held."""
    held = {
        term.stress: EstimatedParameter(value=term.known, known=True)
        for term in request.terms
        if term.known is not None
    }
    names = {"intercept": "Intercept"} | {term.stress: _coefficient_name(term, request) for term in request.terms}
    return [Quantity(names.get(name, f"Effect of {name}"), row) for name, row in (reply.coefficients | held).items()]


def equation(request: RegressionRequest, reply: RegressionReply) -> str:
    terms = [_x(term) for term in request.terms]
    terms += [f"the product of the terms in {' and '.join(stresses)}" for stresses in request.interactions]
    fixed = ", less ln T" * any(term.relationship == "eyring" for term in request.terms)
    return f"{reply.life_parameter} is the intercept plus a coefficient times {'; '.join(terms)}{fixed}."


def quantities_at(reply: RegressionReply, use: UseEstimate) -> list[Quantity]:
    life = {name: row for name, row in use.parameters.items() if name not in reply.parameters}
    rows = [*parts.parameters(reply.distribution, life), *parts.b_lives(use.quantiles), parts.mean_life(use.mean)]
    return [*rows, *parts.reliabilities(use.reliability), *parts.hazards(use.hazard)]


def samples_table(reply: RegressionReply) -> Table:
    rows: list[list[Cell]] = [
        [
            condition_name(each.at),
            each.sample.units,
            each.sample.units - each.sample.right_censored,
            each.acceleration_factor,
        ]
        for each in reply.samples
    ]
    if not reply.use:
        return Table("Test conditions", ["Condition", "Units", "Failed"], [row[:3] for row in rows])
    note = f"An acceleration factor is the life at {condition_name(reply.use[0].at)} over the life at that condition."
    return Table("Test conditions", ["Condition", "Units", "Failed", "Acceleration factor"], rows, note)


def tests_table(reply: RegressionReply) -> Table:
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


def _coefficient_name(term: Term, request: RegressionRequest) -> str:
    if any(term.stress in stresses for stresses in request.interactions):  # its slope then varies with another stress
        return f"Main effect of {term.stress}"
    if term.relationship in THERMAL:
        return f"Activation energy of {term.stress} (eV)"
    return f"{'Exponent' if term.relationship == 'power' else 'Effect'} of {term.stress}"


def _x(term: Term) -> str:
    if term.relationship in THERMAL:
        return f"1/(kT) of {term.stress}"
    forms = {"power": f"ln {term.stress}", "categorical": f"an indicator for each {term.stress} but the first"}
    return forms.get(term.relationship, term.stress)


_COLUMNS = ["distribution", "part", "at", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "degrees_of_freedom", "p_value", "confidence", "sides", "interval"]


def flat_table(request: RegressionRequest, reply: RegressionReply) -> FlatTable:
    rows = list(_flat_rows(request, reply))
    for row in rows if (interval := reply.interval) else ():
        if interval and (row.get("lower"), row.get("upper")) != (None, None):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
    return _COLUMNS, [[reply.distribution, *map(row.get, _COLUMNS[1:])] for row in rows]


def _flat_rows(request: RegressionRequest, reply: RegressionReply) -> Iterator[Json]:
    yield from (_row("coefficient", name, each) for name, each in reply.coefficients.items())
    for term in request.terms:
        if term.known is not None:
            yield {"part": "coefficient", "quantity": term.stress, "value": term.known, "known": True}
    yield from (_row("model", name, each) for name, each in reply.parameters.items())
    yield {"part": "model", "quantity": "log_likelihood", "value": reply.log_likelihood}
    yield {"part": "model", "quantity": "aic", "value": reply.aic}
    for name, test in reply.tests:
        if test:
            yield test.model_dump() | {"part": "test", "quantity": name, "value": test.statistic}
    for use in reply.use:
        named: list[tuple[str, Estimated]] = [*use.parameters.items(), *(("quantile", row) for row in use.quantiles)]
        named += [("mean", use.mean), *(("reliability", row) for row in use.reliability)]
        named += [("hazard", row) for row in use.hazard]
        yield from (_row("use", name, each) | {"at": condition_name(use.at)} for name, each in named)
    for sample in reply.samples:
        at, counts = {"part": "sample", "at": condition_name(sample.at)}, sample.sample
        yield at | {"quantity": "units", "value": counts.units}
        yield at | {"quantity": "failed", "value": counts.units - counts.right_censored}
        if sample.acceleration_factor:
            yield _row("sample", "acceleration_factor", sample.acceleration_factor) | at


def _row(part: str, name: str, quantity: Estimated) -> Json:
    return quantity.model_dump() | {"part": part, "quantity": name}
