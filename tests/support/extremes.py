"""Valid but extreme requests to every analysis, as JSON, CSV, a report and plots. Schemathesis seldom gets past a 422.

A request may be refused, but it must not crash, run on, or give a NaN or crossed bounds. For a long run:
python -m tests.support.extremes FIRST_SEED CPU_SECONDS [COMMAND ...]
"""

import json
import math
import random
import re
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import suppress
from itertools import count

from pydantic import ValidationError

from estimators.errors import LifetestError
from estimators.families import FAMILIES
from estimators.limits import Limits
from service.analyses.formats import FORMATS, Outcome
from service.analyses.registry import ANALYSES

ENTRIES = {entry.command: entry for entry in ANALYSES}
LIMITS = Limits(max_request_work=10**8)
PATIENCE_CPU_SECONDS = 60  # for the reply, the report and the plots together
NAN_AS_A_FIGURE = re.compile(rb"(?<![\w+/])nan(?![\w+/=])", re.IGNORECASE)


class Requests(random.Random):
    """A method for each analysis, by the name of its command. The times of one request share a scale."""

    def __init__(self, seed):
        super().__init__(seed)
        self.scale = self.choice([1, 1, 1000, 1000, 1e-9, 1e12, 1e-90, 1e90])
        self.spread = self.choice([0.5, 0.5, 0.5, 1, 1e-3, 1e-12, 5])
        self.distribution = self.choice([*FAMILIES, "weibull", "lognormal"])

    def time(self):
        return min(self.scale * self.lognormvariate(0, self.spread), 1e99)

    def times(self, *sizes):
        times = [self.time() for _ in range(self.choice(sizes))]
        return [self.choice(times[:2]) for _ in times] if self.random() < 0.15 else times

    def rows(self, *sizes, late=False):
        rows = [{"time": time} for time in self.times(*sizes)]
        if self.random() < 0.2:
            rows = [row | {"count": self.choice([0, 1, 2, 50, 10**6, 10**15])} for row in rows]
        return [row | {"entry": row["time"] * self.choice([0, 0.5, 0.999999])} for row in rows] if late else rows

    def data(self):
        late, kind = self.random() < 0.15, self.random()
        data = {"failures": self.rows(0, 1, 1, 2, 3, 6, 6, 25, late=late)}
        data["right_censored"] = self.rows(0, 1, 3, 10, late=late)
        if kind < 0.25:
            widths = [1 + 1e-12, 1.5, 1.5, 1e6]
            data["intervals"] = [{"lower": time / self.choice(widths), "upper": time} for time in self.times(1, 3, 8)]
            data["left_censored"] = self.rows(0, 0, 2)
        return data | {"failures": []} if kind < 0.1 else data

    def some(self, **choices):
        return {name: self.choice(values) for name, values in choices.items() if self.random() < 0.35}

    def level(self):
        return self.some(confidence=[0.5, 0.9, 0.999999], sides=["lower", "upper"])

    def known(self):
        names = [parameter.name for parameter in FAMILIES[self.distribution].parameters]
        return {self.choice(names): self.choice([0.01, 1, 2, 200, self.time() / 10])}

    def model(self):
        return {"distribution": self.distribution} | ({"known": self.known()} if self.random() < 0.2 else {})

    def figures(self):
        times = [[self.time()], [0, self.scale * 1e-9, self.scale * 1e9], [-1, 1e100]]
        asked = self.some(reliability_at=times, hazard_at=times, quantiles=[[0.1], [1e-300, 0.5, 1 - 1e-16]])
        return self.model() | self.level() | asked | self.some(interval=["likelihood", "wald", "none"])

    def prior(self, *coefficients):
        names = [
            *coefficients,
            *(each.name for each in FAMILIES[self.distribution].parameters if not each.is_threshold),
        ]
        prior = {}
        for name in self.sample(names, self.choice([1, min(2, len(names))])):
            lower = self.choice([0.01, 1, 1, self.time()])
            prior[name] = {"lower": lower, "upper": min(lower * self.choice([1 + 1e-6, 2, 2, 1e3, 1e30]), 1e100)}
        return self.some(prior=[prior])

    def fit(self):
        methods = self.some(methods=[["mle", "rrx"], ["mle"], ["rry"]])
        return self.figures() | {"data": self.data()} | methods | self.prior()

    def compare(self):
        return {"data": self.data(), "distributions": self.sample(list(FAMILIES), 3), "resamples": 19}

    def nonparametric(self):
        return {"data": self.data()}

    def groups(self):
        samples = [{"label": f"lot {number}", "data": self.data()} for number in range(self.choice([1, 2, 2, 4]))]
        return self.figures() | {"samples": samples, "test_resamples": self.choice([0, 39])}

    def mixture(self):
        model = self.choice(["defective", "two_populations"])
        return self.figures() | {"model": model, "data": self.data(), "resamples": 19}

    def regress(self):
        terms = [
            {"stress": stress, "relationship": self.choice(["arrhenius", "eyring", "power", "linear", "categorical"])}
            for stress in self.choice(["a", "a", "a", "ab"])
        ]
        for term in terms:
            term |= {"unit": "kelvin"} if term["relationship"] in ("arrhenius", "eyring") else {}
        levels = self.choice([[300, 350, 400, 450]] * 3 + [[1e-90, 1, 1e90], [400, 400 + 1e-10, 400 + 2e-10]])
        conditions = [{term["stress"]: self.choice(levels) for term in terms} for _ in range(self.choice([2, 3, 6]))]
        far = {term["stress"]: self.choice([1e-3, 290, 1e9]) for term in terms}
        samples = [{"at": at, "data": self.data()} for at in conditions]
        use = self.choice([[], conditions[:1], [far, conditions[0]]])
        return self.figures() | {"terms": terms, "samples": samples, "use": use} | self.prior("a", "a", "intercept")

    def degradation(self):
        size, noise = self.choice([1, 1, 1e-90, 1e90]), self.choice([0, 1e-9, 0.01, 0.01, 0.3])
        counts, spread = self.choice([[1], [2], [1, 3, 6], [4], [8]]), self.choice([0, 0.1, 0.1, 2])
        units = []
        for number in range(self.choice([1, 2, 3, 6, 12, 12])):
            times = [0.0] * (self.random() < 0.2) + self.times(*counts)
            rate = self.gauss(1, spread) * (1 + number % 3) / self.scale
            values = [max(min(size * self.gauss(10 - rate * time, noise), 1e99), -1e99) for time in times]
            units.append({"at": {"a": 300 + 50 * (number % 3)}, "times": times, "values": values})
        options = self.some(
            model=["pseudo_failures", "pseudo_failures", "destructive"],
            time_scale=["sqrt", "log"],
            value_scale=["log"],
        )
        if self.random() < 0.4:
            term = {"stress": "a", "relationship": self.choice(["power", "linear", "categorical"])}
            options |= {"terms": [term], "use": self.choice([[], [{"a": 300}], [{"a": 1e-3}, {"a": 1e9}]])}
        figures = {name: value for name, value in self.figures().items() if name != "known"}
        return figures | options | {"units": units, "limit": size * self.choice([5, 5, 1, 9.99, 20, -1e9])}

    def demonstrate(self):
        reliability = {"reliability": self.choice([1e-300, 0.5, 0.9, 0.999999, 1 - 1e-16]), "time": self.time()}
        options = self.some(
            confidence=[0.5, 0.999999],
            allowed_failures=[1, 30, 10**14],
            test_time=[self.time(), self.scale * 1e-9, self.scale * 1e9],
            units=[1, 40, 10**15],
            life_ratios=[[], [1e-100, 1, 1e100]],
        )
        model = {"distribution": self.distribution, "known": self.known()}
        model = self.choice([model, model, model, {}, {"distribution": "exponential", "replacement": True}])
        return {"target": self.choice([reliability, reliability, {"mean": self.time()}])} | model | options

    def design(self):
        family = FAMILIES[self.distribution]
        usual = {"mu": math.log(self.scale), "sigma": self.spread, "shape": self.choice([0.01, 0.7, 2, 2, 200])}
        truth = {each.name: usual.get(each.name, self.time()) for each in family.parameters if not each.is_threshold}
        relationship, sign = self.choice([("arrhenius", 0.3), ("eyring", 0.3), ("power", -8), ("linear", -0.02)])
        term = {"stress": "a", "relationship": relationship} | ({"unit": "kelvin"} if sign > 0 else {})
        coefficient = sign * self.choice([1, 1, 1, 1, 0, -1, 1e-9, 30])
        levels = self.choice([[300, 350, 400]] * 4 + [[1e-90, 1, 1e90], [400, 400 + 1e-10, 400 + 2e-10]])
        sizes = [1, 3, 20, 20, 60, 10**15]
        samples = [{"at": {"a": self.choice(levels)}, "units": self.choice(sizes)} for _ in range(3)]
        stressed = {"terms": [term | self.some(known=[coefficient])], "truth": truth | {"a": coefficient}}
        stressed |= {"use": [{"a": levels[0]}]} | self.choice([{"highest": {"a": levels[-1]}}, {"samples": samples}])
        size = self.choice([{"units": self.choice(sizes)}, {"precision": self.choice([1 + 1e-9, 1.5, 3, 1e100])}])
        test = {"truth": truth, "test_time": self.time() * self.choice([0.3, 0.3, 0.3, 1e-9, 1e6]), "replications": 8}
        options = self.some(quantile=[1e-300, 0.5, 1 - 1e-16], confidence=[0.5, 0.999999], replications=[0, 1])
        return self.model() | test | size | options | self.choice([stressed, stressed, {}])

    def modes(self):
        late = self.random() < 0.15
        modes = [
            {"label": label, "failures": self.rows(0, 1, 2, 6, 6, late=late)} | self.some(distribution=list(FAMILIES))
            for label in self.choice(["a", "ab", "abc"])
        ]
        rest = {"modes": modes, "right_censored": self.rows(0, 1, 10, late=late)}
        return self.figures() | rest | self.some(without=[["a"]])

    def forecast(self):
        horizons = self.choice([[self.time()], [0, self.scale * 1e-9, self.time(), self.scale * 1e9]])
        options = self.some(
            warranty=[self.time(), self.scale * 1e-9],
            shipments=[[{"start": self.choice([0, self.time()]), "count": self.choice([0, 100, 10**15])}]],
            model=[None, "defective", "two_populations"],
            interval=["likelihood", "none"],
        )
        return self.model() | self.level() | options | {"data": self.data(), "horizons": horizons}

    def repairs(self):
        late, by_period, has_costs, has_groups = (self.random() < 0.2 for _ in range(4))
        systems = []
        for _ in range(self.choice([1, 1, 2, 5, 12])):
            ages = sorted(self.times(0, 1, 2, 4, 8, 25))
            system = {"failures": ages} | self.some(count=[1, 3, 10**9])
            if not ages or self.random() < 0.75:
                system["end"] = max(ages, default=self.time()) * self.choice([1, 1 + 1e-12, 1.2, 1.2, 1e6])
            if late and ages:
                system["start"] = ages[0] * self.choice([0, 0.5, 0.999999])
            if by_period and ages:
                periods = zip([system.get("start", 0), *ages], system.pop("failures"), strict=False)
                counts = [0, 1, 5, 10**6]
                system["intervals"] = [
                    {"lower": a, "upper": b, "count": self.choice(counts)} for a, b in periods if a < b
                ]
            elif has_costs:
                system["costs"] = [self.choice([0, 1, 500, 1e100]) for _ in ages]
            systems.append(system | ({"group": self.choice("abc")} if has_groups else {}))
        options = self.some(
            model=["log_linear", "constant", "imperfect_repair"],
            kijima=[2],
            ages=[[self.time()], [self.scale * 1e-9, self.scale * 1e9]],
            horizons=[[self.time()], [0, self.scale * 1e-9, self.scale * 1e3]],
            interval=["likelihood", "wald", "none"],
            merge_repeats=[True],
        )
        return self.level() | options | {"systems": systems}

    def life(self):
        if self.random() < 0.7:
            return self.model() | {"data": self.data()}
        family = self.choice([*FAMILIES.values()])
        spreads = {"shape": [0.3, 0.9, 1, 3, 50], "sigma": [1e-3, 0.5, 5], "mu": [math.log(self.time())]}
        known = {
            each.name: self.choice(spreads.get(each.name, [self.time(), self.time() / 20]))
            for each in family.parameters
        }
        return {"distribution": family.name, "known": known}

    def decision(self):
        return self.level() | self.some(interval=["likelihood", "wald", "none"])

    def replacement(self):
        costs = {"planned": self.choice([1, 1, 1e-11, 4.999999]), "failure": 5}
        return self.life() | self.decision() | {"costs": costs} | self.some(ages=[[self.time()], [1e-100, 1e100]])

    def system(self):
        structures = ["a", "parallel(a, b)", "series(2 of (a, a, a), b)", "3 of (a, b, b, parallel(a, a), a)"]
        asked = {name: value for name, value in self.figures().items() if name != "known"}
        return asked | {"parts": [self.life() | {"label": label} for label in "ab"]} | self.some(structure=structures)

    def interference(self):
        return self.decision() | {"stress": self.life(), "strength": self.life()}


def check(command, body, pictures=True):
    """Whether the request got an answer. It raises on a fault."""
    entry = ENTRIES[command]
    try:
        request = entry.analysis.request.model_validate(body)
        outcome = Outcome.of(entry, request, LIMITS)
    except (ValidationError, LifetestError):
        return False
    _check_figures(outcome.reply.model_dump(), "")
    for name, form in FORMATS.items():
        if pictures or not form.draws:
            assert not NAN_AS_A_FIGURE.search(form.render(outcome, LIMITS)), f"NaN in the {name}"
    for plot in entry.plots if pictures else ():  # a report passes over a plot that crashes
        with suppress(LifetestError):
            assert not NAN_AS_A_FIGURE.search(plot.image("svg", request, outcome.fitted, LIMITS)), (
                f"NaN in the {plot.name} plot"
            )
    return True


def _check_figures(node, at):
    if isinstance(node, dict):
        lower, upper = node.get("lower"), node.get("upper")
        if isinstance(lower, int | float) and isinstance(upper, int | float):
            assert lower <= upper + 1e-9 * abs(upper), f"crossed bounds at {at}"
        for name, child in node.items():
            _check_figures(child, f"{at}/{name}")
    elif isinstance(node, list):
        for child in node:
            _check_figures(child, at)
    elif isinstance(node, float):
        assert not math.isnan(node), f"NaN at {at}"


def request_of(command, seed):
    return getattr(Requests(f"{command} {seed}"), command)()


class StillRunning(BaseException):
    """It is no `Exception`, which a report would take for a plot's fault."""


def _give_up(*_):
    raise StillRunning(f"after {PATIENCE_CPU_SECONDS} CPU seconds")


def _sweep(first_seed, seconds, commands):
    """Each analysis gets an equal share of the time."""
    signal.signal(signal.SIGPROF, _give_up)
    seeds, spent, tally = {command: count(first_seed) for command in commands}, dict.fromkeys(commands, 0), Counter()
    while sum(spent.values()) < seconds:
        command, start = min(spent, key=spent.get), time.process_time()
        body = request_of(command, seed := next(seeds[command]))
        signal.setitimer(signal.ITIMER_PROF, PATIENCE_CPU_SECONDS)
        try:
            tally[command, "answered" if check(command, body, pictures=seed % 4 == 0) else "refused"] += 1
        except (Exception, StillRunning) as error:
            tally[command, "faults"] += 1
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if ".venv" not in frame.filename]
            print(command, seed, f"{error!r:.150}", f"{frames[-1].filename}:{frames[-1].lineno}", flush=True)
            print(json.dumps(body), file=sys.stderr)
        signal.setitimer(signal.ITIMER_PROF, 0)
        spent[command] += time.process_time() - start
    print(*(f"{command}: {number} {end}" for (command, end), number in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    _sweep(int(sys.argv[1]), float(sys.argv[2]), sys.argv[3:] or list(ENTRIES))
