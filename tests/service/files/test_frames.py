"""A data frame reads as its file would, and loses nothing to being written out."""

import datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

from estimators.errors import AmbiguousFile, InvalidRequest
from service.files.report import ReadAs
from tests.support.files import INF, read, units, warnings

LIVES = {"Hours": [310, 520, 1000], "Status": ["F", "F", "S"]}
UNITS = [(310, 310, 1), (520, 520, 1), (1000, INF, 1)]


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])
def frame(request):
    return request.param


def test_roles_and_codes_are_found_as_in_a_file(frame):
    read_as = read(frame(LIVES)).read_as
    assert units(frame(LIVES)) == UNITS
    assert read_as.columns == {"time": "Hours", "status": "Status"}
    assert read_as.header_row is None


def test_the_api_does_not_offer_the_format_of_a_frame():
    assert ReadAs.model_json_schema()["properties"]["format"]["enum"] == ["text", "workbook"]


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_numbers_keep_every_digit_and_have_no_decimal_mark(frame, decimal):
    times = [1.234, 0.1 + 0.2, 987.0, 1e-30, 2 / 3 * 1e22]
    assert read(frame({"Hours": times}), decimal=decimal).observations.lower.tolist() == times


def test_a_number_beside_text_says_nothing_of_its_commas(frame):
    with pytest.raises(AmbiguousFile, match="decimal mark or a thousands separator"):
        read(frame({"Hours": ["1,234", "2,500"], "Mass (kg)": [1.5, 2.25]}))


def test_booleans_are_yes_and_no(frame):
    assert units(frame({"Hours": LIVES["Hours"], "Failed": [True, True, False]})) == UNITS
    assert units(frame({"Hours": LIVES["Hours"], "Censored": [False, False, True]})) == UNITS
    with pytest.raises(InvalidRequest, match=r'Row 1, column "Failed": an empty cell'):
        read(frame({"Hours": LIVES["Hours"], "Failed": [True, None, False]}))


def test_a_status_is_not_guessed(frame):
    coded = frame({"Hours": LIVES["Hours"], "Censor": [0, 0, 1]})
    with pytest.raises(AmbiguousFile, match="failure_code"):
        read(coded)
    assert units(coded, failure_code=["0"]) == UNITS


@pytest.mark.parametrize("kind", [datetime.date, datetime.datetime])
def test_dates_give_ages(frame, kind):
    dates = frame({"Installed": [kind(2024, 1, 2), kind(2024, 2, 1)], "Failure date": [kind(2024, 1, 12), None]})
    assert units(dates, as_of="2024-03-01") == [(10, 10, 1), (29, INF, 1)]


def test_time_zones_are_heeded():
    begun = pd.to_datetime(["2024-03-30 12:00", "2024-06-01 12:00"]).tz_localize("Europe/Berlin")
    ended = pd.to_datetime(["2024-03-31 12:00", "2024-06-02 12:00"]).tz_localize("Europe/Berlin")
    dates = pd.DataFrame({"Installed": begun, "Failure date": ended})
    assert units(dates, time_unit="hours") == [(23, 23, 1), (24, 24, 1)]


@pytest.mark.parametrize(
    ("heading", "wanted", "unit", "ages"),
    [("Life", None, "hours", [6, 12]), ("Days", None, "days", [0.25, 0.5]), ("Life", "minutes", "minutes", [360, 720])],
)
def test_durations_are_in_hours_unless_told(frame, heading, wanted, unit, ages):
    reading = read(frame({heading: [datetime.timedelta(hours=6), datetime.timedelta(hours=12)]}), time_unit=wanted)
    assert reading.observations.lower.tolist() == ages
    assert reading.read_as.unit == unit


def test_nulls_and_infinities_are_open_ends(frame):
    intervals = frame({"Lower": [None, 10.0, 20.0, 30.0], "Upper": [10.0, 20.0, float("nan"), INF]})
    assert units(intervals) == [(-INF, 10, 1), (10, 20, 1), (20, INF, 1), (30, INF, 1)]
    with pytest.raises(InvalidRequest, match='"inf" is not a number'):
        read(frame({"Hours": [10.0, INF, 20.0]}))


def test_an_empty_row_is_not_dropped_in_silence(frame):
    assert warnings(frame({"Hours": [310.0, None, 520.0]})) == ["rows_skipped"]


@pytest.mark.parametrize(
    "typed",
    [
        pd.DataFrame(LIVES).astype("category"),
        pd.DataFrame(LIVES).convert_dtypes(),
        pd.DataFrame(LIVES, dtype=object),
        pd.DataFrame(LIVES).set_index("Hours"),
        pd.DataFrame(LIVES).set_index("Hours", drop=False),
        pd.DataFrame(LIVES).set_index("Status")["Hours"],
        pd.DataFrame(LIVES, index=[7, 1, 1]),
        pd.DataFrame({("Life", "Hours"): LIVES["Hours"], ("Status", ""): LIVES["Status"]}),
        pd.DataFrame({"Hours": [310, 520.0, "1000+"]}),
        pd.DataFrame(LIVES | {"Notes": ["two\nlines", None, ["a", "list"]]}),
        pl.DataFrame(LIVES).cast({"Hours": pl.Float32, "Status": pl.Categorical}),
        pl.DataFrame(LIVES | {"Hours": list(map(Decimal, LIVES["Hours"]))}),
    ],
)
def test_the_type_of_a_column_makes_no_difference(typed):
    assert units(typed) == UNITS


def test_columns_that_pandas_numbered_are_given_by_those_numbers():
    unnamed = pd.DataFrame([[5, 310, "F"], [9, 520, "F"], [6, 1000, "S"]])
    assert units(unnamed, time_column="1", ignore_column=["0"]) == UNITS


def test_dates_may_head_a_chart_of_returns():
    months = pd.date_range("2024-01-01", periods=3, freq="MS")
    chart = pd.DataFrame({"Shipped": [100, 200], months[1]: [3, None], months[2]: [2, 4]}, index=months[:2])
    assert units(chart) == [(-INF, 1, 7), (1, 2, 2), (1, INF, 196), (2, INF, 95)]


def test_a_total_is_no_unit():
    totalled = pd.DataFrame({"Hours": [310, 520, 640, 1470]}, index=[0, 1, 2, "Total"])
    assert read(totalled).observations.lower.tolist() == [310, 520, 640]


def test_rows_are_given_by_position(frame):
    faulty = frame({"Hours": [310, None, 520, 1000, 7], "Status": ["F", "F", "F", "S", "F"]})
    with pytest.raises(InvalidRequest, match=r'^Row 1, column "Hours": an empty cell') as refusal:
        read(faulty)
    assert refusal.value.pointer == "/file/rows/1"
    assert units(faulty, ignore_row=[1], last_row=3) == UNITS


def test_a_refusal_gives_the_index_where_it_differs():
    with pytest.raises(InvalidRequest, match=r'^Row 1 \(by position; its index is "40"\)'):
        read(pd.DataFrame({"Hours": [310, None], "Status": ["F", "S"]}, index=[12, 40]))


def test_groups_and_where_take_numbers_as_labels(frame):
    lots = frame({"Hours": [310, 520, 640], "Lot": [2**60, 2**60 + 1, 2**60]})
    assert [group.label for group in read(lots, group_column=["Lot"]).samples] == [str(2**60), str(2**60 + 1)]
    assert units(lots, where=[f"Lot={2**60 + 1}"]) == [(520, 520, 1)]


@pytest.mark.parametrize(
    ("content", "options", "complaint"),
    [
        (pd.DataFrame({"Hours": []}), {}, "data frame is empty"),
        (pl.DataFrame({"Hours": [None, None]}), {}, "no rows with values"),
        (pl.LazyFrame(LIVES), {}, r"collect\(\)"),
        (LIVES, {}, "of type dict"),
        (pd.DataFrame(LIVES), {"header_row": 2}, "header_row is for a file"),
    ],
)
def test_what_cannot_be_read_is_refused(content, options, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        read(content, **options)
