"""Requests of any size, for each limit on a size. To run each at its limit and just past it, under caps on memory and
time: python -m tests.support.at_limits [CPU_SECONDS [NAME ...]]
"""

import json
import os
import resource
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.errors import LifetestError
from estimators.limits import DEFAULT_LIMITS
from service.analyses.formats import FORMATS, Outcome
from service.api.offload.parsing import parse
from service.errors.problems import Problem
from tests.support.extremes import ENTRIES, check_figures

MEMORY_CAP = 3 * 2**30
DATA = {"failures": [310, 520, 640, 810, 1020], "right_censored": [{"time": 1100, "count": 5}]}
LIFE = {"distribution": "weibull", "data": DATA}
VOLTS = {"distribution": "weibull", "terms": [{"stress": "volts", "relationship": "power"}], "quantiles": [0.1]}
STEADY = [
    {"at": {"volts": 10}, "data": DATA},
    {"at": {"volts": 20}, "data": {"failures": [40, 75, 90, 130, 180]}},
]
FLEET = [{"failures": [410, 980, 1170, 1300, 1460], "end": 1500}, {"failures": [700, 860], "end": 900}]
DESIGN = {"distribution": "weibull", "terms": VOLTS["terms"], "truth": {"volts": -3, "shape": 2, "scale": 9000}}
DESIGN |= {"use": [{"volts": 5}], "test_time": 2000}


class Limit(NamedTuple):
    command: str
    most: int
    request: Callable[[int], dict]


def spaced(size, last=1000):
    return np.linspace(last / size, last, size).tolist()


def steps(size, ramps=False):
    return [
        {"at": {"volts": 10 + until / 200}, "until": until} | ({"to": {"volts": 10.1 + until / 200}} if ramps else {})
        for until in spaced(size, 1100)
    ]


def systems(size, groups=1):
    return [
        {"label": f"P{at}", "failures": [400 + at % 97, 800 + at % 89], "costs": [5, 7], "start": 1, "end": 1000}
        | {"group": str(at % groups)}
        for at in range(size)
    ]


def new_systems(size):
    return [{"failures": [400 + at % 97, 800 + at % 89], "end": 1000} for at in range(size)]


def measured(size, stresses=0):
    rng = np.random.default_rng(1)
    times = [0, 100, 200, 300]
    values = rng.normal(100 - rng.normal(0.02, 0.002, (size, 1)) * times, 0.2).round(2).tolist()
    levels = rng.integers(1, 3, (size, stresses)).tolist()
    return [
        {"at": {f"x{number}": level for number, level in enumerate(at)}, "times": times, "values": read}
        for at, read in zip(levels, values, strict=True)
    ]


def wear_under(stresses, uses=1):
    terms = [{"stress": f"x{number}", "relationship": "linear"} for number in range(stresses)]
    use = [{term["stress"]: 1 + at / uses for term in terms} for at in range(uses)]
    return {"units": measured(12 + 3 * stresses, stresses), "limit": 80, "terms": terms, "use": use, "quantiles": [0.1]}


def system_of(structure):
    return {"parts": [LIFE | {"label": "a"}], "structure": structure, "quantiles": [0.1]}


def nested(depth, as_text):
    block = "a"
    for level in range(depth):
        kind = ("series", "parallel")[level % 2]
        block = f"{kind}(a, {block})" if as_text else {kind: ["a", block]}
    return block


def parts(size, life):
    return {"parts": [life | {"label": str(at)} for at in range(size)], "quantiles": [0.1]}


def inspections(size):
    times = spaced(size)
    scheme = {"type": "progressive_interval", "n": 3 * size, "times": times, "removals": f"{size - 1}*1"}
    return {"distribution": "weibull", "scheme": scheme, "data": {"failures": times}}


def first_failures(group_size):
    scheme = {"type": "progressive_first_failure", "removals": "5*1", "group_size": group_size}
    return {"distribution": "weibull", "scheme": scheme, "data": {"failures": DATA["failures"]}}


def spares(horizons=1, shipments=0):
    shipped = [{"start": at / 2, "count": 10} for at in range(shipments)]
    return LIFE | {"replacement": True, "horizons": spaced(horizons), "shipments": shipped}


LIMITS = {
    "steps": Limit("regress", 1000, lambda n: VOLTS | {"samples": [{"steps": steps(n), "data": DATA}, STEADY[1]]}),
    "ramps": Limit(
        "regress", 1000, lambda n: VOLTS | {"samples": [{"steps": steps(n, ramps=True), "data": DATA}, STEADY[1]]}
    ),
    "steps_in_use": Limit(
        "regress", 1000, lambda n: VOLTS | {"samples": STEADY, "use_profiles": [{"steps": steps(n), "repeat": True}]}
    ),
    "use_profiles": Limit(
        "regress", 10, lambda n: VOLTS | {"samples": STEADY, "use_profiles": [{"steps": steps(2), "repeat": True}] * n}
    ),
    "quantiles_of_a_posterior": Limit(
        "fit", 1000, lambda n: LIFE | {"prior": {"shape": {"lower": 1, "upper": 3}}, "quantiles": spaced(n, 0.9)}
    ),
    "inspections": Limit("fit", 1000, inspections),
    "group_size": Limit("fit", 10**6, first_failures),
    "groups_of_systems": Limit("repairs", 50, lambda n: {"systems": systems(3 * n, groups=n)}),
    "count_of_systems": Limit(
        "repairs", 10**9, lambda n: {"systems": [*FLEET, {"end": 600, "count": n}], "horizons": [100]}
    ),
    "ages_of_systems": Limit("repairs", 1000, lambda n: {"systems": FLEET, "ages": spaced(n)}),
    "horizons_of_systems": Limit("repairs", 1000, lambda n: {"systems": FLEET, "horizons": spaced(n)}),
    "imperfect_forecast": Limit(
        "repairs", 1000, lambda n: {"systems": new_systems(n), "model": "imperfect_repair", "horizons": [100]}
    ),
    "measured_units": Limit("degradation", 50_000, lambda n: {"units": measured(n), "limit": 80, "quantiles": [0.1]}),
    "coefficients_of_wear": Limit("degradation", 15, wear_under),
    "uses_of_wear": Limit("degradation", 100, lambda n: wear_under(1, uses=n)),
    "planned_samples": Limit(
        "design", 200, lambda n: DESIGN | {"samples": [{"at": {"volts": 8 + x}, "units": 1} for x in spaced(n, 9)]}
    ),
    "replications": Limit(
        "design", 100_000, lambda n: DESIGN | {"highest": {"volts": 20}, "units": 20, "replications": n}
    ),
    "replacement_ages": Limit(
        "replacement", 1000, lambda n: LIFE | {"costs": {"planned": 1, "failure": 9}, "ages": spaced(n)}
    ),
    "fitted_parts": Limit("system", 100, lambda n: parts(n, LIFE) | {"interval": "wald"}),
    "known_parts": Limit(
        "system", 100, lambda n: parts(n, {"distribution": "weibull", "known": {"scale": 900, "shape": 2}})
    ),
    "units_in_series": Limit("system", 1000, lambda n: system_of(f"series({', '.join('a' * n)})")),
    "half_of_the_units": Limit("system", 1000, lambda n: system_of({"at_least": n // 2, "of": ["a"] * n})),
    "depth_of_blocks": Limit("system", 20, lambda n: system_of(nested(n, as_text=False))),
    "depth_of_a_formula": Limit("system", 20, lambda n: system_of(nested(n, as_text=True))),
    "horizons_of_spares": Limit("forecast", 1000, lambda n: spares(horizons=n)),
    "shipments_of_spares": Limit("forecast", 1000, lambda n: spares(shipments=n)),
}


def parsed(command, body):
    return parse(ENTRIES[command].analysis.request, json.dumps(body).encode(), DEFAULT_LIMITS)


def refusal_of(command, body):
    """Its words, or None where it is answered."""
    try:
        outcome = Outcome.of(ENTRIES[command], parsed(command, body), DEFAULT_LIMITS)
    except (Problem, LifetestError) as refusal:
        return refusal.detail
    check_figures(json.loads(FORMATS["json"].render(outcome, DEFAULT_LIMITS)))
    return None


def _run_capped(name, size, seconds):
    """In a process of its own."""
    limit = LIMITS[name]
    body = limit.request(size)
    if not (child := os.fork()):
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        start = time.process_time()
        refusal = refusal_of(limit.command, body)
        print(f"{name} = {size:,}: {time.process_time() - start:.2f} s, {refusal or 'answered'}", flush=True)
        os._exit(0)
    _, status, usage = os.wait4(child, 0)
    ending = f"{name} = {size:,} did not end within the caps, and " if status else ""
    print(f"    {ending}took {usage.ru_maxrss / 1024:.0f} MB", flush=True)


if __name__ == "__main__":
    _LOADED = [entry.analysis for entry in ENTRIES.values()]
    for each in sys.argv[2:] or LIMITS:
        for past in (0, 1):
            _run_capped(each, LIMITS[each].most + past, int(sys.argv[1]) if sys.argv[1:] else 300)
