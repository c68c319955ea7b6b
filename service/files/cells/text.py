"""CSV, TSV and plain text, from bytes to a grid."""

import codecs
import csv
import io
import re

import numpy as np

from estimators.errors import InvalidRequest
from estimators.limits import Limits
from service.files.cells.grid import UNIT_SEPARATOR, Source, TextGrid, check_lines, plain_characters
from service.files.cells.headings import heading_words, hint_of
from service.files.cells.separators import SEPARATORS, find_separator, spaces_to_tabs
from service.files.cells.words import meaning_of
from service.files.options import FileOptions, SeparatorName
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


def text_grid(content: bytes, options: FileOptions, limits: Limits, cautions: Cautions) -> TextGrid:
    for signature, name in _OTHER_FORMATS.items():
        if re.match(signature, content[:1000]):
            raise InvalidRequest(f"The file is {name}, which cannot be read. {_SAVE_AS}", "/file")
    text, encoding = _decoded(content, options.encoding)
    if len(_CONTROL.findall(text[:2000])) > 8:
        raise InvalidRequest(f"The file is neither text nor a workbook. {_SAVE_AS}", "/file")
    text = _plain_lines(text)
    check_lines(text.count("\n"), limits)
    text = _unwrapped(text)
    name = options.separator or find_separator(text, options.decimal)
    if name == "space":
        text = spaces_to_tabs(text)
    cells, separator = _unquoted(text, name, cautions)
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
    content, separator = text.encode(errors="replace"), SEPARATORS[name].encode()
    if b'"' not in content:
        return content, separator
    structure = content.translate(None, bytes(set(range(256)) - set(b'"\n' + separator)))
    if b'"' not in structure.replace(b'""', b""):  # no quote shelters a separator or a line break
        return content.replace(b'"', b""), separator
    if (cells := _by_pairs(content, separator)) is not None:
        return cells, UNIT_SEPARATOR
    return _parsed(text, SEPARATORS[name], cautions).encode(errors="replace"), UNIT_SEPARATOR


def _by_pairs(content: bytes, separator: bytes) -> bytes | None:
    """A quicker way than `_parsed`, for where each quote is at the edge of a cell, and each row on one line."""
    letters = np.frombuffer(b"\n" + content + b"\n", np.uint8).copy()
    quotes = np.flatnonzero(letters == ord('"'))
    opening, closing = quotes[::2], quotes[1::2]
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
