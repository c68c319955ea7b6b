"""Finds the changes to the OpenAPI document that would break a client.

To accept today's document as the contract: python -m tests.support.openapi_contract
"""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from estimators.types import Json
from service.api.app import create_app
from service.api.openapi import BYTES
from service.operations.settings import Settings
from tests.support.servers import ROOT

CONTRACT = ROOT / "tests/fixtures/openapi.json"
FLOORS = ("minimum", "exclusiveMinimum", "minItems", "minLength", "minProperties")
CEILINGS = ("maximum", "exclusiveMaximum", "maxItems", "maxLength", "maxProperties")


def current_document() -> Json:
    return create_app(Settings(redis_url="redis://unused")).openapi()


def breaking_changes(old: Json, new: Json) -> list[str]:
    return [
        f"{method.upper()} {path}: {change}"
        for path, operations in old["paths"].items()
        for method, operation in operations.items()
        for change in _operation_changes(operation, new["paths"].get(path, {}).get(method), old, new)
    ]


def _operation_changes(was: Json, now: Json | None, old: Json, new: Json) -> Iterator[str]:
    if now is None:
        yield "is gone"
        return
    requests, replies = _Comparison(old, new, is_request=True), _Comparison(old, new, is_request=False)
    yield from requests.schemas(_parameters(was), _parameters(now), "parameters")
    yield from requests.contents(was.get("requestBody", {}), now.get("requestBody", {}), "request")
    for status, reply in was["responses"].items():
        if status not in now["responses"]:
            yield f"{status} is gone"
        else:
            yield from replies.contents(reply, now["responses"][status], status)


def _parameters(operation: Json) -> Json:
    named = {f"{parameter['in']}:{parameter['name']}": parameter for parameter in operation.get("parameters", [])}
    return {
        "properties": {name: parameter["schema"] for name, parameter in named.items()},
        "required": [name for name, parameter in named.items() if parameter.get("required")],
    }


@dataclass
class _Comparison:
    """A request must take all that it took. A reply must hold all that it held, and in no new form."""

    old: Json
    new: Json
    is_request: bool
    within: tuple[int, ...] = ()
    """The ids of the schemas that are being compared. One may hold itself, as a system's block does."""

    def contents(self, was: Json, now: Json, at: str) -> Iterator[str]:
        for media_type, content in was.get("content", {}).items():
            if self.is_request and media_type == "text/plain" and BYTES in now.get("content", {}):
                continue  # a route that takes any bytes takes text
            if media_type not in now.get("content", {}):
                yield f"{at} as {media_type} is gone"
            else:
                yield from self.schemas(content.get("schema", {}), now["content"][media_type].get("schema", {}), at)

    def schemas(self, was: Json, now: Json, at: str) -> Iterator[str]:
        if self.is_request and _default(was) not in (None, _default(now)):
            yield f"{at} has another default"
        before, after = _forms(was, self.old), _forms(now, self.new)
        if self.is_request:
            yield from (f"{at} no longer takes {form}" for form in before if form not in after)
        elif ".request." not in at:
            yield from (f"{at} may now be {form}" for form in after if form not in before and "any" not in before)
        for form in before.keys() & after.keys():
            if id(before[form]) in self.within:
                continue
            inner = replace(self, within=(*self.within, id(before[form])))
            yield from inner._fields(before[form], after[form], at)
            if self.is_request:
                yield from _narrowings(before[form], after[form], at)
            elif ".request." not in at:  # a job repeats its request, whose new choices only a new client can make
                yield from _new_choices(before[form], after[form], at)

    def _fields(self, was: Json, now: Json, at: str) -> Iterator[str]:
        for name, field in was.get("properties", {}).items():
            if name not in now.get("properties", {}):
                yield f"{at}.{name} is gone"
            else:
                yield from self.schemas(field, now["properties"][name], f"{at}.{name}")
        required, now_required = set(was.get("required", [])), set(now.get("required", []))
        if self.is_request:
            yield from (f"{at}.{name} is now required" for name in now_required - required)
        else:
            yield from (f"{at}.{name} may now be absent" for name in required - now_required)
        for entries in ("items", "additionalProperties"):
            if isinstance(was.get(entries), dict) and isinstance(now.get(entries), dict):
                yield from self.schemas(was[entries], now[entries], f"{at}[]")


def _default(schema: Json) -> object:
    return schema.get("default", schema.get("x-default"))


def _narrowings(was: Json, now: Json, at: str) -> Iterator[str]:
    yield from (f"{at} has a higher {key}" for key in FLOORS if now.get(key, -math.inf) > was.get(key, -math.inf))
    yield from (f"{at} has a lower {key}" for key in CEILINGS if now.get(key, math.inf) < was.get(key, math.inf))
    if now.get("pattern") not in (None, was.get("pattern")):
        yield f"{at} has another pattern"
    if "enum" in now:
        choices = was.get("enum", [was.get("const", "any other value")])
        yield from (f"{at} no longer takes {choice}" for choice in choices if choice not in now["enum"])


ECHOED = (
    "credible",
    "cautious",
)
"""Choices that a reply holds only if its request made them."""


def _new_choices(was: Json, now: Json, at: str) -> Iterator[str]:
    """A generated client fails on a value that its enum lacks."""
    if "enum" in was or "const" in was:
        choices = now.get("enum", [now.get("const", "any other value")])
        known = was.get("enum", [was.get("const")])
        yield from (f"{at} may now be {choice}" for choice in choices if choice not in (*known, *ECHOED))


def _forms(schema: Json, document: Json) -> dict[str, Json]:
    """The branches of a union, each under its tag or else its JSON type."""
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    if branches := schema.get("anyOf") or schema.get("oneOf"):
        return {name: form for branch in branches for name, form in _forms(branch, document).items()}
    tags = (schema.get("properties", {}).get(tag, {}).get("const") for tag in ("type", "kind"))
    return {next(filter(None, tags), schema.get("type", "any")): schema}


if __name__ == "__main__":
    CONTRACT.write_text(json.dumps(current_document(), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
