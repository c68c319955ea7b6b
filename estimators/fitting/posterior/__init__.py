"""A posterior, as weighted points.

The points are a lattice, laid over a rough posterior (`proposal.py`). Each is weighted by the true density over the
rough one, so the rough one's errors cost only some evenness. Nothing is random, and nothing needs tuning. Any function
of the parameters then has its posterior, whether or not it is smooth, monotone or finite.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point
from estimators.fitting.likelihood import Likelihood, log_likelihood
from estimators.fitting.model import Model
from estimators.fitting.posterior.prior import NormalPrior, log_prior
from estimators.fitting.posterior.proposal import Problem, Proposed, proposal_for
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

POINTS = (1024, 2048, 4096, 8192, 8192, 16384)
"""By the number of parameters. Any more take the last."""
MANY_ROWS = 1000
LEAST_EFFECTIVE = 0.03  # of the points. With fewer, the posterior has much mass where the rough one has none
CELLS_AT_ONCE = 1 << 20  # bounds the memory
NO_COEFFICIENTS = np.empty((0, 1))


class Draws(NamedTuple):
    """Arrays are (point, replication), after the coefficients' own first axis. A held parameter has one value."""

    point: Point
    coefficients: Array
    weights: Array
    """Each replication's add up to 1."""
    found: Mask
    """The replications that have a posterior. The others' points mean nothing."""

    def take(self, which: Index) -> "Draws":
        return Draws(self.point.take(which), take(self.coefficients, which), self.weights[:, which], self.found[which])


def points_for(parameters: int, rows: float = 0) -> int:
    """A large sample's posterior is nearly normal, and needs half as many."""
    return POINTS[min(parameters, len(POINTS)) - 1] // (2 if rows > MANY_ROWS else 1)


@np.errstate(all="ignore")
def draw_posterior(
    model: Model, sample: Sample, priors: Sequence[NormalPrior], start: Array = NO_COEFFICIENTS
) -> Draws:
    """For a model whose life is its location. `start` holds rough values of any coefficients."""
    replications = sample.replications
    problem = Problem(model, sample, priors, start, replications)
    size = points_for(problem.dimensions, sample.rows)
    proposal = proposal_for(problem)
    proposed = proposal.draw(size, np.tile(np.arange(replications), (size, 1)))
    proposed = proposed._replace(point=_with_held(proposed.point, model))

    log_weights = _log_likelihoods(problem, proposed) - proposed.log_density
    log_weights += log_prior(priors, proposed.point, proposed.coefficients)
    log_weights[~(log_weights < np.inf)] = -np.inf
    weights = np.exp(log_weights - log_weights.max(axis=0))
    weights /= weights.sum(axis=0)
    effective = 1 / np.square(weights).sum(axis=0)
    found = proposal.is_proper & (effective > LEAST_EFFECTIVE * size)

    def where_weighted(values: Array) -> Array:
        """A point of no weight may be no number, so the heaviest takes its place."""
        if values.ndim == 1:
            return values
        return np.where(weights > 0, values, values[..., weights.argmax(axis=0), np.arange(replications)][..., None, :])

    return Draws(Point(*map(where_weighted, proposed.point)), where_weighted(proposed.coefficients), weights, found)


def _with_held(point: Point, model: Model) -> Point:
    return model.held._replace(**{role: point.of(role) for role in model.free})


def _log_likelihoods(problem: Problem, proposed: Proposed) -> Array:
    model, sample = problem.model, problem.sample
    point, coefficients, _ = proposed
    if "threshold" in model.free:
        return _one_by_one(problem, point)
    middle = point.grid[0] // 2  # the lattice's central point. The data keep the most digits if standardised there
    centre = Point(*(values if values.ndim == 1 else values[middle] for values in point))
    about = coefficients[:, middle] if len(coefficients) else None
    likelihood = Likelihood.about(model.family, centre, sample, coefficients=about)
    a = (point.location - centre.location) / point.scale + np.zeros(point.grid)
    gamma = None if about is None else (coefficients - about[:, None]) / point.scale
    return likelihood.value(a, centre.scale / point.scale, gamma, point.shape)


def _one_by_one(problem: Problem, point: Point) -> Array:
    """Each threshold puts the data on an axis of its own, so each point is a replication."""
    grid = point.grid
    flat = Point(*(values if values.size == 1 else np.broadcast_to(values, grid).ravel() for values in point))
    everyone = np.arange(grid[0] * grid[1])
    batches = np.array_split(everyone, 1 + len(everyone) * problem.sample.rows // CELLS_AT_ONCE)
    family, sample = problem.model.family, problem.sample
    parts = [log_likelihood(family, flat.take(which), sample.take(which % problem.columns)) for which in batches]
    return np.concatenate(parts).reshape(grid)
