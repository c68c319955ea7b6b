"""Arrays in place of a request's lists."""

import numpy as np
import pytest
from pydantic import ValidationError

from estimators.errors import InvalidRequest
from estimators.lifedata.data import Data, RowArrays, with_arrays


def data(**fields):
    return Data.model_validate(with_arrays(fields))


def test_arrays_and_lists_mix():
    mixed = data(
        failures=np.array([3, 1]),
        right_censored=[{"time": 5, "count": 2}],
        left_censored=np.array([0.5], dtype=np.float32),
        intervals=np.array([[1, 2]]),
    )
    assert RowArrays in map(type, vars(mixed).values())
    assert mixed.columns().T.tolist() == [
        [3, 3, 1, 0],
        [1, 1, 1, 0],
        [5, np.inf, 2, 0],
        [-np.inf, 0.5, 1, 0],
        [1, 2, 1, 0],
    ]


def test_a_later_change_to_the_array_does_not_reach_the_data():
    times = np.array([1.0, 2.0])
    stated = data(failures=times)
    times[0] = 9
    assert stated.observations().lower.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("times", "index"),
    [
        (np.array([1, np.nan]), 1),
        (np.array([1, 2, np.inf]), 2),
        (np.array([1e101]), 0),
        (np.array([True, False]), 0),
        (np.array(["1"]), 0),
        (np.array([5], dtype="timedelta64[ns]"), 0),
        (np.ma.masked_array([1, 2], [False, True]), 1),
        (np.ones((2, 2)), 0),
    ],
)
def test_what_is_not_a_sound_number_is_refused_at_its_place(times, index):
    with pytest.raises(ValidationError) as refusal:
        data(failures=times)
    assert refusal.value.errors()[0]["loc"][:2] == ("failures", index)


def test_a_faulty_interval_is_pointed_at():
    with pytest.raises(InvalidRequest, match="swap its ends") as refusal:
        data(failures=np.array([1.0]), intervals=np.array([[1, 2], [4, 3]])).observations()
    assert refusal.value.pointer == "/data/intervals/1"


def test_a_bare_suspension_is_still_doubted():
    assert data(failures=np.array([50, 70]), right_censored=8).possible_count() == 8
