"""The correction r* for any quantity of a normal model, from the one normal sample that it amounts to.

Where a variance may be estimated as 0, r* itself is not defined. But to first order a quantity is m + δσ, where m is
a mean whose standard error is the spread σ. In a linear model of n observations with p coefficients, r* for that has
a closed form. With ρ = σ̂ / σ̃ and e = (m̃ − m̂) / σ̃ at a point of the profile,

    r² = −2n ln ρ − δe,    u = ρᵖ e √(1 + δ(e + δ) / 2n),    r* = r + ln(u / r) / r

So each side of the plain likelihood ratio can be given the root at which that r* reaches its target. With δ = 0 this
stands for Student's t, as δ grows for χ², and between them for the noncentral t of a tolerance bound.
"""

import numpy as np

from estimators.types import Array

MOST_NONCENTRALITY = 1e3  # times √n. The quantity is then as good as the spread alone
_HALF = np.sinh(np.concatenate([np.linspace(0.05, 3, 40), np.linspace(3.3, 16, 24)]))
_DISTANCES: Array = np.concatenate([-_HALF[::-1], _HALF])[:, None, None]
"""From the estimate, in standard errors."""


def corrected_scores(score: Array, noncentrality: Array, observations: Array, coefficients: Array) -> Array:
    """The plain root that each bound must reach, as (side, quantity, replication), from δ, n and p."""
    most = MOST_NONCENTRALITY * np.sqrt(observations)
    delta = np.clip(np.nan_to_num(noncentrality), -most, most)
    quantity = delta + _DISTANCES * np.sqrt(1 + delta**2 / (2 * observations))
    product, squares = delta * quantity, observations + quantity**2
    larger = np.abs(product) + np.sqrt(product**2 + 4 * observations * squares)
    ratio = np.where(product > 0, larger / (2 * squares), 2 * observations / larger)  # a quadratic's positive root
    standardised = quantity * ratio
    shift = standardised - delta
    # Where δ is large that difference is lost in rounding, and the profile's own equation gives it.
    shift = np.where(np.abs(standardised) > 1, observations * (1 - ratio**2) / standardised, shift)
    root = np.copysign(np.sqrt(-2 * observations * np.log(ratio) - delta * shift), _DISTANCES)
    log_u = coefficients * np.log(ratio) + np.log(shift**2 * np.abs(1 + delta * standardised / (2 * observations))) / 2
    corrected = root + (log_u - np.log(np.abs(root))) / root
    return np.array([-_where_it_reaches(-score, corrected, root), _where_it_reaches(score, corrected, root)])


def _where_it_reaches(target: Array, corrected: Array, root: Array) -> Array:
    """The root there, by linear interpolation. The correction changes slowly, so that errs little."""
    after = np.clip((corrected < target).sum(axis=0), 1, len(root) - 1)[None]
    low, high = (np.take_along_axis(corrected, index, axis=0)[0] for index in (after - 1, after))
    first, second = (np.take_along_axis(root, index, axis=0)[0] for index in (after - 1, after))
    return np.asarray(first + (second - first) * (target - low) / (high - low))
