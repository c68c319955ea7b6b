"""Random small requests, each held against the independent optimiser.

python -m tests.support.sweep 0 20000
"""

import json
import sys
from collections import Counter

import numpy as np

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.errors import NoEstimate
from tests.support.independent import ON_THE_LINE, TRUTH, columns, evolve, frozen, likelihood_of

CENSORING = ("complete", "type1", "type2", "random", "doubly", "inspections", "single", "mixed", "late")
JUMPS = ("half_logistic", "exponential")
BOX = 9.0


def random_request(rng):
    distribution = str(rng.choice(list(TRUTH)))
    unit, truth = 10 ** rng.uniform(-11, 10), dict(TRUTH[distribution])  # the truths are near 100
    for name in {"shape", "sigma"} & {*truth}:
        truth[name] = rng.uniform(0.05, 0.95) if distribution == "triangular" else truth[name] * 3 ** rng.uniform(-1, 1)
    truth |= {name: truth[name] * unit for name in ("location", "scale") if name in truth}
    truth |= {"mu": truth["mu"] + np.log(unit)} if "mu" in truth else {}
    law, digits = frozen(distribution, truth), int(rng.choice([1, 2, 6, 6]))

    def draw(size):
        return np.array([float(f"{abs(time):.{digits}e}") for time in law.rvs(size, random_state=rng)])

    has_threshold = "location" in truth and distribution not in ON_THE_LINE
    names = [name for name in truth if not (name == "location" and has_threshold)]
    known = {name: float(truth[name]) for name in names[1:] + names[:1] if rng.random() < 0.2}
    frees = has_threshold and (len(known) == len(names) or rng.random() < (0.04 if distribution == "gamma" else 0.2))
    known = {} if len(known) == len(names) and not frees else known
    return {
        "distribution": distribution,
        "known": known,
        "estimate": ["location"] if frees else [],
        "data": _censored(str(rng.choice(CENSORING)), draw, rng),
        "methods": ["mle"],
        "reliability_at": [0.0, float(law.median())],
        "hazard_at": [float(law.median())] if rng.random() < 0.3 else [],
        "quantiles": [0.1],
    }


def _censored(kind, draw, rng):
    size = int(rng.choice([2, 3, 4, 6, 10, 20, 30]))
    lives, clocks, visits = draw(size), draw(size), np.unique(draw(int(rng.integers(1, 6))))
    if kind in ("type1", "type2"):
        clocks[:] = clocks[0] if kind == "type1" else lives[0]
    data = {"failures": [], "right_censored": [], "left_censored": [], "intervals": []}
    for life, clock, entry in zip(lives.tolist(), clocks.tolist(), draw(size).tolist(), strict=True):
        way = rng.choice(["random", "inspections", "single"]) if kind == "mixed" else kind
        row = {"count": int(rng.choice([1, 2, 50], p=[0.9, 0.08, 0.02]))}
        if way == "late" and entry < min(life, clock):
            row["entry"] = entry
        before, after = visits[visits < life].tolist(), visits[visits >= life].tolist()
        if way == "inspections" and before and after:
            data["intervals"].append(row | {"lower": before[-1], "upper": after[0]})
        elif way == "inspections" or (way == "doubly" and not (before and after)):
            data["left_censored" if after else "right_censored"].append(row | {"time": (after or before[::-1])[0]})
        elif way not in ("complete", "doubly") and life > clock:
            data["right_censored"].append(row | {"time": clock})
        elif way == "single":
            data["left_censored"].append(row | {"time": clock})
        else:
            data["failures"].append(row | {"time": life})
    return {name: rows for name, rows in data.items() if rows}


class Search:
    """A request's likelihood, in coordinates that are about 0 where the data lie."""

    def __init__(self, request):
        self.distribution, self.known, data = request["distribution"], request["known"], request["data"]
        times = {kind: columns(rows, "upper" if kind == "intervals" else "time")[0] for kind, rows in data.items()}
        every, failed = np.vstack([*times.values()]), [t.min() for kind, t in times.items() if kind != "right_censored"]
        self.middle, self.first = np.median(every), min(failed, default=every.max())
        self.range = np.ptp(every) or self.middle
        self.threshold = bool(request["estimate"])
        self.has_pole = self.threshold and self.distribution not in (*JUMPS, "rayleigh")
        held = {} if self.threshold or self.distribution in ON_THE_LINE else {"location": 0.0}
        self.held = held | self.known
        self.names = [name for name in TRUTH[self.distribution] if name not in self.held]
        self.log_likelihood = likelihood_of(self.distribution, data)

    def value(self, name, x):
        if name == "location":
            return self.first - self.range * np.exp(x) if self.threshold else self.middle + self.range * np.sinh(x)
        if name == "scale":
            return np.exp(x) * (self.range if self.distribution in ON_THE_LINE else self.middle)
        if name == "mu":
            return np.log(self.middle) + x
        return np.clip(0.5 + x / 16, 0, 1) if self.distribution == "triangular" else np.exp(x)

    def height(self, points):
        return self.log_likelihood(self.held | {n: self.value(n, x) for n, x in zip(self.names, points, strict=True)})

    def box(self, gaps=None):
        low, high = np.full(len(self.names), -BOX), np.full(len(self.names), BOX)
        if gaps:
            low[0], high[0] = gaps
        return low, high


def faults(seed):
    """What kind of answer the request got, and what is wrong with it."""
    rng = np.random.default_rng(seed)
    request = random_request(rng)
    try:
        reply = ESTIMATE.answer(EstimateRequest.model_validate(request)).model_dump(exclude_unset=True)
    except NoEstimate as error:
        return "no_estimate", [f"{peak}, but: {error}" for peak in _missed_peaks(Search(request), rng)]
    json.dumps(reply, allow_nan=False)
    mle = reply["estimates"]["mle"]
    if mle["interval"]["method"] == "weibayes":
        return "weibayes", list(_bound_faults(mle))
    return mle["interval"]["method"], [*_maximum_faults(Search(request), mle, rng), *_bound_faults(mle)]


def _maximum_faults(search, mle, rng):
    values = {name: row["value"] for name, row in mle["parameters"].items()}
    if None in values.values():
        yield f"a parameter overflows: {values}"
        return
    ours, claimed = search.log_likelihood(values, -np.inf)[0], mle["log_likelihood"]
    if abs(ours - claimed) > 1e-6 * (1 + abs(claimed)):
        yield f"the log-likelihood is {ours}, not {claimed}"
    # Beside a shape, a threshold's likelihood has a pole at the first failure, so the maximum is a local one.
    gap = np.log((search.first - values["location"]) / search.range) if search.has_pole else None
    _, best = evolve(search.height, *search.box(gap and (gap - 0.2, gap + 0.2)), rng)
    if best > claimed + 1e-7 * (1 + abs(claimed)):
        yield f"the optimiser reaches {best}, above {claimed}"


def _bound_faults(mle):
    rows = [*mle["parameters"].values(), mle["mean"], *mle["reliability"], *mle["hazard"], *mle["quantiles"]]
    for row in rows:
        # Conditional and r* bounds may lie beside the MLE, which is biased; a plain likelihood region holds it.
        is_plain = mle["interval"]["method"] == "likelihood" and "correction" not in mle["interval"]
        inner = [row["value"]] if is_plain else []
        ends = [end for end in (row.get("lower"), *inner, row.get("upper")) if end is not None]
        if any(np.diff(ends) < -1e-9 * np.abs(ends[1:])):
            yield f"bounds out of order: {row}"
        is_open = not row.get("known") and None in (row["lower"], row["upper"])
        if is_open and "open_bound" not in [warning["code"] for warning in mle["warnings"]]:
            yield f"an open side with no warning: {row}"
    for row in mle["reliability"]:
        if not all(0 <= row[key] <= 1 for key in ("value", "lower", "upper") if row[key] is not None):
            yield f"R(t) outside [0, 1]: {row}"


def _missed_peaks(search, rng):
    for gaps in [(start, start + 4) for start in (-9, -6, -3, 0)] if search.has_pole else [None]:
        low, high = search.box(gaps)
        if _peak(search, low, high, rng, 30) and (peak := _peak(search, low, high, rng, 500)):
            yield peak


def _peak(search, low, high, rng, generations):
    """A peak stands inside its box, and clearly above its surroundings and the box's faces."""
    peak, height = evolve(search.height, low, high, rng, generations=generations)
    if height == -np.inf or (np.minimum(peak - low, high - peak) < 0.3).any():
        return None

    def away(points):
        return np.where(np.abs(points - peak[:, None]).max(axis=0) > 0.1, search.height(points), -np.inf)

    boxes = [(np.maximum(peak - 1, low), np.minimum(peak + 1, high))]
    boxes += [(np.where(face, end, low), np.where(face, end, high)) for face in np.eye(len(low)) for end in (low, high)]
    if any(evolve(away, *box, rng, generations=generations)[1] > height - 1e-6 * (1 + abs(height)) for box in boxes):
        return None
    return f"a peak of {height} at {peak}"


if __name__ == "__main__":
    tally = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            outcome, found = faults(seed)
        except Exception as error:
            outcome, found = "error", [repr(error)]
        tally.update([outcome, *["with faults"] * bool(found)])
        if found:
            request = random_request(np.random.default_rng(seed))
            print(seed, request["distribution"], [*request["known"]], request["estimate"], found[0][:190], flush=True)
    print(dict(tally))
