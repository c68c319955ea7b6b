"""What a regression has shown and what it assumes, in sentences; and its failure rates in FIT."""

from estimators.analyses.regression.design import THERMAL, level_name
from estimators.analyses.regression.schema import ProfileEstimate, RegressionReply, RegressionRequest, Term, UseEstimate
from estimators.analyses.replies import Estimated
from estimators.lifedata.levels import At
from service.views import labels
from service.views.numbers import number_text, stated_text
from service.views.phrases import estimate_phrase, figures_of, joined, lowered, model_phrase, named_level, time_phrase
from service.views.rows import LifeRows, Row

FIT = 1e9
"""A failure rate in FIT is the failures in so many hours."""
DEGREES = {"celsius": "°C", "kelvin": "K", "fahrenheit": "°F"}
_HOURS = ("h", "hr", "hrs", "hour", "hours")
_EXPOSURE = (
    " Where the stress varies, a unit's future depends only on its exposure so far and on the stress to come, and a "
    "change of stress does no harm of itself (the cumulative exposure model)."
)
_LAWS = {
    "arrhenius": "the Arrhenius law in {}",
    "eyring": "the Eyring law in {}",
    "power": "a power of {}",
    "linear": "a linear term in {}",
    "reciprocal": "a term in 1 / {}",
    "categorical": "the level of {}",
}


def stress_label(term: Term, length: int) -> str:
    """For an axis. A temperature gets its unit, unless its name has it."""
    name, degrees = labels.users_text(term.stress, length), DEGREES.get(term.unit or "")
    return f"{name} ({degrees})" if degrees and "°" not in name and f"({degrees[-1]})" not in name else name


def is_in_hours(request: RegressionRequest) -> bool:
    return (request.unit or "").strip().lower().removesuffix(".") in _HOURS


def rates_in_fit(request: RegressionRequest, use: UseEstimate | ProfileEstimate) -> list[Row]:
    """Each hazard that was asked for. The exponential has one rate, which needs no asking."""
    if not is_in_hours(request):
        return []
    rates = [
        Row("fit", f"Failure rate at {stated_text(each.time)} (FIT)", _scaled(each.value, each.lower, each.upper))
        for each in use.hazard
    ]
    if request.distribution != "exponential" or any(request.known.values()) or isinstance(use, ProfileEstimate):
        return rates
    if rates and request.sides != "lower":
        return [rates[0]._replace(label="Failure rate (FIT)")]
    rate = (None if not mean else 1 / mean for mean in (use.mean.value, use.mean.upper, use.mean.lower))
    return [Row("fit", "Failure rate (FIT)", _scaled(*rate))]


def _scaled(*rates: float | None) -> Estimated:
    value, lower, upper = (None if rate is None else FIT * rate for rate in rates)
    return Estimated(value=value, lower=lower, upper=upper)


def finding(request: RegressionRequest, reply: RegressionReply, slope: Row | None) -> str:
    """`slope` is the first estimated coefficient."""
    sentences = [_at_use(request, reply, use) for use in reply.use[:1]]
    for profile in reply.use_profiles[:1]:
        which = "the first" if reply.use_profiles[1:] else "the"
        where = f"under {which} {'duty cycle' if profile.repeat else 'use profile'}"
        sentences.append(life_sentence(request, reply, LifeRows(profile, reply.distribution), where))
    if slope:
        name = slope.label.removesuffix(" (eV)")
        value = estimate_phrase(slope.estimate, reply.interval, "eV" if name != slope.label else None)
        sentences.append(f"The {lowered(name)} is {value}.")
    return " ".join(sentences)


def _at_use(request: RegressionRequest, reply: RegressionReply, use: UseEstimate) -> str:
    where = f"at {condition_phrase(request, use.at)}"
    basis = _basis(request, use)
    rates = rates_in_fit(request, use)
    if rates and (use.hazard or len(reply.coefficients) == 1):
        rate = rates[0].estimate
        if request.distribution != "exponential":
            where += f" and an age of {stated_text(use.hazard[0].time)} hours"
        if reply.interval and rate.upper is not None and rate.lower is None:
            shown = figures_of(Estimated(value=None, upper=rate.upper))
            return f"At most {shown.upper} FIT {where} with {named_level(shown, reply.interval)}{basis}."
        if rate.value is not None:
            return f"The failure rate {where} is {estimate_phrase(rate, reply.interval, 'FIT')}{basis}."
    life = LifeRows(use, reply.distribution)
    return life_sentence(request, reply, life, where, basis)


def life_sentence(
    request: RegressionRequest, reply: RegressionReply, life: LifeRows, where: str, basis: str = ""
) -> str:
    for row in life.b10 + life.b_lives + life.mean:
        if row.estimate.value is not None or row.estimate.lower is not None:
            subject = "The mean life" if row.quantity == "mean" else row.label
            return f"{subject} {where} is {estimate_phrase(row, reply.interval, request.unit)}{basis}."
    return f"These data set no bound on the life {where} on the side that was asked for."


def _basis(request: RegressionRequest, use: UseEstimate) -> str:
    """As in ", from 17.9 million equivalent device-hours at 0.7 eV (assumed)"."""
    if not use.total_time:
        return ""
    total = use.total_time
    factor, word = (1e9, " billion") if total >= 1e9 else (1e6, " million") if total >= 1e6 else (1, "")
    amount = number_text(total / factor, 3) + word
    if is_in_hours(request):
        exposure = f"{amount} equivalent device-hours"
    else:
        exposure = f"an equivalent total time on test of {time_phrase(amount, request.unit)}"
    energies = [f"{stated_text(term.known or 0)} eV" for term in request.terms if term.relationship in THERMAL]
    return f", from {exposure}" + (f" at {joined(energies)} (assumed)" if energies else "")


def condition_phrase(request: RegressionRequest, at: At) -> str:
    """As in "55 °C and Volts = 5". A temperature is named only where there are several."""
    degrees = {term.stress: DEGREES[term.unit] for term in request.terms if term.unit}
    phrases = []
    for stress, level in at.items():
        name = "" if list(degrees) == [stress] else f"{labels.users_text(stress, 40)} = "
        phrases.append(f"{name}{labels.users_text(level_name(level), 40)} {degrees.get(stress, '')}".strip())
    return joined(phrases)


def has_steps(reply: RegressionReply) -> bool:
    return any(sample.steps for sample in reply.samples)


def assumptions(request: RegressionRequest, reply: RegressionReply) -> str:
    laws = joined([*map(_law, request.terms)])
    return (
        f"Lives at every condition follow {model_phrase(request.distribution, request.known)}, and units fail in the "
        f"same way in use as on test. The stresses change the life, but not its shape, by {laws}."
    ) + _EXPOSURE * (has_steps(reply) or bool(reply.use_profiles))


def _law(term: Term) -> str:
    law = _LAWS[term.relationship].format(labels.users_text(term.stress, 40))
    if term.known is None:
        return law
    held = f"{stated_text(term.known)} eV" if term.relationship in THERMAL else stated_text(term.known)
    return f"{law} (held at {held})"
