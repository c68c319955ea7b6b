"""A mixture's likelihood-ratio bounds, against SciPy's SLSQP on the closed forms of `mixture_sweep`.

python -m tests.support.mixture_bounds_sweep FIRST_SEED LAST_SEED
"""

import sys
from collections import Counter
from functools import partial

import numpy as np
from scipy import optimize, special

from estimators.fitting.mixture import maximise_mixture
from estimators.fitting.model import Model
from estimators.models.mixture import FittedMixture
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.life_quantities import Asked
from tests.support.mixture_sweep import FORMS, independent_terms, random_case

FALL = special.chdtri(1, 0.05) / 2
MEDIANS = {"weibull": np.log(np.log(2)), "lognormal": 0, "loglogistic": 0}


def log_odds_failed(distribution, theta, time):
    own = [-np.expm1(FORMS[distribution][1]((np.log(time) - at) / np.exp(by))) for at, by in theta[1:].reshape(-1, 2)]
    return special.logit(special.expit([theta[0], -theta[0]])[: len(own)] @ np.array(own))


def is_proper(distribution, data, theta):
    if len(theta) == 3:
        return True
    held, ratio = independent_terms(distribution, data, theta[:, None])[1][:, 0], np.exp(theta[4] - theta[2])
    in_order = theta[1] + MEDIANS[distribution] * np.exp(theta[2]) < theta[3] + MEDIANS[distribution] * np.exp(theta[4])
    return in_order and held.min() >= 2.5 and ratio <= 3 * held[0] and 1 / ratio <= 3 * held[1]


def profile_height(distribution, data, estimate, excess, rng, starts):
    """The highest log-likelihood that is found at a proper point where `excess` is 0."""

    def depth(theta):
        return np.nan_to_num(-independent_terms(distribution, data, theta[:, None])[0][0], nan=1e6, posinf=1e6)

    best, held, per_failure = -np.inf, {"type": "eq", "fun": excess}, data.count[np.isfinite(data.upper)].sum()
    for spread in np.linspace(0, 0.6, starts):
        start = estimate + spread * rng.normal(size=len(estimate))
        end = optimize.minimize(lambda at: depth(at) / per_failure, start, method="SLSQP", constraints=held, tol=1e-9).x
        if abs(excess(end)) < 1e-5 and is_proper(distribution, data, end):
            best = max(best, -depth(end))
    return best


@np.errstate(all="ignore")
def outcomes(seed, starts=3):
    """For each side of the fraction, of R(t) at the failures' median, and of the B-life that lies there: whether the
    profile has fallen as far as it should at the bound."""
    distribution, name, data = random_case(seed)
    model, sample, rng = Model.of(distribution), data.sample(), np.random.default_rng(seed)
    fit = maximise_mixture(model, name, sample)
    if not fit.found[0]:
        return
    time = np.median(data.upper[np.isfinite(data.upper)])
    failed = fit.mixture.failed_by(np.array([time]))[0]
    fitted = FittedMixture(fit, sample)
    bounds = fitted.bounds_on(fitted.quantities(Asked([time], [failed])), Bounding("likelihood"))
    own = [[point.location[0], np.log(point.scale[0])] for point in fit.mixture.points]
    estimate = np.append(min(fit.mixture.log_odds[0], 3), own)
    excesses = {
        ("fraction", 0): lambda bound, theta: theta[0] - special.logit(bound),
        ("R(t)", -2): lambda bound, theta: log_odds_failed(distribution, theta, time) + special.logit(bound),
        ("B-life", -1): lambda bound, theta: log_odds_failed(distribution, theta, bound) - special.logit(failed),
    }
    for (what, row), excess in excesses.items():
        for bound in bounds.lower[row, 0], bounds.upper[row, 0]:
            if np.isnan(bound):
                yield name, what, "open"
                continue
            height = profile_height(distribution, data, estimate, partial(excess, bound), rng, starts)
            if height == -np.inf:  # SLSQP reached no proper point at that value
                yield name, what, "unchecked"
                continue
            beyond = fit.log_likelihood[0] - height - FALL
            yield name, what, "narrower" if beyond < -0.01 else "wider" if beyond > 0.01 else "same"


if __name__ == "__main__":
    tally = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        tally.update(found := list(outcomes(seed)))
        if odd := [each for each in found if each[2] in ("narrower", "wider")]:
            print("seed", seed, *odd, flush=True)
    print(sorted(tally.items()))
