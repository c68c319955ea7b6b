"""A regression's request, read and fitted: what its reply and its plots are both made from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.analyses.regression.design import At, Design, Stresses
from estimators.analyses.regression.refusals import basis_of, check_existence, no_peak
from estimators.analyses.regression.schema import RegressionOptions, RegressionRequest, StressedSample
from estimators.analyses.regression.work import check_work
from estimators.errors import InvalidRequest, LifetestError
from estimators.families.family import Point
from estimators.fitting.regression.basis import Basis
from estimators.fitting.regression.climb import RegressionFit
from estimators.fitting.regression.existence import Extent, have_maxima
from estimators.fitting.regression.fit import fit_regression
from estimators.fitting.regression.model import RegressionModel
from estimators.lifedata.pooling import pooled
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import schemed_sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import Limits
from estimators.types import Array, Index
from estimators.uncertainty.bounds.regression import RegressionData, RegressionInterval


@dataclass(frozen=True)
class FittedRegression:
    model: RegressionModel
    design: Design
    basis: Basis
    tested: list[At]
    samples: list[Sample]
    """In their own time."""
    schemes: list[BaseScheme | None]
    data: RegressionData
    fit: RegressionFit
    log_likelihood: float

    def life(self, stresses: Stresses) -> Array:
        """The life parameter at some conditions."""
        design, offsets = self.design.conditions(stresses)
        return self.fit.at(self.basis.covariates(design)).location[:, 0] + offsets

    def point(self, life: Array) -> Point:
        """Of `model.at_condition`."""
        return self.model.in_time(self.fit.point._replace(location=life))

    @cached_property
    def failed(self) -> Array:
        """How many units failed in each sample."""
        return np.concatenate([sample.failed() for sample in self.samples])

    @cached_property
    def conditions(self) -> tuple[Index, Index]:
        """The first sample at each distinct condition, and the number of each sample's condition."""
        numbers: dict[tuple[float, ...], int] = {}
        levels = zip(*(stress.tolist() for stress in self.design.tested.values()), strict=True)
        condition = np.array([numbers.setdefault(level, len(numbers)) for level in levels])
        return np.unique(condition, return_index=True)[1], condition


@np.errstate(all="ignore")
def fitted_regression(request: RegressionRequest, limits: Limits) -> FittedRegression:
    model, tested = RegressionModel.of(request.distribution, request.known), [each.at for each in request.samples]
    bounding_method(request, model)
    design = Design(request, tested)
    limits.check_rows(rows := sum(len(each.data) for each in request.samples), "/samples")
    check_work(request, model, design, rows, limits)
    samples, schemes, rows = [], [], 0
    for index, each in enumerate(request.samples):
        with within_sample(index):
            sample, scheme = _sample(each, model, limits)
        samples.append(sample)
        schemes.append(scheme)
        limits.check_rows(rows := rows + sample.rows, "/samples")
    check_work(request, model, design, rows, limits, any(len(sample.entries) for sample in samples))

    matrix, offsets = design.conditions(design.tested)
    basis = basis_of(design, matrix)
    covariates, (on_axis, jacobian) = basis.covariates(matrix), model.to_axis(samples, offsets)
    check_existence(model, design, basis, Extent.of(on_axis), covariates, [*tested])
    data = RegressionData(on_axis, covariates, pooled(on_axis, covariates))
    fit = fit_regression(model.on_axis, data.pooled)
    if not fit.found[0]:
        raise no_peak(model)
    height = float(fit.log_likelihood[0] + jacobian[0])
    return FittedRegression(model, design, basis, [*tested], samples, schemes, data, fit, height)


def fit_simulated(
    model: RegressionModel, samples: list[Sample], covariates: Array, offsets: Array, replications: int
) -> tuple[RegressionFit, RegressionData] | None:
    """Of the replications for which a request would get an estimate, if there are any."""
    on_axis, _ = model.to_axis(samples, offsets)
    exists = np.flatnonzero(have_maxima(on_axis, covariates, replications, model.spread_may_vanish))
    if not len(exists):
        return None
    on_axis = [sample.take(exists) for sample in on_axis]
    data = RegressionData(on_axis, covariates, pooled(on_axis, covariates))
    fit = fit_regression(model.on_axis, data.pooled)
    return (fit.take(found), data.take(found)) if len(found := np.flatnonzero(fit.found)) else None


def bounding_method(options: RegressionOptions, model: RegressionModel) -> RegressionInterval:
    kinked = model.on_axis.family.form.kinked
    if kinked and options.interval in ("wald", "corrected_likelihood"):
        raise InvalidRequest(
            f"{options.interval} bounds need a smooth likelihood, and the triangular's has corners. Use auto.",
            "/interval",
        )
    if options.interval == "auto":
        return "likelihood" if kinked else "corrected_likelihood"
    return options.interval


@contextmanager
def within_sample(index: int) -> Iterator[None]:
    """An error about one sample's data or scheme points into that sample."""
    try:
        yield
    except LifetestError as error:
        if error.pointer and error.pointer.startswith(("/data", "/scheme")):
            raise type(error)(error.detail, f"/samples/{index}{error.pointer}") from None
        raise


def _sample(stated: StressedSample, model: RegressionModel, limits: Limits) -> tuple[Sample, BaseScheme | None]:
    observations = stated.data.observations(limits)
    model.stated.check(observations)
    if not stated.scheme and observations.unrecorded is None and observations.count.any():
        return observations.sample(), None  # failures alone need not be spelt out and sorted as a complete test
    sample, scheme = schemed_sample(observations, stated.scheme, limits)
    model.stated.check_scheme(sample)
    return sample, scheme
