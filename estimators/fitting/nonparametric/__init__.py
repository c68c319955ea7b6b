"""R(t) with no distribution assumed, and the plotting positions that follow from it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.fitting.nonparametric.steps import Steps, count_from, flat, kaplan_meier
from estimators.fitting.nonparametric.turnbull import at_inspections, turnbull
from estimators.lifedata.sample import Sample
from estimators.types import Array

__all__ = ["Positions", "Steps", "exhausted_at", "observed_from", "plotting_positions", "steps_of"]


class Positions(NamedTuple):
    time: Array
    failed: Array
    """The failed fraction, strictly between 0 and 1."""
    failures: Array
    """About how many failures each point stands for."""


def steps_of(sample: Sample) -> Steps:
    """For a single sample: Kaplan–Meier's estimate, or Turnbull's where some failure's time is not exact."""
    return turnbull(sample) if sample.left.count.any() or sample.interval_upper.count.any() else kaplan_meier(sample)


def observed_from(sample: Sample) -> float | None:
    """Where every unit entered late, the first entry. The steps then estimate R(t) / R(that age)."""
    all_late = sample.entries.total()[0] >= sample.units()[0]
    return float(sample.entries.earliest()[0]) if all_late else None


def exhausted_at(sample: Sample, steps: Steps) -> float | None:
    """The time at which the steps fall to 0, if more units entered after that, whose lives they then ignore."""
    ended = steps.time[np.isinf(steps.cumulative_hazard)]
    return float(ended[0]) if len(ended) and sample.entries.latest()[0] >= ended[0] else None


def plotting_positions(sample: Sample, failed_by: Callable[[Array], Array] | None = None) -> Positions:
    """Points for a probability plot, after Meeker and Escobar (1998, chapter 6).

    Exact failures stand halfway up their part of a step, which is (i − ½) / n in a complete sample. Failures found at
    an inspection stand at the step's full height, as does a step whose place is determined only by one. Where every
    unit entered late, the data cannot say what fraction had failed before; `failed_by`, the CDF of the fitted model,
    then supplies it.
    """
    steps = at_inspections(sample, steps_of(sample))
    exact_times, exact_counts = flat(sample.failures)
    exact = count_from(exact_times, exact_counts, steps.time)
    exact -= count_from(exact_times, exact_counts, np.nextafter(steps.time, np.inf))
    failed = -np.expm1(-steps.cumulative_hazard)
    failed -= np.diff(failed, prepend=0) * exact / np.maximum(steps.failed, np.maximum(exact, 1)) / 2
    if failed_by and (age := observed_from(sample)) is not None:
        with np.errstate(all="ignore"):
            failed += (1 - failed) * failed_by(np.array([age]))
    shown = (failed > 0) & (failed < 1) & (np.append(0, steps.cumulative_hazard[:-1]) < np.inf)
    return Positions(steps.time[shown], failed[shown], steps.failed[shown])
