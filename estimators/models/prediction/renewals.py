"""The failures of a fleet in which each failed unit is replaced at once by a new one: a delayed renewal process.

A new unit's expected failures by the time t, M(t), solve ∫ R(t − x) dM(x) = F(t). With M straight within each cell of
a grid, that is a division of power series. R is averaged over each cell, which keeps the mean life, so the answer
stays sound even where a life is shorter than a cell.

A unit in service fails within the time s with the chance G(s). With * for convolution, its count N has
E[N] = G * (1 + dM), and each further dM gives the next binomial moment, E[N(N − 1)/2] and so on.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from estimators.errors import LimitExceeded
from estimators.families.lifetime import Lifetime
from estimators.lifedata.fleet import Fleet
from estimators.mentions import option
from estimators.models.prediction.chances import CELLS_AT_ONCE, log_chances, log_sum
from estimators.models.prediction.count import CountDistribution, Cumulants
from estimators.types import Array

CumulativeHazard = Callable[[Array], Array]

FEWEST_CELLS, MOST_CELLS = 32, 1024  # in a search for a bound
CELLS_IN_A_SPREAD = 4  # between a new unit's quartiles
FINER = 16  # how many times as many cells an expected count takes
MOST_FINE_CELLS = 8192
SEARCHED_GROUPS = 16
LOG_FACTORS = np.sinh(np.linspace(-3, 3, 25))
"""Of the multiples of the hazard at which a count's cumulants are tabulated. They are closest near the estimate."""

_GAUSS = (1 + np.array([-1, 1]) / math.sqrt(3)) / 2
_PANEL_ENDS = np.append(0, 4.0 ** np.arange(-7, 1))  # in the first cell, where R may fall steeply
_FIRST_NODES = (_PANEL_ENDS[:-1, None] + np.diff(_PANEL_ENDS)[:, None] * _GAUSS).ravel()
_FIRST_WEIGHTS = np.diff(_PANEL_ENDS).repeat(2) / 2
_SHORTEST_LIFE = 1e-9  # in cells, so that nothing is divided by 0


@dataclass(frozen=True)
class Renewals:
    """A way of counting, as `FirstFailures` is. A replacement takes over what is left of its forerunner's warranty."""

    fleet: Fleet
    cells: int = FEWEST_CELLS

    def batches(self, typical: Lifetime, horizons: Array) -> Iterator[tuple["Renewals", Array]]:
        """Each horizon's grid depends on that horizon alone, and so does its answer."""
        cells = grid_cells(typical, self.fleet, horizons)
        for size in np.unique(cells).tolist():
            yield replace(self, cells=size), horizons[cells == size]

    def expected(self, lifetime: Lifetime, horizon: float) -> float:
        at = np.array([horizon])
        first = np.exp(_log_first_failures(lifetime, self.fleet, at))
        [cells] = _fine(grid_cells(lifetime, self.fleet, at), FINER).tolist()
        return float((first + _later_failures(lifetime.cumulative_hazard, self.fleet.condensed, at, cells))[0])

    def link(self, lifetime: Lifetime, horizon: Array) -> Array:
        """The log of the expected count, on a coarse grid. `averaging` corrects it for that."""
        grid = np.broadcast_shapes(horizon.shape, lifetime.grid)
        horizon = horizon.reshape((1,) * (len(grid) - horizon.ndim) + horizon.shape)
        later = _later_failures(lifetime.cumulative_hazard, self._coarse, horizon, self.cells)
        return np.logaddexp(_log_first_failures(lifetime, self.fleet.condensed, horizon), np.log(later))

    def distribution(self, lifetime: Lifetime, horizon: float) -> CountDistribution:
        cells = int(_fine(self.cells, FINER))
        cumulants = _cumulants(lifetime.cumulative_hazard, self.fleet.condensed, np.array([horizon]), cells)
        return CountDistribution.with_cumulants(np.ones(1), cumulants)

    def averaging(self, typical: Lifetime, horizon: float) -> Callable[[Array, Array], CountDistribution]:
        """The count's spread at each expected count is that of the multiple of the typical hazard which gives it."""

        def multiples(time: Array) -> Array:
            return np.exp(LOG_FACTORS) * typical.cumulative_hazard(time)

        at = np.array([horizon])
        table = _cumulants(multiples, self._coarse, at, int(_fine(self.cells, 4)))
        correction = np.log(self.expected(typical, horizon)) - self.link(typical, at)[0]
        return partial(_averaged, table, correction if np.isfinite(correction) else 0)

    def worth_in_groups(self, typical: Lifetime, horizons: Array) -> tuple[float, float]:
        """For a limit on work: how many more groups the grids are worth, in an expected count and in a search."""
        cells = grid_cells(typical, self.fleet, horizons)
        fine = float(_fine(cells, FINER).mean())
        return fine * (len(self.fleet.condensed) + SEARCHED_GROUPS), float(cells.mean()) * SEARCHED_GROUPS

    @cached_property
    def _coarse(self) -> Fleet:
        return self.fleet.condensed.merged(SEARCHED_GROUPS)


def grid_cells(lifetime: Lifetime, fleet: Fleet, horizons: Array) -> Array:
    """How many a search needs for each horizon."""
    at_start = lifetime.cumulative_hazard(np.zeros(1))
    early, late = (lifetime.time_at(at_start - math.log(surviving))[0] for surviving in (0.75, 0.25))
    spreads = np.nan_to_num(np.minimum(horizons, fleet.warranty) / (late - early), posinf=np.inf)
    if len(fleet) and spreads.max() > MOST_CELLS:
        raise LimitExceeded(
            f"With {option('replacement')}, a horizon can be at most {MOST_CELLS:,} times the range of the middle half "
            f"of the lives, which is {late - early:.4g}. Ask for a shorter one.",
            "/horizons",
        )
    cells = np.clip(CELLS_IN_A_SPREAD * spreads, FEWEST_CELLS, MOST_CELLS)
    return np.asarray(2 ** np.ceil(np.log2(cells)).astype(int))


def _fine(cells: Array | int, times: int) -> Array:
    return np.asarray(np.minimum(times * cells, MOST_FINE_CELLS))


def _averaged(table: Cumulants, correction: float, scores: Array, links: Array) -> CountDistribution:
    return CountDistribution.over_means(scores, links + correction, table)


def _log_first_failures(lifetime: Lifetime, fleet: Fleet, horizon: Array) -> Array:
    grid = np.broadcast_shapes(horizon.shape, lifetime.grid)
    log_total = np.full(grid, -np.inf)
    for part in fleet.parts(max(1, CELLS_AT_ONCE // math.prod(grid))):
        log_failing, _ = log_chances(lifetime, part, horizon)
        log_total = np.logaddexp(log_total, log_sum(_leading(np.log(part.count), horizon) + log_failing))
    return log_total


def _later_failures(hazard: CumulativeHazard, fleet: Fleet, horizon: Array, cells: int) -> Array:
    """Those expected of the replacements."""
    step = np.minimum(horizon, fleet.warranty) / cells
    renewals = _renewals_in_cells(hazard, step, cells)
    total = np.zeros(renewals.shape[1:])
    for part in fleet.parts(max(1, CELLS_AT_ONCE // renewals.size)):
        each = (_failing_before_cells(hazard, part, horizon, step, cells) * renewals[:, None]).sum(axis=0)
        total += np.tensordot(part.count, each, 1)
    return total


def _cumulants(hazard: CumulativeHazard, fleet: Fleet, horizon: Array, cells: int) -> Cumulants:
    step = np.minimum(horizon, fleet.warranty) / cells
    once = _renewals_in_cells(hazard, step, cells)
    twice = _convolved(once, once)
    powers = np.array([once, twice, _convolved(twice, once)])
    totals = np.zeros((3, *once.shape[1:]))
    for part in fleet.parts(max(1, CELLS_AT_ONCE // once.size)):
        first = _failing_within(hazard, part, part.spans(horizon))
        failing = _failing_before_cells(hazard, part, horizon, step, cells)
        with_once, with_twice, with_thrice = np.einsum("pc...,cg...->pg...", powers, failing)
        mean = first + with_once
        pairs = with_once + with_twice
        triples = with_twice + with_thrice
        square = mean + 2 * pairs
        cube = mean + 6 * pairs + 6 * triples
        each = np.array([mean, square - mean**2, cube - 3 * mean * square + 2 * mean**3])
        totals += np.tensordot(each, part.count, (1, 0))
    return Cumulants(*totals)


def _renewals_in_cells(hazard: CumulativeHazard, step: Array, cells: int) -> Array:
    """dM, as (cell, *grid). As for a shipment, a distribution that allows negative lives is taken above 0."""
    at_start = hazard(np.zeros_like(step))

    def gathered(places: Array) -> Array:
        """NaN stands for a unit that cannot even reach the age 0."""
        return np.nan_to_num(hazard(_leading(places, step) * step) - at_start, nan=np.inf, posinf=np.inf)

    numbers = np.arange(cells, dtype=float)
    mean_reliability = np.mean([np.exp(-gathered(numbers + node)) for node in _GAUSS], axis=0)
    in_first = np.tensordot(_FIRST_WEIGHTS, np.exp(-gathered(_FIRST_NODES)), 1)
    mean_reliability[0] = np.maximum(in_first, _SHORTEST_LIFE)
    return np.maximum(_product(-np.expm1(-gathered(numbers + 1)), _reciprocal(mean_reliability), cells), 0)


def _failing_before_cells(hazard: CumulativeHazard, fleet: Fleet, horizon: Array, step: Array, cells: int) -> Array:
    """As (cell, group, *grid): G(s − x), averaged over the x of each cell, where s is the group's span."""
    spans = fleet.spans(horizon)
    left = np.maximum(spans - _leading(np.arange(cells, dtype=float), spans) * step, 0)
    within = np.minimum(left, step)
    share = np.divide(within, step, out=np.zeros_like(within), where=step > 0)
    return share * _failing_within(hazard, fleet, left - within / 2, ndim=horizon.ndim)


def _failing_within(hazard: CumulativeHazard, fleet: Fleet, span: Array, ndim: int = 1) -> Array:
    """G, at spans that end in (group, *grid), where the grid has `ndim` axes. A unit that has failed unreported is not
    replaced."""
    age, unreported = (values.reshape(-1, *[1] * ndim) for values in (fleet.age, fleet.unreported))
    so_far = hazard(age)
    failing = np.nan_to_num(-np.expm1(so_far - hazard(age + span)), nan=1.0) * (span > 0)
    if unreported.any():
        failing *= np.nan_to_num(np.exp(hazard(age - unreported) - so_far), nan=1.0)
    return np.asarray(np.maximum(failing, 0))


def _leading(values: Array, like: Array) -> Array:
    """On a new first axis, before those of `like`."""
    return values.reshape(-1, *[1] * like.ndim)


def _convolved(first: Array, second: Array) -> Array:
    """Of masses that are spread evenly within cells. The sum of two places falls into either of two cells."""
    halves = _product(first, second, len(first)) / 2
    halves[1:] += halves[:-1].copy()
    return halves


def _product(first: Array, second: Array, terms: int) -> Array:
    """The first terms of that of two power series, which lie along the first axis."""
    spectra = (np.fft.rfft(series[:terms], 2 * terms, axis=0) for series in (first, second))
    return np.fft.irfft(np.multiply(*spectra), axis=0)[:terms]


def _reciprocal(series: Array) -> Array:
    """By Newton's method, which doubles the number of right terms at each step."""
    reciprocal = 1 / series[:1]
    while len(reciprocal) < len(series):
        terms = 2 * len(reciprocal)
        correction = -_product(series, reciprocal, terms)
        correction[0] += 2
        reciprocal = _product(reciprocal, correction, terms)
    return reciprocal
