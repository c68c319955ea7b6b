"""Results as they stand in a sentence, such as a report's finding."""

import re
from collections.abc import Mapping

from estimators.analyses.replies import Estimated, Interval
from estimators.uncertainty.calibration import SIGNIFICANCE
from estimators.wording import listed
from service.views import labels
from service.views.numbers import Confidence, Figures, figures, percent, percent_text, stated_text
from service.views.rows import Row

"""A finding calls a difference shown where its p-value is at most this."""


def estimate_phrase(quantity: Row | Estimated, confidence: Confidence | None, unit: str | None = None) -> str:
    """As in "650 hours (95%: 410 to 1,090)", or with no estimate, "at least 1,200 hours (97.5% confidence)".

    A `Row` knows whether it is a time or a percentage. A bare estimate takes whatever `unit` says, such as "FIT".
    """
    estimate = quantity.estimate if isinstance(quantity, Row) else quantity
    shown = figures_of(quantity)
    value = value_phrase(quantity, unit)
    if is_known(estimate):
        return f"{value} (assumed)"
    bounds = shown.bounds
    if confidence is None or not bounds:
        return value
    if estimate.value is None:
        return f"{_with_unit(bounds, quantity, unit)} ({named_level(shown, confidence)})"
    return f"{value} ({level_of(shown, confidence)}: {bounds})"


def value_phrase(quantity: Row | Estimated, unit: str | None = None) -> str:
    """As in "650 hours": rounded by its bounds, which it leaves unsaid."""
    value = figures_of(quantity).value
    return _with_unit(value, quantity, unit) if value else "not finite"


def time_phrase(text: str, unit: str | None, without_unit: str = "") -> str:
    """As in "650 hours". `without_unit` stands before a bare number, as in "age 650"."""
    return f"{text} {labels.users_text(unit, 40)}" if unit else f"{without_unit}{text}"


def level_of(shown: Figures, confidence: Confidence) -> str:
    """The confidence of those bounds. One side of a two-sided interval, with no estimate, has more than the whole."""
    has_both = bool(shown.lower and shown.upper)
    if confidence.sides == "two" and not has_both and not shown.value:
        return percent((1 + confidence.confidence) / 2)
    kind = " credible" if is_credible(confidence) else ""
    return percent(confidence.confidence) + kind + (" on each side" if has_both and confidence.sides != "two" else "")


def is_credible(confidence: Confidence) -> bool:
    return isinstance(confidence, Interval) and confidence.method == "credible"


def named_level(shown: Figures, confidence: Confidence) -> str:
    """As in "95% confidence"."""
    level = level_of(shown, confidence)
    return level.replace("credible", "credibility") if is_credible(confidence) else f"{level} confidence"


def figures_of(quantity: Row | Estimated) -> Figures:
    estimate, is_fraction = (
        (quantity.estimate, quantity.is_fraction) if isinstance(quantity, Row) else (quantity, False)
    )
    if estimate.value is not None and is_known(estimate):
        return Figures(percent_text(estimate.value) if is_fraction else stated_text(estimate.value), "", "")
    return figures(estimate.value, estimate.lower, estimate.upper, is_fraction)


def is_known(estimate: Estimated) -> bool:
    return bool(vars(estimate).get("known"))


def p_text(p_value: float | None) -> str:
    """For a table."""
    if p_value is None:
        return "-"
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"


def p_phrase(p_value: float | None) -> str:
    """As in "p = 0.031" and "p < 0.001"."""
    text = p_text(p_value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def is_significant(p_value: float | None) -> bool:
    return p_value is not None and p_value <= SIGNIFICANCE


def model_phrase(distribution: str, known: Mapping[str, float]) -> str:
    """As in "the Weibull distribution, with shape β held at 2"."""
    name = f"the {labels.distribution_in_a_sentence(distribution)} distribution"
    held = [
        f"{lowered(labels.parameter_label(distribution, parameter))} held at {stated_text(value)}"
        for parameter, value in known.items()
    ]
    return f"{name}, with {joined(held)}" if held else name


def joined(names: list[str]) -> str:
    """As in "A, B and C"."""
    return listed(names, before_last=" and ")


def capitalised(sentence: str) -> str:
    """One that may open with a user's label. A word such as "pH" is left as it is."""
    return sentence[:1].upper() + sentence[1:] if sentence.partition(" ")[0].islower() else sentence


def called(noun: str, name: str) -> str:
    """A user's label within a sentence, where one that is only a number would be read as a figure."""
    return f"{noun} {name}" if re.fullmatch(r"[-+]?[\d.,]+", name) else name


def lowered(label: str) -> str:
    """A row's label within a sentence. One such as "B10" or "R(500)" keeps its capital."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _with_unit(text: str, quantity: Row | Estimated, unit: str | None) -> str:
    has_unit = quantity.is_time if isinstance(quantity, Row) else True
    return time_phrase(text, unit) if has_unit else text
