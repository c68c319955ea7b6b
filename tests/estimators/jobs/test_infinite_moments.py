"""A shape's MSE is called infinite where it is so in theory, whatever the replications show."""

import pytest

from tests.support.estimating import run_study

VOLTS = {"terms": [{"stress": "volts", "relationship": "power"}], "truth": {"volts": -1, "intercept": 3, "shape": 2}}


def stopped_at(r, n=10):
    return {"type": "type2", "n": n, "r": r}


def finding(case):
    result = run_study([{"distribution": "weibull", "truth": {"scale": 1, "shape": 2}} | case], 50)
    mle = result["cases"][0]["methods"]["mle"]
    text = " ".join(warning["message"] for warning in mle["warnings"])
    assert all(warning["message"] in result["warnings"][0]["message"] for warning in mle["warnings"])
    if "infinite in truth. This test" not in text:
        return None
    assert mle["parameters"]["shape"]["dominated"]
    return "bias" if "The bias and" in text else "mse"


@pytest.mark.parametrize(
    ("case", "infinite"),
    [
        # With r failures, 1 / shape is like the root of a χ² on r − 1 degrees of freedom, as a normal σ is.
        ({"scheme": stopped_at(2)}, "bias"),
        ({"scheme": stopped_at(3, 3)}, "mse"),
        ({"scheme": stopped_at(3)}, "mse"),
        ({"scheme": stopped_at(4)}, None),
        ({"scheme": stopped_at(3, 3), "known": {"scale": 1}}, None),
        ({"scheme": stopped_at(3), "distribution": "lognormal", "truth": {"mu": 0, "sigma": 1}}, None),
        # A gamma's shape is near n / χ² on n − 1, whose mean needs 3 degrees of freedom, and whose variance needs 5.
        ({"scheme": stopped_at(3, 3), "distribution": "gamma"}, "bias"),
        ({"scheme": stopped_at(5, 5), "distribution": "gamma"}, "mse"),
        ({"scheme": stopped_at(6, 6), "distribution": "gamma"}, None),
        ({"scheme": {"type": "type1", "n": 10, "time": 0.4}}, "bias"),
        ({"scheme": {"type": "type1", "n": 40, "time": 1}}, None),
        (VOLTS | {"samples": [{"at": {"volts": volts}, "scheme": stopped_at(2)} for volts in (1, 2)]}, "mse"),
        (VOLTS | {"samples": [{"at": {"volts": volts}, "scheme": stopped_at(2)} for volts in (1, 2, 3)]}, None),
    ],
)
def test_the_order_of_the_first_infinite_moment(case, infinite):
    assert finding(case) == infinite
