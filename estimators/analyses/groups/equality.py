"""Likelihood-ratio tests of whether the samples differ, with p-values from simulated repeats of their tests."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from estimators.analyses.groups.nested_fits import (
    Fitted,
    common_fit,
    has_life_and_shape,
    is_unfailed,
    pooled_fit,
    separate_heights,
)
from estimators.analyses.groups.schema import EqualityTests, GroupsRequest
from estimators.analyses.groups.simulation import Simulation
from estimators.analyses.replies import Caution, LikelihoodRatioTest
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.fitting.fit import Fit
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.batching import Batch
from estimators.lifedata.condensing import condensed
from estimators.limits import Limits
from estimators.types import Array
from estimators.uncertainty.bounds.choice import is_pivotal, is_regular
from estimators.uncertainty.calibration import ENOUGH_TO_RANK
from estimators.uncertainty.cost import fit_cost, searches
from estimators.wording import listed

USUAL_RESAMPLES = 999
USUAL_WORK = 2e6  # for one simulation: about a tenth of a second
MOST_WORK = 1e8  # where the usual would give too few resamples
ENOUGH_DEGREES, FEWEST_DEGREES = 200, 20  # resamples × degrees of freedom, which sets how well their mean is known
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
        self._request, self._model, self._limits = request, model, limits
        self._rng = np.random.default_rng(request.seed)
        self._uncalibrated: dict[str, None] = {}
        self._batches: list[Batch] = []
        self._fitted: list[Fitted] = []
        for batch, fit in zip(batches, mles, strict=False):
            if len(kept := np.flatnonzero(fit.found | is_unfailed(fit))):
                self._batches.append(batch.take(kept))
                self._fitted.append(Fitted(self._batches[-1].sample, fit.take(kept)))
        estimated = sum(int(fit.found.sum()) for _, fit in self._fitted)
        self._compared = sum(len(batch.numbers) for batch in self._batches) if estimated else 0
        has_life = model.life_role in model.free
        life, shape = has_life * max(self._compared - 1, 0), (len(model.free) - has_life) * max(estimated - 1, 0)
        self._degrees = {"same_distribution": life + shape, "same_shape": shape, "same_life": life}

    def tests(self) -> dict[str, LikelihoodRatioTest | None]:
        model, fitted = self._model, self._fitted
        if not self._degrees["same_distribution"] or not (pooled := pooled_fit(model, fitted, 1)).found[0]:
            return {}
        truths = [pooled.point] * len(fitted)
        separate = separate_heights(fitted, 1)
        if not (has_life_and_shape(model) and self._degrees["same_shape"]):
            names = ["same_distribution"]
            tests = self._calibrated(names, [separate - pooled.log_likelihood], self._batches, truths)
            for name in ("same_shape", "same_life"):  # with no model between the two, one of them is the same test
                if self._degrees[name] == self._degrees["same_distribution"] and (
                    name == "same_life" or is_regular(model)
                ):
                    tests[name] = tests["same_distribution"]
            return tests
        common = common_fit(model, fitted, truths, 1)
        rises = [separate - pooled.log_likelihood, common.log_likelihood - pooled.log_likelihood]
        tests = self._calibrated(["same_distribution", "same_life"], rises, self._batches, truths)
        pairs = zip(self._batches, fitted, strict=True)
        estimated = [batch.take(np.flatnonzero(fit.found)) for batch, (_, fit) in pairs if fit.found.any()]
        return tests | self._calibrated(["same_shape"], [separate - common.log_likelihood], estimated, common.points)

    def _calibrated(
        self, names: list[str], rises: list[Array], batches: list[Batch], truths: list[Point]
    ) -> dict[str, LikelihoodRatioTest | None]:
        """Tests that share their simpler model, and so one simulation."""
        statistics = _statistics(np.array(rises))[:, 0]
        if np.isnan(statistics).all():
            return dict.fromkeys(names)
        simulated = self._simulated(names, batches, truths)
        not_pivotal = _share_not_pivotal(self._model, batches)
        return {
            name: None
            if np.isnan(statistic)
            else LikelihoodRatioTest.of(statistic, self._degrees[name], own, not_pivotal)
            for name, statistic, own in zip(names, statistics.tolist(), simulated, strict=True)
        }

    def _simulated(self, names: list[str], batches: list[Batch], truths: list[Point]) -> Array:
        """The statistics, as (test, resample). There may be no resamples."""
        model, of_shape, parts = self._model, names == ["same_shape"], [np.empty((len(names), 0))]
        if self._request.test_resamples == 0:
            self._uncalibrated["test_resamples is 0."] = None
            return parts[0]
        try:
            simulation = Simulation.of(model, batches, truths, keeps_unfailed=not of_shape)
        except InvalidRequest as error:
            self._uncalibrated[error.detail] = None
            return parts[0]
        resamples = self._resamples(simulation, min(self._degrees[name] for name in names))
        for drawn, starts, size in simulation.repeats(self._rng, resamples):
            separate = separate_heights(drawn, size)
            if of_shape:
                parts.append(np.array([separate - common_fit(model, drawn, starts, size).log_likelihood]))
                continue
            fuller = (
                [separate] if len(names) == 1 else [separate, common_fit(model, drawn, starts, size).log_likelihood]
            )
            parts.append(np.array(fuller) - pooled_fit(model, drawn, size).log_likelihood)
        return _statistics(np.hstack(parts))

    def _resamples(self, simulation: Simulation, degrees: int) -> int:
        limits, cost = self._limits, simulation.cost
        if asked := self._request.test_resamples:
            limits.check_request_work(2 * asked * cost, "Ask for fewer test_resamples.")
            limits.check_rows(simulation.rows, "/test_resamples")
            return asked
        usual = min(USUAL_RESAMPLES, int(USUAL_WORK / cost))
        if usual < ENOUGH_TO_RANK and self._limit_holds():
            return 0
        resamples = min(max(usual, ceil(ENOUGH_DEGREES / degrees)), int(min(MOST_WORK, limits.max_request_work) / cost))
        if resamples * degrees < FEWEST_DEGREES or simulation.rows > limits.max_rows:
            self._uncalibrated[_TOO_MUCH_WORK] = None
            return 0
        limits.check_rows(simulation.rows)  # they fit, but a caller may keep a closer watch on rows
        return resamples

    def _limit_holds(self) -> bool:
        """With r failures, a sample's share of a statistic runs about 2 / r larger than χ² (Bartlett, 1937)."""
        failed = [np.broadcast_to(sample.failed(), len(fit.fault)) for sample, fit in self._fitted]
        excess = float(np.mean(2 / np.maximum(np.concatenate(failed), 1)))
        return bool(excess * np.sqrt(self._degrees["same_distribution"] / 2) < HARMLESS_SHIFT)

    def warnings(self, tests: dict[str, LikelihoodRatioTest | None]) -> Iterator[Caution]:
        samples, given = self._request.samples, [test for test in tests.values() if test]
        if given and self._compared < len(samples):
            left_out = np.setdiff1d(np.arange(len(samples)), np.concatenate([own.numbers for own in self._batches]))
            labels = listed([f'"{samples[number].label}"' for number in left_out.tolist()])
            yield Caution(
                code="left_out_of_tests", message=f"The tests leave out {labels}, for which there is no estimate."
            )
        if any(test.calibration == "chi_square" for test in given) and not self._limit_holds():
            yield Caution(
                code="uncalibrated_test",
                message=" ".join(
                    [
                        "A p-value is from the χ² limit, which finds false differences when failures are few.",
                        *self._uncalibrated,
                    ]
                ),
            )
        if missing := [name for name, test in tests.items() if self._degrees[name] and not test]:
            reason = "the search found no maximum for a model that the samples share"
            if not is_regular(self._model) and tests["same_distribution"]:
                reason = "no common shape is fitted with a free threshold, or for the triangular"
            yield Caution(code="no_test", message=f"There is no test of {listed(missing)}, since {reason}.")
        elif not given and self._model.free:
            yield Caution(code="no_test", message="There are no tests, since too few samples have an estimate.")


def _share_not_pivotal(model: Model, batches: list[Batch]) -> float:
    if model.outer_role:
        return 1
    pivotal = [np.broadcast_to(is_pivotal(model, own.sample, own.schemes[0]), len(own.numbers)) for own in batches]
    return 1 - float(np.concatenate(pivotal).mean())


def _fit_work(model: Model, batch: Batch) -> float:
    sample = condensed(batch.sample) if model.outer_role else batch.sample
    return (
        len(batch.numbers) * searches(model, sample.has_spans, len(sample.entries) > 0) * fit_cost(model, sample.rows)
    )


def _statistics(rises: Array) -> Array:
    return np.where(2 * rises > -ROUNDING, np.maximum(2 * rises, 0), np.nan)
