"""The requests that /docs offers: one for each scheme, and some with none. The lives, in hours, are made up."""

from estimators.types import Json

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
    "Adaptive progressive": _life_test("weibull", _LIVES[:6], type="adaptive_progressive", removals="6*1", time=300),
}
