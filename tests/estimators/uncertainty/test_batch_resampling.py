"""A batch's draws are those of each sample's own censoring."""

import numpy as np
import pytest

from estimators.families import FAMILIES
from estimators.families.family import Point
from estimators.lifedata.batching import Batch, batched
from estimators.lifedata.data import Data
from estimators.lifedata.schemes.scheme import Life
from estimators.uncertainty.batch_resampling import censorings_of
from estimators.uncertainty.resampling import draw_like

DATA = [
    {"failures": [1, 3, 4], "right_censored": [{"time": 4, "count": 5}]},
    {"failures": [{"time": 2, "count": 2}, 5, 9], "right_censored": [2, {"time": 9, "count": 2}]},
    {"failures": [2, 6], "right_censored": [{"time": 7, "count": 10}]},
    {"failures": [1, {"time": 5, "count": 2}, 12], "right_censored": [2, 3, 8, 9]},
]
SCALES, DRAWS = np.array([3.0, 8, 20, 6]), 20_000


def summaries(sample):
    totals = [(rows.time * rows.count).sum(axis=0) for rows in (sample.failures, sample.right)]
    return np.array(np.broadcast_arrays(sample.failed(), sample.units(), *totals))


@np.errstate(all="ignore")
def test_each_sample_is_drawn_as_it_would_be_alone():
    samples, rng = [Data(**data).observations().sample() for data in DATA], np.random.default_rng(1)
    batch, family, seen = Batch(np.arange(4), batched(samples), [None] * 4), FAMILIES["exponential"], []
    for which, censoring in censorings_of(batch, 0):
        drawn = summaries(censoring.draw(Life(family, Point(scale=SCALES[which])), rng, DRAWS))
        for number, together in zip(which, np.split(drawn, len(which), axis=1), strict=True):
            life = Life(family, Point(scale=SCALES[[number]]))
            alone = summaries(draw_like(samples[number], None, life, rng, DRAWS))
            assert together.mean(axis=1) == pytest.approx(alone.mean(axis=1), rel=0.03)
            assert together.std(axis=1) == pytest.approx(alone.std(axis=1), rel=0.04)
            seen.append(number)
    assert sorted(seen) == [0, 1, 2, 3]
