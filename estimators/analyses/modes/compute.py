"""An analysis of failure modes, from its request to its reply."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimators.analyses.analysis import Analysis, Shorthand, json_entries
from estimators.analyses.estimate.report import report
from estimators.analyses.modes.fits import StatedMode, fit_mode, known_shape_advice, quoted, sample_of, stated_modes
from estimators.analyses.modes.schema import ModeEstimate, ModesReply, ModesRequest
from estimators.analyses.modes.system import system_estimate
from estimators.analyses.replies import Caution, SampleSummary
from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.fitting.fit import Fit
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.sample import Sample
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.cost import bounds_cost, fit_cost, searches, system_bounds_cost
from estimators.uncertainty.quantities import Quantities


@dataclass(frozen=True)
class FittedModes:
    modes: list[StatedMode]
    sample: ModeSample
    fits: list[Fit]
    bounding: Bounding | None

    @classmethod
    def of(cls, request: ModesRequest, limits: Limits) -> "FittedModes":
        modes = stated_modes(request)
        sample, bounding = sample_of(request, modes, limits), _bounding(request, modes)
        _check_work(request, modes, sample, limits)
        fits = [fit_mode(mode, index, sample.of_mode(index), bool(bounding)) for index, mode in enumerate(modes)]
        return cls(modes, sample, fits, bounding)


def analyse_modes(request: ModesRequest, limits: Limits = DEFAULT_LIMITS) -> ModesReply:
    fitted = FittedModes.of(request, limits)
    estimates = [
        _mode_estimate(request, mode, fit, fitted.sample.of_mode(index), fitted.bounding)
        for index, (mode, fit) in enumerate(zip(fitted.modes, fitted.fits, strict=True))
    ]
    system, warnings = system_estimate(request, fitted.modes, fitted.fits, fitted.sample, fitted.bounding)
    return ModesReply(
        sample=SampleSummary.of(fitted.sample.whole()),
        modes=estimates,
        system=system,
        log_likelihood=sum(estimate.log_likelihood or 0 for estimate in estimates),
        warnings=warnings,
    )


def _bounding(request: ModesRequest, modes: list[StatedMode]) -> Bounding | None:
    if request.interval == "none":
        return None
    for mode in modes:
        if mode.model.family.form.kinked and mode.model.free:
            raise InvalidRequest(
                f"The bounds on a system need smooth likelihoods, and that of the {mode.model.family.name} mode "
                f"{quoted(mode.label)} has corners. Use another distribution, or set interval to none.",
                "/interval",
            )
    return Bounding(request.interval, request.confidence, request.sides, None, 0, np.random.default_rng)


def _mode_estimate(
    request: ModesRequest, mode: StatedMode, fit: Fit, sample: Sample, bounding: Bounding | None
) -> ModeEstimate:
    quantities = Quantities(mode.model, request.reliability_at, request.quantiles, request.hazard_at, mean=True)
    estimate = report(fit, sample, quantities, mode.known, bounding if mode.model.free else None)
    fields = {name: value for name, value in estimate if name in estimate.model_fields_set}
    failures = int(sample.failed()[0])
    fields["warnings"] = list(_reworded(estimate.warnings, mode, failures))
    return ModeEstimate(label=mode.label, distribution=mode.model.family.name, failures=failures, **fields)


def _reworded(warnings: list[Caution], mode: StatedMode, failures: int) -> Iterator[Caution]:
    """An estimate's warnings speak of all failures, and not of one mode's."""
    messages = {
        "few_failures": f"Just {failures} of the units failed by this mode. Go by the bounds and not the estimates. "
        + (known_shape_advice(mode) or ""),
        "no_failures": "No unit failed by this mode, so it has no estimate, only a bound. That rests wholly on its "
        "known parameters.",
    }
    for warning in warnings:
        yield Caution(code=warning.code, message=messages.get(warning.code, warning.message).rstrip())


def _check_work(request: ModesRequest, modes: list[StatedMode], sample: ModeSample, limits: Limits) -> None:
    rows, working = len(sample.counts) + len(sample.entries), len(sample.condensed().counts) + len(sample.entries)
    quantities = len(request.reliability_at) + len(request.quantiles) + len(request.hazard_at)
    work = 0.0
    for mode in modes:
        repeats = searches(mode.model, has_spans=False, has_entries=len(sample.entries) > 0)
        work += repeats * (rows + fit_cost(mode.model, rows if mode.model.outer_role is None else working))
        work += bounds_cost(mode.model, working, quantities, request.interval, 0, repeats)
    work += system_bounds_cost([mode.model for mode in modes if mode.acts], working, quantities, request.interval)
    limits.check_request_work(
        work, "Merge the rarest modes, ask for fewer quantities, or set interval to wald or none."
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
    fit=lambda request, limits: None,
    write_reply=lambda request, fitted, limits: analyse_modes(request, limits),
    from_file="modes",
    shorthands={"mode_models": Shorthand(_mode_models, "seal:weibull:shape=2")},
    command_defaults={"quantiles": "0.1"},
)
