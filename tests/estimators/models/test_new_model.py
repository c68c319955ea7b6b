"""A model that the product does not have, Gompertz's, gets its search and its bounds from a surface alone."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, special, stats

from estimators.families.lifetime import Lifetime
from estimators.fitting.surface import Derivatives
from estimators.models.fitted import FittedSurface
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.quantities import QuantityGroup

TIMES = np.array([0.41, 0.78, 0.95, 1.12, 1.31, 1.38, 1.52, 1.66, 1.71, 1.8, 1.8, 1.8])
FAILED = np.arange(len(TIMES)) < 9
Z = stats.norm.ppf(0.975)


@dataclass(frozen=True)
class Gompertz(Lifetime):
    """The hazard is exp(level + growth t)."""

    level: np.ndarray
    growth: np.ndarray

    @property
    def grid(self):
        return self.level.shape

    def columns(self, columns):
        return Gompertz(self.level[..., columns], self.growth[..., columns])

    def cumulative_hazard(self, time):
        return np.exp(self.level) * np.expm1(self.growth * time) / self.growth

    def log_hazard(self, time):
        return self.level + self.growth * time

    def time_at(self, cumulative_hazard):
        return np.log1p(cumulative_hazard * self.growth * np.exp(-self.level)) / self.growth

    def mean(self):
        ratio = np.exp(self.level) / self.growth
        return np.exp(ratio) * special.exp1(ratio) / self.growth


class BareSurface:
    positive = np.array([[False], [True]])

    def take(self, which):
        return self

    def derivatives(self, at):
        level, growth = at
        nodes, weights = np.polynomial.legendre.leggauss(30)
        ages = (TIMES[:, None] * (1 + nodes) / 2).reshape(-1, 1)
        hazards = (TIMES[:, None] * weights / 2).reshape(-1, 1) * np.exp(level + growth * ages)
        total, by_age, by_square = ((hazards * ages**power).sum(axis=0) for power in range(3))
        failures, sum_of_ages = FAILED.sum(), TIMES[FAILED].sum()
        value = failures * level + sum_of_ages * growth - total
        gradient = np.array([failures - total, sum_of_ages - by_age])
        return Derivatives(value, gradient, -np.array([[total, by_age], [by_age, by_square]]))


class SurfaceWithRows(BareSurface):
    counts = np.ones((len(TIMES), 1))

    def row_values(self, at):
        to_grid = (slice(None), *[None] * (at.ndim - 1))
        life, times = Gompertz(*at), TIMES[to_grid]
        return FAILED[to_grid] * life.log_hazard(times) - life.cumulative_hazard(times)


PARAMETERS = (
    QuantityGroup(lambda _: "level", lambda life, _: life.level, keys=("level",)),
    QuantityGroup(lambda _: "growth", lambda life, _: np.log(life.growth), np.exp, keys=("growth",)),
)


def fitted(surface, interval, parameters=PARAMETERS):
    start = np.array([[0.0], [1.0]])
    return FittedSurface.maximising(surface, start, lambda _, at: Gompertz(*at), parameters, Bounding(interval))


def rows(level, growth):
    life = stats.gompertz(np.exp(level) / growth, scale=1 / growth)
    return np.where(FAILED, life.logpdf(TIMES), life.logsf(TIMES))


def slopes(function, point, step=1e-4):
    return np.array([function(point + step * axis) - function(point - step * axis) for axis in np.eye(2)]) / (2 * step)


def information(log_likelihood, point):
    return -slopes(lambda near: slopes(log_likelihood, near), point)


def in_b10(point):
    """Each row's term, with log B10 in place of the level."""
    log_b10, growth = point
    return rows(np.log(-np.log(0.9) * growth / np.expm1(growth * np.exp(log_b10))), growth)


def total(point):
    return in_b10(point).sum()


PEAK = optimize.minimize(lambda point: -total(point), [-0.5, 2], method="Nelder-Mead", tol=1e-10).x


def signed_root(log_b10, corrected):
    growth = optimize.minimize_scalar(
        lambda growth: -total([log_b10, growth]), bounds=(1e-6, 6), options={"xatol": 1e-9}
    )
    point = np.array([log_b10, growth.x])
    root = np.sign(PEAK[0] - log_b10) * np.sqrt(2 * (total(PEAK) - total(point)))
    if not corrected:
        return root

    def phi(near):
        return slopes(in_b10, PEAK) @ in_b10(near)

    u = np.linalg.det([phi(PEAK) - phi(point), slopes(phi, point)[1]]) / np.linalg.det(slopes(phi, PEAK))
    u *= np.sqrt(np.linalg.det(information(total, PEAK)) / information(total, point)[1, 1])
    return root + np.log(u / root) / root


def b10_bounds(corrected):
    sides = ((Z, PEAK[0] - 1.3, PEAK[0] - 0.1), (-Z, PEAK[0] + 0.1, PEAK[0] + 1))
    return np.exp([optimize.brentq(lambda at, z=z: signed_root(at, corrected) - z, *ends) for z, *ends in sides])


def ends(curve):
    return [curve.lower[0], curve.upper[0]]


def test_it_gets_its_search_and_walds_bounds():
    b10 = fitted(BareSurface(), "wald").quantile([0.1])
    standard_error = np.sqrt(np.linalg.inv(information(total, PEAK))[0, 0])
    assert b10.value[0] == pytest.approx(np.exp(PEAK[0]), rel=1e-6)
    assert ends(b10) == pytest.approx(np.exp(PEAK[0] + Z * standard_error * np.array([-1, 1])), rel=1e-5)


@pytest.mark.parametrize("parameters", [PARAMETERS, ()])
def test_a_bare_surface_gets_the_likelihood_ratio(parameters):
    b10 = fitted(BareSurface(), "auto", parameters).quantile([0.1])
    assert b10.source.bounds.methods == ["likelihood"]
    assert ends(b10) == pytest.approx(b10_bounds(corrected=False), rel=1e-4)


@pytest.mark.slow
def test_a_surface_with_row_terms_gets_r_star():
    assert ends(fitted(SurfaceWithRows(), "auto").quantile([0.1])) == pytest.approx(b10_bounds(True), rel=1e-3)


def test_any_function_of_its_parameters_is_bounded():
    def b10(level, growth):
        return np.log1p(-np.log(0.9) * growth * np.exp(-level)) / growth

    assert ends(fitted(BareSurface(), "auto").bounds(b10)) == pytest.approx(b10_bounds(False), rel=1e-4)
