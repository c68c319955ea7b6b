"""Ages from dates, durations and numbers with units. The expected ages are counted on a calendar."""

import datetime

import pytest

from estimators.errors import InvalidRequest
from tests.support.files import INF, read, units, warnings, workbook

ROWS = "\n2024-01-01,2024-01-11\n2024-01-25,2024-03-01\n2024-02-20,\n"
AGES = [(10, 10, 1), (36, 36, 1), (40, INF, 1)]
AS_OF = {"as_of": "2024-03-31"}


@pytest.mark.parametrize(
    "headings",
    [
        "Installed,Failed",
        "In-service date,Date of failure",
        "InstallDate,FailDate",
        "Einbaudatum,Ausfalldatum",
        "Date de mise en service,Date de panne",
        "Fecha de instalación,Fecha de falla",
        "安装日期,故障日期",
        "設置日,故障日",
        "설치일,고장일",
    ],
)
def test_a_blank_failure_date_runs_until_as_of(headings):
    assert units(headings + ROWS, **AS_OF) == AGES
    assert warnings(headings + ROWS, **AS_OF) == []


@pytest.mark.parametrize(
    "form", ["%d.%m.%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%b-%y", '"%B %d, %Y"', "%Y/%m/%d %H:%M", "%Y%m%d", "%Y年%m月%d日"]
)
def test_ways_of_writing_a_date(form):
    rows = [
        [datetime.date.fromisoformat(c).strftime(form) if c else "" for c in row.split(",")] for row in ROWS.split()
    ]
    assert units("Install date,Failure date\n" + "\n".join(map(",".join, rows)), **AS_OF) == AGES


def test_a_workbooks_dates_and_serial_numbers():
    days = [[datetime.date.fromisoformat(cell) if cell else None for cell in row.split(",")] for row in ROWS.split()]
    serials = [[day and (day - datetime.date(1899, 12, 30)).days for day in row] for row in days]
    for rows in (days, serials):
        assert units(workbook(Data=[["Install date", "Failure date"], *rows]), **AS_OF) == AGES


def test_read_as_tells_how_dates_were_read():
    text = "Installed,Failed\n01/01/2024,13/01/2024\n30/03/2024,running\n"
    read_as = read(text, time_unit="hours", as_of="31/03/2024").read_as
    assert (read_as.form, read_as.date_order, read_as.as_of, read_as.unit) == ("dates", "dmy", "2024-03-31", "hours")
    assert units(text, time_unit="hours", **AS_OF) == [(24, INF, 1), (288, 288, 1)]


def test_the_rows_that_where_leaves_out_still_show_the_order():
    text = "Site,Installed,Failed\na,01/02/2024,01/03/2024\nb,01/02/2024,01/13/2024\n"
    assert units(text, where=["Site=a"]) == [(1, 1, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "Installed,Failure date,Removal date\n2024-01-01,2024-01-11,2024-01-12\n2024-01-25,2024-03-01,\n"
        "2024-02-10,,2024-03-21\n",
        "Installed,Removed,Status,Cost\n2024-01-01,2024-01-11,F,7.5\n2024-01-25,2024-03-01,F,9\n2024-02-20,,S,\n",
        "Installed,Removed,Cause\n2024-01-01,2024-01-11,seal\n2024-01-25,2024-03-01,seal\n2024-02-10,2024-03-21,\n",
        "Unit,Installed,Failed,Remarks\na,2024-01-01,2024-01-11,checked\nb,2024-01-25,2024-03-01,\nc,2024-02-20,,\n",
        "Installed,Failed,Days to failure\n2024-01-01,2024-01-11,10\n2024-01-25,2024-03-01,36\n2024-02-20,,\n",
        "Installed,Failed,Operating hours\n2020-01-01,2024-01-11,10\n2021-01-25,2024-03-01,36\n2024-02-20,,40\n",
        "Pump,Installed,Failed,Downtime (h)\n4711,2024-01-01,2024-01-11,3\n4718,2024-01-25,2024-03-01,8\n"
        "4799,2024-02-20,,\n",
    ],
)
def test_what_stands_beside_the_dates(text):
    assert units(text, **AS_OF) == AGES


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("2024-01-05,2024-01-01,F", 'Row 3, column "Ended": "2024-01-01" is before'),
        ("2024-01-05,2024-02-30,F", 'Row 3, column "Ended": "2024-02-30" is not a date'),
        (",2024-02-03,F", 'Row 3, column "Installed": an empty cell is not a date'),
        ("2024-01-05,,F", 'Row 3, column "Ended": an empty cell leaves a failed unit'),
        ("2024-05-05,,S", 'Row 3, column "Installed": "2024-05-05" is later than as_of'),
        ("2024-01-05,2024-05-05,F", 'Row 3, column "Ended": "2024-05-05" is later than as_of'),
    ],
)
def test_an_impossible_date_is_refused_with_its_row(rows, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        read(f"Installed,Ended,Status\n2024-01-01,2024-01-11,F\n{rows}\n2024-01-01,2024-01-15,F\n", **AS_OF)


def test_dates_that_a_spreadsheet_half_converted_are_warned_of():
    assert "dates_mixed" in warnings("Installed,Failed\n2024-01-02,2024-05-03\n13/02/2024,25/04/2024\n")


@pytest.mark.parametrize(
    ("heading", "cells", "options", "expected", "unit"),
    [
        ("Run time", ["410:30", "2:15:00", "1 day 2:00:00"], {}, [2.25, 26, 410.5], "hours"),
        ("Run time", ["1:30", "2:15"], {"time_unit": "minutes"}, [90, 135], "minutes"),
        ("Time (mm:ss)", ["1:30", "2:15"], {}, [1.5, 2.25], "minutes"),
        ("Life", ["1200 h", "30.5hrs", "7"], {}, [7, 30.5, 1200], "hours"),
        ("Life", ["12 h", "2 days"], {"time_unit": "hours"}, [12, 48], "hours"),
        ("Laufleistung", ["1200 km", "900 km"], {}, [900, 1200], "km"),
        ("Life (days)", ["14", "7"], {"time_unit": "weeks"}, [1, 2], "weeks"),
    ],
)
def test_durations_and_units(heading, cells, options, expected, unit):
    text = f"{heading},Status\n" + "".join(f"{cell},F\n" for cell in cells)
    assert [time for time, *_ in units(text, **options)] == pytest.approx(expected)
    assert read(text, **options).unit == unit


@pytest.mark.parametrize(
    "text",
    [
        "Life\n12 h\n13 h\n2 days\n",
        "Life\n12 km\n13 km\n2 miles\n",
        "Life (days)\n12\n13\n2 h\n",
        "Life\n12:30\n13:00\n2\n",
        "Life\n12:30\n13:00\n2:75\n",
        "Life\n12\n13\n20s\n",
    ],
)
def test_mixed_units_are_refused(text):
    with pytest.raises(InvalidRequest, match="Row 4"):
        read(text)
