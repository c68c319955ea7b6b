"""Random step and ramp tests, against a search that shares no code with the product's.

The suite runs a few. For a long run: python -m tests.support.step_sweep 300
"""

import sys
from collections import Counter

import numpy as np
from scipy import optimize, stats

from estimators.analyses.regression.compute import ANALYSIS
from estimators.errors import NoEstimate

CUT_OFF = stats.chi2.ppf(0.95, 1) / 2


def exposure_and_rate(steps, times, exponent, effect=0.0):
    """In closed form, where the life is volts^exponent · exp(effect · heat). Only the volts ramp."""
    times = np.asarray(times, dtype=float)
    exposure, rate, start = np.zeros(times.shape), np.zeros(times.shape), 0.0
    for step in steps:
        end, volts = step.get("until", np.inf), step["at"]["volts"]
        factor = np.exp(-effect * step["at"].get("heat", 0))
        spent = np.clip(times, start, end) - start
        now = np.full(times.shape, float(volts))
        if "to" in step:
            slope = (step["to"]["volts"] - volts) / (end - start)
            now = volts + slope * spent
            exposure += factor * (now ** (1 - exponent) - volts ** (1 - exponent)) / (slope * (1 - exponent))
        elif volts:
            exposure += factor * spent * volts**-exponent
        rate = np.where((start < times) & (times <= end), factor * now**-exponent, rate)
        start = end
    return exposure, rate


@np.errstate(all="ignore")
def profile_at(samples, *coefficients):
    """The Weibull log-likelihood with the best scale and shape, for failures and survivors."""
    failed, logs, log_rates = [], [], []
    for sample in samples:
        failures, survivors = sample["data"]["failures"], sample["data"].get("right_censored", [])
        exposure, rate = exposure_and_rate(sample["steps"], [*failures, *survivors], *coefficients)
        failed += [True] * len(failures) + [False] * len(survivors)
        logs += list(np.log(exposure))
        log_rates += list(np.log(rate[: len(failures)]))
    logs, count = np.array(logs), sum(failed)
    centred = logs - logs.max()
    if not np.ptp(logs) > 1e-7:
        return -np.inf

    def fall(log_shape):
        powers = np.exp(log_shape) * centred
        return -count * (log_shape - np.log(np.exp(powers).sum()) + np.log(count) - 1) - powers[failed].sum()

    best = optimize.minimize_scalar(fall, bounds=(-8, 18), method="bounded", options={"xatol": 1e-6})
    return np.nan_to_num(sum(log_rates) - logs[failed].sum() - best.fun, nan=-np.inf)


def random_test(seed):
    """A lone profile is the usual case, since that is where the likelihood has several peaks."""
    rng = np.random.default_rng(seed)
    exponent, shape, has_heat = -rng.uniform(1, 6), np.exp(rng.uniform(-0.5, 1.6)), seed % 5 == 4
    samples = []
    for _ in range(rng.choice([1, 1, 2])):
        levels = np.cumprod(rng.uniform(1.15, 1.7, rng.integers(2, 6) + has_heat))
        ends = np.cumsum(rng.uniform(0.3, 1, len(levels)))
        steps = [{"at": {"volts": volts}, "until": end} for volts, end in zip(levels, ends, strict=True)]
        if rng.random() < 0.3:
            steps[1]["to"] = {"volts": 1.3 * levels[1]}
        for step in steps if has_heat else ():
            step["at"]["heat"] = float(rng.uniform(0, 2))
        if not samples:
            scale = exposure_and_rate(steps, ends[-1] * rng.uniform(0.5, 1), exponent, -0.5)[0]
        grid = np.linspace(0, ends[-1], 4000)
        lives = scale * rng.weibull(shape, rng.integers(6, 40))
        times = np.interp(lives, exposure_and_rate(steps, grid, exponent, -0.5)[0], grid, right=np.inf)
        data = {"failures": times[times < np.inf].tolist(), "right_censored": [ends[-1]] * int(np.isinf(times).sum())}
        samples.append({"steps": steps, "data": data})
    terms = [{"stress": "volts", "relationship": "power"}] + [{"stress": "heat", "relationship": "linear"}] * has_heat
    return {"distribution": "weibull", "terms": terms, "samples": samples, "interval": "likelihood"}


def outcome(seed):
    """A word for what was found. It starts with "wrong" where the other search does better."""
    request = random_test(seed)
    samples = request["samples"]
    if sum(len(sample["data"]["failures"]) for sample in samples) < 4:
        return "too few failures"
    try:
        reply = ANALYSIS.answer(ANALYSIS.request.model_validate(request))
    except NoEstimate:
        reply = None
    if len(request["terms"]) > 1:
        return _with_two_stresses(samples, reply, seed)
    grid = np.sinh(np.linspace(-4.4, 4.4, 121)) + 1e-3
    values = np.array([profile_at(samples, exponent) for exponent in grid])
    grid, values = grid[np.isfinite(values)], values[np.isfinite(values)]
    top = values.argmax()
    if reply is None:
        return "refused" if values[top] < max(values[0], values[-1]) + 0.01 else "wrong: refused a peak"
    peak = optimize.minimize_scalar(
        lambda exponent: -profile_at(samples, exponent), bounds=grid[np.clip([top - 1, top + 1], 0, len(grid) - 1)]
    )
    if max(-peak.fun, values[top]) > reply.log_likelihood + 1e-5:
        return "wrong: a lesser peak"
    volts = reply.coefficients["volts"]
    if abs(profile_at(samples, volts.value) - reply.log_likelihood) > 1e-4:
        return "wrong: another likelihood"
    inside = grid[values > reply.log_likelihood - CUT_OFF + 0.01]
    for bound, beyond, rim in ((volts.lower, np.less, values[0]), (volts.upper, np.greater, values[-1])):
        if bound is None:
            if rim < reply.log_likelihood - CUT_OFF - 0.05:
                return "wrong: open where the data close it"
        elif beyond(inside, bound).any():
            return "wrong: a bound leaves out part of the region"
        elif np.isinf(profile_at(samples, bound)):
            return "agrees, but a bound is beyond this search's precision"
        elif abs(reply.log_likelihood - profile_at(samples, bound) - CUT_OFF) > 0.01:
            return "wrong: a bound off the cut-off"
    return "agrees" if None not in (volts.lower, volts.upper) else "agrees, with an open side"


def _with_two_stresses(samples, reply, seed):
    starts = np.random.default_rng(seed).normal(0, [5, 2], (5, 2))
    searches = [
        optimize.minimize(lambda at: -profile_at(samples, *at), start, method="Nelder-Mead", options={"maxfev": 150})
        for start in starts
    ]
    best = min(searches, key=lambda search: search.fun)
    if reply is None:
        is_peak = -best.fun > max(profile_at(samples, *(best.x * factor)) for factor in (1.5, 3)) + 0.05
        is_ridge = any(each.fun < best.fun + 1e-6 and np.abs(each.x - best.x).max() > 0.5 for each in searches)
        return (
            "wrong: refused a peak"
            if is_peak and not is_ridge and best.success and np.abs(best.x).max() < 15
            else "refused"
        )
    return "wrong: a lesser peak" if -best.fun > reply.log_likelihood + 1e-4 else "agrees, with two stresses"


if __name__ == "__main__":
    outcomes = {seed: outcome(seed) for seed in range(*map(int, sys.argv[1:]))}
    print(dict(Counter(outcomes.values())))
    print({seed: found for seed, found in outcomes.items() if found.startswith("wrong")})
