"""From the terms of a request, and the stresses at some conditions, to the columns of a design; and, where
the data cannot determine such a design, why not, in the user's terms."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from estimators.analyses.regression.schema import RegressionOptions, Term
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.fitting.regression.existence import NEGLIGIBLE, Extent, allows_no_spread, runaway_life
from estimators.fitting.regression.model import Basis, Collinear, RegressionModel
from estimators.lifedata.levels import At, Levels, levels_of
from estimators.mentions import option, route
from estimators.models.regression import INTERCEPT, Conditions
from estimators.types import MAX_MAGNITUDE, Array, Index
from estimators.uncertainty.bounds.weibayes import check_weibayes
from estimators.wording import MOST_LISTED, listed

BOLTZMANN = 8.617333262e-5  # eV/K
THERMAL = ("arrhenius", "eyring")
POSITIVE = ("power", "reciprocal")  # these need a stress above 0
KELVIN = {"kelvin": (0.0, 1.0), "celsius": (273.15, 1.0), "fahrenheit": (459.67, 1.8)}
"""How far each scale's zero is above absolute zero, and its degrees in one kelvin."""
MAX_COEFFICIENTS = 50
MOST_NAMED = 1000  # samples, in a refusal. More are only counted

Stresses = dict[str, Array]
"""Each stress at several conditions. A category is the number of its level."""
Pointer = str | Sequence[str]
"""Where some conditions were stated: one pointer with a place for their number, or a pointer for each."""


class Factor(NamedTuple):
    """A term's x; or, for a category, the indicator of one level."""

    term: Term
    name: str
    level: int | None = None


class Design:
    def __init__(self, options: RegressionOptions, tested: Sequence[At], pointer: Pointer = "/samples/{}/at") -> None:
        self.terms = options.terms
        for index, term in enumerate(self.terms):
            _check_term(term, f"/terms/{index}")
        self.levels = {
            term.stress: _level_names(levels_of(tested, term.stress))
            for term in self.terms
            if term.relationship == "categorical"
        }
        _check_distinct([term.stress for term in self.terms])
        self.tested = self.stresses(tested, pointer)
        self.use = self.stresses(options.use, "/use/{}")
        factors = {term.stress: self._factors(term, f"/terms/{index}") for index, term in enumerate(self.terms)}
        self._held = [each[0] for each in factors.values() if each[0].term.known is not None]
        groups = [[each] for each in factors.values() if each[0].term.known is None]
        groups += _interacting(options.interactions, factors)
        count = sum(prod(map(len, group)) for group in groups)
        if count > MAX_COEFFICIENTS:
            raise LimitExceeded(
                f"These terms have {count:,} coefficients, and the limit is {MAX_COEFFICIENTS}. A categorical term "
                f"has one for each level but the first. To fit each level on its own, use {route('/v1/groups')}.",
                "/terms",
            )
        self.columns = [column for group in groups for column in product(*group)]
        """Each estimated term, as the factors whose product it is."""
        self.names = [":".join(factor.name for factor in column) for column in self.columns]
        _check_distinct([INTERCEPT, *self.names])

    def stresses(self, conditions: Sequence[At], pointer: Pointer) -> Stresses:
        stresses = {}
        for term in self.terms:
            names = self.levels.get(term.stress, [])
            values = _values(term, levels_of(conditions, term.stress), names)
            if np.isnan(values).any():
                faulty = int(np.isnan(values).argmax())
                place = pointer.format(faulty) if isinstance(pointer, str) else pointer[faulty]
                raise InvalidRequest(_fault(term, conditions[faulty], names), place)
            stresses[term.stress] = values
        return stresses

    def tested_at(self, samples: Index) -> Stresses:
        return {stress: levels[samples] for stress, levels in self.tested.items()}

    def conditions(self, stresses: Stresses) -> Conditions:
        design, offsets = conditions = self.unchecked_conditions(stresses)
        if not max(np.abs(design).max(initial=0), np.abs(offsets).max(initial=0)) <= MAX_MAGNITUDE:
            raise InvalidRequest("A term is too large to work with. Check the stresses and their units.", "/terms")
        return conditions

    def unchecked_conditions(self, stresses: Stresses) -> Conditions:
        size = len(stresses[self.terms[0].stress])
        design = np.ones((size, len(self.columns)), order="F")  # it is written and summed by column
        offsets = np.zeros(size)
        for index, column in enumerate(self.columns):
            for factor in column:
                design[:, index] *= _x(factor, stresses)
        for factor in self._held:
            offsets += (factor.term.known or 0) * _x(factor, stresses)
        for term in self.terms:
            if term.relationship == "eyring":
                offsets -= np.log(kelvin(term, stresses[term.stress]))
        return Conditions(design, offsets)

    def _factors(self, term: Term, pointer: str) -> list[Factor]:
        if term.relationship != "categorical":
            return [Factor(term, term.stress)]
        first, *others = self.levels[term.stress]
        if not others:
            raise InvalidRequest(
                f"Every sample has {term.stress}={first}, so there is nothing to compare. Leave out that term.", pointer
            )
        if term.known is not None and len(others) > 1:
            raise InvalidRequest(
                f"{term.stress} has {len(others)} coefficients, and known can hold only one. Give each level a linear "
                "term of its own, whose stress is 1 at that level and 0 elsewhere.",
                f"{pointer}/known",
            )
        return [Factor(term, f"{term.stress}={level}", index) for index, level in enumerate(others, 1)]


def level_name(level: float | str) -> str:
    """So 2, 2.0 and "2" are one level."""
    return level if isinstance(level, str) else f"{level:.15g}"


def condition_name(at: At) -> str:
    return ", ".join(f"{stress}={level_name(level)}" for stress, level in at.items())


def kelvin(term: Term, temperature: Array) -> Array:
    zero, degrees = KELVIN[term.unit or "kelvin"]
    return (temperature + zero) / degrees


def transformed(term: Term, stress: Array) -> Array:
    """The x of a term that is not categorical."""
    if term.relationship in THERMAL:
        return 1 / (BOLTZMANN * kelvin(term, stress))
    if term.relationship == "reciprocal":
        return 1 / stress
    return np.log(stress) if term.relationship == "power" else stress


def stress_at(term: Term, x: Array) -> Array:
    """The inverse of `transformed`."""
    if term.relationship in THERMAL:
        zero, degrees = KELVIN[term.unit or "kelvin"]
        return degrees / (BOLTZMANN * x) - zero
    if term.relationship == "reciprocal":
        return 1 / x
    return np.exp(x) if term.relationship == "power" else x


def _x(factor: Factor, stresses: Stresses) -> Array:
    stress = stresses[factor.term.stress]
    return transformed(factor.term, stress) if factor.level is None else (stress == factor.level).astype(float)


def _level_names(column: Levels) -> list[str]:
    return list(dict.fromkeys(level_name(level) for level in column.values.tolist() if level is not None))


def _values(term: Term, column: Levels, names: list[str]) -> Array:
    """NaN where the term cannot take the level. `names` are those of a categorical term's levels."""
    if term.relationship == "categorical":
        numbers = {name: number for number, name in enumerate(names)}
        found = [None if level is None else numbers.get(level_name(level)) for level in column.values.tolist()]
        return np.array(found, dtype=float)[column.which]
    least = 0 if term.relationship in POSITIVE else -KELVIN[term.unit][0] if term.unit else -np.inf
    values = column.numbers()
    return np.where(values > least, values, np.nan)


def _fault(term: Term, at: At, names: list[str]) -> str:
    """Why the term cannot take this condition."""
    if term.stress not in at:
        given = f"It gives {listed(list(at))}." if at else "It gives no stress."
        return f"This condition does not give {term.stress}, which is one of the terms. {given}"
    level = at[term.stress]
    stated = f"{term.stress} is {level_name(level)}"
    if term.relationship == "categorical":
        return f"{stated}, at which no sample was tested. Its levels are {listed(names)}."
    if isinstance(level, str):
        return (
            f'{term.stress} is the text "{level}", but its {term.relationship} term needs a number. For named levels, '
            "use categorical."
        )
    if term.relationship in POSITIVE:
        return f"{stated}, but a {term.relationship} relationship needs a positive stress. Check it, or use linear."
    return f"{stated} {term.unit}, which is not above absolute zero. Check it, and the term's unit."


def _check_term(term: Term, pointer: str) -> None:
    if term.relationship in THERMAL and term.unit is None:
        problem = f"The {term.relationship} term {term.stress} needs its unit: celsius, kelvin or fahrenheit."
    elif term.relationship not in THERMAL and term.unit:
        problem = f"Only arrhenius and eyring take a unit. The {term.relationship} term uses {term.stress} as given."
    else:
        return
    raise InvalidRequest(problem, f"{pointer}/unit")


def _check_distinct(names: list[str]) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InvalidRequest(f"Two coefficients would be named {name}. Drop a term, or rename its stress.", "/terms")


def _interacting(interactions: list[list[str]], factors: dict[str, list[Factor]]) -> Iterator[list[list[Factor]]]:
    for index, stresses in enumerate(interactions):
        pointer = f"/interactions/{index}"
        for stress in stresses:
            if stress not in factors:
                raise InvalidRequest(
                    f"{stress} is in an interaction, but has no term. Add it to {option('terms')}.", pointer
                )
            if stresses.count(stress) > 1 and factors[stress][0].level is not None:
                raise InvalidRequest(f"The categorical term {stress} cannot interact with itself.", pointer)
        if sorted(stresses) in map(sorted, interactions[:index]):
            raise InvalidRequest(f"The interaction {':'.join(stresses)} is given twice.", pointer)
        yield [factors[stress] for stress in stresses]


def basis_of(design: Design, matrix: Array) -> Basis:
    try:
        return Basis.of(matrix)
    except Collinear as error:
        name = design.names[error.column]
        others = [design.names[other] for other in error.others]
        problem = f"Every sample has the same {name}, so the data cannot show its effect."
        if others:
            problem = (
                f"Across these samples, {name} changes only in step with {listed(others)}, so the data cannot tell "
                "their effects apart."
            )
        raise NoEstimate(f"{problem} {_way_forward(design, [error.column], 'add a sample at another level')}") from None


def check_existence(
    model: RegressionModel, design: Design, basis: Basis, extent: Extent, covariates: Array, tested: Sequence[At]
) -> None:
    if np.isinf(extent.first_failed_by).all():
        if np.isinf(extent.last_working_at).all():
            raise NoEstimate("No unit failed, and none ran long enough to be able to, so the data say nothing of life.")
        return  # which leaves a Weibayes bound
    if np.isinf(extent.last_working_at).all():
        raise NoEstimate(
            "Every unit was found failed and none was seen working, so the likelihood keeps rising as the life "
            "shrinks. Add the times at which the units were last known to work, as intervals."
        )
    direction = runaway_life(extent, covariates)
    if direction is not None:
        raise NoEstimate(_runaway(design, basis, extent, covariates, direction, tested))
    if model.spread_may_vanish and allows_no_spread(extent, covariates):
        raise NoEstimate(
            "The relationship can pass exactly through every failure, so these data do not determine the spread of "
            f"lives. Give {model.common[0].name} in {option('known')}, hold or leave out a term, or add failures at "
            "other times."
        )


def frees_life_alone(model: RegressionModel, design: Design) -> bool:
    return not (design.columns or model.common)


def check_interval(options: RegressionOptions, model: RegressionModel, design: Design, has_spans: bool) -> None:
    """For a test that has failures."""
    if options.interval != "weibayes":
        return
    if not frees_life_alone(model, design):
        raise InvalidRequest(
            f"weibayes bounds need everything held but the life. {_what_to_hold(model, design)} Or use auto.",
            "/interval",
        )
    check_weibayes(model.on_axis, has_spans)


def check_some_unit_failed(model: RegressionModel, design: Design, failures: float) -> None:
    """Unless the test can bound the life without."""
    if not (failures or frees_life_alone(model, design)):
        raise NoEstimate(
            "No unit failed at any condition, so there is no estimate. With everything held but the life, the data "
            f"still give it a lower bound (Weibayes). {_what_to_hold(model, design)}"
        )


def _what_to_hold(model: RegressionModel, design: Design) -> str:
    steps = [_holding(design, column) for column in range(len(design.columns))]
    steps += [f"Give {parameter.name} in {option('known')}" for parameter in model.common]
    return " ".join(f"{step}." for step in list(dict.fromkeys(steps))[:MOST_LISTED])


def no_peak(model: RegressionModel) -> NoEstimate:
    held = f"Give a coefficient a known value in {option('terms')}"
    if model.common:
        held = f"Give {model.common[-1].name} in {option('known')}"
    return NoEstimate(
        "The likelihood has no peak: it levels off or keeps rising as a parameter runs to a limit, so these data do "
        f"not determine the model. {held}, or try another distribution."
    )


def no_peak_under_steps(model: RegressionModel, design: Design) -> NoEstimate:
    held = f" Or give {model.common[-1].name} in {option('known')}." if model.common else ""
    return NoEstimate(
        "The likelihood has no peak: it levels off or keeps rising as the effect of a stress grows. That happens where "
        "units failed in one step only, or where a steeper effect and another spread of lives explain the failures "
        f"equally well. {_way_forward(design, [len(design.columns) - 1], 'add a sample with another profile')}{held}"
    )


def _runaway(
    design: Design, basis: Basis, extent: Extent, covariates: Array, direction: Array, tested: Sequence[At]
) -> str:
    moves = np.abs(direction[0] + covariates @ direction[1:]) > NEGLIGIBLE
    shares = np.abs(basis.transform @ direction[1:]) * np.ptp(design.conditions(design.tested).design, axis=0)
    columns = np.flatnonzero(shares > np.sqrt(NEGLIGIBLE) * shares.max()).tolist()
    no_failure = np.isinf(extent.first_failed_by)
    causes = []
    for cause, samples in (("no unit failed", moves & no_failure), ("no unit was seen working", moves & ~no_failure)):
        if samples.any():
            causes.append(f"{cause} at {_conditions_listed(tested, np.flatnonzero(samples))}")
    return (
        f"The data set no limit on the effect of {listed([design.names[column] for column in columns])}, because "
        f"{' and '.join(causes)}, and the other samples do not determine it. "
        f"{_way_forward(design, columns, 'test until units have failed at another level')}"
    )


def _conditions_listed(tested: Sequence[At], numbers: Index) -> str:
    if len(numbers) > MOST_NAMED:
        return f"{len(numbers):,} samples, such as ({condition_name(tested[numbers[0]])})"
    return listed(list(dict.fromkeys(f"({condition_name(tested[number])})" for number in numbers.tolist())))


def _way_forward(design: Design, columns: list[int], more_data: str) -> str:
    return f"{_holding(design, columns[-1])}, or {more_data}."


def _holding(design: Design, column: int) -> str:
    """How to do without estimating this column's coefficient."""
    factor, *others = design.columns[column]
    if others:
        return f"Leave out the interaction {design.names[column]}"
    if factor.level is not None:
        return f"Merge levels of {factor.term.stress}, leave out the samples of a level or the whole term"
    what = "the activation energy" if factor.term.relationship in THERMAL else "the coefficient"
    term = ":".join(filter(None, (factor.name, factor.term.relationship, factor.term.unit, "VALUE")))
    return f"Hold {what} of {factor.name} at a known value that you trust, as in {option('terms', term)}"
