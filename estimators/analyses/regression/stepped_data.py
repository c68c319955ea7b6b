"""The samples of a test in which some stress varies, checked and pooled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.regression.data import (
    PER_SAMPLE,
    AnyData,
    check_work_of,
    fit_cost,
    pooled_samples,
    total_times,
)
from estimators.analyses.regression.design import Design, Stresses, check_some_unit_failed
from estimators.analyses.regression.schema import RegressionRequest, StressStep
from estimators.analyses.regression.steps import Profile, SteppedDesign, check_exposure
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.fitting.regression.exposure import RAMP_NODES
from estimators.fitting.regression.model import RegressionModel
from estimators.fitting.regression.stepped import scanned_points
from estimators.lifedata.levels import At, combinations
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample_table import SampleTable
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Array, Index, Mask


@dataclass(frozen=True, kw_only=True)
class SteppedData(AnyData):
    """Its `tested` are those of its `steps`, and not one for each sample."""

    stated: list[Profile]
    """That of each sample."""
    steps: SteppedDesign

    @classmethod
    def of(
        cls, request: RegressionRequest, table: SampleTable, model: RegressionModel, limits: Limits
    ) -> "SteppedData":
        if len(table) > MAX_SAMPLES:
            raise LimitExceeded(
                f"The units make {len(table):,} samples, and where the stress varies the limit is {MAX_SAMPLES:,}. "
                "Round the stresses, so that more units share a condition.",
                "/samples",
            )
        stated = _profiles(request, table)
        check_exposure(model, "/distribution")
        _check_size(table, stated, limits)
        samples, schemes = pooled_samples(table, model, limits)
        last_times = np.max([rows.latest()[:, 0] for rows in samples], axis=0).tolist()
        for number, (profile, last) in enumerate(zip(stated, last_times, strict=True)):
            if last > profile.end:
                raise InvalidRequest(
                    f"A time of {last:.10g} is given, but the last step ends at {profile.end:.10g}. Count each time, "
                    "and each until, from the start of the test. If that stress went on, leave out the last until.",
                    f"/samples/{number}/data" if profile.pointer != "/steps" else profile.pointer,
                )
        steps = SteppedDesign.of(request, stated, last_times)
        data = cls(
            model=model,
            design=steps.design,
            basis=steps.basis,
            tested=steps.tested,
            schemes=schemes,
            samples=samples,
            stated=stated,
            steps=steps,
        )
        check_some_unit_failed(model, steps.design, samples.whole.failed()[0])
        if not samples.last_working_at.max() > 0:
            raise NoEstimate("No unit was seen working after time 0, so these data set no lower limit on the life.")
        data._check_no_failure_while_off()
        data.check_work(request, limits)
        return data

    @cached_property
    def conditions(self) -> tuple[Index, Index]:
        """Of the constant steps."""
        constant = sum(number is not None for numbers in self.steps.level_numbers for number in numbers)
        return combinations([levels[:constant] for levels in self.design.tested.values()])

    @cached_property
    def failure_stresses(self) -> Stresses:
        failures, _, left, _, intervals, _ = self.samples
        kinds = (failures, left, intervals)
        times = np.concatenate([kind.rows.time[:, 0] for kind in kinds])
        if not len(times):
            return self.design.tested
        stresses = self.steps.stresses_at(times, np.concatenate([kind.owner for kind in kinds]))
        is_on = ~_is_off(self.design, stresses)  # a failure may be found while the stress is off
        return {stress: levels[is_on] for stress, levels in stresses.items()} if is_on.any() else self.design.tested

    @property
    def effective_rows(self) -> float:
        return self.steps.effective_rows(self.samples.whole.rows)

    @cached_property
    def held_on_axis(self) -> tuple[PooledSamples, Array]:
        """Where every coefficient is held: the samples at their log exposures, and the Jacobian."""
        return self.steps.to_axis(self.samples, np.empty((0, 1)))

    def total_times(self, stresses: Stresses) -> Array | None:
        if self.design.columns:
            return None
        return total_times(self.held_on_axis[0].whole, self.design.conditions(stresses).offsets)

    def check_work(self, request: RegressionRequest, limits: Limits, searched_rows: float | None = None) -> None:
        rows, late = self.samples.whole.rows, self.has_late_entry
        further = scanned_points(len(self.design.columns)) * fit_cost(self.model, rows, 1, late)
        further += PER_SAMPLE * sum(len(profile.steps) for profile in self.stated)
        check_work_of(request, self.model, self.design, self.effective_rows, limits, late, searched_rows, further)

    def _check_no_failure_while_off(self) -> None:
        failures, *_ = self.samples
        times = failures.rows.time[:, 0]
        is_off = _is_off(self.design, self.steps.stresses_at(times, failures.owner))
        if is_off.any():
            first = int(is_off.argmax())
            raise InvalidRequest(
                f"A unit failed at {times[first]:.10g}, when its stress was 0 and under a power law nothing ages. If "
                "it was only found then, give it as an interval that begins while the stress was on.",
                f"/samples/{failures.owner[first]}/data",
            )


def _is_off(design: Design, stresses: Stresses) -> Mask:
    is_off = np.zeros(len(stresses[design.terms[0].stress]), dtype=bool)
    for term in design.terms:
        is_off |= (term.relationship == "power") & (stresses[term.stress] <= 0)
    return is_off


def _profiles(request: RegressionRequest, table: SampleTable) -> list[Profile]:
    if not request.steps:
        return [Profile.of_sample(number, at, table.steps.get(number)) for number, at in enumerate(table.conditions)]
    if table.steps:
        raise InvalidRequest(f"The samples have steps of their own. Leave out {option('steps')}.", "/steps")
    return [Profile(_beside(request.steps, at), "/steps") for at in table.conditions]


def _beside(steps: list[StressStep], constant: At) -> list[StressStep]:
    """With the stresses that a sample holds constant."""
    if both := [stress for stress in constant if any(stress in step.at for step in steps)]:
        raise InvalidRequest(f"{both[0]} is given both by a sample and by {option('steps')}. Leave out one.", "/steps")
    return [step.model_copy(update={"at": {**step.at, **constant}}) for step in steps]


def _check_size(table: SampleTable, stated: list[Profile], limits: Limits) -> None:
    """Before any array is made."""
    limits.check_rows(table.rows, "/samples")
    steps = len(stated) * max(len(profile.steps) for profile in stated)
    limits.check_request_work(PER_SAMPLE * steps, "Join the samples that share a profile, or use fewer steps.")
    has_ramps = any(step.to for profile in stated for step in profile.steps)
    if has_ramps and (table.rows + steps) * RAMP_NODES > limits.max_rows:
        raise LimitExceeded(
            f"With a ramp, each row and each step counts {RAMP_NODES} times toward the limit of {limits.max_rows:,} "
            f"rows (max_rows), and there are {table.rows + steps:,}. Give like units one row, with a count.",
            "/samples",
        )
