"""The warnings that go with an estimate that deserves doubt."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from estimators.analyses.estimate.schema import EstimateOptions, EstimateReply, MethodEstimate, NotFitted
from estimators.analyses.extrapolation import RARE, RESTS_ON_THE_MODEL, far_age
from estimators.analyses.gathering import gathered
from estimators.analyses.intervals import open_bounds
from estimators.analyses.replies import Caution, Estimated
from estimators.analyses.unused_options import changed, unused
from estimators.arrays import each
from estimators.fitting.fit import Fit
from estimators.fitting.methods import BAYES, leading_method
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample
from estimators.mentions import option
from estimators.wording import b_life, listed, method_name

FEW_FAILURES = 5
REJECTED = 3.0  # a fall in log-likelihood that puts two parameters outside their 95% region


class Extent(NamedTuple):
    """How much one sample has seen."""

    failed: float
    units: float
    first: float
    last: float
    start: float
    """When lives begin: at the model's origin, or else at the first time in the data."""

    @classmethod
    def of_each(cls, fit: Fit, sample: Sample) -> list["Extent"]:
        size = len(fit.fault)
        kinds = [rows for rows in sample if rows.time.size]
        first = each(reduce(np.minimum, [rows.earliest() for rows in kinds]), size)
        last = each(reduce(np.maximum, [rows.latest() for rows in kinds]), size)
        if (origin := fit.model.fixed_origin) is not None:
            start = [origin] * size
        else:
            family = fit.model.family
            start = each(family.origin(fit.point), size) if family.has_origin else first
        return list(map(cls, each(sample.failed(), size), each(sample.units(), size), first, last, start))


def estimate_warnings(model: Model, found: bool, extent: Extent, estimate: MethodEstimate) -> Iterator[Caution]:
    if not model.free:
        return
    if found and (failed := int(extent.failed)) < FEW_FAILURES:
        yield Caution(
            code="few_failures",
            message=f"Just {failed} of the units failed. So few failures leave the estimates very uncertain, and "
            f"cannot show whether the distribution fits.{' Go by the bounds.' if estimate.interval else ''}",
        )
    if not found:
        yield Caution(
            code="no_failures",
            message="No unit failed, so there is no estimate, only a bound. It rests wholly on the known parameters.",
        )
        yield from _open_sides(estimate)
        return
    yield from _extrapolation(extent, estimate)
    if estimate.log_likelihood is None:
        yield Caution(
            code="contradicts_data",
            message="This estimate makes some of the data impossible: a time lies outside the fitted range of "
            "lives. Use mle.",
        )
    if model.family.form.kinked and "shape" in model.free:
        yield Caution(
            code="nonregular",
            message="With a free shape the triangular's likelihood has many peaks, so the fit is only a rough guide.",
        )
    if model.frees_threshold:
        yield from _threshold(model, estimate)
    yield from _negative_lives(extent, estimate)
    yield from _open_sides(estimate)


def warn_of_poor_approximations(estimates: dict[str, MethodEstimate]) -> None:
    if len(estimates) < 2 or "mle" not in estimates or (best := estimates["mle"].log_likelihood) is None:
        return
    for estimate in estimates.values():
        if estimate.log_likelihood is not None and (fall := best - estimate.log_likelihood) > REJECTED:
            message = (
                f"The data speak against this estimate: its log-likelihood is {fall:.3g} below the MLE's. Use mle."
            )
            estimate.warnings.append(Caution(code="far_from_mle", message=message))


def inner_warnings(options: EstimateOptions, reply: EstimateReply) -> list[Caution]:
    """A method that has no estimate is worth a warning only if it was asked for by name."""
    return warnings_of_methods(reply.estimates, reply.not_fitted if options.methods else [])


def warnings_of_methods(estimates: Mapping[str, MethodEstimate], not_fitted: Sequence[NotFitted]) -> list[Caution]:
    """Those of the leading method, and then the kinds that only others have, after their names."""
    leading = estimates[leading_method(estimates)]
    if len(estimates) == 1 and not not_fitted:
        return leading.warnings
    said = {warning.code for warning in leading.warnings}
    others = (
        (method_name(method), unsaid)
        for method, fit in estimates.items()
        if (unsaid := [warning for warning in fit.warnings if warning.code not in said])
    )
    return [*leading.warnings, *gathered(others, len(estimates)), *map(not_fitted_warning, not_fitted)]


def not_fitted_warning(missing: NotFitted) -> Caution:
    return Caution(code="not_fitted", message=f"{method_name(missing.method)} was not fitted. {missing.marked}")


def unused_options(options: EstimateOptions, reply: EstimateReply) -> Iterator[Caution]:
    yield from unused_by_methods(options, has_posterior=BAYES in reply.estimates)
    if options.interval != "bootstrap" and (names := changed(options, "resamples", "seed")):
        yield from unused(names, f"nothing was simulated. For simulated bounds, set {option('interval', 'bootstrap')}.")


def unused_by_methods(options: EstimateOptions, has_posterior: bool = False) -> Iterator[Caution]:
    """One who names `mle`, or turns the bounds off, knows what to expect."""
    if not options.methods and (names := changed(options, "plotting_positions", "ties")):
        reason = (
            f"the fit is by maximum likelihood, which needs no ranks. Set {option('methods', 'rrx')} for rank "
            f"regression, or {option('methods', 'mle')} if you meant only the points of the probability plot."
        )
        yield from unused(names, reason)
    if options.interval == "none":
        return
    of_bounds = changed(options, "interval", "confidence", "sides", "ended_by")
    if has_posterior:
        of_bounds = changed(options, "interval", "ended_by")
    if options.methods and "mle" not in options.methods:
        such = "such " if has_posterior else ""
        yield from unused(of_bounds, f"only the MLE has {such}bounds. Add mle to {option('methods')}.")
    elif of_bounds and not Model.of(options.distribution, options.known, options.estimate).free:
        yield from unused(of_bounds, f"every parameter is in {option('known')}, so there is nothing to bound.")


def _extrapolation(extent: Extent, estimate: MethodEstimate) -> Iterator[Caution]:
    start, last = extent.start, extent.last
    horizon = far_age(last, start)
    rarest = RARE / extent.units
    far = [f"R({row.time:g})" for row in estimate.reliability if row.time > horizon]
    far += [f"the hazard at {row.time:g}" for row in estimate.hazard if row.time > horizon]
    far += [
        b_life(row.probability)
        for row in estimate.quantiles
        if row.value is None or row.value > horizon or row.probability < rarest
    ]
    if estimate.mean.value is not None and estimate.mean.value > horizon:
        far.append("the mean")
    if far:
        yield Caution(
            code="extrapolation",
            message=f"The data end at {last:.6g}, and the fit is extrapolated far outside them for {listed(far)}. "
            f"{RESTS_ON_THE_MODEL}",
        )


def _threshold(model: Model, estimate: MethodEstimate) -> Iterator[Caution]:
    if (estimate.parameters["location"].value or 0) < 0:
        yield Caution(
            code="negative_threshold",
            message="The threshold is negative, so the model lets units fail before time 0. Consider leaving it at 0.",
        )
    power = estimate.parameters.get("shape")
    if model.family.name in ("weibull", "loglogistic", "gamma") and power and (power.value or np.inf) <= 2:
        yield Caution(
            code="nonregular",
            message="With a free threshold and a shape of 2 or less, large-sample theory fails, so standard errors "
            "and bounds are only a rough guide.",
        )


def _negative_lives(extent: Extent, estimate: MethodEstimate) -> Iterator[Caution]:
    negative = [b_life(row.probability) for row in estimate.quantiles if (row.value or 0) < 0]
    if negative and extent.first >= 0:
        yield Caution(
            code="negative_life",
            message=f"This model lets units fail before time 0, which makes {listed(negative)} negative. If a life "
            "cannot be negative, use a distribution that starts at 0, such as weibull or lognormal.",
        )


def _open_sides(estimate: MethodEstimate) -> Iterator[Caution]:
    if estimate.interval is None:
        return
    quantities: dict[str, Estimated] = {name: row for name, row in estimate.parameters.items() if not row.known}
    quantities["the mean"] = estimate.mean
    quantities |= {f"R({row.time:g})": row for row in estimate.reliability}
    quantities |= {f"the hazard at {row.time:g}": row for row in estimate.hazard}
    quantities |= {b_life(row.probability): row for row in estimate.quantiles}
    if estimate.remaining:
        quantities["the mean remaining life"] = estimate.remaining.mean
        quantities |= {f"the remaining {b_life(row.probability)}": row for row in estimate.remaining.quantiles}
    yield from open_bounds(quantities, estimate.interval)
