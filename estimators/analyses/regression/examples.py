"""Requests for /docs. The lives, in hours, are made up."""

from estimators.types import Json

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
}
