"""A table of claims and a table of sales, against the Nevada chart that holds the same units."""

import io
import json
from datetime import date

import polars
import pytest

import lifetest
from estimators.errors import LifetestError
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from service.files.options import FileOptions
from service.files.reader import ClaimsAndSales, read_file
from tests.support.files import workbook
from tests.support.servers import ROOT
from tests.support.sheets import tally

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning")

CHART = "Month,Shipped,Dec,Jan,Feb\nNov,4,1,0,1\nDec,3,,2,0\nJan,2,,,0\n"
SALES = "Month,Units sold\nNov 2024,4\nDec 2024,3\nJan 2025,2\n"
CLAIMS = "Month sold,Month returned,Claims\nNov 2024,Dec 2024,1\nNov 2024,Feb 2025,1\nDec 2024,Jan 2025,2\n"
SOLD = [*[date(2024, 11, day) for day in (1, 9, 9, 30)], *[date(2024, 12, 20)] * 3, *[date(2025, 1, 15)] * 2]
RETURNED = {0: date(2024, 12, 31), 3: date(2025, 2, 2), 4: date(2025, 1, 2), 6: date(2025, 1, 25)}
UNITS_SOLD = "Serial,Product,Sale date\n" + "".join(f"U{unit},A,{day}\n" for unit, day in enumerate(SOLD))
UNITS_CLAIMED = "Serial,Product,Claim date\n" + "".join(f"u{unit},A,{day}\n" for unit, day in RETURNED.items())
EXAMPLES = ROOT / "examples"


def read(claims, sales, **options):
    return read_file(ClaimsAndSales(claims.encode(), sales.encode()), FileOptions(**{"as_of": "2025-02-28"} | options))


def units(reading):
    return tally(reading.observations.columns().T)


def codes(reading):
    return [warning.code for warning in reading.warnings]


def chart(text=CHART, **options):
    return units(read_file(text.encode(), FileOptions(**options)))


@pytest.mark.parametrize(
    ("claims", "sales"),
    [
        (CLAIMS, SALES),
        (
            CLAIMS,
            "Date,Qty,Sales,Price\n01/11/2024,4,400,100\n01/12/2024,3,300,100\n01/01/2025,2,200,100\n13/01/2025,0,0,0\n",
        ),
        (UNITS_CLAIMED, UNITS_SOLD),
        (
            "Claim number,Ship date,Failure date,Repair date,Cost\n"
            + "".join(f"{70 + at},{SOLD[at]:%d/%m/%Y},{day:%d/%m/%Y},28/02/2025,90\n" for at, day in RETURNED.items()),
            "Month,Shipped\n01/11/2024,4\n01/12/2024,3\n01/01/2025,2\n",
        ),
        (CLAIMS, UNITS_SOLD),
    ],
)
def test_they_hold_the_units_of_their_chart(claims, sales):
    reading = read(claims, sales)
    assert units(reading) == chart()
    assert (reading.read_as.form, reading.unit, codes(reading)) == ("claims_and_sales", "months", [])


@pytest.mark.parametrize(
    ("periods", "as_of", "unit"),
    [
        (["Q3 2024", "Q4 2024", "Q1 2025", "Q2 2025"], "2025-06-30", "quarters"),
        (["2024-W51", "2024-W52", "2025-W01", "2025-W02"], "2025-01-12", "weeks"),
        (["1", "2", "3", "4"], "4", "periods"),
    ],
)
def test_other_periods(periods, as_of, unit):
    claims, sales = CLAIMS, SALES
    for month, period in zip(["Nov 2024", "Dec 2024", "Jan 2025", "Feb 2025"], periods, strict=True):
        claims, sales = claims.replace(month, period), sales.replace(month, period)
    reading = read(claims, sales, as_of=as_of)
    assert (units(reading), reading.unit, reading.read_as.as_of) == (chart(), unit, as_of)


def test_in_days_an_age_is_the_difference_of_two_dates():
    rows = read(UNITS_CLAIMED, UNITS_SOLD, time_unit="days", returns="exact").observations
    ages = [(RETURNED.get(unit, date(2025, 2, 28)) - day).days for unit, day in enumerate(SOLD)]
    assert sorted(rows.lower.repeat(rows.count.astype(int))) == sorted(ages)


def test_a_claim_in_the_month_of_sale_makes_that_month_count():
    same_month = "Month,Shipped,Nov,Dec,Jan,Feb\nNov,4,0,1,0,1\nDec,3,,0,2,0\nJan,2,,,1,0\n"
    assert units(read(CLAIMS + "Jan 2025,Jan 2025,1\n", SALES)) == chart(same_month)


@pytest.mark.parametrize(
    ("options", "text", "expected"),
    [
        ({"as_of": None}, CHART, ["as_of_assumed"]),
        ({"as_of": "2025-03-15"}, CHART, []),
        ({"as_of": "Feb 2025"}, CHART, []),
        ({"as_of": "2025-02-14"}, "Month,Shipped,Dec,Jan\nNov,4,1,0\nDec,3,,2\n", ["rows_skipped"] * 2),
    ],
)
def test_only_whole_periods_count(options, text, expected):
    reading = read(CLAIMS, SALES, **options)
    assert (units(reading), codes(reading)) == (chart(text), expected)


def test_only_a_units_first_claim_counts_and_where_picks_from_both_tables():
    claims = UNITS_CLAIMED + "U0,A,2025-02-03\nX1,B,2025-01-03\n"
    reading = read(claims, UNITS_SOLD + "X1,B,2024-11-03\n", where=["Product=A"])
    assert (units(reading), codes(reading)) == (chart(), ["later_claims_skipped"])


@pytest.mark.parametrize(
    ("claims", "sales", "options", "words"),
    [
        (CLAIMS + "Oct 2024,Jan 2025,1\n", SALES, {}, "Row 5.*period with no sales"),
        (CLAIMS + "Jan 2025,Dec 2024,1\n", SALES, {}, "before the unit was sold"),
        (CLAIMS + "Dec 2024,Feb 2025,2\n", SALES, {}, "more claims than units sold"),
        (UNITS_CLAIMED + "U7,A,2025-01-03\n", UNITS_SOLD, {}, "before the unit was sold"),
        (UNITS_CLAIMED + "U77,A,2025-01-03\n", UNITS_SOLD, {}, "not in the table of sales"),
        (UNITS_CLAIMED, UNITS_SOLD + "U1,A,2025-01-03\n", {}, "table of sales: .*an earlier row"),
        (UNITS_CLAIMED, SALES, {}, "start_column"),
        (CLAIMS, SALES.replace("Units sold", "Volumen X"), {}, "table of sales: .*sales_count"),
        (CLAIMS, SALES.replace(" 2024", "").replace(" 2025", ""), {}, "have their years"),
        (CLAIMS, SALES, {"time_unit": "days"}, "whole days"),
        (UNITS_CLAIMED, UNITS_SOLD, {"group_column": ["Product"]}, "no use for group_column"),
    ],
)
def test_refusals(claims, sales, options, words):
    with pytest.raises(LifetestError, match=words):
        read(claims, sales, **options)


@pytest.mark.parametrize(
    ("names", "options"), [(("Warranty claims", "Shipments"), {}), (("A", "B"), {"sales_sheet": "b"})]
)
def test_two_sheets(names, options):
    claims = [["Serial", "Claim date"], *([f"U{unit}", day] for unit, day in RETURNED.items())]
    sales = [["Serial", "Sale date"], *([f"U{unit}", day] for unit, day in enumerate(SOLD))]
    content = workbook(**dict(zip(names, (claims, sales), strict=True)))
    reading = read_file(content, FileOptions(as_of="2025-02-28", **options))
    assert (units(reading), codes(reading)) == (chart(), [])


def test_each_way_in_gives_the_forecast_of_the_chart(service, capsys):
    asked = {"distribution": "weibull", "horizons": "3", "warranty": 4}
    wanted = pytest.approx(lifetest.forecast(EXAMPLES / "files/returns.csv", **asked).to_dict()["forecasts"][0])
    asked["as_of"] = "2025-06-30"
    claims, sales = (EXAMPLES / "warranty" / name for name in ("claims.csv", "sales.csv"))
    replies = [lifetest.forecast(polars.read_csv(claims), sales=polars.read_csv(sales), **asked).to_dict()]
    files = {"file": claims.read_bytes(), "sales": sales.read_bytes()}
    replies.append(service.client.post("/v1/forecasts/file", params=asked, files=files).json())
    [entry] = [entry for entry in ANALYSES if entry.command == "forecast"]
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in asked.items()]
    run_analysis(entry, [str(claims), "--sales", str(sales), "--json", *flags], DEFAULT_LIMITS)
    replies.append(json.loads(capsys.readouterr().out))
    assert [reply["forecasts"][0] for reply in replies] == [wanted] * 3


def test_later_sales_are_a_forecasts_shipments():
    sales = io.StringIO(SALES + "Mar 2025,50\n")
    result = lifetest.forecast(
        io.StringIO(CLAIMS), sales=sales, as_of="2025-02-28", distribution="weibull", horizons=[3]
    )
    assert result.to_dict()["shipments"] == [{"start": 1, "count": 50}]


@pytest.mark.parametrize("heading", ["Cumulative units sold", "Units YTD", "Sales ($)", "Sales (EUR)", "Units (000s)"])
def test_a_count_of_something_else_is_asked_about(heading):
    sales = SALES.replace("Units sold", heading)
    with pytest.raises(LifetestError, match="seems to hold") as refusal:
        read(CLAIMS, sales)
    assert refusal.value.pointer == "/sales_count"
    assert units(read(CLAIMS, sales, sales_count=heading)) == chart()


def test_a_running_total_beside_the_sales_is_passed_over():
    assert units(read(CLAIMS, "Month,Shipped,Cumulative units\nNov 2024,4,4\nDec 2024,3,7\nJan 2025,2,9\n")) == chart()


def test_rejected_claims_are_pointed_out():
    claims = "Month sold,Month returned,Outcome\nNov 2024,Dec 2024,Paid\nNov 2024,Feb 2025,Rejected\n"
    assert codes(read(claims, SALES)) == ["rejected_claims"]


def test_a_total_of_the_sales_draws_no_advice_that_would_cut_the_claims():
    [warning] = read(CLAIMS, SALES + "Total,9\n").warnings
    assert "Total" in warning.message
    assert "last_row" not in warning.message


def test_ages_that_count_the_whole_month_of_the_sale_are_pointed_out():
    claims = UNITS_CLAIMED + "U1,A,2024-11-20\n"
    assert codes(read(claims, UNITS_SOLD)) == ["ages_rounded_up"]
    assert "ages_rounded_up" not in codes(read(claims, UNITS_SOLD, time_unit="days"))
    assert codes(read(CLAIMS + "Jan 2025,Jan 2025,1\n", SALES)) == ["ages_rounded_up"]
    from_the_first_month = b"Month,Shipped,Nov,Dec,Jan\nNov,40,2,1,1\nDec,30,,2,0\nJan,20,,,1\n"
    assert codes(read_file(from_the_first_month)) == ["ages_rounded_up"]
    assert codes(read_file(CHART.encode())) == codes(read(CLAIMS, SALES)) == []
