"""An analysis that is asked for with flat options and a file, as its `/file` route and its command are."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from pydantic import BaseModel, Field, ValidationError, create_model

from estimators.analyses.options import MAX_FILE_NAME
from estimators.analyses.replies import Caution
from estimators.documented import stated_fields
from estimators.errors import InvalidRequest
from estimators.limits import Limits
from estimators.types import Json, Strict
from service.analyses.file_fields import FILE_FIELDS
from service.analyses.formats import Outcome
from service.analyses.own_tables import OWN_TABLES, Supplied
from service.analyses.registry import Entry, command_at
from service.analyses.text_options import LIST_FORMS, text_option
from service.errors.spelling import CommandSpelling
from service.errors.validation import invalid_document, validated
from service.files.options import FileOptions
from service.files.reader import ClaimsAndSales, Content, naming_rows
from service.files.report import ReadAs
from service.files.unused import unit_label, unused_dividers


class FlatRequest:
    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self._analysis = analysis = entry.analysis
        self._own_table = OWN_TABLES.get(analysis.from_file) if analysis.from_file else None
        self.file_model = self._own_table.options if self._own_table else FileOptions
        """The options of its kind of file."""
        self.supplied = (self._own_table or FILE_FIELDS[analysis.from_file]).names if analysis.from_file else ()
        """The request's fields that a file supplies."""
        self.takes_sales = analysis.from_file in ("data", "fleet")
        """Whether a table of sales may go with its file, which then holds the claims."""
        self._options = {
            name: text_option(name, field, analysis.shorthands.get(name))
            for name, field in analysis.request.model_fields.items()
            if name not in self.supplied
        }
        if shared := self._options.keys() & self.file_model.model_fields.keys():
            raise TypeError(f"The {analysis.name} and the file both have the options {shared}.")
        fields: dict[str, Any] = {name: (option.annotation, option.field) for name, option in self._options.items()}
        base = self.file_model if analysis.from_file else Strict
        self.options_model: type[BaseModel] = create_model("Options", __base__=base, __doc__=LIST_FORMS, **fields)
        """The options of the file and of the request."""
        self.command_spelling = CommandSpelling(self.options_model.model_fields, command_at)
        self.reply_model: type[BaseModel] = create_model(
            f"File{analysis.reply.__name__}",
            __base__=analysis.reply,
            read_as=(ReadAs, ...),
            warnings=(list[Caution], Field(description="Those about the reading of the file come first.")),
        )

    def split(self, given: BaseModel, read_lives: Callable[[Json], Json] = dict) -> tuple[Json, FileOptions]:
        """From an `options_model` to the request's fields and the file's options, checked before the file is read.
        `read_lives` reads the files that the fields themselves name, where that is allowed."""
        stated = stated_fields(given)
        fields = {
            name: option.convert(stated[name])
            for name, option in self._options.items()
            if stated.get(name) not in (None, "", [])
        }
        of_file = {name: stated[name] for name in self.file_model.model_fields if stated.get(name, []) != []}
        fields = read_lives(fields)
        return fields, self.file_options(fields, of_file)

    def fields_from_python(self, keywords: Json) -> Json:
        """From keywords that are all among the request's options."""
        return {name: self._options[name].from_python(value) for name, value in keywords.items()}

    def file_options(self, fields: Json, of_file: Json) -> FileOptions:
        """Those given, and those that the request's fields imply. It checks the fields first."""
        try:
            self._analysis.request.model_validate(fields)
        except ValidationError as error:
            if any(not fault["loc"] or fault["loc"][0] not in self.supplied for fault in error.errors()):
                raise invalid_document(error, fields, self._analysis.request, ignored=self.supplied) from None
        return validated(self.file_model, self._analysis.file_options(fields) | of_file)

    def run(self, fields: Json, limits: Limits) -> Outcome:
        request = validated(self._analysis.request, fields)
        return Outcome.of(self._entry, request, limits)

    def run_on_file(self, content: Content, fields: Json, file_options: FileOptions, limits: Limits) -> Outcome:
        if self._own_table is None:
            supplied = self._supply_lives(content, file_options, fields, limits)
        elif isinstance(content, ClaimsAndSales):
            raise InvalidRequest("This analysis reads one table, and has no use for a table of sales.", "/file")
        else:
            supplied = self._own_table.supply(content, file_options, fields, limits)
        with naming_rows():
            _, request, fitted, reply = self.run(fields | supplied.fields, limits)
        stated = stated_fields(reply)
        stated |= {"read_as": supplied.read_as, "warnings": [*supplied.warnings, *stated.get("warnings", [])]}
        return Outcome(self._entry, request, fitted, self.reply_model.model_construct(**stated))

    def _supply_lives(self, content: Content, file_options: FileOptions, fields: Json, limits: Limits) -> Supplied:
        assert self._analysis.from_file
        file_fields = FILE_FIELDS[self._analysis.from_file]
        reading = file_fields.read(content, file_options, fields, limits)
        unit, doubts = unit_label(reading.read_as, fields.get("unit"))
        doubts += unused_dividers(reading, file_fields.split_for(fields))
        with naming_rows():
            values = file_fields.values(reading, fields, limits)
        return Supplied({"unit": unit} | values, reading.read_as, [*reading.warnings, *doubts])


def with_file_name(fields: Json, path: str) -> Json:
    """The request's fields, with the file's name unless they state one. Its folders are nobody else's business."""
    name = re.split(r"[/\\]", path)[-1].encode(errors="replace").decode()
    return {"file_name": name[-MAX_FILE_NAME:]} | fields if name else fields


@cache
def flat_request(entry: Entry) -> FlatRequest:
    return FlatRequest(entry)
