"""How a mixture is shown."""

from collections.abc import Iterator

from estimators.analyses.mixture.one_population import BOUND
from estimators.analyses.mixture.schema import MixtureReply, MixtureRequest, Population
from estimators.types import FlatTable, Json
from service.views import labels
from service.views.content import Cell, Description, Figure, QuantityTable, Rounded, Table, View, bounds_sentence
from service.views.phrases import estimate_phrase, is_significant, model_phrase, p_phrase, p_text
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, flat

_COLUMNS = ["distribution", "model", "population", "quantity", "probability", "time", "value", "lower", "upper"]
_COLUMNS += ["standard_error", "known", "confidence", "sides", "interval", "p_value", WARNINGS, CORRECTION]


def flat_table(request: MixtureRequest, reply: MixtureReply) -> FlatTable:
    shared = {"distribution": reply.distribution, "model": reply.model}
    return flat(_COLUMNS, (record | shared for record in _records(reply)))


def _records(reply: MixtureReply) -> Iterator[Json]:
    for number, population in enumerate(reply.populations, start=1):
        rows = [_fraction(population), *LifeRows(population, reply.distribution).all]
        yield from (row.fields(reply.interval) | {"population": number} for row in rows)
    yield from (row.fields(reply.interval) for row in LifeRows(reply).all)
    yield {"quantity": "log_likelihood", "value": reply.log_likelihood}
    yield {"quantity": "aic", "value": reply.aic}
    if test := reply.tests.one_population:
        yield {"quantity": "one_population", "value": test.statistic, "p_value": test.p_value}


def describe(request: MixtureRequest, reply: MixtureReply) -> Description:
    lives = model_phrase(reply.distribution, request.known)
    if reply.model == "defective":
        model = f"only a fraction of the units can fail, and that their lives follow {lives}"
        populations = population_tables(reply.distribution, reply.populations, ["Defective fraction"])
        headlines = list(populations[0].rows)
    else:
        model = f"each unit belongs to one of two populations, and that the lives in each follow {lives}"
        populations = population_tables(reply.distribution, reply.populations, ["Earlier fraction", "Later fraction"])
        headlines = [table.rows[0] for table in populations]
    whole = LifeRows(reply)
    b_lives_note = "B10 is the age by which 10% fail."
    if any(row.estimate.value is None for row in whole.b_lives):
        b_lives_note += " A B-life has no estimate where that many units never fail."
    return Description(
        subject=labels.mixture_name(reply.distribution, reply.model),
        finding=_finding(reply),
        assumptions=f"This assumes that {model}.",
        method=f"The fit is by maximum likelihood. {bounds_sentence(reply.interval)}",
        confidence=reply.interval,
        tables=[
            *populations,
            QuantityTable("All units", whole.at_times),
            QuantityTable("B-lives of all units", whole.b_lives, b_lives_note),
            _against_one(reply),
        ],
        headlines=headlines + [row for row in whole.b10 if row.estimate.value is not None],
    )


def _finding(reply: MixtureReply) -> str:
    """Whether there is a mixture comes first, since without one its fraction means little."""
    fraction = estimate_phrase(_fraction(reply.populations[0]), reply.interval)
    if reply.model == "defective":
        claim = "only some of the units can fail"
        share = f"the defective fraction is {fraction}"
    else:
        claim = "there are two populations"
        share = f"the earlier one holds {fraction} of the units"
    test = reply.tests.one_population
    if test is None or test.p_value is None:
        return f"If {claim}, {share}. That was not tested against one population."
    p = p_phrase(test.p_value).replace("=", "≤" if test.calibration == BOUND and test.p_value < 1 else "=")
    if is_significant(test.p_value):
        return f"The data show that {claim} ({p}): {share}."
    return f"The data do not show that {claim} ({p}), and one population may serve. If {claim}, {share}."


def population_tables(distribution: str, populations: list[Population], fractions: list[str]) -> list[QuantityTable]:
    """`fractions` has the label of each population's fraction."""
    titles = (
        ["The units that can fail"] if len(populations) == 1 else ["The earlier population", "The later population"]
    )
    return [
        QuantityTable(title, [_fraction(population, label), *LifeRows(population, distribution).parameters])
        for title, population, label in zip(titles, populations, fractions, strict=True)
    ]


def _fraction(population: Population, label: str = "Fraction") -> Row:
    return Row("fraction", label, population.fraction)


def _against_one(reply: MixtureReply) -> Table:
    rows: list[list[Cell]] = [["Log-likelihood", Rounded(reply.log_likelihood, 2)], ["AIC", Rounded(reply.aic, 2)]]
    test = reply.tests.one_population
    if test is None:
        return Table("The fit", ["", "Value"], rows)
    rows.append(["Likelihood-ratio statistic", Rounded(test.statistic, 2)])
    rows.append(["p-value, at most" if test.calibration == BOUND else "p-value", Figure(p_text(test.p_value))])
    source = f" It comes from {test.resamples:,} simulated samples." if test.resamples else ""
    return Table("Against one population", ["", "Value"], rows, f"A small p-value is evidence of a mixture.{source}")


VIEW = View(flat_table=flat_table, describe=describe)
