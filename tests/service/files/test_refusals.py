"""Files that must not be read as they stand, and the options that settle them."""

import gzip

import pytest

from estimators.errors import AmbiguousFile, InvalidRequest, LimitExceeded
from estimators.limits import Limits
from service.files.options import FileOptions
from service.files.reader import read_file
from tests.support.files import INF, read, units

ONE_OF_EACH = [(120, 120, 1), (300, INF, 1)]


@pytest.mark.parametrize(
    "heading",
    ["Censor", "cens", "c", "State", "Code", "Censoring status", "Event type", "Flag", "Q7", "Status (1=heil)"],
)
def test_codes_that_no_heading_settles_need_failure_code(heading):
    text = f"Hours,{heading}\n120,0\n300,1\n"
    with pytest.raises(AmbiguousFile, match="failure_code"):
        read(text)
    assert units(text, failure_code=["0"]) == ONE_OF_EACH
    assert units(text, failure_code=["1"]) == [(120, INF, 1), (300, 300, 1)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("120,1\n300,0\n", {"failure_code": ["1"]}, ONE_OF_EACH),
        ("Pump trial\n120,1\n300,0\n", {"failure_code": ["1"]}, ONE_OF_EACH),
        ("time,status\n120,2\n300,1\n", {"failure_code": ["2"]}, ONE_OF_EACH),
        ("time,event\n120,2\n300,1\n", {"failure_code": ["2"]}, ONE_OF_EACH),
        ("time,Censor\n120,0\n300,0\n", {"failure_code": ["0"]}, [(120, 120, 1), (300, 300, 1)]),
        ("time,Status\n120,kaputt\n300,heil\n", {"failure_code": ["Kaputt"]}, ONE_OF_EACH),
        ("time,Censored\n120,\n300,x\n", {"failure_code": ["blank"]}, ONE_OF_EACH),
        ("time,Q7\n120,seal\n300,\n", {"failure_code": ["seal"]}, ONE_OF_EACH),
        ("time,Notes\n120,broke\n300,suspended\n", {"failure_code": ["broke"]}, ONE_OF_EACH),
        ("time,Q7\n120,a\n300,b\n300,b\n", {"ignore_column": ["Q7"]}, [(120, 120, 1), (300, 300, 2)]),
        ("time,Remarks\n120,F\n300,C\n", {"failure_code": ["F"]}, ONE_OF_EACH),
        ("time,Failures\n120,1\n300,0\n", {"failure_code": ["1"]}, ONE_OF_EACH),
        ("time,removed\n120,0\n300,1\n", {"status_column": "removed", "failure_code": ["0"]}, ONE_OF_EACH),
        (
            "x,c,n\n120,0,1\n300,1,1\n50,-1,2\n",
            {"failure_code": ["0"], "right_censored_code": ["1"], "left_censored_code": ["-1"]},
            [(-INF, 50, 2), *ONE_OF_EACH],
        ),
        ("Hours,Cycles,State\n120,7,F\n300,9,S\n", {"time_column": "hours"}, ONE_OF_EACH),
        ("Hours,Hours,State\n7,120,F\n9,300,S\n", {"time_column": "2"}, ONE_OF_EACH),
        ("Pump A,Pump B\n120,7\n300+,9\n", {"time_column": "Pump A"}, ONE_OF_EACH),
        ("Start,End,State\n10,120,F\n20,300,S\n", {"entry_column": "Start", "time_column": "End"}, ONE_OF_EACH),
        (
            "Start,End,Hours\n10,130,120\n20,320,300+\n",
            {"time_column": "Hours", "ignore_column": ["Start"]},
            ONE_OF_EACH,
        ),
        ('Hours\n"1,234"\n987\n', {"decimal": "point"}, [(987, 987, 1), (1234, 1234, 1)]),
        ("Hours\n1,234\n987\n", {"decimal": "point"}, [(987, 987, 1), (1234, 1234, 1)]),
        ("Hours;State\n1.234;F\n987;F\n", {"decimal": "comma"}, [(987, 987, 1), (1234, 1234, 1)]),
        ("120,5\n300,25\n", {"decimal": "comma"}, [(120.5, 120.5, 1), (300.25, 300.25, 1)]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, options, expected):
    with pytest.raises(AmbiguousFile, match="|".join(options)):
        read(text)
    assert units(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Time,State\n120,F\n\n12O.5,F\n", 'Row 4, column "Time": "12O.5"'),
        ("Time,State\n12O.5,F\n120,F\n", 'Row 2, column "Time": "12O.5"'),
        ("12O.5\n120\n130\n", 'Row 1, column 1: "12O.5"'),
        ("n/a,F\n120,F\n130,S\n", 'Row 1, column 1: "n/a"'),
        ("unknown,F\n120,F\n130,S\n", 'Row 1, column 1: "unknown"'),
        ("Time\nabout 100\n120\n130\n", 'Row 2, column "Time": "about 100"'),
        ("Life (km)\ntbd\n120\n130\n", 'Row 2, column "Life (km)": "tbd"'),
        ("Trial\nTime to failure\nx\n120\n130\n", 'Row 3, column "Time to failure": "x"'),
        ("Hours\n(12)\n120\n130\n", 'Row 2, column "Hours": "(12)"'),
        ("Notes,Hours\nworn,see note\n,120\n,130\n", 'Row 2, column "Hours": "see note"'),
        pytest.param("a b\n1 2\n3 4\n5 6\nx" + " " * 500_000 + "+\n", "Row 5", id="a long run of spaces"),
        ("Serial,Hours,Status\nP-1,,Failed\nP-2,120,Suspended\n", 'Row 2, column "Hours": an empty cell'),
        ("Serial,Pump,Q\nP-1,NaN,Failed\nP-2,9.5,Suspended\nP-3,7,Failed\n", 'Row 2, column "Pump": "NaN"'),
        ("Time,State\nunknown,F\n120,F\n130,S\n", 'Row 2, column "Time": "unknown"'),
        ("Pump A,Q\nunknown,F\n120,F\n130,S\n", 'Row 2, column "Pump A": "unknown"'),
        ("Time,State\n,F\n120,F\n", 'Row 2, column "Time": an empty cell'),
        ("Serial,Time,State\nA1,,\nA2,120,F\nA3,130,F\n", "Row 2, column"),
        ("Time,State\n120,F\nNaN,F\n", '"NaN"'),
        ("Time,State\n120,F\ninf,S\n", '"inf"'),
        ("Time,State\n120,F\n1e999,S\n", '"1e999"'),
        ("Time,State\n120,F\n1_000,S\n", '"1_000"'),
        ("Time,State\n120,F\n10²,S\n", '"10²"'),
        ("Time,State\n120,F\n100-200,S\n", '"100-200"'),
        ("Time,State\n120,F\n130+,F\n", "contradicts"),
        ("Time,State\n2024-01-05,F\n2024-02-05,S\n", "is a date"),
        ("Time,State\n120,F\n130,S\n140,X\n150,F\n", 'Row 4, column "State": "X"'),
        ("Time,State\n120,F\n130,\n140,F\n", 'Row 3, column "State": an empty cell'),
        ("Time,event\n120,1\n130,0\n140,7\n", 'Row 4, column "event": "7"'),
        ("Time,event\n120,1\n130,\n140,1\n", 'Row 3, column "event": an empty cell'),
        ("Time,State,Qty\n120,F,1.5\n", 'column "Qty": "1.5"'),
        ("Time,State,Qty\n120,F,1\n130,F,\n", 'column "Qty": an empty cell'),
        ("Time,State\n120,F\nTime,State\n130,F\n140,S\n", "Row 3"),
        ("120,F\n125,F\nTime,State\n130,F\n140,S\n", "Row 3"),
        ("Time,State\n120,F\n130,S\nFrom rig B\n", '"From rig B" is not a number. If the data end above'),
        ("State,Time\nF,120\nF,1,013.3\n", "beyond the last heading"),
        ("State,Time,Notes\nF,120,\nF,130,\nF,1,013.3,\n", "Row 4"),
        ("Failures Suspensions\n120 300\n    400\n130 500\n", "Row 3"),
        ("lower,upper\n100,200\n300,250\n", 'Row 3, column "lower": "300"'),
        ("lower,upper\n100,200\n*,*\n", "Row 3"),
        ("lower,upper\n100,200\n300,#N/A\n", '"#N/A"'),
        ("lower,upper,event\n100,100,1\n100,200,0\n", 'Row 3, column "event"'),
        ("entry,time,event\n0,120,1\n500,300,0\n", "Row 3: A unit came under observation"),
        ("entry,time,event\nnew,120,1\nold,300,0\n", 'column "entry"'),
        ("Failures,Suspensions\n120,3OO\n130,\n", 'column "Suspensions": "3OO"'),
        ("Failures (km),Suspensions\n120,300 h\n130,400 h\n", 'column "Suspensions": "300 h"'),
        ("X,R\n1.5,0\n2.5,-1\n", 'column "R": "-1"'),
        ('Time,State,Notes\n120,F,"5 inch\n130,S,\n', "quotation mark"),
        ("x,tr\n120,500\n130,500\n", "Right truncation"),
    ],
)
def test_a_bad_cell_is_named(text, place):
    with pytest.raises(InvalidRequest) as refusal:
        read(text)
    assert place in refusal.value.detail


def test_a_bad_cell_far_below_the_sampled_rows_is_found():
    rows = ["120.5,F"] * 5000
    rows[3333], rows[4001] = "130,Q", "140,Q"
    with pytest.raises(InvalidRequest, match=r'Row 3335, column "State": "Q".*See also row 4003\.') as refusal:
        read("\n".join(["Time,State", *rows]))
    assert refusal.value.pointer == "/file/rows/3335"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"Time,State\n", "no rows"),
        (b"Qty,State\n2,F\n5,S\n", "No column of times"),
        (b"%PDF-1.7\n1 0 obj", "PDF"),
        (gzip.compress(b"Time\n1\n"), "compressed"),
        (b"<html><table><tr><td>1", "HTML"),
        (b'{"failures": [1, 2]}', "JSON"),
        (bytes(range(256)), "neither text nor"),
        (b"\xff\xfe1\x00\n", "utf-16"),
    ],
)
def test_what_holds_no_table_says_so(content, cause):
    with pytest.raises(InvalidRequest, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"time_column": "Age"}, "/time_column"),
        ({"time_column": "1", "count_column": "1"}, "/count_column"),
        ({"failure_code": ["1"]}, "/failure_code"),
        ({"failure_code": ["F"], "right_censored_code": ["f"]}, "/right_censored_code"),
        ({"encoding": "rot13"}, "/encoding"),
        ({"header_row": 9}, "/header_row"),
    ],
)
def test_an_option_that_does_not_fit_the_file_is_pointed_at(options, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        read("Time,State\n120,F\n300,S\n", **options)
    assert refusal.value.pointer == pointer


def test_minus_one_is_not_taken_for_a_survivor():
    with pytest.raises(AmbiguousFile, match="left_censored_code"):
        read("x,c\n120,0\n50,-1\n", failure_code=["0"])


def test_options_name_columns_side_by_side():
    assert units("A1,B1\n120,300\n", failures_column="A1", right_censored_column="B1") == ONE_OF_EACH


def test_options_cut_out_a_table():
    text = "1,2\nЧасы,Итог\n120,отказ\n300,цел\nВсего,2\n".encode("cp1251")
    assert units(text, encoding="cp1251", header_row=2, last_row=4, failure_code=["Отказ"]) == ONE_OF_EACH


@pytest.mark.parametrize("rows", [101, 5000])
def test_the_row_limit(rows):
    limits = Limits(max_rows=100)
    assert len(read_file(b"Time\n" + b"5\n" * 100, FileOptions(), limits).observations) == 100
    with pytest.raises(LimitExceeded, match="max_rows"):
        read_file(b"Time\n" + b"5\n" * rows, FileOptions(), limits)
