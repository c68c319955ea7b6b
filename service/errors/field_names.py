"""What the caller may have meant by an unknown field, found from the model's JSON schema."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic import BaseModel

from service.errors.wording import closest

Schema = dict[str, Any]


def advice_on_field(model: type[BaseModel], document: Any, path: tuple[str | int, ...]) -> str:
    *parent, name = path
    root = _schema(model)
    fields = _fields(_schemas_at(root, document, parent), root)
    for field, schema in fields.items():
        if name in _fields([schema], root):
            return f"It belongs inside {field}."
    if match := closest(name, fields):
        return f'Did you mean "{match}"?'
    if parent and name in _fields(_schemas_at(root, document, parent[:-1]), root):
        return f"It belongs beside {parent[-1]}, not inside it."
    return f"The fields here are: {', '.join(fields)}." if fields else ""


@cache
def _schema(model: type[BaseModel]) -> Schema:
    return model.model_json_schema()


def _schemas_at(root: Schema, node: Any, path: list[str | int]) -> list[Schema]:
    schemas = [root]
    for part in path:
        node = node[part]
        children = (_child(schema, part) for schema in schemas)
        schemas = [branch for child in children if child for branch in _branches(child, root, node)]
    return schemas


def _child(schema: Schema, part: str | int) -> Schema | None:
    child: Schema | None = schema.get("items") if isinstance(part, int) else schema.get("properties", {}).get(part)
    return child


def _fields(schemas: list[Schema], root: Schema) -> dict[str, Schema]:
    branches = (branch for schema in schemas for branch in _branches(schema, root))
    return {name: field for branch in branches for name, field in branch.get("properties", {}).items()}


def _branches(schema: Schema, root: Schema, node: Any = None) -> Iterator[Schema]:
    """Follows references and opens unions. Of a tagged union it takes the branch that `node` names."""
    if "$ref" in schema:
        yield from _branches(root["$defs"][schema["$ref"].rpartition("/")[2]], root, node)
    elif (tags := schema.get("discriminator")) and isinstance(node, dict):
        yield from _branches({"$ref": tags["mapping"][node[tags["propertyName"]]]}, root)
    elif branches := schema.get("anyOf") or schema.get("oneOf"):
        for branch in branches:
            yield from _branches(branch, root, node)
    else:
        yield schema
