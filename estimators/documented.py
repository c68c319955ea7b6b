"""The base of every request and reply. It has a module of its own so that the command can set how they are built,
before any is defined."""

from pydantic import BaseModel, ConfigDict


class Documented(BaseModel):
    # A field's docstring is its help, in the API's reference and in the command.
    model_config = ConfigDict(use_attribute_docstrings=True)
