"""A refusal lists the options that settle it. Each is followed here, and must give the units that it promises."""

import pickle
from typing import get_origin

import pytest

from estimators.errors import LifetestError
from service.errors.problems import Problem
from service.files.options import FileOptions
from tests.support.files import INF, read, units, workbook

MIXED = [(120, 120, 1), (300, INF, 1)]
THREE = [(10, 10, 1), (20, 20, 1), (35, 35, 1)]
METERS = "Meter at install,Meter at removal,Status\n50,170,F\n170,470,S\n"
BOTH = "Failed at,Removed at\n120,300\n"
INSPECTED = "Hours,Inspected,Failed\n100,20,2\n200,15,1\n"
RISING = "Hours,Sample size,Failures\n100,20,1\n200,20,3\n"
TWO_TABLES = "Hours,Status\n120,F\n300,S\n\nHours,Status\n7,F\n9,F\n"
DATES = "Installed,Failed,Hours\n2024-01-01,2024-01-11,9\n2024-01-01,2024-01-21,2\n2024-01-01,2024-02-05,4\n"


def with_remedy(options, remedy, value):
    options = dict(options)
    for name, text in {remedy.option: value, **remedy.also}.items():
        is_list = get_origin(FileOptions.model_fields[name].annotation) is list
        options[name] = [*options.get(name, []), text] if is_list else text
    return FileOptions.model_validate(options, strict=False).model_dump(exclude_unset=True)


def outcomes(content, **options):
    """Where each choice of each remedy leads: to units, to more choices, or to None for a refusal without any."""
    try:
        reading = read(content, **options)
    except LifetestError as refusal:
        unnamed = [remedy for remedy in refusal.remedies if remedy.option not in refusal.detail]
        assert not unnamed
        choices = [(remedy, value) for remedy in refusal.remedies for value in remedy.values]
        assert all(with_remedy(options, *choice) != options for choice in choices)
        return {
            f"{r.option}={value}": outcomes(content, **with_remedy(options, r, value)) for r, value in choices
        } or None
    assert not [warning for warning in reading.warnings if warning.code.endswith("_unused")]
    return units(content, **options)


def follow(content, choices):
    """Each choice is an option and a value that the refusal must offer."""
    options = {}
    for option, value in choices:
        with pytest.raises(LifetestError) as refusal:
            read(content, **options)
        remedy = next(r for r in refusal.value.remedies if r.option == option and (value in r.values or not r.values))
        assert option in refusal.value.detail
        options = with_remedy(options, remedy, value)
    return units(content, **options)


@pytest.mark.parametrize(
    ("content", "choices", "expected"),
    [
        ("Hours,Censor\n120,0\n300,1\n", [("failure_code", "0")], MIXED),
        (
            "Hours,Q7,Q8\n120,a,0\n300,b,1\n300,b,1\n",
            [
                ("failure_code", "a"),
            ],
            [MIXED[0], (300, INF, 2)],
        ),
        ("Hours,Status\n120,Failed\n120,Failed\n300,\n", [("right_censored_code", "blank")], [(120, 120, 2), MIXED[1]]),
        ("Hours,Reason\n120,Failure\n300,Upgrade\n", [("right_censored_code", "Upgrade")], MIXED),
        ("Hours,Reason\n120,Failure\n300,Leak\n", [("failure_code", "Leak")], [MIXED[0], (300, 300, 1)]),
        ("Hours,Q7\n120,seal\n300,\n", [("mode_column", "Q7")], MIXED),
        ("Hours,Hours,State\n7,120,F\n9,300,S\n", [("time_column", "2")], MIXED),
        ("Cost,State\n120,F\n300,S\n", [("time_column", "Cost")], MIXED),
        ("Brg,Hours,State\n1,120,F\n50,300,S\n", [("count_column", "Brg")], [MIXED[0], (300, INF, 50)]),
        ("Brg,Hours,State\n1,120,F\n50,300,S\n", [("ignore_column", "Brg")], MIXED),
        ("Group size,Hours\n1,10\n1,20\n50,35\n", [("count_column", "Group size")], [*THREE[:2], (35, 35, 50)]),
        ("Hours\tCount\tNote\n10\t\t1\n20\t\t1\n35\t\t1\n", [("count_column", "Note")], THREE),
        ("n,Hours\n1,10\n2,20\n3,35\n", [("ignore_column", "n")], THREE),
        ("Hours (n=9)\n10\n20\n35\n", [("sample_size", "9"), ("end_time", "35")], [*THREE, (35, INF, 6)]),
        ("Hours\n7\n9\n\nDesign B\nHours\n10\n20\n35\n", [("header_row", "6")], THREE),
        ('Hours\n"1,234"\n987\n', [("decimal", "point")], [(987, 987, 1), (1234, 1234, 1)]),
        ("Life\n5 days\n300 h+\n", [("time_unit", "hours")], MIXED),
        ("Hours\n10\n20\n35\n65\n", [("last_row", "4")], THREE),
        ("Hours\n10\n20\n35\n65\n", [("ignore_row", "5")], THREE),
        ("Hours\n10\n20\n35\n65\n", [("last_row", "5")], [*THREE, (65, 65, 1)]),
        ("Unit,Hours\na,10\nb,20\nc,35\nB10 life,7\n", [("last_row", "4")], THREE),
        (TWO_TABLES, [("last_row", "3")], MIXED),
        (TWO_TABLES, [("header_row", "5")], [(7, 7, 1), (9, 9, 1)]),
        ("Installed,Failed\n01/02/2024,01/03/2024\n", [("date_order", "dmy")], [(29, 29, 1)]),
        ("Installed,Failed\n01/02/2024,01/03/2024\n", [("date_order", "mdy")], [(1, 1, 1)]),
        (
            "Date 1,Date 2\n2024-01-01,2024-04-30\n2024-01-01,\n",
            [("start_column", "Date 1"), ("end_column", "Date 2"), ("as_of", "2024-10-27")],
            MIXED,
        ),
        ("Installed,Failure date\n45000,45120\n", [("start_column", "Installed")], MIXED[:1]),
        (DATES, [("start_column", "Installed")], THREE),
        (DATES, [("time_column", "Hours")], [(2, 2, 1), (4, 4, 1), (9, 9, 1)]),
        (
            "Install year,Failure year\n2001,2010\n2003,\n",
            [("start_column", "Install year"), ("as_of", "2024")],
            [(9, 9, 1), (21, INF, 1)],
        ),
        (METERS, [("end_column", "Meter at removal")], MIXED),
        ("Start,End,State\n50,170,F\n170,470,S\n", [("start_column", "Start")], MIXED),
        (BOTH, [("time_column", "Failed at")], MIXED[:1]),
        ("Hours to failure,Total hours\n120,130\n,300\n", [("failures_column", "Hours to failure")], MIXED),
        ("Hours,n\n10,9\n20,9\n35,9\n", [("end_time", "35")], [*THREE, (35, INF, 6)]),
        ("Hours,n\n10,9\n20,9\n35,9\n", [("count_column", "n")], [(*ends, 9) for *ends, _ in THREE]),
        ("Sample size: 9\nHours\n10\n20\n35\n", [("sample_size", "9"), ("end_time", "35")], [*THREE, (35, INF, 6)]),
        ("Hours\n10\n20\n35\n\n9 units on test\n", [("sample_size", "3")], THREE),
        (INSPECTED, [("readouts", "same_units")], [(-INF, 100, 2), (100, 200, 1), (100, INF, 3), (200, INF, 14)]),
        (INSPECTED, [("readouts", "separate_units")], [(-INF, 100, 2), (-INF, 200, 1), (100, INF, 18), (200, INF, 14)]),
        (RISING, [("failure_counts", "new")], [(-INF, 100, 1), (100, 200, 3), (200, INF, 16)]),
        (RISING, [("failure_counts", "cumulative")], [(-INF, 100, 1), (100, 200, 2), (200, INF, 17)]),
        ("Hours,SS,Failed\n100,20,1\n200,20,0\n", [("failures_column", "Failed")], [(-INF, 100, 1), (200, INF, 19)]),
        (
            "Hours,Lot size,Failed\n120,500,1\n300,500,0\n",
            [("status_column", "Failed"), ("ignore_column", "Lot size")],
            MIXED,
        ),
        (
            "Hours,Failed,Survived\n100,2,18\n200,3,17\n",
            [("right_censored_column", "Survived")],
            [(100, 100, 2), (100, INF, 18), (200, 200, 3), (200, INF, 17)],
        ),
    ],
)
def test_a_remedy_gives_what_it_promises(content, choices, expected):
    assert follow(content, choices) == expected
    assert outcomes(content)  # and the remedies not taken all end, with no option left unused


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "Hours,Event\n10,2\n20,0\n",
            {
                "failure_code=2": [(10, 10, 1), (20, INF, 1)],
                "right_censored_code=2": [(10, INF, 1), (20, INF, 1)],
                "left_censored_code=2": [(-INF, 10, 1), (20, INF, 1)],
            },
        ),
        (
            "Lower,Upper,Event,Count\n10,20,3,8\n20,30,3,2\n50,50,0,21\n",
            {
                "failure_code=3": [(10, 20, 8), (20, 30, 2), (50, INF, 21)],
                "right_censored_code=3": None,
                "left_censored_code=3": None,
            },
        ),
        ("Lower,Upper,Event\n10,10,1\n20,30,0\n", {"ignore_column=Event": [(10, 10, 1), (20, 30, 1)]}),
        ("Lower,Upper,Event\n10,10,1\n20,30,0\n40,40,0\n", None),
        (
            "Start,End,Status\n10,20,F\n15,30,S\n",
            {
                "lower_column=Start": [(10, 20, 1), (30, INF, 1)],
                "entry_column=Start": [(20, 20, 1), (30, INF, 1)],
                "start_column=Start": [(10, 10, 1), (15, INF, 1)],
            },
        ),
        ("Hours,Failures\n900,0\n", {"failure_code=1": [(900, INF, 1)], "failures_column=Failures": None}),
        (
            "Units,Hours,Failed\n12,900,1\n",
            {"failures_column=Failed": [(-INF, 900, 1), (900, INF, 11)], "status_column=Failed": [(900, 900, 12)]},
        ),
        ("Lot,Hours,Result\nA,900,0/77\nB,900,1/77\n", None),
        (
            "Hours,Hand\n10,Right\n20,Right\n",
            {"status_column=Hand": [(10, INF, 1), (20, INF, 1)], "ignore_column=Hand": THREE[:2]},
        ),
        (
            "Test,Hours,SS,Failures\nHTOL,900,77,0\nTHB,500,77,2\n",
            {
                "group_column=Test": [(-INF, 500, 2), (500, INF, 75), (900, INF, 77)],
                "readouts=same_units": [(-INF, 500, 2), (900, INF, 75)],
            },
        ),
        (
            "Hours,Failures,Removed,Running\n10,2,3,4\n20,1,0,9\n",
            {
                "readouts=separate_units": [(-INF, 10, 2), (-INF, 20, 1), (10, INF, 7), (20, INF, 9)],
                "right_censored_column=Running": [(10, 10, 2), (10, INF, 7), (20, 20, 1), (20, INF, 9)],
            },
        ),
        (
            "Hours,Status,Number failed\n10,F,2\n20,S,0\n30,S,5\n",
            {
                "count_column=Number failed": [(10, 10, 2), (20, INF, 0), (30, INF, 5)],
                "ignore_column=Number failed": [(10, 10, 1), (20, INF, 1), (30, INF, 1)],
            },
        ),
    ],
)
def test_every_remedy_offered_leads_to_its_own_reading(content, expected):
    assert outcomes(content) == expected


@pytest.mark.parametrize("role", ["stress_column", "group_column"])
def test_a_row_without_its_stress_or_group_can_be_left_out(role):
    content = "Hours,Status,Load\n120,F,5\n200,F,\n300,S,5\n"
    assert outcomes(content, **{role: ["Load"]}) == {"ignore_row=3": MIXED}


def test_the_sheets_are_offered():
    rows = [["Hours", "State"], [120, "F"], [300, "S"]]
    assert follow(workbook(A=[*rows, [5, "F"]], B=rows), [("sheet", "B")]) == MIXED


def test_remedies_come_back_from_another_process():
    with pytest.raises(LifetestError) as refusal:
        read("Hours,Censor\n120,0\n300,1\n")
    for problem in (Problem.of(pickle.loads(pickle.dumps(refusal.value))), Problem.of(refusal.value)):
        assert pickle.loads(pickle.dumps(problem)).document().remedies[0].values == ["0", "1"]
