"""The log-probability of a failure within an interval, with its derivatives in the standardised times of its ends."""

import numpy as np

from estimators.families.form import Form, log1mexp
from estimators.types import Array

UNDERFLOW = 1e-200  # a failed fraction below it is lost in the log of the surviving one


def log_mass(form: Form, lower: Array, upper: Array) -> Array:
    """log(F(upper) − F(lower)). `log_sf` resolves both tails, until F itself underflows."""
    beyond_lower, beyond_upper = form.log_sf(lower), form.log_sf(upper)
    mass = beyond_lower + log1mexp(beyond_upper - beyond_lower)
    if (early := beyond_upper > -UNDERFLOW).any():
        by_upper = form.log_cdf(upper)
        return np.where(early, by_upper + log1mexp(form.log_cdf(lower) - by_upper), mass)
    return mass


def interval_terms(form: Form, lower: Array, upper: Array) -> tuple[Array, list[Array], list[Array]]:
    """`log_mass`; its derivatives by (lower, upper); and by (lower twice, both, upper twice)."""
    mass, first, second = log_mass(form, lower, upper), [], []
    for z, sign in ((lower, -1), (upper, 1)):
        log_pdf, log_pdf_slope, _ = form.failure(z)
        slope = np.where(z > form.support[0], sign * np.exp(log_pdf - mass), 0)
        first.append(slope)
        second.append(np.where(slope != 0, slope * (log_pdf_slope - slope), 0))
    return mass, first, [second[0], -first[0] * first[1], second[1]]
