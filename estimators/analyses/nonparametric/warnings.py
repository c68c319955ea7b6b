"""What the reader of a nonparametric estimate must know."""

import numpy as np

from estimators.analyses.replies import Caution
from estimators.fitting.nonparametric import exhausted_at, observed_from
from estimators.fitting.nonparametric.steps import Steps, count_from, flat
from estimators.lifedata.sample import Sample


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
