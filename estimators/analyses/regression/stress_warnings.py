"""The doubts about the stresses themselves, which any accelerated test may deserve."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from estimators.analyses.regression.design import Design, Stresses, condition_name, level_name, transformed
from estimators.analyses.regression.schema import Term
from estimators.analyses.replies import Caution
from estimators.lifedata.levels import At, other_levels
from estimators.types import Array
from estimators.wording import listed

FAR_STRESS = 2  # times the span of the stresses that were seen to act, on the relationship's own axis
FAR_LIFE = 100  # times the longest life there
CRYOGENIC = 200  # in kelvin. A life test is seldom colder, and in Celsius seldom hotter
_UNIT_IN_A_NAME = re.compile(r"(?:[°º]|deg\.? ?|[(\[])([CFK])\b|(celsius|fahrenheit|kelvin)", re.IGNORECASE)

LifeAt = Callable[[Stresses], Array]
"""The fitted life parameter at some conditions."""


def doubtful_units(design: Design) -> Iterator[Caution]:
    """A wrong unit of temperature leaves the fit as good, and changes the energy and the life at use."""
    for term in design.terms:
        if term.unit is None:
            continue
        named = _UNIT_IN_A_NAME.search(term.stress)
        coldest = design.tested[term.stress].min()
        if named and (named[1] or named[2])[0].lower() != term.unit[0]:
            doubt = "its name gives another unit"
        elif not named and term.unit == "kelvin" and coldest < CRYOGENIC:
            doubt = f"{level_name(coldest)} K is very cold for a life test"
        else:
            continue
        yield Caution(
            code="temperature_unit",
            message=f"{term.stress} was taken to be in {term.unit}, but {doubt}. Check the unit in its term, since the "
            "activation energy and the life at use depend on it.",
        )


def rising_life(design: Design, life: LifeAt) -> Iterator[Caution]:
    """Each stress is moved from its lowest level to its highest, with the others as they were in each sample. Only
    in an interaction do the others change its effect, so otherwise one sample stands for all."""
    interacting = {factor.term.stress for column in design.columns if len(column) > 1 for factor in column}
    for term in design.terms:
        if term.relationship == "categorical":
            continue
        tested = design.tested[term.stress]
        levels = np.concatenate([tested, design.use[term.stress]])
        size = len(tested) if term.stress in interacting else 1
        others = {stress: each[:size] for stress, each in design.tested.items()}
        low, high = (life(others | {term.stress: np.full(size, level)}) for level in (levels.min(), levels.max()))
        rises = high > low
        if rises.any():
            where = "" if rises.all() else " at some levels of the other stresses"
            cause = "the sign of its known coefficient" if term.known is not None else "the data and their conditions"
            yield Caution(
                code="life_rises_with_stress",
                message=f"The fitted life grows longer as {term.stress} rises{where}. If it should shorten the life, "
                f"check {cause} before you extrapolate.",
            )


def far_conditions(
    uses: Sequence[At], design: Design, seen: Stresses, log_life: LifeAt | None, there: str, units_did: str
) -> Iterator[Caution]:
    """`seen` are the conditions that show the effect of the stresses. `there` and `units_did` word that, as in "at
    which units failed" and "units failed". `log_life` is None where lives are not in proportion."""
    if not uses:
        return
    at_uses = design.stresses(uses, "/use/{}")
    reasons: dict[int, str] = {}
    if log_life:
        factors = np.exp(log_life(at_uses) - log_life(seen).max())
        for use in np.flatnonzero(factors > FAR_LIFE).tolist():
            reasons[use] = f"the life is {factors[use]:,.0f} times the longest {there}"
    for term in design.terms:
        if term.relationship != "categorical" and term.known is None:
            levels = seen[term.stress]
            tested, asked = transformed(term, levels), transformed(term, at_uses[term.stress])
            beyond = np.maximum(asked - tested.max(), tested.min() - asked)
            span = f"from {levels.min():.10g} to {levels.max():.10g}" if np.ptp(levels) else f"at {levels[0]:.10g}"
            for use in np.flatnonzero(beyond > FAR_STRESS * np.ptp(tested)).tolist():
                reasons[use] = f"{units_did} only with {term.stress} {span}"
    if far := [f"{condition_name(uses[use])} ({reasons[use]})" for use in sorted(reasons)]:
        yield Caution(
            code="extrapolation",
            message=f"Far outside the test: {listed(far)}. There the relationship decides the answer, and the bounds "
            "do not allow for its being wrong, or for another way of failing.",
        )


def unused_stresses(terms: Sequence[Term], samples: Sequence[At], uses: Sequence[At]) -> Iterator[Caution]:
    used = [term.stress for term in terms]
    tested, asked = other_levels(samples, used), other_levels(uses, used)
    without_term = [
        stress
        for stress in tested | asked
        if stress not in tested or len({level_name(level) for level in tested[stress] | asked.get(stress, set())}) > 1
    ]
    if without_term:
        yield Caution(
            code="unused_stress",
            message=f"There is no term for {listed(without_term)}, so the fit assumes no effect on the life. Add a "
            "term if there may be one.",
        )
