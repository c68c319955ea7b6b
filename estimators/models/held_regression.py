"""A regression in which every coefficient and the shape are held, as in a qualification test.

Each unit's time can then be carried to any condition, so the data are one sample with only its life free. That has
Weibayes bounds, with failures or without.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators.families.family import Point
from estimators.fitting.regression.existence import extents
from estimators.fitting.regression.fit import RegressionFit
from estimators.fitting.regression.model import RegressionModel
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.termination import Termination
from estimators.models.fitted import EVERY
from estimators.models.regression import FittedRegression, RegressionPoint
from estimators.types import Array, Mask
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.choice import blended_links, weibayes_share
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.weibayes import point_expecting, weibayes_links
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityStack


def has_bound_alone(samples: PooledSamples, replications: int) -> Mask:
    """The replications with no failure, in which some unit ran. The samples are on the axis."""
    last_working_at, first_failed_by = extents(samples, replications)
    return np.asarray(np.isinf(first_failed_by).all(axis=0) & np.isfinite(last_working_at).any(axis=0))


def fit_without_failures(
    model: RegressionModel, samples: PooledSamples, bounding: Bounding, size: int = 1
) -> RegressionFit:
    """There is no estimate, and the log-likelihood rises to 0 as the life grows. The point is the life's lower
    bound, which a plot draws. It also serves for what does not depend on the life, such as an acceleration factor."""
    point = point_expecting(model.on_axis, samples.whole, np.full(size, -np.log(bounding.tail)))
    return RegressionFit(model.on_axis, point, np.empty((0, size)), np.zeros(size), np.zeros(size, dtype=bool))


@dataclass(frozen=True)
class HeldRegression(FittedRegression):
    """Either every replication has an estimate, or none has a failure."""

    @property
    def found(self) -> bool:
        return bool(self.fit.found[0])

    @property
    def has_standard_errors(self) -> bool:
        return self.found and super().has_standard_errors

    def values(self, quantities: QuantityStack[RegressionPoint]) -> Array:
        values = super().values(quantities)
        return values if self.found else np.where(quantities.fixed[:, None], values, np.nan)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        if interval == "weibayes" or not self.found:
            return {"weibayes": EVERY}
        methods = super().methods(interval)
        if interval != "auto":
            return methods
        timed = self._weibayes_share == 1
        methods = {method: takes_it & ~timed for method, takes_it in methods.items()}
        methods["weibayes"] = timed
        return methods

    def links_by(
        self, method: IntervalName, quantities: QuantityStack[RegressionPoint], bounding: Bounding, score: Array
    ) -> RatioBounds:
        """As for one sample, `auto` hands over to Weibayes bounds by degrees."""
        if method == "weibayes":
            return RatioBounds.plain(self._weibayes_links(quantities, bounding))
        found = super().links_by(method, quantities, bounding, score)
        if bounding.interval != "auto" or not self._weibayes_share.any():
            return found
        links = blended_links(found.links, self._weibayes_links(quantities, bounding), self._weibayes_share)
        return found._replace(links=links)

    def far_parameters(self) -> RegressionPoint:
        return super().far_parameters() if self.found else self.estimate

    @cached_property
    def termination(self) -> Termination | None:
        return super().termination if self.found else None

    @property
    def may_have_ended_by_time(self) -> bool:
        """For one replication: whether `auto` would take Weibayes bounds, if the user said so."""
        if not (self.termination and self.bounding and self.bounding.interval == "auto") or self.ended_by:
            return False
        if_stated = weibayes_share(self.model.on_axis, self.sample, replace(self.termination, stated="time"))
        return bool(self._weibayes_share[0] < if_stated[0])

    @cached_property
    @np.errstate(all="ignore")
    def _weibayes_share(self) -> Array:
        assert self.termination
        return weibayes_share(self.model.on_axis, self.sample, self.termination)

    def _weibayes_links(self, quantities: QuantityStack[RegressionPoint], bounding: Bounding) -> Array:
        def parameters(point: Point) -> RegressionPoint:
            return RegressionPoint.of(self.model, point, np.empty((0, *point.grid)))

        of_point = QuantityStack(group.through(parameters) for group in quantities.groups)
        return weibayes_links(self.model.on_axis, self.sample, of_point, bounding.tail)
