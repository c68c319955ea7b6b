"""A rough posterior that is easy to draw from.

With the spread held, the posterior of the location and the coefficients is log-concave, and Newton's method finds its
peak. Laplace's approximation there gives the spread's marginal density (Tierney and Kadane, 1986). So the spread is
drawn first, and then the rest about their peak at that spread. That follows the funnel which few failures give, and
needs no joint maximum. A threshold or a third parameter is drawn before both, in the same way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from estimators.arrays import take
from estimators.families.family import Point, Role
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.linear_algebra import whitened
from estimators.fitting.mle.location_scale import starting_point
from estimators.fitting.model import Model
from estimators.fitting.model_surface import ModelSurface
from estimators.fitting.newton import Tolerance, maximise_by_newton
from estimators.fitting.posterior.lattice import lattice, student_points
from estimators.fitting.posterior.marginal import Marginal, Range
from estimators.fitting.posterior.prior import NormalPrior, WithPriors, log_prior
from estimators.fitting.surface import Surface
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index, Mask

ROUGHLY = Tolerance(step=1e-2, decrement=1e-3)
MOST_STEPS = 60
PRIOR_REACH = 9  # standard deviations on each side, in the first grid
LARGEST_LOG = 200  # of a scale, so that its square is still a number
CLOSEST = 1e-13  # of a threshold to the first failure, relative to that time


@dataclass(frozen=True)
class Problem:
    """Some columns, each with a posterior of its own. The model's life is its location."""

    model: Model
    sample: Sample
    priors: Sequence[NormalPrior]
    start: Array
    """Of the coefficients, as (covariate, 1)."""
    columns: int

    def holding(self, role: Role, values: Array) -> "Problem":
        """With a column for each of the values, which are (node, column)."""
        repeated = np.tile(np.arange(self.columns), len(values))
        model = self.model.take(repeated).holding(role, values.ravel())
        return Problem(model, self.sample.take(repeated), self.priors, self.start, values.size)

    @property
    def outer_roles(self) -> list[Role]:
        """Those that are drawn on a grid, in order."""
        roles: tuple[Role, ...] = ("threshold", "shape", "scale")
        return [role for role in roles if role in self.model.free]

    @property
    def dimensions(self) -> int:
        return len(self.model.free) + len(self.start)


class Proposed(NamedTuple):
    """Arrays are (point, replication), after the coefficients' own first axis."""

    point: Point
    coefficients: Array
    log_density: Array
    """In the measure that the priors are flat or normal in."""


class Proposal(Protocol):
    @property
    def log_mass(self) -> Array:
        """Of each column's posterior, before it is normalised."""

    @property
    def is_proper(self) -> Mask: ...

    def draw(self, size: int, column: Index, used: int = 0) -> Proposed:
        """Each point in its own column. `used` counts the dimensions of the lattice that other parameters took."""


def proposal_for(problem: Problem) -> Proposal:
    return _OnGrid.of(problem) if problem.outer_roles else _AboutPeak.of(problem)


@dataclass(frozen=True)
class _AboutPeak:
    """Student's t in the location and the coefficients, with every other parameter held."""

    held: Point
    peak: Array
    """(coordinate, column). It has no coordinates if the life is known."""
    factor: Array
    """(direction, coordinate, column): a triangular root of the covariance."""
    log_mass: Array
    is_proper: Mask

    @classmethod
    def of(cls, problem: Problem) -> "_AboutPeak":
        model, sample, columns = problem.model, problem.sample, problem.columns
        on_axis = sample.on_axis(model.family, model.held.threshold)
        coefficients = problem.start
        centre = starting_point(model, on_axis.less_effects(coefficients)) if model.free else model.held
        likelihood = Likelihood.about(
            model.family, centre, sample, on_axis, coefficients if coefficients.size else None
        )
        of_life = [prior for prior in problem.priors if prior.role == "location"]
        of_others = log_prior([prior for prior in problem.priors if prior.role != "location"], centre, coefficients)
        if not model.free:
            value = likelihood.value(np.zeros(columns), np.ones(1)) + of_others
            return cls(centre, np.empty((0, columns)), np.empty((0, 0, columns)), value, np.isfinite(value))

        # The surface's coordinates are the changes in the location and the coefficients, in scales.
        surface: Surface = ModelSurface(likelihood, model.free)
        if of_life:
            scores = np.array([prior.score(centre, coefficients) for prior in of_life])
            slopes = np.array([prior.weights / prior.deviation for prior in of_life])[..., None] * centre.scale
            surface = WithPriors(surface, scores, slopes)
        size = problem.dimensions
        at, value, found = maximise_by_newton(surface, np.zeros((size, columns)), MOST_STEPS, ROUGHLY)
        identity = np.eye(size)[..., None].repeat(columns, axis=2)
        factor = whitened(-surface.derivatives(at).hessian, identity) * centre.scale
        peak = at * centre.scale
        peak[0] += centre.location
        peak[1:] += coefficients
        return cls(centre, peak, factor, value + of_others + np.log(factor.diagonal()).sum(axis=1), found)

    def draw(self, size: int, column: Index, used: int = 0) -> Proposed:
        return self.draw_between(size, column, column, np.zeros(1), used)

    def draw_between(self, size: int, before: Index, after: Index, share: Array, used: int) -> Proposed:
        """About a peak and a covariance that lie so far from one column's to another's."""

        def between(values: Array) -> Array:
            start = values.take(before, axis=-1)
            return start + share * (values.take(after, axis=-1) - start)

        held = self.held.take(before)
        drawn = between(self.peak)
        if not len(drawn):
            return Proposed(held, drawn, np.zeros(1))
        points, of_points = student_points(size, len(drawn), used)
        log_density = of_points[:, None]
        for direction, lengths in enumerate(points):
            steps = between(self.factor[direction, : direction + 1])
            drawn[: direction + 1] += lengths[:, None] * steps
            log_density = log_density - np.log(steps[direction])
        return Proposed(held._replace(location=drawn[0]), drawn[1:], log_density)


@dataclass(frozen=True)
class _OnGrid:
    """One parameter from its marginal density, and then the others given it. The grid is in the log of a scale or a
    shape, and in the log of a threshold's distance before the first failure."""

    problem: Problem
    marginal: Marginal
    given: Proposal
    """Its columns are this one's at each node in turn."""

    @classmethod
    def of(cls, problem: Problem) -> "_OnGrid":
        role = problem.outer_roles[0]

        def evaluate(nodes: Array) -> tuple[Array, Proposal]:
            values, log_slope = _from_grid(problem, nodes, np.arange(problem.columns))
            given = proposal_for(problem.holding(role, values))
            return given.log_mass.reshape(nodes.shape) + log_slope, given

        ends = (np.broadcast_to(end, problem.columns) for end in _range_of(problem))
        return cls(problem, *Marginal.covering(evaluate, Range(*ends)))

    @property
    def log_mass(self) -> Array:
        return self.marginal.log_mass

    @property
    def is_proper(self) -> Mask:
        columns = self.problem.columns
        at_peak: Mask = self.given.is_proper[self.marginal.peak * columns + np.arange(columns)]
        return self.marginal.falls_off & at_peak

    def draw(self, size: int, column: Index, used: int = 0) -> Proposed:
        problem, columns = self.problem, self.problem.columns
        role = problem.outer_roles[0]
        uniform = lattice(size, used + problem.dimensions)[used, :, None]
        drawn = self.marginal.draw(uniform, column)
        before = drawn.node * columns + column
        if isinstance(self.given, _AboutPeak):
            # The peak and its width are straight in the parameter itself at both ends of its range, not in its log.
            step = (self.marginal.nodes[1] - self.marginal.nodes[0])[column]
            share = np.expm1(drawn.share * step) / np.expm1(step)
            rest = self.given.draw_between(size, before, before + columns, share, used + 1)
        else:
            rest = self.given.draw(size, before + columns * (drawn.share > 0.5), used + 1)
        values, log_slope = _from_grid(problem, drawn.value, column)
        log_density = rest.log_density + drawn.log_density - log_slope
        return Proposed(rest.point.having(role, values), rest.coefficients, log_density)


def _from_grid(problem: Problem, places: Array, column: Index) -> tuple[Array, Array | float]:
    """The outermost parameter at places on its grid, and the log of how fast its prior's measure changes there."""
    if problem.outer_roles[0] != "threshold":
        return np.exp(places), 0.0
    return take(problem.sample.first_failed_by(), column) - np.exp(places), places


def _range_of(problem: Problem) -> Range:
    """For the outermost parameter. It follows the data, so that no unit of time is special."""
    model, role = problem.model, problem.outer_roles[0]
    sample = problem.sample
    if role != "threshold":
        sample = sample.on_axis(model.family, model.held.threshold).less_effects(problem.start)
    first, last = sample.first_failed_by(), sample.last_working_at()
    extent = np.abs(last - first)
    stand_in = 1.0 if model.family.log_time and role != "threshold" else np.abs(np.fmin(first, np.abs(last)))
    extent = np.where((extent > 0) & (extent < np.exp(LARGEST_LOG / 4) * (1 + stand_in)), extent, stand_in)
    typical = np.log(np.where(extent > 0, extent, 1))
    if role == "threshold":
        closest = np.log(CLOSEST * np.fmax(np.abs(first), extent))
        return Range(np.maximum(typical - 24, closest), typical + 4, closest, typical + 16)

    within = Range(typical - 5, typical + 4, typical - 25, typical + 60)
    least, most = -LARGEST_LOG, LARGEST_LOG
    if role == "shape":
        least, most = np.log(model.family.form.shapes)
        within = Range(*np.array([[-4], [6], [least], [most]]))
    for prior in problem.priors:
        if prior.role == role:
            low, high = prior.mean + PRIOR_REACH * prior.deviation * np.array([[-1], [1]])
            within = Range(low, high, np.minimum(within.floor, low), np.maximum(within.ceiling, high))
    return Range(*(np.clip(end, least, most) for end in within))
