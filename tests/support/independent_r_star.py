"""r* straight from its definition, in a distribution's own parameters, with scipy.stats and numeric derivatives."""

import numpy as np
from scipy import optimize

from tests.support.independent import columns, frozen, likelihood_of

STEP = 1e-3


def slopes(function, at):
    """With the coordinates on the last axis."""
    return np.stack([(function(at + step) - function(at - step)) / (2 * STEP) for step in STEP * np.eye(len(at))], -1)


def information(function, at):
    return -slopes(lambda near: slopes(function, near), at)


class Definition:
    """For a model of a scale and a shape. θ holds their logs."""

    def __init__(self, distribution, data, estimates):
        self.distribution, self.data = distribution, data
        self.estimate = np.log([estimates["scale"], estimates["shape"]])
        self._whole = likelihood_of(distribution, data)
        rows = [(kind, row if isinstance(row, dict) else {"time": row}) for kind in data for row in data[kind]]
        self._units = [likelihood_of(distribution, {kind: [row | {"count": 1}]}) for kind, row in rows]
        self._counts = np.array([row.get("count", 1) for _, row in rows])

    def parameters(self, theta):
        return {"location": 0.0, "scale": np.exp(theta[0]), "shape": np.exp(theta[1])}

    def height(self, theta):
        return self._whole(self.parameters(theta), -np.inf)[0]

    def time_terminated(self):
        """Severini's φ."""

        def by_row(theta):
            return np.array([unit(self.parameters(theta), -np.inf)[0] for unit in self._units])

        scores = slopes(by_row, self.estimate)
        return lambda theta: (self._counts * by_row(theta)) @ scores

    def failure_terminated(self):
        """Fraser and Reid's φ."""
        (failures, failed), (suspensions, suspended) = (
            np.array(columns(self.data[kind], "time", "count"))[..., 0] for kind in ("failures", "right_censored")
        )
        times, counts = np.append(failures, suspensions), np.append(failed, suspended)

        def law(theta):
            return frozen(self.distribution, self.parameters(theta))

        def by_time(theta):
            own = law(theta)
            earlier, later = (
                np.append(own.logpdf(failures * factor), own.logsf(suspensions * factor))
                for factor in (1 - STEP, 1 + STEP)
            )
            return (later - earlier) / (2 * STEP * times)

        fractions = law(self.estimate).cdf(times)
        moves = slopes(lambda theta: law(theta).ppf(fractions), self.estimate)
        return lambda theta: (counts * by_time(theta)) @ moves

    def size(self, phi, theta_of):
        """|r*| where a quantity is held, so that θ is `theta_of` one other parameter."""
        other = optimize.minimize_scalar(lambda x: -self.height(theta_of(x)), (0, 0.5), tol=1e-7).x
        along, at = (lambda x: theta_of(x[0])), np.array([other])
        root = np.sqrt(2 * (self.height(self.estimate) - self.height(along(at))))
        volume = np.linalg.det(
            np.column_stack([phi(self.estimate) - phi(along(at)), slopes(lambda x: phi(along(x)), at)])
        )
        informations = np.linalg.det(information(self.height, self.estimate)) / information(
            lambda x: self.height(along(x)), at
        )
        u = abs(volume / np.linalg.det(slopes(phi, self.estimate))) * np.sqrt(informations.item())
        return root + np.log(u / root) / root
