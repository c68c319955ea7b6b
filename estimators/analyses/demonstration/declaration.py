"""The demonstration test, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.demonstration.compute import demonstration
from estimators.analyses.demonstration.reply import DemonstrationReply
from estimators.analyses.demonstration.request import DemonstrationRequest
from estimators.analyses.demonstration.table import demonstration_table
from estimators.types import Json

_WEIBULL: Json = {
    "distribution": "weibull",
    "known": {"shape": 2},
    "target": {"reliability": 0.9, "time": 1000},
    "confidence": 0.9,
}

ANALYSIS = Analysis(
    name="demonstration",
    path="/v1/demonstrations",
    tag="Demonstration tests",
    summary="Plan a test that demonstrates a reliability",
    description="Given `test_time` it finds how many units to test, and given `units` it finds for how long, so that "
    "passing shows the target with the stated confidence. It also gives the chance that a better product passes.",
    examples={
        "How many units": _WEIBULL | {"test_time": 1500},
        "How long, with one failure allowed": _WEIBULL | {"units": 12, "allowed_failures": 1},
        "A success run": {"target": {"reliability": 0.95}, "confidence": 0.9},
        "An MTBF, with failed units replaced": {
            "distribution": "exponential",
            "target": {"mean": 5000},
            "confidence": 0.9,
            "allowed_failures": 2,
            "replacement": True,
        },
    },
    request=DemonstrationRequest,
    reply=DemonstrationReply,
    compute=demonstration,
    table=demonstration_table,
    from_file=None,
)
