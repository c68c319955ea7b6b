"""Why a regression has no estimate, in the user's terms, and what to do about it."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from estimators.analyses.regression.design import THERMAL, Design, condition_name
from estimators.errors import NoEstimate
from estimators.fitting.regression.basis import Basis, Collinear
from estimators.fitting.regression.existence import NEGLIGIBLE, Extent, allows_no_spread, runaway_life
from estimators.fitting.regression.model import RegressionModel
from estimators.lifedata.levels import At
from estimators.mentions import option, route
from estimators.types import Array
from estimators.wording import listed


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
        raise NoEstimate(
            "No unit failed at any condition, so the likelihood keeps rising as the life grows. With an acceleration "
            "factor and a shape that you trust, multiply the times by that factor and send them to "
            f"{route('/v1/estimates')}, which gives a lower bound on the life (Weibayes)."
        )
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


def no_peak(model: RegressionModel) -> NoEstimate:
    held = "Hold a coefficient with known in its term"
    if model.common:
        held = f"Give {model.common[-1].name} in {option('known')}"
    return NoEstimate(
        "The likelihood has no peak: it levels off or keeps rising as a parameter runs to a limit, so these data do "
        f"not determine the model. {held}, or try another distribution."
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
        if names := list(dict.fromkeys(f"({condition_name(at)})" for at in compress(tested, samples))):
            causes.append(f"{cause} at {listed(names)}")
    return (
        f"The data set no limit on the effect of {listed([design.names[column] for column in columns])}, because "
        f"{' and '.join(causes)}, and the other samples do not determine it. "
        f"{_way_forward(design, columns, 'test until units have failed at another level')}"
    )


def _way_forward(design: Design, columns: list[int], more_data: str) -> str:
    factor, *others = design.columns[columns[-1]]
    if others:
        remedy = f"Leave out the interaction {design.names[columns[-1]]}"
    elif factor.level is not None:
        remedy = f"Merge levels of {factor.term.stress}, leave out the samples of a level or the whole term"
    else:
        what = "the activation energy" if factor.term.relationship in THERMAL else "the coefficient"
        remedy = f"Hold {what} of {factor.name} at a value that you trust, with known in its term"
        term = ":".join(filter(None, (factor.name, factor.term.relationship, factor.term.unit)))
        remedy += f" (with a file, {term}:VALUE)"
    return f"{remedy}, or {more_data}."
