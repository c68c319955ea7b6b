"""The maximum for samples that each have a life of their own, and share the other parameters.

No life meets another in the Hessian, so each is eliminated by itself, which leaves a small system in the shared
parameters (Prentice and Gloeckler, 1978). A Newton step therefore costs no more than one in the separate fits.

Many such problems are solved at once. Each replication is a sample, and belongs to one problem.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimators.families.family import Point, Role
from estimators.fitting.likelihood import Likelihood
from estimators.fitting.linear_algebra import LEAST_PIVOT, dot, solve_definite
from estimators.fitting.model import Model
from estimators.fitting.newton import CUT_BACK, MAX_STEPS, ROUNDING
from estimators.fitting.surface import MOST_SHRINKING, Derivatives, differentiate
from estimators.lifedata.sample import Sample
from estimators.types import Array, Index

LONGEST_LIFE_STEP = 2.0  # in a standardised life. Each is cut alone, so that one stray sample does not hold up the rest
LAST_GAIN = 1e-4  # half of it is added to the value, which leaves an error of about its square
LAST_GAIN_EACH = 2e-5  # for each of many samples, whose errors add up no faster than their statistic does
SPACING = 1e-4  # of the differences in a free shape


class Samples(NamedTuple):
    sample: Sample
    start: Point
    """It makes the data possible, and within a problem it differs only in the life."""
    problem: Index


class CommonShape(NamedTuple):
    log_likelihood: Array
    """By problem. NaN where no maximum was found."""
    points: list[Point]


def shared_roles(model: Model) -> list[Role]:
    return [role for role in ("scale", "shape") if role in model.free and role != model.life_role]


@np.errstate(all="ignore")
def fit_common_shape(model: Model, batches: Sequence[Samples], problems: int) -> CommonShape:
    """For a smooth likelihood, with any threshold held."""
    surface = _Surface(model, batches, problems)
    problem = surface.problem
    # A column for each sample: its life, then its problem's shared coordinates.
    best = np.zeros((1 + len(shared_roles(model)), len(problem)))
    best_value = np.full(problems, -np.inf)
    step = np.zeros(best.shape)
    maximum = np.full(problems, np.nan)
    last_gain = np.maximum(LAST_GAIN, LAST_GAIN_EACH * np.bincount(problem, minlength=problems))
    for _ in range(MAX_STEPS):
        at = best + step
        value, newton, gain = surface.newton_step(at)
        improved = np.isfinite(value + gain) & (value >= best_value - ROUNDING * (np.abs(best_value) + 100))
        best = np.where(improved[problem], at, best)
        best_value = np.where(improved, value, best_value)
        step = np.where(improved[problem], newton, step / CUT_BACK)
        maximum = np.where(improved & (gain < last_gain), value + gain / 2, maximum)
        is_stuck = surface.total(np.abs(step).sum(axis=0)) < np.finfo(float).eps
        if (np.isfinite(maximum) | is_stuck).all():
            break
    return CommonShape(maximum, surface.points(best + step))


class _Surface:
    """In a and b, where the log-likelihood is concave. With a free shape, in a and the logs of b and the shape."""

    def __init__(self, model: Model, batches: Sequence[Samples], problems: int) -> None:
        self._model = model
        self._problems = problems
        self._likelihoods = [Likelihood.about(model.family, batch.start, batch.sample) for batch in batches]
        self._cuts = np.cumsum([len(batch.problem) for batch in batches])[:-1]
        self.problem = np.concatenate([batch.problem for batch in batches])

    def total(self, values: Array) -> Array:
        """Over the samples of each problem."""
        totals = [np.bincount(self.problem, row, self._problems) for row in values.reshape(-1, len(self.problem))]
        return np.array(totals, dtype=float).reshape(*values.shape[:-1], -1)

    def newton_step(self, at: Array) -> tuple[Array, Array, Array]:
        """The value, the step, and twice the rise that the quadratic promises."""
        parts = map(self._derivatives, self._likelihoods, np.split(at, self._cuts, axis=1))
        value, gradient, hessian = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        # How each life would move by itself, and how its best value follows the shared parameters.
        curvature = np.maximum(np.abs(hessian[0, 0]), LEAST_PIVOT)
        step_alone = gradient[0] / curvature
        following = hessian[0, 1:] / curvature
        slope = self.total(gradient[1:] + following * gradient[0])
        information = -self.total(hessian[1:, 1:] + following * hessian[0, 1:, None])
        shared_step = solve_definite(information, slope[:, None])[0][:, 0]
        gain = dot(slope, shared_step) + self.total(gradient[0] * step_alone)

        step = shared_step[:, self.problem]
        units = 1 if "shape" in self._model.free else 1 + at[1:]
        step /= np.maximum.reduce(np.abs(step / units) / MOST_SHRINKING, initial=1)
        life_step = np.clip(step_alone, -LONGEST_LIFE_STEP, LONGEST_LIFE_STEP) + dot(following, step)
        return self.total(value), np.vstack([life_step, step]), gain

    def points(self, at: Array) -> list[Point]:
        points = []
        for likelihood, part in zip(self._likelihoods, np.split(at, self._cuts, axis=1), strict=True):
            a, b, shape = self._trial(likelihood, part)
            points.append(likelihood.point(a, b)._replace(shape=shape))
        return points

    def _derivatives(self, likelihood: Likelihood, at: Array) -> Derivatives:
        if "shape" not in self._model.free:
            return likelihood.derivatives(at[0], 1 + at[1])

        def value(near: Array) -> Array:
            a, b, shape = self._trial(likelihood, near)
            return likelihood.value(a, b, None, shape)

        return differentiate(value, at, np.ones(at.shape), SPACING)

    def _trial(self, likelihood: Likelihood, at: Array) -> tuple[Array, Array, Array]:
        if "shape" not in self._model.free:
            return at[0], 1 + at[1], likelihood.centre.shape
        by_role = dict(zip([self._model.life_role, *shared_roles(self._model)], at, strict=True))
        zero = np.zeros_like(at[0])
        shape = np.clip(likelihood.centre.shape * np.exp(by_role["shape"]), *self._model.family.form.shapes)
        return by_role.get("location", zero), np.exp(by_role.get("scale", zero)), shape
