"""From the bytes of a JSON body to a validated request."""

import codecs
import json
from collections import Counter
from typing import Any, TypeVar

from pydantic import BaseModel
from pydantic_core import from_json, to_json

from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.regression.schema import MAX_STRESSES
from estimators.errors import InvalidRequest, LimitExceeded
from estimators.limits import Limits
from service.api.middleware.compressed import GZIP_MAGIC
from service.errors.validation import validated
from service.errors.wording import shown

M = TypeVar("M", bound=BaseModel)

SPARE_VALUES = 100_000
"""Room for all that a request holds beside its rows."""
FIELDS_IN_A_ROW = 4
LISTS_IN_A_SAMPLE = 6
"""Those of its data and its scheme."""
SAMPLE_MARKS = (b'"data"', b'"times"', b'"end"', b'"failures"')
"""The fields by which samples are counted, and the measured units and repairable systems that are like them."""


def parse(model: type[M], body: bytes, limits: Limits) -> M:
    """Raises a `Problem` or a `LifetestError` that names the fields at fault."""
    body = body.removeprefix(codecs.BOM_UTF8)
    if len(body) > SPARE_VALUES:
        _check_size(body, limits)
    return validated(model, _document(body))


def _check_size(body: bytes, limits: Limits) -> None:
    """Parsed JSON takes up to 30 times the memory of its text, so its punctuation is counted first.

    This refuses only what is far too large. The exact count of rows is checked once they are parsed.
    """
    commas, fields, objects, lists = (body.count(mark) for mark in (b",", b":", b"{", b"["))
    entries = commas - min(max(fields - objects, 0), (FIELDS_IN_A_ROW - 1) * objects)
    # A row may have a second entry, in a scheme's removals or ranks.
    if entries > 2 * limits.max_rows + SPARE_VALUES or objects > limits.max_rows + SPARE_VALUES:
        raise LimitExceeded(
            f"The body holds about {max(entries, objects):,} entries, and the limit is {limits.max_rows:,} rows "
            "(max_rows). Give equal times as one row with a count."
        )
    samples = min(max(map(body.count, SAMPLE_MARKS)), MAX_SAMPLES)
    most_fields = SPARE_VALUES + FIELDS_IN_A_ROW * objects + MAX_STRESSES * samples
    if lists > SPARE_VALUES + LISTS_IN_A_SAMPLE * samples or fields > most_fields:
        if samples == MAX_SAMPLES:
            raise LimitExceeded("The body holds too many samples, units or systems for JSON. Send them as a file.")
        raise InvalidRequest(
            f"The body holds {lists:,} lists and {fields:,} fields, which no request has. "
            'A row of data is a number, or an object such as {"time": 120, "count": 3}.'
        )


def _document(body: bytes) -> object:
    try:
        # NaN and Infinity pass here, so that the model can say in which field they stand.
        document = from_json(body, allow_inf_nan=True)
    except ValueError as error:
        raise InvalidRequest(_why_not_json(body, error)) from None
    # The parser keeps only the last of a repeated field, which would drop data. A lost field is a lost colon.
    if to_json(document).count(b":") != body.count(b":"):
        json.loads(body, object_pairs_hook=_refuse_repeats, parse_int=len, parse_float=len)
    return document


def _refuse_repeats(fields: list[tuple[str, Any]]) -> None:
    if len(dict(fields)) < len(fields):
        [(name, _)] = Counter(name for name, _ in fields).most_common(1)
        raise InvalidRequest(f"The field {shown(name)} is given twice in one object. Give it once.")


def _why_not_json(body: bytes, error: ValueError) -> str:
    if not body.strip():
        return "The body is empty. Send the request as a JSON object; /docs has examples."
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "The body is in UTF-16. Save or send it as UTF-8."
    if body.startswith(GZIP_MAGIC):
        return "The body is compressed with gzip. Say so with the header Content-Encoding: gzip."
    if "recursion limit" in str(error):
        return "The body nests lists or objects far deeper than any request does."
    return f"The body is not valid JSON: {error}."
