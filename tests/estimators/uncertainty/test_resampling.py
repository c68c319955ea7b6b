import numpy as np
import pytest

from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.families.family import Point
from estimators.families.lifetime import Life
from estimators.lifedata.batching import Batch, batched
from estimators.lifedata.data import Data
from estimators.lifedata.schemes.classical import Type1
from estimators.uncertainty.resampling import censoring_of, censorings_of

MEAN_10 = Life(FAMILIES["exponential"], Point(scale=np.array([10.0])))


def sample_of(**data):
    return Data(**data).observations().sample()


def drawn_like(**data):
    return censoring_of(sample_of(**data), None).draw(MEAN_10, np.random.default_rng(1), 40_000)


def failed_by(time):
    return 1 - np.exp(-time / 10)


@pytest.mark.parametrize(
    ("data", "scheme"),
    [
        ({"failures": [3, 1]}, {"type": "complete", "n": 2}),
        ({"failures": [3, 1], "right_censored": [3, 3]}, {"type": "type2", "n": 4, "r": 2}),
        ({"failures": [3, 1], "right_censored": [5, 5]}, {"type": "type1", "n": 4, "time": 5}),
        (
            {"failures": [3, 1, 1, 4], "right_censored": [4, {"time": 1, "count": 2}]},
            {"type": "progressive_type2", "removals": [0, 2, 0, 1]},
        ),
        (
            {
                "failures": [2, 3, 7],
                "left_censored": [2],
                "intervals": [{"lower": 3, "upper": 7, "count": 2}],
                "right_censored": [7],
            },
            {"type": "multiply_type2", "n": 7, "ranks": [2, 3, 6]},
        ),
    ],
)
def test_the_scheme_is_read_from_the_data(data, scheme):
    assert censoring_of(sample_of(**data), None).model_dump(exclude_none=True) == scheme


def test_a_stated_scheme_wins():
    scheme = Type1(type="type1", n=2, time=4)
    drawn = censoring_of(sample_of(failures=[1, 3]), scheme).draw(MEAN_10, np.random.default_rng(1), 100)
    assert drawn.last_working_at().max() == 4


def test_suspended_units_keep_their_times_and_failed_ones_draw_later_ones():
    drawn = drawn_like(failures=[1, 5], right_censored=[4, 9])
    # The suspensions' own estimate puts 1/3 at 4 and 2/3 at 9. The unit that failed at 5 can only draw 9.
    expected = (1 + 1 / 3) * failed_by(4) + (2 + 2 / 3) * failed_by(9)
    assert (drawn.units() == 4).all()
    assert drawn.failed().mean() == pytest.approx(expected, abs=0.02)


def test_units_that_entered_late_fail_only_after_that():
    drawn = drawn_like(failures=[{"time": 31, "entry": 30}], right_censored=[{"time": 35, "entry": 30}])
    assert drawn.failures.earliest().min() > 30
    assert drawn.failed().mean() == pytest.approx(2 * failed_by(5), abs=0.02)


def test_common_inspections_keep_their_times_and_removals():
    drawn = drawn_like(
        left_censored=[{"time": 2, "count": 10}],
        intervals=[{"lower": 2, "upper": 6, "count": 20}],
        right_censored=[{"time": 2, "count": 30}, {"time": 6, "count": 40}],
    )
    assert (drawn.units() == 100).all()
    assert drawn.left.total().mean() == pytest.approx(100 * failed_by(2), rel=0.01)
    assert drawn.interval_upper.total().mean() == pytest.approx((70 - 100 * failed_by(2)) * failed_by(4), rel=0.01)


def test_units_inspected_once_keep_their_times():
    drawn = drawn_like(left_censored=[3, 8], right_censored=[3, 5])
    assert drawn.left.count.mean(axis=1) == pytest.approx([2 * failed_by(3), failed_by(5), failed_by(8)], abs=0.02)


def test_irregular_inspections_are_refused():
    with pytest.raises(InvalidRequest, match="do not show"):
        drawn_like(intervals=[{"lower": 1, "upper": 4}, {"lower": 2, "upper": 6}])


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
def test_each_sample_of_a_batch_is_drawn_as_it_would_be_alone():
    samples, rng = [Data(**data).observations().sample() for data in DATA], np.random.default_rng(1)
    batch, family, seen = Batch(np.arange(4), batched(samples), [None] * 4), FAMILIES["exponential"], []
    for which, censoring in censorings_of(batch, 0):
        drawn = summaries(censoring.draw(Life(family, Point(scale=SCALES[which])), rng, DRAWS))
        for number, together in zip(which, np.split(drawn, len(which), axis=1), strict=True):
            life = Life(family, Point(scale=SCALES[[number]]))
            alone = summaries(censoring_of(samples[number], None).draw(life, rng, DRAWS))
            assert together.mean(axis=1) == pytest.approx(alone.mean(axis=1), rel=0.03)
            assert together.std(axis=1) == pytest.approx(alone.std(axis=1), rel=0.04)
            seen.append(number)
    assert sorted(seen) == [0, 1, 2, 3]
