"""From a request to its sample, and to a model and a fit for each mode."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.analyses.modes.schema import ModeModel, ModesRequest
from estimators.analyses.options import parameter_name
from estimators.errors import InvalidRequest, LifetestError, NoEstimate
from estimators.fitting.fit import Fault
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.data import Data
from estimators.lifedata.modes import ModeSample
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample, stacked
from estimators.limits import Limits
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.weibayes import weibayes_applies
from estimators.wording import listed

TOO_FEW = (Fault.NO_FAILURE, Fault.NO_SPREAD)


class StatedMode(NamedTuple):
    label: str
    model: Model
    known: dict[str, float]
    acts: bool
    """Whether it is part of the system."""


def stated_modes(request: ModesRequest) -> list[StatedMode]:
    labels = [mode.label for mode in request.modes]
    _check_labels(request, labels)
    stated = []
    for index, mode in enumerate(request.modes):
        sources: list[tuple[str, ModeModel]] = [(f"/modes/{index}", mode)]
        sources += [
            (f"/mode_models/{at}", own) for at, own in enumerate(request.mode_models) if own.label == mode.label
        ]
        distribution = next((own.distribution for _, own in sources[::-1] if own.distribution), request.distribution)
        if distribution is None:
            raise InvalidRequest(f"Give a distribution, for all modes or for {quoted(mode.label)}.", "/distribution")
        place, known = "", request.known if distribution == request.distribution else {}
        place, known = next(((at, own.known) for at, own in sources[::-1] if own.known is not None), (place, known))
        if "location" not in known:  # a mode that takes its distribution from elsewhere may still say threshold
            known = {parameter_name(distribution, name): value for name, value in known.items()}
        with _pointing("/known", f"{place}/known"):
            model = Model.of(distribution, known)
        stated.append(StatedMode(mode.label, model, known, mode.label not in request.without))
    return stated


def _check_labels(request: ModesRequest, labels: list[str]) -> None:
    for index, label in enumerate(labels):
        if label in labels[:index]:
            detail = f"Two modes are labelled {quoted(label)}. Join their failures, or rename one."
            raise InvalidRequest(detail, f"/modes/{index}/label")
    for field, named in (("without", request.without), ("mode_models", [own.label for own in request.mode_models])):
        for index, label in enumerate(named):
            if label not in labels:
                detail = f"{option(field)} names {quoted(label)}, but the modes are {listed([*map(quoted, labels)])}."
                raise InvalidRequest(detail, f"/{field}/{index}")
    if set(request.without) == set(labels):
        raise InvalidRequest(
            f"{option('without')} names every mode, so the system could never fail. Keep one.", "/without"
        )


def sample_of(request: ModesRequest, modes: list[StatedMode], limits: Limits) -> ModeSample:
    limits.check_rows(len(request.right_censored) + sum(len(mode.failures) for mode in request.modes), "/modes")
    parts = []
    for index, (mode, own) in enumerate(zip(request.modes, modes, strict=True)):
        with _pointing("/data", f"/modes/{index}"):
            observations = Data.model_construct(failures=mode.failures).observations(limits)
            own.model.check(observations)
            _check_as_suspensions(replace(observations, upper=np.full(len(observations), np.inf)), modes)
            parts.append(observations.sample())
    with _pointing("/data", ""):
        observations = Data.model_construct(right_censored=request.right_censored).observations(limits)
        _check_as_suspensions(observations, modes)
        survivors = observations.sample()
    entries = stacked(part.entries for part in (*parts, survivors))
    if not any(part.rows for part in (*parts, survivors)):
        raise InvalidRequest("There are no units. Give each mode's failures, and right_censored.", "/modes")
    return ModeSample(tuple(part.failures for part in parts), survivors.right, entries)


def _check_as_suspensions(observations: Observations, modes: list[StatedMode]) -> None:
    if observations.lower.min(initial=0) < 0:
        for mode in modes:
            mode.model.check(observations)


def fit_mode(mode: StatedMode, index: int, sample: Sample, bounding: Bounding | None) -> FittedDistribution:
    """A mode with no failure and only its life unknown has no estimate, but is let through, since it has a bound.
    So is any that is designed out, since the system needs nothing of it."""
    fit = maximise(mode.model, sample)
    if fit.found[0] or (bounding and weibayes_applies(mode.model, sample)[0]):
        return FittedDistribution(fit, sample, mode.known, bounding=bounding if mode.model.free else None)
    if not mode.acts:
        return FittedDistribution(fit, sample, mode.known)
    failures, name = int(sample.failed()[0]), f"The mode {quoted(mode.label)}"
    if fit.fault[0] in TOO_FEW and (advice := known_shape_advice(mode)):
        count = "no failure" if not failures else "one failure" if failures == 1 else f"{failures:,} failures"
        why = ", with no unit seen working after that time" if failures else ""
        advice += f" If it has been designed out, name it in {option('without')}."
        raise NoEstimate(f"{name} has {count}{why}, so it cannot be fitted. {advice}", f"/modes/{index}")
    raise NoEstimate(f"{name} cannot be fitted. {fit.refusal(fit.fault[0]).marked}", f"/modes/{index}")


def known_shape_advice(mode: StatedMode) -> str | None:
    """None where the life is all that is estimated."""
    others = [parameter.name for parameter in mode.model.estimated if parameter.role != mode.model.life_role]
    if not others:
        return None
    return (
        f"If experience with this mode gives its {' and '.join(others)}, state that with "
        f"{option('mode_models', f'{mode.label[:40]}:{others[0]}=VALUE')}. Then only its life is left to estimate."
    )


def quoted(label: str) -> str:
    return f'"{label}"' if len(label) <= 40 else f'"{label[:39]}…"'


@contextmanager
def _pointing(prefix: str, place: str) -> Iterator[None]:
    """An error about a sample or a model on its own is made to point at their place in this request."""
    try:
        yield
    except LifetestError as error:
        if error.pointer and error.pointer.startswith(prefix):
            raise type(error)(error.marked, place + error.pointer.removeprefix(prefix)) from None
        raise
