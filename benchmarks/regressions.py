"""Regressions, beside SurPyval and R's survival."""

import csv
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, faster, megabytes_for, quickest_run, seconds_for, shown
from benchmarks.peers import HERE, peer_seconds_on
from benchmarks.step_coverage import CASE, THREE_STEPS
from estimators.analyses.regression.compute import ANALYSIS as REGRESSION
from estimators.analyses.regression.design import BOLTZMANN
from estimators.analyses.regression.schema import RegressionRequest
from estimators.fitting.regression.fit import fit_regression
from estimators.fitting.regression.model import RegressionModel
from estimators.lifedata.sample import Rows, Sample
from estimators.types import Array, Json, Mask

OVENS = np.repeat([10.0, 40, 60, 80], [30, 100, 20, 15])  # the plan of Device-A (Meeker and Escobar, 1998, chapter 19)
END = 5000.0
ROWS, EFFECTS = 1_000_000, np.array([0.5, -0.3, 0.2, 0.1, -0.4])


def accelerated_test(seed: int) -> tuple[Array, Mask]:
    """Lognormal lives from that book's fit: the times, and which are failures."""
    spread = np.random.default_rng(seed).normal(0, 0.98, len(OVENS))
    lives = np.exp(-13.47 + 0.628 / (BOLTZMANN * (OVENS + 273.15)) + spread)
    return np.minimum(lives, END), lives <= END


def request_for(times: Array, failed: Mask, stresses: Array, terms: list[Json], **fields: object) -> RegressionRequest:
    """`stresses` is (unit, term). The use condition is the lowest level of each."""
    names, (levels, condition) = [term["stress"] for term in terms], np.unique(stresses, axis=0, return_inverse=True)
    samples = [
        {
            "at": dict(zip(names, at, strict=True)),
            "data": {"failures": times[own & failed].tolist(), "right_censored": times[own & ~failed].tolist()},
        }
        for index, at in enumerate(levels.tolist())
        for own in [condition == index]
    ]
    return RegressionRequest.model_validate(
        {"terms": terms, "samples": samples, "use": [samples[0]["at"]], "quantiles": [0.1]} | fields
    )


def small() -> Iterator[Row]:
    """The first data set whose tests need no simulation, and the first whose tests do."""
    terms, seen = [{"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}], set()
    for times, failed in map(accelerated_test, range(100)):
        request = request_for(times, failed, OVENS[:, None], terms, distribution="lognormal", reliability_at=[30000])
        if (simulates := any(test and test.resamples for _, test in REGRESSION.answer(request).tests)) in seen:
            continue
        seen.add(simulates)
        what = f"Arrhenius fit of 165 units, with default bounds and {'a simulated p-value' if simulates else 'tests'}"
        ours = seconds_for(partial(REGRESSION.answer, request))
        kelvin = OVENS[:, None] + 273.15
        for peer, x in (("surpyval AcceleratedLife", kelvin), ("surpyval AFT", 1 / (BOLTZMANN * kelvin))):
            yield faster(what, ours, peer, peer_seconds_on(peer, "lognormal", times, failed, x))


def step_test() -> tuple[RegressionRequest, Array, Mask, Array]:
    """30 units on three steps, the first test of `step_coverage`: our request, and SurPyval's times, failures and
    columns, which have a row for each step of each unit."""
    starts, ends, volts = np.array([0, 600, 800]), np.array([600, 800, 850]), np.array([10, 15, 22])
    exposures = np.cumsum([0, *((ends - starts) * (volts / 6) ** 3)])
    lives = np.interp(5000 * np.random.default_rng(1).weibull(2, 30), exposures, [0, *ends], right=np.inf)
    unit, step = np.nonzero(lives[:, None] > starts)
    stops = np.minimum(lives[unit], ends[step])
    columns = np.column_stack([unit, starts[step], np.log(volts[step])])
    data = {"failures": lives[lives < np.inf].tolist(), "right_censored": [850] * int(np.isinf(lives).sum())}
    fields = {name: CASE[name] for name in ("distribution", "terms", "use", "quantiles")}
    request = RegressionRequest.model_validate(fields | {"samples": [{"steps": THREE_STEPS, "data": data}]})
    return request, stops, stops == lives[unit], columns


def stepped() -> Iterator[Row]:
    request, stops, failed, columns = step_test()
    ours = seconds_for(partial(REGRESSION.answer, request))
    peer = peer_seconds_on("surpyval fit_tvc", "weibull", stops, failed, columns)
    yield faster("step-stress fit of 30 units, with default bounds", ours, "surpyval fit_tvc", peer)


def field_data(covariates: Array) -> tuple[Array, Mask]:
    """Weibull lives of shape 2, with about a third suspended at random."""
    rng = np.random.default_rng(1)
    lives, suspensions = 1000 * np.exp(covariates @ EFFECTS) * rng.weibull(2, ROWS), 1500 * rng.weibull(2, ROWS)
    return np.minimum(lives, suspensions), lives <= suspensions


def large() -> Iterator[Row]:
    """Like `survreg.fit`, the bare fit gets its matrix ready-made. A request gives each sample one condition."""
    covariates = np.random.default_rng(2).normal(size=(ROWS, len(EFFECTS)))
    times, failed = field_data(covariates)
    failures, right = (
        Rows(np.log(times[own, None]), np.ones((own.sum(), 1)), covariates=np.asfortranarray(covariates[own]))
        for own in (failed, ~failed)
    )
    fit = partial(fit_regression, RegressionModel.of("weibull", {}).on_axis, Sample(failures, right))
    what = f"weibull MLE, {ROWS:,} units with five covariates, in {megabytes_for(fit):.0f} MB"
    yield faster(
        what, seconds_for(fit), "survreg.fit", peer_seconds_on("survreg.fit", "weibull", times, failed, covariates)
    )

    levels = np.random.default_rng(2).integers(-1, 2, covariates.shape).astype(float)
    terms = [{"stress": name, "relationship": "linear"} for name in "abcde"]
    whole = partial(REGRESSION.answer, request_for(*field_data(levels), levels, terms, distribution="weibull"))
    what = f"a whole regression with default bounds, {ROWS:,} units at 243 conditions"
    yield Row(what, f"{shown(seconds_for(whole))}, {megabytes_for(whole):.0f} MB")


def write_units(path: Path) -> None:
    """Each unit has its own four measured covariates, and one of four suppliers."""
    rng = np.random.default_rng(2)
    measured = rng.normal(size=(ROWS, 4)).round(4)
    supplier = rng.integers(4, size=ROWS)
    times, failed = field_data(np.column_stack([measured, supplier / 2]))
    names = np.array(["north", "east", "south", "west"])[supplier]
    with path.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["hours", "failed", *"abcd", "supplier"])
        table.writerows(zip((f"{time:.6g}" for time in times), failed.astype(int), *measured.T, names, strict=True))


def own_covariates() -> Iterator[Row]:
    """Both sides are whole processes, from the file to the printed estimates. Only ours finds bounds."""
    what = f"`lifetest regress` with default bounds, on a CSV of {ROWS:,} units with their own five covariates"
    peer = "`read.csv` and `survreg`"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "units.csv")
        write_units(path)
        terms = ["--terms", "a:linear,b:linear,c:linear,d:linear,supplier:categorical"]
        options = ["--distribution", "weibull", *terms, "--use", "a=0,b=0,c=0,d=0,supplier=north", "--json"]
        ours = quickest_run(sys.executable, "-m", "lifetest", "regress", path, *options)
        theirs = quickest_run("Rscript", HERE / "read_and_survreg.R", path) if shutil.which("Rscript") else None
    row = faster(what, ours.seconds, peer, theirs.seconds if theirs else None)
    if theirs:
        reply = json.loads(ours.output)
        estimates = [each["value"] for each in (*reply["coefficients"].values(), reply["parameters"]["shape"])]
        np.testing.assert_allclose(estimates, list(map(float, theirs.output.split())), rtol=1e-6)
        row = replace(row, beside=f"{row.beside}, {theirs.megabytes:.0f} MB")
    yield replace(row, ours=f"{row.ours}, {ours.megabytes:.0f} MB")


def regressions() -> Iterator[Row]:
    yield from small()
    yield from stepped()
    yield from large()
    yield from own_covariates()
