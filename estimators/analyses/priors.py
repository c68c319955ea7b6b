"""Priors as a request states them and a reply repeats them, for an estimate, a regression and a study alike."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from estimators.analyses.analysis import Shorthand, json_entries
from estimators.analyses.options import parameter_name
from estimators.analyses.replies import Caution, Estimated, Reply
from estimators.errors import InvalidRequest, NoEstimate
from estimators.fitting.model import Model, parameter_named, point_of
from estimators.fitting.posterior.prior import NormalPrior
from estimators.mentions import option
from estimators.models.posterior import Posterior, life_as_location
from estimators.types import Json, Number, Strict
from estimators.wording import listed

MAX_PRIORS = 64
CONTRADICTED = 0.05  # a smaller p-value draws a warning
NARROWEST = 1e-9  # of a range, relative to its ends. A narrower one is lost in rounding


class PriorRange(Strict):
    """What was believed of a parameter before these data. It lies below the range as probably as above."""

    lower: Number
    upper: Number
    probability: Annotated[float, Field(strict=True, ge=0.01, le=0.999999)] = 0.95
    """That the parameter lies in the range."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.upper < self.lower:
            raise ValueError(f"the range is the wrong way round: lower is {self.lower:g}, and upper {self.upper:g}")
        if self.upper - self.lower <= NARROWEST * max(abs(self.lower), abs(self.upper), 1e-90):
            raise ValueError("the range has no width. To hold a parameter at one value, give it as known")
        return self

    def normal(self, low: float, high: float) -> tuple[float, float]:
        """The mean and the standard deviation of the normal that has this probability between two ends."""
        return (low + high) / 2, abs(high - low) / (2 * float(special.ndtri((1 + self.probability) / 2)))


Priors = Annotated[dict[Annotated[str, Field(max_length=700)], PriorRange], Field(max_length=MAX_PRIORS)]


class PriorUsed(Reply):
    """A prior, to set beside that parameter's posterior."""

    distribution: Literal["normal", "lognormal"]
    median: float
    lower: float
    upper: float
    probability: float
    p_value: float
    """About how probable it is, if the prior is right, that data would move it as far as these did."""


def distribution_priors(model: Model, ranges: Mapping[str, PriorRange]) -> list[NormalPrior]:
    """For one distribution, once each range is found to suit its parameter."""
    check_family(model)
    priors = [parameter_prior(model, name, stated) for name, stated in ranges.items()]
    if len({prior.name for prior in priors}) < len(priors):
        raise InvalidRequest("threshold and location are the same parameter, so give only one.", "/prior")
    return priors


def check_family(model: Model) -> None:
    if model.family.form.kinked:
        raise InvalidRequest(
            f"A posterior needs a smooth likelihood, and the triangular's has corners. Leave out {option('prior')}, or "
            "use another distribution.",
            "/prior",
        )


def pointer_to(name: str) -> str:
    return f"/prior/{name}" if name.isascii() and name.isidentifier() and len(name) < 40 else "/prior"


def parameter_prior(model: Model, given_name: str, stated: PriorRange) -> NormalPrior:
    family, pointer = model.family, pointer_to(given_name)
    name = parameter_name(family.name, given_name)
    parameter = parameter_named(family, name, pointer)
    if parameter not in model.estimated:
        cause = f"{given_name} is held at a value, so it cannot have a prior too."
        if parameter.is_threshold:
            raise InvalidRequest(f"{cause} To estimate it, set {option('estimate', 'threshold')}.", pointer)
        raise InvalidRequest(f"{cause} Drop it from {option('known')} or from {option('prior')}.", pointer)
    for end in (stated.lower, stated.upper):
        point_of(family, {name: end}, "/prior")
    shifted = parameter_named(life_as_location(model).family, name, pointer)
    ends = shifted.to_role(np.array([stated.lower, stated.upper]))
    low, high = (np.log(ends) if shifted.role in ("scale", "shape") else ends).tolist()
    return NormalPrior(name, shifted.role, *stated.normal(low, high))


def no_posterior(flat: list[str], cause: str = "") -> NoEstimate:
    """`flat` names what has no prior."""
    if not flat:
        return NoEstimate(
            "The posterior could not be found: these data are all but impossible under the prior, or it is far wider "
            f"than they can narrow. Check the ranges in {option('prior')}, and their units."
        )
    cause = cause or f"These data and the prior set no limit on {listed(flat, before_last=' or ')}"
    which = flat[0] if len(flat) == 1 else "one or more of those"
    return NoEstimate(f"{cause}, so there is no posterior. Give {which} a range in {option('prior')} too.", "/prior")


def priors_used(posterior: Posterior[Any], ranges: Mapping[str, PriorRange]) -> dict[str, PriorUsed]:
    """`ranges` are those that its priors were made from, in order."""
    parameters = filter(None, (group.parameter for group in posterior.parameter_groups()))
    positive = [parameter.name for parameter in parameters if parameter.domain == "positive"]
    p_values = (2 * special.ndtr(-np.abs(posterior.conflicts()[:, 0]))).tolist()
    used = {}
    for prior, stated, p_value in zip(posterior.priors, ranges.values(), p_values, strict=True):
        is_positive = prior.name in positive
        used[prior.name] = PriorUsed(
            distribution="lognormal" if is_positive else "normal",
            median=math.sqrt(stated.lower * stated.upper) if is_positive else (stated.lower + stated.upper) / 2,
            p_value=p_value,
            **stated.model_dump(),
        )
    return used


def prior_warnings(
    used: Mapping[str, PriorUsed], posterior: Mapping[str, Estimated], failed: bool
) -> Iterator[Caution]:
    if not failed:
        yield Caution(
            code="no_failures",
            message="No unit failed, so the data only rule out short lives. The estimates, and the upper bounds on "
            "life, rest on the prior.",
        )
    for name, prior in used.items():
        if prior.p_value < CONTRADICTED:
            direction = "higher" if (posterior[name].value or 0) > prior.median else "lower"
            p_value = "p < 0.001" if prior.p_value < 0.001 else f"p = {prior.p_value:.2g}"
            yield Caution(
                code="prior_conflict",
                message=f"The data contradict the prior on {name} ({p_value}): they point to a {direction} value than "
                f"{prior.lower:.6g} to {prior.upper:.6g} would suggest. The posterior is a compromise that may suit "
                "neither. Check that the prior came from the same design and way of failing, and compare a fit "
                "without it.",
            )


_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_RANGE = re.compile(rf"\s*(.+?)\s*={_NUMBER}:{_NUMBER}(?::{_NUMBER})?(?:,|$)")  # a name may hold = or a comma


def _ranges(texts: list[str]) -> Json:
    entries: list[tuple[str, object]] = []
    for text in texts:
        if (stated := json_entries(text)) and isinstance(stated[0], dict) and len(stated) == 1:
            entries += stated[0].items()
            continue
        end = 0
        while end < len(text):
            if not (match := _RANGE.match(text, end)):
                raise ValueError(f'"{text[end : end + 60].strip()}" is not a name and its range')
            name, *numbers = match.groups()
            fields = zip(PriorRange.model_fields, numbers, strict=True)
            entries.append((name, {field: float(number) for field, number in fields if number}))
            end = match.end()
    if len(dict(entries)) < len(entries):
        raise ValueError("a name is given twice")
    return dict(entries)


PRIOR_SHORTHAND = Shorthand(_ranges, "prior=shape=1.5:3")
