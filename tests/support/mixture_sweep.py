"""Random mixtures, and a many-start search that shares nothing with the product: closed forms, and SciPy's BFGS.

python -m tests.support.mixture_sweep FIRST_SEED LAST_SEED
"""

import sys
from collections import Counter

import numpy as np
from scipy import optimize, special

from estimators.fitting.mixture import maximise_mixture
from estimators.fitting.model import Model
from estimators.lifedata.observations import Observations

# On log time: the log density, the log of the surviving fraction, and a draw.
FORMS = {
    "weibull": (lambda z: z - np.exp(z), lambda z: -np.exp(z), lambda rng, n: np.log(rng.exponential(size=n))),
    "lognormal": (
        lambda z: -(z**2 + np.log(2 * np.pi)) / 2,
        lambda z: special.log_ndtr(-z),
        lambda rng, n: rng.normal(size=n),
    ),
    "loglogistic": (
        lambda z: z - 2 * np.logaddexp(0, z),
        lambda z: -np.logaddexp(0, z),
        lambda rng, n: rng.logistic(size=n),
    ),
}
CENSORING = ("complete", "time", "random", "inspected", "late_entry")


def random_case(seed):
    """The distribution, the model's name and the data."""
    rng = np.random.default_rng(seed)
    distribution, name = rng.choice(list(FORMS)), "two_populations" if seed % 3 else "defective"
    units, draw = int(np.exp(rng.uniform(np.log(30), np.log(400)))), FORMS[distribution][2]
    weak = 4 + draw(rng, units) / np.exp(rng.uniform(np.log(0.6), np.log(4)))
    strong = 4 + rng.uniform(0.5, 4) + draw(rng, units) / np.exp(rng.uniform(np.log(1), np.log(8)))
    lives = np.exp(
        np.where(rng.random(units) < rng.uniform(0.08, 0.7), weak, np.inf if name == "defective" else strong)
    )
    end = np.exp(np.quantile(weak if name == "defective" else strong, rng.uniform(0.4, 1))) * rng.uniform(1, 1.5)
    censoring, entry = rng.choice(CENSORING[name == "defective" :]), np.zeros(units)
    leaves = {"complete": np.inf, "random": end * rng.uniform(0.05, 2, units)}.get(censoring, end)
    lower, upper = np.minimum(lives, leaves), np.where(lives <= leaves, lives, np.inf)
    if censoring == "inspected":
        ages = np.concatenate([[-np.inf], np.geomspace(np.exp(np.quantile(weak, 0.15)), end, 12), [np.inf]])
        after = np.searchsorted(ages, lives)
        lower, upper = ages[after - 1], ages[after]
    if censoring == "late_entry":
        entry = np.where(rng.random(units) < 0.5, 0, rng.uniform(0, end / 2, units))
    rows, count = np.unique(np.array([lower, upper, entry])[:, lower.clip(1e-300) > entry], axis=1, return_counts=True)
    return str(distribution), name, Observations(rows[0], rows[1], count.astype(float), rows[2])


@np.errstate(all="ignore")
def independent_terms(distribution, data, theta):
    """The log-likelihood, and each population's expected failures. `theta` is the log odds, and each population's
    location and log scale on log time, as (parameter, point)."""
    log_pdf, log_sf, _ = FORMS[distribution]
    lower, upper, entry = (np.log(np.maximum(t, 0))[:, None] for t in (data.lower, data.upper, data.entry))
    exact, failed, late = data.lower == data.upper, np.isfinite(data.upper), data.entry > 0
    parts, entered = [], []
    for sign, own in ((1, theta[1:3]), (-1, theta[3:5])):
        share, term = special.log_expit(sign * theta[0]), np.zeros((len(data), theta.shape[1]))
        if len(own):
            location, scale = own[0], np.exp(own[1])
            term[exact] = log_pdf((lower[exact] - location) / scale) - own[1] - lower[exact]
            term[~exact] = log_sf((lower[~exact] - location) / scale)
            spans = failed & ~exact
            term[spans] += np.log(-np.expm1(np.fmin(log_sf((upper[spans] - location) / scale) - term[spans], 0)))
            entered.append(share + log_sf((entry[late] - location) / scale))
        else:
            term[failed] = -np.inf
            entered.append(share + np.zeros((late.sum(), 1)))
        parts.append(share + term)
    rows = np.logaddexp(*parts)
    held = [data.count[failed] @ np.exp(part - rows)[failed] for part in parts]
    return data.count @ rows - data.count[late] @ np.logaddexp(*entered), np.array(held)


@np.errstate(all="ignore")
def best_proper_height(distribution, name, data, starts, seed):
    """Of the peaks that BFGS reaches from random starts, by the rule that the manual states."""
    rng, size, best = np.random.default_rng(seed), 3 if name == "defective" else 5, -np.inf
    failed = np.isfinite(data.upper)
    logs, stencil = np.log(np.repeat(data.upper[failed], data.count[failed].astype(int))), np.eye(size) * 1e-5

    def objective(theta):
        values = -independent_terms(distribution, data, theta[:, None] + np.hstack([stencil, -stencil]))[0]
        if not np.isfinite(values).all():
            return 1e10, np.zeros(size)
        return values.mean(), (values[:size] - values[size:]) / 2e-5

    for _ in range(starts if len(logs) > 1 else 0):
        own = [[rng.choice(logs), np.log(logs.std() + 0.01) + rng.uniform(-2.5, 0.5)] for _ in range(size // 2)]
        end = optimize.minimize(objective, [rng.normal(0, 1.5), *np.ravel(own)], jac=True, options={"maxiter": 120})
        if -end.fun < best + 1e-4 or end.fun >= 1e10 or np.abs(end.jac).max() > 1e-3:
            continue
        if name == "two_populations":
            held, ratio = independent_terms(distribution, data, end.x[:, None])[1][:, 0], np.exp(end.x[4] - end.x[2])
            hessian = np.array([objective(end.x + 100 * h)[1] - objective(end.x - 100 * h)[1] for h in stencil]) / 2e-3
            is_peak = np.linalg.eigvalsh(hessian + hessian.T).min() / 2 > 1e-3
            if not is_peak or held.min() < 2.5 or ratio > 3 * held[0] or 1 / ratio > 3 * held[1]:
                continue
        best = -end.fun
    return best


def outcome(seed, starts=40):
    distribution, name, data = random_case(seed)
    fit = maximise_mixture(Model.of(distribution), name, data.sample())
    theirs = best_proper_height(distribution, name, data, starts, seed)
    ours = fit.log_likelihood[0] if fit.found[0] else -np.inf
    if name == "two_populations" and theirs < fit.single.log_likelihood[0] + 1e-3:
        theirs = -np.inf
    if name == "defective" and not fit.found[0]:
        return name, "refused"
    if theirs > ours + 1e-3:
        return name, "beaten"
    return name, "refused" if ours == -np.inf else "higher" if ours > theirs + 1e-3 else "same"


if __name__ == "__main__":
    tally = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        tally[found := outcome(seed)] += 1
        if found[1] == "beaten":
            print("seed", seed, *found, flush=True)
    print(sorted(tally.items()))
