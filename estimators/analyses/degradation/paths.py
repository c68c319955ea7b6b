"""The two models that are fitted to the readings themselves: random paths, and a destructive test."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.degradation.data import WearData
from estimators.analyses.degradation.fitted import FittedWear, leading_away
from estimators.analyses.degradation.schema import DegradationRequest, ScalesFit
from estimators.analyses.intervals import interval_of, numbers, open_bounds, rows_of
from estimators.analyses.regression.design import Stresses, condition_name
from estimators.analyses.replies import Estimated, finite
from estimators.errors import InvalidRequest, NoEstimate, Remedy
from estimators.fitting.degradation.paths import Paths
from estimators.fitting.degradation.search import PathFit, fit_paths, starts_for
from estimators.fitting.degradation.surface import PathData
from estimators.lifedata.levels import At, combinations
from estimators.lifedata.readings import Lines
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.degradation import FittedPaths, log_life
from estimators.models.fitted import Curve
from estimators.types import Array, Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityStack
from estimators.wording import counted

STEPS = 15  # of a usual search
PER_UNIT = 1000  # the work of a unit's part of the reply
_ORDER = ("initial", "initial_sd", "slope", "slope_sd", "correlation", "noise_sd", "sd")


@dataclass(frozen=True)
class FittedPathWear(FittedWear):
    life: FittedPaths
    on_each_scale: PathFit
    """With a replication for each of the possible scales."""
    limits: Limits

    @classmethod
    def of(cls, data: WearData, limits: Limits) -> "FittedPathWear":
        request, is_random = data.request, data.model == "random_paths"
        path_data = _path_data(data)
        _check_enough(data, path_data)
        _check_work(data, path_data, _asked_for(request, data), limits)
        fits = fit_paths(path_data, is_random)
        if not fits.found[0]:
            raise _undetermined(data)
        stated_at = np.vstack([data.use_weights, data.unit_weights[:1]])[0]
        fit = fits.take(np.zeros(1, dtype=int))
        life = FittedPaths(fit, data.scales, data.stressing, stated_at, not data.design, bounding=Bounding.of(request))
        wear = cls(data, life, fits, limits)
        wear._check_direction()
        return wear

    @property
    def direction(self) -> float:
        return float(self.life.surface.direction[0])

    @cached_property
    def unit_paths(self) -> Paths:
        return self.life.own_paths(self.life.estimate, self.data.lines, self.data.unit_weights)

    @cached_property
    def unit_lives(self) -> Array:
        lives = self.life.own_lives(self.data.lines, self.data.unit_weights)[..., 0]
        return lives if self.life.is_random else np.where(self.data.readings.counts == 1, lives, np.nan)

    @cached_property
    def unit_log_lives(self) -> Array:
        return np.ravel(log_life(self.life.estimate, self.data.unit_weights[:, None]))

    @property
    def mean_path(self) -> Paths:
        return self.life.estimate.paths

    def at(self, condition: At) -> FittedPaths:
        return self.life.at(self.data.weights(self.data.stresses_at(condition))[0])

    def log_life(self, stresses: Stresses) -> Array:
        return np.ravel(log_life(self.life.estimate, self.data.weights(stresses)[:, None]))

    def b_lives(self, stresses: Stresses, probabilities: Array, bounded: bool) -> Curve:
        weights = self.data.weights(stresses)
        life = self.life if bounded else self.life.with_bounding(None)
        if life.bounding:
            _check_work(self.data, life.surface.data, len(weights) * len(probabilities), self.limits)
        return life.curve(*life.groups_at(Asked(quantiles=probabilities), weights, str))

    @cached_property
    def scales_fits(self) -> list[ScalesFit]:
        """The request's come first."""
        fits, life = self.on_each_scale, self.life
        parameters = fits.surface.parameters(fits.at)
        log_lives = np.broadcast_to(log_life(parameters, life.weights), fits.found.shape)
        crossings = -parameters.paths.initial / parameters.paths.slope
        compared = []
        for number, scales in enumerate(self.data.possible_scales):
            if fits.found[number]:
                median = scales.time(crossings[number]) * np.exp(log_lives[number])
                compared.append(
                    ScalesFit(
                        time_scale=scales.time_scale,
                        value_scale=scales.value_scale,
                        log_likelihood=float(fits.log_likelihood[number] + scales.jacobian(self.data.readings)[0]),
                        median_life=finite(float(median)) if crossings[number] > 0 or not scales.power else None,
                    )
                )
        return compared

    def reply_fields(self, request: DegradationRequest, limits: Limits) -> Json:
        life, data = self.life, self.data
        _check_work(data, life.surface.data, _asked_for(request, data), limits)
        uses = len(data.uses)
        asked = Asked(request.reliability_at, request.quantiles, request.hazard_at, mean=not life.is_random)
        of_model = life.parameter_groups()
        at_uses = life.groups_at(asked, data.use_weights, lambda use: condition_name(data.uses[use]))
        other_slopes = life.slopes(data.use_weights[1:])
        quantities = QuantityStack([*of_model, *at_uses, other_slopes])
        estimates = life.estimates(quantities)
        [rows] = rows_of(estimates)

        filed: Json = {"parameters": {}, "coefficients": {}}
        for group, place in QuantityStack(of_model):
            filed[group.kind].update(zip(group.keys, rows[place], strict=True))
        for name, value in life.unbounded_parameters(life.estimate).items():
            filed["parameters"][name] = {"value": numbers(value, 1)[0]}
        parameters = {
            name: filed["parameters"][name] | {"known": False} for name in _ORDER if name in filed["parameters"]
        }

        first, last = len(QuantityStack(of_model)), len(quantities) - len(other_slopes.at)
        slopes = [parameters["slope"], *(row | {"known": False} for row in rows[last:])]
        at_one_use = QuantityStack(life.life_groups(asked))
        use = [
            {"at": at, "hazard": [], "mean": {"value": None}}
            | at_one_use.arranged(rows[first + number : last : uses])
            | {"parameters": {"slope": slopes[number]}}
            for number, at in enumerate(data.uses)
        ]
        fields = {
            "parameters": parameters,
            "coefficients": filed["coefficients"],
            "log_likelihood": self.scales_fits[0].log_likelihood,
            "use": use,
            "scales": sorted(self.scales_fits, key=lambda each: -each.log_likelihood),
            "warnings": [],
        }
        if interval := interval_of(estimates):
            by_name = {name: Estimated(**row) for name, row in zip(quantities.names, rows, strict=True)}
            fields |= {"interval": interval, "warnings": list(open_bounds(by_name, interval))}
        return fields

    def _check_direction(self) -> None:
        scales = self.data.scales
        start = 0.0 if scales.power else -float(self.unit_log_lives.max())
        level = self.mean_path.level(np.array([start]))
        if level[0] * self.direction >= 0:
            raise leading_away(self.data, float(scales.value(level)[0]), self.direction)


def _path_data(data: WearData) -> PathData:
    """In a destructive test, all the readings at one condition lie about one line."""
    readings, weights = data.readings, data.unit_weights
    if data.model == "destructive":
        first, condition = combinations(list(weights.T))
        readings = readings.pooled(condition)
        weights = weights[first]
    every = data.possible_scales
    axes = np.array([scales.axis(readings.time) for scales in every]).T
    levels = np.array([scales.level(readings.value[:, 0]) for scales in every]).T
    powers = np.array([scales.power for scales in every])
    return PathData.of(Lines.of(readings, axes, levels), weights[:, 1:], weights[:, 0], powers)


def _check_enough(data: WearData, path_data: PathData) -> None:
    coefficients = data.unit_weights.shape[1] - 1
    if data.model == "destructive":
        if path_data.readings < coefficients + 3:
            raise NoEstimate(
                f"The mean path and the spread about it take at least {coefficients + 3} readings, and there are "
                f"{path_data.readings}."
            )
        return
    sloped = int(data.readings.has_slope.sum())
    if not sloped:
        raise InvalidRequest(
            f"Each unit was measured at one time, so none has a path of its own. Use {option('model', 'destructive')}.",
            "/model",
            [Remedy("model", ["destructive"])],
        )
    if sloped < coefficients + 2:
        raise NoEstimate(
            f"Only {counted(sloped, 'unit was', 'units were')} read at several times, and it takes {coefficients + 2} "
            f"to show how units differ. If each reading is of another specimen, give {option('model', 'destructive')}.",
            remedies=[Remedy("model", ["destructive"])],
        )
    if not path_data.residual_freedom:
        raise NoEstimate(
            "No unit has three measured readings, so the noise cannot be told from the differences between the paths. "
            f"{option('model', 'pseudo_failures')} takes the line through each unit's two as exact.",
            remedies=[Remedy("model", ["pseudo_failures"])],
        )


def _undetermined(data: WearData) -> NoEstimate:
    if data.unit_weights.shape[1] == 1:
        return NoEstimate("The likelihood has no peak, so these readings do not determine the paths.")
    return NoEstimate(
        "These readings do not determine the effect of the stresses. That takes wear at two levels or more of each, "
        f"and readings at time 0 show none. Give a coefficient a known value in {option('terms')}, or test for longer "
        "at the gentler levels."
    )


def _asked_for(request: DegradationRequest, data: WearData) -> int:
    return len(data.uses) * (2 + len(request.quantiles) + len(request.reliability_at) + len(request.hazard_at))


def _check_work(data: WearData, path_data: PathData, quantities: int, limits: Limits) -> None:
    """A step of a search takes the likelihood of every row at about as many points as the Hessian has entries."""
    is_random = data.model == "random_paths"
    size = data.unit_weights.shape[1] + (5 if is_random else 2)
    search = STEPS * size * (size + 1) * (len(path_data.covariates) + size)
    searches = len(data.possible_scales) * starts_for(path_data, is_random)
    if data.request.interval not in ("none", "wald"):
        searches += 2 * (size + quantities)
    work = searches * search + PER_UNIT * (len(data.numbers) + quantities) + 10 * path_data.readings
    limits.check_request_work(work, "Ask for fewer use conditions or quantities, or for wald bounds or none.")
