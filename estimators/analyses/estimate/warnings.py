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
from estimators.types import Json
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


def estimate_warnings(model: Model, found: bool, extent: Extent, estimate: Json) -> Iterator[Caution]:
    """From the fields of a `MethodEstimate`. `open_sides` has the rest."""
    if not found:
        yield Caution(
            code="no_failures",
            message="No unit failed, so there is no estimate, only a bound. It rests wholly on the known parameters.",
        )
        return
    if extent.failed < FEW_FAILURES:
        advice = " Go by the bounds." if "interval" in estimate else ""
        yield Caution(
            code="few_failures",
            message=f"Just {int(extent.failed)} of the units failed. So few failures leave the estimates very "
            f"uncertain, and cannot show whether the distribution fits.{advice}",
        )
    yield from _extrapolation(extent, estimate)
    if estimate["log_likelihood"] is None:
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
        yield from _threshold(model, estimate["parameters"])
    if extent.first >= 0:
        yield from _negative_lives(estimate["quantiles"])


def warn_of_poor_approximations(estimates: Mapping[str, Json]) -> None:
    if "mle" not in estimates or (best := estimates["mle"]["log_likelihood"]) is None:
        return
    for estimate in estimates.values():
        if estimate["log_likelihood"] is not None and (fall := best - estimate["log_likelihood"]) > REJECTED:
            message = (
                f"The data speak against this estimate: its log-likelihood is {fall:.3g} below the MLE's. Use mle."
            )
            estimate["warnings"].append(Caution(code="far_from_mle", message=message))


def inner_warnings(options: EstimateOptions, reply: EstimateReply) -> list[Caution]:
    """A method that has no estimate is worth a warning only if it was asked for by name."""
    by_method = {method: estimate.warnings for method, estimate in reply.estimates.items()}
    return warnings_of_methods(by_method, reply.not_fitted if options.methods else [])


def warnings_of_methods(by_method: Mapping[str, list[Caution]], not_fitted: Sequence[NotFitted]) -> list[Caution]:
    """Those of the leading method, and then the kinds that only others have, after their names."""
    leading = by_method[leading_method(by_method)]
    if len(by_method) == 1 and not not_fitted:
        return leading
    said = {warning.code for warning in leading}
    others = (
        (method_name(method), unsaid)
        for method, warnings in by_method.items()
        if (unsaid := [warning for warning in warnings if warning.code not in said])
    )
    return [*leading, *gathered(others, len(by_method)), *map(not_fitted_warning, not_fitted)]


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


def _extrapolation(extent: Extent, estimate: Json) -> Iterator[Caution]:
    start, last = extent.start, extent.last
    horizon = far_age(last, start)
    rarest = RARE / extent.units
    far = []
    for row in estimate["reliability"]:
        if row["time"] > horizon:
            far.append(f"R({row['time']:g})")
    for row in estimate["hazard"]:
        if row["time"] > horizon:
            far.append(f"the hazard at {row['time']:g}")
    for row in estimate["quantiles"]:
        if row["value"] is None or row["value"] > horizon or row["probability"] < rarest:
            far.append(b_life(row["probability"]))
    if (mean := estimate["mean"]["value"]) is not None and mean > horizon:
        far.append("the mean")
    if far:
        yield Caution(
            code="extrapolation",
            message=f"The data end at {last:.6g}, and the fit is extrapolated far outside them for {listed(far)}. "
            f"{RESTS_ON_THE_MODEL}",
        )


def _threshold(model: Model, parameters: Json) -> Iterator[Caution]:
    if (parameters["location"]["value"] or 0) < 0:
        yield Caution(
            code="negative_threshold",
            message="The threshold is negative, so the model lets units fail before time 0. Consider leaving it at 0.",
        )
    power = parameters.get("shape")
    if model.family.name in ("weibull", "loglogistic", "gamma") and power and (power["value"] or np.inf) <= 2:
        yield Caution(
            code="nonregular",
            message="With a free threshold and a shape of 2 or less, large-sample theory fails, so standard errors "
            "and bounds are only a rough guide.",
        )


def _negative_lives(quantiles: list[Json]) -> Iterator[Caution]:
    if negative := [b_life(row["probability"]) for row in quantiles if (row["value"] or 0) < 0]:
        yield Caution(
            code="negative_life",
            message=f"This model lets units fail before time 0, which makes {listed(negative)} negative. If a life "
            "cannot be negative, use a distribution that starts at 0, such as weibull or lognormal.",
        )


def open_sides(estimate: MethodEstimate) -> Iterator[Caution]:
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
