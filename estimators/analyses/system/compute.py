"""A system of parts that were tested apart, from its request to its reply."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import cast

import numpy as np

from estimators.analyses.analysis import Analysis, Shorthand, json_entries
from estimators.analyses.extrapolation import RESTS_ON_THE_MODEL, far_age
from estimators.analyses.gathering import gathered
from estimators.analyses.intervals import rows_of
from estimators.analyses.lives import (
    bounded_fields,
    check_work,
    fit_life,
    have_same_data,
    life_estimate,
    lives_in_words,
    side_by_side,
    unused_bounds,
)
from estimators.analyses.options import parameter_name
from estimators.analyses.replies import Caution, finite
from estimators.analyses.system.schema import LimitingPart, PartEstimate, SystemPart, SystemReply, SystemRequest
from estimators.analyses.system.structure import EXAMPLE, block_of, formula_of
from estimators.documented import stated_fields
from estimators.errors import InvalidRequest
from estimators.families.lifetime import Life
from estimators.fitting.system.diagram import Block, Diagram
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.distribution import FittedDistribution
from estimators.models.side_by_side import Lifetimes, SideBySide
from estimators.types import Json
from estimators.uncertainty.life_quantities import Asked
from estimators.uncertainty.quantities import QuantityStack
from estimators.wording import B10, b_life, listed, users_text

NODES_OF_MEAN = 600
NODES_OF_QUANTILE = 25
"""About how often R(t) is evaluated for each."""


@dataclass(frozen=True)
class FittedParts:
    parts: dict[str, FittedDistribution]
    """By label, whether or not the structure has them."""
    block: Block
    """Its units are numbered as the parts of `life` are."""
    life: SideBySide
    request: SystemRequest
    """As it was given. A report's further B-lives must not move the time of the shares."""

    @property
    def diagram(self) -> Diagram:
        return cast(Diagram, self.life.lifetime)

    def check_work(self, times: int, quantiles: int, limits: Limits) -> None:
        nodes = NODES_OF_MEAN + 2 * times + NODES_OF_QUANTILE * quantiles
        check_work(self.life, 1 + times + quantiles, nodes * self.block.steps() / len(self.life.parts), limits)


def fit(request: SystemRequest, limits: Limits = DEFAULT_LIMITS) -> FittedParts:
    labels = _checked_labels(request)
    limits.check_rows(sum(len(part.data or ()) for part in request.parts), "/parts")
    used = [labels[number] for number in sorted(set(block_of(request.structure, labels).units()))]
    block = block_of(request.structure, used)
    parts = {
        part.label: fit_life(_with_distribution(part, request, at), request, limits, _name(part.label), f"/parts/{at}")
        for at, part in enumerate(request.parts)
    }
    life = side_by_side({label: parts[label] for label in used}, request, partial(diagram_of, block))
    fitted = FittedParts(parts, block, life, request)
    fitted.check_work(len(request.reliability_at) + len(request.hazard_at), len(request.quantiles), limits)
    return fitted


def diagram_of(block: Block, lives: Lifetimes) -> Diagram:
    return Diagram(cast(tuple[Life, ...], tuple(lives.values())), block)


def _checked_labels(request: SystemRequest) -> list[str]:
    labels = [part.label for part in request.parts]
    if not labels:
        raise InvalidRequest(f"There are no parts. Give each in {option('parts')}.", "/parts")
    for at, label in enumerate(labels):
        if label in labels[:at]:
            raise InvalidRequest(
                f"Two parts are labelled {_name(label)}. If they are units of one design, give it once, with all of "
                f"its data, and name it twice in {option('structure')}.",
                f"/parts/{at}/label",
            )
    return labels


def _with_distribution(part: SystemPart, request: SystemRequest, at: int) -> SystemPart:
    if part.distribution:
        return part
    if request.distribution is None:
        detail = f"Give a {option('distribution')}, for all parts or for {_name(part.label)}."
        raise InvalidRequest(detail, f"/parts/{at}/distribution")
    known = part.known
    if "location" not in known:
        known = {parameter_name(request.distribution, name): value for name, value in known.items()}
    return part.model_copy(update={"distribution": request.distribution, "known": known})


def _name(label: str) -> str:
    return f'"{users_text(label, 40)}"'


@np.errstate(all="ignore")
def write_reply(request: SystemRequest, fitted: FittedParts, limits: Limits) -> SystemReply:
    fitted.check_work(len(request.reliability_at) + len(request.hazard_at), len(request.quantiles), limits)
    asked = Asked(request.reliability_at, request.quantiles, request.hazard_at, mean=True)
    quantities = QuantityStack(fitted.life.life_groups(asked))
    estimates = fitted.life.estimates(quantities)
    [rows] = rows_of(estimates)
    interval, about_bounds = bounded_fields(estimates, rows)
    of_system: Json = {"hazard": []} | quantities.arranged(rows)
    del of_system["parameters"]

    used = list(fitted.life.parts)
    units = Counter(used[number] for number in fitted.block.units())
    time = _time_of_shares(fitted.request, fitted.diagram)
    shares = dict(zip(used, fitted.diagram.shares_of_risk(np.array([time]))[:, 0].tolist(), strict=True))
    parts = [
        PartEstimate(label=label, units=units[label], share=finite(shares.get(label, 0)), **_own_fields(life, asked))
        for label, life in fitted.parts.items()
    ]
    reply = SystemReply(structure=formula_of(fitted.block, used), **of_system, **interval, parts=parts, warnings=[])
    reply.warnings = [
        *_unused_parts(parts),
        *_same_data([part for part in request.parts if part.label in used]),
        *parts_extrapolation(_ages(reply), fitted.life),
        *about_bounds,
    ]
    limiting = max(used, key=shares.__getitem__)
    if len(used) > 1 and np.isfinite([shares[limiting], time]).all():
        reply.limiting = LimitingPart(label=limiting, share=shares[limiting], time=time)
    return reply


def _own_fields(life: FittedDistribution, asked: Asked) -> Json:
    """A part's own mean or B-life may lie far beyond its data and not matter, so the system judges extrapolation."""
    estimate = life_estimate(life, asked)
    estimate.warnings = [warning for warning in estimate.warnings if warning.code != "extrapolation"]
    return stated_fields(estimate)


def _time_of_shares(request: SystemRequest, diagram: Diagram) -> float:
    at_risk = (time for time in request.reliability_at if diagram.cumulative_hazard(np.array([time])).item() > 0)
    return next(at_risk, None) or diagram.quantile(np.array(request.quantiles[:1] or [B10])).item()


def _unused_parts(parts: list[PartEstimate]) -> Iterator[Caution]:
    if names := [_name(part.label) for part in parts if not part.units]:
        message = f"{option('structure')} does not name {listed(names)}, so the system is without that."
        yield Caution(code="unused_part", message=message)


def _same_data(parts: list[SystemPart]) -> Iterator[Caution]:
    for one, other in combinations(parts, 2):
        if have_same_data(one, other):
            yield Caution(
                code="same_data",
                message=f"{_name(one.label)} and {_name(other.label)} have the same data, which so count twice, and "
                f"make the bounds too narrow. Give the design once, and name it twice in {option('structure')}.",
            )
            return


def _ages(reply: SystemReply) -> dict[str, float]:
    times = {f"R({row.time:g})": row.time for row in reply.reliability}
    times |= {f"hazard at {row.time:g}": row.time for row in reply.hazard}
    times |= {b_life(row.probability): row.value or 0 for row in reply.quantiles}
    return times | {"mean": reply.mean.value or 0}


def parts_extrapolation(ages: Mapping[str, float], system: SideBySide) -> Iterator[Caution]:
    """`ages` are those that the system's quantities reach, by name."""
    parts = cast(Mapping[str, FittedDistribution], system.parts)
    ends = {label: float(life.sample.last_working_at()[0]) for label, life in parts.items() if life.model.free}
    shortest = min(ends, key=ends.__getitem__, default=None)
    if shortest and (
        far := [name.removeprefix("the ") for name, age in ages.items() if age > far_age(ends[shortest]) > 0]
    ):
        yield Caution(
            code="extrapolation",
            message=f"The data of {_name(shortest)} end at {ends[shortest]:.6g}, and its fit is extrapolated far "
            f"outside them for the system's {listed(far)}. {RESTS_ON_THE_MODEL}",
        )


def _inner_warnings(request: SystemRequest, reply: SystemReply) -> Iterator[Caution]:
    return gathered(((part.label, part.warnings) for part in reply.parts), len(reply.parts))


def _structure(texts: list[str]) -> object:
    if len(texts) > 1:
        raise ValueError("there can be only one")
    return (json_entries(texts[0]) or texts)[0] if texts[0].lstrip().startswith("{") else texts[0]


_PARTS: list[Json] = [
    {
        "label": "fan",
        "distribution": "weibull",
        "data": {"failures": [620, 1150, 1480, 1900, 2350, 2800], "right_censored": [{"time": 3000, "count": 4}]},
    },
    {
        "label": "pump",
        "distribution": "lognormal",
        "data": {"failures": [1700, 2600, 3300, 4100, 4700], "right_censored": [{"time": 5000, "count": 7}]},
    },
    {"label": "board", "distribution": "exponential", "known": {"scale": 40000}},
]
_ASKED: Json = {"parts": _PARTS, "reliability_at": [1000], "quantiles": [0.1]}

ANALYSIS = Analysis(
    name="system",
    path="/v1/systems",
    tag="Decisions",
    summary="Find the life of a system from its parts",
    description="Joins parts that were tested apart in series, in parallel or as k of n. Gives the system's R(t), "
    "hazard, B-lives and mean life, with bounds from all of their data, and each part's share of the risk.\n\nUnits "
    "are taken to fail independently, and none is repaired. For whole units that failed in several ways, use "
    "`/v1/modes`.",
    examples={
        "Three parts in series": _ASKED,
        "Two fans in parallel": _ASKED | {"structure": {"series": [{"parallel": ["fan", "fan"]}, "pump", "board"]}},
    },
    request=SystemRequest,
    reply=SystemReply,
    fit=fit,
    write_reply=write_reply,
    inner_warnings=_inner_warnings,
    unused_options=unused_bounds,
    from_file="parts",
    needs_file=False,
    lives=("parts",),
    shorthands={
        "parts": Shorthand(lives_in_words, "label=board,exponential,scale=40000"),
        "structure": Shorthand(_structure, EXAMPLE),
    },
    command_defaults={"quantiles": "0.1"},
)
