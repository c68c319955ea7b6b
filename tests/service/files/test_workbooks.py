import datetime
import io
import zipfile

import pytest

from estimators.errors import AmbiguousFile, InvalidRequest, LimitExceeded
from service.files.cells.workbook import MAX_UNPACKED_BYTES
from tests.support.files import INF, read, units, warnings, workbook

DATA = [["Hours", "Failed"], [1.234, True], [300, False]]
UNITS = [(1.234, 1.234, 1), (300, INF, 1)]


def test_the_sheet_of_data_is_found_among_notes():
    book = workbook(Notes=[["Tested in"], [2024]], Empty=[], Data=DATA)
    reading = read(book)
    assert reading.read_as.sheet == "Data"
    assert [warning.code for warning in reading.warnings] == ["sheets_ignored"]
    assert units(book) == UNITS


def test_of_two_sheets_of_data_one_must_be_named_even_if_the_other_has_a_bad_cell():
    book = workbook(Old=[*DATA, ["12O", True]], New=DATA)
    with pytest.raises(AmbiguousFile, match='"Old" and "New"'):
        read(book)
    assert units(book, sheet="new") == units(book, sheet="2") == UNITS
    with pytest.raises(InvalidRequest, match='no sheet "Newer"'):
        read(book, sheet="Newer")


def test_numbers_kept_as_text():
    book = workbook(Data=[["Hours"], [" 120.5 "], ["300+"], [1.234]])
    assert units(book) == [(1.234, 1.234, 1), (120.5, 120.5, 1), (300, INF, 1)]
    assert warnings(book) == []


def test_a_sheets_own_numbers_do_not_settle_a_comma_in_its_text():
    book = workbook(Data=[["Hours"], [1.234], ["2,345"]])
    with pytest.raises(AmbiguousFile, match="decimal"):
        read(book)
    assert [time for time, *_ in units(book, decimal="comma")] == [1.234, 2.345]
    assert [time for time, *_ in units(workbook(Data=[["Hours"], ["1,234.5"], ["2,345"]]))] == [1234.5, 2345]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#N/A", '"#N/A" is a formula without a value'),
        ("=B3*2", '"#UNCALCULATED" is a formula without a value'),
        (datetime.date(2024, 1, 5), '"2024-01-05" is a date'),
        (datetime.timedelta(hours=30), '"30:00:00" is a duration among plain numbers'),
    ],
)
def test_a_cell_without_a_number_is_not_taken_for_an_open_end(cell, cause):
    book = workbook(Data=[[], [None, "Start", "End"], [None, 10, cell], [None, 20, 30], [None, 30, 40]])
    with pytest.raises(InvalidRequest, match=f'Row 3, column "End": {cause}'):
        read(book)


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    file = io.BytesIO(workbook(Data=DATA))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("pad", "w") as part:
        for _ in range(MAX_UNPACKED_BYTES // 2**20):
            part.write(bytes(2**20))
    with pytest.raises(LimitExceeded, match="unpacks to 200 MiB"):
        read(file.getvalue())


@pytest.mark.parametrize("column", [b"XFD", b"CA"])
def test_a_stray_cell_in_the_far_corner_is_refused(column):
    source, file = zipfile.ZipFile(io.BytesIO(workbook(Data=DATA))), io.BytesIO()
    stray = b'<row r="1048576"><c r="%s1048576"><v>1</v></c></row></sheetData>' % column
    with zipfile.ZipFile(file, "w") as book:
        for name in source.namelist():
            book.writestr(name, source.read(name).replace(b"</sheetData>", stray))
    with pytest.raises(LimitExceeded, match="stray cells"):
        read(file.getvalue())


@pytest.mark.parametrize("content", [workbook(Data=DATA)[:900], b"\xd0\xcf\x11\xe0" + bytes(600)], ids=["cut", "xls"])
def test_a_damaged_workbook_is_refused(content):
    with pytest.raises(InvalidRequest, match="damaged"):
        read(content)
