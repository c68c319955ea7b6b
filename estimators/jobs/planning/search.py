"""The two ways through the schemes: all of them in turn, or a seeded local search."""

import numpy as np

from estimators.jobs.planning.candidates import Candidates, at_risk_of, removals_of
from estimators.jobs.planning.problem import Problem
from estimators.types import Index

GENERATIONS = 40
MAX_MOVES = 3
UNCOUNTABLE = 2**52  # more schemes than are ever enumerated; sums of it do not overflow


def enumerated(n: int, m: int, start: int, stop: int) -> Index:
    """Schemes by their number, from 0 to C(n − 1, m − 1) − 1: γ₂ … γₘ are a subset of 1 … n − 1."""
    binomials = np.ones((m, n), dtype=np.int64)
    for size in range(1, m):
        binomials[size] = np.minimum(np.append(0, binomials[size - 1, :-1].cumsum()), UNCOUNTABLE)
    numbers, at_risk = np.arange(start, stop), np.full((m, stop - start), n)
    for row in range(1, m):
        at_risk[row] = np.searchsorted(binomials[m - row], numbers, "right")
        numbers -= binomials[m - row, at_risk[row] - 1]
    return at_risk


def simple_schemes(n: int, m: int) -> Index:
    """All removals at one failure, or shared between the first and the last. The best scheme is often among them."""
    shared = np.zeros((m, n - m + 1), dtype=int)
    shared[0] = np.arange(n - m + 1)
    shared[-1] += n - m - np.arange(n - m + 1)
    return at_risk_of(np.hstack([(n - m) * np.eye(m, dtype=int), shared]))


def improved(problem: Problem, kept: Candidates, tries: int, rng: np.random.Generator) -> Candidates:
    """Tries neighbours of the best schemes, and of those on the frontier, which lead along a limit on the duration."""
    brood = tries // GENERATIONS
    for _ in range(GENERATIONS):
        best = problem.best(kept)
        parents = np.hstack(
            [rng.choice(best.at_risk, brood - brood // 3, axis=1), rng.choice(kept.at_risk, brood // 3, axis=1)]
        )
        children = problem.assess(at_risk_of(_moved(removals_of(parents), rng)))
        kept = problem.shortlist(Candidates.union([kept, problem.shortlist(children)]))
    return kept


def _moved(removals: Index, rng: np.random.Generator) -> Index:
    """Each scheme after a few moves, each of some units from one failure to another, small ones most often."""
    m, size = removals.shape
    schemes, moves = np.arange(size), rng.integers(1, MAX_MOVES + 1, size)
    for move in range(MAX_MOVES):
        used = np.cumsum(removals > 0, axis=0)
        source = (used <= rng.integers(used[-1])).sum(axis=0)
        near = np.clip(source + rng.choice([-1, 1], size) * _log_uniform(np.full(size, m), rng), 0, m - 1)
        also_used = (used <= rng.integers(used[-1])).sum(axis=0)
        target = np.where(rng.random(size) < 0.7, near, also_used)
        available = removals[source, schemes]
        units = np.where(rng.random(size) < 0.25, available, _log_uniform(available, rng)) * (move < moves)
        removals[source, schemes] -= units
        removals[target, schemes] += units
    return removals


def _log_uniform(highest: Index, rng: np.random.Generator) -> Index:
    drawn: Index = ((highest + 1) ** rng.random(len(highest))).astype(int)
    return np.minimum(drawn, highest)
