"""What the reader of a nonparametric estimate must know."""

import numpy as np

from estimators.analyses.replies import Caution
from estimators.fitting.nonparametric import exhausted_at, observed_from
from estimators.fitting.nonparametric.steps import Steps, count_from, flat
from estimators.fitting.nonparametric.undetermined import undetermined_steps
from estimators.lifedata.sample import Sample
from estimators.wording import counted


def warnings_of(sample: Sample, steps: Steps) -> list[Caution]:
    messages = {}
    if not len(steps.time):
        messages["no_failures"] = "No unit failed, so the estimate stays at 1 for as long as units were observed."
    if (age := observed_from(sample)) is not None:
        messages["conditional_on_entry"] = (
            f"No unit was observed before age {age:.10g}, so this is the reliability of units that reach that age."
        )
    if (ended := exhausted_at(sample, steps)) is not None:
        messages["risk_set_exhausted"] = (
            f"Every unit under observation had failed by {ended:.10g}, so the estimate is 0 from there, although "
            "others entered later. Leave out the units that ended by then, or fit a distribution."
        )
    elif (gap := _first_gap(sample)) is not None:
        messages["unobserved_ages"] = (
            f"No unit was under observation just before age {gap:.10g}. The estimate assumes that none would have "
            "failed in such a gap, so it is too high from there on."
        )
    if (earliest := min(rows.earliest()[0] for rows in sample)) < 0:
        messages["negative_times"] = (
            f"A time of {earliest:.10g} is given, but a life cannot be negative. The times were taken as they stand, "
            "which is right only for a log or another such scale. Check them for a typing error or swapped dates."
        )
    if steps.method == "turnbull" and len((vague := undetermined_steps(sample, steps)).step):
        time, by, others = steps.time[vague.step[0]], vague.by[0], len(vague.step) - 1
        messages["undetermined_steps"] = (
            f"The data do not determine the place of the step at {time:.10g}. Most of its failures are known only to "
            f"have come by the inspection at {by:.10g}, so its reliability and bounds may be far too low until then. "
            + (f"The same holds for {counted(others, 'more step', 'more steps')}. " if others else "")
            + "Read the curve at the inspection times, or fit a distribution."
        )
    return [Caution(code=code, message=message) for code, message in messages.items()]


def _first_gap(sample: Sample) -> float | None:
    """The first entry that comes after all earlier units have left."""
    entered, count = flat(sample.entries)
    if not len(entered):
        return None
    ages = np.unique(entered)
    yet_to_enter = count_from(entered, count, ages)
    yet_to_leave = count_from(*flat(sample.failures, sample.right, sample.left, sample.interval_upper), ages)
    gaps = ages[(yet_to_leave == yet_to_enter) & (yet_to_enter < sample.units()[0])]
    return float(gaps[0]) if len(gaps) else None
