"""Choosing a progressive Type-II scheme before the test is run.

Inside this package a scheme is its numbers at risk, n = γ₁ > γ₂ > … > γₘ ≥ 1, and a batch of schemes is (m, schemes).
"""

from estimators.jobs.planning.request import PlanRequest
from estimators.jobs.planning.result import PlanResult
from estimators.jobs.planning.work import PLANNING, checked

__all__ = ["PLANNING", "PlanRequest", "PlanResult", "checked"]
