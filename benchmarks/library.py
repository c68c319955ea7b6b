"""The estimators and the file reader, in this process."""

import csv
import io
from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Row, costs, data_of, faster, life_test, megabytes_for, seconds_for, shown
from benchmarks.peers import peer_seconds
from estimators.analyses.comparison.compute import compare
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.analyses.estimate.compute import estimate_from
from estimators.analyses.estimate.schema import EstimateOptions
from estimators.fitting.mle import maximise
from estimators.fitting.model import Model
from estimators.lifedata.data import Data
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


def growth() -> Iterator[Row]:
    options = EstimateOptions(distribution="weibull", quantiles=[0.1])
    for units in (100_000, 1_000_000):
        whole = partial(estimate_from, Data.model_validate(data_of(units)).observations(), options)
        yield Row(
            f"a whole estimate with bounds, {units:,} units",
            f"{shown(seconds_for(whole))}, {megabytes_for(whole):.0f} MB",
        )


def comparison() -> Iterator[Row]:
    ours = seconds_for(partial(compare, ComparisonRequest.model_validate({"data": data_of(20)})))
    yield faster(
        "all distributions with p-values, 20 units", ours, "surpyval fit_best", peer_seconds("fit_best", "", 20)
    )


def files() -> Iterator[Row]:
    text = "hours,failed\n" + "".join(
        f"{time:.3f},{failed:d}\n" for time, failed in zip(*life_test(10**6), strict=True)
    )
    content, options = text.encode(), EstimateOptions(distribution="weibull", quantiles=[0.1])

    def go_through() -> None:
        rows = csv.reader(io.StringIO(text))
        next(rows)
        for time, failed in rows:
            float(time), float(failed)

    ours = seconds_for(lambda: estimate_from(read_file(content).observations, options))
    yield costs("a CSV of 1,000,000 rows, read and fitted", ours, "csv.reader and float", seconds_for(go_through))
