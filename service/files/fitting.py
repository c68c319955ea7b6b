"""An estimate from a file, with its options as the flat text of a query or a command line."""

import json
import re
from typing import Annotated

from pydantic import BeforeValidator, Field, ValidationError

from estimators.analyses.estimate.compute import estimate_from
from estimators.analyses.estimate.reply import EstimateReply
from estimators.analyses.estimate.request import EstimateOptions
from estimators.analyses.options import DistributionName, MethodName
from estimators.analyses.replies import Caution
from estimators.errors import InvalidRequest
from estimators.limits import Limits
from estimators.types import Sides
from estimators.uncertainty.options import IntervalName
from service.errors.validation import invalid_document
from service.files.options import FileOptions
from service.files.reader import Reading, naming_rows
from service.files.report import ReadAs, quoted

_THOUSANDS = re.compile(r"\d,\d{3}(\.\d*)?|[\d,]*,0\d\d\b.*")
"""As in 1,500 and 20,000. Whatever else a comma parts is a list, and the reply names each entry."""


def _entries(text: str) -> list[str]:
    """`0.1,0.5` and `shape=2`, or the same as JSON writes them: `[0.1, 0.5]` and `{"shape": 2}`."""
    if _THOUSANDS.fullmatch(text):
        raise ValueError(f"{quoted(text)} may be one number or several: drop the comma, or give each on its own")
    if text[:1] + text[-1:] in ("[]", "{}"):
        text = text[1:-1].replace('"', "")
    return [part.strip() for part in text.split(",")] if text else []


_SPLIT = BeforeValidator(lambda values: [entry for value in values for entry in _entries(str(value))])
_DEFAULTS = EstimateOptions(distribution="weibull")


class FitOptions(FileOptions):
    """A list is given by repeating its option, with commas, or as JSON."""

    distribution: DistributionName
    """The distribution to fit."""
    known: Annotated[list[str], _SPLIT] = Field(default=[], examples=[["shape=2"]])
    """A parameter to hold at a value, as in `shape=2`."""
    estimate: Annotated[list[str], _SPLIT] = []
    """`location` frees a threshold, which is otherwise held at 0."""
    scheme: str | None = None
    """How the test was run, as JSON, for a file of failures alone: `{"type": "type2", "n": 20}`."""
    methods: Annotated[list[MethodName], _SPLIT] = []
    """By default `mle`, then each AMLE that applies."""
    reliability_at: Annotated[list[float], _SPLIT] = []
    """Times at which to give R(t)."""
    hazard_at: Annotated[list[float], _SPLIT] = []
    """Times at which to give the hazard rate."""
    quantiles: Annotated[list[float], _SPLIT] = []
    """Failed fractions for B-lives: 0.1 is B10."""
    age: float | None = None
    """With it, R(t) is for a unit that has survived to this age. t stays its total age."""
    interval: IntervalName = _DEFAULTS.interval
    """How the bounds of the MLE are found."""
    confidence: float = _DEFAULTS.confidence
    """The confidence of the bounds, as a fraction."""
    sides: Sides = _DEFAULTS.sides
    """Which bounds to give on each reported quantity."""
    seed: int = _DEFAULTS.seed
    """For `bootstrap`."""
    resamples: int = _DEFAULTS.resamples
    """For `bootstrap`."""

    def estimate_options(self) -> EstimateOptions:
        fields = self.model_dump(include=set(EstimateOptions.model_fields))
        fields |= {"known": _known(self.known), "scheme": _scheme(self.scheme), "methods": self.methods or None}
        try:
            return EstimateOptions.model_validate(fields)
        except ValidationError as error:
            raise invalid_document(error, fields, EstimateOptions) from None


class FileEstimateReply(EstimateReply):
    read_as: ReadAs
    warnings: list[Caution]
    """About the reading of the file. Each method has its own about the fit."""


def with_scheme_of(reading: Reading, options: EstimateOptions) -> EstimateOptions:
    if reading.scheme is None:
        return options
    if options.scheme:
        raise InvalidRequest(
            "The file has a column of removals, which is a scheme already. Leave out scheme, or that column with "
            "ignore_column.",
            "/scheme",
        )
    return options.model_copy(update={"scheme": reading.scheme})


def fit_reading(reading: Reading, options: EstimateOptions, limits: Limits) -> FileEstimateReply:
    with naming_rows():
        reply = estimate_from(reading.observations, with_scheme_of(reading, options), limits)
    return FileEstimateReply(**dict(reply), read_as=reading.read_as, warnings=reading.warnings)


def _known(pairs: list[str]) -> dict[str, float]:
    known = {}
    for pair in pairs:
        name, *value = re.split(" *[=:] *", pair, maxsplit=1)
        if name in known:
            raise InvalidRequest(f"known gives {quoted(name)} twice.", "/known")
        try:
            known[name] = float("".join(value))
        except ValueError:
            raise InvalidRequest(f"known is {quoted(pair)}. Write it as in shape=2.5.", "/known") from None
    return known


def _scheme(text: str | None) -> object:
    try:
        return json.loads(text) if text else None
    except (ValueError, RecursionError):
        raise InvalidRequest('scheme must be JSON, such as {"type": "type2", "n": 20}.', "/scheme") from None
