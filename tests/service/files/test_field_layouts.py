"""Readout tables, Nevada charts and sheets in which the survivors are only implied."""

import io

import openpyxl
import pytest

from estimators.errors import InvalidRequest
from tests.support.files import INF, read, units, warnings

READOUTS = [(-INF, 100, 1), (100, 200, 3), (200, 300, 2), (300, INF, 14)]
RETURNS = [(-INF, 1, 7), (1, 2, 2), (1, INF, 146), (2, 3, 1), (2, INF, 198), (3, INF, 96)]
MIXED = [(120, 120, 1), (250, 250, 1), (300, INF, 1)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Hours,Sample size,Failures\n100,20,1\n200,19,3\n300,16,2\n", {}),
        ("Hours,n,Failures\n300,16,2\n100,20,1\n200,19,3\n", {}),
        ("Hours,Sample size,Failures\n100,20,1\n200,20,3\n300,20,2\n", {}),
        ("Hours,Sample size,Cumulative failures\n100,20,1\n200,,4\n300,,6\n", {}),
        ("Hours,On test,Failures,Cumulative failures\n100,20,1,1\n200,19,3,4\n300,16,2,6\n", {}),
        ("Hours,Failures (cum.)\n100,1\n200,4\n300,6\n", {"sample_size": 20}),
        ("Hours,Failed,Surviving\n100,1,19\n200,3,16\n300,2,14\n", {}),
        ("From,To,At risk,Failed\n0,100,20,1\n100,200,19,3\n200,300,16,2\n", {}),
        ("Stunden;Prüflinge;Ausfälle\n100;20;1\n200;19;3\n300;16;2\n", {}),
        ("Hours,Failures\n100,1\n200,3\n300,2\n", {"sample_size": 20}),
        ("Lot,Hours,SS,Rejects\na,100,10,1\nb,100,10,0\na,200,9,1\nb,200,10,2\na,300,8,0\nb,300,8,2\n", {}),
    ],
)
def test_readouts(text, options):
    assert units(text, **options) == READOUTS


def test_a_table_of_units_at_risk_has_exact_times():
    text = "time,n.risk,n.event\n5,10,1\n8,9,2\n12,6,1\n"
    assert units(text) == [(5, 5, 1), (8, 8, 2), (8, INF, 1), (12, 12, 1), (12, INF, 5)]


def test_the_survivors_of_the_last_failure_run_until_end_time():
    text = "Failure time,Number failed\n5,2\n8,1\n"
    assert units(text, sample_size=10, end_time=20) == [(5, 5, 2), (8, 8, 1), (20, INF, 7)]


def test_cumulative_failures_are_not_added_up():
    assert units("Hours,Cumulative failures\n100,1\n200,4\n300,6\n") == [(100, 100, 1), (200, 200, 3), (300, 300, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Ship month,Shipped,Feb,Mar,Apr\nJan,100,1,2,1\nFeb,200,,2,0\nMar,150,,,4\n",
        "Ship month,Shipped,Feb,Mar,Apr,May\nMar,150,,,4,\nFeb,200,,2,,\nJan,100,1,2,1,\n",
        "Month,Qty,Jan,Feb,Mar,Apr\nJan,100,,1,2,1\nFeb,200,,,2,0\nMar,150,,,,4\n",
        "Shipped,Month,2024-01,2024-02,2024-03\n100,2024-01,1,2,1\n200,2024-02,,2,0\n150,2024-03,,,4\n",
        "Month,Sold,Jan-24,Feb-24,Mar-24,Total\nDec-23,100,1,2,1,4\nJan-24,200,,2,0,2\nFeb-24,150,,,4,4\n"
        "Total,450,1,4,5,10\n",
        "Monat;Geliefert;Feb;Mär;Apr\nJan;100;1;2;1\nFeb;200;0;2;0\nMär;150;0;0;4\nApr;150;;;\n",
        "Month,Shipped,Apr,Mar,Feb\nJan,100,1,2,1\nFeb,200,0,2,\nMar,150,4,,\n",
        "Month,Shipped,1,2,3\n1,100,1,2,1\n2,200,,2,0\n3,150,,,4\n",
        "Ship month,Shipped,Month 1,Month 2,Month 3\nJan,100,1,2,1\nFeb,200,2,0,\nMar,150,4,,\n",
        "Quarter,Units sold,Q2 2024,Q3 2024,Q4 2024\nQ1 2024,100,1,2,1\nQ2 2024,200,,2,0\nQ3 2024,150,,,4\n",
    ],
)
def test_nevada_charts(text):
    assert units(text) == RETURNS


def test_returns_may_lie_at_the_end_of_their_period():
    text = "Month,Shipped,Feb,Mar\nJan,100,3,2\nFeb,200,,1\n"
    assert units(text, returns="exact") == [(1, 1, 4), (1, INF, 199), (2, 2, 2), (2, INF, 95)]
    read_as = read(text).read_as
    assert (read_as.form, read_as.returns, read_as.unit) == ("nevada", "interval", "months")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Month,Shipped,Feb,Mar\nJan,100,3,2\nFeb,200,1,1\n", "before these units were in service"),
        ("Month,Shipped,Feb,Mar\nJan,4,3,2\nFeb,200,,1\n", "fewer than the returns"),
        ("Month,Shipped,Jun,Jul\nJan,100,3,2\nFeb,200,4,1\n", "not the period of the first shipment"),
        ("Month,Shipped,M1,M2\nJan,100,3,2\nFeb,200,4,0\n", "Leave empty the periods"),
        ("Hours,Sample size,Failures\n100,4,3\n200,4,2\n", "more failures"),
    ],
)
def test_counts_that_cannot_be_are_refused(text, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Cause\n120,seal\n250,shaft\n300,\n",
        "Hours,Failure mode\n120,seal\n250,shaft\n300,No failure\n",
        "Hours,Failure date\n120,2024-01-05\n250,2024-02-05\n300,\n",
        "Unit,Failed at,Removed at\na,120,\nb,,300\nc,250,\n",
        "Unit,Failed at,Removed at\na,120,130\nb,,300\nc,250,250\n",
        "Failure time,Suspension time,Status\n120,,F\n,300,S\n250,,F\n",
        "Durée,État\n120,défaillant\n250,panne\n300,censuré\n",
        "Horas,Estado\n120,falla\n250,falla\n300,suspendido\n",
        "时间,状态\n120,失效\n250,失效\n300,截尾\n",
        "時間,状態\n120,故障\n250,故障\n300,打ち切り\n",
        "시간,상태\n120,고장\n250,고장\n300,관측중단\n",
        "Ausfälle;Suspensionen\n120;300\n250;\n",
        "Unit,Hours,Status\na,120,F\nb,250,F\nc,300,S\nTotal,670,\nMTTF,335,\n",
        "Hours,Status\n120,F\n250,F\n300,S\n\nFrom rig B\n",
        "Hours\tEvent\t\tCount\n120\tF\t1\n250\tF\t1\n300\tS\t1\n",
    ],
)
def test_survivors_are_kept(text):
    assert units(text) == MIXED


def test_the_n_of_a_worksheet_of_ranks_is_no_count():
    assert units("Hours,Rank,n,F(t)\n120,1,3,0.2\n250,2,3,0.5\n400,3,3,0.8\n") == [
        (120, 120, 1),
        (250, 250, 1),
        (400, 400, 1),
    ]


def test_an_empty_column_of_counts_is_warned_of():
    assert "count_assumed" in warnings("Hours,Status,Qty\n120,F,\n300,S,\n")


def test_a_merged_cell_belongs_to_each_of_its_rows():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["Oven", "Hours", "Status"], [85, 120, "F"], [None, 250, None], [125, 30, "S"], [None, 20, "F"]]:
        book.active.append(row)
    for cells in ("A2:A3", "A4:A5", "C2:C3"):
        book.active.merge_cells(cells)
    book.save(file)
    samples = read(file.getvalue(), stress_column=["Oven"]).samples
    assert [(each.at, each.observations.upper.tolist()) for each in samples] == [
        ({"Oven": 85}, [120, 250]),
        ({"Oven": 125}, [INF, 20]),
    ]


@pytest.mark.parametrize(
    ("heading", "cells", "analysis"),
    [
        ("Q7", "north,east,north,east,east,east", "groups"),
        ("Q7", "1,1,2,2,1,2", "groups"),
        ("Lot", "2041,2041,2077,2077,2041,2077", "groups"),
        ("Q7", "85,85,125,125,85,125", "regressions"),
        ("Q7", "85 °C,85 °C,125 °C,125 °C,85 °C,125 °C", "regressions"),
        ("Q7", "seal,shaft,seal,shaft,seal,", "modes"),
        ("Q7", "a,b,c,d,e,f", None),
        ("Notes", ",noisy,,,worn,", None),
    ],
)
def test_a_column_that_divides_the_rows_points_to_its_analysis(heading, cells, analysis):
    rows = zip([11, 25, 32, 47, 58, 90], "FFFFFS", cells.split(","), strict=True)
    text = f"Hours,Status,{heading}\n" + "".join(f"{time},{status},{cell}\n" for time, status, cell in rows)
    assert [(each.column, each.analysis) for each in read(text).read_as.pooled] == [(heading, analysis)] * bool(
        analysis
    )
    assert ("groups_pooled" in warnings(text)) == bool(analysis)
