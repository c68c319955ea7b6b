"""The tests of what a regression assumes: that the relationship fits, and that all conditions share a shape.

On few failures a statistic runs larger than its χ² limit, so that limit's p-value is too small. Where it is large even
so, it stands. Otherwise tests like this one are simulated under the simpler model, as many as a fixed effort allows.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from estimators.analyses.regression.data import RegressionData, fit_cost
from estimators.analyses.regression.schema import RegressionTests
from estimators.analyses.replies import LikelihoodRatioTest
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.fitting.regression.existence import NEGLIGIBLE, have_maxima
from estimators.fitting.regression.fit import RegressionFit, fit_regression
from estimators.fitting.regression.fuller import fit_free_lives, have_lives, separate_log_likelihoods
from estimators.lifedata.pooling import PooledSamples
from estimators.types import Array, Index
from estimators.uncertainty.calibration import simulate
from estimators.uncertainty.resampling import censoring_of

UNREMARKABLE = 0.2  # a p-value that is above every usual level, and that simulation would only raise
MOST_RESAMPLES = 999
MOST_TESTED_CONDITIONS = 64
MOST_SIMULATED_SAMPLES = 200  # each is drawn by itself
MOST_WORK_TO_TEST = 2e7  # for a fit with a free life at each condition
WORK_TO_SIMULATE = 1e6  # for all such fits that calibrate one test
NONE_SIMULATED = np.empty(0)

Statistics = Callable[[PooledSamples, int], Array]
"""From a simulated sample for each condition, and how many replications they have. NaN where there is none."""


def tests_of(data: RegressionData, fit: RegressionFit, seed: int) -> RegressionTests:
    """A test is absent where the data do not allow it, or where it would cost much more than the fit."""
    conditions = len(data.conditions[0])
    if data.model.on_axis.family.form.kinked or conditions > MOST_TESTED_CONDITIONS:
        return RegressionTests()
    if fit_cost(data.model, data.samples.whole.rows, conditions, data.has_late_entry) > MOST_WORK_TO_TEST:
        return RegressionTests()
    tests = _Tests(data, fit, seed)
    found = {"lack_of_fit": tests.lack_of_fit(), "same_shape": tests.same_shape()}
    return RegressionTests(**{name: test for name, test in found.items() if test})


class _Tests:
    def __init__(self, data: RegressionData, fit: RegressionFit, seed: int) -> None:
        self._data, self._fit, self._seed = data, fit, seed
        self._model = data.model.on_axis
        first_sample, condition = data.conditions
        self._conditions = data.on_axis.merged(condition)
        self._covariates = data.covariates[first_sample]
        self._free_fits: dict[tuple[int, ...], RegressionFit] = {}

    def lack_of_fit(self) -> LikelihoodRatioTest | None:
        """A condition with no failure adds to the statistic, but its life is not estimated, so it adds no degree of
        freedom. Where the relationship passes through all the others, a test is given only if it casts doubt."""
        design = np.insert(self._covariates, 0, 1, axis=1)
        with_lives = np.flatnonzero(have_lives(self._conditions, 1))
        if len(design) == design.shape[1] or not len(with_lives):
            return None
        free = self._free_lives(with_lives)
        if not free.found[0]:
            return None
        gain = free.log_likelihood - self._fit.log_likelihood
        freedom = len(with_lives) - int(np.linalg.matrix_rank(design[with_lives], NEGLIGIBLE))
        if not freedom and special.chdtrc(1, 2 * max(gain[0], 0)) >= UNREMARKABLE:
            return None
        truth = self._fit.at(self._covariates)
        return self._calibrated(gain, max(freedom, 1), np.arange(len(design)), truth, self._against_relationship)

    def same_shape(self) -> LikelihoodRatioTest | None:
        """Among the conditions that can each be fitted alone."""
        common = len(self._data.model.common)
        if not common:
            return None
        separate = separate_log_likelihoods(self._model, self._conditions, 1)
        alone = np.flatnonzero(np.isfinite(separate))
        if len(alone) < 2:
            return None
        free = self._free_lives(alone)
        if not free.found[0]:
            return None
        gain = separate[alone].sum(axis=0) - free.log_likelihood
        truth = free.at(np.eye(len(alone))[:, 1:])
        return self._calibrated(gain, common * (len(alone) - 1), alone, truth, self._against_common_shape)

    def _free_lives(self, chosen: Index) -> RegressionFit:
        key = tuple(chosen.tolist())
        if key not in self._free_fits:
            conditions = self._conditions.chosen(chosen)
            self._free_fits[key] = fit_free_lives(self._model, conditions, np.ones((len(key), 1), dtype=bool))
        return self._free_fits[key]

    def _against_relationship(self, conditions: PooledSamples, size: int) -> Array:
        exists = np.flatnonzero(have_maxima(conditions, self._covariates, size, self._data.model.spread_may_vanish))
        if not len(exists):
            return NONE_SIMULATED
        conditions = conditions.take(exists)
        fit = fit_regression(self._model, conditions.with_covariates(self._covariates).whole)
        free = fit_free_lives(self._model, conditions, have_lives(conditions, len(exists)))
        return np.where(fit.found & free.found, 2 * (free.log_likelihood - fit.log_likelihood), np.nan)

    def _against_common_shape(self, conditions: PooledSamples, size: int) -> Array:
        """Only a test in which the same conditions can be fitted alone has the same degrees of freedom."""
        separate = separate_log_likelihoods(self._model, conditions, size).sum(axis=0)
        alike = np.flatnonzero(np.isfinite(separate))
        if not len(alike):
            return NONE_SIMULATED
        included = np.ones((conditions.size, len(alike)), dtype=bool)
        free = fit_free_lives(self._model, conditions.take(alike), included)
        return np.where(free.found, 2 * (separate[alike] - free.log_likelihood), np.nan)

    def _calibrated(
        self, gain: Array, freedom: int, chosen: Index, truth: Point, statistics: Statistics
    ) -> LikelihoodRatioTest:
        """`truth` is the simpler model's fit, with a row of its location for each of the chosen conditions."""
        statistic = max(2 * float(gain[0]), 0)
        simulated = NONE_SIMULATED
        if special.chdtrc(freedom, statistic) < UNREMARKABLE and self._data.samples.size <= MOST_SIMULATED_SAMPLES:
            simulated = self._simulated(chosen, truth, statistics)
        return LikelihoodRatioTest.of(statistic, freedom, simulated)

    def _simulated(self, chosen: Index, truth: Point, statistics: Statistics) -> Array:
        data, model = self._data, self._data.model
        _, condition = data.conditions
        numbers = np.flatnonzero(np.isin(condition, chosen))
        place = chosen.searchsorted(condition[numbers])
        offsets = data.design.conditions(data.design.tested).offsets[numbers]
        locations = truth.location[place] + offsets[:, None]
        lives = [Life(model.at_condition.family, model.in_time(truth._replace(location=at))) for at in locations]
        try:
            censorings = [censoring_of(data.samples.only(at), data.schemes.get(at)) for at in numbers.tolist()]
        except InvalidRequest:  # the data do not show how they were censored
            return NONE_SIMULATED
        plans = list(zip(censorings, lives, strict=True))

        def repeat(rng: np.random.Generator, size: int) -> Array:
            drawn = PooledSamples.of([censoring.draw(life, rng, size) for censoring, life in plans])
            on_axis, _ = model.to_axis(drawn, offsets)
            return statistics(on_axis.merged(place), size)

        rows = sum(censoring.expected_rows(life) for censoring, life in plans)
        affordable = int(WORK_TO_SIMULATE / fit_cost(model, rows, len(chosen), data.has_late_entry))
        return simulate(repeat, np.random.default_rng(self._seed), min(affordable, MOST_RESAMPLES))
