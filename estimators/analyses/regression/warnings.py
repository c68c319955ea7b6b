"""The warnings that go with a regression that deserves doubt."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from estimators.analyses.estimate.warnings import FEW_FAILURES, RARE
from estimators.analyses.regression.data import AnyData, RegressionData
from estimators.analyses.regression.design import condition_name, level_name, transformed
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest, UseProfile
from estimators.analyses.regression.steps import Profile, is_off
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.fitting.regression.fit import RegressionFit
from estimators.lifedata.levels import At, other_levels
from estimators.mentions import option
from estimators.models.held_regression import HeldRegression
from estimators.models.regression import FittedRegression
from estimators.models.stepped_regression import SteppedRegression
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.weibayes import has_total_time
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
    request: RegressionRequest, data: AnyData, fitted: FittedRegression, reply: RegressionReply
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
    yield from _not_chi_square(request, fitted)
    yield from _several_peaks(fitted)
    yield from _stress_at_failure(data)
    yield from _doubtful_units(data)
    yield from _failed_tests(reply)
    yield from _rising_life(data, fit)
    yield from far_use(request.use, data, fit)
    yield from far_tail(data, request.quantiles if request.use or request.use_profiles else [])
    yield from _unused_stresses(request, data)
    yield from _negative_lives(data, reply)
    if fit.model.family.form.kinked:
        yield Caution(
            code="nonregular",
            message="The triangular's likelihood has corners, and its range of lives is estimated, so the bounds are "
            "only a rough guide.",
        )


def unused_options(request: RegressionRequest, reply: RegressionReply) -> Iterator[Caution]:
    if not (reply.use or reply.use_profiles):  # the command always asks for B10, so `quantiles` shows no wish
        asked = [name for name in ("reliability_at", "hazard_at") if getattr(request, name)]
        yield from unused(asked, f"a life is given only at a condition. Add one to {option('use')}.")
    if request.interval == "none":
        asked = changed(request, "confidence", "sides", "ended_by")
        yield from unused(asked, f"{option('interval', 'none')} gives no bounds.")


def profile_warnings(profile: UseProfile, data: AnyData, fit: RegressionFit) -> Iterator[Caution]:
    """The harshest level sets the life under a cycle. Otherwise the last does too."""
    end = profile.steps[-1].until
    if end and not profile.repeat:
        yield Caution(
            code="profile_ends",
            message=f"It ends at {end:.10g} and does not repeat, so the stresses were taken to stay at their last "
            "levels. The mean, and any result for a later time, rests on that.",
        )
    levels = [at for at, _ in Profile(profile.steps, "").levels() if not is_off(at, data.design)]
    harshest = levels[data.life(fit, data.design.stresses(levels, "")).argmin()]
    yield from far_use([harshest] if profile.repeat or harshest == levels[-1] else [harshest, levels[-1]], data, fit)


def _not_chi_square(request: RegressionRequest, fitted: FittedRegression) -> Iterator[Caution]:
    could_be = isinstance(fitted, HeldRegression) and has_total_time(fitted.model.on_axis)
    if could_be and request.interval == "auto" and fitted.sample.has_spans:
        yield Caution(
            code="not_chi_square",
            message="Some failures were only found at an inspection, so these bounds are not the standards' χ² bounds, "
            "and may be narrower. For those, give each failure the time at which it was found (for a file, with "
            f"{option('returns', 'exact')}), and give {option('ended_by', 'time')}.",
        )


def _several_peaks(fitted: FittedRegression) -> Iterator[Caution]:
    if isinstance(fitted, SteppedRegression) and fitted.has_rival_within((fitted.bounding or Bounding()).score)[0]:
        yield Caution(
            code="weakly_determined",
            message="A very different effect of the stress explains these data nearly as well, since under steps that "
            "effect and the spread of lives can stand in for each other. Go by likelihood-ratio bounds, and not by the "
            f"estimates or Wald's bounds. To do better, give the shape in {option('known')}, or test a second profile.",
        )


def _stress_at_failure(data: AnyData) -> Iterator[Caution]:
    """At constant stresses, the units at each level all start at time 0, so their times overlap or fall."""
    if not isinstance(data, RegressionData):
        return
    first, last = (times[:, 0] for times in (data.samples.first_failed_by, data.samples.last_working_at))
    failed = np.flatnonzero(np.isfinite(first))
    for term in data.design.terms:
        levels, level = np.unique(data.design.tested[term.stress][failed], return_inverse=True)
        if term.relationship == "categorical" or len(levels) < 2:
            continue
        earliest, latest = np.full((2, len(levels)), [[np.inf], [-np.inf]])
        np.minimum.at(earliest, level, first[failed])
        np.maximum.at(latest, level, last[failed])
        if (latest[:-1] <= earliest[1:]).all() and data.failed.sum() >= FEW_FAILURES:
            yield Caution(
                code="stress_at_failure",
                message=f"Each higher level of {term.stress} has only later failures than the one below. If it is the "
                "stress at which each unit failed, in a test that raised it by steps or on a ramp, these results are "
                f"wrong: state the profile in {option('steps')}.",
            )


def _doubtful_units(data: AnyData) -> Iterator[Caution]:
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


def _rising_life(data: AnyData, fit: RegressionFit) -> Iterator[Caution]:
    """Each stress is moved from its lowest level to its highest, with the others as they were in each sample."""
    design = data.design
    for term in design.terms:
        levels = np.concatenate([design.tested[term.stress], design.use[term.stress]])
        if term.relationship == "categorical":
            continue
        low, high = (
            data.life(fit, design.tested | {term.stress: np.full(len(data.tested), level)})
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


def far_use(uses: Sequence[At], data: AnyData, fit: RegressionFit) -> Iterator[Caution]:
    if not uses:
        return
    design = data.design
    seen = data.failure_stresses
    longest = "at which units failed" if data.failed.any() else "in the test"
    at_uses = design.stresses(uses, "/use/{}")
    reasons: dict[int, str] = {}
    if data.model.log_time:
        factors = np.exp(data.life(fit, at_uses) - data.life(fit, seen).max())
        for use in np.flatnonzero(factors > FAR_LIFE).tolist():
            reasons[use] = f"the life is {factors[use]:,.0f} times the longest {longest}"
    for term in design.terms:
        if term.relationship != "categorical" and term.known is None:
            levels = seen[term.stress]
            tested, asked = transformed(term, levels), transformed(term, at_uses[term.stress])
            beyond = np.maximum(asked - tested.max(), tested.min() - asked)
            span = f"from {levels.min():.10g} to {levels.max():.10g}" if np.ptp(levels) else f"at {levels[0]:.10g}"
            for use in np.flatnonzero(beyond > FAR_STRESS * np.ptp(tested)).tolist():
                reasons[use] = f"units failed only with {term.stress} {span}"
    if far := [f"{condition_name(uses[use])} ({reasons[use]})" for use in sorted(reasons)]:
        yield Caution(
            code="extrapolation",
            message=f"Far outside the test: {listed(far)}. There the relationship decides the answer, and the bounds "
            "do not allow for its being wrong, or for another way of failing.",
        )


def far_tail(data: AnyData, quantiles: Sequence[float]) -> Iterator[Caution]:
    units = float(data.samples.whole.units()[0])
    if rare := [b_life(each) for each in quantiles if each < RARE / units]:
        yield Caution(
            code="extrapolation",
            message=f"A test of {units:,.0f} units cannot show failures as rare as {listed(rare)}. There the "
            "distribution's form decides the answer, and the bounds do not allow for its being wrong.",
        )


def _unused_stresses(request: RegressionRequest, data: AnyData) -> Iterator[Caution]:
    used = [term.stress for term in request.terms]
    in_profiles = [at for profile in request.use_profiles for step in profile.steps for at in (step.at, step.to or {})]
    tested, asked = other_levels(data.tested, used), other_levels([*request.use, *in_profiles], used)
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


def _negative_lives(data: AnyData, reply: RegressionReply) -> Iterator[Caution]:
    negative = [
        condition_name(use.at) for use in reply.use if any((row.value or 0) < 0 for row in (use.mean, *use.quantiles))
    ]
    if negative and min(rows.earliest()[0] for rows in data.samples.whole) >= 0:
        yield Caution(
            code="negative_life",
            message=f"This model lets units fail before time 0, which gives a negative life at {listed(negative)}. If "
            "a life cannot be negative, use a distribution that starts at 0, such as weibull or lognormal.",
        )
