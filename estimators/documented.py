"""The base of every request and reply. It has a module of its own so that the command can set how they are built,
before any is defined."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class Documented(BaseModel):
    # A field's docstring is its help, in the API's reference and in the command.
    model_config = ConfigDict(use_attribute_docstrings=True)


def stated_fields(model: BaseModel) -> dict[str, Any]:
    """Those that were set, as they are. A reply leaves the others out, so a copy must not set them."""
    return {name: value for name, value in model if name in model.model_fields_set}
