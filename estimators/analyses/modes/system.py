from typing import Any

from estimators.analyses.modes.compute import ANALYSIS


def system_estimate(request: Any, *_: Any) -> Any:
    return ANALYSIS.answer(request).system, []
