"""How often the bounds on the ratios of groups' lives miss: `python -m benchmarks.group_ratios [TRIALS]`.

The groups have one Weibull life, so a miss is a difference that is not there. A trial misses if any pair does.
"""

import sys

import numpy as np

from estimators.analyses.groups.compute import fit
from estimators.analyses.groups.schema import GroupsRequest
from estimators.types import Json

SHAPE = 2
UNITS = 12
END = 0.83
"""Half of the units fail by then."""
TESTS = [(2, "a time"), (2, "the 6th failure"), (3, "a time")]


def drawn(rng: np.random.Generator, stopped_at: str) -> Json:
    lives = np.sort(rng.weibull(SHAPE, UNITS))
    end = END if stopped_at == "a time" else float(lives[5])
    return {"failures": lives[lives <= end].tolist(), "right_censored": [end] * int((lives > end).sum())}


def misses(groups: int, stopped_at: str, trials: int) -> dict[float, float]:
    """In percent, by B-life. A trial in which a group has no estimate is left out."""
    rng = np.random.default_rng(0)
    missed: dict[float, list[bool]] = {0.1: [], 0.5: []}
    for _ in range(trials):
        samples = [{"label": str(number), "data": drawn(rng, stopped_at)} for number in range(groups)]
        result, _warnings = fit(
            GroupsRequest.model_validate({"distribution": "weibull", "samples": samples})
        ).life_ratios
        if result is None or result.pairs < groups * (groups - 1) // 2:
            continue
        for probability, outcomes in missed.items():
            ratios = [ratio for ratio in result.ratios if ratio.probability == probability]
            outcomes.append(any((ratio.lower or 0) > 1 or (ratio.upper or np.inf) < 1 for ratio in ratios))
    return {probability: 100 * float(np.mean(outcomes)) for probability, outcomes in missed.items()}


def main() -> None:
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print("| groups × units | stopped at | B10 | B50 |\n| --- | --- | --- | --- |")
    for groups, stopped_at in TESTS:
        b10, b50 = misses(groups, stopped_at, trials).values()
        print(f"| {groups} × {UNITS} | {stopped_at} | {b10:.1f} | {b50:.1f} |", flush=True)


if __name__ == "__main__":
    main()
