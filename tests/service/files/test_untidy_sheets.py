"""Sheets that look like something simpler than they are."""

import pytest

from estimators.errors import LifetestError
from tests.service.files.test_remedies import follow
from tests.support.files import INF, read, units, warnings

LOTS = "Lot,Oven,Hours\n1,85 C,10\n1A,85.0 C,20\n01,105 C,35\n1.10,85 C,47\n1.1,105 C,52\n"
LIFE_TABLE = [(-INF, 100, 2), (100, 200, 3), (200, INF, 45)]


@pytest.mark.parametrize(
    ("condition", "times"),
    [("Lot=1", [10]), ("Lot=01", [35]), ("Lot=1.1", [52]), ("lot=1a", [20]), ("Oven=85", [10, 20, 47])],
)
def test_where_tells_names_apart_and_not_spellings_of_a_number(condition, times):
    assert [unit[0] for unit in units(LOTS, where=[condition])] == times


def test_where_takes_no_number_for_one_in_another_unit():
    assert units("Oven,Hours\n85 C,10\n85 F,20\n85,35\n", where=["Oven=85"]) == [(35, 35, 1)]


@pytest.mark.parametrize("condition", ["Lot!=1", "Lot != 1", "Oven>=85", "Oven<=85", "Lot~=1"])
def test_where_takes_no_other_comparison_for_equality(condition):
    with pytest.raises(LifetestError, match="only keep the rows that equal"):
        read(LOTS, where=[condition])


def test_spellings_of_a_label_are_one_mode():
    modes = read("Hours,Mode\n10,Seal\n20,seal.\n35,ｓｅａｌ\n47,A+\n52,A-\n", mode_column=["Mode"]).modes.failures
    assert [(mode.label, len(mode.observations)) for mode in modes] == [("Seal", 3), ("A+", 1), ("A-", 1)]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("Hours,Failures\n0-100,2\n100-200,5\n200-300,3\n>300,10\n", "holds ranges"),
        ("Band,Failures\n1 to 100,2\n101 to 200,5\n201 to 300,3\n", "holds ranges"),
        ("Hours,Failures\n1st 100,2\n2nd 100,5\n3rd 100,3\n", 'column "Hours": "1st 100" is not a number'),
        ("Hours,Cum % failed\n100,2\n200,5\n300,12\n", "shares of the units"),
        ("Hours,Percent surviving\n100,98\n200,95\n300,88\n", "shares of the units"),
        ("Hours,R(t)\n100,98%\n200,95%\n300,88%\n", "shares of the units"),
        ("Installed,Failed\n2024-01-01,2024-02-01\n1900-01-01,2024-02-01\n", "Row 3.* for no date"),
        ("Installed,Failed\n2024-01-01,2024-02-01\n2024-01-01,2099-12-31\n", "Row 3.* for no date"),
        ("Installed,Failed\n2024-01-01,2024-02-01\n2024-01-01,2024-02-01 99:99\n", "Row 3.* not a date"),
    ],
)
def test_what_would_pass_for_lives_is_refused(content, complaint):
    with pytest.raises(LifetestError, match=complaint):
        read(content)


def test_plotting_positions_are_no_shares():
    assert len(units("Hours,Cum % failed\n100,20.6\n250,50.0\n320,79.4\n")) == 3


@pytest.mark.parametrize("heading", ["Surviving", "Working"])
def test_a_table_of_survivors_alone_gives_the_failures_between_its_rows(heading):
    assert follow(f"Hours,{heading}\n0,50\n100,48\n200,45\n", [("remaining_column", heading)]) == LIFE_TABLE


def test_the_last_survivors_in_a_table_of_survivors_run_until_end_time():
    content, options = "Hours,Surviving\n0,50\n100,48\n200,45\n", {"remaining_column": "Surviving"}
    assert units(content, end_time=500, **options) == [*LIFE_TABLE[:2], (500, INF, 45)]
    with pytest.raises(LifetestError, match=r"Row 4.* later than end_time"):
        read(content, end_time=150, **options)


def test_survivors_that_do_not_begin_at_zero_need_a_sample_size():
    choices = [("remaining_column", "Surviving"), ("sample_size", "50")]
    assert follow("Hours,Surviving\n100,48\n200,45\n", choices) == LIFE_TABLE


def test_failures_found_at_inspections_lie_between_their_dates():
    content = (
        "Installed,Last OK,Found failed\n"
        "2024-01-01,2024-01-11,2024-01-21\n2024-01-01,,2024-01-06\n2024-01-01,2024-01-31,\n"
    )
    assert follow(content, [("lower_column", "Last OK")]) == [(-INF, 5, 1), (10, 20, 1), (30, INF, 1)]
    exact = follow(content, [("ignore_column", "Last OK"), ("as_of", "2024-02-10")])
    assert exact == [(5, 5, 1), (20, 20, 1), (40, INF, 1)]


@pytest.mark.parametrize("never", ["9999-12-31", "31.12.9999"])
def test_the_year_9999_means_still_running(never):
    content = f"Installed,Failed\n2024-01-01,2024-01-11\n2024-01-01,{never}\n"
    assert units(content, as_of="2024-01-31") == [(10, 10, 1), (30, INF, 1)]


@pytest.mark.parametrize(
    "months", [("Jan 2021", "Mar 2021"), ("2021-01", "2021-03"), ("01.2021", "03.2021"), ("2021年1月", "2021年3月")]
)
def test_dates_without_a_day_lie_in_the_middle_of_their_month(months):
    content = "Serial;Installed;Failed\nA1;{0};{1}\nA2;{1};\nA3;{0};{1}\n".format(*months)
    assert units(content, as_of="2021-03-31") == [(16, INF, 1), (59, 59, 2)]
    assert "dates_assumed" in warnings(content, as_of="2021-03-31")


@pytest.mark.parametrize("rows", ["A,2024-01-01,2024-01-11,n/a", ",,,$\nA,2024-01-01,2024-01-11,12"])
def test_the_first_row_of_dates_is_not_lost_to_a_cost(rows):
    content = f"Serial,Installed,Failed,Cost\n{rows}\nB,2024-01-01,2024-01-21,70\n"
    assert units(content) == [(10, 10, 1), (20, 20, 1)]


@pytest.mark.parametrize("shipped", ["1100", '"1,100"', "1.100"])
def test_a_chart_by_weeks_runs_over_the_new_year(shipped):
    content = f"Week,Shipped,2025-W01,2025-W02\n2024-W52,{shipped},3,1\n2025-W01,900,,2\n"
    assert units(content) == [(-INF, 1, 5), (1, 2, 1), (1, INF, 898), (2, INF, 1096)]
    assert read(content).unit == "weeks"


def test_headings_that_look_like_numbers_are_asked_for():
    choices = [("time_column", "1"), ("header_row", "1")]
    assert follow("85C,105C\n1200,640\n2500,810\n", choices) == [(1200, 1200, 1), (2500, 2500, 1)]


@pytest.mark.parametrize(
    ("content", "complaint", "column", "rows"),
    [
        ("Life,UoM,Status\n120,hours,F\n30,days,F\n400,hours,S\n", "times are in", "UoM", 3),
        ("Hours,Status,Notes\n120,F,\n340,F,\n1000,S,17 units\n", "Row 4.* several units", "Notes", 3),
        ("Unit,Hours,Status\n1,120,F\n2,340,F\n3-20,1000,S\n", "Row 4.* several units", "Unit", 3),
        ("Serial,Hours,Result\nA,100,Pass\nB,110,Pass\nA,200,Pass\nB,210,Fail\n", "log of inspections", "Serial", 4),
        ("Hours,Comment\n120,\n340,\n1000,no failures\n", "failures from survivors", "Comment", 3),
    ],
)
def test_rows_that_are_not_one_unit_each_are_asked_about(content, complaint, column, rows):
    with pytest.raises(LifetestError, match=complaint):
        read(content)
    assert len(follow(content, [("ignore_column", column)])) == rows


def test_the_rows_of_one_unit_of_time_can_be_picked():
    assert follow("Life,UoM\n120,h\n30,days\n400,h\n", [("where", "UoM=h")]) == [(120, 120, 1), (400, 400, 1)]


def test_a_position_may_hold_several_lives():
    assert len(units("Unit,Hours,Status\nA,100,F\nA,250,F\nA,300,S\nB,120,F\nB,400,S\n")) == 5


@pytest.mark.parametrize(
    "content",
    [
        "Test of 20 bearings stopped at 1000 h\nHours\n120\n340\n515\n",
        "Hours\n120\n340\n515\n\n17 units still running\n",
    ],
)
def test_a_sentence_may_imply_survivors(content):
    assert follow(content, [("sample_size", "20"), ("end_time", "515")])[-1] == (515, INF, 17)


@pytest.mark.parametrize(
    "title", ["Test of 6205 bearing", "Tested at 85 degrees for 1000 hours", "Results of 2024 tests"]
)
def test_other_numbers_in_a_title_imply_none(title):
    assert len(units(f"{title}\n\nHours to failure\n120\n340\n515\n")) == 3


def test_a_zero_beside_each_age_is_an_empty_cell():
    assert units("Failure time,Suspension time\n120,0\n0,300\n250,0\n") == [(120, 120, 1), (250, 250, 1), (300, INF, 1)]


def test_an_operator_called_max_counts_in_the_average_below():
    content = "Operator,Hours,Cause\nAl,12.5,Seal\nSam,8.3,\nSam,16.7,Shaft\nMax,13.4,\n\nAverage,12.725,\n"
    assert [unit[0] for unit in follow(content, [("ignore_row", "7")])] == [8.3, 12.5, 13.4, 16.7]


@pytest.mark.filterwarnings("error")
def test_a_huge_number_beside_thousands_is_refused_without_overflow():
    with pytest.raises(LifetestError, match="is beyond"):
        read("Hours;Status\n1.250;F\n1e308;F\n", decimal="comma")
