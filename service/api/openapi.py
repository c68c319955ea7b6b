"""What the OpenAPI document says beyond what FastAPI can see: bodies that routes parse themselves, errors, and keys."""

import asyncio
import json
from collections.abc import Iterator, Mapping

from fastapi import FastAPI, Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool
from starlette.routing import Route, request_response

from estimators.types import Json
from service.api.middleware.access import GUARDED
from service.api.refusals import MEDIA_TYPE
from service.errors.problems import ProblemDocument

BYTES = "application/octet-stream"
"""The one media type that every generator of clients takes for a file or a picture."""
_REFERENCE = "#/components/schemas/{model}"
_PROBLEMS = {
    "401": "The service has API keys, and the request has none of them.",
    "404": "It does not exist, or it belongs to another API key.",
    "409": "The job has not succeeded, so it has no result.",
    "413": "The body is larger than the limit.",
    "415": "The body has a `Content-Encoding` other than gzip.",
    "422": "The request is malformed, is past a limit, or has no answer. `code` says which.",
    "429": "Too many jobs are waiting. Try again after `Retry-After` seconds.",
    "503": "The service cannot do this now. Try again after `Retry-After` seconds.",
}
_BINARY = {"type": "string", "format": "binary"}
_FORM = {
    "type": "object",
    "properties": {"file": _BINARY, "sales": _BINARY},
    "required": ["file"],
    "additionalProperties": False,
}
_EXAMPLE = "Hours,Status,Count\n410,F,1\n760,F,1\n1130,F,1\n1380,F,1\n1500,S,8\n"
FILE_BODY: Json = {
    "requestBody": {
        "required": True,
        "description": "A CSV, text or Excel file: the body itself, whatever its content type, or the form's `file`. "
        "Beside a table of warranty claims, the form's `sales` holds the table of sales.",
        "content": {
            "multipart/form-data": {"schema": _FORM},
            BYTES: {"schema": _BINARY, "example": _EXAMPLE},
        },
    }
}
"""The `openapi_extra` of a route that takes a file."""


def query_parameters(model: type[BaseModel]) -> Json:
    """The `openapi_extra` of a route that reads these optional parameters itself."""
    fields = model.model_json_schema()["properties"].items()
    return {
        "parameters": [
            {"name": name, "in": "query", "required": False, "schema": schema, "description": schema["description"]}
            for name, schema in fields
        ]
    }


def json_body(model: type[BaseModel], examples: Mapping[str, Json] | None = None) -> Json:
    """The `openapi_extra` of a route that parses its own body. `examples` maps a title to a request."""
    content: Json = {"schema": _schema(model)}
    if examples:
        content["examples"] = {title: {"summary": title, "value": value} for title, value in examples.items()}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> Json:
        document = generate()  # FastAPI keeps it, so it is completed once
        if "securitySchemes" not in document.setdefault("components", {}):
            _complete(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]
    _generate_in_a_thread(app)


def _generate_in_a_thread(app: FastAPI) -> None:
    """FastAPI makes the document at the first request for it, which would hold up the event loop."""
    [route] = (route for route in app.routes if isinstance(route, Route) and route.path == app.openapi_url)
    one_at_a_time = asyncio.Lock()

    async def get_document(request: Request) -> Response:
        async with one_at_a_time:
            await run_in_threadpool(app.openapi)
        response: Response = await route.endpoint(request)
        return response

    route.app = request_response(get_document)


def _schema(model: type[BaseModel]) -> Json:
    """A reference to the model. Its `$defs` are moved to the document's components later."""
    schema = model.model_json_schema(ref_template=_REFERENCE)
    definitions = schema.pop("$defs", {}) | {model.__name__: schema}
    return {"allOf": [{"$ref": _REFERENCE.format(model=model.__name__)}], "$defs": definitions}


def _complete(document: Json) -> None:
    schemas = document["components"].setdefault("schemas", {})
    for path, operations in document["paths"].items():
        for operation in operations.values():
            _describe_problems(path, operation)
            for content in _contents(operation):
                _move_definitions(content, schemas)
    for fastapi_own in ("HTTPValidationError", "ValidationError"):
        schemas.pop(fastapi_own, None)
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            _move_default(field)
    document["components"]["securitySchemes"] = {
        "apiKey": {"type": "http", "scheme": "bearer", "description": "Needed only where LIFETEST_API_KEYS is set."}
    }


def _move_default(field: Json) -> None:
    """openapi-typescript makes a field with a `default` a required one, so it is stated in other ways."""
    if (default := field.pop("default", None)) is None:
        return
    field["x-default"] = default
    if default not in ([], {}, ""):
        field["description"] = f"{field.get('description', '')} Default: `{json.dumps(default)}`.".lstrip()


def _describe_problems(path: str, operation: Json) -> None:
    """A route declares only a status that cannot be told from its form, as in `responses={429: {}}`."""
    responses = operation["responses"]
    statuses = {status for status in responses if status in _PROBLEMS}
    if path.startswith(GUARDED):
        operation["security"] = [{"apiKey": []}, {}]
        statuses.add("401")
    if "{" in path:
        statuses.add("404")
    if "requestBody" in operation:
        statuses |= {"413", "415", "422", "503"}
    for status in statuses:
        responses[status] = {"description": _PROBLEMS[status], "content": {MEDIA_TYPE: {"schema": _PROBLEM}}}
    operation["responses"] = dict(sorted(responses.items()))


def _contents(operation: Json) -> Iterator[Json]:
    for message in (operation.get("requestBody", {}), *operation["responses"].values()):
        yield from message.get("content", {}).values()


def _move_definitions(content: Json, schemas: Json) -> None:
    if "$defs" not in content.get("schema", {}):
        return
    for name, schema in content["schema"]["$defs"].items():
        if schema.get("properties", {}).keys() != schemas.get(name, schema).get("properties", {}).keys():
            raise TypeError(f"Two different models are named {name}.")
        schemas.setdefault(name, schema)
    [content["schema"]] = content["schema"]["allOf"]


_PROBLEM = _schema(ProblemDocument)
