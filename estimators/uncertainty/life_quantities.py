"""What is asked of a life: the mean, R(t), the hazard, B-lives and the remaining life; and a family's parameters.

Any `Lifetime` has them. One family has closer links for some, which are linear in its location: that makes their
conditional bounds exact, and their Wald bounds those of the textbooks.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from estimators.families.family import Parameter, Point, same
from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.model import Model
from estimators.types import Array, Side
from estimators.uncertainty.quantities import QuantityGroup
from estimators.uncertainty.remaining_life import log_mean_remaining_life, log_remaining_life
from estimators.wording import b_life

Places = Sequence[float] | Array
Link = Callable[[Any, Array], Array]

_NAMES: dict[str, Callable[[float], str]] = {
    "mean": lambda _: "the mean",
    "reliability": lambda time: f"R({time:g})",
    "hazard": lambda time: f"the hazard at {time:g}",
    "quantiles": b_life,
    "remaining_mean": lambda _: "the mean remaining life",
    "remaining_quantiles": lambda probability: f"the remaining {b_life(probability)}",
}
_ONCE = (0.0,)  # the places of a quantity that has none


class Asked(NamedTuple):
    """What a request asks of a life."""

    reliability_at: Places = ()
    quantiles: Places = ()
    hazard_at: Places = ()
    age: float | None = None
    """With it, R(t) is R(t) / R(age), and one family also gives the mean and the quantiles of the remaining life."""
    mean: bool = False


def lifetime_quantities(asked: Asked, origin: float | None) -> list[QuantityGroup[Lifetime]]:
    """`origin` is the time before which nothing fails, if there is one and it is known."""

    def from_origin(time: Array) -> Array:
        return time if origin is None else np.log(time - origin)

    groups = []
    if asked.mean:
        groups.append(_time("mean", _ONCE, lambda life, _: from_origin(life.mean()), origin))
    if len(asked.reliability_at):
        groups.append(_reliability(asked.reliability_at, partial(_log_cumulative_hazard, age=asked.age)))
    if len(asked.hazard_at):
        groups.append(_positive("hazard", asked.hazard_at, lambda life, time: life.log_hazard(time)))
    if len(asked.quantiles):
        groups.append(_time("quantiles", asked.quantiles, lambda life, at: from_origin(life.quantile(at)), origin))
    return groups


def family_quantities(model: Model, asked: Asked) -> list[QuantityGroup[Point]]:
    groups = []
    if asked.mean:
        groups.append(_family_mean(model))
    if len(asked.reliability_at):
        groups.append(_family_reliability(model, asked.reliability_at, asked.age))
    if len(asked.hazard_at):
        groups.append(_positive("hazard", asked.hazard_at, model.family.log_hazard))
    if len(asked.quantiles):
        groups.append(_family_quantiles(model, asked.quantiles))
    if asked.age is not None and asked.mean:
        groups.append(_remaining_mean(model, asked.age))
    if asked.age is not None and len(asked.quantiles):
        groups.append(_remaining_quantiles(model, asked.quantiles, asked.age))
    return groups


def parameter_quantities(model: Model) -> list[QuantityGroup[Point]]:
    """Those that are estimated."""
    return [
        _parameter(parameter, parameter.is_threshold or parameter.role == model.life_role)
        for parameter in model.estimated
    ]


def safe_side_of(kind: str) -> Side:
    return "upper" if kind == "hazard" else "lower"


def from_log_hazard(log_cumulative_hazard: Array) -> Array:
    return np.exp(-np.exp(log_cumulative_hazard))


def _group(kind: str, at: Places, link: Link, unlink: Callable[[Array], Array], **traits: Any) -> QuantityGroup[Any]:
    places = np.array(at, dtype=float)
    return QuantityGroup(_NAMES[kind], link, unlink, places, kind, safe_side=safe_side_of(kind), **traits)


def _time(kind: str, at: Places, link: Link, origin: float | None, **traits: Any) -> QuantityGroup[Any]:
    """Its link is the log of its distance from the origin, where there is a fixed one."""
    return _group(kind, at, link, same if origin is None else lambda linked: origin + np.exp(linked), **traits)


def _positive(kind: str, at: Places, log: Link, **traits: Any) -> QuantityGroup[Any]:
    return _group(kind, at, log, np.exp, reaches_limit=True, **traits)


def _reliability(
    times: Places, link: Link, unlink: Callable[[Array], Array] = from_log_hazard, **traits: Any
) -> QuantityGroup[Any]:
    return _group("reliability", times, link, unlink, falls=True, reaches_limit=True, **traits)


def _log_cumulative_hazard(life: Lifetime, time: Array, age: float | None) -> Array:
    """From new, or from an age."""
    if age is None:
        return np.log(life.cumulative_hazard(time))
    so_far = life.cumulative_hazard(np.full_like(time, age))
    further = np.where(so_far < np.inf, life.cumulative_hazard(time) - so_far, np.inf)
    return np.where(time > age, np.log(np.maximum(further, 0)), -np.inf)


@cache
def _parameter(parameter: Parameter, sets_the_life: bool) -> QuantityGroup[Point]:
    role = parameter.role
    logged = parameter.domain == "positive" and role != "location"  # a location on log time is a log already
    link, unlink = (np.log, np.exp) if logged else (same, same)
    return QuantityGroup(
        lambda _: parameter.name,
        lambda point, _: link(point.of(role)),
        lambda linked: parameter.from_role(unlink(linked)),
        kind="parameters",
        keys=(parameter.name,),
        falls=parameter.from_role is np.reciprocal,
        safe_side="lower" if sets_the_life else None,
        linear=True,
        pivotal=True,
        parameter=parameter,
    )


def _family_time(model: Model, kind: str, at: Places, offset_of: Link, **traits: Any) -> QuantityGroup[Point]:
    """`offset_of` gives how far it lies from the location, on the family's axis."""
    log_time = model.family.log_time
    origin = model.fixed_origin

    def link(point: Point, at: Array) -> Array:
        offset = offset_of(point, at)
        if origin is not None:
            return point.location + offset if log_time else np.log(offset)
        return point.threshold + (np.exp(point.location + offset) if log_time else point.location + offset)

    return _time(kind, at, link, origin, linear=True, **traits)


def _family_mean(model: Model) -> QuantityGroup[Point]:
    family = model.family

    def offset(point: Point, _: Array) -> Array:
        form = family.form(point.shape)
        return form.log_mgf(point.scale) if family.log_time else point.scale * form.mean()

    pivotal = not family.log_time or "scale" not in model.free
    return _family_time(model, "mean", _ONCE, offset, pivotal=pivotal, may_be_infinite=family.has_power_tail)


def _family_quantiles(model: Model, probabilities: Places) -> QuantityGroup[Point]:
    def offset(point: Point, probability: Array) -> Array:
        return point.scale * model.family.form(point.shape).quantile(-np.log1p(-probability))

    return _family_time(model, "quantiles", probabilities, offset, pivotal=True)


def _family_reliability(model: Model, times: Places, age: float | None) -> QuantityGroup[Point]:
    family = model.family
    if age is not None or model.outer_role:
        of_life = _reliability(times, partial(_log_cumulative_hazard, age=age))
        return of_life.through(partial(Life, family))

    form = family.form(model.held.shape)
    origin = model.fixed_origin
    logged = origin is not None and not family.log_time

    def link(point: Point, time: Array) -> Array:
        z = np.log(family.standardised(point, time)) if logged else family.standardised(point, time)
        return z if origin is None else np.where(time > origin, z, -np.inf)

    return _reliability(
        times, link, lambda z: np.exp(form.log_sf(np.exp(z) if logged else z)), linear=True, pivotal=True
    )


def _remaining_mean(model: Model, age: float) -> QuantityGroup[Point]:
    def link(point: Point, at: Array) -> Array:
        return log_mean_remaining_life(model.family, point, age) + np.zeros_like(at)

    return _positive("remaining_mean", _ONCE, link, may_be_infinite=model.family.has_power_tail)


def _remaining_quantiles(model: Model, probabilities: Places, age: float) -> QuantityGroup[Point]:
    def link(point: Point, probability: Array) -> Array:
        return log_remaining_life(model.family, point, age, -np.log1p(-probability))

    return _positive("remaining_quantiles", probabilities, link)
