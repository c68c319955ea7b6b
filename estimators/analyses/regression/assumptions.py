"""The tests of what a regression assumes: that the relationship fits, and that all conditions share a shape.

On few failures a statistic runs larger than its χ² limit, so that limit's p-value is too small. Where it is large even
so, it stands. Otherwise tests like this one are simulated under the simpler model, as many as a fixed effort allows.
"""

from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np
from scipy import special

from estimators.analyses.regression.fitted import FittedRegression
from estimators.analyses.regression.schema import RegressionTests
from estimators.analyses.regression.work import MOST_TESTED_CONDITIONS, SIMULATING, TESTING, fit_cost
from estimators.analyses.replies import LikelihoodRatioTest
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.regression.climb import RegressionFit
from estimators.fitting.regression.existence import NEGLIGIBLE, have_maxima
from estimators.fitting.regression.fit import fit_regression
from estimators.fitting.regression.fuller import fit_free_lives, have_lives, separate_heights
from estimators.lifedata.pooling import pooled
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Array, Index
from estimators.uncertainty.resampling import censoring_of

UNREMARKABLE = 0.2  # a p-value that is above every usual level, and that simulation would only raise
MOST_RESAMPLES = 999
MOST_SIMULATED_SAMPLES = 200  # each is drawn by itself
NONE_SIMULATED = np.empty(0)

Statistics = Callable[[list[Sample], int], Array]
"""From a simulated sample for each condition, and how many replications they have. NaN where there is none."""


def tests_of(fitted: FittedRegression, seed: int) -> RegressionTests:
    """A test is absent where the data do not allow it, or where it would cost much more than the fit."""
    model, count, sample = fitted.model, len(fitted.conditions[0]), fitted.data.pooled
    if model.on_axis.family.form.kinked or count > MOST_TESTED_CONDITIONS:
        return RegressionTests()
    if fit_cost(model, sample.rows, count, bool(len(sample.entries))) > TESTING:
        return RegressionTests()
    tests = _Tests(fitted, seed)
    found = {"lack_of_fit": tests.lack_of_fit(), "same_shape": tests.same_shape()}
    return RegressionTests(**{name: test for name, test in found.items() if test})


class _Tests:
    def __init__(self, fitted: FittedRegression, seed: int) -> None:
        self._fitted, self._model, self._seed = fitted, fitted.model.on_axis, seed
        self._conditions = _by_condition(fitted.data.samples, fitted.conditions[1])
        self._covariates = fitted.data.covariates[fitted.conditions[0]]
        self._free_fits: dict[tuple[int, ...], RegressionFit] = {}

    def lack_of_fit(self) -> LikelihoodRatioTest | None:
        """A condition with no failure adds to the statistic, but its life is not estimated, so it adds no degree of
        freedom. Where the relationship passes through all the others, a test is given only if it casts doubt."""
        fit, everyone = self._fitted.fit, np.arange(len(self._conditions))
        design, with_lives = np.insert(self._covariates, 0, 1, axis=1), np.flatnonzero(have_lives(self._conditions, 1))
        if len(design) == design.shape[1] or not len(with_lives) or not (free := self._free_lives(with_lives)).found[0]:
            return None
        gain = free.log_likelihood - fit.log_likelihood
        freedom = len(with_lives) - int(np.linalg.matrix_rank(design[with_lives], NEGLIGIBLE))
        if not freedom and special.chdtrc(1, 2 * max(gain[0], 0)) >= UNREMARKABLE:
            return None
        return self._calibrated(gain, max(freedom, 1), everyone, fit.at(self._covariates), self._against_relationship)

    def same_shape(self) -> LikelihoodRatioTest | None:
        """Among the conditions that can each be fitted alone."""
        if not (common := len(self._fitted.model.common)):
            return None
        heights = separate_heights(self._model, self._conditions, 1)
        if len(alone := np.flatnonzero(np.isfinite(heights))) < 2 or not (free := self._free_lives(alone)).found[0]:
            return None
        gain, truth = heights[alone].sum(axis=0) - free.log_likelihood, free.at(np.eye(len(alone))[:, 1:])
        return self._calibrated(gain, common * (len(alone) - 1), alone, truth, self._against_common_shape)

    def _free_lives(self, chosen: Index) -> RegressionFit:
        if (key := tuple(chosen.tolist())) not in self._free_fits:
            conditions = [self._conditions[index] for index in key]
            self._free_fits[key] = fit_free_lives(self._model, conditions, np.ones((len(key), 1), dtype=bool))
        return self._free_fits[key]

    def _against_relationship(self, conditions: list[Sample], size: int) -> Array:
        exists = have_maxima(conditions, self._covariates, size, self._fitted.model.spread_may_vanish)
        if not (size := int(exists.sum())):
            return NONE_SIMULATED
        conditions = [sample.take(np.flatnonzero(exists)) for sample in conditions]
        fit = fit_regression(self._model, pooled(conditions, self._covariates))
        free = fit_free_lives(self._model, conditions, have_lives(conditions, size))
        return np.where(fit.found & free.found, 2 * (free.log_likelihood - fit.log_likelihood), np.nan)

    def _against_common_shape(self, conditions: list[Sample], size: int) -> Array:
        """Only a test in which the same conditions can be fitted alone has the same degrees of freedom."""
        heights = separate_heights(self._model, conditions, size).sum(axis=0)
        if not len(alike := np.flatnonzero(np.isfinite(heights))):
            return NONE_SIMULATED
        everyone = np.ones((len(conditions), len(alike)), dtype=bool)
        free = fit_free_lives(self._model, [sample.take(alike) for sample in conditions], everyone)
        return np.where(free.found, 2 * (heights[alike] - free.log_likelihood), np.nan)

    def _calibrated(
        self, gain: Array, freedom: int, chosen: Index, truth: Point, statistics: Statistics
    ) -> LikelihoodRatioTest:
        """`truth` is the simpler model's fit, with a row of its location for each of the chosen conditions."""
        statistic, simulated = max(2 * float(gain[0]), 0), NONE_SIMULATED
        if special.chdtrc(freedom, statistic) < UNREMARKABLE and len(self._fitted.samples) <= MOST_SIMULATED_SAMPLES:
            simulated = self._simulated(chosen, truth, statistics)
        return LikelihoodRatioTest.of(statistic, freedom, simulated)

    def _simulated(self, chosen: Index, truth: Point, statistics: Statistics) -> Array:
        fitted, model = self._fitted, self._fitted.model
        numbers = np.flatnonzero(np.isin(fitted.conditions[1], chosen))
        place = chosen.searchsorted(fitted.conditions[1][numbers])
        offsets = fitted.design.conditions(fitted.design.tested).offsets[numbers]
        locations = truth.location[place] + offsets[:, None]
        lives = [Life(model.at_condition.family, model.in_time(truth._replace(location=at))) for at in locations]
        try:
            plans = [
                (censoring_of(fitted.samples[at], fitted.schemes[at]), life)
                for at, life in zip(numbers, lives, strict=True)
            ]
        except InvalidRequest:  # the data do not show how they were censored
            return NONE_SIMULATED
        rows = sum(censoring.expected_rows(life) for censoring, life in plans)
        cost = fit_cost(model, rows, len(chosen), bool(len(fitted.data.pooled.entries)))
        if not (size := min(int(SIMULATING / cost), MOST_RESAMPLES)):
            return NONE_SIMULATED
        rng = np.random.default_rng(self._seed)
        drawn, _ = model.to_axis([censoring.draw(life, rng, size) for censoring, life in plans], offsets)
        return statistics(_by_condition(drawn, place), size)


def _by_condition(samples: Sequence[Sample], condition: Index) -> list[Sample]:
    return [pooled(list(compress(samples, condition == each))) for each in range(condition.max() + 1)]
