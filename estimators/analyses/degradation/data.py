"""A degradation test's readings and conditions, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from estimators.analyses.degradation.schema import DegradationRequest, WearModel
from estimators.analyses.regression.design import Design, Stresses, basis_of
from estimators.analyses.regression.schema import RegressionOptions
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate, Remedy
from estimators.lifedata.levels import At
from estimators.lifedata.readings import Lines, Readings, Scales, TimeScale, ValueScale
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.degradation import Stressing
from estimators.types import Array, Index, Mask
from estimators.wording import users_text

MAX_COEFFICIENTS = 15
USUAL_BASELINES = (0, 1, 100)
AT_THE_START = 0.05  # of the length of the test


@dataclass(frozen=True, kw_only=True)
class WearData:
    request: DegradationRequest
    model: WearModel
    given: Readings
    readings: Readings
    """Those that are fitted."""
    numbers: Index
    """Of their units, in the request."""
    baseline: float | None
    """The value of the earliest readings, if they were left out because they are no measurements."""
    design: Design | None
    stressing: Stressing | None

    @classmethod
    def of(cls, request: DegradationRequest, limits: Limits) -> "WearData":
        given = _readings(request, limits)
        baseline = _baseline(given)
        is_kept = np.ones(len(given.time), dtype=bool)
        start = given.time.min()
        has_no_log = (request.time_scale == "log" and start == 0) or (request.value_scale == "log" and baseline == 0)
        if baseline is not None and (request.model != "pseudo_failures" or has_no_log):
            is_kept = given.time > start
        _check_logs(request, given, is_kept)
        is_whole = bool(is_kept.all())
        readings = given if is_whole else given.only(is_kept)
        _check_some_wear(readings)
        numbers = np.arange(len(request.units)) if is_whole else np.unique(given.unit[is_kept])
        design = _design(request)
        return cls(
            request=request,
            model=request.model or ("random_paths" if readings.has_slope.any() else "destructive"),
            given=given,
            readings=readings,
            numbers=numbers,
            baseline=None if is_whole else baseline,
            design=design,
            stressing=_stressing(design, numbers) if design else None,
        )

    @cached_property
    def scales(self) -> Scales:
        return Scales.of(self.readings, self.request.limit, self.request.time_scale, self.request.value_scale)

    @cached_property
    def lines(self) -> Lines:
        return Lines.on(self.readings, self.scales)

    @cached_property
    def possible_scales(self) -> list[Scales]:
        """The request's come first."""
        readings, limit = self.readings, self.request.limit
        times: list[TimeScale] = ["linear", "sqrt", "log"] if readings.time.min() > 0 else ["linear", "sqrt"]
        values: list[ValueScale] = ["linear", "log"] if min(readings.value.min(), limit) > 0 else ["linear"]
        every = [Scales.of(readings, limit, time, value) for time in times for value in values]
        return [self.scales, *(scales for scales in every if scales != self.scales)]

    @property
    def tested(self) -> list[At]:
        return [unit.at for unit in self.request.units]

    @property
    def uses(self) -> Sequence[At]:
        return self.request.use if self.design else [{}]

    @cached_property
    def unit_weights(self) -> Array:
        """Those of each fitted unit's condition, as `Stressing` gives them."""
        return self.weights(self.design.tested)[self.numbers] if self.design else np.zeros((len(self.numbers), 1))

    @cached_property
    def use_weights(self) -> Array:
        return self.weights(self.design.use) if self.design else np.zeros((1, 1))

    def weights(self, stresses: Stresses) -> Array:
        assert self.design
        assert self.stressing
        return self.stressing.weights(self.design.conditions(stresses))

    def stresses_at(self, condition: At) -> Stresses:
        if self.design is None:
            raise InvalidRequest(f"This test has no {option('terms')}, so it has a life only at its own condition.")
        return self.design.stresses([condition], "/use/{}")

    def unit_name(self, fitted_unit: int) -> str:
        return _unit_name(self.request, int(self.numbers[fitted_unit]))


def _readings(request: DegradationRequest, limits: Limits) -> Readings:
    counts = [len(unit.times) for unit in request.units]
    size = sum(counts)
    limits.check_rows(size, "/units")
    time = np.fromiter(chain.from_iterable(unit.times for unit in request.units), float, size)
    value = np.fromiter(chain.from_iterable(unit.values for unit in request.units), float, size)
    return Readings(np.arange(len(counts)).repeat(counts), time, value[:, None])


def _baseline(readings: Readings) -> float | None:
    """Readings that were divided by the first, or had it subtracted, all start at one value. That has no noise."""
    start = readings.time.min()
    values = readings.value[readings.time == start, 0]
    if len(values) < 2 or np.ptp(values) > 0 or len(values) == len(readings.time):
        return None
    is_usual = values[0] in USUAL_BASELINES
    if start > 0:  # as at a battery's first cycle. A coarse gauge may also read 0 for all, long after the start
        is_early = start < AT_THE_START * readings.time.max()
        return float(values[0]) if is_usual and is_early and len(values) > 2 else None
    return float(values[0]) if len(values) > 2 or is_usual else None


def _unit_name(request: DegradationRequest, number: int) -> str:
    label = request.units[number].label
    return f'unit "{users_text(label, 40)}"' if label else f"unit {number + 1}"


def _check_logs(request: DegradationRequest, given: Readings, is_kept: Mask) -> None:
    def refuse(faulty: Mask, field: str, fault: str, scale: str) -> None:
        if faulty.any():
            reading = int(faulty.argmax())
            number = int(given.unit[reading])
            raise InvalidRequest(
                f"A reading of {_unit_name(request, number)} {fault}, which has no log. Leave out such readings, or "
                f"choose another {option(scale)}.",
                f"/units/{number}/{field}/{reading - given.starts[number]}",
            )

    if request.time_scale == "log":
        refuse(is_kept & (given.time == 0), "times", "is at time 0", "time_scale")
    if request.value_scale == "log":
        refuse(is_kept & (given.value[:, 0] <= 0), "values", "is 0 or less", "value_scale")
        if request.limit <= 0:
            raise InvalidRequest(
                f"With {option('value_scale', 'log')} a path never reaches {request.limit:g}. The limit must be above "
                "0.",
                "/limit",
                [Remedy("value_scale", ["linear"])],
            )


def _check_some_wear(readings: Readings) -> None:
    if not np.ptp(readings.time):
        raise NoEstimate(
            f"All the measured readings are at time {readings.time[0]:.10g}, so they cannot show how a path runs. Add "
            "readings at other ages."
        )
    if not np.ptp(readings.value):
        raise NoEstimate(f"Every reading is {readings.value[0, 0]:.10g}, so there is no wear to carry to the limit.")


def _design(request: DegradationRequest) -> Design | None:
    if not request.terms:
        return None
    options = RegressionOptions.model_construct(
        distribution="lognormal", terms=request.terms, interactions=request.interactions, use=request.use
    )
    design = Design(options, [unit.at for unit in request.units], "/units/{}/at")
    if len(design.columns) > MAX_COEFFICIENTS:
        raise LimitExceeded(
            f"These terms have {len(design.columns)} coefficients, and the limit for wear is {MAX_COEFFICIENTS}.",
            "/terms",
        )
    return design


def _stressing(design: Design, numbers: Index) -> Stressing:
    matrix, offsets = design.conditions(design.tested).take(numbers)
    return Stressing(basis_of(design, matrix), float(offsets.mean()), design.names)
