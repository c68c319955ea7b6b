"""The report of a mixture."""

from estimators.analyses.mixture.one_population import BOUND
from estimators.analyses.mixture.schema import MixtureReply, MixtureRequest
from estimators.types import FlatTable, Json
from service.views import labels
from service.views.report import parts
from service.views.report.content import Quantity, QuantityTable, Report, Table


def describe(request: MixtureRequest, reply: MixtureReply) -> Report:
    is_defective, name = reply.model == "defective", labels.distribution_in_a_sentence(reply.distribution)
    fractions = ["Defective fraction"] if is_defective else ["Earlier fraction", "Later fraction"]
    populations = [
        [Quantity(label, population.fraction), *parts.parameters(reply.distribution, population.parameters)]
        for label, population in zip(fractions, reply.populations, strict=True)
    ]
    model = (
        f"Only a fraction of the units can fail, and their lives follow the {name} distribution."
        if is_defective
        else f"Each unit belongs to one of two {name} populations."
    )
    reached = [row for row in reply.quantiles if row.value is not None]
    never = " A B-life has no estimate where that many units never fail." * (len(reached) < len(reply.quantiles))
    return Report(
        subject=labels.mixture_name(reply.distribution, reply.model),
        method=f"{model} The fit is by maximum likelihood. {parts.bounds_sentence(reply.interval)}",
        confidence=reply.interval,
        headlines=[*(populations[0] if is_defective else [rows[0] for rows in populations]), *parts.b10(reached)],
        tables=[
            *map(QuantityTable, parts.population_titles(len(populations)), populations),
            QuantityTable("All units", [*parts.reliabilities(reply.reliability), *parts.hazards(reply.hazard)]),
            QuantityTable(
                "B-lives of all units", parts.b_lives(reply.quantiles), f"B10 is the age by which 10% fail.{never}"
            ),
            _against_one(reply),
        ],
    )


def _against_one(reply: MixtureReply) -> Table:
    rows: list[list[str | float | None]] = [["Log-likelihood", reply.log_likelihood], ["AIC", reply.aic]]
    if not (test := reply.tests.one_population):
        return Table("The fit", ["", "Value"], rows)
    rows.append(["Likelihood-ratio statistic", test.statistic])
    rows.append(["p-value, at most" if test.calibration == BOUND else "p-value", test.p_value])
    source = f" It comes from {test.resamples:,} simulated samples." if test.resamples else ""
    return Table("Against one population", ["", "Value"], rows, f"A small p-value is evidence of a mixture.{source}")


_COLUMNS = ["distribution", "model", "population", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "confidence", "sides", "interval", "p_value"]


def flat_table(request: MixtureRequest, reply: MixtureReply) -> FlatTable:
    rows: list[Json] = [
        row.model_dump() | {"population": number, "quantity": name} for number, name, row in reply.of_populations()
    ]
    rows += [row.model_dump() | {"quantity": name} for name, row in reply.of_whole()]
    for row in rows:
        if (interval := reply.interval) and not row.get("known"):
            row |= {"confidence": interval.confidence, "sides": interval.sides, "interval": interval.method}
    rows += [{"quantity": "log_likelihood", "value": reply.log_likelihood}, {"quantity": "aic", "value": reply.aic}]
    if test := reply.tests.one_population:
        rows.append({"quantity": "one_population", "value": test.statistic, "p_value": test.p_value})
    return _COLUMNS, [[reply.distribution, reply.model, *map(row.get, _COLUMNS[2:])] for row in rows]
