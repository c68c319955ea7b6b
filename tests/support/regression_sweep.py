"""Random regressions, each checked by SciPy's distributions and optimisers that share nothing with the product.

For a longer run than the tests make: python -m tests.support.regression_sweep FIRST_SEED LAST_SEED
"""

import sys
from collections import Counter
from contextlib import suppress

import numpy as np
from scipy import optimize

from estimators.analyses.regression.compute import ANALYSIS
from estimators.analyses.regression.schema import RegressionRequest
from estimators.errors import NoEstimate
from tests.support.independent import ON_THE_LINE, SCIPY, TRUTH, evolve, frozen, likelihood_of

TOLERANCE = 1e-5  # in log-likelihood
CENSORINGS = ("time", "failures", "random", "inspections", "late entry", "none")


def x_of(term, level):
    """The term's x, and the fixed part that it adds to the life."""
    if term["relationship"] in ("arrhenius", "eyring"):
        kelvin = {"celsius": level + 273.15, "kelvin": level, "fahrenheit": (level - 32) / 1.8 + 273.15}[term["unit"]]
        return 1 / (8.617333262e-5 * kelvin), -np.log(kelvin) * (term["relationship"] == "eyring")
    if term["relationship"] == "categorical":
        return float(level == "east"), 0.0
    return np.log(level) if term["relationship"] == "power" else level, 0.0


def design_of(request):
    """The estimated terms' x in each sample, and the rest of its life but for the intercept."""
    rows, offsets = [], []
    for sample in request["samples"]:
        terms = [(term, *x_of(term, sample["at"][term["stress"]])) for term in request["terms"]]
        x = {term["stress"]: value for term, value, _ in terms}
        products = [x[first] * x[second] for first, second in request.get("interactions", [])]
        rows.append([value for term, value, _ in terms if "known" not in term] + products)
        offsets.append(sum(fixed + term.get("known", 0) * value for term, value, fixed in terms))
    return np.array(rows).reshape(len(rows), -1), np.array(offsets)


def life_name(distribution):
    return "location" if distribution in ON_THE_LINE else "mu" if distribution == "lognormal" else "scale"


def with_life(distribution, common, life):
    name = life_name(distribution)
    return {"location": 0.0} | common | {name: np.exp(life) if name == "scale" else life}


def likelihood_at(request):
    """A function of each sample's life parameter, and the common parameters by name."""
    distribution = request["distribution"]
    deepest = -15 if distribution == "loglogistic" else -200  # where SciPy keeps its digits
    parts = [likelihood_of(distribution, sample["data"]) for sample in request["samples"]]
    return lambda lives, common: sum(
        part(with_life(distribution, request.get("known", {}) | common, life), deepest)
        for part, life in zip(parts, lives, strict=True)
    )


def random_request(seed):
    rng = np.random.default_rng(seed)
    distribution = list(SCIPY)[seed % len(SCIPY)]
    relationship = rng.choice(["arrhenius", "eyring", "power", "linear"]).item()
    terms, levels = [{"stress": "a", "relationship": relationship}], np.sort(rng.uniform(1, 3, rng.integers(2, 5)))
    if relationship in ("arrhenius", "eyring"):
        terms[0]["unit"], levels = rng.choice(["celsius", "kelvin", "fahrenheit"]).item(), 250 + 50 * levels
    else:
        levels = levels * 10 ** rng.uniform(-6, 6)
    conditions, interactions = [{"a": level} for level in levels.tolist()], []
    if rng.random() < 0.4:
        terms.append({"stress": "b", "relationship": "categorical"})
        conditions = [at | {"b": supplier} for at in conditions for supplier in ("north", "east")]
        interactions = [["a", "b"]] * (rng.random() < 0.4)
    request = {"distribution": distribution, "terms": terms, "interactions": interactions, "interval": "none"}
    request["samples"] = [{"at": at} for at in conditions]
    x, offsets = design_of(request)

    on_line, unit = distribution in ON_THE_LINE, 10 ** rng.uniform(-3, 6)
    common = {
        name: value for name, value in TRUTH[distribution].items() if name not in ("location", life_name(distribution))
    }
    common |= {"scale": 20 * unit} if on_line else {}
    if "shape" in common and distribution != "triangular":
        common["shape"] *= 10 ** rng.uniform(-0.6, 0.6)
    effects = (x - x.mean(axis=0)) / x.std(axis=0) @ rng.normal(0, 0.7, x.shape[1])
    lives = unit * (500 + 30 * effects) if on_line else np.log(unit) + effects + offsets - offsets.mean()
    laws = [frozen(distribution, with_life(distribution, common, life)) for life in lives]
    drawn = [np.sort(law.rvs(rng.choice([2, 5, 12, 40]), random_state=rng)) for law in laws]
    censoring, end = rng.choice(CENSORINGS), np.quantile(np.concatenate(drawn), rng.uniform(0.1, 0.95)) * 1.001
    for sample, law, times in zip(request["samples"], laws, drawn, strict=True):
        sample["data"] = {kind: rows for kind, rows in _censored(censoring, times, law, end, rng).items() if rows}
    if "shape" in common and rng.random() < 0.25:
        request["known"] = {"shape": common["shape"]}
    return request


def _censored(censoring, times, law, end, rng):
    if censoring == "inspections":
        grid = law.ppf([0.2, 0.5, 0.75]).tolist()
        cells = np.searchsorted(grid, times).tolist()
        intervals = [{"lower": grid[cell - 1], "upper": grid[cell]} for cell in cells if 0 < cell < 3]
        return {
            "left_censored": grid[:1] * cells.count(0),
            "intervals": intervals,
            "right_censored": grid[2:] * cells.count(3),
        }
    ends = {"time": end, "failures": times[rng.integers(len(times))], "random": law.rvs(len(times), random_state=rng)}
    ends = np.broadcast_to(ends.get(censoring, np.inf), len(times))
    failures = times[times <= ends].tolist()
    if censoring == "late entry":
        entries = law.ppf(law.cdf(times) * rng.uniform(0, 0.7, len(times))).tolist()
        failures = [{"time": time, "entry": max(entry, 0)} for time, entry in zip(failures, entries, strict=True)]
    return {"failures": failures, "right_censored": ends[times > ends].tolist()}


class Rival:
    """Its coordinates are the mean life and the effects, in units of the data's spread, and logs of the rest."""

    def __init__(self, request, seed):
        self.rng, self.distribution = np.random.default_rng(seed), request["distribution"]
        self.likelihood, (x, self.offsets) = likelihood_at(request), design_of(request)
        centred = np.linalg.qr(x - x.mean(axis=0))[0] * np.sqrt(len(x))
        self.design = np.column_stack([np.ones(len(x)), centred])
        rows = [row for sample in request["samples"] for rows in sample["data"].values() for row in rows]
        times = np.array([row.get("time", row.get("upper")) if isinstance(row, dict) else row for row in rows])
        times = times if self.distribution in ON_THE_LINE else np.log(times)
        self.middle, self.spread = times.mean(), times.std() or 1
        held = ("location", life_name(self.distribution), *request.get("known", {}))
        self.names = [name for name in TRUTH[self.distribution] if name not in held]
        self.reach = np.array([40.0] * self.design.shape[1] + [8.0] * len(self.names))

    def height(self, at):
        effects, logs = np.split(at.reshape(len(at), -1), [self.design.shape[1]])
        lives = self.middle + self.spread * self.design @ effects + (self.offsets - self.offsets.mean())[:, None]
        common = {
            name: np.exp(log) * (self.spread if name == "scale" else 1)
            for name, log in zip(self.names, logs, strict=True)
        }
        if self.distribution == "triangular" and common:
            common["shape"] = np.clip(0.5 + logs[0] / 2, 0, 1)
        return self.likelihood(lives, common)

    def best(self, low, high, seeds):
        at, height = evolve(self.height, low, high, self.rng, seeds, generations=60)
        if not np.isfinite(height):
            return at, height
        polished = optimize.minimize(
            self._falls, at, method="L-BFGS-B", jac=True, bounds=list(zip(low, high, strict=True))
        )
        return (polished.x, -polished.fun) if -polished.fun > height else (at, height)

    def peak(self):
        return self.best(-self.reach, self.reach, [np.zeros(len(self.reach))])

    def finds_a_true_peak(self, above):
        """Whether the likelihood falls when any coordinate is moved far and the others are left to follow."""
        at, height = self.peak()
        if (np.abs(at) > 0.6 * self.reach).any() or not height > above + TOLERANCE:
            return False
        for index, step in np.ndindex(len(at), 2):
            low, high, start = -3 * self.reach, 3 * self.reach, at.copy()
            low[index] = high[index] = start[index] = at[index] + (-2, 2)[step]
            if self.best(low, high, [start])[1] > height - 1e-3:
                return False
        return True

    def _falls(self, at):
        size = len(at)
        heights = np.fmax(
            self.height(at[:, None] + 1e-6 * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])), -1e12
        )
        return -heights[0], (heights[1 + size :] - heights[1 : 1 + size]) / 2e-6


def height_of(request, reply):
    """The independent log-likelihood at the reply's parameters."""
    (x, offsets), (intercept, *slopes) = design_of(request), (row.value for row in reply.coefficients.values())
    common = {name: row.value for name, row in reply.parameters.items()}
    return likelihood_at(request)(intercept + x @ slopes + offsets, common).item()


def _height_at_limiting_shapes(request):
    """The rival seldom finds the narrow ridge there. So the product proposes a point, and SciPy judges it."""
    heights = [-np.inf]
    for shape in (1e-4, 1e5) if request["distribution"] == "exponentiated_logistic" else ():
        with suppress(NoEstimate):
            held = RegressionRequest.model_validate(request | {"known": {"shape": shape} | request.get("known", {})})
            heights.append(height_of(request, ANALYSIS.answer(held)))
    return max(heights)


@np.errstate(all="ignore")
def outcome(seed):
    """`fitted` or `refused` where the product is right, and otherwise what is wrong."""
    request = random_request(seed)
    rival = Rival(request, seed)
    try:
        reply = ANALYSIS.answer(RegressionRequest.model_validate(request))
    except NoEstimate as refusal:
        is_false = rival.finds_a_true_peak(above=_height_at_limiting_shapes(request))
        return f"false refusal: {refusal.detail}" if is_false else "refused"
    stated = height_of(request, reply)
    if not abs(stated - reply.log_likelihood) < TOLERANCE:
        return f"its parameters give {stated}, not {reply.log_likelihood}"
    _, height = rival.peak()
    return "fitted" if height < reply.log_likelihood + TOLERANCE else f"beaten by {height - reply.log_likelihood:.3g}"


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        found = outcome(seed)
        counts[found.split()[0]] += 1
        if found not in ("fitted", "refused"):
            print(seed, random_request(seed)["distribution"], found, flush=True)
    print(dict(counts))
