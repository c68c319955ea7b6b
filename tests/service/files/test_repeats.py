"""Rows that are not lives are recognised, and rows that are lives are left alone."""

import pytest

from estimators.errors import AmbiguousFile, LifetestError
from tests.support.files import read

ORDERS = "WO,Asset,Installed,Failure date\n" + "".join(
    f"W{number},P-{number % 2},2021-0{1 + number % 2}-10,2022-0{1 + number}-15\n" for number in range(8)
)


def repeat_warnings(text, **options):
    return [warning for warning in read(text, **options).warnings if warning.code == "repeated_units"]


def test_failures_from_one_installation_are_refused_until_the_caller_insists():
    with pytest.raises(AmbiguousFile, match="/v1/repairs") as refusal:
        read(ORDERS)
    assert refusal.value.remedies[0][:2] == ("each_row", ["life"])
    insisted = read(ORDERS, each_row="life")
    assert len(insisted.observations) == 8
    assert not repeat_warnings(ORDERS, each_row="life")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Serial,Hours,Status\nA,310,F\nA,520,F\nB,640,F\nB,900,S\n", {}),
        ("Kennung,Hours,Status\n7,310,F\n7,520,F\n9,640,F\n9,900,S\n", {"id_column": "Kennung"}),
        ("Hours between failures\n310\n52\n640\n90\n", {}),
        ("Cumulative test hours,Status\n31,F\n52,F\n640,F\n900,S\n", {}),
        (
            "Asset,Installed,Failure date\nA,2021-01-01,2021-06-01\nA,2021-06-01,2022-02-01\nB,2021-01-01,2021-09-09\n",
            {},
        ),
    ],
)
def test_what_may_be_repairs_draws_a_warning(text, options):
    [warning] = repeat_warnings(text, **options)
    assert [mention.route or mention.option for mention in warning.mentions] == ["/v1/repairs", "each_row"]
    assert not repeat_warnings(text, each_row="life", **options)


@pytest.mark.parametrize(
    "text",
    [
        "Serial,Hours,Status\nA,310,F\nB,520,F\nC,640,F\nD,900,S\n",
        "Serial,Hours,Status\n,310,F\n,520,F\nC,640,F\nD,900,S\n",
        "Supplier,Unit,Hours\nnorth,1,310\nnorth,2,520\neast,1,640\neast,2,900\n",
        "Lot ID,Hours\nA,310\nA,520\nB,640\nB,900\n",
        "Life,Unit\n310,hours\n520,hours\n640,hours\n",
        "Cumulative hours,Status\n310,F\n900,S\n520,F\n640,F\n",
    ],
)
def test_lives_draw_none(text):
    assert not repeat_warnings(text)


WEAR = "A,100.2,97.1,94.0\nB,99.8,96.0,92.5\nC,100.1,98.2,95.9\n"
VISITS = [("P-1", 2, 410), ("P-2", 3, 700), ("P-1", 4, 980), ("P-2", 5, 860), ("P-1", 6, 1170), ("P-1", 8, 1460)]


def orders(headings, cells):
    rows = (
        f"W{at},{pump},{cells.format(month=month, hours=hours)}\n" for at, (pump, month, hours) in enumerate(VISITS)
    )
    return f"Work order,Asset,{headings}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("text", "route"),
    [
        (f"Unit,0 h,100 h,200 h\n{WEAR}", "/v1/degradations"),
        (f"Sample,Week 0,Week 4,Week 8\n{WEAR}", "/v1/degradations"),
        (f"Specimen,0,150,300\n{WEAR}", "/v1/degradations"),
        (orders("Date", "2024-0{month}-15"), "/v1/repairs"),
        (orders("Reported date,Downtime hours", "2024-0{month}-15,{month}.5"), "/v1/repairs"),
        (orders("Start date,End date", "2024-0{month}-15,2024-0{month}-17"), "/v1/repairs"),
        (orders("Hours", "{hours}"), "/v1/repairs"),
        ("Unit,0 h,100 h,200 h\nA,5.5,3.1,9.2\nB,7.4,8.8,2.3\nC,6.1,1.9,8.5\nD,9.7,4.2,3.3\n", None),
        ("Serial,Failure date\nA,2024-01-15\nB,2024-02-15\nC,2024-03-15\n", None),
    ],
)
def test_a_refusal_names_the_analysis_that_the_table_is_plainly_for(text, route):
    with pytest.raises(LifetestError) as refusal:
        read(text)
    assert [mention.route for mention in refusal.value.mentions if mention.route] == [route] * bool(route)
    assert refusal.value.remedies


def test_work_orders_that_give_the_lives_of_parts_are_read():
    assert len(read(orders("Installed,Failure date", "2023-0{month}-15,2024-0{month}-17")).observations) == 6
    assert len(read(orders("Part hours", "{month}").replace(",8\n", ",1\n")).observations) == 6
