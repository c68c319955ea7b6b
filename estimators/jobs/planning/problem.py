"""A plan's request made ready to judge schemes by, once it is found to be within the theory."""

from dataclasses import dataclass

import numpy as np

from estimators.errors import InvalidRequest, LimitExceeded
from estimators.families.lifetime import Life
from estimators.fitting.model import Model, point_of
from estimators.jobs.planning.candidates import Candidates
from estimators.jobs.planning.information import OrderStatistics
from estimators.jobs.planning.request import PlanRequest
from estimators.mentions import option
from estimators.types import Index

MAX_UNITS = 1000
LISTED = 10
FRONTIER_POINTS = 100


@dataclass(frozen=True)
class Problem:
    request: PlanRequest
    model: Model
    life: Life
    order_statistics: OrderStatistics

    @classmethod
    def of(cls, request: PlanRequest) -> "Problem":
        model = Model.of(request.distribution, request.known, request.estimate)
        _check_regular(model)
        _check_sizes(request, len(model.free))
        life = _true_life(request, model)
        return cls(request, model, life, OrderStatistics.of(life, model.free, request.n))

    @np.errstate(all="ignore")
    def assess(self, at_risk: Index) -> Candidates:
        information, duration = self.order_statistics.expected(at_risk)
        covariance = np.linalg.inv(information) * self.life.point.scale**2
        return Candidates(at_risk, self.request.criterion.of(covariance, self.life, self.model.free), duration)

    def baseline(self) -> Candidates:
        """Plain Type-II. It keeps the most units on test, so no scheme is expected to end sooner."""
        return self.assess(self.request.n - np.arange(self.request.m)[:, None])

    def best(self, candidates: Candidates) -> Candidates:
        return candidates.best(LISTED, self.request.max_expected_duration)

    def shortlist(self, candidates: Candidates) -> Candidates:
        return Candidates.union([self.best(candidates), candidates.frontier(FRONTIER_POINTS)])

    def check_feasible(self) -> None:
        baseline, limit = self.baseline(), self.request.max_expected_duration
        if not 1e-300 < baseline.criterion[0] < 1e300:
            raise InvalidRequest(
                "At these values the criterion is 0, or beyond the range of numbers, for every scheme. "
                "Check truth and the criterion, or state times in another unit.",
                "/criterion",
            )
        if limit is not None and (shortest := baseline.duration[0]) > limit:
            lasts = f"is expected to last {shortest:.7g}" if shortest < np.inf else "has no finite expected duration"
            raise InvalidRequest(
                f"No scheme is expected to end within {limit:.7g}: the quickest, plain Type-II, {lasts}. "
                "Allow more time, put more units on test, or wait for fewer failures.",
                "/max_expected_duration",
            )


def _check_regular(model: Model) -> None:
    name = model.family.name
    if model.family.form.support[1] < np.inf:
        raise InvalidRequest(
            f"The {name} ends at its scale, so the Fisher information, on which plans rest, does not give its "
            "precision. Compare schemes with a simulation instead.",
            "/distribution",
        )
    if model.frees_threshold:
        raise InvalidRequest(
            "Plans do not cover a free threshold: its estimate depends on the first failure, where the Fisher "
            "information may not give its precision. Do not estimate it, or compare schemes with a simulation.",
            "/estimate",
        )
    if model.outer_role:
        raise InvalidRequest(
            f"Plans cover location-scale models, and the {name} is one only when its shape is known. "
            f"Give shape in {option('known')}, or compare schemes with a simulation.",
            "/known",
        )
    if not model.free:
        raise InvalidRequest("Every parameter is known, so the test has nothing to estimate.", "/known")


def _check_sizes(request: PlanRequest, parameters: int) -> None:
    if request.n > MAX_UNITS:
        raise LimitExceeded(f"A plan takes at most {MAX_UNITS:,} units, not {request.n:,}.", "/n")
    if request.m > request.n:
        raise InvalidRequest(f"m is {request.m:,} failures, but there are only n = {request.n:,} units.", "/m")
    if request.m < parameters:
        raise InvalidRequest(
            f"One failure cannot determine two parameters. Raise m, or give one in {option('known')}.", "/m"
        )


def _true_life(request: PlanRequest, model: Model) -> Life:
    for name, value in request.known.items():
        if request.truth.get(name, value) != value:
            raise InvalidRequest(
                f"A plan takes a known {name} to be true, but truth has another value.", f"/known/{name}"
            )
    point = point_of(model.family, request.known | request.truth, "/truth")
    for parameter in model.estimated:
        if parameter.name not in request.truth:
            raise InvalidRequest(f"truth needs a guess at {parameter.name}.", "/truth")
    return Life(model.family, point)
