"""Requests for simulation studies of three sizes."""

SIMULATIONS = "/v1/simulations"
CASE = {
    "distribution": "weibull",
    "truth": {"scale": 1, "shape": 2},
    "methods": ["mle"],
    "scheme": {"type": "progressive_type2", "removals": "3*0, 2, 4*0, 3, 6*0"},
}


def study(replications: int, **fields: object) -> dict[str, object]:
    return {"seed": 1, "replications": replications, "cases": [CASE]} | fields


SMALL = study(100)
MEDIUM = study(20_000, cases=[CASE] * 10)
"""Many chunks, and about a second of work."""
HUGE = study(10_000_000, cases=[CASE] * 10)
"""It outlasts any test."""
