"""Columns and lines that would pass for ages, groups or data, and are something else."""

import math

import pytest

from estimators.errors import AmbiguousFile, InvalidRequest
from tests.support.files import read, units, warnings


def sheet(heading, *times):
    return f"{heading},Status\n" + "".join(f"{time},F\n" for time in times)


@pytest.mark.parametrize("heading", ["Hours (x1000)", "Life (1000 h)", "Cycles (millions)", "log10(hours)"])
def test_a_multiple_or_a_logarithm_of_a_unit_is_neither_labelled_nor_converted(heading):
    assert read(sheet(heading, 1.2, 2.5)).read_as.unit is None
    with pytest.raises(InvalidRequest, match="cannot convert"):
        read(sheet(heading, 1.2, 2.5), time_unit="days")


@pytest.mark.parametrize(
    ("content", "is_doubted"),
    [
        (sheet("Time", 45123, 45200, 45310), True),
        (sheet("Time", 20240105, 20240311, 20240720), True),
        (sheet("Time", 1700000000, 1700500000, 1702000000), True),
        ("Year,Failures,Suspended\n2019,2,0\n2020,4,0\n2021,7,50\n", True),
        (sheet("ln(hours)", 4.2, 4.5, 5.1), True),
        (sheet("Log hours", 42, 45, 51), False),
        (sheet("Cycles", 45123, 45200, 45310), False),
        (sheet("Life", 1990, 2005, 2030), False),
        (sheet("Time", 12000, 45200, 45310), False),
    ],
)
def test_dates_as_numbers_and_logarithms_draw_a_warning(content, is_doubted):
    assert ("time_assumed" in warnings(content, time_column="1")) == is_doubted


@pytest.mark.parametrize(
    ("heading", "one", "other"), [("Status", "F", "S"), ("Failed", 1, 0), ("Censor", 0, 1), ("Q7", "Failed", "Running")]
)
def test_a_status_is_no_group(heading, one, other):
    with pytest.raises(InvalidRequest, match="tells failures from survivors"):
        read(f"Hours,{heading}\n10,{one}\n20,{one}\n30,{other}\n", group_column=[heading])


def test_letters_under_another_heading_are_groups():
    assert list(read("Hours,Axle\n10,F\n20,F\n30,R\n", group_column=["Axle"]).samples.labels) == ["F", "R"]


@pytest.mark.parametrize("separator", ",\t;")
def test_the_headings_show_the_separator_of_a_single_row(separator):
    assert units(f"Lot{separator}Hours\nLot 7{separator}400") == [(400, 400, 1)]


@pytest.mark.parametrize("title", ["20 units tested, 3 failures", "20 units, 3 failures"])
def test_a_title_that_opens_with_the_number_tested_is_no_row(title):
    content = f"{title}\nHours\n100\n300\n700\n"
    with pytest.raises(AmbiguousFile, match="more units were on test"):
        read(content)
    assert units(content, sample_size=20, end_time=900)[-1] == (900, math.inf, 17)


def test_units_that_a_title_says_survived_are_never_failures():
    title = "20 units tested, 0 failures\n"
    with pytest.raises(InvalidRequest, match="says that no unit failed"):
        read(f"{title}Hours\n1000\n", sample_size=20, end_time=1000)
    for rows in ("Hours\n1000+\n", "Hours,Status\n1000,S\n"):
        assert units(title + rows, sample_size=20, end_time=1000) == [(1000, math.inf, 20)]


def test_a_count_of_units_at_one_time_is_doubted_as_failures():
    assert "all_failures" in warnings("Units,Hours\n20,1000\n")
