"""Stress against strength, from its request to its reply."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.extrapolation import RARE, RESTS_ON_THE_MODEL
from estimators.analyses.gathering import gathered
from estimators.analyses.interference.overlap import NODES, failure_probability
from estimators.analyses.interference.schema import InterferenceReply, InterferenceRequest
from estimators.analyses.intervals import rows_of
from estimators.analyses.lives import (
    ONE_LIFE,
    bounded_fields,
    check_work,
    fit_life,
    have_same_data,
    life_estimate,
    side_by_side,
    unused_bounds,
)
from estimators.analyses.replies import Caution
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.models.side_by_side import SideBySide
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityStack


@dataclass(frozen=True)
class FittedInterference:
    stress: FittedDistribution
    strength: FittedDistribution
    pair: SideBySide

    @cached_property
    def estimates(self) -> Estimates:
        """Of the failure probability alone."""
        return self.pair.estimates(QuantityStack([failure_probability(self.pair)]))


def fit(request: InterferenceRequest, limits: Limits = DEFAULT_LIMITS) -> FittedInterference:
    stress = fit_life(request.stress, request, limits, "Stress", "/stress")
    strength = fit_life(request.strength, request, limits, "Strength", "/strength")
    pair = side_by_side({"stress": stress, "strength": strength}, request)
    check_work(pair, 1, NODES, limits)
    return FittedInterference(stress, strength, pair)


@np.errstate(all="ignore")
def write_reply(request: InterferenceRequest, fitted: FittedInterference, limits: Limits) -> InterferenceReply:
    [[row]] = rows_of(fitted.estimates)
    interval, about_bounds = bounded_fields(fitted.estimates, [row])
    return InterferenceReply(
        failure_probability=row,
        **interval,
        stress=life_estimate(fitted.stress, Asked(mean=True)),
        strength=life_estimate(fitted.strength, Asked(mean=True)),
        warnings=[*_same_data(request), *_doubts(fitted, row["value"]), *about_bounds],
    )


def _same_data(request: InterferenceRequest) -> Iterator[Caution]:
    if have_same_data(request.stress, request.strength):
        yield Caution(
            code="same_data",
            message="The stress and the strength have the same data, so this compares a sample with itself. If one "
            "table holds both, name the column of each.",
        )


def _doubts(fitted: FittedInterference, probability: float | None) -> Iterator[Caution]:
    sizes = [life.sample.units()[0] for life in (fitted.stress, fitted.strength) if life.model.free]
    if sizes and probability is not None and min(probability, 1 - probability) < RARE / min(sizes):
        yield Caution(
            code="extrapolation",
            message="The stress and the strength meet far out in their tails, where there are few data or none. "
            f"{RESTS_ON_THE_MODEL} Try others, and see how far it moves.",
        )


def _inner_warnings(request: InterferenceRequest, reply: InterferenceReply) -> Iterator[Caution]:
    return gathered([("Stress", reply.stress.warnings), ("Strength", reply.strength.warnings)], 2)


ANALYSIS = Analysis(
    name="interference",
    path="/v1/interferences",
    tag="Decisions",
    summary="Find the chance that a stress exceeds a strength",
    description="Gives the chance that the stress on a unit exceeds its strength, with bounds from the data of both. "
    "The two are taken to be independent.\n\nWith two lives in their places, it is the chance that a unit of the first "
    "design outlasts one of the second.",
    examples={
        "Measured loads and a strength test": {
            "stress": {"distribution": "lognormal", "data": {"failures": [244, 262, 281, 290, 305, 318, 342, 377]}},
            "strength": {
                "distribution": "weibull",
                "data": {"failures": [372, 418, 446, 463, 488, 507], "right_censored": [{"time": 520, "count": 2}]},
            },
        },
        "Two normals that are known": {
            "stress": {"distribution": "normal", "known": {"location": 300, "scale": 30}},
            "strength": {"distribution": "normal", "known": {"location": 450, "scale": 40}},
        },
    },
    request=InterferenceRequest,
    reply=InterferenceReply,
    fit=fit,
    write_reply=write_reply,
    inner_warnings=_inner_warnings,
    unused_options=unused_bounds,
    from_file=None,
    lives=("stress", "strength"),
    shorthands={"stress": ONE_LIFE, "strength": ONE_LIFE},
)
