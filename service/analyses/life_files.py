"""The lives of a request that each have a file, a data frame or an earlier result of their own.

Only the command and Python come here. Over HTTP, a life's `data` is JSON and never a path.
"""

from collections.abc import Callable
from functools import cache
from pathlib import PurePath
from typing import Any, cast

from pydantic import BaseModel, create_model

from estimators.analyses.gathering import about
from estimators.analyses.lives import life_of_fit
from estimators.analyses.replies import Caution
from estimators.documented import stated_fields
from estimators.errors import InvalidRequest, LifetestError
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Json
from estimators.wording import users_text
from service.analyses.file_fields import FILE_FIELDS
from service.analyses.formats import Outcome
from service.analyses.text_options import is_list
from service.errors.validation import validated
from service.files.cells.words import unit_named
from service.files.loads import Side, load_unit, read_side
from service.files.options import FileOptions
from service.files.reader import Frame, read_file
from service.files.report import ReadAs
from service.files.unused import unit_label, unused_dividers

Load = Callable[[Any], bytes | str | Frame | Outcome]
"""From what stands for a life's data to its content. A `str` is text that has been decoded."""


class LifeFiles:
    """For one request."""

    def __init__(self, names: tuple[str, ...], load: Load, limits: Limits) -> None:
        self._names = names
        self._load = load
        self._limits = limits
        self._read_as: dict[str, ReadAs] = {}
        self._units: dict[str, str] = {}
        self._load_units: dict[str, str] = {}
        self._warnings: list[Caution] = []

    def read(self, fields: Json) -> Json:
        """The request's fields, with each life's data in place of its source, and with their unit."""
        fields = dict(fields)
        for name in (name for name in self._names if name in fields):
            if isinstance(fields[name], list):
                fields[name] = [self._life(life, f"/{name}/{at}", None) for at, life in enumerate(fields[name])]
            else:
                fields[name] = self._life(fields[name], f"/{name}", name.capitalize())
        self._check_load_units()
        for name, read_as in self._read_as.items():
            label, doubts = unit_label(read_as, fields.get("unit"))
            self._warnings += about(name, doubts)
            fields |= {"unit": label} if label else {}
        return {"unit": unit} | fields if (unit := self._shared_unit()) else fields

    def accounted_for(self, outcome: Outcome) -> Outcome:
        """With how each file was read, and its warnings."""
        if not self._read_as:
            return outcome
        reply = outcome.reply
        stated = stated_fields(reply)
        stated |= {"lives_read_as": self._read_as, "warnings": [*self._warnings, *reply.warnings]}
        return outcome._replace(reply=with_readings(reply.__class__).model_construct(**stated))

    def _life(self, life: Any, pointer: str, name: str | None) -> Any:
        """One with no `name` goes by its label, which is by default its file's name."""
        if not isinstance(life, dict) or isinstance(life.get("data"), dict | list | int | float | None):
            return life
        life = dict(life)
        source = life.pop("data")
        if name is None and isinstance(source, str):
            life.setdefault("label", PurePath(source).stem)
        name = name or users_text(str(life.get("label", "A part")), 60)
        try:
            content = self._load(source)
            if isinstance(content, Outcome):
                self._units |= {name: content.request.unit} if content.request.unit else {}
                return life_of_fit(content.request, life)
            return self._from_table(content, life, name)
        except LifetestError as error:
            raise type(error)(f"{name}: {error.marked}{_where_options_go(error)}", pointer, error.remedies) from None

    def _from_table(self, content: bytes | str | Frame, life: Json, name: str) -> Json:
        of_file = {each: _file_option(each, life.pop(each)) for each in FileOptions.model_fields if each in life}
        if isinstance(content, str):
            content = content.encode(errors="replace")
            of_file["encoding"] = None
        options = validated(FileOptions, of_file)
        if name.lower() in self._names:  # a side of an interference
            reading = read_side(content, cast(Side, name.lower()), options, self._limits, "scheme" in life)
            self._load_units |= {name: unit} if (unit := load_unit(reading.read_as)) else {}
        else:
            reading = read_file(content, options, self._limits, has_scheme="scheme" in life)
        self._read_as[name] = reading.read_as
        self._units |= {name: reading.unit} if reading.unit else {}
        self._warnings += about(name, [*reading.warnings, *unused_dividers(reading, None)])
        return life | FILE_FIELDS["data"].values(reading, life, self._limits)

    def _check_load_units(self) -> None:
        if len(set(self._load_units.values())) > 1:
            raise InvalidRequest(
                f"The stress is in {self._load_units['Stress']}, but the strength is in "
                f"{self._load_units['Strength']}. Write both in one unit."
            )

    def _shared_unit(self) -> str | None:
        by_unit = {unit_named(unit) or unit: name for name, unit in self._units.items()}
        if len(by_unit) > 1:
            (first, one), (second, other), *_ = by_unit.items()
            raise InvalidRequest(
                f"{one} is in {users_text(first)}, but {other} is in {users_text(second)}. All must be in one unit. "
                f"A life's {option('time_unit')} converts the times of its file."
            )
        return next(iter(self._units.values()), None)


def _file_option(name: str, value: object) -> object:
    """It is taken as the text of a flag is."""
    field = FileOptions.model_fields[name]
    values = value if isinstance(value, list) else [value]
    texts = [str(each).removesuffix(".0") if isinstance(each, int | float) else each for each in values]
    return texts if is_list(field.annotation) or len(texts) != 1 else texts[0]


def _where_options_go(error: LifetestError) -> str:
    names_one = any(mention.option in FileOptions.model_fields for mention in error.mentions)
    return " Give the options of this file within its life, as name=value." if names_one else ""


@cache
def with_readings(reply: type[BaseModel]) -> type[BaseModel]:
    return create_model(reply.__name__, __base__=reply, lives_read_as=(dict[str, ReadAs], ...))
