"""Abernethy's reduced bias adjustment (The New Weibull Handbook, chapter 5).

On few failures, the MLE of a Weibull's shape is too high. It is multiplied by C4(r)^3.5, where C4(r) is the mean of a
standard deviation from r standard normal variates. The scale is left as it is.
"""

import numpy as np
from scipy import special

from estimators.fitting.fit import Fault, Fit
from estimators.lifedata.sample import Sample

EXPONENT = 3.5  # Abernethy's, which removes the bias of the median


@np.errstate(all="ignore")
def reduced_bias(mle: Fit, sample: Sample) -> Fit:
    """The log-likelihood is left as NaN."""
    failed = sample.failed()
    half_freedom = (failed - 1) / 2
    c4 = special.poch(half_freedom, 0.5) / np.sqrt(half_freedom)
    point = mle.point.having("scale", mle.point.scale / c4**EXPONENT)  # on log time, the scale is 1 / shape
    fault = np.where(mle.found & (failed < 2), Fault.ONE_FAILURE.value, mle.fault)
    return Fit(mle.model, point, np.full(len(fault), np.nan), fault)
