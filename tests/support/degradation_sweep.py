"""Seeded degradation tests, and their likelihood by another route: each unit's whole covariance matrix, and SciPy.

`python -m tests.support.degradation_sweep FIRST LAST` prints the seeds in that range on which SciPy finds a higher
peak.
"""

import sys

import numpy as np
from scipy import optimize

from estimators.analyses.degradation.compute import ANALYSIS
from estimators.analyses.degradation.schema import DegradationRequest
from estimators.errors import NoEstimate

AXES = {"linear": lambda time: time, "sqrt": np.sqrt, "log": np.log}
TOLERANCE = 1e-4


def answer(request, **changes):
    return ANALYSIS.answer(DegradationRequest.model_validate(request | changes))


def simulated(seed, units=8, initial_sd=1.0, slope_sd=0.15, noise=0.3, times=(0, 1, 2, 3, 4, 5, 6)):
    """Capacity that starts near 100, and falls by about 1.2 in each unit of time."""
    rng = np.random.default_rng(seed)
    lines = rng.normal([100, -1.2], [initial_sd, slope_sd], (units, 2))
    values = lines[:, :1] + lines[:, 1:] * times + rng.normal(0, noise, (units, len(times)))
    return {
        "units": [{"times": list(times), "values": row} for row in values.tolist()],
        "limit": 80,
        "quantiles": [0.1],
    }


def case_of(seed):
    """The request, and the truth in the order of `log_likelihood`. Often a variance is 0, or the correlation is ±1."""
    rng = np.random.default_rng(seed)
    is_destructive, is_accelerated = seed % 4 == 3, rng.random() < 0.5
    time_scale = str(rng.choice(list(AXES)))
    spread = rng.choice([0, 0.1, 1], 3) * [0.3, rng.choice([-1, 1]), 1] * (not is_destructive)
    noise, coefficient = rng.choice([0.05, 0.3, 1]), -0.7 * is_accelerated
    units = []
    for number in range(rng.integers(12, 30) if is_destructive else rng.integers(4, 12)):
        stress = number % 3 * is_accelerated
        times = np.sort(rng.uniform(0.2, 6, 1 if is_destructive else rng.integers(3 if number < 4 else 1, 8)))
        first, second = rng.normal(size=2)
        axis = AXES[time_scale](times * np.exp(-coefficient * stress))
        values = 100 + spread[1] * first + spread[2] * second + (-2 + spread[0] * first) * axis
        values += rng.normal(0, noise, len(times))
        units.append({"at": {"x": int(stress)}, "times": times.tolist(), "values": values.tolist()})
    terms = [{"stress": "x", "relationship": "linear"}] * is_accelerated
    request = {"units": units, "limit": 70, "time_scale": time_scale, "terms": terms, "interval": "none"}
    return request, np.array([100, -2, np.log(noise), coefficient, *spread])


def log_likelihood(request):
    """A function of the initial value, the slope, the log of the noise, the coefficient, and three loadings."""
    units = request["units"]
    most = max(len(unit["times"]) for unit in units)
    is_read = np.array([np.arange(most) < len(unit["times"]) for unit in units])
    times, values = np.ones((2, *is_read.shape))
    times[is_read] = np.concatenate([unit["times"] for unit in units])
    values[is_read] = np.concatenate([unit["values"] for unit in units])
    stress = np.array([[unit.get("at", {}).get("x", 0)] for unit in units])

    def function(point):
        initial, slope, log_noise, coefficient, slope_sd, shared, apart = point
        axis = AXES[request.get("time_scale", "linear")](times * np.exp(-coefficient * stress))
        loadings = np.stack([shared + slope_sd * axis, apart + 0 * axis], axis=-1) * is_read[..., None] * (most > 1)
        noise = np.where(is_read, np.exp(2 * log_noise), 1)[..., None] * np.eye(most)
        covariance = loadings @ loadings.swapaxes(1, 2) + noise
        residuals = ((values - initial - slope * axis) * is_read)[..., None]
        try:
            squares = (residuals * np.linalg.solve(covariance, residuals)).sum()
        except np.linalg.LinAlgError:
            return -1e12
        value = -(squares + np.linalg.slogdet(covariance)[1].sum() + is_read.sum() * np.log(2 * np.pi)) / 2
        return value if np.isfinite(value) and squares >= 0 else -1e12

    return function


@np.errstate(all="ignore")
def excess(seed, starts=3):
    """By how much SciPy's best peak is higher than the product's."""
    request, truth = case_of(seed)
    function = log_likelihood(request)
    rng = np.random.default_rng(seed)
    points = truth + rng.normal(0, 1, (starts, 7)) * [0.2, 0.1, 0.2, 0.1, 0.2, 0.7, 0.7]
    best = max(-optimize.minimize(lambda point: -function(point), point).fun for point in points)
    return best - answer(request).log_likelihood


def main(first, last):
    excesses = []
    for seed in range(first, last):
        try:
            excesses.append(excess(seed))
        except NoEstimate as refusal:
            print(f"seed {seed} is refused: {refusal}")
            continue
        if excesses[-1] > TOLERANCE:
            print(f"seed {seed}: SciPy is higher by {excesses[-1]:.3g}")
    same = np.abs(excesses) <= TOLERANCE
    print(
        f"Of {len(excesses)} fits, {same.sum()} agree, and SciPy is higher on {(np.array(excesses) > TOLERANCE).sum()}."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
