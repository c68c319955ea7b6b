"""One distribution, fitted to one sample. It alone has exact methods, and likelihoods that are not smooth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from estimators.arrays import take
from estimators.errors import InvalidRequest
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.fitting.fit import Fit
from estimators.fitting.likelihood import log_likelihood
from estimators.fitting.model import Model
from estimators.lifedata.batching import FEW_ROWS
from estimators.lifedata.condensing import condensed, is_large
from estimators.lifedata.sample import Sample
from estimators.lifedata.termination import Termination, censored_at_failures
from estimators.mentions import option
from estimators.models.fitted import EVERY, FAR, NONE, Fitted
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds import MOST_FAILURES, Bounding, choice
from estimators.uncertainty.bounds.bootstrap import Bootstrap
from estimators.uncertainty.bounds.conditional import conditional_links
from estimators.uncertainty.bounds.likelihood_ratio import RatioBounds
from estimators.uncertainty.bounds.maximum import Maximum
from estimators.uncertainty.bounds.slices import maximum_of, threshold_sensitivities, with_slices
from estimators.uncertainty.bounds.weibayes import check_weibayes, lengthened, weibayes_links
from estimators.uncertainty.life_quantities import Asked, family_quantities, parameter_quantities
from estimators.uncertainty.options import IntervalName
from estimators.uncertainty.quantities import QuantityGroup, QuantityStack

PROBES = 41
SEARCHED_CELLS = 1 << 18  # rows × searches
NEGLIGIBLE = 1e-4  # a method with a smaller share in a bound is not worth its time


@dataclass(frozen=True)
class FittedDistribution(Fitted[Point]):
    """Either every replication has an estimate, or none has a failure, and then there are Weibayes bounds alone."""

    fit: Fit
    sample: Sample
    known: Mapping[str, float] = field(default_factory=dict)
    """The held parameters as they were stated, with no rounding."""

    @property
    def model(self) -> Model:
        return self.fit.model

    @cached_property
    def found(self) -> bool:
        return not self.fit.fault[0]

    @property
    def estimate(self) -> Point:
        return self.fit.point

    @cached_property
    def log_likelihood(self) -> Array:
        if not self.found:
            return np.full(1, np.nan)
        if not np.isnan(self.fit.log_likelihood[0]):
            return self.fit.log_likelihood
        with np.errstate(all="ignore"):  # only the MLE comes with its own
            return log_likelihood(self.model.family, self.fit.point, self.sample)

    @property
    def held(self) -> dict[str, float]:
        """The parameters that were not estimated."""
        parameters = self.model.family.parameters
        return {each.name: self.known.get(each.name, 0.0) for each in parameters if each.role not in self.model.free}

    @property
    def replications(self) -> int:
        return len(self.fit.fault)

    @property
    def origin(self) -> float | None:
        return self.model.fixed_origin

    @property
    def has_standard_errors(self) -> bool:
        return self.found and choice.has_standard_errors(self.model)

    def lifetime_at(self, parameters: Point) -> Life:
        return Life(self.model.family, parameters)

    def maximum(self) -> Maximum[Point]:
        return self._maximum

    @cached_property
    def _maximum(self) -> Maximum[Point]:
        return maximum_of(self.fit, self.sample)

    def take(self, which: Index) -> "FittedDistribution":
        return replace(self, fit=self.fit.take(which), sample=self.sample.take(which))

    def parameter_groups(self) -> list[QuantityGroup[Point]]:
        return parameter_quantities(self.model)

    def life_groups(self, asked: Asked) -> list[QuantityGroup[Point]]:
        return family_quantities(self.model, asked)

    def named(self, parameters: Point) -> dict[str, Any]:
        named = self.model.values(parameters)
        has_threshold = any(each.is_threshold for each in self.model.family.parameters)
        return named | {"threshold": named["location"]} if has_threshold else named

    def values(self, quantities: QuantityStack[Point]) -> Array:
        return super().values(quantities) if self.found else np.full((len(quantities), 1), np.nan)

    def methods(self, interval: IntervalName) -> dict[IntervalName, Mask]:
        if not self.found:
            return {"weibayes": EVERY}
        if interval == "weibayes":
            check_weibayes(self.model, self.sample.has_spans)
        elif interval != "wald" and self.sample.failed().max() > MOST_FAILURES:
            if interval == "auto" and not self.model.frees_jump:
                return {"wald": EVERY}
            raise InvalidRequest(
                f"With over {MOST_FAILURES:.0e} failures, rounding spoils these bounds. Set {option('interval')} to "
                "wald or none.",
                "/interval",
            )
        if interval != "auto":
            return {interval: EVERY}
        if self.model.frees_jump:
            return {"conditional": EVERY}
        with np.errstate(all="ignore"):
            return choice.automatic_methods(self.model, self.sample, self._termination)

    @cached_property
    def termination(self) -> Termination | None:
        return super().termination if self.found else None

    @cached_property
    def _termination(self) -> Termination:
        """Condensing would hide that a large sample's units left only at failures."""
        is_spared = is_large(self.sample) and not censored_at_failures(self.sample, self.origin)[0]
        termination = (self.working("corrected_likelihood") if is_spared else self).termination
        assert termination
        return termination

    def exact(self) -> Mask:
        return choice.is_pivotal(self.model, self.sample, self.bounding.scheme if self.bounding else None)

    def bartlett_factor(self) -> Array:
        return choice.bartlett_factor(self.model, self.sample, self._termination)

    def working(self, method: IntervalName) -> "FittedDistribution":
        """Condensing would lose the rows that a bootstrap redraws, a likelihood's corners, and which entry goes with
        which row, as r* needs to know."""
        needs_rows = method == "bootstrap" or (method == "corrected_likelihood" and len(self.sample.entries) > 0)
        return self if needs_rows or self.model.family.form.kinked or not self.found else self._condensed or self

    @cached_property
    def _condensed(self) -> "FittedDistribution | None":
        """None where it would be this model, which would then refer to itself, and outlast its use."""
        sample = condensed(self.sample)
        return None if sample is self.sample else replace(self, sample=sample)

    def searches_at_once(self, method: IntervalName) -> int:
        """A plain search holds little more than its rows. On a few of those, most of a step's time is fixed."""
        usual = super().searches_at_once(method)
        if method not in ("likelihood", "corrected_likelihood") or self.model.outer_role:
            return usual
        return max(usual, SEARCHED_CELLS // max(self.sample.rows, FEW_ROWS))

    def for_function(self, function: Callable[[Point], Array], is_on_log: bool) -> "FittedDistribution":
        """Conditional bounds need a quantity that moves one way with the life, and whose link is tame in the tails."""
        if self.bounding is None or not self.methods(self.bounding.interval).get("conditional", NONE)[0]:
            return self
        steps = np.linspace(-FAR, FAR, PROBES)[:, None]
        changes = np.diff(function(lengthened(self.model, self.estimate, steps)), axis=0)
        is_monotone = not ((changes > 0).any() and (changes < 0).any())
        if is_monotone and (is_on_log or not self.model.family.log_time):
            return self
        if self.model.frees_jump:
            raise InvalidRequest(
                "With this distribution's threshold estimated, only a function that moves one way with the life can be "
                "bounded."
            )
        method: IntervalName = "corrected_likelihood" if choice.is_regular(self.model) else "likelihood"
        return self.with_bounding(replace(self.bounding, interval=method))

    def far_parameters(self) -> Point:
        return super().far_parameters() if self.found and self.model.free else self.estimate

    def links_by(
        self, method: IntervalName, quantities: QuantityStack[Point], bounding: Bounding, score: Array
    ) -> RatioBounds:
        found = self._links_by_one(method, quantities, bounding, score)
        hands_over = method in ("conditional", "corrected_likelihood") and not self.model.frees_jump
        if bounding.interval != "auto" or not hands_over:
            return found
        following, shares = choice.handover(method, self.model, self.sample, self._termination)
        if not np.count_nonzero(shares > NEGLIGIBLE):
            return found
        which = np.flatnonzero(np.broadcast_to(shares > NEGLIGIBLE, self.replications))
        near = self.take(which)
        widening = np.sqrt(near.bartlett_factor()) if following == "likelihood" else 1
        theirs = near.links_by(following, quantities, bounding, take(score, which) * widening).links
        found.links[..., which] = choice.blended_links(found.links[..., which], theirs, take(shares, which))
        return found

    def _links_by_one(
        self, method: IntervalName, quantities: QuantityStack[Point], bounding: Bounding, score: Array
    ) -> RatioBounds:
        if method == "conditional":
            return RatioBounds.plain(conditional_links(self.fit, self.sample, quantities, bounding.tail))
        if method == "weibayes":
            return RatioBounds.plain(weibayes_links(self.model, self.sample, quantities, bounding.tail))
        if method == "bootstrap":
            bootstrap = Bootstrap(bounding.scheme, bounding.resamples, bounding.rng())
            return RatioBounds.plain(bootstrap.links(self.fit, self.sample, quantities, bounding.tail))
        return super().links_by(method, quantities, bounding, score)

    def sensitivities(self, function: Callable[[Point], Array]) -> Array:
        if "threshold" in self.model.free:
            return threshold_sensitivities(self.fit, self.sample, function)
        return super().sensitivities(function)

    def wald_links(self, quantities: QuantityStack[Point], score: Array) -> Array:
        links = super().wald_links(quantities, score)
        if self.model.frees_threshold:
            # Before the estimated threshold R(t) is 1 and has no slope, which is no proof that the true one lies later.
            earliest = self.estimate.having(self.model.estimated[0].role, links[0, 0])
            links[1, np.isneginf(quantities.links(self.estimate)) & (quantities.links(earliest) > -np.inf)] = np.nan
        return links

    def may_be_open(self) -> Mask:
        return choice.may_be_open(self.model, self.sample)

    def ratio_links(self, quantities: QuantityStack[Point], score: Array, corrected: bool) -> RatioBounds:
        if not self.model.outer_role:
            return super().ratio_links(quantities, score, corrected)
        return with_slices(self.fit, self.sample, quantities, score, corrected, super().ratio_links)

    def ratio_links_at_scores(self, quantities: QuantityStack[Point], scores: Array, corrected: bool) -> RatioBounds:
        """Each score is one replication, so that they are all sought at once."""
        repeated = replace(self, fit=self.fit.take(np.zeros(len(scores), dtype=int)))
        return repeated.ratio_links(quantities, scores, corrected)
