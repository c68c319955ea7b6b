"""What an analysis of repairable systems is asked for, and what it answers."""

from typing import Annotated, Literal, NotRequired

from pydantic import ConfigDict, Field, WrapValidator, with_config
from typing_extensions import TypedDict

from estimators.analyses.options import MAX_QUANTITIES, AskedSides, Confidence, Labels
from estimators.analyses.replies import Caution, Estimated, EstimatedParameter, Interval, Reply
from estimators.lifedata.histories import Histories
from estimators.types import Age, Json, Number, Seed, Strict, Whole, empty

MAX_LABEL = 200
MAX_GROUPS = 50
MAX_COUNT = 10**9
Label = Annotated[str, Field(min_length=1, max_length=MAX_LABEL)]
Amounts = Annotated[list[Age], Field(fail_fast=True)]
ModelName = Literal["power_law", "log_linear", "constant", "imperfect_repair"]
Verdict = Literal["worsening", "improving", "none_shown"]


class CountedPeriod(Strict):
    """`count` failures after the age `lower`, and by the age `upper`."""

    lower: Age
    upper: Age
    count: Annotated[int, Field(strict=True, ge=0, le=MAX_COUNT), Whole] = 1


class RepairableSystem(Strict):
    label: Label | None = None
    failures: Amounts = empty(list)
    """The system's age at each failure. These are not the times between failures."""
    costs: Amounts | None = None
    """Of each of `failures`. Give them for every system that failed, or for none."""
    intervals: Annotated[list[CountedPeriod], Field(fail_fast=True)] = empty(list)
    """In place of `failures`, where they were only counted by period."""
    start: Age = 0
    """The age at which its record begins."""
    end: Age | None = None
    """The age at which its record ends. Leave it out only if the last failure is what stopped the watch."""
    count: Annotated[int, Field(strict=True, ge=1, le=MAX_COUNT), Whole] = 1
    """How many systems each have this record, as those with no failure may."""
    group: Label | None = None
    """Such as a supplier or a site. The groups' mean cumulative functions are compared."""


_OR_TABLE = WrapValidator(lambda systems, validate: systems if isinstance(systems, Histories) else validate(systems))


class RepairsRequest(Labels):
    systems: Annotated[list[RepairableSystem], Field(min_length=1, fail_fast=True), _OR_TABLE]
    model: ModelName = "power_law"
    """How the rate of failures changes with age. `power_law` is the Crow-AMSAA model. With `imperfect_repair`, each
    repair takes away some of the system's age."""
    kijima: Annotated[int, Field(strict=True, ge=1, le=2), Whole] = 1
    """For `imperfect_repair`: whether a repair undoes only the wear since the last one (1), or that of all the system's
    life (2)."""
    ages: Annotated[list[Annotated[Number, Field(gt=0)]], Field(max_length=MAX_QUANTITIES, fail_fast=True)] = empty(
        list
    )
    """Ages at which to give one system's expected failures, rate and MTBF."""
    horizons: Annotated[list[Age], Field(max_length=MAX_QUANTITIES, fail_fast=True)] = empty(list)
    """Spans of further time. Each gets the count of all the systems' failures, as each runs on from its end."""
    merge_repeats: bool = False
    """Count a system's failures at one age, or in a file on one day, as one failure with their total cost."""
    ended_by: Literal["failure", "time"] | None = None
    """What stopped a watch that ends at the age of its last failure: by default, that `failure`. For a file, `failure`
    says that each system with no end was watched only until its last failure."""
    interval: Literal["auto", "likelihood", "wald", "none"] = "auto"
    """How the bounds are found. `auto` holds on few failures and where the systems differ. `likelihood` and `wald` take
    all systems to be alike."""
    confidence: Confidence = 0.95
    """The confidence of the bounds, as a fraction."""
    sides: AskedSides = "two"
    seed: Seed = 0
    """The random seed of the test of fit, and of the simulations of `imperfect_repair`."""


@with_config(ConfigDict(use_attribute_docstrings=True))
class Bounded(TypedDict):
    value: float
    lower: NotRequired[float | None]
    upper: NotRequired[float | None]


@with_config(ConfigDict(use_attribute_docstrings=True))
class McfStep(Bounded):
    """The mean number of failures of one system by an age, with bounds that hold at each age singly."""

    time: float
    at_risk: int
    """How many systems were watched at that age."""
    standard_error: float
    """That of Lawless and Nadeau, which comes from the differences between the systems. It is 0 for one system."""
    cost: NotRequired[Bounded]
    """Present with costs: the mean cost of one system by that age."""


@with_config(ConfigDict(use_attribute_docstrings=True))
class McfDifference(Bounded):
    time: float


@with_config(ConfigDict(use_attribute_docstrings=True))
class SystemRecord(TypedDict):
    label: str | None
    count: int
    failures: int
    expected: float
    """Over its watch, if it were like the others."""
    p_value: float
    """The chance of so many failures or more, if it were."""
    stands_out: bool
    """Whether that chance is below 5% even after it is multiplied by the number of systems."""


class FleetSummary(Reply):
    systems: int
    failures: int
    total_time: float
    """For which all the systems were watched."""
    cumulative_mtbf: float | None
    """That time over the failures. Null where there are none."""


class SystemGroup(Reply):
    label: str
    fleet: FleetSummary
    mcf: list[McfStep]
    difference: list[McfDifference] = []
    """Its mean cumulative function less the first group's, for as long as both were watched. The first has none."""


class ProcessAtAge(Reply):
    age: float
    expected: Estimated
    """The failures of one system, from new until this age."""
    rate: Estimated
    """Of failures, for each unit of time at this age."""
    mtbf: Estimated
    """The instantaneous one: 1 / `rate`."""


class ProcessNow(Reply):
    age: float
    """The mean of the systems' ages at their ends."""
    rate: Estimated
    """The mean of their rates there."""
    mtbf: Estimated


class RepairsForecast(Reply):
    """How many failures all the systems have from their ends until the horizon."""

    horizon: float
    expected: float
    lower: int | None = None
    """A prediction bound, which allows for both chance and the uncertainty of the fit. Null if not asked for."""
    upper: int | None = None


class Handbook(Reply):
    """The power law as MIL-HDBK-189 and Crow give it. These bounds take all systems to be alike."""

    coefficient: float | None
    """λ, where the expected failures by age t are λ t^β."""
    unbiased_shape: Estimated | None = None
    """With Crow's χ² bounds. Present where every system was watched from new, and the failures' ages are known."""
    mtbf: Estimated | None = None
    """The MTBF now, with Crow's bounds. Present for one such system, or for several that end at one set age."""


class RepairsTest(Reply):
    statistic: float
    p_value: float
    degrees_of_freedom: int | None = None
    """Present where the statistic is a χ²."""
    resamples: int | None = None
    """Present where the p-value was simulated: from how many samples."""


class RepairsTests(Reply):
    """Each is null where the data do not allow it."""

    trend: RepairsTest | None
    """Against a constant rate, however the systems' rates differ. The statistic is a normal score, which is positive
    where failures come faster with age."""
    laplace: RepairsTest | None
    """Laplace's test against a constant rate, combined over the systems."""
    mil_hdbk_189: RepairsTest | None
    """The handbook's χ² test of the same. It is small where failures come faster with age."""
    fit: RepairsTest | None
    """Against the model's course of the rate: Cramér and von Mises's test, or for counts by period Pearson's."""
    same_rate: RepairsTest | None
    """Against all systems being alike. The statistic is the excess variance of their counts, in standard errors."""
    same_mcf: RepairsTest | None = None
    """Present with groups: the robust test of Lawless and Nadeau, against one mean cumulative function for all."""


class RepairsInterval(Interval):
    robust: bool
    """Whether the bounds allow for differences between the systems."""


class RepairsReply(Reply):
    model: str
    fleet: FleetSummary
    trend: Verdict
    """By `tests.trend`, at the 5% level."""
    parameters: dict[str, EstimatedParameter]
    """At the maximum of the likelihood, with all systems alike."""
    log_likelihood: float
    growth_rate: Estimated | None = None
    """Present for the power law: Duane's slope, 1 − shape. It is positive where reliability grows."""
    current: ProcessNow
    ages: list[ProcessAtAge]
    forecasts: list[RepairsForecast]
    handbook: Handbook | None = None
    """Present for the power law."""
    interval: RepairsInterval | None = None
    tests: RepairsTests
    mcf: list[McfStep]
    """The mean cumulative function, which assumes no model, at each age with a failure. Of more than 20,000 such ages,
    2,000 are given, with the warning `abridged`."""
    groups: list[SystemGroup] = []
    """Present with groups."""
    systems: list[SystemRecord]
    """In the order given. Of more than 20,000, only the 2,000 with the least `p_value` are given, with that warning."""
    warnings: list[Caution]


EXAMPLES: dict[str, Json] = {  # these failures are made up
    "A fleet of pumps": {
        "systems": [
            {"label": "P-1", "failures": [410, 980, 1170, 1300, 1460], "costs": [200, 350, 90, 410, 260], "end": 1500},
            {"label": "P-2", "failures": [700, 860], "costs": [180, 520], "start": 200, "end": 900},
            {"label": "P-3", "failures": [640, 1020, 1250, 1330], "costs": [300, 120, 240, 610], "end": 1400},
            {"failures": [], "end": 600, "count": 3},
        ],
        "ages": [1500],
        "horizons": [365],
        "unit": "days",
    },
    "A growth test": {
        "systems": [{"failures": [4, 19, 31, 68, 90, 147, 205, 318, 402, 655, 870], "end": 1000}],
        "ages": [2000],
        "confidence": 0.9,
        "unit": "hours",
    },
}
