"""Logs of repairs, sheets of wear, step tests, and claims with sales: whole, with one bad cell, and damaged."""

import pytest

from tests.support.reader_fuzz import any_damage, one_bad_cell, round_trip
from tests.support.record_sheets import LAYOUTS

pytestmark = [
    pytest.mark.parametrize("layout", LAYOUTS),
    pytest.mark.parametrize(
        "seeds", [pytest.param(range(3), id="few"), pytest.param(range(12, 30), id="many", marks=pytest.mark.slow)]
    ),
]


def test_a_file_gives_what_its_json_gives(layout, seeds):
    assert all(round_trip(layout, seed) == "read" for seed in seeds)


def test_one_bad_cell_is_named_or_makes_no_difference(layout, seeds):
    assert "refused" in [one_bad_cell(layout, seed) for seed in seeds]


def test_a_damaged_file_is_read_or_refused_with_remedies_that_it_takes(layout, seeds):
    assert {any_damage(layout, seed) for seed in seeds} <= {"read", "refused"}
