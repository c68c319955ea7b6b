"""The estimators, the Python functions and the file reader, in this process."""

import csv
import io
from collections.abc import Iterator
from functools import partial

import lifetest
from benchmarks.measuring import Row, costs, data_of, faster, life_test, megabytes_for, seconds_for, shown
from benchmarks.peers import peer_seconds
from estimators.analyses.comparison.compute import ANALYSIS as COMPARISON
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.data import ArrayData, Data
from estimators.lifedata.observations import Observations
from service.files.reader import read_file

PEERS = {
    20: ("surpyval", "scipy", "survreg", "survreg.fit"),
    1000: ("survreg", "survreg.fit"),
    100_000: ("survreg.fit",),
    1_000_000: ("survreg.fit",),
}


def fits() -> Iterator[Row]:
    for distribution in ("weibull", "lognormal"):
        for units, peers in PEERS.items():
            sample = Data.model_validate(data_of(units)).observations().sample()
            ours = seconds_for(partial(maximise, Model.of(distribution), sample))
            for peer in peers:
                yield faster(
                    f"{distribution} MLE, {units:,} units", ours, peer, peer_seconds(peer, distribution, units)
                )


def python() -> Iterator[Row]:
    """Each side is its user's whole call, from vectors of data to a fitted model, with its checks and warnings."""
    times, failed = life_test(20)

    def fit() -> lifetest.Fit:
        return lifetest.fit(
            failures=times[failed], right_censored=times[~failed], distribution="weibull", interval="none"
        )

    what = "`lifetest.fit` on 20 units in arrays, no bounds"
    yield faster(what, seconds_for(fit), "survreg", peer_seconds("survreg", "weibull", 20))


def whole_estimate(observations: Observations) -> object:
    return ESTIMATE.answer(EstimateRequest(distribution="weibull", quantiles=[0.1], data=ArrayData.of(observations)))


def growth() -> Iterator[Row]:
    for units in (100_000, 1_000_000):
        whole = partial(whole_estimate, Data.model_validate(data_of(units)).observations())
        yield Row(
            f"a whole estimate with bounds, {units:,} units",
            f"{shown(seconds_for(whole))}, {megabytes_for(whole):.0f} MB",
        )


def comparison() -> Iterator[Row]:
    ours = seconds_for(partial(COMPARISON.answer, ComparisonRequest.model_validate({"data": data_of(20)})))
    yield faster(
        "all distributions with p-values, 20 units", ours, "surpyval fit_best", peer_seconds("fit_best", "", 20)
    )


def files() -> Iterator[Row]:
    text = "hours,failed\n" + "".join(
        f"{time:.3f},{failed:d}\n" for time, failed in zip(*life_test(10**6), strict=True)
    )
    content = text.encode()

    def go_through() -> None:
        rows = csv.reader(io.StringIO(text))
        next(rows)
        for time, failed in rows:
            float(time), float(failed)

    ours = seconds_for(lambda: whole_estimate(read_file(content).observations))
    yield costs("a CSV of 1,000,000 rows, read and fitted", ours, "csv.reader and float", seconds_for(go_through))
