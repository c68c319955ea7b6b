"""What a regression is asked for and replies, and how a query or a command line writes its terms and conditions."""

import re
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from estimators.analyses.analysis import Shorthand, json_entries
from estimators.analyses.options import (
    MAX_SAMPLES,
    AskedConfidence,
    AskedSides,
    DistributionName,
    EndedBy,
    HazardAt,
    Labels,
    ParameterValues,
    Quantiles,
    ReliabilityAt,
)
from estimators.analyses.priors import PRIOR_SHORTHAND, Priors, PriorUsed
from estimators.analyses.replies import (
    Caution,
    Covariance,
    Estimated,
    EstimatedAtTime,
    EstimatedParameter,
    EstimatedQuantile,
    Interval,
    LikelihoodRatioTest,
    Reply,
    SampleSummary,
)
from estimators.lifedata.data import Data
from estimators.lifedata.sample_table import or_table
from estimators.lifedata.schemes import Scheme
from estimators.types import Json, Number, Seed, Strict, empty

MAX_TERMS = 20
MAX_STRESSES = 2 * MAX_TERMS  # in one condition, which may name some that no term uses
MAX_USES = 100
MAX_PROFILES = 10
MAX_STEPS = 1000
MAX_NAME = 200
FIRST_SAMPLES = 64  # are all that a reply lists, where a file has more than `MAX_SAMPLES`

RegressionInterval = Literal["auto", "corrected_likelihood", "likelihood", "wald", "weibayes", "none"]
Relationship = Literal["arrhenius", "eyring", "power", "linear", "categorical", "reciprocal"]
TemperatureUnit = Literal["celsius", "kelvin", "fahrenheit"]
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME)]
Condition = Annotated[
    dict[Name, Annotated[Number | Name, Field(union_mode="left_to_right")]], Field(max_length=MAX_STRESSES)
]


class Term(Strict):
    """How one stress acts on the life parameter."""

    stress: Name
    """Its name in each `at`."""
    relationship: Relationship
    """The life parameter changes by a coefficient times x. For `arrhenius`, x is 1 / (kT), so that the coefficient is
    the activation energy in eV. `eyring` is the same, less ln T. For `power`, x is the log of the stress, for
    `linear` the stress itself, and for `reciprocal` 1 / stress, as for humidity. `categorical` has a coefficient for
    each level but the first."""
    unit: TemperatureUnit | None = None
    """That of the temperature. `arrhenius` and `eyring` need it."""
    known: Number | None = None
    """Holds the coefficient at this value."""


class StressStep(Strict):
    """It starts where the last one ended, or at time 0."""

    at: Condition
    """The level of each stress."""
    to: Condition | None = None
    """Makes it a straight ramp, from `at` to these levels. A stress that is left out stays as it is."""
    until: Annotated[Number, Field(gt=0)] | None = None
    """When it ends, counted from the start of the profile. That time belongs to this step. The last step may have
    none, unless it is a ramp."""

    @model_validator(mode="after")
    def _ramp_is_whole(self) -> Self:
        if self.to and not self.until:
            raise ValueError("a ramp needs until, the time at which it reaches to")
        if missing := [stress for stress in self.to or () if stress not in self.at]:
            raise ValueError(f"to gives {missing[0]}, but at does not say where it starts")
        return self


def _in_order(steps: list[StressStep]) -> list[StressStep]:
    for number, (step, following) in enumerate(pairwise(steps), 1):
        if step.until is None:
            raise ValueError(f"step {number} of {len(steps)} has no until, and only the last may go without")
        if following.until is not None and following.until <= step.until:
            raise ValueError(
                f"a step until {following.until:.10g} follows one until {step.until:.10g}. Each until is counted from "
                "the start of the profile, and is not the step's length"
            )
    return steps


StressSteps = Annotated[
    list[StressStep], Field(min_length=1, max_length=MAX_STEPS, fail_fast=True), AfterValidator(_in_order)
]


class Stressed(Strict):
    """The stress of a sample, whether it has run or is planned."""

    at: Condition = empty(dict)
    """The level of each stress, where they stay constant."""
    steps: StressSteps | None = None
    """In place of `at`: the steps and ramps that the stresses follow, under the cumulative exposure model."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.at and self.steps:
            raise ValueError("give at or steps, and not both. Each step names every stress")
        return self


class StressedSample(Stressed):
    data: Data
    scheme: Scheme | None = None
    """How this sample's test was run. With it, `data` holds failures alone."""


class UseProfile(Strict):
    """Stresses in use that vary, as in a duty cycle or a mission."""

    steps: StressSteps
    repeat: Annotated[bool, Field(strict=True)] = False
    """Whether it begins again after its last step. Otherwise the stresses stay at their last levels."""

    @model_validator(mode="after")
    def _cycle_ends(self) -> Self:
        if self.repeat and self.steps[-1].until is None:
            raise ValueError("a profile that repeats needs until in its last step, which is the length of its cycle")
        return self


class RegressionOptions(Strict):
    """What a regression and a simulated one both state."""

    distribution: DistributionName
    """The distribution of life at each condition."""
    terms: Annotated[list[Term], Field(min_length=1, max_length=MAX_TERMS)]
    """How each stress acts on the life."""
    interactions: Annotated[
        list[Annotated[list[Name], Field(min_length=2, max_length=3)]], Field(max_length=MAX_TERMS)
    ] = []
    """Stresses whose terms are also multiplied together, as a further term."""
    known: ParameterValues = {}
    """Common parameters to hold at a value: the shape, or a threshold other than 0."""
    use: Annotated[list[Condition], Field(max_length=MAX_USES)] = []
    """The conditions at which to give the life and each quantity. Acceleration factors refer to the first."""
    reliability_at: ReliabilityAt = []
    quantiles: Quantiles = []
    interval: RegressionInterval = "auto"
    """How the bounds are found. `auto` is the likelihood ratio, corrected by r*. `weibayes` is χ² on the total time,
    and needs the shape and every coefficient held. `auto` then takes it for a test that was stopped at a set time."""
    confidence: AskedConfidence = 0.95
    sides: AskedSides = "two"


class RegressionRequest(Labels, RegressionOptions):
    samples: Annotated[list[StressedSample], Field(min_length=1, max_length=MAX_SAMPLES, fail_fast=True), or_table()]
    steps: StressSteps | None = None
    """One profile for every sample, as for a file with a row for each unit. The stresses in a sample's `at` stay
    constant beside it."""
    use_profiles: Annotated[list[UseProfile], Field(max_length=MAX_PROFILES)] = []
    """Duty cycles or missions, under which to give the life as at a use condition."""
    hazard_at: HazardAt = []
    seed: Seed = 0
    """For the simulation that calibrates the tests."""
    ended_by: EndedBy = None
    prior: Priors = {}
    """What is known beforehand of some coefficients, by the name of their stress, or of the shape: a range for each.
    The reply then holds posterior medians, with credible bounds."""


class Coefficient(Estimated):
    standard_error: float | None = None


class UseEstimate(Reply):
    """The distribution of life at one use condition."""

    at: dict[str, float | str]
    parameters: dict[str, EstimatedParameter]
    mean: Estimated
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]
    total_time: float | None = None
    """Present where every coefficient is held and each failure has its time: the sum of the units' times on test, each
    multiplied by its acceleration factor. These are the equivalent device-hours."""


class StepEstimate(Reply):
    """A step, as it was stated."""

    at: dict[str, float | str]
    to: dict[str, float | str] | None = None
    until: float | None = None
    acceleration_factor: Estimated | None = None
    """As for a sample. It is for a constant step of the test that units reached."""


class ProfileEstimate(Reply):
    """The distribution of life under one use profile."""

    steps: list[StepEstimate]
    repeat: bool
    parameters: dict[str, EstimatedParameter]
    """Those that are common to all conditions. No single scale describes this life."""
    mean: Estimated
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]


class SampleEstimate(Reply):
    at: dict[str, float | str]
    """Empty where it has `steps`."""
    steps: list[StepEstimate] | None = None
    sample: SampleSummary
    acceleration_factor: Estimated | None = None
    """The life at the first use condition over the life at this sample. Absent without a use condition."""


class UnlistedSamples(Reply):
    samples: int
    """How many they are."""
    sample: SampleSummary
    """Their units, all together."""


class RegressionTests(Reply):
    """Each is absent where the data do not allow it."""

    lack_of_fit: LikelihoodRatioTest | None = None
    """The relationship, against a free life at each condition."""
    same_shape: LikelihoodRatioTest | None = None
    """A common shape, against separate fits, among the conditions that can each be fitted alone."""


class RegressionReply(Reply):
    distribution: str
    life_parameter: str
    """What the terms add up to: `ln(scale)`, `mu` or `location`."""
    coefficients: dict[str, Coefficient]
    """The intercept, and each term that was estimated."""
    parameters: dict[str, EstimatedParameter]
    """Those that are common to all conditions."""
    log_likelihood: float
    """On the data's own time scale, with no combinatorial constant. With no failure it is 0, its limit."""
    aic: float
    interval: Interval | None = None
    covariance: Covariance | None = None
    prior: dict[str, PriorUsed] | None = None
    """Present with a prior. `log_likelihood` and `aic` are then those at the posterior medians."""
    use: list[UseEstimate]
    use_profiles: list[ProfileEstimate] = []
    """Present where some were asked for."""
    samples: list[SampleEstimate]
    """All of them, or only the first 64 where a file has over 50,000, as when each unit has its own covariates."""
    unlisted: UnlistedSamples | None = None
    """Present where `samples` leaves some out. They are in the fit like the others."""
    tests: RegressionTests
    warnings: list[Caution]


REGRESSIONS: dict[str, Json] = {
    "Three ovens, stopped at 3,000 hours": {
        "distribution": "weibull",
        "terms": [{"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}],
        "samples": [
            {
                "at": {"oven": 85},
                "data": {"failures": [1510, 2240, 2870], "right_censored": [{"time": 3000, "count": 9}]},
            },
            {
                "at": {"oven": 105},
                "data": {"failures": [520, 890, 1180, 1460, 1930, 2480], "right_censored": [3000]},
            },
            {"at": {"oven": 125}, "data": {"failures": [170, 310, 420, 560, 730, 1010]}},
        ],
        "use": [{"oven": 50}],
        "quantiles": [0.1],
        "reliability_at": [10000],
    },
    "Two suppliers, with a scheme at each voltage": {
        "distribution": "lognormal",
        "terms": [{"stress": "volts", "relationship": "power"}, {"stress": "supplier", "relationship": "categorical"}],
        "samples": [
            {
                "at": {"volts": volts, "supplier": supplier},
                "scheme": {"type": "type2", "n": 6},
                "data": {"failures": failures},
            }
            for volts, supplier, failures in (
                (24, "north", [610, 880, 1150, 1420]),
                (24, "east", [390, 640, 790, 1060]),
                (36, "north", [150, 260, 310, 450]),
                (36, "east", [120, 170, 240, 290]),
            )
        ],
        "use": [{"volts": 12, "supplier": "north"}, {"volts": 12, "supplier": "east"}],
        "quantiles": [0.1],
    },
    "Steps beside a constant voltage, for a duty cycle": {
        "distribution": "weibull",
        "terms": [{"stress": "volts", "relationship": "power"}],
        "samples": [
            {
                "steps": [
                    {"at": {"volts": 10}, "until": 600},
                    {"at": {"volts": 15}, "until": 900},
                    {"at": {"volts": 22}},
                ],
                "data": {"failures": [480, 650, 720, 790, 860, 915, 940, 985], "right_censored": [1000]},
            },
            {"at": {"volts": 18}, "data": {"failures": [110, 190, 240, 310, 420]}},
        ],
        "use": [{"volts": 6}],
        "use_profiles": [
            {"steps": [{"at": {"volts": 5}, "until": 20}, {"at": {"volts": 9}, "until": 24}], "repeat": True}
        ],
        "quantiles": [0.1],
    },
}


_RELATIONSHIPS = get_args(Relationship)
_UNITS = {name: unit for unit in get_args(TemperatureUnit) for name in (unit, unit[0])}
_TERM = re.compile(  # a heading may itself hold a colon or a comma
    rf"\s*(?P<stress>(?:(?!:\s*(?:{'|'.join(_RELATIONSHIPS)})\s*[:,]).)+?)"
    rf"\s*:\s*(?P<relationship>{'|'.join(_RELATIONSHIPS)})"
    rf"(?:\s*:\s*°?(?P<unit>{'|'.join(_UNITS)}))?"
    r"(?:\s*:\s*(?:known=)?(?P<known>[-+]?[\d.]+(?:e[-+]?\d+)?))?\s*(?:,|$)",
    re.IGNORECASE,
)
_LEVEL = re.compile(r"\s*([^=]+?)\s*=\s*([^=]+?)\s*(?:,(?=[^=]*=)|$)")


def _terms(texts: list[str]) -> list[object]:
    terms: list[object] = []
    for text in texts:
        if (stated := json_entries(text)) is not None:
            terms += stated
            continue
        problem = (
            f"is not a stress, a relationship ({', '.join(_RELATIONSHIPS)}), and any unit "
            f"({', '.join(get_args(TemperatureUnit))}) and held coefficient"
        )
        for match in _matches(_TERM, text, problem):
            term: Json = {"stress": match["stress"], "relationship": match["relationship"].lower()}
            term |= {"unit": _UNITS[match["unit"].lower()]} if match["unit"] else {}
            terms.append(term | ({"known": _number_or_text(match["known"])} if match["known"] else {}))
    return terms


def _uses(texts: list[str]) -> list[object]:
    """Stresses gather into one condition until one is named again."""
    uses: list[object] = []
    at: Json = {}
    for text in texts:
        if (stated := json_entries(text)) is not None:
            uses += stated
            continue
        for stress, level in (match.groups() for match in _matches(_LEVEL, text, "is not a stress and its level")):
            if not at or stress in at:
                uses.append(at := {})
            at[stress] = _number_or_text(level)
    return uses


def _steps(texts: list[str]) -> list[object]:
    """Stresses gather into one step up to its `until`. A ramp is written as 10..20."""
    steps: list[object] = []
    step: Json | None = None
    for text in texts:
        if (stated := json_entries(text)) is not None:
            steps += stated
            continue
        problem = "is not a stress and its level, or until and a time"
        for name, level in (match.groups() for match in _matches(_LEVEL, text, problem)):
            if step is None:
                step = {"at": {}}
                steps.append(step)
            if name.lower() == "until":
                step["until"] = _number_or_text(level)
                step = None
            elif name in step["at"]:
                raise ValueError(f'"{name}={level}" starts a new step, but the one before has no until')
            else:
                start, is_ramp, end = level.partition("..")
                step["at"][name] = _number_or_text(start.strip())
                if is_ramp:
                    step.setdefault("to", {})[name] = _number_or_text(end.strip())
    return steps


def _use_profiles(texts: list[str]) -> list[object]:
    profiles: list[object] = []
    for text in texts:
        steps, repeats = re.subn(r",\s*repeat\s*$", "", text, flags=re.IGNORECASE)
        stated = json_entries(text)
        profiles += [{"steps": _steps([steps]), "repeat": bool(repeats)}] if stated is None else stated
    return profiles


def _interactions(texts: list[str]) -> list[object]:
    interactions: list[object] = []
    for text in texts:
        stated = json_entries(text) or [[stress.strip() for stress in part.split(":")] for part in text.split(",")]
        interactions += [stated] if isinstance(stated[0], str) else stated
    return interactions


def _matches(pattern: re.Pattern[str], text: str, problem: str) -> list[re.Match[str]]:
    matches, end = [], 0
    while end < len(text):
        if not (match := pattern.match(text, end)):
            raise ValueError(f'"{text[end : end + 60].strip()}" {problem}')
        matches.append(match)
        end = match.end()
    return matches


def _number_or_text(text: str) -> float | str:
    """A level such as 007 is a name."""
    return float(text) if re.fullmatch(r"[-+]?(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else text


def stress_columns(options: Json) -> Json:
    """The terms name the columns of a file that hold the stresses, but for those that `steps` gives."""
    stepped = {stress for step in options.get("steps") or () for stress in step["at"]}
    stresses = dict.fromkeys(term["stress"] for term in options.get("terms", []))
    return {"stress_column": [stress for stress in stresses if stress not in stepped]}


SHORTHANDS = {
    "prior": PRIOR_SHORTHAND,
    "terms": Shorthand(_terms, "terms=Oven:arrhenius:celsius,Volts:power"),
    "use": Shorthand(_uses, "use=Oven=25,Volts=5"),
    "steps": Shorthand(_steps, "steps=Volts=10,until=600,Volts=10..20,until=900,Volts=22"),
    "use_profiles": Shorthand(_use_profiles, "use_profiles=Volts=5,until=20,Volts=9,until=24,repeat"),
    "interactions": Shorthand(_interactions, "interactions=Oven:Volts"),
}
