"""The warnings that go with a regression that deserves doubt."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from estimators.analyses.estimate.warnings import FEW_FAILURES
from estimators.analyses.extrapolation import RARE
from estimators.analyses.regression.data import AnyData, RegressionData
from estimators.analyses.regression.design import condition_name
from estimators.analyses.regression.schema import RegressionReply, RegressionRequest, UseProfile
from estimators.analyses.regression.steps import Profile, is_off
from estimators.analyses.regression.stress_warnings import doubtful_units, far_conditions, rising_life, unused_stresses
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.fitting.regression.fit import RegressionFit
from estimators.lifedata.levels import At
from estimators.mentions import option
from estimators.models.held_regression import HeldRegression
from estimators.models.regression import FittedRegression
from estimators.models.stepped_regression import SteppedRegression
from estimators.types import Array
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.bounds.weibayes import has_total_time
from estimators.uncertainty.calibration import SIGNIFICANCE
from estimators.wording import b_life, listed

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
    yield from doubtful_units(data.design)
    yield from _failed_tests(reply)
    yield from rising_life(data.design, partial(data.life, fit))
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
    if not isinstance(data, RegressionData) or data.failed.sum() < FEW_FAILURES:
        return
    first, last = (times[:, 0] for times in (data.samples.first_failed_by, data.samples.last_working_at))
    failed = np.flatnonzero(np.isfinite(first))
    for term in data.design.terms:
        stress = data.design.tested[term.stress]
        if term.relationship == "categorical" or not np.ptp(stress[failed]):
            continue
        # The first few samples settle it for most tests, which are spared the sort.
        if all(_is_later_at_each_level(stress[some], first[some], last[some]) for some in (failed[:100], failed)):
            yield Caution(
                code="stress_at_failure",
                message=f"Each higher level of {term.stress} has only later failures than the one below. If it is the "
                "stress at which each unit failed, in a test that raised it by steps or on a ramp, these results are "
                f"wrong: state the profile in {option('steps')}.",
            )


def _is_later_at_each_level(stress: Array, first: Array, last: Array) -> bool:
    levels, level = np.unique(stress, return_inverse=True)
    earliest, latest = np.full((2, len(levels)), [[np.inf], [-np.inf]])
    np.minimum.at(earliest, level, first)
    np.maximum.at(latest, level, last)
    return bool((latest[:-1] <= earliest[1:]).all())


def _failed_tests(reply: RegressionReply) -> Iterator[Caution]:
    for name, test in reply.tests:
        if test and test.p_value is not None and test.p_value < SIGNIFICANCE:
            code, message = _FINDINGS[name]
            p_value = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
            rough = ", by the χ² limit, which is too small on few failures" * (test.calibration == "chi_square")
            yield Caution(code=code, message=message.format(p_value + rough))


def far_use(uses: Sequence[At], data: AnyData, fit: RegressionFit) -> Iterator[Caution]:
    there = "at which units failed" if data.failed.any() else "in the test"
    log_life = partial(data.life, fit) if data.model.log_time else None
    return far_conditions(uses, data.design, data.failure_stresses, log_life, there, "units failed")


def far_tail(data: AnyData, quantiles: Sequence[float]) -> Iterator[Caution]:
    units = float(data.samples.whole.units()[0])
    if rare := [b_life(each) for each in quantiles if each < RARE / units]:
        yield Caution(
            code="extrapolation",
            message=f"A test of {units:,.0f} units cannot show failures as rare as {listed(rare)}. There the "
            "distribution's form decides the answer, and the bounds do not allow for its being wrong.",
        )


def _unused_stresses(request: RegressionRequest, data: AnyData) -> Iterator[Caution]:
    in_profiles = [at for profile in request.use_profiles for step in profile.steps for at in (step.at, step.to or {})]
    return unused_stresses(request.terms, data.tested, [*request.use, *in_profiles])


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
