"""Small files as engineers write them, each beside the units that a person would read in it."""

import pytest

from tests.support.files import INF, read, units, warnings

MIXED = [(120, 120, 1), (250.5, 250.5, 1), (300, INF, 1)]
WHOLE = [(120, 120, 1), (250, 250, 1), (300, INF, 1)]
COUNTED = [(120, 120, 1), (250.5, 250.5, 2), (300, INF, 5)]
INSPECTED = [(-INF, 100, 3), (100, 250, 7), (270, 270, 1), (600, INF, 9)]
FAILED = [(120, 120, 1), (250.5, 250.5, 1), (300, 300, 1)]


@pytest.mark.parametrize(
    "heading",
    [
        "Time to F or S,F or S",
        "Life (km),Outcome",
        "Pump A,Pump A state",
        "Gearbox 7,Ergebnis",
        "6205 bearing,Result",
        "Failure time,Failure or suspension",
        "Time Failed,State (F/S)",
        "Hours to failure,Censoring",
        "Survival time,Type",
        "cyclesToFailure,censorType",
        "End time,Condition",
        "Hours at removal,Failed?",
        "Lebensdauer [h],Zustand",
        "寿命,结果",
        "Censoring time,Category",
        "Failures,Status",
        "Test hours,Test result",
        "Time in service,Event",
        "Model X hours,Status",
        "T,C",
        "Upper bearing,Status",
        "Solid state relay,Status",
        "Breakdown voltage,Status",
        "Cycle count,Status",
        ",Status",
    ],
)
def test_a_status_in_words_is_found_under_any_heading(heading):
    assert units(f"{heading}\n120,F\n250.5,Failed\n300,susp.\n") == MIXED


@pytest.mark.parametrize(
    ("heading", "failure", "survivor"),
    [
        ("event", "1", "0"),
        ("Failed", "1.0", "0.0"),
        ("Failure", "TRUE", "FALSE"),
        ("event_observed", "True", "False"),
        ("event", "T", "F"),
        ("is_censored", "0", "1"),
        ("IsFailure", "1", "0"),
        ("Remarks", "failed", "suspended"),
        ("Right censored?", "no", "yes"),
        ("Suspended", "N", "Y"),
        ("Censor", "No", "Yes"),
        ("Not failed", "0", "1"),
        ("Uncensored", "1", "0"),
        ("Censored", "", "+"),
        ('"Censor (0 = failed, 1 = suspended)"', "0", "1"),
        ("Status (1=censored)", "0", "1"),
        ("Code (F=2 S=1)", "2", "1"),
        ("Status (failed: 0; running: 1)", "0", "1"),
        ("Status (0-failed 1-censored)", "0", "1"),
        ("Result", "Fail", "Pass"),
        ("Failed", "F", "NF"),
    ],
)
def test_a_heading_settles_its_codes(heading, failure, survivor):
    text = f"Hours,{heading}\n120,{failure}\n250.5,{failure}\n300,{survivor}\n"
    assert units(text) == MIXED
    assert warnings(text) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("120\n250.5\n300+\n", MIXED),
        ("120\n250.5\n300 +\n", MIXED),
        ("120\n250,5\n>300\n", MIXED),
        ("120, 250.5, 300+", MIXED),
        ("[1] 120   250.5  300+\n", MIXED),
        ("Hours\n120,0\n250,5\n300,0\n", FAILED),
        ("Trial 4\n\nPump A\n120\n250.5\n300\n", FAILED),
        ("Failures\n120\n250.5\n300\n", FAILED),
        ("Unit,Hours\nA1,120\nA2,250.5\nA3,300\n", FAILED),
        ("120 F\n250.5 F\n300 S\n", MIXED),
        ("F\t120\nF\t250.5\nS\t300\n", MIXED),
        ("120,F,1\n250.5,F,2\n300,S,5\n", COUNTED),
        ("Pump trial\n120,F\n250.5,F\n300,S\n", MIXED),
        ("Life test\nHours\n(h)\n120\n250.5\n300+\n", MIXED),
        ("Time,Status\nh,\n120,F\n250.5,F\n300,S\n", MIXED),
        ("Time,Status\ns,-\n120,F\n250.5,F\n300,S\n", MIXED),
        ("2024\nTime,Status\n120,F\n250.5,F\n300,S\n", MIXED),
        ("Rig,4\nTemperature,85\nTested by,QA\n\nTime,Status\n120,F\n250.5,F\n300,S\n", MIXED),
        ("Units,3\nFailures,2\nSuspensions,1\n\nTime,Status\n120,F\n250.5,F\n300,S\n", MIXED),
        ("Life test,Time in hours\nPump,State\n120,F\n250.5,F\n300,S\n", MIXED),
        ("Note: 1 = censored\nTime,Status\n120,0\n250.5,0\n300,1\n", MIXED),
        ("C1\tC2-T\nHours\tCensor\n120\tF\n250.5\tF\n300\tC\n", MIXED),
        ("| Time | Status |\n|---|---|\n| 120 | F |\n| 250.5 | F |\n| 300 | S |\n", MIXED),
        ("Life (km)   End state\n  120       failed\n  250.5     failed\n  300       not failed\n", MIXED),
        ("time event\n120    1\n250.5  1\n300    0\n", MIXED),
        ("# time event\n1.2e+02 1.0e+00\n2.505e+02 1.0e+00\n3.0e+02 0.0e+00\n", MIXED),
        ('"time" "event"\n"1" 120 1\n"2" 250.5 1\n"3" 300 0\n', MIXED),
        ('"","time","event"\n"1",120,1\n"2",250.5,1\n"3",300,0\n', MIXED),
        (",Pump A,event\n0,120,1\n1,250.5,1\n2,300,0\n", MIXED),
        ("time,event\n120,1\n250,1\n300,0\n", WHOLE),
        ('"time,event"\n"120,1"\n"250,1"\n"300,0"\n', WHOLE),
        ('"Hours,Status,Notes"\n"120,F,""worn, noisy"""\n"250.5,F,"\n\n"300,S,"\n', MIXED),
        ('"Life, hours"\n"120,0"\n"250,5"\n"300,0"\n', FAILED),
        ("Life (km) State\n120 F\n250.5 F\n300 S\n", MIXED),
        ("Start,End,Count\n•,100,3\n100,250,7\n270,270,1\n600,•,9\n", INSPECTED),
        ("time event\n120 1\n250 1\n300 0\n", WHOLE),
        ('Hours,Status\n"120,0",F\n"250,5",F\n300,S\n', MIXED),
        ('Hours,Status,Notes\n120,F,5" crack\n250.5,F,a; b\n300,S,\n', MIXED),
        ("Hours;Status;Notes\n120;F;worn, noisy\n250,5;F;a, b, c\n300;S;x, y\n", MIXED),
        ("Hours,Status,Side,State\n120,F,L,TX\n250.5,F,R,CA\n300,S,R,TX\n", MIXED),
        ("Hours,event,Sex,Grade\n120,1,F,C\n250.5,1,F,C\n300,0,F,C\n", MIXED),
        ("Start date,End date,Days,State\n2020-01-01,2020-05-01,120,F\n,,250.5,F\n,,300,S\n", MIXED),
        ("Hours,Status,Failure mode\n120,F,seal\n250.5,F,shaft\n300,S,\n", MIXED),
        ("Hours,Units,Status\n120,h,F\n250.5,h,F\n300,h,S\n", MIXED),
        ("Number,Hours,Status\n1,120,F\n2,250.5,F\n3,300,S\n", MIXED),
        ("Qty,Hours,Status,Frequency (Hz)\n1,120,F,50\n2,250.5,F,50\n5,300,S,50\n", COUNTED),
        ("event times,category,number of units\n120,F,1\n250.5,F,2\n300,C,5\n", COUNTED),
        ("Hours,Status,Number of failures\n120,F,1\n250.5,F,2\n300,S,5\n", COUNTED),
        ("time,event,weight\n120,1,1\n250.5,1,2\n300,0,5\n", COUNTED),
        ("Time,120,250.5,300,300\nState,F,F,S,S\n", [*WHOLE[:1], MIXED[1], (300, INF, 2)]),
        ("failures,right censored\n120,300\n250.5\n", MIXED),
        ("F,S\n120,300\n250.5,NA\n", MIXED),
        ("Failed,Suspended\n120,300\n250,\n", WHOLE),
        ("Censoring times,Failure times (h)\n300,120\n,250.5\n", MIXED),
        ("Time to failure,Suspensions\n120,300\n250,\n", WHOLE),
        ("Unit,Failed at,Running at\nA,120,\nB,,300\nC,250.5,\n", MIXED),
        ("failures,number of failures,right censored,number of right censored\n120,1,300,5\n250.5,2,,\n", COUNTED),
        ("Failures,Qty,Suspensions,Qty\n120,1,300,5\n250.5,2,,\n", COUNTED),
        ("Hours,Failed,Suspended\n120,1,0\n250.5,2,\n300,0,5\n", COUNTED),
        ("Failure time,Number failed,Number removed\n120,1,0\n250.5,2,0\n300,0,5\n", COUNTED),
        ("Start,End,Freq\n,100,3\n100,250,7\n270,270,1\n600,,9\n", INSPECTED),
        ("L,R,n\nNA,100,3\n100,250,7\n270,270,1\n600,NA,9\n", INSPECTED),
        ("xl,xr,n\n-Inf,100,3\n100,250,7\n270,270,1\n600,inf,9\n", INSPECTED),
        ("From (h),To (h),Failures\n0,100,3\n100,250,7\n270,270,1\n600,0,9\n", INSPECTED),
        ("Start Time,End Time,Number failed\n0,100,3\n100,250,7\n270,270,1\n600,*,9\n", INSPECTED),
        ("Left Hours,Right Hours,Count\n.,100,3\n100,250,7\n270,270,1\n600,.,9\n", INSPECTED),
        ("time,time2,qty\n-1,100,3\n100,250,7\n270,270,1\n600,-1,9\n", INSPECTED),
        ("lower upper count\n* 100 3\n100 250 7\n270 270 1\n600 * 9\n", INSPECTED),
        (
            "Hours Lower,Hours Upper,Censoring Indicator,Count\n0,100,Left,3\n100,250,Interval,7\n"
            "270,270,Failed,1\n600,600,Right,9\n",
            INSPECTED,
        ),
        (
            "Number in State,Last Inspected,State F or S,State End Time,Subset ID\n"
            "3,0,F,100,\n7,100,F,250,\n1,270,F,270,\n9,250,S,600,\n",
            INSPECTED,
        ),
        ("lower,upper\n-2.5,-1\n-1,0\n0,1\n", [(-2.5, -1, 1), (-1, 0, 1), (0, 1, 1)]),
        ("min,max,n\n,100,3\n100,250,7\n270,270,1\n600,,9\n", INSPECTED),
        ("left,right\n100,250\n300,400\n", [(100, 250, 1), (300, 400, 1)]),
        ("Hours\n<100\n270\n600+\n", [(-INF, 100, 1), (270, 270, 1), (600, INF, 1)]),
    ],
)
def test_layout(text, expected):
    assert units(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "entry,time,event\n,120,1\n40,250,0\n",
        "start,stop,event\n0,120,1\n40,250,0\n",
        "Age at entry,Age at exit,Failed\n0,120,yes\n40,250,no\n",
        "Entry age,Failure time,Status\n0,120,F\n40,250,S\n",
        "Left truncation,Hours\nNA,120\n40,250+\n",
    ],
)
def test_entry_ages(text):
    assert units(text) == [(120, 120, 1), (250, INF, 1)]
    assert read(text).observations.entry.tolist() == [0, 40]


@pytest.mark.parametrize(
    "text",
    [
        "X,R\n1.5,0\n2.5,3\n4,0\n7,1\n",
        "i,x_i,R_i\n1,1.5,0\n2,2.5,3\n3,4,0\n4,7,1\n",
        "Number removed,Failure time\n1,7\n0,1.5\n0,4\n3,2.5\n",
        "Failures,Removals\n1.5,0\n2.5,3\n4,0\n7,1\n",
        "i 1 2 3 4\nX 1.5 2.5 4 7\nR 0 3 0 1\n",
    ],
)
def test_removals_stay_with_their_failures(text):
    reading = read(text)
    assert reading.observations.lower.tolist() == [1.5, 2.5, 4, 7]
    assert reading.scheme.removals == [0, 3, 0, 1]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,234", "987.5"], {}, [987.5, 1234]),
        (["1,234", "987,5"], {}, [1.234, 987.5]),
        (["1.234", "987,5"], {}, [987.5, 1234]),
        (["1,234", "0,987"], {}, [0.987, 1.234]),
        (["1,234", "2,000,000"], {}, [1234, 2e6]),
        (["1.234,5", "1\xa0234,75"], {}, [1234.5, 1234.75]),
        (["1'234.5", "1,23,456"], {}, [1234.5, 123456]),
        (["1,5E+03", "１２"], {}, [12, 1500]),
        (["−2.5", "+3"], {}, [-2.5, 3]),
        (["1,234", "987"], {"decimal": "point"}, [987, 1234]),
        (["1,234", "987"], {"decimal": "comma"}, [1.234, 987]),
        (["1.234", "987"], {"decimal": "comma"}, [987, 1234]),
    ],
)
def test_numbers(cells, options, expected):
    text = "Time;State\n" + "".join(f"{cell};F\n" for cell in cells)
    assert [time for time, *_ in units(text, **options)] == expected


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("time,status\n120,1\n300,0\n", "status_assumed"),
        ("Rig,4\nTime,State\n120,F\n300,S\n", "rows_skipped"),
        ("Pump trial\n120,F\n300,S\n", "rows_skipped"),
        ("Failures,Suspensions,Notes\n120,300,\n,,lost\n", "rows_skipped"),
        ("Failures,Suspensions\n120,300\nn/a,300\n130,300\n", "cells_skipped"),
        ("entry,time\nn/a,120\n40,300\n", "entry_assumed"),
        ("Hours\n120\n-300\n", "all_failures"),
        ("Voltage,State\n120,F\n300,S\n", "time_assumed"),
        ("Pump A\ntbd\n120\n300\n", "rows_skipped"),
        ("120.5,F,1\n300,S,4\n", "count_assumed"),
        ("Hours,State,Q7\n120,F,1.5\n300,S,4\n", "columns_ignored"),
        ("Hours,Supplier\n120,A\n300,B\n", "all_failures"),
        ("Hours,State,Temperature\n120,F,85\n300,S,125\n", "groups_pooled"),
        ("Hours;State\n120.5;F\n300,5;S\n", "mixed_decimals"),
        ("Hours;State\n1.205;F\n3.005;S\n", "decimal_assumed"),
        ("Hours,Failures\n120,3\n300,4\n", "tallies_assumed"),
        ('Hours,State,Notes\n120,F,"\n200,F,"\n300,S,\n', "cell_spans_lines"),
    ],
)
def test_what_is_assumed_or_left_out_is_warned_of(text, code):
    assert code in warnings(text)


def test_read_as_tells_every_choice():
    read_as = read("Prüfstand\r\n\r\nNr;Zeit;Status\r\n7;120,5;F\r\n\r\n9;300;S\r\n".encode("cp1252")).read_as
    assert read_as.model_dump(exclude={"summary"}, exclude_unset=True) == {
        "format": "text",
        "encoding": "cp1252",
        "separator": "semicolon",
        "sheet": None,
        "decimal": "comma",
        "header_row": 3,
        "first_row": 4,
        "last_row": 6,
        "rows": 2,
        "layout": "time_and_status",
        "form": "time_and_status",
        "pooled": [],
        "columns": {"time": "Zeit", "status": "Status"},
        "ignored_columns": ["Nr"],
        "codes": {"F": "failure", "S": "right_censored"},
        "unit": None,
    }
