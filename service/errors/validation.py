"""Pydantic's errors, turned into a short list of fields at fault."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from estimators.mentions import option
from service.errors.field_names import advice_on_field
from service.errors.problems import FieldError, Problem, shortened
from service.errors.wording import EXPECTED, complaint, wrong_kind

MAX_LISTED = 10
MAX_EXAMINED = 10_000
_LEADING_FIELDS = re.compile(r"\w+(\.\w+)*")

M = TypeVar("M", bound=BaseModel)
Path = tuple[str | int, ...]
Error = Mapping[str, Any]


@dataclass(frozen=True)
class _Finding:
    path: Path
    error: Error

    @property
    def is_mismatch(self) -> bool:
        return self.error["type"] in EXPECTED


def validated(model: type[M], document: object) -> M:
    """Raises a `Problem` that names the fields at fault."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise invalid_document(error, document, model) from None


def invalid_document(
    error: ValidationError, document: object, model: type[BaseModel], ignored: Sequence[str] = ()
) -> Problem:
    """For the `error` that `model.model_validate(document)` raised, less the faults in the `ignored` fields."""
    if error.error_count() > MAX_EXAMINED:
        return Problem(422, "invalid_request", f"The body has {error.error_count():,} faults. /docs shows its form.")
    findings = [_Finding(_path(item, document), item) for item in error.errors(include_url=False)]
    return _problem([found for found in findings if not (found.path and found.path[0] in ignored)], document, model)


def invalid_parameters(errors: Sequence[Error], query: type[BaseModel] | None) -> Problem:
    """For what FastAPI finds in a query, a path or a header. Each `loc` starts with that place, then the name."""
    return _problem([_Finding(tuple(error["loc"][1:2]), error) for error in errors], None, query)


def _problem(findings: list[_Finding], document: object, model: type[BaseModel] | None) -> Problem:
    fields = list(_by_field(findings).items())
    details = {path: _detail(path, faults, document, model) for path, faults in fields[:MAX_LISTED]}
    errors = [FieldError.of(_pointer(path), detail) for path, detail in details.items()]
    first_detail, *_ = details.values()
    others = len(fields) - 1
    more = f" ({others:,} more {'field is' if others == 1 else 'fields are'} at fault.)" if others else ""
    return Problem(422, "invalid_request", first_detail + more, errors)


def _path(error: Error, node: object) -> Path:
    """Pydantic's `loc`, less the names that it gives to the branches of a union: those are not in the document."""
    path: list[str | int] = []
    tagged = None
    for depth, part in enumerate(error["loc"], 1):
        if isinstance(node, dict) and node is not tagged and node.get("type") == part and depth < len(error["loc"]):
            tagged = node
        elif (isinstance(node, dict) and part in node) or (isinstance(node, list) and isinstance(part, int)):
            path.append(part)
            node = node[part]
    if error["type"] == "missing":
        path.append(error["loc"][-1])
    elif error["type"].startswith("union_tag") and isinstance(node, dict):
        path.append(error["ctx"]["discriminator"].strip("'"))
    return tuple(path)


def _by_field(findings: list[_Finding]) -> dict[Path, list[Error]]:
    """Of a union's branches, keeps the one that the caller meant. Unknown fields come first: they explain the rest."""
    meant = {found.path[:end] for found in findings for end in range(len(found.path) + (not found.is_mismatch))}
    fields: dict[Path, list[Error]] = {}
    for found in sorted(findings, key=lambda found: found.error["type"] != "extra_forbidden"):
        if not (found.is_mismatch and found.path in meant):
            fields.setdefault(found.path, []).append(found.error)
    return fields


def _detail(path: Path, faults: list[Error], document: object, model: type[BaseModel] | None) -> str:
    first = faults[0]
    if first["type"] == "extra_forbidden":
        advice = advice_on_field(model, document, path) if model else ""
        return f"{_name(path)} is not a known field. {advice}".rstrip()
    name = _marked_name(path)
    if first["type"] in EXPECTED:
        return f"{name} {wrong_kind(first['input'], [fault['type'] for fault in faults])}"
    if first["type"] == "value_error":
        cause = str(first["ctx"]["error"]).rstrip(".")
        return f"In {name}, {cause}." if path else f"{cause}."
    return f"{name} {complaint(first)}"


def _name(path: Path) -> str:
    """As in `data.failures[3].count`."""
    steps = (f"[{part}]" if isinstance(part, int) else f".{_key(part)}" for part in path)
    return "".join(steps).removeprefix(".") or "The body"


def _marked_name(path: Path) -> str:
    """Its leading fields, `data.failures` in `data.failures[3].count`, are the option that it mentions."""
    name = _name(path)
    fields = _LEADING_FIELDS.match(name) if path else None
    return option(fields[0]) + name[fields.end() :] if fields else name


def _key(key: str) -> str:
    key = shortened(key, 40)
    return key if key.isidentifier() else json.dumps(key, ensure_ascii=False)


def _pointer(path: Path) -> str:
    return "".join("/" + shortened(str(part), 80).replace("~", "~0").replace("/", "~1") for part in path)
