"""Which method of bounds suits a model and a test."""

import numpy as np

from estimators.errors import InvalidRequest
from estimators.fitting.model import Model
from estimators.lifedata.sample import Sample, stacked
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.lifedata.termination import Termination, censored_at_failures
from estimators.mentions import option
from estimators.types import Array, Mask
from estimators.uncertainty.bounds.weibayes import frees_life_alone, has_total_time
from estimators.uncertainty.options import IntervalName


def check_interval(interval: IntervalName, model: Model) -> None:
    """Refuses a method that would mislead."""
    if interval == "conditional" and model.outer_role:
        problem = f"need a location-scale model, and with a free {model.outer_role} this is not one. Use auto"
    elif interval in ("wald", "likelihood") and model.frees_jump:
        problem = "are not valid when this distribution's threshold is estimated. Use conditional"
    elif interval == "wald" and model.family.form.kinked:
        problem = "need a smooth likelihood, and the triangular's has corners. Use auto"
    elif interval == "corrected_likelihood" and not is_regular(model):
        problem = "are not valid with a free threshold, or for the triangular. Use auto"
    elif interval == "weibayes" and not frees_life_alone(model):
        problem = (
            f"need every parameter known except the one that sets the life. Give the shape in {option('known')}, "
            "or use auto"
        )
    else:
        return
    raise InvalidRequest(f"{interval} bounds {problem}.", "/interval")


def has_standard_errors(model: Model) -> bool:
    return not (model.frees_jump or model.family.form.kinked)


def is_regular(model: Model) -> bool:
    """Whether the likelihood is smooth and its range of lives is fixed, as the theory of r* needs."""
    return not (model.frees_threshold or model.family.form.kinked)


def is_pivotal(model: Model, sample: Sample, scheme: BaseScheme | None) -> Mask:
    """The replications whose conditional bounds are exact: their units could leave the test only at failures."""
    return np.array([not scheme.clocked]) if scheme else censored_at_failures(sample, model.fixed_origin)


def may_be_open(model: Model, sample: Sample) -> Mask:
    """The replications whose region of high likelihood may be open, or not convex.

    A concave likelihood that has a maximum falls away in every direction but one, that of an ever wider spread, and
    one exact failure closes that too. Late entry spoils concavity. So does a shape whose limits are distributions too.
    """
    has_limiting_shapes = "shape" in model.free and not model.family.has_origin
    may_be: Mask = (sample.entries.total() > 0) | (sample.failures.total() == 0) | np.bool_(has_limiting_shapes)
    return may_be


def automatic_methods(model: Model, sample: Sample, termination: Termination) -> dict[IntervalName, Mask]:
    """The replications that `auto` gives to each method. It goes by the data alone, and never by a scheme's name."""
    conditional = np.zeros(1, dtype=bool)
    if not model.outer_role:
        enough = sample.failures.total() + sample.interval_upper.total() >= len(model.free)
        conditional = enough & (termination.unpivotal_share < 1) & _watched_from_new(sample)
    if not is_regular(model):
        return {"conditional": conditional, "likelihood": ~conditional}
    weibayes = ~conditional & (weibayes_share(model, sample, termination) == 1)
    return {"conditional": conditional, "weibayes": weibayes, "corrected_likelihood": ~(conditional | weibayes)}


def _watched_from_new(sample: Sample) -> Mask:
    """Whether some unit was, up to the first failure. If none was, however early they entered, the likelihood levels
    off toward short lives, and conditional bounds have no finite mass to divide."""
    if not len(sample.entries):
        return np.ones(1, dtype=bool)
    rows = stacked([sample.failures, sample.right])
    from_new = rows.count * (rows.entry is None or np.isneginf(rows.entry))
    return np.asarray((from_new * (rows.time >= sample.failures.earliest())).any(axis=0))


def handover(
    method: IntervalName, model: Model, sample: Sample, termination: Termination
) -> tuple[IntervalName, Array]:
    """The method that `auto` takes next as a test moves away from this one's, and that method's share in each
    replication's bounds. The share reaches 1 where the choice changes, so that no bound jumps there."""
    if method == "conditional":
        return "corrected_likelihood" if is_regular(model) else "likelihood", termination.unpivotal_share
    return "weibayes", weibayes_share(model, sample, termination)


def blended_links(ours: Array, theirs: Array, share: Array) -> Array:
    """With that share of theirs. A side that only one method bounds has that one's bound."""
    blend = np.where(ours == theirs, ours, ours + share * (theirs - ours))
    return np.where(np.isfinite(ours), np.where(np.isfinite(theirs), blend, ours), theirs)


def weibayes_share(model: Model, sample: Sample, termination: Termination) -> Array:
    """Time-terminated, a model with a total time on test has a count of failures that is too discrete for r*."""
    if not has_total_time(model):
        return np.zeros(1)
    share: Array = termination.timed_share * (sample.failed() == sample.failures.total())
    return share


def bartlett_factor(model: Model, sample: Sample, termination: Termination) -> Array:
    """For `auto`, where r* does not apply: about how much larger than χ² the likelihood ratio runs.

    11 / (6n) is the leading term for a normal's spread. Measured under censoring, n is the number of failures where a
    failure ended the test, and otherwise the number of units.
    """
    if model.family.form.kinked and "shape" in model.free:  # a corner's excess dies away slowly; this is a measured fit
        return 1 + 1.6 / np.maximum(sample.failed(), 1) ** 0.25
    if len(model.free) < 2:
        return np.ones(1)
    share = termination.overall_share
    excess: Array = share / np.maximum(sample.failed() - 1, 1) + (1 - share) / np.maximum(sample.units() - 1, 1)
    return 1 + 11 / 6 * excess
