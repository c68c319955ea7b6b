"""The outcome of a fit to each replication, and the ways in which one fails."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from estimators.arrays import lone
from estimators.errors import NoEstimate
from estimators.families.family import Point
from estimators.fitting.model import Model
from estimators.mentions import option
from estimators.types import Array, Index, Mask


class Fault(IntEnum):
    NONE = 0
    NO_FAILURE = 1
    NO_SURVIVAL = 2
    NO_SPREAD = 3
    NO_PEAK = 4
    IMPOSSIBLE = 5
    THRESHOLD_AT_FAILURE = 6
    THRESHOLD_RECEDES = 7
    SHAPE_RUNS_OFF = 8
    MODE_UNSEEN = 9
    NO_ROOT = 10
    TOO_MANY_RANKS = 11
    UNRANKED = 12
    TOO_FEW_POINTS = 13
    LINE_FALLS = 14
    ONE_FAILURE = 15


class _Reason(NamedTuple):
    cause: str
    advice: str = ""
    """For a request that can hold parameters or choose a method, as a comparison cannot."""


_REASONS = {
    Fault.NO_FAILURE: _Reason(
        "No unit failed, so the likelihood keeps rising as the life grows.",
        "{with_spread_known} data still give a lower bound on the life (Weibayes), unless {interval} is none.",
    ),
    Fault.NO_SURVIVAL: _Reason(
        "Every unit was found failed and none was seen working, so the likelihood keeps rising as the life shrinks. "
        "Add the times at which the units were last known to work, as intervals."
    ),
    Fault.NO_SPREAD: _Reason(
        "The data allow every failure to have come at one instant, so the likelihood keeps rising as the spread of "
        "lives shrinks to nothing.",
        "Give {spread} in {known}, or add failures at other times.",
    ),
    Fault.NO_PEAK: _Reason(
        "The likelihood has no peak: it levels off or keeps rising as the parameters run to a limit, so these data do "
        "not determine them.",
        "Hold one in {known}, such as {spread}, or try another distribution.",
    ),
    Fault.IMPOSSIBLE: _Reason(
        "The known parameters make these data impossible.", "Check {known}, or leave a parameter free."
    ),
    Fault.THRESHOLD_AT_FAILURE: _Reason(
        "The likelihood only climbs as the threshold nears the first failure, and has no local maximum before it.",
        "Give the threshold in {known}, leave it at 0, or use the exponential with a free threshold.",
    ),
    Fault.THRESHOLD_RECEDES: _Reason(
        "The likelihood levels off or keeps rising as the threshold moves earlier, so the data show no threshold.",
        "Leave it at 0, or use a distribution without one, such as normal or smallest_extreme_value.",
    ),
    Fault.SHAPE_RUNS_OFF: _Reason(
        "The likelihood levels off or keeps rising as the shape runs to 0 or to infinity, so these data do not "
        "determine it.",
        "Give shape in {known}, or try another distribution.",
    ),
    Fault.MODE_UNSEEN: _Reason(
        "The data fit best with the mode at or beyond the last time seen, where only the product of shape and scale² "
        "is determined.",
        "Give shape in {known}, or test until more units have failed.",
    ),
    Fault.NO_ROOT: _Reason("The linearised likelihood equations have no usable root for these data.", "Use mle."),
    Fault.TOO_MANY_RANKS: _Reason(
        "An AMLE takes each failure as a row of its own, and these counts are too large for that.", "Use mle."
    ),
    Fault.UNRANKED: _Reason(
        "Rank regression needs the rank of each failure, which is unknown when units are left-censored, fail within "
        "an interval or enter late.",
        "Use mle, which takes such data as they are.",
    ),
    Fault.TOO_FEW_POINTS: _Reason(
        "Rank regression needs failures at two different times, or one failure if {spread} is known.",
        "Use mle, which also learns from the suspensions.",
    ),
    Fault.LINE_FALLS: _Reason(
        "With the known parameters, the line through the failures does not rise with time.",
        "Check {known}, or use mle.",
    ),
    Fault.ONE_FAILURE: _Reason("The reduced bias adjustment is defined for two failures or more.", "Use mle."),
}


@dataclass(frozen=True)
class Fit:
    model: Model
    point: Point
    """Holds no estimate where `fault` is set."""
    log_likelihood: Array
    fault: Index
    r_squared: Array | None = None
    """Of a rank regression's points."""

    @property
    def found(self) -> Mask:
        return self.fault < 1

    @cached_property
    def overflows(self) -> Mask:
        """Where an estimate is too large for a number, as users name it. Ask with floating-point warnings off."""
        is_finite: Any = np.True_
        for parameter in self.model.estimated:
            is_finite = is_finite & (abs(parameter.from_role(lone(self.point.of(parameter.role)))) < np.inf)
        return np.array(~is_finite, ndmin=1)

    def require(self) -> None:
        """Raises unless every replication has its estimate."""
        if self.fault.any():
            raise self.refusal(self.fault.max())

    def refusal(self, fault: int, with_advice: bool = True) -> NoEstimate:
        names = {parameter.role: parameter.name for parameter in self.model.family.parameters}
        spread = names.get("shape") if "shape" in self.model.free else names["scale"]
        others = " and ".join(each.name for each in self.model.estimated if each.role != self.model.life_role)
        cause, advice = _REASONS[Fault(fault)]
        text = f"{cause} {advice}".rstrip() if with_advice else cause
        return NoEstimate(
            text.format(
                known=option("known"),
                interval=option("interval"),
                spread=spread,
                with_spread_known=f"With {others} in {option('known')}, these" if others else "These",
            )
        )

    def patched(self, which: Index, other: "Fit") -> "Fit":
        """This fit, with these replications replaced by all of the other's."""
        size = len(self.fault)
        *point, value = (np.broadcast_to(values, size).copy() for values in (*self.point, self.log_likelihood))
        fault = self.fault.copy()
        for mine, theirs in zip((*point, value), (*other.point, other.log_likelihood), strict=True):
            mine[which] = theirs
        fault[which] = other.fault
        return Fit(self.model, Point(*point), value, fault)

    def take(self, which: Index) -> "Fit":
        model, r_squared = self.model.take(which), None if self.r_squared is None else self.r_squared[which]
        return Fit(model, self.point.take(which), self.log_likelihood[which], self.fault[which], r_squared)


def unfitted(model: Model, fault: Index) -> Fit:
    return Fit(model, model.held, np.full(len(fault), np.nan), fault)
