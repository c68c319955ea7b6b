"""A regression's samples, checked and pooled, and what it would cost to fit them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.regression.design import Design, Stresses, basis_of, check_existence, check_some_unit_failed
from estimators.analyses.regression.schema import FIRST_SAMPLES, RegressionRequest, UseProfile
from estimators.errors import LifetestError
from estimators.fitting.mle.location_scale import OTHER_STARTS
from estimators.fitting.regression.existence import Extent
from estimators.fitting.regression.exposure import RAMP_NODES
from estimators.fitting.regression.fit import BETWEEN, FIRST_SHAPES, RIVALS, ROUNDINGS, SHAPES, ZOOMS, RegressionFit
from estimators.fitting.regression.model import Basis, RegressionModel
from estimators.fitting.regression.thinning import KEPT_ROWS, LARGE
from estimators.lifedata.levels import At, combinations
from estimators.lifedata.pooling import PooledSamples
from estimators.lifedata.sample import Sample
from estimators.lifedata.sample_table import SampleTable
from estimators.lifedata.schemes import schemed_sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.models.profile_life import CYCLES, SHARES
from estimators.types import Array, Index
from estimators.uncertainty.cost import LEAST_ROWS

MOST_BOUNDED_FACTORS = 64  # with more conditions than this, the acceleration factors have no bounds
PER_PROFILE = 8  # use conditions that would take as long, since a bound on its B-life takes several searches
PER_SAMPLE = 5000  # the work of reading one sample, and of its part of a reply that lists it


@dataclass(frozen=True, kw_only=True)
class AnyData(ABC):
    """What a test has whether or not its stresses vary."""

    model: RegressionModel
    design: Design
    basis: Basis
    tested: Sequence[At]
    """The conditions at which units ran."""
    schemes: dict[int, BaseScheme | None]
    """By the number of each sample that has one."""
    samples: PooledSamples
    """In their own time."""

    @property
    @abstractmethod
    def conditions(self) -> tuple[Index, Index]:
        """The first of `tested` at each distinct condition, and the number of the condition of each."""

    @property
    def listed(self) -> Iterable[At]:
        """Those of `tested` that a reply lists."""
        return self.tested

    @property
    def listed_conditions(self) -> tuple[Index, Index]:
        """As `conditions`, for those alone."""
        return self.conditions

    @property
    @abstractmethod
    def failure_stresses(self) -> Stresses:
        """Where units failed. With no failure, where they ran."""

    @abstractmethod
    def total_times(self, stresses: Stresses) -> Array | None:
        """The units' time on test, carried to each of some conditions. None unless that is known without a fit."""

    @abstractmethod
    def check_work(self, request: RegressionRequest, limits: Limits, searched_rows: float | None = None) -> None:
        """A report asks more of the same data. `searched_rows` is as in `regression_cost`."""

    @property
    def effective_rows(self) -> float:
        """For the cost of a search."""
        return self.samples.whole.rows

    @property
    def has_late_entry(self) -> bool:
        return len(self.samples.whole.entries) > 0

    @cached_property
    def counts(self) -> Array:
        """As (kind, sample): the failed, suspended, left-censored and interval-censored units."""
        return self.samples.counts()

    @cached_property
    def failed(self) -> Array:
        """How many units failed in each sample."""
        exact, _, left_censored, in_intervals = self.counts
        return np.asarray(exact + left_censored + in_intervals)

    def life(self, fit: RegressionFit, stresses: Stresses) -> Array:
        """The life parameter at some conditions."""
        matrix, offsets = self.design.conditions(stresses)
        return fit.at(self.basis.covariates(matrix)).location[:, 0] + offsets


@dataclass(frozen=True, kw_only=True)
class RegressionData(AnyData):
    """Each sample ran at one of `tested`. Nothing in it rules out an estimate, or with no failure a bound."""

    covariates: Array
    """(sample, covariate)"""
    on_axis: PooledSamples
    """On the axis where the life is a location, with their covariates."""
    jacobian: float
    """What that change of variable adds to a log-likelihood on the axis."""

    @classmethod
    def of(
        cls, request: RegressionRequest, table: SampleTable, model: RegressionModel, limits: Limits
    ) -> "RegressionData":
        design = Design(request, table.conditions)
        limits.check_rows(table.rows, "/samples")
        searched_rows = KEPT_ROWS if table.rows > LARGE else None  # it is checked again once they have been thinned
        check_work_of(request, model, design, table.rows, limits, late=False, searched_rows=searched_rows)
        samples, schemes = pooled_samples(table, model, limits)
        rows = samples.whole.rows
        searched_rows = KEPT_ROWS if rows > LARGE else None
        check_work_of(request, model, design, rows, limits, len(samples.whole.entries) > 0, searched_rows)
        if not request.prior:
            check_some_unit_failed(model, design, samples.whole.failed()[0])

        matrix, offsets = design.conditions(design.tested)
        basis = basis_of(design, _with_rows_for_priors(matrix, design, request))
        covariates = basis.covariates(matrix)
        on_axis, jacobian = model.to_axis(samples, offsets)
        if not request.prior:
            check_existence(model, design, basis, Extent.of(on_axis), covariates, table.conditions)
        return cls(
            model=model,
            design=design,
            basis=basis,
            tested=table.conditions,
            covariates=covariates,
            schemes=schemes,
            samples=samples,
            on_axis=on_axis.with_covariates(covariates),
            jacobian=float(jacobian[0]),
        )

    @cached_property
    def conditions(self) -> tuple[Index, Index]:
        return combinations(list(self.design.tested.values()))

    @property
    def listed(self) -> Iterable[At]:
        size = listed_samples(len(self.tested))
        return self.tested if size == len(self.tested) else [self.tested[number] for number in range(size)]

    @property
    def listed_conditions(self) -> tuple[Index, Index]:
        first, condition = self.conditions
        size = listed_samples(len(self.tested))
        return first[first < size], condition[:size]

    @property
    def failure_stresses(self) -> Stresses:
        seen = (self.failed > 0) | (not self.failed.any())
        return {stress: levels[seen] for stress, levels in self.design.tested.items()}

    def total_times(self, stresses: Stresses) -> Array | None:
        if self.design.columns or not self.model.log_time:
            return None
        return total_times(self.on_axis.whole, self.design.conditions(stresses).offsets)

    def check_work(self, request: RegressionRequest, limits: Limits, searched_rows: float | None = None) -> None:
        check_work_of(request, self.model, self.design, self.effective_rows, limits, self.has_late_entry, searched_rows)


def listed_samples(size: int) -> int:
    """How many of them a reply lists: all, up to as many as JSON may state."""
    return size if size <= MAX_SAMPLES else FIRST_SAMPLES


def total_times(on_axis: Sample, offsets: Array) -> Array | None:
    """At the conditions with these offsets. None where some failure's time was not seen."""
    if on_axis.has_spans:
        return None
    signed = ((1, on_axis.failures), (1, on_axis.right), (-1, on_axis.entries))
    return np.asarray(sum(sign * rows.count[:, 0] @ np.exp(rows.time + offsets) for sign, rows in signed))


def pooled_samples(
    table: SampleTable, model: RegressionModel, limits: Limits
) -> tuple[PooledSamples, dict[int, BaseScheme | None]]:
    """Plain rows are checked and pooled as one table. The rest, such as samples under a scheme, are read in turn."""
    screened = table.screened()
    model.stated.check(screened)
    plain = screened.pooled()
    rows = plain.whole.rows
    samples: dict[int, Sample] = {}
    schemes: dict[int, BaseScheme | None] = {}
    for number in np.flatnonzero(screened.set_aside).tolist():
        with within_sample(number):
            observations = table.observations(number)
            model.stated.check(observations)
            samples[number], schemes[number] = schemed_sample(observations, table.schemes.get(number), limits)
            model.stated.check_scheme(samples[number])
        rows += samples[number].rows
        limits.check_rows(rows, "/samples")
    return plain.including(samples), schemes


def _with_rows_for_priors(matrix: Array, design: Design, request: RegressionRequest) -> Array:
    """A prior tells its term from the others as samples at two further levels would, so the test needs none."""
    if not request.prior:
        return matrix
    widths = [prior.upper - prior.lower if (prior := request.prior.get(name)) else np.inf for name in design.names]
    has_prior = np.isfinite(widths)
    steps = np.diag(np.maximum(np.ptp(matrix, axis=0), np.reciprocal(widths)))[has_prior]
    return np.vstack([matrix, matrix.mean(axis=0) + steps, matrix.mean(axis=0) - steps])


@contextmanager
def within_sample(index: int) -> Iterator[None]:
    """An error about one sample's data or scheme points into that sample."""
    try:
        yield
    except LifetestError as error:
        if error.pointer and error.pointer.startswith(("/data", "/scheme")):
            raise type(error)(error.marked, f"/samples/{index}{error.pointer}") from None
        raise


def fit_cost(model: RegressionModel, rows: float, coefficients: int, late: bool) -> float:
    """In the units of `estimators.uncertainty.cost`. `coefficients` counts the intercept, and `late` says whether any
    unit enters late."""
    one_search = _search_cost(model, rows, coefficients)
    if model.on_axis.family.form.kinked:
        shapes = FIRST_SHAPES + ZOOMS * RIVALS * len(BETWEEN) if model.common else 1
        return len(ROUNDINGS) * shapes * one_search
    searches = 1 + len(SHAPES) / (coefficients + len(model.common)) if "shape" in model.on_axis.free else 1
    starts = 1 + (len(OTHER_STARTS) + 2 * coefficients) * late
    return searches * _plateau_factor(model, late) * one_search * starts


def regression_cost(
    model: RegressionModel,
    design: Design,
    rows: float,
    late: bool,
    *,
    interval: str,
    uses: int,
    at_each_use: int,
    searched_rows: float | None = None,
) -> float:
    """Of one fit and its bounds, with so many use conditions and quantities at each. The searches for bounds go
    over `searched_rows`, where the rows are thinned."""
    coefficients = 1 + len(design.columns)
    fit = fit_cost(model, rows, coefficients, late)
    one_search = _search_cost(model, rows, coefficients)
    if interval in ("none", "wald", "weibayes"):
        return fit + one_search
    parameters = coefficients + len(model.common)
    if searched_rows and searched_rows < rows:
        fit += one_search  # for the thinning
        one_search = _search_cost(model, searched_rows, coefficients)
    samples = len(design.tested[design.terms[0].stress])
    factors = samples if uses and samples <= MOST_BOUNDED_FACTORS else 0
    quantities = parameters + factors + uses * (2 + at_each_use)
    if model.on_axis.family.form.kinked:
        quantities *= 5 * (FIRST_SHAPES if model.common else 1)
    return fit + 4 * quantities * (one_search + parameters**4 / 20) * (1 + late) * _plateau_factor(model, late)


def profile_cost(model: RegressionModel, design: Design, profile: UseProfile, interval: str) -> float:
    """Of the mean under a profile, which is a sum over some nodes in each step, and takes the most."""
    size = 1 + len(design.columns) + len(model.common)
    points = 1 if interval == "none" else 5 * (size**2 + size + 1)
    ramps = sum(1 for step in profile.steps if step.to)
    return (len(profile.steps) + 4 * RAMP_NODES * ramps) * len(SHARES) * (CYCLES if profile.repeat else 1) * points


def check_work_of(
    request: RegressionRequest,
    model: RegressionModel,
    design: Design,
    rows: float,
    limits: Limits,
    late: bool,
    searched_rows: float | None = None,
    further: float = 0,
) -> None:
    uses = len(request.use) + PER_PROFILE * len(request.use_profiles)
    at_each_use = len(request.quantiles) + len(request.reliability_at) + len(request.hazard_at)
    work = regression_cost(
        model,
        design,
        rows,
        late,
        interval=request.interval,
        uses=uses,
        at_each_use=at_each_use,
        searched_rows=searched_rows,
    )
    work += PER_SAMPLE * listed_samples(len(request.samples)) + 500 * uses * at_each_use + further
    work += sum(profile_cost(model, design, profile, request.interval) for profile in request.use_profiles)
    limits.check_request_work(work, "Ask for fewer use conditions or quantities, or for wald bounds or none.")


def _plateau_factor(model: RegressionModel, late: bool) -> int:
    """With late entry and a free shape, many searches cross a plateau and run to their last step."""
    return 30 if late and "shape" in model.on_axis.free else 1


def _search_cost(model: RegressionModel, rows: float, coefficients: int) -> float:
    """Of one Newton search, whose sums over the rows and whose linear algebra both grow with the number of parameters.
    With a free shape, the derivatives are found by differences."""
    size = coefficients + len(model.common)
    cost = max(rows, LEAST_ROWS) * (1 + size / 2 + size**2 / 50) * (5 if model.stated.family.name == "gamma" else 1)
    return cost * size if "shape" in model.on_axis.free and not model.on_axis.family.form.kinked else cost
