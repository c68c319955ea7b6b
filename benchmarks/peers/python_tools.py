"""Prints the median time of a fit by SciPy or SurPyval. Usage: python_tools.py TOOL DISTRIBUTION DATA"""

import statistics
import sys
import timeit

import numpy as np
import surpyval
from scipy import stats

tool, distribution, path = sys.argv[1:]
times, failed = np.fromfile(path).reshape(2, -1)
censored = 1 - failed.astype(int)
is_weibull = distribution == "weibull"
fit = {
    "scipy": lambda: (stats.weibull_min if is_weibull else stats.lognorm).fit(
        stats.CensoredData.right_censored(times, censored), floc=0
    ),
    "surpyval": lambda: (surpyval.Weibull if is_weibull else surpyval.LogNormal).fit(times, censored),
    "fit_best": lambda: surpyval.fit_best(times, censored),
}[tool]
print(statistics.median(timeit.repeat(fit, number=1, repeat=4 if tool == "fit_best" else 22)[1:]))
