"""One case of a study: draw samples in batches, fit each method to them, and tally the errors."""

from collections.abc import Callable, Mapping

import numpy as np

from estimators.analyses.priors import distribution_priors
from estimators.analyses.study.moments import ShapeTail
from estimators.analyses.study.request import Case
from estimators.analyses.study.result import warnings_of
from estimators.analyses.study.tally import Recorder, Tally
from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.fit import Fault, Fit, unfitted
from estimators.fitting.methods import BAYES, chosen_methods, fits
from estimators.fitting.model import Model, point_of
from estimators.fitting.posterior import points_for
from estimators.lifedata.sample import Sample
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.models.posterior import DistributionPosterior
from estimators.types import MAX_MAGNITUDE, Array, Json
from estimators.uncertainty.bounds import Bounding, Bounds
from estimators.uncertainty.bounds.weibayes import check_weibayes, weibayes_applies
from estimators.uncertainty.cost import bounds_cost, fit_cost, posterior_cost, searches
from estimators.uncertainty.life_quantities import Asked, family_quantities, parameter_quantities
from estimators.uncertainty.quantities import QuantityStack

BATCH_CELLS = 1 << 18
MOST_IN_BATCH = 16_384
POSTERIOR_POINTS = 1 << 16  # in one batch


class Simulation:
    """Call its methods with floating-point warnings off."""

    def __init__(self, case: Case) -> None:
        self.case, self.life = case, _life(case)
        thresholds = {p.name for p in self.life.family.parameters if p.is_threshold} - {*case.estimate}
        known = {name: value for name, value in case.truth.items() if name in thresholds} | case.known
        self.model = Model.of(case.distribution, known, case.estimate)
        self.methods = chosen_methods(case.methods, self.model, case.scheme, has_prior=bool(case.prior))
        self.priors = distribution_priors(self.model, case.prior) if case.prior else []
        self.quantities = QuantityStack(
            [
                *parameter_quantities(self.model),
                *family_quantities(self.model, Asked(case.reliability_at, case.quantiles)),
            ]
        )

    def check(self, limits: Limits) -> None:
        limits.check_rows(self.case.scheme.stated_rows(), "/scheme")
        limits.check_rows(self.case.scheme.expected_rows(self.life), "/scheme")
        if not self.model.free:
            raise InvalidRequest("Every parameter is known, so there is nothing to estimate.", "/known")
        if self._bounding(np.random.default_rng(0)) and "mle" not in self.methods and not self.priors:
            raise InvalidRequest("Bounds come with mle, which is not among the methods.", "/interval")
        if "mle" not in self.methods and self.case.interval not in ("auto", "none"):
            raise InvalidRequest(
                f"The bounds of bayes are credible bounds. Set {option('interval')} to auto.", "/interval"
            )
        if self.case.interval == "weibayes":
            check_weibayes(self.model, self.case.scheme.has_spans)

    def cost(self) -> float:
        """Of one replication, in units of work."""
        case, rows = self.case, self.case.scheme.expected_rows(self.life)
        mle = searches(self.model, case.scheme.has_spans)
        fits = fit_cost(self.model, rows) * (0.5 + sum(mle if method == "mle" else 0.2 for method in self.methods))
        quantities = len(self.quantities) * len(self.methods)
        interval = case.interval if "mle" in self.methods else "none"
        bounds = bounds_cost(self.model, rows, len(self.quantities), interval, case.resamples, mle)
        posterior = posterior_cost(self.model, rows, len(self.quantities)) if self.priors else 0
        return fits + quantities + bounds + posterior

    def run(self, seed: np.random.SeedSequence, replications: int) -> Json:
        tallies = self._tallies()
        failures = self.record(seed, replications, tallies)
        return {"failures": failures, "methods": {method: tally.to_json() for method, tally in tallies.items()}}

    def record(self, seed: np.random.SeedSequence, replications: int, tallies: Mapping[str, Recorder]) -> float:
        """Draws and fits the tests, and returns how many units failed in all. The samples have a stream of their own,
        so that they do not depend on the methods or the interval."""
        draws, resamples = (np.random.Generator(np.random.SFC64(child)) for child in seed.spawn(2))
        bounding = self._bounding(resamples)
        failures = 0.0
        width = max(self.case.scheme.expected_rows(self.life), len(self.quantities))
        for size in batch_sizes(replications, width):
            sample = self.case.scheme.draw(self.life, draws, size)
            failures += float(np.broadcast_to(sample.failed(), size).sum())
            self._tally(sample, size, tallies, bounding if "mle" in tallies else None)
            if self.priors:
                self._tally_posteriors(sample, size, tallies[BAYES], bounding)
        return failures

    def result(self, outcomes: list[Json], replications: int) -> Json:
        methods = {}
        plans = [(self.case.scheme, self.life)]
        tail = ShapeTail.of(self.model, plans, int(self.model.life_role in self.model.free), outcomes, replications)
        for method, tally in self._tallies().items():
            for outcome in outcomes:
                tally.add_json(outcome["methods"][method])
            with_bounds = method in ("mle", BAYES) and self.case.interval != "none"
            shape_tail = np.inf if method == BAYES else tail.of_method(method)
            methods[method] = method_result(tally, replications, with_bounds, self.quantities.arranged, shape_tail)
        return case_result(self.case.label, self.case.distribution, outcomes, replications, methods)

    def _tally(self, sample: Sample, size: int, tallies: Mapping[str, Recorder], bounding: Bounding | None) -> None:
        for method, whole in fits(self.methods, self.model, sample, self.case.ranking):
            if not len(found := np.flatnonzero(whole.found)):
                continue
            fit = whole if len(found) == size else whole.take(found)
            tallies[method].add_estimates(self.quantities.values(fit.point))
            if bounding and method == "mle":
                tallies[method].add_bounds(self._bounds(fit, sample.take(found), bounding), bounding.sides)
        if bounding and len(no_failure := np.flatnonzero(np.broadcast_to(weibayes_applies(self.model, sample), size))):
            bounds = self._bounds(
                unfitted(self.model, np.full(len(no_failure), Fault.NO_FAILURE)), sample.take(no_failure), bounding
            )
            tallies["mle"].add_bounds(bounds, bounding.sides)

    def _tally_posteriors(self, sample: Sample, size: int, tally: Recorder, bounding: Bounding | None) -> None:
        """A few replications at a time, since each has thousands of points."""
        at_once = max(1, POSTERIOR_POINTS // points_for(len(self.model.free)))
        for start in range(0, size, at_once):
            which = np.arange(start, min(start + at_once, size))
            posterior = DistributionPosterior.of(self.model, sample.take(which), self.priors)
            if not len(found := np.flatnonzero(posterior.fit.found)):
                continue
            estimates = posterior.take(found).with_bounding(bounding).estimates(self.quantities)
            tally.add_estimates(estimates.values)
            if bounding and estimates.bounds:
                tally.add_bounds(estimates.bounds, bounding.sides)

    def _bounds(self, fit: Fit, sample: Sample, bounding: Bounding) -> Bounds:
        return FittedDistribution(fit, sample).bounds_on(self.quantities, bounding)

    def _bounding(self, rng: np.random.Generator) -> Bounding | None:
        return Bounding.asked_by(self.case, self.model, self.case.scheme, lambda: rng)

    def _tallies(self) -> dict[str, Tally]:
        truth = self.quantities.values(self.life.point)
        for row, parameter in enumerate(self.model.estimated):  # as stated, with no rounding
            truth[row] = self.case.truth.get(parameter.name, 0)
        methods = [*self.methods, BAYES] if self.priors else self.methods
        return {method: Tally.empty(truth, self._units(truth)) for method in methods}

    def _units(self, truth: Array) -> Array:
        is_time = self.quantities.of_kind("quantiles")
        is_time[: len(self.model.free)] = [p.name in ("location", "scale") for p in self.model.estimated]
        typical = np.abs(self.life.time_at(np.array([0.3, 1.4]))).max()
        return np.where(is_time[:, None], np.maximum(np.abs(truth), typical), 1)


def _life(case: Case) -> Life:
    family = FAMILIES[case.distribution]
    point_of(family, case.known, "/known")
    life = Life(family, point_of(family, case.known | case.truth, "/truth"))
    for parameter in family.parameters:
        if not (parameter.is_threshold or parameter.name in case.known | case.truth):
            raise InvalidRequest(f"truth lacks {parameter.name}, which the {family.name} needs.", "/truth")
    check_lives(life)
    return life


def check_lives(life: Life) -> None:
    early, late, latest = life.time_at(np.array([0.3, 1.4, 40]))
    if not (early < late and latest < MAX_MAGNITUDE**1.5):
        raise InvalidRequest("With this truth, lives overflow or are all equal to the last digit.", "/truth")


def batch_sizes(replications: int, width: float) -> list[int]:
    """For replications of so many cells each."""
    batch = int(np.clip(BATCH_CELLS // width, 1, MOST_IN_BATCH))
    return [min(batch, replications - start) for start in range(0, replications, batch)]


def method_result(
    tally: Tally, replications: int, with_bounds: bool, arranged: Callable[[list[Json]], Json], shape_tail: float
) -> Json:
    """`shape_tail` is the order from which the moments of the shape's estimate are infinite."""
    counts = {"used": tally.used, "failed": replications - tally.used} | (
        {"bounded": tally.bounded} if with_bounds else {}
    )
    performances = arranged(tally.performances(with_bounds))
    if not tally.used:
        shape_tail = np.inf
    warnings = warnings_of(performances, shape_tail)
    if shape_tail <= 2:
        performances["parameters"]["shape"]["dominated"] = True
    return counts | performances | {"warnings": warnings}


def case_result(label: str | None, distribution: str, outcomes: list[Json], replications: int, methods: Json) -> Json:
    mean_failures = sum(outcome["failures"] for outcome in outcomes) / replications
    return {"label": label, "distribution": distribution, "mean_failures": mean_failures, "methods": methods}
