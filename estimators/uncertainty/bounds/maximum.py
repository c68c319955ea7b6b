"""A likelihood at its maximum. That is all that Wald's bounds and the likelihood ratio's need, for any model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Generic

import numpy as np

from estimators.fitting.linear_algebra import whitened
from estimators.fitting.surface import Derivatives, Surface
from estimators.types import Array, Index, Mask
from estimators.uncertainty.bounds.likelihood_ratio import LikelihoodRatio
from estimators.uncertainty.quantities import P, QuantityStack

SPACING = 1e-4  # of a central difference, which then errs by about its square


@dataclass(frozen=True)
class Maximum(Generic[P]):
    surface: Surface
    at: Array
    """As (coordinate, replication)."""
    parameters: Callable[[Any, Array], P]
    """From the surface, or some of its replications, and a grid of its coordinates."""

    @cached_property
    def derivatives(self) -> Derivatives:
        return self.surface.derivatives(self.at)

    def sensitivities(self, function: Callable[[P], Array]) -> Array:
        """The delta method: the function's change per standard error in each of k uncorrelated directions, as
        (direction, entry, replication). `function` puts its entries on a new first axis."""
        return self.sensitivities_to(function, -self.derivatives.hessian)

    def sensitivities_to(self, function: Callable[[P], Array], information: Array) -> Array:
        """The same, from the information on the first so many coordinates. The others are held."""
        size = len(information)
        values = function(self.parameters(self.surface, self.at[:, None] + _offsets(len(self.at), size)))
        slopes = (values[:, :size] - values[:, size:]).swapaxes(0, 1) / (2 * SPACING)
        return whitened(information, slopes)

    def ratio(
        self, quantities: QuantityStack[P], may_be_open: Mask, parameters: Sequence[int] | None = None
    ) -> LikelihoodRatio[Any]:
        """`may_be_open` says, by replication or by quantity and replication, where the region of high likelihood may
        be open or not convex. The searches there start again from the bounds on the quantities in `parameters`, which
        are by default the model's own."""

        def links(surface: Surface, at: Array, quantity: Index) -> Array:
            return quantities.own_links(self.parameters(surface, at), quantity)

        irregular = may_be_open | quantities.may_be_infinite[:, None]
        restarts = quantities.parameters if parameters is None else parameters
        surface: Any = self.surface
        return LikelihoodRatio(surface, self.at, self.derivatives, links, irregular, restarts)


@cache
def _offsets(coordinates: int, varied: int) -> Array:
    """A little way along each of the first so many coordinates, and then as far back."""
    axes = np.eye(coordinates, varied)
    return SPACING * np.hstack([axes, -axes])[..., None]


def wald_ends(centre: Array, sensitivities: Array, score: Array) -> Array:
    """Both bounds on some links."""
    standard_error = np.where(np.isinf(centre), 0, np.sqrt(np.square(sensitivities).sum(axis=0)))
    margin = score * standard_error
    return np.array([centre - margin, centre + margin])
