"""The warnings that go with a mixture that deserves doubt."""

from collections.abc import Iterator, Mapping

import numpy as np

from estimators.analyses.mixture.schema import MixtureReply
from estimators.analyses.replies import Caution
from estimators.fitting.mixture import MixtureFit
from estimators.lifedata.rounding import ROUNDED_TIMES, looks_rounded
from estimators.lifedata.sample import Sample
from estimators.mentions import option
from estimators.models.mixture import FittedMixture
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.calibration import SIGNIFICANCE
from estimators.wording import b_life, listed

FEW_FAILURES = 5


def mixture_warnings(fit: MixtureFit, sample: Sample, reply: MixtureReply) -> Iterator[Caution]:
    interval = reply.interval
    bounding = Bounding(confidence=interval.confidence, sides=interval.sides) if interval else Bounding()
    limit = float(bounding.score[0]) ** 2
    if (test := reply.tests.one_population) and test.p_value is not None and test.p_value > SIGNIFICANCE:
        yield Caution(
            code="one_population_fits",
            message="These data do not show a mixture: one population fits them nearly as well "
            f"(p = {test.p_value:.2g}). Use an ordinary estimate, unless you know that the units differ.",
        )
    if fit.against_one[0] < limit:
        yield Caution(code="fraction_undetermined", message=_undetermined(fit))
    for rival, shortfall in fit.rivals(limit):
        yield Caution(
            code="rival_fit",
            message=f"Another mixture, whose first population is {100 * rival.fractions[0][0]:.3g}% of the units, fits "
            f"nearly as well: its log-likelihood is {shortfall[0] / 2:.2g} lower. Likelihood bounds cover both.",
        )
        break
    if (fewest := round(float(FittedMixture(fit, sample).failures_by_population().min()))) < FEW_FAILURES:
        yield Caution(
            code="few_failures",
            message=f"A population rests on just {fewest} of the failures. Go by the bounds and not the estimates.",
        )
    if looks_rounded(sample):
        yield Caution(code="rounded_times", message=ROUNDED_TIMES)
    yield from mixture_extrapolation(_ages_reached(reply), sample, fit.mixture.is_defective)


def unsimulated_test(obstacle: str | None) -> Iterator[Caution]:
    if obstacle:
        message = f"The p-value against one population was not simulated, and is likely to be too large. {obstacle}"
        yield Caution(code="approximate_p_value", message=message)


def never_reached(b_lives: list[str]) -> Iterator[Caution]:
    if b_lives:
        message = f"Even at the fraction's upper bound, too few units ever fail to reach {listed(b_lives)}."
        yield Caution(code="never_reached", message=message)


def _undetermined(fit: MixtureFit) -> str:
    if not fit.mixture.is_defective:
        return "The data do not rule out that either population is absent, so they determine neither one's parameters."
    if np.isinf(fit.mixture.log_odds[0]):
        return (
            "The failures show no sign of dying away, so the best fit is that every unit can fail: the fraction is 1."
        )
    return (
        "The data cannot tell a small fraction that fails early from a large one with a long life, so the fraction "
        f"may be as high as 1. Run the units for longer, or give the shape in {option('known')}."
    )


def _ages_reached(reply: MixtureReply) -> dict[str, float]:
    ages = {f"R({row.time:g})": row.time for row in reply.reliability}
    ages |= {f"the hazard at {row.time:g}": row.time for row in reply.hazard}
    return ages | {b_life(row.probability): np.inf if row.value is None else row.value for row in reply.quantiles}


def mixture_extrapolation(ages: Mapping[str, float], sample: Sample, is_defective: bool) -> Iterator[Caution]:
    """A mixture bends to follow its data, so it says even less than one distribution of what lies beyond them.
    `ages` are those that the quantities reach, by their names."""
    last = float(max(rows.latest()[0] for rows in sample if len(rows)))
    if far := [name for name, age in ages.items() if not age <= last]:
        lasting = "the other units never wear out" if is_defective else "no other failure mode sets in"
        yield Caution(
            code="extrapolation",
            message=f"The data end at {last:.6g}, and do not reach {listed(far)}. The model assumes that {lasting}, "
            "and the bounds do not allow for that assumption being wrong.",
        )
