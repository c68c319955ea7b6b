"""The file in a request's body, which is the file itself or a multipart form."""

import io
from typing import NamedTuple

from python_multipart import FormParser
from python_multipart.multipart import Field, File, parse_options_header

from estimators.errors import InvalidRequest
from service.files.reader import ClaimsAndSales

_MAX_PARTS = 10


class Upload(NamedTuple):
    content: bytes | ClaimsAndSales
    name: str = ""
    """Only a form gives it."""


def uploaded(body: bytes, content_type: str) -> Upload:
    kind, parameters = parse_options_header(content_type)
    if kind.lower() != b"multipart/form-data" or b"boundary" not in parameters:
        return Upload(body)
    parts: list[tuple[bytes | None, tuple[bytes, str]]] = []

    def keep(part: Field | File) -> None:
        if isinstance(part, Field):
            parts.append((part.field_name, (part.value or b"", "")))
        elif isinstance(part.file_object, io.BytesIO):
            name = (part.file_name or b"").decode(errors="replace")
            parts.append((part.field_name, (part.file_object.getvalue(), name)))
        if len(parts) > _MAX_PARTS:
            raise ValueError("too many parts")

    try:
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body)}  # nothing is stored, not even for a moment
        parser = FormParser("multipart/form-data", keep, keep, boundary=parameters[b"boundary"], config=in_memory)
        parser.write(body)
        parser.finalize()
    except ValueError:
        parts.clear()
    # An option sent as a form field would otherwise be dropped in silence.
    by_name = {b"file" if name == b"claims" else name: upload for name, upload in parts}
    if len(by_name) < len(parts) or by_name.keys() - {b"sales"} != {b"file"}:
        raise InvalidRequest(
            'The form must be whole, with one part, named "file", and beside claims a second, named "sales". '
            "Options go in the query.",
            "/file",
        )
    content, name = by_name[b"file"]
    return Upload(ClaimsAndSales(content, by_name[b"sales"][0]) if b"sales" in by_name else content, name)
