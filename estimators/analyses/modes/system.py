"""The system's part of the reply, and the warnings about it."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from estimators.analyses.estimate.report import report
from estimators.analyses.estimate.warnings import FAR, FEW_FAILURES
from estimators.analyses.intervals import interval_fields, open_bounds, uncorrected_bounds
from estimators.analyses.modes.fits import StatedMode, quoted
from estimators.analyses.modes.schema import ModesRequest, SystemEstimate
from estimators.analyses.replies import Caution, Estimated, finite
from estimators.fitting.fit import Fit
from estimators.fitting.system.distribution import System
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.schemes.scheme import Life
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.sides import on_sides, unlinked_bounds
from estimators.uncertainty.bounds.system import system_bounds
from estimators.uncertainty.quantities import Quantities
from estimators.uncertainty.system_quantities import SystemQuantities
from estimators.wording import listed

_FIELDS = {"mean", "reliability", "hazard", "quantiles", "interval"}


@np.errstate(all="ignore")
def system_estimate(
    request: ModesRequest, modes: list[StatedMode], fits: list[Fit], sample: ModeSample, bounding: Bounding | None
) -> tuple[SystemEstimate, list[Caution]]:
    acting = {index: fits[index] for index, mode in enumerate(modes) if mode.acts}
    bounding = bounding if any(fit.model.free for fit in acting.values()) else None
    origin = System(tuple(Life(fit.model.family, fit.model.held) for fit in acting.values())).origin
    quantities = SystemQuantities(origin, request.reliability_at, request.quantiles, request.hazard_at)
    if len(acting) == 1:  # its own bounds may be exact
        [(index, fit)] = acting.items()
        own = Quantities(fit.model, request.reliability_at, request.quantiles, request.hazard_at, mean=True)
        alone = report(fit, sample.of_mode(index), own, modes[index].known, bounding)
        fields = alone.model_dump(include=_FIELDS, exclude_unset=True)
        warnings = [warning for warning in alone.warnings if warning.code == "uncorrected_bound"]
    else:
        fields, warnings = _joint_fields(acting, sample, quantities, bounding)
    system = SystemEstimate.model_validate(fields | {"modes": [modes[index].label for index in acting]})
    rows = dict(
        zip(quantities.names, [system.mean, *system.reliability, *system.hazard, *system.quantiles], strict=True)
    )
    if system.interval:
        warnings += open_bounds({f"the system's {_bare(name)}": row for name, row in rows.items()}, system.interval)
    return system, [*_thin_modes(modes, sample), *_extrapolation(rows, sample, origin), *warnings]


def _joint_fields(
    acting: dict[int, Fit], sample: ModeSample, quantities: SystemQuantities, bounding: Bounding | None
) -> tuple[Json, list[Caution]]:
    lives = tuple(Life(fit.model.family, fit.point) for fit in acting.values() if fit.found[0])
    values = quantities.values(System(lives))[:, 0] if lives else np.full(len(quantities), np.nan)
    rows: list[Json] = [{"value": finite(value)} for value in values.tolist()]
    if bounding is None:
        return {"hazard": []} | quantities.arranged(rows), []
    method = "corrected_likelihood" if bounding.interval == "auto" else bounding.interval
    links, uncorrected = system_bounds(acting, sample, quantities, method, bounding.tail)
    lower, upper = unlinked_bounds(links, quantities, bounding.sides)
    for row, low, high in zip(rows, lower[:, 0].tolist(), upper[:, 0].tolist(), strict=True):
        row |= {"lower": finite(low), "upper": finite(high)}
    plain = on_sides(uncorrected, quantities, bounding.sides)[:, 0]
    method = method if any(fit.found[0] and fit.model.free for fit in acting.values()) else "weibayes"
    interval = interval_fields(method, bounding.confidence, bounding.sides, exact=False, corrected=not plain.all())
    names = [f"the system's {_bare(name)}" for name in compress(quantities.names, plain)]
    return {"hazard": [], "interval": interval} | quantities.arranged(rows), list(uncorrected_bounds(names))


def _thin_modes(modes: list[StatedMode], sample: ModeSample) -> Iterator[Caution]:
    counts = {
        quoted(mode.label): (rows.total()[0], mode.model)
        for mode, rows in zip(modes, sample.failures, strict=True)
        if mode.acts and mode.model.free
    }
    if unseen := [label for label, (count, model) in counts.items() if not count and model.life_role in model.free]:
        yield Caution(
            code="no_failures",
            message=f"No unit failed by {listed(unseen)}. The system's estimates leave out a mode with no failures. "
            "Its bounds toward a shorter life assume that such a mode is as bad as its Weibayes bound allows.",
        )
    if few := [label for label, (count, _) in counts.items() if 0 < count < FEW_FAILURES]:
        yield Caution(
            code="few_failures",
            message=f"Fewer than {FEW_FAILURES} units failed by {listed(few)}, so go by the system's bounds and not "
            "its estimates.",
        )


def _extrapolation(rows: dict[str, Estimated], sample: ModeSample, origin: float | None) -> Iterator[Caution]:
    whole = sample.whole()
    last = float(whole.last_working_at()[0])
    start = float(min(whole.failures.earliest()[0], whole.right.earliest()[0])) if origin is None else origin
    horizon = start + FAR * (last - start)
    if far := [_bare(name) for name, row in rows.items() if (getattr(row, "time", row.value) or start) > horizon]:
        yield Caution(
            code="extrapolation",
            message=f"The data end at {last:.6g}, and the fit is extrapolated far outside them for the system's "
            f"{listed(far)}. There the result depends on the choice of distributions, and a mode that has not yet been "
            "seen may come first.",
        )


def _bare(name: str) -> str:
    return name.removeprefix("the ")
