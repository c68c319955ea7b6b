"""Options that were sent in the query, where the route reads them from its JSON body."""

from functools import cache
from types import UnionType
from typing import Annotated, Union, get_args, get_origin

from fastapi import Request
from pydantic import BaseModel

from service.errors.problems import FieldError, Problem


def refuse_body_fields_in_query(request: Request, model: type[BaseModel]) -> None:
    """Such an option would be dropped in silence. Any other name is harmless: proxies and caches add their own."""
    if not request.scope["query_string"]:
        return
    places = _places(model)
    errors = [
        FieldError.of(f"/{name}", f"{name} belongs in {places[name]}, and not in the query. Move it there.")
        for name in request.query_params
        if name in places
    ]
    if errors:
        raise Problem(422, "invalid_request", errors[0].detail, errors)


@cache
def _places(model: type[BaseModel]) -> dict[str, str]:
    """The body's own fields, and those of the objects that it lists, such as a study's cases."""
    places: dict[str, str] = {}
    for name, field in model.model_fields.items():
        if get_origin(field.annotation) is list:
            places |= dict.fromkeys(_fields(get_args(field.annotation)[0]), f"each of the JSON body's {name}")
    return places | dict.fromkeys(model.model_fields, "the JSON body")


def _fields(kind: object) -> list[str]:
    """Of a model, or of each model in a union."""
    if get_origin(kind) in (Annotated, Union, UnionType):
        return [name for branch in get_args(kind) for name in _fields(branch)]
    return list(getattr(kind, "model_fields", ()))
