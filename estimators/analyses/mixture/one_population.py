"""The test of a mixture against one population.

One population lies on the edge of the mixtures, where some of their parameters mean nothing, so the likelihood ratio
does not follow χ². Its p-value comes from samples that are simulated from the single population's fit, under the data's
own censoring, and searched as the data were (McLachlan, 1987). By default the simulation stops as soon as the p-value
is plainly large.

Where simulation would tell nothing more, or cannot be done, χ² with twice the degrees of freedom stands in. It is the
cautious form of Wolfe's (1971) approximation, and errs toward too large a p-value.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from estimators.analyses.replies import LikelihoodRatioTest
from estimators.errors import InvalidRequest
from estimators.families.lifetime import Life
from estimators.fitting.mixture import MixtureFit, MixtureName, maximise_mixture
from estimators.lifedata.sample import Rows, Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Array
from estimators.uncertainty.calibration import ENOUGH_AS_LARGE, FEWEST_RESAMPLES, ranked, round_resamples, simulate
from estimators.uncertainty.cost import mixture_fit_cost, row_weight
from estimators.uncertainty.resampling import Censoring, RandomSuspensions, censoring_of

BOUND = "chi_square_bound"
PLAIN = 1e-4  # a p-value so far below any that the default simulation can give that it need not be run
MOST_RESAMPLES = 399
QUICK_WORK = 2e7  # what the default spends on more than the fewest
PATIENT_WORK = 1e8  # the most that it spends
RESAMPLES_AT_ONCE = 50
ROWS_AT_ONCE = 1 << 18
MOST_DRAWS = 5  # for each resample, since a sample with no estimate is passed over


class OnePopulationTest:
    def __init__(self, fit: MixtureFit, name: MixtureName, sample: Sample, scheme: BaseScheme | None) -> None:
        self._fit = fit
        self._name = name
        self._sample = sample
        self._scheme = scheme
        self._life = Life(fit.model.family, fit.single.point)
        self._statistic = max(float(fit.against_one[0]), 0)
        self._freedom = fit.parameters - len(fit.model.free)
        self.obstacle: str | None = None
        """After `run`: why there was no simulation, where one was needed. It is marked text, for a `Caution`."""

    def run(self, resamples: int | None, seed: int, limits: Limits) -> LikelihoodRatioTest:
        bound = bound_on_p_value(self._statistic, self._freedom)
        if self._statistic == 0 or (bound < PLAIN and not resamples):
            return self._result(bound, BOUND)
        try:
            censoring = censoring_of(self._sample, self._scheme)
            rows = censoring.expected_rows(self._life)
        except InvalidRequest as error:
            return self._without_simulation(bound, error.marked)
        work = self._work_each(censoring, rows)
        if resamples:
            limits.check_request_work(resamples * work, f"Ask for fewer {option('resamples')}, or leave them out.")
        elif FEWEST_RESAMPLES * work > min(PATIENT_WORK, limits.max_request_work) or rows > limits.max_rows:
            return self._without_simulation(
                bound, f"These data are slow to simulate. Set {option('resamples')} to simulate them anyway."
            )
        limits.check_rows(rows)
        most = resamples or round_resamples(QUICK_WORK / work, MOST_RESAMPLES)
        simulated = simulate(
            partial(self._simulated_statistics, censoring),
            np.random.default_rng(seed),
            most,
            at_once=int(np.clip(ROWS_AT_ONCE // max(rows, 1), 1, RESAMPLES_AT_ONCE)),
            most_draws=MOST_DRAWS * most,
            stop_early_for=None if resamples else self._statistic,
        )
        if len(simulated) < min(most, ENOUGH_AS_LARGE):
            return self._without_simulation(
                bound, "Too few of the samples simulated from one population had an estimate."
            )
        p_value = ranked(self._statistic, simulated, may_stop_early=not resamples)
        return self._result(p_value.value, p_value.calibration, resamples=p_value.resamples)

    def _work_each(self, censoring: Censoring, rows: float) -> float:
        model = self._fit.model
        sample = self._sample
        fitted = min(rows, sample.failed()[0] + sample.rows) if isinstance(censoring, RandomSuspensions) else rows
        return 5 * rows + mixture_fit_cost(model, self._name, row_weight(model, sample) * fitted)

    def _simulated_statistics(self, censoring: Censoring, rng: np.random.Generator, resamples: int) -> Array:
        drawn = censoring.draw(self._life, rng, resamples)
        if isinstance(censoring, RandomSuspensions):
            drawn = replace(drawn, right=_merged(drawn.right))
        return maximise_mixture(self._fit.model, self._name, drawn).against_one

    def _without_simulation(self, bound: float, obstacle: str) -> LikelihoodRatioTest:
        self.obstacle = obstacle
        return self._result(bound, BOUND)

    def _result(self, p_value: float, calibration: str, **more: int) -> LikelihoodRatioTest:
        return LikelihoodRatioTest(
            statistic=self._statistic,
            degrees_of_freedom=self._freedom,
            p_value=p_value,
            calibration=calibration,
            **more,
        )


def bound_on_p_value(statistic: float, degrees_of_freedom: float) -> float:
    return float(special.chdtrc(2 * degrees_of_freedom, statistic))


def _merged(rows: Rows) -> Rows:
    """One row for each time, where that makes fewer: in field data, thousands of survivors share a few ages."""
    times = np.unique(rows.time[rows.count > 0])
    if not 0 < len(times) < len(rows):
        return rows
    place = np.minimum(times.searchsorted(rows.time), len(times) - 1)
    replications = rows.count.shape[1]
    cells = (place * replications + np.arange(replications)).ravel()
    counts = np.bincount(cells, rows.count.ravel(), len(times) * replications)
    return Rows(times[:, None], counts.reshape(-1, replications).astype(float))
