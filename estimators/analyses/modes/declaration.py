"""The analysis of failure modes, as the service offers it."""

from estimators.analyses.analysis import Analysis, Shorthand, json_entries
from estimators.analyses.modes.compute import analyse_modes
from estimators.analyses.modes.reply import ModesReply
from estimators.analyses.modes.request import ModesRequest
from estimators.analyses.modes.table import modes_table
from estimators.families import FAMILIES
from estimators.types import Json

_PUMPS: Json = {
    "distribution": "weibull",
    "modes": [
        {"label": "seal", "failures": [120, 265, 410, 590, 830, 1340]},
        {"label": "bearing", "failures": [760, 980, 1110, 1270, 1420]},
    ],
    "right_censored": [{"time": 1500, "count": 19}],
    "reliability_at": [1000],
    "quantiles": [0.1],
}


def _mode_models(texts: list[str]) -> list[object]:
    """JSON, or else read from the right, since a label may hold a colon."""
    if len(texts) == 1 and (stated := json_entries(texts[0])) is not None:
        return stated
    models: dict[str, Json] = {}
    for text in texts:
        label, own = text, {}
        known: dict[str, float] = {}
        while (cut := label.rpartition(":"))[0] and (cut[2] in FAMILIES or "=" in cut[2]):
            label, _, part = cut
            if part in FAMILIES:
                own["distribution"] = part
            else:
                known |= dict(map(_known_value, part.split(",")))
        if label == text:
            raise ValueError("it must be a mode's label, a colon, and then a distribution or a known parameter")
        model = models.setdefault(label, {"label": label})
        model |= own | ({"known": model.get("known", {}) | known} if known else {})
    return list(models.values())


def _known_value(pair: str) -> tuple[str, float]:
    name, _, value = pair.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise ValueError("a known parameter must be a name, = and a number") from None


ANALYSIS = Analysis(
    name="modes",
    path="/v1/modes",
    tag="Field data",
    summary="Fit competing failure modes",
    description="Fits each failure mode, with the other modes' failures as suspensions, and gives the mean life, R(t), "
    "the hazard and B-lives of the system, with bounds. `without` shows the system with some modes designed out.\n\n"
    "The modes are taken to be independent, which the data cannot check.",
    examples={"Two modes": _PUMPS, "With the seal designed out": _PUMPS | {"without": ["seal"]}},
    request=ModesRequest,
    reply=ModesReply,
    compute=analyse_modes,
    table=modes_table,
    csv_only=("distribution", "standard_error", "known", "in_system", "sides", "interval"),
    from_file="modes",
    shorthands={"mode_models": Shorthand(_mode_models, "seal:weibull:shape=2")},
    command_defaults={"quantiles": "0.1"},
)
