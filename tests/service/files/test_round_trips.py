"""Random samples, written in each layout and in each way of saving a file, must come back as they were."""

import random

import pytest

from tests.support.files import read
from tests.support.marks import first_quick
from tests.support.sheets import (
    as_rows,
    as_text,
    as_workbook,
    intervals,
    plus_signs,
    progressive,
    side_by_side,
    tally,
    time_and_status,
    units_read,
)


@pytest.mark.parametrize("digits", [3, 14, 15, 17])
def test_numbers_are_those_of_float_to_the_last_bit(digits):
    rng = random.Random(digits)
    wholes = [str(rng.randrange(10**digits)) for _ in range(2000)]
    cells = [f"{whole[:cut]}.{whole[cut:]}" for whole in wholes for cut in [rng.randint(0, len(whole))]] + wholes
    assert read("\n".join(["Time", *cells])).observations.lower.tolist() == list(map(float, cells))


@pytest.mark.parametrize("layout", first_quick([time_and_status, plus_signs, side_by_side, intervals, progressive]))
@pytest.mark.parametrize(("save", "samples"), [(as_text, 60), (as_workbook, 4)])
def test_what_is_written_is_read_back(layout, save, samples):
    for seed in range(samples):
        rng = random.Random(f"{layout.__name__} {seed}")
        columns, expected = layout(rng)
        assert tally(units_read(save(rng, as_rows(rng, columns)))) == tally(expected), f"seed {seed}"
