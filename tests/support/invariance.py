"""Seeded samples with few distinct rows, and the changes to a request that must leave its bounds as they were.

`python -m tests.support.invariance FIRST LAST [ANALYSIS...]` prints what the seeds in that range find.
"""

import sys
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np
from scipy.special import logit

from estimators.errors import NoEstimate

FOLDERS = {"prior": "estimate", "steps": "regression"}
"""Where the analysis of a kind of case has another name."""
MODELS = [
    {"distribution": "weibull"},
    {"distribution": "lognormal"},
    {"distribution": "weibull"},
    {"distribution": "loglogistic"},
    {"distribution": "exponential"},
]
WEAR_MODELS = [
    {},
    {"value_scale": "log"},
    {"model": "pseudo_failures"},
    {"time_scale": "sqrt"},
    {"model": "destructive"},
]
REPAIR_MODELS = [{"model": name} for name in ("power_law", "log_linear", "power_law", "constant")]
COUNT_EVERY_UNIT = ("forecast", "repairs", "degradation", "comparison")
"""In these an idle unit is one more that may fail; or, on overlapping intervals, one more in the statistic's n."""
CONFIDENCES = (0.8, 0.9, 0.95, 0.99)
AT_ONCE = 1e-250  # a time so early that it tells nothing even at the least shape in a confidence region
TOLERANCE = 0.01  # of a bound's link, or of its distance from the estimate if that is more


@dataclass(frozen=True)
class Row:
    """So many units failed between two times, which are equal for an exact failure. A survivor has no upper one."""

    lower: float
    upper: float | None
    count: int
    entry: float = 0
    part: int = 0
    """Its stress level, its mode, or its part of a system."""


@dataclass(frozen=True)
class Case:
    analysis: str
    model: dict
    rows: tuple[Row, ...]
    unit: float = 1
    confidence: float = 0.95
    asks_more: bool = False
    is_listed_apart: bool = False
    """Whether each row of a regression is a sample of its own, and a group has others beside it."""


def case_of(analysis, seed):
    rng = np.random.default_rng([seed, list(KINDS).index(analysis)])
    if analysis == "degradation":
        lives = rng.lognormal(np.log(1000), 0.3, rng.integers(4, 9)).round().tolist()
        return Case(analysis, WEAR_MODELS[seed % len(WEAR_MODELS)], tuple(Row(life, life, 1) for life in lives))
    parts = 2 if analysis in ("regression", "modes", "steps", "system", "interference") else 1
    rows = [row for part in range(parts) for row in _rows(rng, part, exact=analysis == "modes")]
    models = {"repairs": REPAIR_MODELS, "prior": MODELS[:1]}.get(analysis, MODELS)
    return Case(analysis, models[seed % len(models)], tuple(rows))


def _rows(rng, part, exact):
    times = np.sort(rng.choice(np.arange(1, 40), rng.integers(2, 6), replace=False)) * 25.0 / (1 + part)
    *early, end = times.tolist()
    style = rng.choice(["timed", "stopped", "late"] + ["inspected"] * 2 * (not exact))
    rows = [Row(time, time, int(rng.integers(1, 3)), time / 2 * (style == "late"), part) for time in early]
    if style == "inspected":
        edges = [end / 100, *early]
        rows = [Row(edges[at], time, int(rng.integers(1, 7)), 0, part) for at, time in enumerate(early)]
    if rng.random() < 0.4:
        rows.append(Row(early[0] * 0.6, None, int(rng.choice([1, 30])), 0, part))
    return [*rows, Row(early[-1] if style == "stopped" else end, None, int(rng.choice([3, 15, 200])), 0, part)]


def _data(rows, unit):
    data = {"failures": [], "right_censored": [], "intervals": []}
    for row in rows:
        fields = {"count": row.count, "entry": row.entry * unit}
        if row.upper in (None, row.lower):
            data["failures" if row.upper else "right_censored"].append(fields | {"time": row.lower * unit})
        else:
            data["intervals"].append(fields | {"lower": row.lower * unit, "upper": row.upper * unit})
    return data


def _by_part(rows):
    return [[row for row in rows if row.part == part] for part in sorted({row.part for row in rows})]


def _answer(case, **request):
    analysis = import_module(f"estimators.analyses.{FOLDERS.get(case.analysis, case.analysis)}.compute").ANALYSIS
    if "confidence" in analysis.request.model_fields:
        request["confidence"] = case.confidence
    return analysis.answer(analysis.request.model_validate(request)).model_dump()


def _asked(case):
    return {
        "quantiles": [0.1, *[0.01, 0.5] * case.asks_more],
        "reliability_at": [300 * case.unit, *[40 * case.unit] * case.asks_more],
    }


def _life_links(case, life):
    reliability = np.minimum(_ends(life["reliability"][0]), 1)
    return [np.log(_ends(life["quantiles"][0]) / case.unit), -np.log(-np.log(reliability))]


# Each kind of case gives its links: a lower bound, an estimate and an upper bound for each quantity, on scales where an
# open side is infinite.


def _estimate(case):
    reply = _answer(case, **case.model, **_asked(case), data=_data(case.rows, case.unit), methods=["mle"])
    return _life_links(case, reply["estimates"]["mle"])


def _groups(case):
    others = [case_of("groups", seed).rows for seed in range(1000, 1004 if case.is_listed_apart else 1001)]
    samples = [{"label": str(at), "data": _data(rows, case.unit)} for at, rows in enumerate([case.rows, *others])]
    reply = _answer(case, **case.model, **_asked(case), samples=samples, methods=["mle"], test_resamples=0)
    first = reply["samples"][0]
    if first["error"]:
        raise NoEstimate(first["error"]["detail"])
    return _life_links(case, first["estimates"]["mle"])


def _regression(case, stress_of=lambda part: {"at": {"x": part}}):
    parts = [[row] for row in case.rows] if case.is_listed_apart else _by_part(case.rows)
    samples = [stress_of(rows[0].part) | {"data": _data(rows, case.unit)} for rows in parts]
    terms = [{"stress": "x", "relationship": "linear"}]
    reply = _answer(case, **case.model, **_asked(case), terms=terms, samples=samples, use=[{"x": 0}])
    return _life_links(case, reply["use"][0])


def _modes(case):
    failed = _by_part([row for row in case.rows if row.upper])
    modes = [{"label": str(rows[0].part), "failures": _data(rows, case.unit)["failures"]} for rows in failed]
    survivors = _data(case.rows, case.unit)["right_censored"]
    return _life_links(
        case, _answer(case, **case.model, **_asked(case), modes=modes, right_censored=survivors)["system"]
    )


def _mixture(case):
    data = _data(case.rows, case.unit)
    return _life_links(case, _answer(case, **case.model, **_asked(case), data=data, model="defective", resamples=19))


def _forecast(case):
    horizons = [time * case.unit for time in [200, *[50, 900] * case.asks_more]]
    [row, *_] = _answer(case, **case.model, data=_data(case.rows, case.unit), horizons=horizons)["forecasts"]
    return np.log1p([_ends(row | {"value": row["expected"]})])


def _nonparametric(case):
    steps = _answer(case, data=_data(case.rows, case.unit))["steps"]
    return [_ends(row | {"value": row["reliability"]}) for row in steps]


def _comparison(case):
    """It has no bounds. Each model's B10, its distance from the data and its gain over the exponential stand in."""
    names = ["exponential", "weibull", "lognormal", "loglogistic"]
    request = {"distributions": names, "quantiles": _asked(case)["quantiles"], "resamples": 19}
    reply = _answer(case, data=_data(case.rows, case.unit), **request)
    models = {model["distribution"]: model for model in reply["models"]}
    values = []
    for model in (models[name] for name in names if name in models):
        values.append(np.log(model["quantiles"][0]["value"] / case.unit))
        values.append(np.log(model["goodness_of_fit"]["statistic"] or np.inf))
        values.append(model["log_likelihood"] - models["exponential"]["log_likelihood"])
    return [[value] * 3 for value in values]


def _prior(case):
    prior = {"shape": {"lower": 1.2, "upper": 3}}
    reply = _answer(case, **case.model, **_asked(case), data=_data(case.rows, case.unit), prior=prior)
    return _life_links(case, reply["estimates"]["bayes"])


def _steps(case):
    """The first part goes through a step and a ramp. Where rows are listed apart, so are the halves of the step."""
    ends = [100, 200] if case.is_listed_apart else [200]
    steps = [{"at": {"x": 0}, "until": end * case.unit} for end in ends]
    steps += [{"at": {"x": 0.4}, "to": {"x": 0.7}, "until": 600 * case.unit}, {"at": {"x": 0.7}}]
    return _regression(case, lambda part: {"at": {"x": part}} if part else {"steps": steps})


def _repairs(case):
    systems = [_system_of(row, case.unit) for row in case.rows]
    ages = [time * case.unit for time in [300, *[40, 2000] * case.asks_more]]
    reply = _answer(case, **case.model, systems=systems, ages=ages, horizons=[200 * case.unit])
    at_age, forecast = reply["ages"][0], reply["forecasts"][0]
    return [
        np.log(_ends(at_age["expected"])),
        np.log(_ends(at_age["mtbf"]) / case.unit),
        np.log(_ends(reply["current"]["mtbf"]) / case.unit),
        np.log1p(_ends(forecast | {"value": forecast["expected"]})),
        *(_ends(step) for step in reply["mcf"]),
    ]


def _system_of(row, unit):
    """A row that failed stands for systems that each failed twice, and then ran on."""
    system = {"count": row.count, "start": row.entry * unit, "end": 1.3 * (row.upper or row.lower) * unit}
    if row.upper == row.lower:
        return system | {"failures": [0.7 * row.lower * unit, row.lower * unit]}
    if row.upper:
        return system | {"intervals": [{"lower": row.lower * unit, "upper": row.upper * unit, "count": 2}]}
    return system


def _degradation(case):
    """Each row is a unit that fades from 100 to 80 by about its time. The readings' unit changes with the time's."""
    order = -1 if case.is_listed_apart else 1
    times = np.array([50, 200, 350, 500])
    units = []
    for row in case.rows:
        values = 100 - 20 * times / row.lower + np.random.default_rng(int(row.lower)).normal(0, 0.4, len(times))
        readings = np.array([times, values])[:, ::order] * case.unit
        each_unit = np.hsplit(readings, len(times) if case.model.get("model") == "destructive" else 1)
        units += [{"times": each[0].tolist(), "values": each[1].tolist()} for each in each_unit]
    asked = _asked(case) | {"reliability_at": [800 * case.unit]}
    return _life_links(case, _answer(case, **case.model, **asked, units=units, limit=80 * case.unit)["use"][0])


def _replacement(case):
    ages = [time * case.unit for time in [300, *[40, 900] * case.asks_more]]
    costs = {"planned": 1, "failure": 8}
    reply = _answer(case, **case.model, data=_data(case.rows, case.unit), costs=costs, ages=ages)
    rates = [reply["cost_rate"], reply["run_to_failure"], reply["ages"][0]["cost_rate"]]
    return [np.log(_ends(reply["age"]) / case.unit), *(np.log(_ends(rate) * case.unit) for rate in rates)]


def _two_lives(case):
    """An idle unit belongs to the first."""
    parts = [[row for row in case.rows if row.part != 1], [row for row in case.rows if row.part == 1]]
    return [case.model | {"data": _data(rows, case.unit)} for rows in parts]


def _system(case):
    parts = [life | {"label": label} for label, life in zip("ab", _two_lives(case), strict=True)]
    parts = parts[::-1] if case.is_listed_apart else parts
    return _life_links(case, _answer(case, **_asked(case), parts=parts, structure="series(a, parallel(b, b))"))


def _interference(case):
    strength, stress = _two_lives(case)
    chance = _ends(_answer(case, stress=stress, strength=strength)["failure_probability"])
    return [logit(np.minimum(chance, 1))]


KINDS = {
    "estimate": _estimate,
    "groups": _groups,
    "regression": _regression,
    "modes": _modes,
    "mixture": _mixture,
    "forecast": _forecast,
    "nonparametric": _nonparametric,
    "comparison": _comparison,
    "prior": _prior,
    "steps": _steps,
    "repairs": _repairs,
    "degradation": _degradation,
    "replacement": _replacement,
    "system": _system,
    "interference": _interference,
}
"""A kind's place here seeds its samples, so a new one goes last."""


@np.errstate(divide="ignore")
def links_of(case):
    return np.array(KINDS[case.analysis](case))


def _ends(row):
    """A B-life that is never reached has no value, and may have no bound either."""
    value = np.inf if row["value"] is None else row["value"]
    lower = row["lower"] or (0 if value < np.inf else np.inf)
    return np.array([lower, value, np.inf if row["upper"] is None else row["upper"]])


def changes(case):
    """The cases that must have the same bounds, by name."""
    first, *others = case.rows
    singles = [replace(row, count=1) for row in reversed(case.rows)]
    repeats = [replace(row, count=row.count - 1) for row in case.rows if row.count > 1]
    yield "the unit of time", replace(case, unit=3600)
    yield "the order and grouping of rows", replace(case, rows=(*singles, *repeats), is_listed_apart=True)
    if case.analysis != "interference":
        yield "the other quantities", replace(case, asks_more=True)
    if case.analysis not in COUNT_EVERY_UNIT:
        yield "an idle unit", replace(case, rows=(*case.rows, Row(AT_ONCE, None, 1, part=-1)))
    if not first.entry and case.analysis != "degradation":
        yield "a tiny entry", replace(case, rows=(replace(first, entry=AT_ONCE), *others))
    if case.analysis == "groups":
        yield "being fitted alone", replace(case, analysis="estimate")


def faults(case):
    """What moved. Data with no estimate have no bounds to move."""
    try:
        links = links_of(case)
    except NoEstimate:
        return None
    with np.errstate(invalid="ignore"):
        reach = np.abs(links - links[:, 1:2])
    allowed = TOLERANCE * np.where(np.isfinite(reach), np.maximum(reach, 1), 1)
    found = []
    for name, changed in changes(case):
        try:
            moved = links_of(changed)
        except NoEstimate as error:
            found.append(f"{name} leaves no estimate: {error}")
            continue
        if moved.shape != links.shape or not np.isclose(moved, links, rtol=0, atol=allowed).all():
            found.append(f"{name} moves {links.round(3).tolist()} to {moved.round(3).tolist()}")
    if case.analysis == "comparison":
        return found
    by_confidence = np.array([links_of(replace(case, confidence=each)) for each in CONFIDENCES])
    outward = by_confidence[..., ::2] * [-1, 1]
    if (outward[1:] < outward[:-1] - allowed[:, ::2]).any():
        found.append(f"the bounds are not nested: {outward.round(3).transpose(1, 2, 0).tolist()}")
    return found


if __name__ == "__main__":
    for name in sys.argv[3:] or KINDS:
        for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
            for fault in faults(case_of(name, number)) or ():
                print(name, number, fault, flush=True)
