"""Seeded samples with few distinct rows, and the changes to a request that must leave its bounds as they were.

`python -m tests.support.invariance FIRST LAST [ANALYSIS...]` prints what the seeds in that range find.
"""

import sys
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from estimators.errors import NoEstimate

ANALYSES = ("estimate", "groups", "regression", "modes", "mixture", "forecast", "nonparametric")
MODELS = [
    {"distribution": "weibull"},
    {"distribution": "lognormal"},
    {"distribution": "weibull"},
    {"distribution": "loglogistic"},
    {"distribution": "exponential"},
]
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
    """Its stress level, or its mode."""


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
    rng = np.random.default_rng([seed, ANALYSES.index(analysis)])
    parts = 2 if analysis in ("regression", "modes") else 1
    rows = [row for part in range(parts) for row in _rows(rng, part, exact=analysis == "modes")]
    return Case(analysis, MODELS[seed % len(MODELS)], tuple(rows))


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


def request_of(case):
    unit, rows = case.unit, case.rows
    data = _data(rows, unit)
    request = {"confidence": case.confidence}
    if case.analysis == "nonparametric":
        return request | {"data": data}
    request |= case.model
    if case.analysis == "forecast":
        return request | {"data": data, "horizons": [200 * unit, *[50 * unit, 900 * unit] * case.asks_more]}
    request["quantiles"] = [0.1, *[0.01, 0.5] * case.asks_more]
    request["reliability_at"] = [300 * unit, *[40 * unit] * case.asks_more]
    if case.analysis == "regression":
        parts = [[row] for row in rows] if case.is_listed_apart else _by_part(rows)
        samples = [{"at": {"x": part[0].part}, "data": _data(part, unit)} for part in parts]
        return request | {"terms": [{"stress": "x", "relationship": "linear"}], "samples": samples, "use": [{"x": 0}]}
    if case.analysis == "modes":
        failed = _by_part([row for row in rows if row.upper])
        modes = [{"label": str(part[0].part), "failures": _data(part, unit)["failures"]} for part in failed]
        return request | {"modes": modes, "right_censored": data["right_censored"]}
    if case.analysis == "groups":
        others = [case_of("groups", seed).rows for seed in range(1000, 1004 if case.is_listed_apart else 1001)]
        samples = [{"label": str(at), "data": _data(each, unit)} for at, each in enumerate([rows, *others])]
        return request | {"samples": samples, "methods": ["mle"], "test_resamples": 0}
    if case.analysis == "mixture":
        return request | {"data": data, "model": "defective", "resamples": 19}
    return request | {"data": data, "methods": ["mle"]}


def _by_part(rows):
    return [[row for row in rows if row.part == part] for part in sorted({row.part for row in rows})]


def links_of(case):
    """As (quantity, lower or estimate or upper), on scales where an open side is infinite."""
    analysis = import_module(f"estimators.analyses.{case.analysis}.compute").ANALYSIS
    reply = analysis.answer(analysis.request.model_validate(request_of(case))).model_dump()
    if case.analysis == "forecast":
        [row, *_] = reply["forecasts"]
        return np.log1p([_ends(row | {"value": row["expected"]})])
    if case.analysis == "nonparametric":
        return np.array([_ends(row | {"value": row["reliability"]}) for row in reply["steps"]])
    if case.analysis == "groups":
        reply = reply["samples"][0]
        if reply["error"]:
            raise NoEstimate(reply["error"]["detail"])
    life = reply.get("system") or reply.get("use", [reply])[0]
    life = life["estimates"]["mle"] if "estimates" in life else life
    reliability = np.minimum(_ends(life["reliability"][0]), 1)
    with np.errstate(divide="ignore"):
        return np.array([np.log(_ends(life["quantiles"][0]) / case.unit), -np.log(-np.log(reliability))])


def _ends(row):
    """A B-life that is never reached has no value, and may have no bound either."""
    value = np.inf if row["value"] is None else row["value"]
    lower = row["lower"] or (0 if value < np.inf else np.inf)
    return np.array([lower, value, np.inf if row["upper"] is None else row["upper"]])


def changes(case):
    """The cases that must have the same bounds, by name."""
    first, *others = case.rows
    last = case.rows[-1]
    split = (replace(last, count=1), *case.rows[-2::-1], replace(last, count=last.count - 1))
    yield "the unit of time", replace(case, unit=3600)
    yield "the order and grouping of rows", replace(case, rows=split, is_listed_apart=True)
    yield "the other quantities", replace(case, asks_more=True)
    if case.analysis != "forecast":  # there an idle unit is one more that may fail
        yield "an idle unit", replace(case, rows=(*case.rows, Row(AT_ONCE, None, 1, part=-1)))
    if not first.entry:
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
        if not np.isclose(moved, links, rtol=0, atol=allowed).all():
            found.append(f"{name} moves {links.round(3).tolist()} to {moved.round(3).tolist()}")
    by_confidence = np.array([links_of(replace(case, confidence=each)) for each in CONFIDENCES])
    outward = by_confidence[..., ::2] * [-1, 1]
    if (outward[1:] < outward[:-1] - allowed[:, ::2]).any():
        found.append(f"the bounds are not nested: {outward.round(3).transpose(1, 2, 0).tolist()}")
    return found


if __name__ == "__main__":
    for name in sys.argv[3:] or ANALYSES:
        for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
            for fault in faults(case_of(name, number)) or ():
                print(name, number, fault, flush=True)
