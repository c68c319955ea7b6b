"""Likelihood-ratio tests of whether the samples differ, with p-values from simulated repeats of their tests."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil

import numpy as np

from estimators.analyses.groups.nested_fits import (
    CensoredBatch,
    FittedBatch,
    Simulation,
    common_fit,
    has_life_and_shape,
    is_unfailed,
    pooled_fit,
    separate_log_likelihood,
)
from estimators.analyses.groups.schema import EqualityTests, GroupsRequest
from estimators.analyses.replies import Caution, LikelihoodRatioTest
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.batching import Batch
from estimators.lifedata.condensing import condensed
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Array
from estimators.uncertainty.bounds.choice import is_pivotal, is_regular
from estimators.uncertainty.calibration import ENOUGH_TO_RANK, simulate
from estimators.uncertainty.cost import fit_cost, searches
from estimators.wording import listed

USUAL_RESAMPLES = 999
USUAL_WORK = 2e6  # for one simulation: about a tenth of a second
MOST_WORK = 1e8  # where the usual would give too few resamples
ENOUGH_DEGREES = 200  # resamples × degrees of freedom, which sets how well their mean is known
FEWEST_DEGREES = 20
HARMLESS_SHIFT = 0.02  # of a statistic's mean, in standard deviations: a test of size 5% then has about 5.2%
ROUNDING = 1e-3  # in a statistic. One that is further below 0 shows that a search missed its maximum

_TOO_MUCH_WORK = "It would take too long to simulate so many units."


def separate_fits(model: Model, batches: Sequence[Batch], limits: Limits) -> list[Fit]:
    """The MLE of each batch, if anything is free. It refuses at once where the tests would be too much work."""
    limits.check_request_work(sum(3 * _fit_work(model, batch) for batch in batches), "Send fewer samples at a time.")
    return [maximise(model, batch.sample) for batch in batches if model.free]


def equality_tests(
    request: GroupsRequest, model: Model, batches: Sequence[Batch], mles: Sequence[Fit], limits: Limits
) -> tuple[EqualityTests, list[Caution]]:
    tester = _Tester(request, model, batches, mles, limits)
    tests = dict.fromkeys(EqualityTests.model_fields) | tester.tests()
    return EqualityTests.model_validate(tests), list(tester.warnings(tests))


class _Tester:
    def __init__(
        self, request: GroupsRequest, model: Model, batches: Sequence[Batch], mles: Sequence[Fit], limits: Limits
    ) -> None:
        self._request = request
        self._model = model
        self._limits = limits
        self._rng = np.random.default_rng(request.seed)
        self._uncalibrated: list[str] = []
        """Why a test was not simulated, as marked text."""
        self._batches: list[CensoredBatch] = []
        self._fitted: list[FittedBatch] = []
        for batch, fit in zip(batches, mles, strict=False):
            kept = np.flatnonzero(fit.found | is_unfailed(fit))
            if len(kept):
                self._batches.append(CensoredBatch(batch.take(kept), model.fixed_origin))
                self._fitted.append(FittedBatch(self._batches[-1].batch.sample, fit.take(kept)))
        estimated = sum(int(fit.found.sum()) for _, fit in self._fitted)
        self._compared = sum(len(fit.fault) for _, fit in self._fitted) if estimated else 0
        has_life = model.life_role in model.free
        life = has_life * max(self._compared - 1, 0)
        shape = (len(model.free) - has_life) * max(estimated - 1, 0)
        self._degrees = {"same_distribution": life + shape, "same_shape": shape, "same_life": life}

    def tests(self) -> dict[str, LikelihoodRatioTest | None]:
        model = self._model
        degrees = self._degrees
        if not degrees["same_distribution"]:
            return {}
        pooled = pooled_fit(model, self._fitted, 1)
        if not pooled.found[0]:
            return {}
        truths = [pooled.point] * len(self._fitted)
        separate = separate_log_likelihood(self._fitted, 1)
        if not (has_life_and_shape(model) and degrees["same_shape"]):
            statistics = _statistics([separate], pooled.log_likelihood)
            tests = self._calibrated(["same_distribution"], statistics, self._batches, truths)
            # With no model between the two, one of the others is the same test.
            if degrees["same_life"] == degrees["same_distribution"]:
                tests["same_life"] = tests["same_distribution"]
            elif degrees["same_shape"] == degrees["same_distribution"] and is_regular(model):
                tests["same_shape"] = tests["same_distribution"]
            return tests
        common = common_fit(model, self._fitted, truths, 1)
        statistics = _statistics([separate, common.log_likelihood], pooled.log_likelihood)
        tests = self._calibrated(["same_distribution", "same_life"], statistics, self._batches, truths)
        statistics = _statistics([separate], common.log_likelihood)
        return tests | self._calibrated(["same_shape"], statistics, self._estimated_batches(), common.points)

    def _estimated_batches(self) -> list[CensoredBatch]:
        pairs = zip(self._batches, self._fitted, strict=True)
        return [batch.take(np.flatnonzero(fit.found)) for batch, (_, fit) in pairs if fit.found.any()]

    def _calibrated(
        self, names: list[str], statistics: Array, batches: list[CensoredBatch], truths: list[Point]
    ) -> dict[str, LikelihoodRatioTest | None]:
        """Tests that share their simpler model, and so one simulation."""
        tests: dict[str, LikelihoodRatioTest | None] = dict.fromkeys(names)
        if np.isnan(statistics).all():
            return tests
        simulated = self._simulated(names, batches, truths).reshape(len(names), -1)
        not_pivotal = _share_not_pivotal(self._model, [each.batch for each in batches])
        for name, statistic, resampled in zip(names, statistics[:, 0].tolist(), simulated, strict=True):
            if not np.isnan(statistic):
                tests[name] = LikelihoodRatioTest.of(statistic, self._degrees[name], resampled, not_pivotal)
        return tests

    def _simulated(self, names: list[str], batches: list[CensoredBatch], truths: list[Point]) -> Array:
        """The statistics, as (test, resample), or an empty array."""
        if self._request.test_resamples == 0:
            self._uncalibrated.append(f"{option('test_resamples')} is 0.")
            return np.empty(0)
        try:
            simulation = Simulation.of(self._model, batches, truths, keeps_unfailed="same_shape" not in names)
        except InvalidRequest as error:
            self._uncalibrated.append(error.marked)
            return np.empty(0)
        resamples = self._resamples(simulation, min(self._degrees[name] for name in names))
        return simulate(partial(_repeated, names, simulation), self._rng, resamples, at_once=simulation.at_once)

    def _resamples(self, simulation: Simulation, degrees: int) -> int:
        limits = self._limits
        cost = simulation.cost
        if asked := self._request.test_resamples:
            limits.check_request_work(2 * asked * cost, f"Ask for fewer {option('test_resamples')}.")
            limits.check_rows(simulation.rows, "/test_resamples")
            return asked
        usual = min(USUAL_RESAMPLES, int(USUAL_WORK / cost))
        if usual < ENOUGH_TO_RANK and self._limit_holds():
            return 0
        resamples = min(max(usual, ceil(ENOUGH_DEGREES / degrees)), int(min(MOST_WORK, limits.max_request_work) / cost))
        if resamples * degrees < FEWEST_DEGREES or simulation.rows > limits.max_rows:
            self._uncalibrated.append(_TOO_MUCH_WORK)
            return 0
        limits.check_rows(simulation.rows)  # they fit, but a caller may keep a closer watch on rows
        return resamples

    def _limit_holds(self) -> bool:
        """With r failures, a sample's share of a statistic runs about 2 / r larger than χ² (Bartlett, 1937)."""
        failed = [np.broadcast_to(sample.failed(), len(fit.fault)) for sample, fit in self._fitted]
        excess = float(np.mean(2 / np.maximum(np.concatenate(failed), 1)))
        return bool(excess * np.sqrt(self._degrees["same_distribution"] / 2) < HARMLESS_SHIFT)

    def warnings(self, tests: dict[str, LikelihoodRatioTest | None]) -> Iterator[Caution]:
        samples = self._request.samples
        given = [test for test in tests.values() if test]
        if given and self._compared < len(samples):
            compared = np.concatenate([each.batch.numbers for each in self._batches])
            left_out = np.setdiff1d(np.arange(len(samples)), compared)
            labels = listed([f'"{samples[number].label}"' for number in left_out.tolist()])
            yield Caution(
                code="left_out_of_tests", message=f"The tests leave out {labels}, for which there is no estimate."
            )
        if any(test.calibration == "chi_square" for test in given) and not self._limit_holds():
            effect = "A p-value is from the χ² limit, which finds false differences when failures are few."
            yield Caution(code="uncalibrated_test", message=" ".join([effect, *dict.fromkeys(self._uncalibrated)]))
        if missing := [name for name, test in tests.items() if self._degrees[name] and not test]:
            reason = "the search found no maximum for a model that the samples share"
            if not is_regular(self._model) and tests["same_distribution"]:
                reason = "no common shape is fitted with a free threshold, or for the triangular"
            yield Caution(code="no_test", message=f"There is no test of {listed(missing)}, since {reason}.")
        elif not given and self._model.free:
            yield Caution(code="no_test", message="There are no tests, since too few samples have an estimate.")


def _repeated(names: list[str], simulation: Simulation, rng: np.random.Generator, repeats: int) -> Array:
    """The statistics of these tests, as (test, repeat)."""
    model = simulation.model
    drawn = simulation.draw(rng, repeats)
    separate = separate_log_likelihood(drawn, repeats)
    if names == ["same_distribution"]:
        return _statistics([separate], pooled_fit(model, drawn, repeats).log_likelihood)
    common = common_fit(model, drawn, simulation.truths(repeats), repeats).log_likelihood
    if names == ["same_shape"]:
        return _statistics([separate], common)
    return _statistics([separate, common], pooled_fit(model, drawn, repeats).log_likelihood)


def _share_not_pivotal(model: Model, batches: list[Batch]) -> float:
    if model.outer_role:
        return 1
    pivotal = [
        np.broadcast_to(is_pivotal(model, batch.sample, batch.schemes[0]), len(batch.numbers)) for batch in batches
    ]
    return 1 - float(np.concatenate(pivotal).mean())


def _fit_work(model: Model, batch: Batch) -> float:
    sample = condensed(batch.sample) if model.outer_role else batch.sample
    return (
        len(batch.numbers) * searches(model, sample.has_spans, len(sample.entries) > 0) * fit_cost(model, sample.rows)
    )


def _statistics(fuller: list[Array], simpler: Array) -> Array:
    """From the log-likelihoods, as (test, problem)."""
    statistics = 2 * (np.array(fuller) - simpler)
    return np.where(statistics > -ROUNDING, np.maximum(statistics, 0), np.nan)
