"""What a regression is asked for."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.analyses.options import (
    MAX_SAMPLES,
    Confidence,
    DistributionName,
    Labels,
    ParameterValues,
    Probabilities,
    Times,
)
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.types import Number, Seed, Sides, Strict
from estimators.uncertainty.bounds.regression import RegressionInterval

MAX_TERMS = 20
MAX_STRESSES = 2 * MAX_TERMS  # in one condition, which may name some that no term uses
MAX_USES = 100

Relationship = Literal["arrhenius", "eyring", "power", "linear", "categorical"]
TemperatureUnit = Literal["celsius", "kelvin", "fahrenheit"]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Condition = Annotated[
    dict[Name, Annotated[Number | Name, Field(union_mode="left_to_right")]], Field(max_length=MAX_STRESSES)
]


class Term(Strict):
    """How one stress acts on the life parameter."""

    stress: Name
    """Its name in each `at`."""
    relationship: Relationship
    """The life parameter changes by a coefficient times x. For `arrhenius`, x is 1 / (kT), so that the coefficient is
    the activation energy in eV. `eyring` is the same, less ln T. For `power`, x is the log of the stress, and for
    `linear` the stress itself. `categorical` has a coefficient for each level but the first."""
    unit: TemperatureUnit | None = None
    """That of the temperature. `arrhenius` and `eyring` need it."""
    known: Number | None = None
    """Holds the coefficient at this value."""


class StressedSample(Strict):
    at: Condition
    """The level of each stress at which these units ran."""
    data: Data
    scheme: Scheme | None = None
    """How this sample's test was run. With it, `data` holds failures alone."""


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
    """The conditions at which to give the life. Acceleration factors refer to the first."""
    reliability_at: Times = []
    """Times at which to give R(t), at each use condition."""
    quantiles: Probabilities = []
    """Failed fractions for B-lives at each use condition: 0.1 is B10."""
    interval: RegressionInterval = "auto"
    """How the bounds are found. `auto` is the likelihood ratio, corrected by r*."""
    confidence: Confidence = 0.95
    """The confidence of the bounds, as a fraction."""
    sides: Sides = "two"
    """Which bounds to give on each reported quantity."""


class RegressionRequest(Labels, RegressionOptions):
    samples: Annotated[list[StressedSample], Field(min_length=1, max_length=MAX_SAMPLES, fail_fast=True)]
    hazard_at: Times = []
    """Times at which to give the hazard rate, at each use condition."""
    seed: Seed = 0
    """For the simulation that calibrates the tests."""
