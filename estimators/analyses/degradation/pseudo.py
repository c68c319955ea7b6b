"""Pseudo failure times: each unit's line is carried to the limit, and those times are fitted as if they were seen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.degradation.data import WearData
from estimators.analyses.degradation.fitted import FittedWear, leading_away
from estimators.analyses.degradation.schema import DegradationRequest
from estimators.analyses.estimate import compute as estimate
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.regression import compute as regression
from estimators.analyses.regression.design import Stresses
from estimators.analyses.regression.schema import RegressionRequest, UseEstimate
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest, NoEstimate, Remedy
from estimators.families.lifetime import Life
from estimators.fitting.degradation.paths import Paths, on_common_axis
from estimators.lifedata.levels import At, combinations
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.fitted import Curve
from estimators.models.regression import FittedRegression
from estimators.types import MAX_MAGNITUDE, Array, Json
from estimators.wording import listed

DEFAULT_DISTRIBUTION = "weibull"
_OF_BOUNDS = ("interval", "confidence", "sides")
_ASKED = ("quantiles", "reliability_at", "hazard_at")
_SAID_OF_THE_WEAR = ("few_failures", "temperature_unit", "life_rises_with_stress", "unused_stress", "extrapolation")
"""The warnings of a life test that a degradation test gives in its own words."""


@dataclass(frozen=True)
class FittedPseudoFailures(FittedWear):
    times: Array
    """Each unit's. It is infinite where the line leads away from the limit."""
    life_test: EstimateRequest | RegressionRequest
    outcome: estimate.FittedEstimate | regression.Regression

    @classmethod
    def of(cls, data: WearData, limits: Limits) -> "FittedPseudoFailures":
        request = data.request
        times = _pseudo_times(data)
        options = {name: getattr(request, name) for name in (*_OF_BOUNDS, *_ASKED)}
        options["distribution"] = request.distribution or DEFAULT_DISTRIBUTION
        first, condition = combinations(list(data.unit_weights.T))
        order = np.argsort(condition, kind="stable")
        at_each = np.split(np.column_stack([times, data.readings.last_times])[order], np.cumsum(np.bincount(condition)))
        samples = [
            {"at": request.units[number].at, "data": _lives(*rows.T)}
            for number, rows in zip(data.numbers[first], at_each, strict=False)
        ]
        if not data.design:
            one = EstimateRequest.model_validate(options | {"methods": ["mle"], "data": samples[0]["data"]})
            fitted = estimate.fit(one, limits)
            return cls(data, fitted.life, times, one, fitted)
        options |= {"terms": request.terms, "interactions": request.interactions, "use": request.use}
        several = RegressionRequest.model_validate(options | {"samples": samples})
        regressed = regression.fit(several, limits)
        return cls(data, regressed.fitted, times, several, regressed)

    @property
    def direction(self) -> float:
        return _direction(self.data)

    @property
    def unit_paths(self) -> Paths:
        lines = self.data.lines
        return Paths(lines.initial, lines.slope, *np.zeros((3, 1)))

    @property
    def mean_path(self) -> Paths:
        lines = self.data.lines
        factor, shift = on_common_axis(self.unit_log_lives[:, None], self.data.scales.power)
        slopes = lines.slope / factor
        return Paths((lines.initial - slopes * shift).mean(axis=0), slopes.mean(axis=0), *np.zeros((3, 1)))

    @property
    def unit_lives(self) -> Array:
        return np.vstack([self.times, np.full((2, len(self.times)), np.nan)])

    @cached_property
    def unit_log_lives(self) -> Array:
        if not self.data.design:
            return np.zeros(len(self.times))
        log_lives = self.log_life(self.data.design.tested)[self.data.numbers]
        return np.asarray(log_lives - log_lives.mean())

    @property
    def _regression(self) -> regression.Regression:
        assert isinstance(self.outcome, regression.Regression)
        return self.outcome

    def at(self, condition: At) -> FittedRegression:
        self.data.stresses_at(condition)
        return self._regression.at(condition)

    def log_life(self, stresses: Stresses) -> Array:
        return np.log(self.b_lives(stresses, np.array([0.5]), bounded=False).value)

    def b_lives(self, stresses: Stresses, probabilities: Array, bounded: bool) -> Curve:
        fitted = self._regression
        if bounded:
            return fitted.b_lives(stresses, probabilities)
        lives = Life(fitted.data.model.at_condition.family, fitted.point(fitted.life(stresses)))
        values = lives.quantile(probabilities[:, None]).ravel()
        return Curve(values, values * np.nan, values * np.nan, None, np.zeros(len(values), dtype=bool))

    def reply_fields(self, request: DegradationRequest, limits: Limits) -> Json:
        test = self.life_test.model_copy(update={name: getattr(request, name) for name in _ASKED})
        if isinstance(test, RegressionRequest):
            fields = dict(regression.write_reply(test, self._regression, limits))
        else:
            assert isinstance(self.outcome, estimate.FittedEstimate)
            fields = dict(estimate.write_reply(test, self.outcome, limits).estimates["mle"])
            life = {name: fields[name] for name in UseEstimate.model_fields if name in fields}
            fields |= {"coefficients": {}, "use": [life | {"at": {}}]}
        kept = ["parameters", "coefficients", "log_likelihood", "use", *["interval"] * bool(fields["interval"])]
        warnings = [each for each in fields["warnings"] if each.code not in _SAID_OF_THE_WEAR]
        return {name: fields[name] for name in kept} | {
            "distribution": test.distribution,
            "scales": [],
            "warnings": [*self._own_warnings(), *warnings],
        }

    def _own_warnings(self) -> list[Caution]:
        warnings = [
            Caution(
                code="pseudo_failures",
                message="These times were extrapolated, and are fitted as if they had been seen. The error of each "
                "unit's line is then taken for a difference between units, which as a rule makes early B-lives too "
                f"short, and the bounds do not allow for it. {option('model', 'random_paths')} tells the two apart.",
            )
        ]
        if never := [self.data.unit_name(unit) for unit in np.flatnonzero(np.isinf(self.times)).tolist()]:
            message = (
                f"The line of {listed(never)} never reaches the limit. Each was taken as suspended at its last "
                "reading, which says little of how long it would last."
            )
            warnings.append(Caution(code="never_reaches_limit", message=message))
        return warnings


def _direction(data: WearData) -> float:
    """Of the units' lines, each by its weight in least squares."""
    return -1.0 if (data.lines.slope * data.lines.reach**2).sum() < 0 else 1.0


def _pseudo_times(data: WearData) -> Array:
    if not data.readings.has_slope.all():
        raise InvalidRequest(
            f"Pseudo failure times need each unit's own line, but "
            f"{data.unit_name(int(data.readings.has_slope.argmin()))} was read at only one time. Leave it out, or "
            f"leave out {option('model')}.",
            "/model",
            [Remedy("model", ["random_paths", "destructive"])],
        )
    scales, direction = data.scales, _direction(data)
    initial, slope = data.lines.initial[:, 0], data.lines.slope[:, 0]
    past = initial * direction >= 0
    if past.all():
        raise leading_away(data, float(scales.value(initial.mean())), direction)
    if scales.power and past.any():  # log time has no start, and there such a line crossed before the first reading
        raise NoEstimate(
            f"The line of {data.unit_name(int(past.argmax()))} is past the limit from the start, so it has no failure "
            f"time. Check its readings, or use {option('model', 'random_paths')}.",
            remedies=[Remedy("model", ["random_paths"])],
        )
    times = scales.time(-initial / slope)
    return np.where((slope * direction > 0) & (times < MAX_MAGNITUDE), times, np.inf)


def _lives(times: Array, last_times: Array) -> Json:
    is_reached = np.isfinite(times)
    return {
        "failures": times[is_reached].tolist(),
        "right_censored": [{"time": time, "count": 1} for time in last_times[~is_reached].tolist()],
    }
