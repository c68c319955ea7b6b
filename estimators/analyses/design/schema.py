"""What the design of a time-terminated test is asked for, and what it replies."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.analyses.analysis import Shorthand, json_entries
from estimators.analyses.options import Confidence, DistributionName, Labels, ParameterValues
from estimators.analyses.regression import schema as regression
from estimators.analyses.regression.schema import MAX_TERMS, Condition, Name, Term
from estimators.analyses.replies import Caution, Reply
from estimators.analyses.study.request import MAX_PLANNED_SAMPLES, GuessedValues
from estimators.types import Json, Number, PositiveCount, Probability, Seed, Strict, Whole

PlanName = Literal["optimum", "compromise", "given"]


class AllocatedSample(Strict):
    at: Condition = {}
    """The level of each stress at which these units will run."""
    units: PositiveCount


class DesignRequest(Labels):
    distribution: DistributionName
    """The distribution of life at each condition."""
    terms: Annotated[list[Term], Field(max_length=MAX_TERMS)] = []
    """How each stress acts on the life. With none, the test has one condition."""
    interactions: Annotated[
        list[Annotated[list[Name], Field(min_length=2, max_length=3)]], Field(max_length=MAX_TERMS)
    ] = []
    """Stresses whose terms are also multiplied together, as a further term."""
    known: ParameterValues = {}
    """Parameters that the analysis of the test will hold at a value, such as the shape."""
    truth: GuessedValues
    """A guess at each coefficient, under its stress's name, and at each parameter. The life is that at the use
    condition, or else give `intercept`."""
    use: Annotated[list[Condition], Field(max_length=1)] = []
    """The one condition at which the B-life is wanted."""
    highest: Condition | None = None
    """The highest stress at which units still fail as they do in use. With it, the best plans are found."""
    test_time: Annotated[Number, Field(gt=0)]
    """How long each unit runs, unless it fails."""
    quantile: Probability = 0.1
    """The failed fraction of the B-life that the test is to estimate: 0.1 is B10."""
    units: PositiveCount | None = None
    """How many units there are to share out."""
    precision: Annotated[Number, Field(gt=1)] | None = None
    """In place of `units`, to find them: the factor by which the two-sided bounds may stand off the estimate."""
    samples: Annotated[list[AllocatedSample], Field(max_length=MAX_PLANNED_SAMPLES, fail_fast=True)] = []
    """A plan of your own, to be judged."""
    confidence: Confidence = 0.95
    """The confidence of the two-sided bounds, as a fraction."""
    replications: Annotated[int, Field(strict=True, ge=0, le=100_000), Whole] | None = None
    """How many times each plan is simulated; 0 for none. By default 500, or fewer for a large test."""
    seed: Seed = 0
    """For the simulation."""


class DesignedSample(Reply):
    at: dict[str, float | str]
    share: float
    """Of the units, before they were rounded to whole ones."""
    units: int
    expected_failures: float
    no_failure_probability: float


class SimulatedEstimates(Reply):
    """How the B-life's estimate fared in simulated tests. All but the first two are of the tests that had an estimate.
    They are null where none had, or they are infinite."""

    replications: int
    no_estimate: float
    """The share of the tests that gave no estimate."""
    standard_error: float | None
    """The standard deviation of the log of the estimate. A few wild estimates can dominate it."""
    precision: float | None
    """The factor within which the estimate lay of the truth, in the share `confidence` of the tests."""
    median_ratio: float | None
    """The median of the estimate, over the truth."""


class SimulatedBounds(SimulatedEstimates):
    """The same, with the default bounds of each test that had any."""

    bounds_precision: float | None
    """The median of √(upper / lower), in which an open side counts as infinite."""
    open_bounds: float | None
    """How often a side was open, or not above 0."""
    coverage: float | None
    """How often the bounds held the truth."""


class OffGuess(Reply):
    """How a plan fares if one guess is wrong, and the others are right."""

    parameter: str
    """As in `truth`. The life is that at the use condition."""
    value: float
    expected_failures: float
    standard_error: float | None
    """Null where it is infinite, or the parameter is held: a wrong held value biases the estimate."""
    precision: float | None
    simulation: SimulatedEstimates | None


class DesignedPlan(Reply):
    units: int
    standard_error: float
    """Of the log of the B-life at use, by large-sample theory, with the whole units of `samples`."""
    precision: float | None
    """exp(z · standard_error): the factor by which two-sided bounds stand off the estimate."""
    units_needed: int | None = None
    """Present in a given plan where `precision` was asked for: the units that reach it with the same shares."""
    samples: list[DesignedSample]
    """By rising stress."""
    simulation: SimulatedBounds | None
    """Null where no test was simulated."""
    if_off: list[OffGuess]


class DesignedPlans(Reply):
    """Each is absent where the request does not call for it."""

    optimum: DesignedPlan | None = None
    """The most precise. It has two levels, or one where no coefficient is estimated."""
    compromise: DesignedPlan | None = None
    """The most precise with a fifth of the units midway between the two levels, to check the relationship."""
    given: DesignedPlan | None = None


class DesignReply(Reply):
    distribution: str
    quantile: float
    b_life: float
    """At use, if the guesses are right."""
    confidence: float
    plans: DesignedPlans
    warnings: list[Caution]


_OVENS: Json = {
    "distribution": "weibull",
    "terms": [{"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}],
    "truth": {"oven": 0.7, "shape": 2, "scale": 60000},
    "use": [{"oven": 55}],
    "test_time": 2000,
}

EXAMPLES: dict[str, Json] = {
    "The best plans for 60 units": _OVENS | {"highest": {"oven": 150}, "units": 60},
    "A plan of your own": _OVENS | {"samples": [{"at": {"oven": level}, "units": 20} for level in (100, 125, 150)]},
    "The units for a precision, at one condition": {
        "distribution": "weibull",
        "truth": {"shape": 2, "scale": 3000},
        "test_time": 2000,
        "precision": 1.5,
    },
}


def _highest(texts: list[str]) -> object:
    conditions = regression.SHORTHANDS["use"].parse(texts)
    if not isinstance(conditions, list) or len(conditions) != 1:
        raise ValueError("there must be one condition")
    return conditions[0]


def _samples(texts: list[str]) -> list[object]:
    """Each is a number of units, an @, and a condition."""
    samples: list[object] = []
    for text in texts:
        if (stated := json_entries(text)) is not None:
            samples += stated
            continue
        units, _, condition = text.partition("@")
        if not units.strip().isdecimal():
            raise ValueError(f'"{text[:60]}" does not begin with a number of units')
        samples.append({"at": _highest([condition]) if condition else {}, "units": int(units)})
    return samples


SHORTHANDS = regression.SHORTHANDS | {
    "highest": Shorthand(_highest, "highest=Oven=150"),
    "samples": Shorthand(_samples, "samples=20@Oven=100,Volts=5"),
}
