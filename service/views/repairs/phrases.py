"""The phrases that the tables and the plots of repairable systems share."""

from estimators.analyses.repairs.schema import FleetSummary, RepairsRequest
from estimators.wording import counted

_MODELS = {
    "power_law": "power law (Crow-AMSAA)",
    "log_linear": "log-linear rate",
    "constant": "constant rate",
    "imperfect_repair": "imperfect repair",
}


def model_phrase(request: RepairsRequest) -> str:
    kijima = f" (Kijima {'I' * request.kijima})" if request.model == "imperfect_repair" else ""
    return _MODELS[request.model] + kijima


def fleet_phrase(fleet: FleetSummary) -> str:
    return f"{counted(fleet.failures, 'failure', 'failures')} on {counted(fleet.systems, 'system', 'systems')}"
