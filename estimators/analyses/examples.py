"""Requests for /docs that hold data and nothing else. The lives, in hours, are made up."""

from estimators.types import Json

DATA_ALONE: dict[str, Json] = {
    "Failures and suspensions": {
        "data": {"failures": [112, 187, 241, 305, 362, 428, 517], "right_censored": [250, {"time": 600, "count": 3}]}
    },
    "Inspections": {
        "data": {
            "left_censored": [{"time": 200, "count": 3}],
            "intervals": [{"lower": 200, "upper": 400, "count": 9}, {"lower": 400, "upper": 600, "count": 7}],
            "right_censored": [{"time": 600, "count": 11}],
        }
    },
}
