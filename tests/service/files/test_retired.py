"""Survivors that are out of service, which a forecast must not count."""

import pytest

from estimators.errors import InvalidRequest
from tests.support.files import read

DATES = "2024-01-01,2024-01-11,\n2024-01-01,,2024-01-21\n2024-01-01,,\n"


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Hours,Status\n10,Failed\n20,Removed\n25,Scrapped\n26,retired\n30,Running\n", {}, {20: 1, 25: 1, 26: 1}),
        ("Hours,Status\n10,Failed\n20,Removed\n30,Removed\n", {}, {}),
        ("Hours,Status\n10,Failed\n20,Removed\n", {"sample_size": 9, "end_time": 30}, {20: 1}),
        ("Hours,Status\n10,Failed\n20,Sold\n30,Running\n", {"right_censored_code": ["Sold"]}, {20: 1}),
        ("Hours,Status,Removed\n10,F,yes\n20,S,yes\n30,S,no\n", {}, {20: 1}),
        ("Hours,Status,Removal date\n10,F,2024-01-02\n20,S,2024-01-03\n30,S,\n", {}, {20: 1}),
        ("Installed,Failure date,Removed\n" + DATES, {"as_of": "2024-01-31"}, {20: 1}),
        ("Installed,Failure date,Last seen\n" + DATES, {"as_of": "2024-01-31"}, {}),
        (
            "Installed,End date,Status\n2024-01-01,2024-01-11,F\n2024-01-01,2024-01-21,Removed\n"
            "2024-01-01,2024-01-31,Running\n",
            {},
            {20: 1},
        ),
        ("Hours,Failures,Removed,Suspended\n10,2,3,0\n20,1,0,5\n30,0,4,7\n", {}, {10: 3, 30: 4}),
        ("Hours,Failures,Removed\n10,2,3\n20,1,0\n30,0,4\n", {"sample_size": 50}, {10: 3, 30: 4}),
        ("Hours,Failures,Removed,Running\n10,2,3,45\n20,1,0,44\n30,0,4,40\n", {}, {10: 3, 30: 4}),
        ("Hours,Failures,Suspended\n10,2,3\n20,1,0\n30,0,4\n", {"sample_size": 50}, {}),
    ],
)
def test_retired_units_are_told_from_running_ones(content, options, expected):
    reading = read(content, **options)
    rows = reading.observations
    assert dict(zip(rows.lower[reading.retired], rows.count[reading.retired], strict=True)) == expected


def test_scrapped_units_may_be_the_failures_where_no_others_are():
    with pytest.raises(InvalidRequest, match=r"Scrapped.*failure_code"):
        read("Hours,Status\n10,Scrapped\n20,Running\n")
