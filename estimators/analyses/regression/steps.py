"""From the steps that a request states to profiles of stress, and from those to a fitted model. A study uses it too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.analyses.regression.design import Design, Stresses, basis_of, condition_name, level_name
from estimators.analyses.regression.schema import RegressionOptions, StepEstimate, StressStep
from estimators.errors import InvalidRequest, NoEstimate
from estimators.fitting.regression.exposure import RAMP_NODES, Profiles, Rates
from estimators.fitting.regression.model import Basis, RegressionModel
from estimators.fitting.regression.stepped import fit_stepped
from estimators.fitting.regression.stepped_surface import SteppedSample
from estimators.lifedata.levels import At
from estimators.lifedata.pooling import PooledSamples
from estimators.mentions import option
from estimators.models.profile_life import FittedProfile
from estimators.models.regression import FittedRegression
from estimators.models.stepped_regression import SteppedRegression
from estimators.types import Array, Index

OFF = 1e-12  # of the highest tested level. It stands for a stress of 0 under a power law
ON_A_RAMP = (1 / 3, 2 / 3, 1.0)  # of the part that units reached: where it counts as tested
LARGEST_OFFSET = 300  # its exponential must stay a number


class Profile(NamedTuple):
    steps: Sequence[StressStep]
    pointer: str
    """To its steps in the request; or to its `at`, where it is one constant condition."""

    @classmethod
    def of_sample(cls, number: int, at: At, steps: Sequence[StressStep] | None) -> "Profile":
        if steps:
            return cls(steps, f"/samples/{number}/steps")
        return cls([StressStep.model_construct(at=dict(at))], f"/samples/{number}/at")

    @property
    def is_constant(self) -> bool:
        return self.pointer.endswith("/at")

    @property
    def starts(self) -> list[float]:
        return [0.0, *(step.until or np.inf for step in self.steps[:-1])]

    @property
    def end(self) -> float:
        return self.steps[-1].until or np.inf

    def levels(self) -> list[tuple[At, str]]:
        """At the start and at the end of each step in turn, with where each was stated."""
        levels: list[tuple[At, str]] = []
        for number, step in enumerate(self.steps):
            at, to = (self.pointer if self.is_constant else f"{self.pointer}/{number}/{key}" for key in ("at", "to"))
            levels += [(step.at, at), (step.at | step.to, to) if step.to else (step.at, at)]
        return levels

    def up_to(self, time: float) -> "Profile":
        """Without the steps that start at that time or later."""
        return self._replace(steps=self.steps[: max(1, sum(start < time for start in self.starts))])


def profile_name(steps: Sequence[StressStep | StepEstimate], repeats: bool = False) -> str:
    """As in "volts=10 until 600; volts=10 to 20 until 900; volts=22"."""
    return "; ".join(map(step_name, steps)) + ("; repeated" if repeats else "")


def step_name(step: StressStep | StepEstimate) -> str:
    to = step.to or {}
    levels = {
        stress: level if to.get(stress, level) == level else f"{level_name(level)} to {level_name(to[stress])}"
        for stress, level in step.at.items()
    }
    return condition_name(levels) + (f" until {step.until:.10g}" if step.until else "")


def check_exposure(model: RegressionModel, pointer: str) -> None:
    if not model.log_time:
        problem = (
            f"a distribution that starts at 0, such as weibull or lognormal. In the {model.stated.family.name}, stress "
            "shifts the life, and does not change how fast a unit ages"
        )
    elif model.at_condition.held.threshold[0]:
        problem = f"a threshold of 0. Leave it out of {option('known')}"
    elif model.on_axis.family.form.kinked:
        problem = "a smooth likelihood, and the triangular's has corners. Try another distribution"
    else:
        return
    raise InvalidRequest(f"Stress that varies needs {problem}.", pointer)


@dataclass(frozen=True)
class SteppedDesign:
    """The design of a test in which some sample's stress varies."""

    design: Design
    basis: Basis
    tested: list[At]
    """The level of each constant step that units reached, and then some levels on each ramp."""
    level_numbers: list[list[int | None]]
    """For each step of each sample, its place in `tested`. None for a ramp, and where no unit aged."""
    profiles: Profiles
    profile_of_sample: Index

    @classmethod
    def of(cls, options: RegressionOptions, stated: Sequence[Profile], last_times: Sequence[float]) -> "SteppedDesign":
        """`last_times` says how long each sample was watched. The steps after that show nothing."""
        levels, pointers = zip(*(level for profile in stated for level in profile.levels()), strict=True)
        whole = Design(options, [_switched_on(at, options) for at in levels], pointers)
        for profile in stated:
            _check_ramps(whole, profile)

        constant: list[At] = []
        on_ramps: list[At] = []
        level_numbers = []
        reached = [profile.up_to(last) for profile, last in zip(stated, last_times, strict=True)]
        for profile, last, whole_profile in zip(reached, last_times, stated, strict=True):
            numbers: list[int | None] = [None] * len(whole_profile.steps)
            for number, (step, start) in enumerate(zip(profile.steps, profile.starts, strict=True)):
                if step.to and step.until:
                    share = (min(last, step.until) - start) / (step.until - start)
                    on_ramps += [_on_ramp(step, share * part) for part in ON_A_RAMP]
                elif not is_off(step.at, options):
                    numbers[number] = len(constant)
                    constant.append(step.at)
            level_numbers.append(numbers)
        tested = constant + [at for at in on_ramps if not is_off(at, options)]
        if not tested:
            raise NoEstimate("The stress was 0 for as long as any unit was watched, so under a power law none aged.")

        design = Design(options, tested)
        matrix, offsets = design.conditions(design.tested)
        if np.abs(offsets).max() > LARGEST_OFFSET:
            raise InvalidRequest("A held term is too large to work with. Check it, and the stress's unit.", "/terms")
        basis = basis_of(design, matrix)
        # Samples that were stated to share a profile are one test, however early some of them left it.
        stated_names = [profile_name(profile.steps) for profile in stated]
        furthest = dict(sorted(zip(stated_names, reached, strict=True), key=lambda named: len(named[1].steps)))
        followed = [furthest[name] for name in stated_names]
        names = [profile_name(profile.steps) for profile in followed]
        distinct = dict(zip(names, followed, strict=True))
        number_of = {name: number for number, name in enumerate(distinct)}
        profiles = profiles_of(list(distinct.values()), design, basis)
        return cls(design, basis, tested, level_numbers, profiles, np.array([number_of[name] for name in names]))

    def stepped(self, samples: PooledSamples) -> SteppedSample:
        return SteppedSample.of(samples, self.profiles, self.profile_of_sample)

    def fitted(
        self, model: RegressionModel, samples: PooledSamples, known: Mapping[str, float], replications: int = 1
    ) -> SteppedRegression:
        """Where some coefficient is estimated. Some of its replications may have no estimate."""
        stepped = self.stepped(samples)
        best, rivals = fit_stepped(model.on_axis, stepped, len(self.design.columns), replications)
        return SteppedRegression(
            model, best, samples, self.basis, self.design.names, known, stepped=stepped, rivals=rivals
        )

    def to_axis(self, samples: PooledSamples, coefficients: Array) -> tuple[PooledSamples, Array]:
        """The samples at the logs of their exposures, and what that change of variable adds to a log-likelihood. The
        coefficients are (covariate, replication). With none to estimate, that is an ordinary regression's data."""
        return self.stepped(samples).pooled_on_axis(samples, coefficients)

    def stresses_at(self, time: Array, sample: Index) -> Stresses:
        levels = self.profiles.levels_at(time, self.profile_of_sample[sample])
        return dict(zip(self.design.tested, levels, strict=True))

    def effective_rows(self, rows: float) -> float:
        """For the cost of a search: the rows at constant stresses that would take as long."""
        size = len(self.design.columns) + 2
        points = size**2 + size + 1  # of the differences
        return (rows + self.profiles.starts.size) * points * (RAMP_NODES / 3 if self.profiles.has_ramps else 1)


def profiles_of(stated: Sequence[Profile], design: Design, basis: Basis) -> Profiles:
    """After the end of its last step, each stays at its last level."""
    levels, pointers = zip(*(level for profile in stated for level in profile.levels()), strict=True)
    stresses = design.stresses([_switched_on(at, design) for at in levels], pointers)
    for term in design.terms:
        if term.relationship == "power":
            stresses[term.stress] *= [at[term.stress] != 0 for at in levels]
    ends = np.array(list(stresses.values())).reshape(len(stresses), -1, 2)

    width = max(len(profile.steps) + (profile.end < np.inf) for profile in stated)
    starts = np.full((len(stated), width), np.inf)
    at_starts, slopes = np.zeros((2, len(stresses), *starts.shape))
    first = 0
    for number, profile in enumerate(stated):
        size = len(profile.steps)
        start, end = ends[:, first : first + size, 0], ends[:, first : first + size, 1]
        times = np.array([*profile.starts, profile.end])
        starts[number, : size + 1] = times[:width]
        at_starts[:, number] = end[:, -1:]
        at_starts[:, number, :size] = start
        slopes[:, number, :size] = (end - start) / np.diff(times)
        first += size

    floors = {
        term.stress: OFF * design.tested[term.stress].max() for term in design.terms if term.relationship == "power"
    }

    def rates_of(levels: Array) -> Rates:
        at = dict(zip(stresses, levels.reshape(len(levels), -1), strict=True))
        matrix, offsets = design.unchecked_conditions(
            at | {name: np.maximum(at[name], low) for name, low in floors.items()}
        )
        covariates = np.ascontiguousarray(basis.covariates(matrix).T)
        return Rates(-offsets.reshape(levels.shape[1:]), covariates.reshape(len(covariates), *levels.shape[1:]))

    return Profiles(starts, at_starts.reshape(len(stresses), -1), slopes.reshape(len(stresses), -1), rates_of)


def life_under(profile: Profile, repeats: bool, design: Design, fitted: FittedRegression) -> FittedProfile:
    check_exposure(fitted.model, profile.pointer)
    profiles = profiles_of([profile], design, fitted.basis)
    _check_ramps(design, profile)
    levels = [at for at, _ in profile.levels()]
    if all(is_off(at, design) for at in (levels if repeats else levels[-1:])):
        raise InvalidRequest(
            "This profile ends with a stress of 0, at which nothing ages under a power law, so some units would never "
            "fail. Add a last step with the stress that follows, or make it a cycle that repeats.",
            profile.pointer,
        )
    return FittedProfile.of(fitted, profiles, repeats)


def is_off(at: At, model: RegressionOptions | Design) -> bool:
    return any(term.relationship == "power" and at.get(term.stress) == 0 for term in model.terms)


def _switched_on(at: At, model: RegressionOptions | Design) -> At:
    """A step may have a stress of 0 under a power law, which a condition may not."""
    off = {term.stress: 1.0 for term in model.terms if term.relationship == "power" and at.get(term.stress) == 0}
    return {**at, **off} if off else at


def _on_ramp(step: StressStep, share: float) -> At:
    return {
        stress: level + share * (end - level) if isinstance(level, float) and isinstance(end, float) else level
        for stress, level in step.at.items()
        for end in [(step.to or {}).get(stress, level)]
    }


def _check_ramps(design: Design, profile: Profile) -> None:
    for number, step in enumerate(profile.steps):
        for stress, level in (step.to or {}).items():
            if stress in design.levels and level != step.at[stress]:
                raise InvalidRequest(
                    f"{stress} is categorical, so it cannot ramp. Give each level a step of its own.",
                    f"{profile.pointer}/{number}/to",
                )
