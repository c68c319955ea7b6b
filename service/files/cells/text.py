"""CSV, TSV and plain text, from bytes to a grid: the encoding, the separator and the quotes."""

import codecs
import csv
import io
import re
from itertools import islice

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.limits import Limits
from estimators.mentions import option
from service.files.cells.amounts import is_datum, is_timespan
from service.files.cells.dates import is_date
from service.files.cells.grid import UNIT_SEPARATOR, Source, TextGrid, check_lines, plain_characters
from service.files.cells.headings import heading_words, hint_of, opens_with_units
from service.files.cells.numbers import is_number
from service.files.cells.words import meaning_of
from service.files.options import DecimalName, FileOptions, SeparatorName
from service.files.report import Cautions, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "gb18030", "cp950", "cp932", "cp949")
"""In which Excel saves Western, Chinese, Japanese and Korean text."""
_OTHER_FORMATS = {
    rb"%PDF": "a PDF",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ": "a compressed archive",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "HTML or XML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_FENCE = re.compile(r"^ *```\w* *$", re.MULTILINE)
_WRAPPED_HEADINGS = re.compile(r'"[^\n,;]*[^\d\n,;][,;]\S')
_NOT_WRAPPED = re.compile(r'^(?!"(?:[^"\n]|"")*+"$).', re.MULTILINE)
_SAVE_AS = "Save the data as CSV or as an Excel workbook."
# In the order of preference. Runs of spaces are turned into tabs.
_SEPARATORS: dict[SeparatorName, str] = {
    "tab": "\t",
    "semicolon": ";",
    "pipe": "|",
    "comma": ",",
    "space": "\t",
    "none": "\x1f",
}
_HEAD_LINES = 300
_LINE_LENGTH = 2000
_SPACES = re.compile(r'("[^"\n]*")|(?<![ \t])[ \t]++(?!\+)')  # but not the space in "120 +"
_WIDE_SPACES = re.compile(r"[ \t]{2,}|\t")
_UNIT = re.compile(r"(?<=[^\W\d]) ([(\[]\w+[)\]])")
_R_INDEX = re.compile(r"^ *\[\d+\]", re.MULTILINE)


def text_grid(content: bytes, options: FileOptions, limits: Limits, cautions: Cautions) -> TextGrid:
    for signature, name in _OTHER_FORMATS.items():
        if re.match(signature, content[:1000]):
            raise InvalidRequest(f"The file is {name}, which cannot be read. {_SAVE_AS}", "/file")
    cautions.note_use("encoding", "separator")
    text, encoding = _decoded(content, options.encoding)
    if len(_CONTROL.findall(text[:2000])) > 8:
        raise InvalidRequest(f"The file is neither text nor a workbook. {_SAVE_AS}", "/file")
    text = _plain_lines(text)
    check_lines(text.count("\n"), limits)
    text = _unwrapped(text)
    name = options.separator or _find_separator(text, options.decimal)
    if name == "space":
        text = _spaces_to_tabs(text)
    cells, separator = _unquoted(text, name, cautions)
    del text  # as large as the file
    return TextGrid(cells, separator, Source("text", encoding=encoding, separator=name))


def _decoded(content: bytes, stated: str | None) -> tuple[str, str]:
    encoding = stated or _marked_encoding(content)
    try:
        if encoding and codecs.lookup(encoding).name in ("idna", "punycode"):  # not for files, and slow on large ones
            raise LookupError
        return content.decode(encoding or "utf-8"), encoding or "utf-8"
    except UnicodeError:
        if encoding:
            raise InvalidRequest(f"The file is not valid {encoding} text. {_SAVE_AS}", "/file") from None
    except (LookupError, ValueError):
        raise InvalidRequest(f"{quoted(stated or '')} is not a known encoding. Try utf-8.", "/encoding") from None
    # Digits and separators are the same in every code page, so a wrong one can only garble words.
    encoding = max(_CODE_PAGES, key=lambda name: _known_words(content[:4000].decode(name, errors="replace")))
    return content.decode(encoding, errors="replace"), encoding


def _known_words(text: str) -> int:
    """Those beyond ASCII, by which a code page shows that it is the right one."""
    cells = {cell.strip() for cell in re.split(r'[,;|"\t\r\n]', text) if not cell.isascii()}
    known = [cell for cell in cells if "\ufffd" not in cell and (meaning_of(cell) or hint_of(cell))]
    return sum(all(word.isascii() for word in heading_words(cell)) or bool(meaning_of(cell)) for cell in known)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return None


def _plain_lines(text: str) -> str:
    text = plain_characters(text).rstrip("\x1a")  # the end-of-file mark of DOS
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _FENCE.sub("", text) if "```" in text else text


def _unwrapped(text: str) -> str:
    """A spreadsheet that opened a CSV with the wrong separator saves each whole row as one quoted cell."""
    if not _WRAPPED_HEADINGS.match(text) or _NOT_WRAPPED.search(text):
        return text
    return "\n".join(line[1:-1].replace('""', '"') for line in text.split("\n"))


def _unquoted(text: str, name: SeparatorName, cautions: Cautions) -> tuple[bytes, bytes]:
    """The cells without their quotes, and what now separates them."""
    content = text.encode(errors="replace")
    separator = _SEPARATORS[name].encode()
    if b'"' not in content:
        return content, separator
    structure = content.translate(None, bytes(set(range(256)) - set(b'"\n' + separator)))
    if b'"' not in structure.replace(b'""', b""):  # no quote shelters a separator or a line break
        return content.replace(b'"', b""), separator
    if (cells := _by_pairs(content, separator)) is not None:
        return cells, UNIT_SEPARATOR
    return _parsed(text, _SEPARATORS[name], cautions).encode(errors="replace"), UNIT_SEPARATOR


def _by_pairs(content: bytes, separator: bytes) -> bytes | None:
    """A quicker way than `_parsed`, for where each quote is at the edge of a cell, and each row on one line."""
    letters = np.frombuffer(b"\n" + content + b"\n", np.uint8).copy()
    quotes = np.flatnonzero(letters == ord('"'))
    opening = quotes[::2]
    closing = quotes[1::2]
    outside = letters[np.concatenate([opening - 1, closing + 1])]
    if len(quotes) % 2 or not np.isin(outside, list(b'"\n' + separator)).all():
        return None
    in_quotes = np.repeat(np.arange(len(quotes) + 1) % 2 == 1, np.diff(quotes, prepend=0, append=len(letters)))
    if (in_quotes & (letters == ord("\n"))).any():
        return None
    np.putmask(letters, (letters == ord(separator)) & ~in_quotes, ord(UNIT_SEPARATOR))
    return letters[1:-1].tobytes().translate(None, b'"')


def _parsed(text: str, separator: str, cautions: Cautions) -> str:
    if '" ' in text:
        text = re.sub(f'" +(?=[{separator}\n])', '"', text)
    # Strict, or a quote that is never closed would swallow the rows below it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        lines = list(map(UNIT_SEPARATOR.decode().join, reader))
    except csv.Error:
        raise InvalidRequest(
            f"A quotation mark at or before line {reader.line_num} is not closed at the end of its cell. "
            'Remove it, or write it twice ("") inside a quoted cell.',
            "/file",
        ) from None
    if reader.line_num > len(lines):
        row = next(number for number, line in enumerate(lines, 1) if "\n" in line)
        cautions.add(
            "cell_spans_lines",
            f"A quoted cell in row {row} runs over several lines, which were read as one row. "
            "If they are rows of their own, remove the quotation marks.",
        )
        lines = [line.replace("\n", " ") for line in lines]
    return "\n".join(lines)


def _find_separator(text: str, decimal: DecimalName | None) -> SeparatorName:
    lines = _head(text)
    first = next((at for at, line in enumerate(lines) if _is_data(line)), None)
    if first is None:
        return next((name for name in _SEPARATORS if any(len(_split(line, name)) > 1 for line in lines)), "none")
    data = lines[first:]
    heading = lines[first - 1] if first else None
    present = [name for name in _SEPARATORS if any(len(_split(line, name)) > 1 for line in [heading or "", *data])]
    if sum(_is_one_cell(line.strip('"')) for line in data) > 0.6 * len(data):
        return next((name for name in present if name != "space" and len(_split(heading or "", name)) > 1), "none")
    numbers = [line for line in data if is_number(line.strip('"'))]
    if len(numbers) > 0.6 * len(data):
        if not present or present[0] in ("comma", "space") or _is_regular([heading or "", *data], "comma"):
            above = lines[: lines.index(numbers[0])]
            return _within_numbers(numbers, above[-1] if above else None, decimal)
        return present[0]
    unread = {name: sum(_unread(line, name) for line in data) for name in [*present, "none"]}
    # A comma also splits a decimal, and a space a note, so each must do clearly better than what is preferred to it.
    enough = min(unread.values()) + 0.1 * (unread["none"] - min(unread.values()))
    best = next(name for name in _SEPARATORS if name in unread and unread[name] <= enough)
    regular = (name for name in present if _is_regular([heading or data[0], *data], name))
    if best == "space" and heading and len(data) == 1:  # one row is too few to be regular, so the headings decide
        regular = (name for name in present if len(_split(heading, name)) == len(_split(data[0], name)) > 1)
    return next((name for name in regular if name != "space" and unread[name] < unread["none"]), best)


def _is_one_cell(text: str) -> bool:
    """A date, a duration, or a number with its unit. "120 s" may as well be a time and a status."""
    return is_date(text) or (is_timespan(text) and is_datum(text))


def _is_data(line: str) -> bool:
    """As against a title, which may have a number among its words."""
    for cells in ([cell.strip() for cell in _split(line, name)] for name in _SEPARATORS if name != "space"):
        if any(is_number(cell) or (is_timespan(cell) and is_datum(cell)) for cell in cells):
            return True
        if any(map(is_date, cells)) and sum(map(is_datum, filter(None, cells))) + (len(cells) > 2) > 1:
            return True
    if opens_with_units(line):
        return False
    words = line.replace('"', "").split()
    data = sum(map(is_datum, words))
    has_value = any(map(is_number, words)) or (data > 1 and any(map(_is_one_cell, words)))
    is_mostly_data = len(words) <= 2 * data + 1
    return has_value and is_mostly_data and (is_datum(words[0]) or (len(words) > 2 and ":" not in line))


def _spaces_to_tabs(text: str) -> str:
    """Columns may be aligned with wide gaps, and then a single space is part of a cell, as in "Life (km)"."""
    text = "\n".join(map(str.strip, _R_INDEX.sub("", text).split("\n")))
    last = [line for line in _head(text) if re.search(r"\d", line)][-20:]
    wide = [_WIDE_SPACES.split(line) for line in last]
    if all(len(cells) > 1 and not any(map(_holds_two, cells)) for cells in wide) and _heading_is_wide(text):
        return _WIDE_SPACES.sub("\t", text)
    text = _UNIT.sub(r"\1", text) if " (" in text or " [" in text else text
    if '"' in text or " +" in text:
        return _SPACES.sub(lambda match: match[1] or "\t", text)
    return _WIDE_SPACES.sub("\t", text).replace(" ", "\t")


def _holds_two(cell: str) -> bool:
    return " " in cell and any(map(is_number, cell.split())) and not _is_one_cell(cell)


def _heading_is_wide(text: str) -> bool:
    lines = _head(text)
    if not lines:
        return True
    first = next((at for at, line in enumerate(lines) if any(map(is_number, _WIDE_SPACES.split(line)))), 0)
    above = len(_WIDE_SPACES.split(lines[max(first - 1, 0)]))
    below = len(_WIDE_SPACES.split(lines[first]))
    return above >= below or len(lines[first - 1].split()) != below


def _head(text: str) -> list[str]:
    lines = filter(str.strip, io.StringIO(text[: _HEAD_LINES * _LINE_LENGTH]))
    return [line[:_LINE_LENGTH].strip(" \n") for line in islice(lines, _HEAD_LINES)]


def _split(line: str, name: SeparatorName) -> list[str]:
    if name == "space":
        return line.replace('"', "").split()
    return next(csv.reader([line], delimiter=_SEPARATORS[name], skipinitialspace=True))


def _unread(line: str, name: SeparatorName) -> int:
    return sum(len(cell) for cell in map(str.strip, _split(line, name)) if not is_datum(cell))


def _is_regular(lines: list[str], name: SeparatorName) -> bool:
    """Whether every line, headings included, has the same number of cells."""
    widths = {len(_split(line, name)) for line in lines}
    return len(lines) > 2 and len(widths) == 1 and widths != {1}


def _is_side_by_side(heading: str) -> bool:
    return {hint_of(word) for word in heading.split()} == {"failures", "right_censored"}


def _within_numbers(lines: list[str], heading: str | None, decimal: DecimalName | None) -> SeparatorName:
    """Each line reads as one number, but "120,1" and "100 250" may as well be two cells."""
    for name in ("comma", "space"):
        rows = [_split(line.replace(" +", "+"), name) for line in lines]
        widths = {len(row) for row in rows}
        if widths == {1}:
            continue
        if (
            heading
            and len(_split(heading, name)) > 1
            and (name == "comma" or len(widths) == 1 or _is_side_by_side(heading))
        ):
            return name
        if len(widths) > 1 or any(line.endswith("+") for line in lines) or (name == "comma" and decimal):
            continue
        if name == "space" or (widths == {2} and {row[1] for row in rows} <= {"0", "1"}):
            return name
        if not heading:
            raise AmbiguousFile(
                f"{quoted(lines[0])} may be one number or two cells, and no heading shows which. Give "
                f"{option('decimal', 'comma')} or {option('decimal', 'point')} if it is one number, or "
                f"{option('separator', 'comma')}.",
                "/decimal",
                [Remedy("decimal", ["comma", "point"]), Remedy("separator", ["comma"])],
            )
    return "none"
