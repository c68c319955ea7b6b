"""What an estimate is asked for."""

from estimators.analyses.options import (
    EndedBy,
    HazardAt,
    Labels,
    ModelOptions,
)
from estimators.analyses.priors import Priors, PriorUsed
from estimators.analyses.replies import (
    Caution,
    Covariance,
    Estimated,
    EstimatedAtTime,
    EstimatedParameter,
    EstimatedQuantile,
    Interval,
    Reply,
    SampleSummary,
    Worded,
    mentions_field,
)
from estimators.lifedata.data import Data
from estimators.lifedata.schemes import Scheme
from estimators.mentions import Mention
from estimators.types import Json, Number, Seed, empty


class EstimateOptions(Labels, ModelOptions):
    """An estimate's request, less its data."""

    scheme: Scheme | None = None
    """How the test was run. With it, `data` holds failures alone, and the scheme yields the censored units."""
    hazard_at: HazardAt = empty(list)
    age: Number | None = None
    """The age that a unit has survived to. `remaining` then gives the mean and the quantiles of its further life, and
    `reliability` is R(t) / R(age), where t stays its total age."""
    seed: Seed = 0
    """The random seed of `bootstrap` bounds."""
    ended_by: EndedBy = None


class EstimateRequest(EstimateOptions):
    data: Data
    prior: Priors = empty(dict)
    """What is known beforehand of some parameters, as a range for each. It adds the method `bayes`, which gives
    posterior medians with credible bounds, and needs no MLE to exist."""


class RemainingLife(Reply):
    """The further life of a unit that has reached `age`, counted from that age."""

    mean: Estimated
    quantiles: list[EstimatedQuantile]


class MethodEstimate(Reply):
    parameters: dict[str, EstimatedParameter]
    log_likelihood: float | None
    """On the data's own time scale, with no combinatorial constant."""
    r_squared: float | None = None
    """For rank regression: the squared correlation of the plotted points. Null if they are all at one time."""
    mean: Estimated
    reliability: list[EstimatedAtTime]
    hazard: list[EstimatedAtTime]
    quantiles: list[EstimatedQuantile]
    remaining: RemainingLife | None = None
    """Present with `age`."""
    interval: Interval | None = None
    covariance: Covariance | None = None
    prior: dict[str, PriorUsed] | None = None
    """Present for `bayes`, by parameter."""
    warnings: list[Caution]


class NotFitted(Worded):
    method: str
    detail: str
    mentions: list[Mention] = mentions_field()


class EstimateReply(Reply):
    distribution: str
    sample: SampleSummary
    estimates: dict[str, MethodEstimate]
    not_fitted: list[NotFitted]
    warnings: list[Caution] = empty(list)
    """All of them, each once. Those of a method are also with its estimates."""


_LIVES = [112, 187, 241, 305, 362, 428, 517, 604, 738, 921]


def _life_test(distribution: str, failures: list[int], **scheme: object) -> Json:
    return {
        "distribution": distribution,
        "scheme": scheme,
        "data": {"failures": failures},
        "reliability_at": [200],
        "quantiles": [0.1],
    }


ESTIMATES: dict[str, Json] = {
    "Failures and suspensions": {
        "distribution": "weibull",
        "data": {"failures": _LIVES[:6], "right_censored": [250, {"time": 500, "count": 3}]},
        "reliability_at": [200],
        "quantiles": [0.1],
    },
    "Inspections, and a unit that entered late": {
        "distribution": "lognormal",
        "data": {
            "failures": [{"time": 517, "entry": 100}],
            "left_censored": [200],
            "intervals": [{"lower": 200, "upper": 400, "count": 4}, {"lower": 400, "upper": 600, "count": 2}],
            "right_censored": [{"time": 600, "count": 5}],
        },
        "hazard_at": [300],
        "quantiles": [0.1, 0.5],
    },
    "A known shape, and a lower bound on B10": {
        "distribution": "weibull",
        "known": {"shape": 2},
        "data": {"failures": _LIVES[:2], "right_censored": [{"time": 200, "count": 8}]},
        "quantiles": [0.1],
        "confidence": 0.9,
        "sides": "lower",
    },
    "Two failures, and a range for the shape": {
        "distribution": "weibull",
        "prior": {"shape": {"lower": 1.5, "upper": 3}},
        "data": {"failures": _LIVES[:2], "right_censored": [{"time": 200, "count": 8}]},
        "quantiles": [0.1],
    },
    "Complete": _life_test("weibull", _LIVES, type="complete", n=10),
    "Type-I": _life_test("weibull", _LIVES[:6], type="type1", n=10, time=500),
    "Type-II": _life_test("weibull", _LIVES[:6], type="type2", n=10, r=6),
    "Progressive Type-II, with a free threshold": {
        **_life_test("half_logistic", _LIVES[:6], type="progressive_type2", removals="3*0, 2, 2, 0"),
        "estimate": ["location"],
    },
    "Multiply Type-II": _life_test("rayleigh", _LIVES[1:4] + _LIVES[6:8], type="multiply_type2", n=10, ranks="2~4 7 8"),
    "Type-I hybrid": _life_test("weibull", _LIVES[:6], type="hybrid_type1", n=10, r=8, time=500),
    "Type-II hybrid": _life_test("weibull", _LIVES[:8], type="hybrid_type2", n=10, r=8, time=500),
    "Generalized Type-I hybrid": _life_test(
        "lognormal", _LIVES[:6], type="generalized_hybrid_type1", n=10, k=4, r=8, time=500
    ),
    "Generalized Type-II hybrid": _life_test(
        "loglogistic", _LIVES[:7], type="generalized_hybrid_type2", n=10, r=7, t1=400, t2=800
    ),
    "Generalized doubly Type-II hybrid": {
        **_life_test("half_logistic", [], type="generalized_doubly_hybrid", n=10, l=2, r=7, t1=100, t2=400, t3=800),
        "data": {"failures": _LIVES[1:7], "unrecorded": 1},
    },
    "Progressive Type-I": _life_test(
        "weibull", _LIVES[:6], type="progressive_type1", n=12, times=[250, 500], removals=[2]
    ),
    "Progressive hybrid": _life_test("weibull", _LIVES[:5], type="progressive_hybrid", removals="2, 4*0, 2", time=400),
    "Generalized progressive hybrid": _life_test(
        "weibull", _LIVES[:5], type="generalized_progressive_hybrid", removals="2, 4*0, 2", k=3, time=400
    ),
    "Progressive first-failure": _life_test(
        "weibull", _LIVES[:6], type="progressive_first_failure", removals="2, 4*0, 2", group_size=3
    ),
    "Progressive interval": _life_test(
        "weibull",
        [250, 250, 500, 500, 500, 750],
        type="progressive_interval",
        n=12,
        times=[250, 500, 750],
        removals=[1, 2],
    ),
    "Adaptive progressive": _life_test("weibull", _LIVES[:6], type="adaptive_progressive", removals="6*1", time=300),
}
