"""Goodness of fit: a model's distance from the data, and its p-value by a parametric bootstrap.

Tables of the statistic hold only for one distribution and one kind of censoring. So samples are drawn from the fitted
model under the same censoring, and each is fitted afresh.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from estimators.analyses.comparison.anderson_darling import Distance
from estimators.analyses.replies import Reply
from estimators.errors import InvalidRequest
from estimators.fitting.fit import Fit
from estimators.fitting.model import Model
from estimators.fitting.nonparametric import exhausted_at
from estimators.fitting.nonparametric.kaplan_meier import kaplan_meier
from estimators.fitting.nonparametric.steps import Steps, flat
from estimators.fitting.refit import refit
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme, Life
from estimators.limits import DEFAULT_LIMITS
from estimators.types import Array
from estimators.uncertainty.cost import fit_cost, row_weight, searches
from estimators.uncertainty.resampling import Censoring, censoring_of

MOST_RESAMPLES, FEWEST_RESAMPLES = 499, 99
"""The range of the default."""
QUICK_WORK = 1e6
"""What the default spends on a location-scale model, where that pays for more than the fewest."""
PATIENT_WORK = 2e7
"""The most that it spends on one."""
BATCH_WORK = 600_000
MAX_ROUNDING = 0.1
"""The most that ties may add to a statistic whose 5% point is about 0.7. Both shrink with the fraction failed."""
INFINITE = (
    "The statistic is infinite, because a unit failed where the fitted CDF is 0 or 1, such as at time 0. If that time "
    "was rounded, give the interval that it stands for."
)


class GoodnessOfFit(Reply):
    name: Literal["anderson_darling"]
    statistic: float | None
    """The weighted squared distance from the nonparametric estimate. Smaller is closer. Null where it is infinite."""
    p_value: float | None
    """How often the model's own samples lie as far from their fit. Below 0.05, say, it does not suit the data."""
    p_value_se: float | None = None
    """Its Monte Carlo standard error."""
    resamples: int | None = None
    """The simulated samples that had an estimate, and so count toward the p-value."""
    detail: str | None = None
    """Why there is no p-value."""


class _NoPValue(Exception):
    """Holds the reason."""


@dataclass(frozen=True)
class Simulation:
    seed: int
    resamples: int | None
    """By default, as many as can be had quickly."""
    max_work: float


class GoodnessTest:
    """Of any number of models against one sample."""

    def __init__(self, sample: Sample, scheme: BaseScheme | None, simulation: Simulation) -> None:
        self._sample, self._scheme, self._simulation = sample, scheme, simulation
        self._distance, self._obstacle = Distance(sample), _obstacle(sample)
        self._failure_times = len(np.unique(flat(sample.failures, sample.left, sample.interval_upper)[0]))

    @np.errstate(all="ignore")
    def of(self, fit: Fit) -> GoodnessOfFit:
        life = Life(fit.model.family, fit.point)
        statistic = float(self._distance.to(life)[0])
        if not np.isfinite(statistic):
            return GoodnessOfFit(name="anderson_darling", statistic=None, p_value=None, detail=INFINITE)
        try:
            simulated = self._simulated(fit.model, life)
        except (_NoPValue, InvalidRequest) as reason:
            return GoodnessOfFit(name="anderson_darling", statistic=statistic, p_value=None, detail=str(reason))
        # Counted inspections often repeat the data exactly, and rounding must not decide such a tie.
        p_value = (1 + np.count_nonzero(simulated >= statistic * (1 - 1e-6))) / (1 + len(simulated))
        return GoodnessOfFit(
            name="anderson_darling",
            statistic=statistic,
            p_value=p_value,
            p_value_se=np.sqrt(p_value * (1 - p_value) / len(simulated)),
            resamples=len(simulated),
        )

    @cached_property
    def _censoring(self) -> Censoring:
        return censoring_of(self._sample, self._scheme)

    def _simulated(self, model: Model, life: Life) -> Array:
        """The statistics of the simulated samples that have an estimate and a finite distance, as the data had."""
        if self._obstacle:
            raise _NoPValue(self._obstacle)
        if self._failure_times <= len(model.free):
            raise _NoPValue("A test of fit needs failures at more distinct times than the model has parameters.")
        if (rows := self._censoring.expected_rows(life)) > DEFAULT_LIMITS.max_rows:
            raise _NoPValue(f"A simulated sample would have {rows:,.0f} rows, which are too many.")
        work_each = fit_cost(model, rows) + 3 * rows  # the draw and the distance cost too
        resamples, batch = self._resamples(model, work_each), max(1, int(BATCH_WORK / work_each))
        rng, parts = np.random.default_rng(self._simulation.seed), []
        for start in range(0, resamples, batch):
            drawn = self._censoring.draw(life, rng, min(batch, resamples - start))
            point, found = refit(model, life.point, drawn)
            parts.append(self._distance.to(Life(model.family, point), drawn)[found])
        simulated = np.concatenate(parts)
        if (usable := int(np.isfinite(simulated).sum())) < resamples / 4:
            raise _NoPValue(f"Only {usable} of {resamples} samples simulated from this model had an estimate.")
        return simulated[np.isfinite(simulated)]

    def _resamples(self, model: Model, work_each: float) -> int:
        asked, quick = self._simulation.resamples, 100 * int(QUICK_WORK / work_each / 100) - 1
        resamples = asked or max(0 if model.outer_role else min(quick, MOST_RESAMPLES), FEWEST_RESAMPLES)
        slow = f"Refitting {resamples:,} simulated samples of this size would take too long"
        sample = self._sample
        burden = row_weight(model, sample) * searches(model, sample.has_spans, len(sample.entries) > 0)
        if resamples * work_each * burden > self._simulation.max_work:
            raise _NoPValue(f"{slow} (max_request_work). Ask for fewer resamples, or fewer distributions.")
        if not asked and resamples * work_each > PATIENT_WORK:
            raise _NoPValue(f"{slow}. Set resamples to run them anyway.")
        return resamples


def _obstacle(sample: Sample) -> str | None:
    """Why these data can give no model a p-value, however they were censored."""
    steps = kaplan_meier(sample)
    if _added_by_ties(sample, steps) > MAX_ROUNDING * (1 - steps.reliability.min(initial=1)):
        return (
            "Many failures share their times, which a continuous model cannot produce. If the times were rounded, "
            "give each as the interval that it stands for."
        )
    if (ended := exhausted_at(sample, steps)) is not None:
        return f"All units on test had failed by {ended:.10g}, so the statistic misses those that entered later."
    return None


def _added_by_ties(sample: Sample, steps: Steps) -> float:
    """About how much larger the statistic is than if tied failures were spread over the step that they make."""
    jump = -np.diff(steps.reliability, prepend=1)
    middle = np.clip(steps.reliability + jump / 2, 1e-15, 1 - 1e-15)
    jump *= (sample.failures.total() + sample.right.total()) / sample.units()  # the units that those steps count
    return float(sample.units()[0] * np.sum(jump**3 * (1 - steps.failed**-2) / (12 * middle * (1 - middle))))
