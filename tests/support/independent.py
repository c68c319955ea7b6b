"""A likelihood and an optimiser that share nothing with the product: scipy.stats, and differential evolution."""

import numpy as np
from scipy import stats


class _GeneralizedLogistic(type(stats.genlogistic)):
    def _logcdf(self, x, c):  # SciPy's own overflows far to the left, where a small shape puts its data
        return -c * np.logaddexp(0, -x)

    def _cdf(self, x, c):
        return np.exp(self._logcdf(x, c))


GeneralizedLogistic = _GeneralizedLogistic()

SCIPY = {
    "half_logistic": lambda p: (stats.halflogistic, (p["location"], p["scale"])),
    "rayleigh": lambda p: (stats.rayleigh, (p["location"], p["scale"])),
    "triangular": lambda p: (stats.triang, (p["shape"], 0, p["scale"])),
    "exponentiated_logistic": lambda p: (GeneralizedLogistic, (p["shape"], p["location"], p["scale"])),
    "weibull": lambda p: (stats.weibull_min, (p["shape"], p["location"], p["scale"])),
    "exponential": lambda p: (stats.expon, (p["location"], p["scale"])),
    "lognormal": lambda p: (stats.lognorm, (p["sigma"], p["location"], np.exp(p["mu"]))),
    "loglogistic": lambda p: (stats.fisk, (p["shape"], p["location"], p["scale"])),
    "frechet": lambda p: (stats.invweibull, (p["shape"], p["location"], p["scale"])),
    "gamma": lambda p: (stats.gamma, (p["shape"], p["location"], p["scale"])),
    "normal": lambda p: (stats.norm, (p["location"], p["scale"])),
    "logistic": lambda p: (stats.logistic, (p["location"], p["scale"])),
    "smallest_extreme_value": lambda p: (stats.gumbel_l, (p["location"], p["scale"])),
    "largest_extreme_value": lambda p: (stats.gumbel_r, (p["location"], p["scale"])),
}
ON_THE_LINE = ("exponentiated_logistic", "normal", "logistic", "smallest_extreme_value", "largest_extreme_value")
TRUTH = {
    **{name: {"location": 0.0, "scale": 100.0} for name in ("half_logistic", "rayleigh", "exponential")},
    **{
        name: {"location": 0.0, "scale": 100.0, "shape": 2.5} for name in ("weibull", "loglogistic", "frechet", "gamma")
    },
    **{name: {"location": 300.0, "scale": 20.0} for name in ON_THE_LINE},
    "exponentiated_logistic": {"location": 300.0, "scale": 20.0, "shape": 0.7},
    "triangular": {"scale": 100.0, "shape": 0.3},
    "lognormal": {"location": 0.0, "mu": 4.0, "sigma": 0.6},
}


def frozen(distribution, parameters):
    law, arguments = SCIPY[distribution](parameters)
    return law(*arguments)


def known_shape(distribution):
    """What to hold so that the model is location-scale."""
    has_outer_shape = distribution in ("triangular", "exponentiated_logistic", "gamma")
    return {"shape": TRUTH[distribution]["shape"]} if has_outer_shape else {}


def columns(rows, *keys):
    rows = [row if isinstance(row, dict) else {"time": row} for row in rows]
    defaults = {"count": 1, "entry": 0}
    return [np.array([(defaults | row)[key] for row in rows], dtype=float).reshape(-1, 1) for key in keys]


def likelihood_of(distribution, data):
    """A function of parameters by name, each a number or a row of numbers."""
    kinds = {}
    for kind, rows in data.items():
        ends = ("lower", "upper") if kind == "intervals" else ("time", "time")
        kinds[kind] = columns(rows, *ends, "count", "entry")

    @np.errstate(all="ignore")
    def log_likelihood(parameters, deepest=-15):
        law, arguments = SCIPY[distribution](parameters)

        def log_mass(lower, upper):
            early, late = law.cdf([lower, upper], *arguments), law.sf([lower, upper], *arguments)
            return np.log(np.where(early[1] < 0.5, early[1] - early[0], late[0] - late[1]))

        total = 0.0
        for kind, (lower, upper, count, entry) in kinds.items():
            if kind == "failures":
                terms = law.logpdf(upper, *arguments)
            elif kind == "right_censored":
                terms = law.logsf(upper, *arguments)
            else:
                terms = log_mass(lower if kind == "intervals" else np.where(entry > 0, entry, -np.inf), upper)
            if entry.any():
                at_entry = np.where(entry > 0, law.logsf(entry, *arguments), 0)
                terms = terms - np.where(at_entry > deepest, at_entry, np.nan)  # SciPy's far tails lose their digits
            total = total + (count * terms).sum(axis=0)
        return np.where(total < np.inf, total, -np.inf)

    return log_likelihood


def evolve(height, low, high, rng, seeds=(), generations=40, size=200):
    """The highest point that differential evolution finds in a box, and its height."""
    low, high = np.asarray(low, dtype=float)[:, None], np.asarray(high, dtype=float)[:, None]
    middle, dimensions = (low + high) / 2, len(low)
    points = middle + (high - low) * rng.uniform(-0.5, 0.5, (dimensions, size)) * rng.choice([0.15, 0.4, 1], size)
    for index, seed in enumerate(seeds):
        points[:, index] = seed
    heights = height(points)
    for _ in range(generations):
        order = np.argsort(-heights)[: size // 5]
        points, heights = points[:, order], heights[order]
        base, first, second = points[:, (len(order) * rng.random((3, size)) ** [[3], [1], [1]]).astype(int)].swapaxes(
            0, 1
        )
        jitter = rng.standard_normal((dimensions, size)) * 10 ** rng.uniform(-9, 0, size) * (rng.random(size) < 0.3)
        trials = np.clip(base + rng.uniform(0.2, 1.6, size) * (first - second) + jitter, low, high)
        points, heights = np.hstack([points, trials]), np.append(heights, height(trials))
    return points[:, heights.argmax()], heights.max()
