"""Tables in blocks, or with a column for each group or failure mode."""

import pytest

from estimators.errors import InvalidRequest, LifetestError
from service.files.options import FileOptions
from service.files.reader import read_file
from tests.support.files import INF, read, units

THREE = [(10, 10, 1), (20, INF, 1), (35, 35, 1)]


def lives(samples):
    return {each.label: sorted(rows_of(each.observations)) for each in samples}


def rows_of(rows):
    return zip(rows.lower.tolist(), rows.upper.tolist(), rows.count.tolist(), strict=True)


@pytest.mark.parametrize(
    "content",
    [
        "Hours,Status,Hours,Status\n10,F,35,F\n20,S,,\n",
        "Hours,Status,,Hours,Status\n10,F,,35,F\n20,S\n",
        "Hours,Status,Hours.1,Status.1\n10,F,35,F\n20,S,,\n",
        "Unit,Hours,Status,Unit,Hours,Status\na,10,F,c,35,F\nb,20,S,,,\n",
        "Hours,Status,Hours,Status,Notes\n10,F,35,F,hot\n20,S,,,\n",
        "Hours,Hours,Hours\n10,20+,35\n",
        "Failures,,Suspensions,\nHours,Qty,Hours,Qty\n10,1,20,1\n35,1,,\n",
    ],
)
def test_blocks_are_one_table(content):
    assert units(content) == THREE


def test_one_block_can_be_picked_and_a_bad_cell_keeps_its_row():
    content = "Hours,Status,Hours,Status\n10,F,35,F\n20,S,4O,F\n30,S,50,F\n"
    assert units(content, time_column="1", status_column="2") == [*THREE[:2], (30, INF, 1)]
    with pytest.raises(InvalidRequest, match='Row 3, column "Hours": "4O"'):
        read(content)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("Old design,New design\n10,35\n20+,\n", ["Old design", "New design"]),
        ("Control,Treatment\n10,35\n20+,\n", ["Control", "Treatment"]),
        ("Hours A,Hours B\n10,35\n20+,\n", ["Hours A", "Hours B"]),
        ("Hours A,Status A,Hours B,Status B\n10,F,35,F\n20,S,,\n", ["A", "B"]),
        ("north,,east,\nHours,Status,Hours,Status\n10,F,35,F\n20,S,,\n", ["north", "east"]),
    ],
)
def test_a_column_or_a_block_for_each_group(content, labels):
    samples = read_file(content.encode(), find="group").samples
    assert lives(samples) == dict(zip(labels, [THREE[:2], THREE[2:]], strict=True))


@pytest.mark.parametrize("content", ["Hours,Oven\n10,80\n20,90\n35,95\n", "Strength,Cost\n10,80\n20,90\n35,95\n"])
def test_columns_of_different_things_are_no_groups(content):
    try:
        warnings = read_file(content.encode(), find="group").warnings
    except LifetestError:
        warnings = []
    assert "columns_stacked" not in [warning.code for warning in warnings]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Hours,Seal,Gear\n10,1,0\n20,0,0\n35,0,1\n", {}),
        ("Hours,Seal,Gear\n10,x,\n20,,\n35,,x\n", {}),
        ("Hours,Status,Seal,Gear\n10,F,yes,no\n20,S,no,no\n35,F,no,yes\n", {}),
        ("Hours,Seal,Gear,Spare\n10,1,0,1\n20,0,0,1\n35,0,1,0\n", {"mode_column": ["Seal", "Gear"]}),
        ("Hours,Seal,Gear,Suspended\n10,1,0,0\n20,0,0,1\n35,0,1,0\n", {}),
        ("Seal,Gear,Suspended\n10,35,20\n", {}),
    ],
)
def test_a_column_for_each_mode(content, options):
    modes = read_file(content.encode(), FileOptions(**options), find="mode").modes
    assert lives(modes.failures) == {"Seal": THREE[:1], "Gear": THREE[2:]}
    assert list(rows_of(modes.survivors)) == THREE[1:2]


def test_a_gap_in_a_list_may_be_a_lost_unit():
    warnings = read_file(b"Old,New\n10,35\nn/a,40\n20,\n", find="group").warnings
    assert [warning.message[:5] for warning in warnings if warning.code == "cells_skipped"] == ["Row 3"]


def test_modes_may_be_counted():
    modes = read_file(b"Hours,Seal,Gear,Suspended\n10,2,3,0\n20,0,4,9\n", find="mode").modes
    assert lives(modes.failures) == {"Seal": [(10, 10, 2)], "Gear": [(10, 10, 3), (20, 20, 4)]}
    assert list(rows_of(modes.survivors)) == [(20, INF, 9)]


def test_a_unit_fails_by_one_mode():
    with pytest.raises(InvalidRequest, match=r"Row 2.*several modes"):
        read_file(b"Hours,Cause A,Cause B\n10,1,1\n20,0,1\n", find="mode")
