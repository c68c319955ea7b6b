import numpy as np
import pytest

from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.families.family import Point
from estimators.lifedata.data import Data
from estimators.lifedata.schemes.classical import Type1
from estimators.lifedata.schemes.scheme import Life
from estimators.uncertainty.resampling import censoring_of, draw_like

MEAN_10 = Life(FAMILIES["exponential"], Point(scale=np.array([10.0])))


def sample_of(**data):
    return Data(**data).observations().sample()


def drawn_like(**data):
    return draw_like(sample_of(**data), None, MEAN_10, np.random.default_rng(1), 40_000)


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
    drawn = draw_like(sample_of(failures=[1, 3]), scheme, MEAN_10, np.random.default_rng(1), 100)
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
