"""A table as a CSV file that opens in Excel. An apostrophe before a cell keeps it text there; quotes do not."""

import csv
import io
import re
import unicodedata
from functools import lru_cache

from estimators.types import FlatTable

FORMULA_STARTS = ("=", "+", "-", "@")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_CONVERTED = re.compile(rf"(?=.*\d)(?:[\W\d]|{_MONTH}|(?<=[\d.])[et]|[ap]m?$)+|true|false|#.*[!?a]", re.IGNORECASE)
"""What Excel would turn into a number, a date, a time, a truth value or an error: 007, 1E5, 3-4, MAR1, 5%, #N/A."""


def csv_bytes(table: FlatTable, *, keep_text: bool) -> bytes:
    """Formulas are always disarmed. With `keep_text`, so is text that Excel would convert.

    A job's table goes without that, because programs already read its labels.
    """

    @lru_cache(maxsize=1024)  # most text cells repeat the one above
    def as_text(cell: str) -> str:
        visible = "".join(filter(str.isprintable, unicodedata.normalize("NFKC", cell))).strip()
        is_formula = visible.startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
        return f"'{cell}" if is_formula or (keep_text and _CONVERTED.fullmatch(visible)) else cell

    header, rows = table
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, header))
    writer.writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel takes it for a local code page
