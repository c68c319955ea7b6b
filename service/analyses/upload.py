"""The file in a request's body, which is the file itself or a multipart form."""

import io

from python_multipart import FormParser
from python_multipart.multipart import Field, File, parse_options_header

from estimators.errors import InvalidRequest

_MAX_PARTS = 10


def uploaded(body: bytes, content_type: str) -> bytes:
    kind, parameters = parse_options_header(content_type)
    if kind.lower() != b"multipart/form-data" or b"boundary" not in parameters:
        return body
    parts: list[tuple[bytes | None, bytes]] = []

    def keep(part: Field | File) -> None:
        if isinstance(part, Field):
            parts.append((part.field_name, part.value or b""))
        elif isinstance(part.file_object, io.BytesIO):
            parts.append((part.field_name, part.file_object.getvalue()))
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
    if [name for name, _ in parts] != [b"file"]:
        raise InvalidRequest('The form must be whole, with one part, named "file". Options go in the query.', "/file")
    return parts[0][1]
