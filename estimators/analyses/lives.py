"""A life as a request states it, by data or by known parameters; and the fits of several as one model."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.analyses.analysis import Shorthand, json_entries
from estimators.analyses.estimate.compute import fit_observations
from estimators.analyses.estimate.reply import method_estimate
from estimators.analyses.estimate.schema import EstimateOptions, EstimateRequest, MethodEstimate
from estimators.analyses.intervals import bound_warnings, interval_of, rows_of
from estimators.analyses.options import (
    DistributionName,
    EndedBy,
    Labels,
    LikelihoodBounds,
    ParameterValues,
)
from estimators.analyses.replies import Caution, Estimated, Reply, SampleSummary
from estimators.analyses.unused_options import changed, unused
from estimators.documented import stated_fields
from estimators.errors import InvalidRequest, LifetestError, NoEstimate
from estimators.families import FAMILIES
from estimators.families.lifetime import Lifetime
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.limits import Limits
from estimators.mentions import option, route
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.models.side_by_side import Lifetimes, SideBySide
from estimators.types import Json, Strict, empty
from estimators.uncertainty.bounds import MOST_FAILURES, Bounding
from estimators.uncertainty.bounds.choice import is_regular
from estimators.uncertainty.cost import side_by_side_cost
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import listed

_PARAMETERS = {"threshold", *(parameter.name for family in FAMILIES.values() for parameter in family.parameters)}


class StatedLife(Strict):
    """A distribution, with data to fit it to, or with every parameter in `known`."""

    distribution: DistributionName
    """The distribution to fit, or whose parameters are known."""
    known: ParameterValues = empty(dict)
    """Parameters to hold at a value. With all of them, no data are needed, and the life adds no uncertainty."""
    data: Data | None = None
    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    ended_by: EndedBy = None


class DecisionOptions(LikelihoodBounds, Labels):
    """The options of every analysis that stands on stated lives."""


class _Source(Reply):
    distribution: str
    sample: SampleSummary | None = None
    """Absent where the life has no data."""


class LifeEstimate(MethodEstimate, _Source):
    """One life's own MLE and bounds, as `/v1/estimates` gives them."""


# Fitting


@np.errstate(all="ignore")
def fit_life(
    life: StatedLife, options: DecisionOptions, limits: Limits, name: str = "", place: str = ""
) -> FittedDistribution:
    """An error opens with its `name`, and points within its `place` in the request."""
    with _naming(name, place):
        model = Model.of(life.distribution, life.known)
        if life.data is None:
            return _known_life(life, model)
        if model.free and options.interval != "none" and not is_regular(model):
            raise InvalidRequest(
                f"These bounds need a smooth likelihood, and the {model.family.name}'s has corners. Use another "
                f"distribution, or set {option('interval')} to none.",
                "/interval",
            )
        stated = {field: getattr(options, field) for field in ("interval", "confidence", "sides")}
        stated |= {"distribution": life.distribution, "known": life.known, "scheme": life.scheme, "methods": ["mle"]}
        estimate_options = EstimateOptions.model_construct(**stated, ended_by=life.ended_by or options.ended_by)
        fitted = fit_observations(life.data.observations(limits), estimate_options, limits).life
        if not isinstance(fitted, FittedDistribution) or not fitted.found:
            raise NoEstimate(
                f"No unit failed, so the life has a bound and no estimate. To err on the safe side, take its lower "
                f"bound from {route('/v1/estimates')}, and give that in {option('known')}.",
                "/data",
            )
        return fitted


def _known_life(life: StatedLife, model: Model) -> FittedDistribution:
    if model.free:
        missing = listed([parameter.name for parameter in model.estimated], before_last=" and ")
        raise InvalidRequest(f"There are no data to fit. Give them, or give {missing} in {option('known')}.", "/data")
    if life.scheme:
        raise InvalidRequest(f"There is a {option('scheme')}, but no data.", "/scheme")
    no_units = Data().observations().sample()
    return FittedDistribution(maximise(model, no_units), no_units, life.known)


@contextmanager
def _naming(name: str, place: str) -> Iterator[None]:
    try:
        yield
    except LifetestError as error:
        if not name:
            raise
        pointer = error.pointer or place
        is_within = pointer.split("/")[1] in StatedLife.model_fields
        raise type(error)(f"{name}: {error.marked}", place + pointer if is_within else pointer) from None


def have_same_data(one: StatedLife, other: StatedLife) -> bool:
    if one.data is None or other.data is None or len(one.data) != len(other.data):
        return False
    first, second = one.data.observations(), other.data.observations()
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in ("lower", "upper", "count"))


def side_by_side(
    lives: Mapping[str, FittedDistribution],
    options: DecisionOptions,
    lifetime_of: Callable[[Lifetimes], Lifetime] | None = None,
) -> SideBySide:
    """Each life keeps its own `ended_by`."""
    bounding = Bounding.of(options) if any(life.model.free for life in lives.values()) else None
    if bounding:
        is_huge = any(life.sample.failed()[0] > MOST_FAILURES for life in lives.values())
        interval = "wald" if is_huge else bounding.interval
        bounding = replace(bounding, interval=interval, ended_by=None)
    return SideBySide(lives, lifetime_of, bounding=bounding)


def check_work(joint: SideBySide, quantities: int, nodes: float, limits: Limits) -> None:
    """Of bounds on so many quantities, which together evaluate each life at so many `nodes`."""
    interval = joint.bounding.interval if joint.bounding else "none"
    lives = [life.working("corrected_likelihood") for life in joint.parts.values()]
    fits = [(life.model, life.sample.rows) for life in lives if isinstance(life, FittedDistribution)]
    advice = f"Ask for fewer quantities, or set {option('interval')} to wald or none."
    limits.check_request_work(side_by_side_cost(fits, quantities, nodes, interval), advice)


# Replying


@np.errstate(all="ignore")
def life_estimate(life: FittedDistribution, asked: Asked) -> LifeEstimate:
    quantities = life.quantities(asked)
    distribution = life.model.family.name
    if life.sample.rows:
        estimate = method_estimate(life, quantities)
        fields = stated_fields(estimate)
        return LifeEstimate(distribution=distribution, sample=SampleSummary.of(life.sample), **fields)
    fields = {"hazard": [], "log_likelihood": None, "warnings": []}
    fields |= quantities.arranged(*rows_of(life.estimates(quantities)))
    fields["parameters"] = {name: {"value": value, "known": True} for name, value in life.held.items()}
    return LifeEstimate(distribution=distribution, **fields)


def bounded_fields(estimates: Estimates, rows: Sequence[Json]) -> tuple[Json, list[Caution]]:
    """A reply's `interval`, if it has one, and the warnings about the bounds in these rows."""
    interval = interval_of(estimates)
    if interval is None:
        return {}, []
    named = zip(estimates.quantities.names, rows, strict=True)
    finite = {name: Estimated(**row) for name, row in named if row["value"] is not None}
    return {"interval": interval}, bound_warnings(finite, interval, estimates)


def unused_bounds(options: DecisionOptions, reply: Any) -> Iterator[Caution]:
    if reply.interval is None and options.interval != "none":
        names = changed(options, "interval", "confidence", "sides", "ended_by")
        yield from unused(names, "every parameter is known, so there is nothing to bound.")


# Other ways to state a life


def life_of_fit(earlier: EstimateRequest, stated: Json) -> Json:
    """The fields of a life for which an earlier estimate stands in, with those that were `stated` beside it."""
    for name in ("distribution", "known", "scheme"):
        if name in stated:
            raise InvalidRequest(f"The fit already settles {option(name)}. Leave it out, or give the data.", f"/{name}")
    if getattr(earlier, "prior", None) or "mle" not in (earlier.methods or ["mle"]):
        raise InvalidRequest("This analysis stands on the MLE. Fit again by mle, and with no prior.", "/data")
    if Model.of(earlier.distribution, earlier.known, earlier.estimate).frees_threshold:
        raise InvalidRequest(
            f"This analysis cannot allow for an estimated threshold. Fit again with it in {option('known')}.", "/data"
        )
    return {name: getattr(earlier, name) for name in StatedLife.model_fields} | stated


def lives_in_words(texts: list[str]) -> list[object]:
    """Each is JSON, or words between commas: a distribution, a file, known parameters and other fields."""
    return [life for text in texts for life in json_entries(text) or [_life_in_words(text)]]


def _life_in_words(text: str) -> Json:
    if text.lstrip().startswith(("{", "[")):
        raise ValueError("the JSON is not whole")
    life: Json = {}
    for word in filter(None, map(str.strip, text.split(","))):
        name, is_pair, value = word.partition("=")
        if not is_pair:
            name, value = ("distribution", word.lower()) if word.lower() in FAMILIES else ("data", word)
        fields = life.setdefault("known", {}) if name in _PARAMETERS else life
        if name == "data" and name in life:
            raise ValueError(f'neither "{life[name]}" nor "{value}" is a distribution, and a life has only one file')
        if name in fields:
            raise ValueError(f"{name} is given twice")
        fields[name] = _number(name, value) if name in _PARAMETERS else value
    return life


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{name} must be a number") from None


def _one_life(texts: list[str]) -> object:
    life, *others = lives_in_words(texts)
    if others:
        raise ValueError("there can be only one life")
    return life


ONE_LIFE = Shorthand(_one_life, "loads.csv,lognormal")
