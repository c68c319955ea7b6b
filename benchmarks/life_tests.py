"""Ways of running a test, for the coverage table. Every time is given as the fraction that has failed by then."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from estimators.families.lifetime import Life
from estimators.lifedata.batching import batched
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes import Scheme
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.types import Array

TIME_FIELDS = ("time", "times", "t1", "t2", "t3")


@dataclass(frozen=True)
class LifeTest:
    description: str
    draw: Callable[[Life, np.random.Generator, int], Sample]


def time_by(life: Life, fraction: object) -> Array:
    fractions = np.asarray(fraction, dtype=float)
    return life.time_at(-np.log1p(-fractions.ravel())).reshape(fractions.shape)


def under(kind: str, **fields: object) -> LifeTest:
    """A named scheme draws the samples, but the bounds are not told of it."""

    def draw(life: Life, rng: np.random.Generator, size: int) -> Sample:
        stated = {key: time_by(life, value).tolist() if key in TIME_FIELDS else value for key, value in fields.items()}
        scheme: BaseScheme = TypeAdapter(Scheme).validate_python({"type": kind} | stated)
        return scheme.draw(life, rng, size)

    listed = ", ".join(f"{key} = {value}" for key, value in fields.items()).replace("*", "\\*")
    return LifeTest(f"`{kind}` {listed}", draw)


def suspended_at_random(units: int, by: float, stop_at_failure: int | None = None) -> LifeTest:
    """Each unit is suspended when a fraction has failed that is uniform up to `by`."""

    def draw(life: Life, rng: np.random.Generator, size: int) -> Sample:
        lives, ends = time_by(life, rng.random((size, units))), time_by(life, rng.uniform(0, by, (size, units)))
        if stop_at_failure:
            failures = np.sort(np.where(lives <= ends, lives, np.inf), axis=1)
            ends = np.minimum(ends, failures[:, stop_at_failure - 1, None])
        return _samples(np.minimum(lives, ends), np.where(lives <= ends, lives, np.inf))

    stop = f", stopped at failure {stop_at_failure}" if stop_at_failure else ""
    return LifeTest(f"{units} units, suspended at random up to {by:g}{stop}", draw)


def logged_late(units: int, failures: int) -> LifeTest:
    def draw(life: Life, rng: np.random.Generator, size: int) -> Sample:
        lives = np.sort(time_by(life, rng.random((size, units))), axis=1)
        failed, end = np.arange(units) < failures, 1.001 * lives[:, failures - 1, None]
        return _samples(np.where(failed, lives, end), np.where(failed, lives, np.inf))

    return LifeTest(f"{units} units, stopped at failure {failures}, with the survivors logged 0.1% later", draw)


def inspected(units: int, *fractions: float) -> LifeTest:
    def draw(life: Life, rng: np.random.Generator, size: int) -> Sample:
        edges = np.array([-np.inf, *time_by(life, fractions), np.inf])
        after = np.searchsorted(edges, time_by(life, rng.random((size, units))))
        return _samples(edges[after - 1], edges[after])

    return LifeTest(f"{units} units, inspected at {', '.join(map(str, fractions))}", draw)


def entering_late(units: int, earliest: float, latest: float, end: float) -> LifeTest:
    def draw(life: Life, rng: np.random.Generator, size: int) -> Sample:
        entered = rng.uniform(earliest, latest, (size, units))
        lives, stop = time_by(life, rng.uniform(entered, 1)), time_by(life, end)
        return _samples(np.minimum(lives, stop), np.where(lives <= stop, lives, np.inf), time_by(life, entered))

    entry = f"at {latest:g}" if earliest == latest else f"from {earliest:g} to {latest:g}"
    return LifeTest(f"{units} units, entering {entry}, stopped at {end:g}", draw)


def _samples(lower: Array, upper: Array, entry: Array | None = None) -> Sample:
    """From (replication, unit), through the table that a request or a file is read into."""
    columns = zip(lower, upper, np.ones(lower.shape), np.zeros(lower.shape) if entry is None else entry, strict=True)
    return batched([Observations(*own).sample() for own in columns])
