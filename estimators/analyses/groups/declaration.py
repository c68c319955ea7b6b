"""The analysis of groups, as the service offers it."""

from estimators.analyses.analysis import Analysis
from estimators.analyses.groups.compute import compare_groups
from estimators.analyses.groups.reply import GroupsReply
from estimators.analyses.groups.request import GroupsRequest
from estimators.analyses.groups.table import groups_table
from estimators.types import Json

_EXAMPLES: dict[str, Json] = {  # these lives are made up
    "Two suppliers": {
        "distribution": "weibull",
        "samples": [
            {"label": "north", "data": {"failures": [410, 760, 980, 1130, 1390], "right_censored": [1500, 1500, 1500]}},
            {"label": "east", "data": {"failures": [220, 305, 390, 520, 640]}, "scheme": {"type": "type2", "n": 8}},
        ],
        "methods": ["mle"],
        "quantiles": [0.1],
    },
    "A design with no failures": {
        "distribution": "weibull",
        "known": {"shape": 2},
        "samples": [
            {"label": "old", "data": {"failures": [310, 540, 620, 870], "right_censored": [{"time": 900, "count": 6}]}},
            {"label": "new", "data": {"right_censored": [{"time": 1200, "count": 10}]}},
        ],
        "quantiles": [0.1],
    },
}

ANALYSIS = Analysis(
    name="groups",
    path="/v1/groups",
    tag="Estimates",
    summary="Fit many samples, and test whether they differ",
    description="Gives each sample the estimate that it would get alone, and tests for the same distribution, the same "
    "shape and the same life. The p-values are calibrated by simulation, so that they hold on few failures.\n\n"
    "A sample that cannot be fitted is listed with its `error`, and does not stop the rest.",
    examples=_EXAMPLES,
    request=GroupsRequest,
    reply=GroupsReply,
    compute=compare_groups,
    table=groups_table,
    from_file="groups",
    command_defaults={"quantiles": "0.1"},
)
