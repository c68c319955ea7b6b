"""Prints the time of a fit by SciPy or SurPyval. Usage: python_tools.py TOOL DISTRIBUTION DATA COLUMNS"""

import sys
import timeit

import numpy as np
import surpyval
from scipy import stats
from surpyval import life_models
from surpyval.recurrent import CrowAMSAA

tool, distribution, path, columns = sys.argv[1:]
times, failed, *covariates = np.fromfile(path).reshape(int(columns), -1)
stresses = np.array(covariates).T
censored = 1 - failed.astype(int)
is_weibull = distribution == "weibull"
fit = {
    "scipy": lambda: (stats.weibull_min if is_weibull else stats.lognorm).fit(
        stats.CensoredData.right_censored(times, censored), floc=0
    ),
    "surpyval": lambda: (surpyval.Weibull if is_weibull else surpyval.LogNormal).fit(times, censored),
    "surpyval lfp": lambda: surpyval.Weibull.fit(times, censored, lfp=True),
    "surpyval mixture": lambda: surpyval.MixtureModel(surpyval.Weibull, 2).fit(times, censored),
    "surpyval AcceleratedLife": lambda: surpyval.AcceleratedLife(surpyval.LogNormal, life_models.Exponential).fit(
        times, Z=stresses, c=censored
    ),
    "surpyval AFT": lambda: surpyval.LogNormalAFT.fit(times, Z=stresses, c=censored),
    "surpyval CrowAMSAA": lambda: CrowAMSAA.fit(
        times, i=covariates[0], c=censored, **({"tl": covariates[1]} if covariates[1].any() else {})
    ),
    "surpyval fit_tvc": lambda: surpyval.WeibullAFT.fit_tvc(*covariates[:2], times, censored, stresses[:, 2:]),
    "fit_best": lambda: surpyval.fit_best(times, censored),
}[tool]
fit()
once = timeit.timeit(fit, number=1)
calls = max(1, int(0.1 / once))
print(min(timeit.repeat(fit, number=calls, repeat=max(3, int(5 / once / calls)))) / calls)
