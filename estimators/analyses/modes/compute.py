"""An analysis of failure modes, from its request to its reply."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from estimators.analyses.analysis import Analysis, Shorthand, json_entries
from estimators.analyses.estimate.reply import method_estimate
from estimators.analyses.estimate.warnings import FEW_FAILURES
from estimators.analyses.extrapolation import far_age
from estimators.analyses.gathering import gathered
from estimators.analyses.intervals import endings_taken, interval_of, open_bounds, rows_of, uncorrected_bounds
from estimators.analyses.modes.fits import (
    TOO_FEW,
    StatedMode,
    fit_mode,
    known_shape_advice,
    quoted,
    sample_of,
    stated_modes,
)
from estimators.analyses.modes.limiting import limiting_mode
from estimators.analyses.modes.schema import Gain, Limiting, ModeEstimate, ModesReply, ModesRequest, SystemEstimate
from estimators.analyses.replies import Caution, SampleSummary
from estimators.documented import stated_fields
from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.lifedata.condensing import LARGE
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.models.fitted import Estimates
from estimators.models.system import FittedSystem, bounding_of_mode
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.cost import bounds_cost, fit_cost, modes_bounds_cost, searches
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack
from estimators.wording import B10, listed


@dataclass(frozen=True)
class FittedModes:
    request: ModesRequest
    modes: list[StatedMode]
    sample: ModeSample
    lives: list[FittedDistribution]
    """Of each mode, with the others' failures as suspensions. Where those are many, its sample has them condensed."""
    life: FittedSystem | FittedDistribution
    """Of the system. Where one mode alone acts it is that mode's, whose bounds may be exact."""

    def check_work(self, quantities: int, limits: Limits) -> None:
        """Of bounds on so many quantities, for every mode and the system."""
        _check_work(self.request, self.modes, self.sample, quantities, limits)


def fit(request: ModesRequest, limits: Limits = DEFAULT_LIMITS) -> FittedModes:
    modes = stated_modes(request)
    sample = sample_of(request, modes, limits)
    bounding = _bounding(request, modes)
    _check_work(request, modes, sample, _quantities_asked(request), limits)
    lives = [
        fit_mode(mode, index, _sample_to_fit(sample, index, mode), bounding_of_mode(bounding, sample, index))
        for index, mode in enumerate(modes)
    ]
    acting = {index: life for index, life in enumerate(lives) if modes[index].acts}
    if len(acting) == 1:
        [(index, life)] = acting.items()
        return FittedModes(request, modes, sample, lives, replace(life, sample=sample.of_mode(index)))
    system = FittedSystem(
        {index: life.fit for index, life in acting.items()},
        sample,
        [mode.label for mode in modes],
        bounding=bounding if any(life.model.free for life in acting.values()) else None,
    )
    return FittedModes(request, modes, sample, lives, system)


def write_reply(request: ModesRequest, fitted: FittedModes, limits: Limits) -> ModesReply:
    if request is not fitted.request:
        fitted.check_work(_quantities_asked(request), limits)
    asked = Asked(request.reliability_at, request.quantiles, request.hazard_at, mean=True)
    estimates = [_mode_estimate(mode, life, asked) for mode, life in zip(fitted.modes, fitted.lives, strict=True)]
    of_life, limiting = _with_limiting(fitted, asked)
    system, warnings = _system_estimate(fitted, of_life, estimates)
    reply = ModesReply(
        sample=SampleSummary.of(fitted.sample.whole()),
        modes=estimates,
        system=system,
        log_likelihood=sum(estimate.log_likelihood or 0 for estimate in estimates),
        warnings=warnings,
    )
    if limiting:
        reply.limiting = limiting
    return reply


def _sample_to_fit(sample: ModeSample, index: int, mode: StatedMode) -> Sample:
    """Condensing would lose a likelihood's corners."""
    return sample.of_mode(index) if mode.model.family.form.kinked else sample.working_sample(index)


def _bounding(request: ModesRequest, modes: list[StatedMode]) -> Bounding | None:
    if request.interval == "none":
        return None
    for mode in modes:
        if mode.model.family.form.kinked and mode.model.free:
            raise InvalidRequest(
                f"The bounds on a system need smooth likelihoods, and that of the {mode.model.family.name} mode "
                f"{quoted(mode.label)} has corners. Use another distribution, or set {option('interval')} to none.",
                "/interval",
            )
    return Bounding.of(request)


def _with_limiting(fitted: FittedModes, asked: Asked) -> tuple[Estimates, Limiting | None]:
    """What is asked of the system's life, and its limiting mode. One search bounds both."""
    life = fitted.life
    groups: list[QuantityGroup[Any]] = life.life_groups(asked)
    if not isinstance(life, FittedSystem):  # the mode's own estimate has the bounds
        return life.with_bounding(None).estimates(QuantityStack(groups)), None
    limiting, gains = limiting_mode(life, next(iter(fitted.request.quantiles), B10))
    of_life, of_gain = _parted(life.estimates(QuantityStack([*groups, *gains])), len(gains))
    if limiting and gains:
        [[row]] = rows_of(of_gain)
        interval = interval_of(of_gain)
        limiting.gain = Gain(**row, interval=interval) if interval else Gain(**row)
    return of_life, limiting


def _parted(estimates: Estimates, last: int) -> Iterator[Estimates]:
    """All but the last so many quantities, which are each a group; and then those."""
    groups, bounds = estimates.quantities.groups, estimates.bounds
    cut = len(estimates.quantities) - last
    for chosen, rows in ((groups[: len(groups) - last], slice(cut)), (groups[len(groups) - last :], slice(cut, None))):
        part = bounds and replace(
            bounds, lower=bounds.lower[rows], upper=bounds.upper[rows], uncorrected=bounds.uncorrected[rows], links=None
        )
        yield Estimates(QuantityStack(chosen), estimates.values[rows], estimates.bounding, part)


@np.errstate(all="ignore")
def _system_estimate(
    fitted: FittedModes, estimates: Estimates, of_modes: list[ModeEstimate]
) -> tuple[SystemEstimate, list[Caution]]:
    life = fitted.life
    quantities = estimates.quantities
    acting = [estimate for estimate, mode in zip(of_modes, fitted.modes, strict=True) if mode.acts]
    if isinstance(life, FittedSystem):
        fields: dict[str, Any] = {"hazard": []} | quantities.arranged(*rows_of(estimates))
        warnings = list(uncorrected_bounds([_of_system(name) for name in estimates.uncorrected_names]))
        if estimates.bounds:
            [ending] = endings_taken(life, estimates.bounds.methods)
            fields["interval"] = interval_of(estimates, ending=ending.fields)
            warnings += ending.warnings
    else:
        fields = acting[0].model_dump(
            include={"mean", "reliability", "hazard", "quantiles", "interval"}, exclude_unset=True
        )
        warnings = [warning for warning in acting[0].warnings if warning.code == "uncorrected_bound"]
    system = SystemEstimate.model_validate(fields | {"modes": [estimate.label for estimate in acting]})
    in_order = [system.mean, *system.reliability, *system.hazard, *system.quantiles]
    rows = dict(zip(quantities.names, in_order, strict=True))
    if system.interval:
        warnings += open_bounds({_of_system(name): row for name, row in rows.items()}, system.interval)
    ages = {name: getattr(row, "time", row.value) for name, row in rows.items()}
    doubts = [*_thin_modes(fitted.modes, fitted.sample), *system_extrapolation(ages, fitted.sample, life.origin)]
    return system, [*doubts, *warnings]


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


def system_extrapolation(
    ages: Mapping[str, float | None], sample: ModeSample, origin: float | None
) -> Iterator[Caution]:
    """`ages` are those that the quantities reach, by their names."""
    whole = sample.whole()
    last = float(whole.last_working_at()[0])
    start = float(min(whole.failures.earliest()[0], whole.right.earliest()[0])) if origin is None else origin
    horizon = far_age(last, start)
    if far := [_bare(name) for name, age in ages.items() if (age or start) > horizon]:
        yield Caution(
            code="extrapolation",
            message=f"The data end at {last:.6g}, and the fit is extrapolated far outside them for the system's "
            f"{listed(far)}. There the result depends on the choice of distributions, and a mode that has not yet been "
            "seen may come first.",
        )


def _bare(name: str) -> str:
    return name.removeprefix("the ")


def _of_system(name: str) -> str:
    return f"the system's {_bare(name)}"


def _mode_estimate(mode: StatedMode, life: FittedDistribution, asked: Asked) -> ModeEstimate:
    estimate = method_estimate(life, life.quantities(asked))
    fields = stated_fields(estimate)
    failures = int(life.sample.failed()[0])
    fields["warnings"] = list(_reworded(estimate.warnings, mode, failures))
    if not life.found and life.bounding is None:
        message = f"This mode cannot be fitted, but it is designed out, so the system does not need it. {_why(life)}"
        fields["warnings"] = [Caution(code="not_fitted", message=message)]
    return ModeEstimate(label=mode.label, distribution=mode.model.family.name, failures=failures, **fields)


def _why(life: FittedDistribution) -> str:
    fault = life.fit.fault[0]
    return "It has too few failures." if fault in TOO_FEW else life.fit.refusal(fault).marked


def _reworded(warnings: list[Caution], mode: StatedMode, failures: int) -> Iterator[Caution]:
    """An estimate's warnings speak of all failures, and not of one mode's."""
    messages = {
        "few_failures": f"Just {failures} of the units failed by this mode. Go by the bounds and not the estimates. "
        + (known_shape_advice(mode) or ""),
        "no_failures": "No unit failed by this mode, so it has no estimate, only a bound. That rests wholly on its "
        "known parameters.",
    }
    for warning in warnings:
        yield Caution(code=warning.code, message=messages.get(warning.code, warning.marked).rstrip())


def _inner_warnings(request: ModesRequest, reply: ModesReply) -> Iterator[Caution]:
    """A mode that acts alone has already lent the system some of its own."""
    of_modes = ((mode.label, [each for each in mode.warnings if each not in reply.warnings]) for mode in reply.modes)
    return gathered(of_modes, len(reply.modes))


def _quantities_asked(request: ModesRequest) -> int:
    return len(request.reliability_at) + len(request.quantiles) + len(request.hazard_at)


def _check_work(
    request: ModesRequest, modes: list[StatedMode], sample: ModeSample, quantities: int, limits: Limits
) -> None:
    rows = sample.rows + len(sample.entries)
    working = min(rows, 2 * LARGE) if sample.can_be_condensed else rows
    work = 0.0
    for mode in modes:
        repeats = searches(mode.model, has_spans=False, has_entries=len(sample.entries) > 0)
        fitted_rows = rows if mode.model.family.form.kinked else working
        work += repeats * (rows + fit_cost(mode.model, fitted_rows))
        work += bounds_cost(mode.model, working, quantities, request.interval, 0, repeats)
    work += modes_bounds_cost([mode.model for mode in modes if mode.acts], working, quantities, request.interval)
    limits.check_request_work(
        work, f"Merge the rarest modes, ask for fewer quantities, or set {option('interval')} to wald or none."
    )


_PUMPS: Json = {
    "distribution": "weibull",
    "modes": [
        {"label": "seal", "failures": [120, 265, 410, 590, 830, 1340]},
        {"label": "bearing", "failures": [760, 980, 1110, 1270, 1420]},
    ],
    "right_censored": [{"time": 1500, "count": 19}],
    "reliability_at": [1000],
    "quantiles": [0.1],
}


def _mode_models(texts: list[str]) -> list[object]:
    """JSON, or else read from the right, since a label may hold a colon."""
    if len(texts) == 1 and (stated := json_entries(texts[0])) is not None:
        return stated
    models: dict[str, Json] = {}
    for text in texts:
        label, own = text, {}
        known: dict[str, float] = {}
        while (cut := label.rpartition(":"))[0] and (cut[2] in FAMILIES or "=" in cut[2]):
            label, _, part = cut
            if part in FAMILIES:
                own["distribution"] = part
            else:
                known |= dict(map(_known_value, part.split(",")))
        if label == text:
            raise ValueError("it must be a mode's label, a colon, and then a distribution or a known parameter")
        model = models.setdefault(label, {"label": label})
        model |= own | ({"known": model.get("known", {}) | known} if known else {})
    return list(models.values())


def _known_value(pair: str) -> tuple[str, float]:
    name, _, value = pair.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise ValueError("a known parameter must be a name, = and a number") from None


ANALYSIS = Analysis(
    name="modes",
    path="/v1/modes",
    tag="Field data",
    summary="Fit competing failure modes",
    description="Fits each failure mode, with the other modes' failures as suspensions, and gives the mean life, R(t), "
    "the hazard and B-lives of the system, with bounds. `without` shows the system with some modes designed out.\n\n"
    "The modes are taken to be independent, which the data cannot check.",
    examples={"Two modes": _PUMPS, "With the seal designed out": _PUMPS | {"without": ["seal"]}},
    request=ModesRequest,
    reply=ModesReply,
    fit=fit,
    write_reply=write_reply,
    inner_warnings=_inner_warnings,
    from_file="modes",
    shorthands={"mode_models": Shorthand(_mode_models, "seal:weibull:shape=2")},
    command_defaults={"quantiles": "0.1"},
)
