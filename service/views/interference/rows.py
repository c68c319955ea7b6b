"""How stress against strength is shown."""

from estimators.analyses.interference.schema import InterferenceReply, InterferenceRequest
from estimators.analyses.lives import LifeEstimate
from estimators.types import FlatTable
from estimators.wording import counted
from service.views.content import Description, QuantityTable, View, bounds_sentence
from service.views.lives import BOUND_COLUMNS, life_records, life_table, models_sentence
from service.views.numbers import number_text
from service.views.phrases import estimate_phrase
from service.views.rows import LifeRows, Row, flat

_COLUMNS = ["of", "distribution", "quantity", *BOUND_COLUMNS]
SMALL_CHANCE = 0.001


def _probability(reply: InterferenceReply) -> Row:
    return Row("failure_probability", "Chance of failure", reply.failure_probability)


def flat_table(request: InterferenceRequest, reply: InterferenceReply) -> FlatTable:
    records = [_probability(reply).fields(reply.interval) | {"of": "interference"}]
    records += life_records(reply.stress, {"of": "stress"}) + life_records(reply.strength, {"of": "strength"})
    return flat(_COLUMNS, records)


def describe(request: InterferenceRequest, reply: InterferenceReply) -> Description:
    probability = _probability(reply)
    return Description(
        subject="Stress against strength",
        data=f"Stress: {_source(reply.stress)}. Strength: {_source(reply.strength)}.",
        measured="Values",
        finding=f"The chance that the stress exceeds the strength is {estimate_phrase(probability, reply.interval)}.",
        evidence=_one_in(reply.failure_probability.value),
        assumptions="This assumes that each unit meets one stress, which is independent of its strength. "
        + models_sentence({"the stress": reply.stress, "the strength": reply.strength}),
        method="Each distribution with data was fitted by maximum likelihood, and the bounds on the chance come from "
        f"the data of both. {bounds_sentence(reply.interval)}",
        confidence=reply.interval,
        tables=[
            QuantityTable("Interference", [probability]),
            _table("Stress", reply.stress),
            _table("Strength", reply.strength),
        ],
        headlines=[probability, _mean("Mean stress", reply.stress), _mean("Mean strength", reply.strength)],
    )


def _one_in(probability: float | None) -> str:
    """A small percentage is easily taken for a fraction, a hundred times too great."""
    if not probability or probability >= SMALL_CHANCE:
        return ""
    return f"That is about 1 unit in {number_text(1 / probability, 2)}."


def _source(life: LifeEstimate) -> str:
    if life.sample is None:
        return "taken as known"
    censored = life.sample.units - life.sample.failures
    return counted(life.sample.units, "value", "values") + (f", {censored:,} of them censored" if censored else "")


def _mean(label: str, life: LifeEstimate) -> Row:
    return Row("mean", label, life.mean, is_time=True)


def _table(title: str, life: LifeEstimate) -> QuantityTable:
    rows = LifeRows(life, life.distribution).parameters
    rows += [] if life.distribution == "normal" else [_mean("Mean", life)]
    return life_table(title, life, rows, _source(life).capitalize())


VIEW = View(flat_table=flat_table, describe=describe)
