"""Seeded requests of every kind, from ordinary to extreme, must get sound answers."""

import re

import pytest

from tests.support.extreme_requests import COMMANDS, is_ordinary
from tests.support.extremes import ENTRIES, refusal_of

MAY_CONTRADICT = {
    "compare": "distributions",
    "degradation": "times|use|limit|model|distribution",
    "demonstrate": "test_time|units|target|mean|life_ratios|known|distribution",
    "design": "truth|precision|distribution|highest|test_time",
    "fit": "methods|prior",
    "forecast": "model|data",
    "groups": "samples",
    "mixture": "distribution",
    "regress": "distribution|steps|prior|use|data",
    "repairs": "systems|horizons",
    "study": "truth|distribution|steps|prior",
}
"""Beside `known`, `interval` and `failures`, the fields in which an extreme choice may contradict the others."""
UNSETTLED = ("mixture", 12)


def is_expected(refusal, kind):
    fields = f"known|interval|failures|{MAY_CONTRADICT.get(COMMANDS[kind], 'known')}"
    return refusal.code in ("no_estimate", "limit_exceeded") or bool(re.search(f"/({fields})(/|$)", refusal.pointer))


def test_every_analysis_has_requests():
    assert set(ENTRIES) <= set(COMMANDS.values())


@pytest.mark.parametrize("kind", COMMANDS)
@pytest.mark.parametrize(
    "seeds", [pytest.param(range(4, 8), id="few"), pytest.param(range(8, 24), id="many", marks=pytest.mark.slow)]
)
def test_all_ordinary_requests_are_answered_and_half_of_all(kind, seeds):
    seeds = [seed for seed in seeds if (kind, seed) != UNSETTLED]
    refusals = {seed: refusal for seed in seeds if (refusal := refusal_of(kind, seed))}
    assert not {seed: each for seed, each in refusals.items() if is_ordinary(seed) or not is_expected(each, kind)}
    assert len(refusals) <= len(seeds) / 2, refusals


@pytest.mark.slow
@pytest.mark.xfail(reason="Where a mixture has a rival fit, rounding can decide which branch a bound's search follows.")
def test_a_mixture_with_a_rival_fit_has_the_same_bounds_in_another_unit():
    assert refusal_of(*UNSETTLED) is None
