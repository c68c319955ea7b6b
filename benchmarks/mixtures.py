"""A whole mixture, with its bounds and its test, beside SurPyval's bare fit: python -m benchmarks.mixtures"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # one core each, for us and the peer; it must be set before NumPy loads

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Row, faster, seconds_for, shown
from benchmarks.peers import peer_seconds_on
from estimators.analyses.mixture.compute import ANALYSIS as MIXTURE
from estimators.analyses.mixture.schema import MixtureRequest
from estimators.types import Array, Mask

PEERS = {"defective": "surpyval lfp", "two_populations": "surpyval mixture"}
END = 2200.0


def weak_and_strong(model: str, units: int) -> tuple[Array, Mask]:
    """A fifth of the units are weak. The others never fail, or wear out. The times, and which are failures."""
    rng = np.random.default_rng(1)
    strong = np.inf if model == "defective" else 2000 * rng.weibull(4, units)
    lives = np.where(rng.random(units) < 0.2, 60 * rng.weibull(1.3, units), strong)
    return np.minimum(lives, END), lives <= END


def mixtures() -> Iterator[Row]:
    for model, peer in PEERS.items():
        for units in (200, 5000):
            times, failed = weak_and_strong(model, units)
            data = {
                "failures": times[failed].tolist(),
                "right_censored": [{"time": END, "count": int((~failed).sum())}],
            }
            fields = {"distribution": "weibull", "model": model, "data": data}
            request = MixtureRequest.model_validate(fields | {"reliability_at": [100], "quantiles": [0.1]})
            what, ours = f"{model} Weibull with bounds, {units:,} units", seconds_for(partial(MIXTURE.answer, request))
            yield faster(what, ours, peer, peer_seconds_on(peer, "weibull", times, failed))
            if units == 200:  # these data are too plain a mixture to need it by default
                simulating = partial(MIXTURE.answer, request.model_copy(update={"resamples": 399}))
                yield Row("the same, with 399 resamples for its test", shown(seconds_for(simulating)))


if __name__ == "__main__":
    for row in mixtures():
        print(row, flush=True)
