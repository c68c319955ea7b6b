"""The report of a mixture."""

from estimators.analyses.mixture.one_population import BOUND
from estimators.analyses.mixture.reply import MixtureReply
from estimators.analyses.mixture.request import MixtureRequest
from service.plots import labels
from service.reports import parts
from service.reports.content import Quantity, QuantityTable, Report, Table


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
