"""An estimate as text for a terminal."""

import math
import textwrap
from collections.abc import Iterator

from estimators.analyses.estimate.reply import MethodEstimate
from estimators.analyses.replies import Caution, Estimated, Interval
from service.files.fitting import FileEstimateReply
from service.plots.labels import b_life, sample_counts

_WIDTH = 100
_DIGITS = 5
_BOUNDS = {
    "conditional": "conditional",
    "likelihood": "likelihood-ratio",
    "wald": "Wald",
    "bootstrap": "bootstrap",
    "weibayes": "Weibayes",
}


def fit_table(reply: FileEstimateReply, age: float | None = None) -> str:
    blocks = [[_wrapped(reply.read_as.summary), f"{sample_counts(reply.sample)}.", *map(_warning, reply.warnings)]]
    for method, estimate in reply.estimates.items():
        title = f"{reply.distribution} by {method}{_bounds(estimate.interval)}"
        blocks.append([title, *_table(estimate, age), *map(_warning, estimate.warnings)])
    blocks += [[_wrapped(f"{missing.method} was not fitted: {missing.detail}")] for missing in reply.not_fitted]
    return "\n\n".join("\n".join(block) for block in blocks)


def _bounds(interval: Interval | None) -> str:
    if interval is None:
        return ""
    sides = "two-sided" if interval.sides == "two" else f"one-sided {interval.sides}"
    exact = "exact" if interval.exact else "approximate"
    return f", with {100 * interval.confidence:g}% {sides} {_BOUNDS[interval.method]} bounds ({exact})"


def _table(estimate: MethodEstimate, age: float | None) -> Iterator[str]:
    sides = [side for side in ("lower", "upper") if estimate.interval and estimate.interval.sides in ("two", side)]
    rows = [(["", "estimate", *sides], "")]
    for label, figure in _figures(estimate, age):
        is_held = getattr(figure, "known", False)
        bounds = ["" if is_held else _number(getattr(figure, side)) for side in sides]
        note = "held" if is_held else "approximate" if figure.exact is False else ""
        rows.append(([label, _number(figure.value), *bounds], note))
    likelihood = "-" if estimate.log_likelihood is None else f"{estimate.log_likelihood:.4f}"
    rows.append((["log-likelihood", likelihood, *[""] * len(sides)], ""))
    widths = [max(map(len, column)) for column in zip(*(cells for cells, _ in rows), strict=True)]
    for (label, *numbers), note in rows:
        aligned = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=True))
        yield f"  {'   '.join([label.ljust(widths[0]), *aligned, note])}".rstrip()


def _figures(estimate: MethodEstimate, age: float | None) -> Iterator[tuple[str, Estimated]]:
    yield from estimate.parameters.items()
    yield from ((b_life(quantile.probability), quantile) for quantile in estimate.quantiles)
    yield "mean life", estimate.mean
    given = "" if age is None else f" | age {age:.10g}"
    yield from ((f"R({point.time:.10g}{given})", point) for point in estimate.reliability)
    yield from ((f"hazard({point.time:.10g})", point) for point in estimate.hazard)


def _number(value: float | None) -> str:
    """A dash stands for what is infinite or does not exist."""
    if value is None:
        return "-"
    if 0.999 < value < 1:  # a reliability must not be rounded up to 1
        return f"{value:.{min(2 - math.floor(math.log10(1 - value)), 16)}f}"
    if 10 ** (_DIGITS - 1) <= abs(value) < 1e12:
        return f"{value:.0f}"
    return f"{value:#.{_DIGITS}g}" if value else "0"


def _warning(caution: Caution) -> str:
    return _wrapped(f"Warning: {caution.message}")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
