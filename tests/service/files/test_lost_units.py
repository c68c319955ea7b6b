"""Ordinary files and options by which units could be lost, or change their kind, without a word."""

import json

import pytest

from estimators.errors import InvalidRequest
from estimators.limits import DEFAULT_LIMITS
from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS
from service.analyses.registry import ANALYSES
from service.files.options import FileOptions
from service.files.reader import read_file
from tests.support.files import INF, read, units, warnings, workbook

PLAIN = "Hours,Status\n10,F\n20,S\n35,F\n"
MODES = "Hours,Status,Cause,Site\n10,F,seal,a\n20,S,,a\n35,F,gear,a\n40,F,seal,b\n"
SEAL = [(10, 10, 1), (20, INF, 1), (35, INF, 1), (40, 40, 1)]


def fit(content, fields, **options):
    entry = next(entry for entry in ANALYSES if entry.command == "fit")
    fields = {"distribution": "exponential", "methods": ["mle"], "interval": "none"} | fields
    outcome = flat_request(entry).run_on_file(content.encode(), fields, FileOptions(**options), DEFAULT_LIMITS)
    reply = json.loads(FORMATS["json"].render(outcome, DEFAULT_LIMITS))
    return outcome.request.unit, [warning["code"] for warning in reply["warnings"]]


@pytest.mark.parametrize(
    ("content", "failed", "survived"),
    [
        ("Hours,Status,Number of failures\n10,F,2\n20,S,0\n", 2, 1),
        ("Hours,Status,Number of failures\n10,F,2\n20,S,\n", 2, 1),
        ("Hours,Status,Number of failures\n10,F,2\n20,S,7\n", 2, 7),
        ("Hours,Status,Failures\n10,F,2\n20,S,0\n", 2, 1),
        ("Hours,Status,Number suspended\n10,F,0\n20,S,7\n", 1, 7),
        ("Hours,Status,Number failed,Number suspended\n10,F,2,0\n20,S,0,7\n", 2, 7),
    ],
)
def test_a_count_of_one_kind_deletes_none_of_the_other(content, failed, survived):
    assert units(content) == [(10, 10, failed), (20, INF, survived)]


@pytest.mark.parametrize(
    ("content", "where"),
    [
        (MODES, "Cause=seal"),
        (MODES.replace("Cause", "Part"), "Part=seal"),
        ("Hours,Failure mode\n10,seal\n20,none\n35,gear\n40,seal\n", "Failure mode=seal"),
        ("Hours,Failure mode\n10,seal\n20,Suspended\n35,gear\n40,seal\n", "Failure mode=seal"),
    ],
)
def test_where_on_a_mode_keeps_the_others_as_survivors(content, where):
    assert units(content, where=[where]) == SEAL
    assert "other_modes_censored" in warnings(content, where=[where])
    assert read(content, where=[where]).retired.tolist() == [False, False, True, False]
    with pytest.raises(InvalidRequest, match="/v1/modes as mode_column"):
        read(content, group_column=[where.partition("=")[0]])


def test_where_on_a_mode_and_on_a_group():
    assert units(MODES, where=["Cause=seal", "Site=a"]) == SEAL[:3]


def test_modes_that_were_tested_apart_are_groups():
    content = "Hours,Status,Mode\n10,F,seal\n20,S,seal\n35,F,gear\n40,S,gear\n"
    assert units(content, where=["Mode=seal"]) == SEAL[:2]
    assert len(read(content, group_column=["Mode"]).samples) == 2


@pytest.mark.parametrize(
    ("content", "options", "find"),
    [
        ("Days,Failure mode\n10,seal\n20,gear\n", {}, "mode"),
        ("Days,Status,Cause\n10,F,seal\n20,F,gear\n", {}, "mode"),
        ("Claim no,Days to failure\nC-1,10\nC-7,20\n", {}, None),
        ("Installed,Failure date\n2024-01-01,2024-03-01\n", {}, None),
        (PLAIN, {"where": ["Status=F"]}, None),
    ],
)
def test_a_list_of_failures_says_that_the_other_units_are_missing(content, options, find):
    reading = read_file(content.encode(), FileOptions(**options), find=find)
    (warning,) = [warning for warning in reading.warnings if warning.code == "all_failures"]
    assert "missing" in warning.message
    completed = read_file(content.encode(), FileOptions(**options, sample_size=9, end_time=90), find=find)
    assert completed.observations.count.sum() == 9
    assert "all_failures" not in [warning.code for warning in completed.warnings]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Units,Hours,Failures\n12,900,0\n", [(900, INF, 12)]),
        ("Lot,Hours,Sample size,Failures\nA,900,77,0\nB,900,77,0\nC,900,77,0\n", [(900, INF, 231)]),
        ("Hours,Sample size,Failures\n900,77,0\n900,77,0\n", [(900, INF, 154)]),
        ("Lot,Hours,Qty,Rejects\n1,500,77,0\n2,900,77,0\n", [(500, INF, 77), (900, INF, 77)]),
        ("Lot,Hours,Sample size,Failures\nA,900,77,0\nB,900,77,1\n", [(-INF, 900, 1), (900, INF, 153)]),
        ("Lot,Hours,Sample size,Failures\nA,500,77,0\nA,900,77,0\nB,900,77,0\n", [(900, INF, 154)]),
        ("Hours,Sample size,Failures\n500,77,0\n900,77,0\n", [(900, INF, 77)]),
    ],
)
def test_a_qualification_table(content, expected):
    assert units(content) == expected


@pytest.mark.parametrize("headings", ["Hours Status Count", "Life (h)  Status  Count", "Hours,Status,Count"])
def test_headings_may_have_another_separator(headings):
    assert units(f"{headings}\n10\tFailed\t2\n20\tCensored\t3\n30\tCensored\t1\n")[:2] == [(10, 10, 2), (20, INF, 3)]


@pytest.mark.parametrize("first_rows", [",a,a\n", ",a,a\n,b,a\n"])
def test_first_rows_without_a_time_are_no_headings(first_rows):
    with pytest.raises(InvalidRequest, match='Row 2, column "Hours"'):
        read(f"Hours,Notes,Status\n{first_rows}10,b,a\n20,a,b\n", failure_code=["a"])


@pytest.mark.parametrize(
    "options",
    [
        {"end_time": 50},
        {"date_order": "dmy"},
        {"readouts": "same_units"},
        {"failure_counts": "new"},
        {"returns": "exact"},
        {"sheet": "1"},
        {"ignore_row": [99]},
    ],
)
def test_an_option_that_was_not_used_is_named(options):
    (warning,) = read(PLAIN, **options).warnings
    assert (warning.code, warning.mentions[0].option) == ("options_unused", *options)


def test_other_things_that_were_said_and_not_used():
    assert warnings(workbook(Data=[["Hours", "Status"], [10, "F"]]), separator="tab") == ["options_unused"]
    assert warnings(PLAIN, failure_code=["F"], left_censored_code=["X"]) == ["codes_unused"]
    assert [w.code for w in read_file(PLAIN.encode(), FileOptions(sample_size=9), has_scheme=True).warnings] == [
        "options_unused"
    ]
    assert "groups_pooled" in fit(MODES, {}, group_column=["Site"], ignore_column=["Cause"])[1]


def test_a_new_option_is_unused_until_a_stage_notes_its_use():
    class Options(FileOptions):
        since: str | None = None

    assert [w.mentions[0].option for w in read_file(PLAIN.encode(), Options(since="2020")).warnings] == ["since"]


@pytest.mark.parametrize(
    ("unit", "options", "label", "differs"),
    [("days", {}, "hours", True), ("h", {}, "h", False), ("days", {"time_unit": "days"}, "days", False)],
)
def test_a_label_converts_nothing(unit, options, label, differs):
    shown, codes = fit(PLAIN, {"unit": unit}, **options)
    assert (shown, "unit_differs" in codes) == (label, differs)
