"""The warnings about a forecast's counts. Those about its fit are the estimate's or the mixture's."""

from collections.abc import Iterable, Iterator

from estimators.analyses.estimate.warnings import FAR, RESTS_ON_THE_MODEL
from estimators.analyses.forecast.fitted import Fitted
from estimators.analyses.intervals import uncorrected_bounds
from estimators.analyses.replies import Caution
from estimators.lifedata.fleet import Fleet
from estimators.lifedata.sample import Sample
from estimators.types import Array
from estimators.wording import listed


def forecast_warnings(
    fit: Fitted, fleet: Fleet, horizons: Array, uncorrected: list[float], is_open: list[float]
) -> Iterator[Caution]:
    if not len(fleet):
        message = "Every running unit is already out of warranty, so no further failure counts."
        yield Caution(code="out_of_warranty", message=message)
    if fit.model.free:
        yield from _unreported(fit.sample, fleet.warranty)
        yield from _extrapolation(fit, fleet, horizons)
    yield from uncorrected_bounds(_counts(uncorrected))
    if is_open:
        yield Caution(
            code="open_bound",
            message=f"At this confidence, the data do not bound the failure rate for {listed(_counts(is_open))}, so "
            "the upper bound there is every unit that could fail.",
        )


def _unreported(sample: Sample, warranty: float) -> Iterator[Caution]:
    """Returns data seldom hold the failures that came after the warranty, and the fit would take that for long life."""
    last_failure = max(rows.latest()[0] for rows in (sample.failures, sample.left, sample.interval_upper))
    if last_failure <= warranty and (older := int(sample.right.count[sample.right.time > warranty].sum())):
        yield Caution(
            code="failures_past_warranty_unseen",
            message=f"{older:,} of the running units are older than the warranty, and no failure is recorded past it. "
            f"If such failures are not reported to you, give those units the age {warranty:.10g}. Otherwise the "
            "forecast is too low.",
        )


def _extrapolation(fit: Fitted, fleet: Fleet, horizons: Array) -> Iterator[Caution]:
    last = float(max(rows.latest()[0] for rows in fit.sample if len(rows)))
    start = fit.model.fixed_origin
    if start is None:
        start = min(0, *(rows.earliest()[0] for rows in fit.sample))
    far_age, ahead = start + FAR * (last - start), (fleet.age - fleet.start).max(initial=-float("inf"))
    if fleet.warranty > far_age and (far := _counts(horizons[horizons + ahead > far_age])):
        yield Caution(
            code="extrapolation",
            message=f"For {listed(far)}, units reach ages far outside the data, which end at {last:.6g}. "
            f"{RESTS_ON_THE_MODEL}",
        )


def _counts(horizons: Iterable[float]) -> list[str]:
    return [f"the count within {horizon:.10g}" for horizon in horizons]
