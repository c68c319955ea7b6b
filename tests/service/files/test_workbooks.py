import datetime
import io
import re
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


def with_formulas(*results):
    """As XlsxWriter stores them, in a workbook that asks to be calculated on opening."""
    rows = [[10 * number, "=1"] for number in range(1, len(results) + 1)]
    source, file = zipfile.ZipFile(io.BytesIO(workbook(Data=[["Hours", "Failed"], *rows]))), io.BytesIO()
    assert b'fullCalcOnLoad="1"' in source.read("xl/workbook.xml")
    with zipfile.ZipFile(file, "w") as book:
        for name in source.namelist():
            part = source.read(name)
            for result in results:
                part = re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%d</v>" % result, part, count=1)
            book.writestr(name, part)
    return file.getvalue()


def test_formulas_that_all_hold_0_were_never_calculated():
    with pytest.raises(InvalidRequest, match=r'Row 2, column "Failed".*formula without a value'):
        read(with_formulas(0, 0))
    assert units(with_formulas(1, 0)) == [(10, 10, 1), (20, INF, 1)]


def ods(*rows):
    """A cell is a text, a number, or its own XML."""

    def cell(value):
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content {names} xmlns:calcext="urn:calcext"><office:body><office:spreadsheet>'
            f'<table:table table:name="Data">{body}</table:table></office:spreadsheet></office:body>'
            "</office:document-content>",
        )
    return file.getvalue()


def test_merged_cells_of_an_ods_are_no_open_ends():
    merged = '<table:table-cell office:value-type="float" office:value="50" table:number-{}-spanned="2"/>'
    covered = "<table:covered-table-cell/>"
    book = ods(["Start", "End"], [10, merged.format("rows")], [20, covered], [merged.format("columns"), covered])
    assert units(book) == [(10, 50, 1), (20, 50, 1), (50, 50, 1)]


def test_durations_of_an_ods_may_pass_a_day():
    duration = '<table:table-cell office:value-type="time" office:time-value="{}"/>'
    rows = [[duration.format(value), "F"] for value in ("PT05H30M00S", "PT652H15M00S", "P2DT1H")]
    assert [time for time, *_ in units(ods(["Time", "Status"], *rows))] == [5.5, 49, 652.25]


@pytest.mark.parametrize(
    "cell",
    [
        '<table:table-cell table:formula="of:=[.A2]*2"/>',
        '<table:table-cell table:formula="of:=NA()" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#N/A</text:p></table:table-cell>',
    ],
)
def test_a_formula_of_an_ods_without_a_value_is_no_open_end(cell):
    with pytest.raises(InvalidRequest, match=r'Row 2, column "End".*formula without a value'):
        read(ods(["Start", "End"], [10, cell], [20, 30], [30, 40]))
