"""Names and numbers as tables and plots show them."""

import re
from collections.abc import Mapping
from functools import cache

from estimators.analyses.replies import Estimated, SampleSummary
from estimators.families import FAMILIES
from estimators.wording import counted
from estimators.wording import distinct_names as distinct_names
from estimators.wording import distribution_in_a_sentence as distribution_in_a_sentence
from estimators.wording import distribution_name as distribution_name
from estimators.wording import method_name as method_name
from estimators.wording import model_name as model_name
from estimators.wording import printable as printable
from estimators.wording import users_text as users_text
from service.views.numbers import figures, stated_text

ESTIMATORS = {"kaplan_meier": "Kaplan–Meier", "turnbull": "Turnbull"}
_PARAMETERS = {"mu": "Log-mean μ", "sigma": "Log-SD σ"}
_OWN_PARAMETERS = {
    "weibull": {"shape": "Shape β", "scale": "Scale η", "location": "Threshold γ"},
    "normal": {"location": "Mean μ", "scale": "Standard deviation σ"},
}


def mixture_name(distribution: str, model: str) -> str:
    return f"{distribution_name(distribution)} {'defective fraction' if model == 'defective' else 'mixture'}"


@cache
def parameter_label(distribution: str, name: str) -> str:
    plain = "Threshold" if name in _thresholds(distribution) else _PARAMETERS.get(name, name.capitalize())
    return _OWN_PARAMETERS.get(distribution, {}).get(name, plain)


def shown_parameters(distribution: str, parameters: Mapping[str, Estimated]) -> dict[str, Estimated]:
    """The shape first and a threshold last, as engineers quote them. A threshold held at 0 goes without saying."""
    thresholds = _thresholds(distribution)
    return {
        name: row
        for name, row in sorted(parameters.items(), key=lambda item: (item[0] in thresholds, item[0] != "shape"))
        if not (name in thresholds and row.value == 0 and getattr(row, "known", True))
    }


def parameter_values(distribution: str, parameters: Mapping[str, Estimated]) -> str:
    """As in "β 2 (known), η 1,163". A parameter that has a letter goes by that."""
    return ", ".join(
        f"{_short_label(parameter_label(distribution, name))} "
        + (f"{stated_text(row.value)} (known)" if getattr(row, "known", False) else _rounded(row))
        for name, row in shown_parameters(distribution, parameters).items()
        if row.value is not None
    )


def _rounded(row: Estimated) -> str:
    return figures(row.value, row.lower, row.upper).value


def _short_label(label: str) -> str:
    return label.split()[-1].lower()


@cache
def _thresholds(distribution: str) -> list[str]:
    return [parameter.name for parameter in FAMILIES[distribution].parameters if parameter.is_threshold]


def median_ranks(positions: str) -> str:
    return f"{'Benard’s' if positions == 'benard' else 'exact'} median ranks"


def number(value: float, digits: int = 4) -> str:
    """A round number, such as a tick's. A result is written by `number_text`."""
    value = float(f"{value:.14g}")  # or 100 × 1e-6 falls short of 0.0001
    if value == 0 or 1e-4 <= abs(value) < 1e7:
        digits = max(digits, len(f"{abs(value):.0f}"))
        return f"{value + 0.0:,.{digits}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}".replace("-", "−")


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({users_text(unit, 40)})" if unit else label


def per_unit(label: str, unit: str | None) -> str:
    return f"{label} ({per(unit)})"


def per(unit: str | None) -> str:
    """As in "per hour". A short word such as "ms" is a symbol, and has no plural."""
    name = users_text(unit or "unit of time", 40)
    return f"per {re.sub(r'(?<=ch)es$|(?<=[a-z]{2}[a-rt-z])s$', '', name)}"


def reliability_axis(age: float | None) -> str:
    return "Reliability, R(t)" if age is None else f"R(t) of a unit that has reached {number(age)}"


def sample_counts(sample: SampleSummary) -> str:
    counts = {
        "failed": sample.failures,
        "failed in an interval": sample.intervals,
        "found failed": sample.left_censored,
        "suspended": sample.right_censored,
    }
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return f"{counted(sample.units, 'unit', 'units')}: {kinds}"


def legend_entry(text: str) -> str:
    """Matplotlib leaves out an entry that is empty or starts with an underscore."""
    return text if text[:1] not in ("", "_") else f" {text}"
