"""A case of a study that is a planned test with steps or ramps."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from estimators.analyses.regression.data import fit_cost
from estimators.analyses.regression.design import Design
from estimators.analyses.regression.steps import Profile, SteppedDesign, check_exposure, is_off, profiles_of
from estimators.analyses.study.regression import RegressionSimulation
from estimators.errors import InvalidRequest
from estimators.families.lifetime import Lifetime
from estimators.fitting.regression.exposure import RAMP_NODES
from estimators.fitting.regression.model import Basis
from estimators.fitting.regression.stepped import scanned_points
from estimators.lifedata.levels import At
from estimators.lifedata.pooling import PooledSamples
from estimators.limits import Limits
from estimators.models.profile_life import ProfileLife
from estimators.models.regression import INTERCEPT, FittedRegression
from estimators.types import Array


class SteppedSimulation(RegressionSimulation):
    """A unit that outlives its profile stays at the last level."""

    def check(self, limits: Limits) -> None:
        super().check(limits)
        limits.check_rows(self._rows() * self._nodes, "/samples")

    def cost(self) -> float:
        return super().cost() + scanned_points(len(self.design.columns)) * fit_cost(self.model, self._rows(), 1, False)

    @cached_property
    def _stated(self) -> list[Profile]:
        return [Profile.of_sample(number, each.at, each.steps) for number, each in enumerate(self.case.samples)]

    @cached_property
    def _steps(self) -> SteppedDesign:
        check_exposure(self.model, "/distribution")
        for profile in self._stated:
            if not profile.is_constant and is_off(profile.levels()[-1][0], self.case):
                raise InvalidRequest(
                    "A planned profile cannot end at a stress of 0. Leave out that step.", profile.pointer
                )
        return SteppedDesign.of(self.case, self._stated, [np.inf] * len(self._stated))

    @property
    def _nodes(self) -> int:
        return RAMP_NODES if self._steps.profiles.has_ramps else 1

    def _conditions(self) -> Sequence[At]:
        return self._steps.tested

    def _design_and_basis(self) -> tuple[Design, Basis]:
        return self._steps.design, self._steps.basis

    def _lives(self) -> Sequence[Lifetime]:
        truth, basis = self.truth, self.basis
        location = np.array([truth.values[INTERCEPT] + basis.mean @ truth.coefficients])
        family, point = truth.tested[0].family, truth.tested[0].point._replace(location=location)
        coefficients = np.linalg.solve(basis.transform, truth.coefficients)[:, None]
        profiles = (profiles_of([profile], truth.design, basis) for profile in self._stated)
        return [ProfileLife(family, point, coefficients, profile) for profile in profiles]

    def _width(self) -> float:
        return super()._width() * self._nodes

    def _effective_rows(self) -> float:
        return self._steps.effective_rows(self._rows())

    def _on_axis(self, samples: PooledSamples) -> tuple[PooledSamples, Array]:
        """Only where every coefficient is held."""
        return self._steps.to_axis(samples, np.empty((0, 1)))[0], np.empty((samples.size, 0))

    def _with_estimates(self, samples: PooledSamples, size: int) -> FittedRegression | None:
        if not self.design.columns:
            return super()._with_estimates(samples, size)
        with_failures = np.flatnonzero(np.broadcast_to(samples.whole.failed(), size))
        if not len(with_failures):
            return None
        fitted = self._steps.fitted(self.model, samples.take(with_failures), self.case.known, len(with_failures))
        found = np.flatnonzero(fitted.fit.found)
        return fitted.take(found).with_bounding(self.bounding) if len(found) else None
