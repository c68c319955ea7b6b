"""The warnings that go with a regression that deserves doubt."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from estimators.analyses.estimate.warnings import FEW_FAILURES, RARE
from estimators.analyses.regression.data import RegressionData
from estimators.analyses.regression.design import condition_name, level_name, transformed
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.fitting.regression.fit import RegressionFit
from estimators.lifedata.levels import At, other_levels
from estimators.mentions import option
from estimators.models.held_regression import HeldRegression
from estimators.models.regression import FittedRegression
from estimators.wording import b_life, listed

SIGNIFICANT = 0.05
FAR_STRESS = 2  # times the span of the stresses at which units failed, on the relationship's own axis
FAR_LIFE = 100  # times the longest life at which units failed
CRYOGENIC = 200  # in kelvin. A life test is seldom colder, and in Celsius seldom hotter
_UNIT_IN_A_NAME = re.compile(r"(?:[°º]|deg\.? ?|[(\[])([CFK])\b|(celsius|fahrenheit|kelvin)", re.IGNORECASE)
_FINDINGS = {
    "lack_of_fit": (
        "lack_of_fit",
        "The lives at the test conditions depart from the fitted relationship ({}), so an extrapolation may be far "
        "wrong. Look at the life-stress plot. Another relationship or an interaction may fit, or the highest stress "
        "may have brought on another way of failing.",
    ),
    "same_shape": (
        "unequal_shapes",
        "The spread of lives differs between the test conditions ({}), but the model gives them all one shape. That "
        "often means that units fail in different ways. Look at the probability plot, and at the failed units.",
    ),
}


def regression_warnings(
    request: RegressionRequest, data: RegressionData, fitted: FittedRegression, reply: RegressionReply
) -> Iterator[Caution]:
    fit = fitted.fit
    failed = int(data.failed.sum())
    parameters = len(reply.coefficients) + len(data.model.common)
    if not failed:
        yield Caution(
            code="no_failures",
            message="No unit failed, so there is no estimate: only a lower bound on the life and R(t), and an upper "
            "one on the failure rate. They rest wholly on the distribution and the values that were held.",
        )
    elif failed < FEW_FAILURES + max(parameters - 2, 0):  # as for one sample, with one more for each further parameter
        yield Caution(
            code="few_failures",
            message=f"Just {failed} of the units failed. Go by the bounds and not the estimates, and remember that so "
            "few failures cannot show whether the distribution and the relationship fit.",
        )
    if isinstance(fitted, HeldRegression) and fitted.may_have_ended_by_time and not any(data.schemes.values()):
        yield Caution(
            code="ended_at_failure",
            message="The test ends at a failure, or just after one, so it may have been stopped by it. If it "
            f"ran for a set time, as a qualification does, give {option('ended_by', 'time')} for the wider χ² bounds.",
        )
    yield from _doubtful_units(data)
    yield from _failed_tests(reply)
    yield from _rising_life(data, fit)
    yield from far_use(request.use, data, fit)
    yield from _far_tail(request, data)
    yield from _unused_stresses(request, data)
    yield from _negative_lives(data, reply)
    if fit.model.family.form.kinked:
        yield Caution(
            code="nonregular",
            message="The triangular's likelihood has corners, and its range of lives is estimated, so the bounds are "
            "only a rough guide.",
        )


def unused_options(request: RegressionRequest, reply: RegressionReply) -> Iterator[Caution]:
    if not reply.use:  # the command always asks for B10, so `quantiles` shows no wish
        asked = [name for name in ("reliability_at", "hazard_at") if getattr(request, name)]
        yield from unused(asked, f"a life is given only at a condition. Add one to {option('use')}.")
    if request.interval == "none":
        asked = changed(request, "confidence", "sides", "ended_by")
        yield from unused(asked, f"{option('interval', 'none')} gives no bounds.")


def _doubtful_units(data: RegressionData) -> Iterator[Caution]:
    """A wrong unit of temperature leaves the fit as good, and changes the energy and the life at use."""
    for term in data.design.terms:
        if term.unit is None:
            continue
        named = _UNIT_IN_A_NAME.search(term.stress)
        coldest = data.design.tested[term.stress].min()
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


def _failed_tests(reply: RegressionReply) -> Iterator[Caution]:
    for name, test in reply.tests:
        if test and test.p_value is not None and test.p_value < SIGNIFICANT:
            code, message = _FINDINGS[name]
            p_value = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
            rough = ", by the χ² limit, which is too small on few failures" * (test.calibration == "chi_square")
            yield Caution(code=code, message=message.format(p_value + rough))


def _rising_life(data: RegressionData, fit: RegressionFit) -> Iterator[Caution]:
    """Each stress is moved from its lowest level to its highest, with the others as they were in each sample."""
    design = data.design
    for term in design.terms:
        levels = np.concatenate([design.tested[term.stress], design.use[term.stress]])
        if term.relationship == "categorical":
            continue
        low, high = (
            data.life(fit, design.tested | {term.stress: np.full(data.samples.size, level)})
            for level in (levels.min(), levels.max())
        )
        rises = high > low
        if rises.any():
            where = "" if rises.all() else " at some levels of the other stresses"
            cause = "the sign of its known coefficient" if term.known is not None else "the data and their conditions"
            yield Caution(
                code="life_rises_with_stress",
                message=f"The fitted life grows longer as {term.stress} rises{where}. If it should shorten the life, "
                f"check {cause} before you extrapolate.",
            )


def far_use(uses: Sequence[At], data: RegressionData, fit: RegressionFit) -> Iterator[Caution]:
    if not uses:
        return
    design = data.design
    seen = data.failed > 0 if data.failed.any() else np.ones(len(data.failed), dtype=bool)
    longest = "at which units failed" if data.failed.any() else "in the test"
    at_uses = design.stresses(uses, "/use/{}")
    reasons: dict[int, str] = {}
    if data.model.log_time:
        factors = np.exp(data.life(fit, at_uses) - data.life(fit, design.tested)[seen].max())
        for use in np.flatnonzero(factors > FAR_LIFE).tolist():
            reasons[use] = f"the life is {factors[use]:,.0f} times the longest {longest}"
    for term in design.terms:
        if term.relationship != "categorical" and term.known is None:
            levels = design.tested[term.stress][seen]
            tested, asked = transformed(term, levels), transformed(term, at_uses[term.stress])
            beyond = np.maximum(asked - tested.max(), tested.min() - asked)
            span = f"{level_name(levels.min())} to {level_name(levels.max())}"
            for use in np.flatnonzero(beyond > FAR_STRESS * np.ptp(tested)).tolist():
                reasons[use] = f"units failed only with {term.stress} from {span}"
    if far := [f"{condition_name(uses[use])} ({reasons[use]})" for use in sorted(reasons)]:
        yield Caution(
            code="extrapolation",
            message=f"Far outside the test: {listed(far)}. There the relationship decides the answer, and the bounds "
            "do not allow for its being wrong, or for another way of failing.",
        )


def _far_tail(request: RegressionRequest, data: RegressionData) -> Iterator[Caution]:
    units = float(data.samples.whole.units()[0])
    if request.use and (rare := [b_life(each) for each in request.quantiles if each < RARE / units]):
        yield Caution(
            code="extrapolation",
            message=f"A test of {units:,.0f} units cannot show failures as rare as {listed(rare)}. There the "
            "distribution's form decides the answer, and the bounds do not allow for its being wrong.",
        )


def _unused_stresses(request: RegressionRequest, data: RegressionData) -> Iterator[Caution]:
    used = [term.stress for term in request.terms]
    tested, asked = other_levels(data.tested, used), other_levels(request.use, used)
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


def _negative_lives(data: RegressionData, reply: RegressionReply) -> Iterator[Caution]:
    negative = [
        condition_name(use.at) for use in reply.use if any((row.value or 0) < 0 for row in (use.mean, *use.quantiles))
    ]
    if negative and min(rows.earliest()[0] for rows in data.samples.whole) >= 0:
        yield Caution(
            code="negative_life",
            message=f"This model lets units fail before time 0, which gives a negative life at {listed(negative)}. If "
            "a life cannot be negative, use a distribution that starts at 0, such as weibull or lognormal.",
        )
