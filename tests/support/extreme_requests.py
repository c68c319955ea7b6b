"""Seeded requests to every analysis, from ordinary ones to those in which most choices are extreme. All are valid."""

import math
import random

from estimators.families import FAMILIES

EXTREME_SHARES = (0, 0.1, 0.25, 0.5)  # of a request's choices. The seeds take these in turn
LOG_SCALE = ["weibull", "lognormal", "loglogistic", "exponential"]
COMMANDS = {
    "fit": "fit",
    "fit_by_scheme": "fit",
    "fit_with_prior": "fit",
    "compare": "compare",
    "nonparametric": "nonparametric",
    "groups": "groups",
    "mixture": "mixture",
    "regress": "regress",
    "regress_with_prior": "regress",
    "regress_on_steps": "regress",
    "duty_cycle": "regress",
    "failure_rate": "regress",
    "degradation": "degradation",
    "demonstrate": "demonstrate",
    "design": "design",
    "modes": "modes",
    "forecast": "forecast",
    "spares": "forecast",
    "repairs": "repairs",
    "replacement": "replacement",
    "system": "system",
    "interference": "interference",
    "study": "study",
}
"""For each kind of request, which is a method of `Requests`, the command that answers it."""


def is_ordinary(seed):
    return not EXTREME_SHARES[seed % len(EXTREME_SHARES)]


def request_of(kind, seed, unit=1):
    """An ordinary request is the same in any `unit`, but that its times are multiplied by it."""
    return getattr(Requests(f"{kind} {seed}", EXTREME_SHARES[seed % len(EXTREME_SHARES)], unit), kind)()


class Requests(random.Random):
    """The times of one request share a scale."""

    def __init__(self, seed, extreme_share, unit):
        super().__init__(seed)
        self.extreme_share = extreme_share
        self.scale = unit * self.either([1, 1000], [1e-9, 1e12, 1e-90, 1e90])
        self.spread = self.either([0.3, 0.5, 1], [1e-3, 1e-12, 5])
        self.distribution = self.either(LOG_SCALE, list(FAMILIES))

    def is_extreme(self):
        return self.random() < self.extreme_share

    def either(self, usual, extreme):
        return self.choice(extreme if self.is_extreme() else usual)

    def some(self, **choices):
        return {name: self.choice(values) for name, values in choices.items() if self.random() < 0.35}

    def some_extreme(self, **choices):
        return {name: self.choice(values) for name, values in choices.items() if self.is_extreme()}

    # Data

    def time(self):
        return min(self.scale * self.lognormvariate(0, self.spread), 1e99)

    def times(self, size):
        times = [self.time() for _ in range(size)]
        return [self.choice(times[:2]) for _ in times] if self.is_extreme() and self.random() < 0.4 else times

    def ascending_times(self, size):
        """With none twice."""
        return sorted({self.time() for _ in range(size)})

    def rows(self, size, late=False):
        rows = [{"time": time} for time in self.times(size)]
        if self.is_extreme():
            rows = [row | {"count": self.choice([0, 1, 2, 50, 10**6, 10**15])} for row in rows]
        return [row | {"entry": row["time"] * self.choice([0, 0.5, 0.999999])} for row in rows] if late else rows

    def failures(self, late=False):
        return self.rows(self.either([4, 6, 6, 25], [0, 1, 1, 2, 3]), late)

    def data(self):
        late = self.is_extreme() and self.random() < 0.5
        data = {"failures": self.failures(late), "right_censored": self.rows(self.choice([0, 1, 3, 10]), late)}
        if self.random() < 0.25:
            times = self.times(self.choice([1, 3, 8]))
            widths = [self.either([1.5], [1 + 1e-12, 1e6]) for _ in times]
            data["intervals"] = [{"lower": t / width, "upper": t} for t, width in zip(times, widths, strict=True)]
            data["left_censored"] = self.rows(self.choice([0, 0, 2]))
            data |= self.some_extreme(failures=[[]])
        if not any(row.get("count", 1) for rows in data.values() for row in rows):
            data["right_censored"] = [{"time": self.time()}]
        return data

    def removals(self, size):
        return [self.either([0, 0, 1, 3], [0, 10**6, 10**12]) for _ in range(size)]

    def schemed_data(self):
        """A scheme, with a record that it could have given."""
        failures = sorted(self.times(self.either([4, 6, 20], [1, 2])))
        form = self.choice(["first_failure", "generalized", "interval", "hybrid", "adaptive"])
        if form == "interval":
            return self.inspected_data()
        scheme = {"removals": self.removals(len(failures))}
        if form == "first_failure":
            scheme |= {"type": "progressive_first_failure", "group_size": self.either([2, 5], [1, 10**6])}
        elif form == "adaptive":
            scheme |= {"type": "adaptive_progressive", "time": self.either([self.time()], [0, failures[0], 1e100])}
        else:
            time = self.either([1.1 * failures[-1]], [failures[-1], 1e100])
            scheme = {"type": "progressive_hybrid", "removals": scheme["removals"] + self.removals(2), "time": time}
        if form == "generalized":
            scheme |= {"type": "generalized_progressive_hybrid", "k": self.randint(1, len(failures))}
            if scheme["k"] == len(failures):
                scheme["time"] = self.either([self.time()], [0, failures[0]])
        return {"scheme": scheme, "data": {"failures": failures}}

    def inspected_data(self):
        times = self.ascending_times(self.either([4, 6], [1, 2, 60]))
        found = [{"time": time, "count": self.either([1, 2, 5], [0, 0, 10**9])} for time in times]
        removals = self.removals(len(times) - 1)
        units = sum(row["count"] for row in found) + sum(removals) + self.either([1, 10], [0, 10**12])
        scheme = {"type": "progressive_interval", "n": max(units, 1), "times": times, "removals": removals}
        return {"scheme": scheme, "data": {"failures": found}}

    # Models and figures

    def usual_values(self, distribution):
        """Of its parameters, for lives like these times."""
        usual = {"mu": math.log(self.scale), "sigma": self.spread, "shape": self.choice([0.7, 2, 3])}
        parameters = FAMILIES[distribution].parameters
        return {each.name: usual.get(each.name, self.time()) for each in parameters if not each.is_threshold}

    def known(self):
        if self.is_extreme():
            name = self.choice(FAMILIES[self.distribution].parameters).name
            return {name: self.choice([0.01, 1, 2, 200, self.time() / 10])}
        return self.known_spread()

    def known_spread(self):
        values = self.usual_values(self.distribution)
        spread = next((name for name in ("shape", "sigma") if name in values), "scale" if len(values) > 1 else None)
        return {spread: values[spread]} if spread else {}

    def model(self):
        return {"distribution": self.distribution} | ({"known": self.known()} if self.random() < 0.2 else {})

    def level(self):
        """At a confidence of 0.5, a shape's two cautious bounds are one number, which rounding may put either way."""
        level = self.some(confidence=[0.9]) | self.some_extreme(confidence=[0.5, 0.999999])
        return level | self.some(sides=["lower", "upper"] + ["cautious"] * (level.get("confidence") != 0.5))

    def bounds(self):
        return self.level() | self.some(interval=["likelihood", "wald", "none"])

    def asked(self):
        far = [[0, self.scale * 1e-9, self.scale * 1e9], [-1, 1e100]]
        asked = self.some(reliability_at=[[self.time()]], hazard_at=[[self.time()]], quantiles=[[0.1]])
        return asked | self.some_extreme(reliability_at=far, hazard_at=far, quantiles=[[1e-300, 0.5, 1 - 1e-16]])

    def figures(self):
        return self.model() | self.bounds() | self.asked()

    def prior(self, values):
        """On one or two of these, about their values."""
        prior = {}
        for name in self.sample(sorted(values), self.choice([1, min(2, len(values))])):
            middle = self.either([values[name]], [0.01, 1, self.time()])
            factor = self.either([1.5, 3], [1 + 1e-6, 1e3, 1e30])
            if name in ("mu", "intercept", "a"):
                ends = middle - math.log(factor), middle + math.log(factor)
            else:
                ends = middle / factor, middle * factor
            lower, upper = sorted(min(end, 1e100) for end in ends)
            if upper - lower > 1e-8 * max(abs(lower), abs(upper), 1e-90):
                prior[name] = {"lower": lower, "upper": upper} | self.some_extreme(probability=[0.01, 0.999999])
        return prior

    # One sample, and groups of them

    def fit(self):
        data = self.data()
        by_ranks = [] if "intervals" in data and not self.is_extreme() else [["mle", "rrx"], ["rry"]]
        return self.figures() | {"data": data} | self.some(methods=[["mle"], *by_ranks])

    def fit_by_scheme(self):
        return self.figures() | self.schemed_data()

    def fit_with_prior(self):
        request = self.figures() | self.choice([{"data": self.data()}, {"data": self.data()}, self.schemed_data()])
        request.pop("known", None)
        return request | {"prior": self.prior(self.usual_values(self.distribution))}

    def compare(self):
        return {"data": self.data(), "distributions": self.sample(list(FAMILIES), 3), "resamples": 19}

    def nonparametric(self):
        return {"data": self.data()} | self.level()

    def groups(self):
        samples = [{"label": f"lot {number}", "data": self.data()} for number in range(self.either([2, 2, 4], [1]))]
        return self.figures() | {"samples": samples, "test_resamples": self.choice([0, 39])}

    def mixture(self):
        early = self.data()
        if not self.is_extreme():
            late = [{"time": min(30 * time, 1e100)} for time in self.times(8)]
            survivors = [{"time": min(100 * self.scale, 1e100), "count": 12}]
            early = {"failures": self.rows(8) + late, "right_censored": survivors}
        model = self.choice(["defective", "two_populations"])
        return self.figures() | {"model": model, "data": early, "resamples": 19}

    def modes(self):
        late = self.is_extreme() and self.random() < 0.5
        modes = [
            {"label": label, "failures": self.failures(late)} | self.some_extreme(distribution=list(FAMILIES))
            for label in self.either(["ab", "abc"], ["a"])
        ]
        rest = {"modes": modes, "right_censored": self.rows(self.choice([0, 1, 10]), late)}
        return self.figures() | rest | (self.some(without=[["a"]]) if len(modes) > 1 else {})

    # Stresses

    def term(self, stress, relationships=("arrhenius", "eyring", "power", "linear", "reciprocal")):
        term = {"stress": stress, "relationship": self.choice(relationships)}
        return term | ({"unit": "kelvin"} if term["relationship"] in ("arrhenius", "eyring") else {})

    def levels(self):
        return self.either([[300, 350, 400]], [[1e-90, 1, 1e90], [400, 400 + 1e-10, 400 + 2e-10]])

    def coefficient(self, term):
        usual = {"arrhenius": 0.3, "eyring": 0.3, "power": -8, "linear": -0.02, "reciprocal": 3000}
        return usual[term["relationship"]] * self.either([1], [0, -1, 1e-9, 30])

    def use(self, terms):
        far = {term["stress"]: self.choice([1e-3, 1e9]) for term in terms}
        near = {term["stress"]: 300 for term in terms}
        return self.either([[near]], [[], [far, near]])

    def regress(self):
        terms = [self.term(stress) for stress in self.choice(["a", "a", "a", "ab"])]
        levels = self.levels()
        places = [(0, 0), (1, 2), (2, 1), (2, 2), (0, 1), (0, 0)][: self.either([3, 6], [1, 2])]
        conditions = [{term["stress"]: levels[at] for term, at in zip(terms, place, strict=False)} for place in places]
        use = self.use(terms)
        if self.random() < 0.2:
            terms[-1] = self.term(terms[-1]["stress"], ["categorical"])
            use = [each | {terms[-1]["stress"]: levels[0]} for each in use]
            conditions += [each | {"a": levels[2 - levels.index(each["a"])]} for each in conditions[:2]]
        samples = [{"at": at, "data": self.data()} for at in conditions]
        return self.figures() | {"terms": terms, "samples": samples, "use": use}

    def regress_with_prior(self):
        request = self.regress()
        request.pop("known", None)
        values = self.known_spread()
        if request["terms"][0]["relationship"] != "categorical":
            values["a"] = self.coefficient(request["terms"][0])
        return request | ({"prior": self.prior(values)} if values else {})

    def steps(self, terms, levels):
        """Rising ones, of which some are ramps. The last has no end."""
        ends = self.ascending_times(self.either([1, 2], [0, 12]))
        steps = []
        for number, until in enumerate([*ends, None]):
            at = {term["stress"]: self.either([levels[min(number, 2)]], levels) for term in terms}
            step = {"at": at | (self.some_extreme(a=[0]) if terms[0]["relationship"] == "power" else {})}
            steps.append(step | {"until": until} | self.some(to=[{"a": levels[2]}]) if until else step)
        return steps

    def use_profiles(self, terms):
        steps = self.steps(terms, self.either([[280, 300, 320]], [[1e-3, 300, 1e9], [300] * 3]))
        if self.random() < 0.3:
            return [{"steps": steps}]
        steps[-1]["until"] = 1.5 * steps[-2]["until"] if len(steps) > 1 else self.time()
        shortening = self.either([0.01, 0.3], [1e-9, 1e-40, 1, 1e6])
        cycle = [step | {"until": step["until"] * shortening} for step in steps]
        ends = [step["until"] for step in cycle]
        return [{"steps": cycle if ends == sorted(set(ends)) and ends[-1] <= 1e100 else steps, "repeat": True}]

    def regress_on_steps(self):
        terms = [self.term("a")]
        levels = self.levels()
        samples = [{"steps": self.steps(terms, levels), "data": self.data()} for _ in range(self.choice([1, 2]))]
        if not self.is_extreme():  # one profile alone can seldom tell the stress from the wear
            samples += [{"at": {"a": level}, "data": self.data()} for level in (levels[0], levels[2])]
        request = self.figures() | {"terms": terms, "samples": samples, "use": self.use(terms)}
        return request | self.some(use_profiles=[self.use_profiles(terms)])

    def duty_cycle(self):
        terms = [self.term("a")]
        samples = [{"at": {"a": level}, "data": self.data()} for level in self.levels()]
        return self.figures() | {"terms": terms, "samples": samples, "use_profiles": self.use_profiles(terms)}

    def failure_rate(self):
        """A qualification test, with all but the life held and few failures or none."""
        terms = [self.term(stress) for stress in self.choice(["a", "a", "ab"])]
        terms = [term | {"known": self.coefficient(term)} for term in terms]
        samples = []
        for level in self.levels()[-self.choice([1, 2]) :]:
            survivors = [{"time": 3 * self.time(), "count": self.either([77, 231], [1, 10**15])}]
            data = {"failures": self.rows(self.choice([0, 0, 1, 2])), "right_censored": survivors}
            data = self.either([data], [self.data()])
            samples.append({"at": {term["stress"]: level for term in terms}, "data": data})
        request = {"distribution": self.distribution, "known": self.known_spread(), "terms": terms, "samples": samples}
        request |= self.asked() | self.some(confidence=[0.6, 0.9], sides=["cautious"])
        request |= self.some(interval=["weibayes"]) if self.distribution in ("weibull", "exponential") else {}
        return request | {"use": self.use(terms)} | self.some_extreme(confidence=[0.5, 0.999999], ended_by=["failure"])

    def degradation(self):
        size = self.either([1], [1e-90, 1e90])
        noise = self.either([0.01, 0.1], [0, 1e-9, 3])
        counts = self.either([[1], [4], [8], [3, 6]], [[2], [1, 3, 6]])
        spread = self.either([0.1], [0, 2])
        units = []
        for number in range(self.either([9, 12], [1, 2, 3])):
            times = [0.0] * self.is_extreme() + self.times(self.choice(counts))
            rate = self.gauss(1, spread) * (1 + number % 3 / 4) / self.scale / (1 + 4 * self.spread)
            values = [max(min(size * self.gauss(10 - rate * time, noise), 1e99), -1e99) for time in times]
            units.append({"at": {"a": 300 + 50 * (number % 3)}, "times": times, "values": values})
        options = self.some(time_scale=["sqrt", "log"], value_scale=["log"])
        if min(counts) > 1 or self.is_extreme():
            options |= self.some(model=["pseudo_failures"]) | self.some_extreme(model=["destructive", "random_paths"])
        if options.get("model") == "pseudo_failures":
            options["distribution"] = self.distribution
        if self.random() < 0.4:
            terms = [self.term("a", ["arrhenius", "power", "linear", "categorical"])]
            options |= {"terms": terms, "use": self.use(terms)}
        limit = size * self.either([5, 3], [9.99, 20, -1e9])
        return self.bounds() | self.asked() | options | {"units": units, "limit": limit}

    # Tests still to be run

    def demonstrate(self):
        reliability = {"reliability": self.either([0.9, 0.99], [1e-300, 0.5, 1 - 1e-16]), "time": self.time()}
        options = self.some(allowed_failures=[1, 3], test_time=[self.time()], units=[40], acceleration_factor=[12])
        options |= self.some_extreme(
            confidence=[0.5, 0.999999],
            allowed_failures=[30, 10**14],
            test_time=[self.scale * 1e-9, self.scale * 1e9],
            units=[1, 10**15],
            life_ratios=[[], [1e-100, 1, 1e100]],
            acceleration_factor=[1e-100, 1e100],
        )
        if "units" in options:
            options["units"] = max(options["units"], options.get("allowed_failures", 0) + 1)
        model = {"distribution": self.distribution, "known": self.known_spread()}
        replaced = {"distribution": "exponential", "replacement": True}
        model = self.either([model, model, replaced], [model, model, {}, model | {"known": self.known()}])
        has_mean = "test_time" in options and self.distribution != "loglogistic"
        targets = [reliability, {"mean": self.time()}] if has_mean or self.is_extreme() else [reliability]
        return {"target": self.choice(targets)} | model | options

    def truth(self):
        values = self.usual_values(self.distribution)
        return values | (self.some_extreme(shape=[0.01, 200]) if "shape" in values else {})

    def design(self):
        term = self.term("a")
        coefficient = self.coefficient(term)
        levels = self.levels()
        sizes = [self.either([20, 60], [1, 3, 10**15]) for _ in range(4)]
        samples = [{"at": {"a": level}, "units": units} for level, units in zip(levels, sizes, strict=False)]
        truth = self.truth()
        stressed = {"terms": [term | self.some(known=[coefficient])], "truth": truth | {"a": coefficient}}
        stressed |= {"use": [{"a": levels[0]}]}
        size = self.choice([{"units": sizes[3]}, {"precision": self.either([1.5, 3], [1 + 1e-9, 1e100])}])
        test = {"truth": truth, "test_time": self.time() * self.either([0.5, 1], [1e-9, 1e6]), "replications": 8}
        test |= self.some_extreme(quantile=[1e-300, 0.5, 1 - 1e-16], confidence=[0.5, 0.999999], replications=[0, 1])
        plans = [size, stressed | size | {"highest": {"a": levels[-1]}}, stressed | {"samples": samples}]
        return {"distribution": self.distribution} | test | self.choice(plans)

    def study(self):
        scheme = self.schemed_data()["scheme"]
        truth = self.truth()
        case = {"distribution": self.distribution, "truth": truth, "scheme": scheme}
        case |= self.some(prior=[self.prior(self.usual_values(self.distribution))])
        if self.random() < 0.4:
            terms = [self.term("a")]
            levels = self.levels()
            samples = [{"steps": self.steps(terms, levels)}, {"at": {"a": levels[1]}}]
            case = {"distribution": self.distribution, "truth": truth | {"a": self.coefficient(terms[0])}}
            case |= {"terms": terms, "samples": [each | {"scheme": scheme} for each in samples], "use": [{"a": 300}]}
        asked = {name: value for name, value in self.asked().items() if name != "hazard_at"}
        case |= asked | self.level() | self.some(interval=["auto", "wald"])
        return {"seed": 1, "replications": 4, "cases": [case]}

    # The field

    def horizons(self):
        return self.either([[self.time()]], [[0, self.scale * 1e-9, self.time(), self.scale * 1e9]])

    def forecast(self):
        data = self.data()
        data["right_censored"] += self.rows(self.either([3], [0]))
        shipment = {"start": self.choice([0, self.time()]), "count": self.either([100], [0, 10**15])}
        options = self.some(warranty=[self.either([3 * self.time()], [self.scale * 1e-9])], shipments=[[shipment]])
        options |= self.some(interval=["likelihood", "none"]) | self.some_extreme(
            model=["defective", "two_populations"]
        )
        return self.model() | self.level() | options | {"data": data, "horizons": self.horizons()}

    def spares(self):
        options = self.some(retired=[self.rows(3)], running=[self.rows(4)], cost=[self.either([250], [1e-100, 1e100])])
        return self.forecast() | options | {"replacement": self.random() < 0.8}

    def repairable_system(self, late, by_period, has_costs):
        ages = sorted(self.times(self.either([3, 4, 8, 25], [0, 1, 2])))
        system = {"failures": ages} | self.some_extreme(count=[3, 10**9])
        if not ages or by_period or self.random() < 0.75:
            system["end"] = min(max(ages, default=self.time()) * self.either([1.2], [1, 1 + 1e-12, 1e6]), 1e100)
        if late and ages:
            system["start"] = ages[0] * self.either([0, 0.5], [0.999999])
        if by_period and ages:
            periods = zip([system.get("start", 0), *ages], system.pop("failures"), strict=False)
            system["intervals"] = [
                {"lower": lower, "upper": upper, "count": self.either([1, 2, 5], [0, 10**6])}
                for lower, upper in periods
                if lower < upper
            ]
        elif has_costs:
            system["costs"] = [self.either([1, 500], [0, 1e100]) for _ in ages]
        return system

    def repairs(self):
        late, by_period, has_costs, has_groups = (self.random() < 0.2 for _ in range(4))
        systems = [self.repairable_system(late, by_period, has_costs) for _ in range(self.choice([1, 1, 2, 5, 12]))]
        if has_groups:
            systems = [system | {"group": self.choice("abc")} for system in systems]
        options = self.bounds() | self.some(model=["log_linear", "constant"], ages=[[self.time()]])
        options |= self.some(horizons=[self.horizons()]) | self.some_extreme(
            ages=[[self.scale * 1e-9, self.scale * 1e9]]
        )
        if not (late or by_period or options.get("interval") == "wald"):
            options |= self.some(model=["imperfect_repair"], kijima=[2], merge_repeats=[True])
        return options | {"systems": systems}

    # Decisions

    def life(self):
        if self.random() < 0.7:
            return self.model() | self.choice([{"data": self.data()}] * 3 + [self.schemed_data()])
        distribution = self.either(LOG_SCALE, list(FAMILIES))
        known = self.usual_values(distribution)
        extremes = self.some_extreme(shape=[0.3, 0.9, 1, 50], sigma=[1e-3, 5], scale=[self.time() / 20])
        known |= {name: value for name, value in extremes.items() if name in known}
        thresholds = [each.name for each in FAMILIES[distribution].parameters if each.is_threshold]
        known |= self.some_extreme(**{name: [self.time()] for name in thresholds})
        return {"distribution": distribution, "known": known}

    def replacement(self):
        costs = {"planned": self.either([1], [1e-11, 4.999999]), "failure": 5}
        ages = self.some(ages=[self.either([[self.time()]], [[1e-100, 1e100]])])
        return self.life() | self.bounds() | {"costs": costs} | ages

    def system(self):
        usual = ["parallel(a, b)", "series(2 of (a, a, a), b)", "3 of (a, b, b, parallel(a, a), a)"]
        structure = self.either(usual, ["a", {"parallel": ["a"] * 60}, {"at_least": 20, "of": ["a", "b"] * 20}])
        parts = [self.life() | {"label": label} for label in "ab"]
        return self.bounds() | self.asked() | {"parts": parts} | self.some(structure=[structure])

    def interference(self):
        return self.bounds() | {"stress": self.life(), "strength": self.life()}
