"""How a degradation test is shown."""

from collections.abc import Iterator
from functools import partial

from estimators.analyses.degradation.schema import DegradationReply, DegradationRequest, UnitLife
from estimators.analyses.regression.design import condition_name
from estimators.analyses.regression.schema import UseEstimate
from estimators.types import FlatTable, Json
from estimators.wording import counted
from service.views import labels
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
from service.views.degradation.plots import LIFE, LIFE_STRESS, PATHS, RESIDUALS, scales_phrase
from service.views.numbers import number_text, stated_text
from service.views.phrases import estimate_phrase, lowered, time_phrase, value_phrase
from service.views.regression.rows import coefficient_rows, first_uses
from service.views.rows import CORRECTION, WARNINGS, LifeRows, Row, flat

MOST_LISTED_UNITS = 30
_COLUMNS = ["model", "limit", "time_scale", "value_scale", "part", "label", "at", "quantity", "probability", "time"]
_COLUMNS += ["value", "lower", "upper", "confidence", "sides", "interval", WARNINGS, CORRECTION, "held"]
_PARAMETERS = {
    "initial": "Mean initial value",
    "initial_sd": "SD of the initial values",
    "slope": "Mean slope",
    "slope_sd": "SD of the slopes",
    "correlation": "Correlation with the slopes",
    "noise_sd": "SD of the noise",
    "sd": "SD of the units about the path",
}
_UNBOUNDED = ("initial_sd", "correlation")
_SUBJECTS = {
    "random_paths": "Life from measured wear",
    "destructive": "Life from a destructive test of wear",
    "pseudo_failures": "Life from pseudo failure times",
}


def flat_table(request: DegradationRequest, reply: DegradationReply) -> FlatTable:
    shared = {name: getattr(request, name) for name in ("limit", "time_scale", "value_scale")}
    shared["model"] = f"{reply.model}:{reply.distribution}" if reply.distribution else reply.model
    shared["held"] = held_text({term.stress: term.known for term in request.terms if term.known is not None})
    return flat(_COLUMNS, (shared | record for record in _records(request, reply)))


def _records(request: DegradationRequest, reply: DegradationReply) -> Iterator[Json]:
    fields = partial(Row.fields_as_bounded, interval=reply.interval)
    for use in reply.use:
        place = {"part": "use", "at": condition_name(use.at)}
        yield from (fields(row) | place for row in _life_rows(reply, use).all)
    yield from (fields(row) | {"part": "coefficient"} for row in _coefficients(request, reply))
    yield from (fields(row) | {"part": "model"} for row in _parameters(reply))
    yield {"part": "model", "quantity": "log_likelihood", "value": reply.log_likelihood}
    for each in reply.scales:
        yield dict(each) | {"part": "scales", "quantity": "log_likelihood", "value": each.log_likelihood}
        yield dict(each) | {"part": "scales", "quantity": "median_life", "value": each.median_life}
    for number, unit in enumerate(reply.units, 1):
        place = {"part": "unit", "label": unit.label or str(number), "at": condition_name(unit.at)}
        prediction = {"interval": "prediction", CORRECTION: None} if unit.life.lower or unit.life.upper else {}
        yield fields(Row("life", "", unit.life)) | place | prediction
        if unit.remaining_life:
            yield fields(Row("remaining_life", "", unit.remaining_life)) | place | prediction | {"time": unit.last_time}


def describe(request: DegradationRequest, reply: DegradationReply) -> Description:
    uses = first_uses([_use_table(reply, use) for use in reply.use])
    readings = sum(unit.readings for unit in reply.units)
    latest = time_phrase(stated_text(max(unit.last_time for unit in reply.units)), request.unit)
    return Description(
        subject=_SUBJECTS[reply.model],
        data=f"{counted(len(reply.units), 'unit', 'units')} with {readings:,} readings, the latest at {latest}.",
        finding=_finding(request, reply),
        assumptions=_assumptions(request, reply),
        method=_method(reply),
        confidence=reply.interval,
        tables=[*uses, *_other_tables(request, reply)],
        headlines=[*_headlines(reply), *_coefficients(request, reply)[1:2]],
        plots=[PATHS, *[LIFE] * bool(reply.use), *[LIFE_STRESS] * bool(request.terms), RESIDUALS],
    )


def listing(request: DegradationRequest, reply: DegradationReply) -> Tables:
    return [*(_use_table(reply, use) for use in reply.use), *_other_tables(request, reply)]


def _other_tables(request: DegradationRequest, reply: DegradationReply) -> Tables:
    return [_model_table(request, reply), _units_table(request, reply), _scales_table(reply)]


def _life_rows(reply: DegradationReply, use: UseEstimate) -> LifeRows:
    return LifeRows(use, reply.distribution or "normal")


def _headlines(reply: DegradationReply) -> list[Row]:
    if not reply.use:
        return []
    life = _life_rows(reply, reply.use[0])
    median = [row for row in life.b_lives if row.label == "B50"]
    return (life.b10 or life.b_lives[:1]) + median * bool(life.b10) + life.reliabilities[:1]


def _finding(request: DegradationRequest, reply: DegradationReply) -> str:
    failing = (
        f"A unit fails when it {'rises' if reply.direction == 'rising' else 'falls'} to {stated_text(request.limit)}."
    )
    rows = _headlines(reply)
    if not rows:
        effects = _coefficients(request, reply)[1:2]
        stated = [f"The {lowered(row.label)} is {estimate_phrase(row, reply.interval)}." for row in effects]
        return " ".join([failing, *stated])
    at = reply.use[0].at
    where = f"At {labels.users_text(condition_name(at), 80)}, " if at else ""
    first, *others = rows
    besides = "".join(f", and {row.label} is {value_phrase(row, request.unit)}" for row in others[:1])
    return f"{where}{first.label} is {estimate_phrase(first, reply.interval, request.unit)}{besides}. {failing}"


def _assumptions(request: DegradationRequest, reply: DegradationReply) -> str:
    if reply.model == "random_paths":
        spread = "that their initial values and slopes are normal"
    elif reply.model == "destructive":
        spread = "that the units are normal with a steady spread about their mean path"
    else:
        spread = f"that the lives follow the {labels.distribution_in_a_sentence(reply.distribution or '')} distribution"
    parts = [f"that the paths stay straight {scales_phrase(request)} all the way to the limit", spread]
    parts += [
        f"that {labels.users_text(term.stress, 40)} only speeds up time as its term says"
        + ("" if term.known is None else f" with its coefficient held at {stated_text(term.known)}")
        for term in request.terms[:3]
    ]
    return f"This assumes {', '.join(parts[:-1])}, and {parts[-1]}."


def _method(reply: DegradationReply) -> str:
    fitted = {
        "random_paths": "Each unit has its own line, and each reading its own noise, which is no part of the unit's "
        "state. All were fitted at once by maximum likelihood.",
        "destructive": "One mean path, and the spread of the units about it, were fitted by maximum likelihood.",
        "pseudo_failures": "Each unit's least-squares line was carried to the limit, and those times were fitted by "
        "maximum likelihood as if they had been seen.",
    }
    return f"{fitted[reply.model]} {bounds_sentence(reply.interval)}"


def _coefficients(request: DegradationRequest, reply: DegradationReply) -> list[Row]:
    return coefficient_rows(request.terms, request.interactions, reply.coefficients)


def _parameters(reply: DegradationReply) -> list[Row]:
    if reply.distribution:
        return LifeRows(reply, reply.distribution).parameters
    return [Row(name, _PARAMETERS[name], estimate) for name, estimate in reply.parameters.items()]


def _use_table(reply: DegradationReply, use: UseEstimate) -> QuantityTable:
    life = _life_rows(reply, use)
    rows = life.b_lives + life.mean * (reply.model != "random_paths") + life.at_times
    return QuantityTable(f"Life at {condition_name(use.at)}" if use.at else "Life", rows)


def _model_table(request: DegradationRequest, reply: DegradationReply) -> QuantityTable:
    rows = _parameters(reply)
    notes = [
        f"The {lowered(row.label)} is {number_text(row.estimate.value, 3)}."
        for row in rows
        if row.quantity in _UNBOUNDED and row.estimate.value is not None
    ]
    if not reply.distribution:
        if request.value_scale == "log":
            notes.append("The values here are natural logs.")
        if request.terms:
            at = reply.use[0].at if reply.use else reply.units[0].at
            notes.append(f"Slopes are at {condition_name(at)}. The intercept and the terms add up to ln B50.")
    shown = [row for row in rows if row.quantity not in _UNBOUNDED]
    return QuantityTable("Model", _coefficients(request, reply) + shown, " ".join(notes))


def _units_table(request: DegradationRequest, reply: DegradationReply) -> Table:
    """Those nearest to failing come first. Specimens that were destroyed have no life left to tell of."""

    def remaining(numbered: tuple[int, UnitLife]) -> float:
        life = numbered[1].life.value
        return float("inf") if life is None else life - numbered[1].last_time

    units = [] if reply.model == "destructive" else sorted(enumerate(reply.units, 1), key=remaining)
    lines: list[list[Cell]] = [
        [
            unit.label or str(number),
            *[condition_name(unit.at)] * bool(request.terms),
            unit.last_time,
            unit.life,
            unit.remaining_life,
        ]
        for number, unit in units[:MOST_LISTED_UNITS]
    ]
    columns = ["Unit", *["Condition"] * bool(request.terms), "Last reading", "Life", "Remaining life"]
    note = (
        f"These {len(lines)} have the least life left. The CSV table has them all." if len(lines) < len(units) else ""
    )
    without_bounds = columns[-2:] if reply.model == "pseudo_failures" else ()
    return Table(labels.with_unit("Each unit's own life", request.unit), columns, lines, note, without_bounds)


def _scales_table(reply: DegradationReply) -> Table:
    lines: list[list[Cell]] = [
        [each.value_scale, each.time_scale, Rounded(each.log_likelihood, 1), PointEstimate(each.median_life)]
        for each in reply.scales
    ]
    note = "The best fit comes first. Where two fit about as well and their lives differ, the readings cannot choose."
    return Table("Scales compared", ["Value", "Time", "Log-likelihood", "B50"], lines, note)


VIEW = View(flat_table=flat_table, describe=describe, listing=listing)
