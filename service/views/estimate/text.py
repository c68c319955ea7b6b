"""An estimate as text for a terminal."""

from collections.abc import Iterator

from estimators.analyses.estimate.schema import EstimateReply, EstimateRequest, MethodEstimate
from estimators.analyses.replies import Estimated, Interval
from estimators.wording import b_life, sidedness
from service.views.numbers import number_text
from service.views.terminal import warning_text, wrapped


def terminal_text(request: EstimateRequest, reply: EstimateReply) -> str:
    blocks = []
    for method, estimate in reply.estimates.items():
        title = f"{reply.distribution} by {method}{_bounds(estimate.interval)}"
        blocks.append([title, *_table(estimate, request.age), *map(warning_text, estimate.warnings)])
    blocks += [[wrapped(f"{missing.method} was not fitted: {missing.detail}")] for missing in reply.not_fitted]
    return "\n\n".join("\n".join(block) for block in blocks)


def _bounds(interval: Interval | None) -> str:
    if interval is None:
        return ""
    sides = sidedness(interval.sides)
    exact = "exact" if interval.exact else "approximate"
    return f", with {100 * interval.confidence:g}% {sides} {interval.method_name} bounds ({exact})"


def _table(estimate: MethodEstimate, age: float | None) -> Iterator[str]:
    sides = [side for side in ("lower", "upper") if estimate.interval and estimate.interval.sides in ("two", side)]
    rows = [(["", "estimate", *sides], "")]
    for label, quantity in named_quantities(estimate, age):
        is_held = getattr(quantity, "known", False)
        bounds = ["" if is_held else number_text(getattr(quantity, side)) for side in sides]
        note = "held" if is_held else "approximate" if quantity.exact is False else ""
        rows.append(([label, number_text(quantity.value), *bounds], note))
    likelihood = "-" if estimate.log_likelihood is None else f"{estimate.log_likelihood:.4f}"
    rows.append((["log-likelihood", likelihood, *[""] * len(sides)], ""))
    if estimate.r_squared is not None:
        rows.append((["r²", f"{estimate.r_squared:.4f}", *[""] * len(sides)], ""))
    widths = [max(map(len, column)) for column in zip(*(cells for cells, _ in rows), strict=True)]
    for (label, *numbers), note in rows:
        aligned = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=True))
        yield f"  {'   '.join([label.ljust(widths[0]), *aligned, note])}".rstrip()


def named_quantities(estimate: MethodEstimate, age: float | None) -> Iterator[tuple[str, Estimated]]:
    yield from estimate.parameters.items()
    yield from ((b_life(quantile.probability), quantile) for quantile in estimate.quantiles)
    yield "mean life", estimate.mean
    given = "" if age is None else f" | age {age:.10g}"
    yield from ((f"R({point.time:.10g}{given})", point) for point in estimate.reliability)
    yield from ((f"hazard({point.time:.10g})", point) for point in estimate.hazard)
    if remaining := estimate.remaining:
        yield from ((f"remaining {b_life(row.probability)}{given}", row) for row in remaining.quantiles)
        yield f"remaining mean life{given}", remaining.mean
