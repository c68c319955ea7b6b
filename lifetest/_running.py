"""Runs any analysis from a function's keywords."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar, get_args

from estimators.errors import InvalidRequest
from estimators.lifedata.data import Data
from estimators.limits import Limits
from estimators.types import Json
from lifetest._errors import issued, public_call
from lifetest._inputs import content_of, given_keywords, is_file, limits, path_of, plain, refuse_unknown
from lifetest._lives import load, with_sources_held
from lifetest._results import Result
from service.analyses.flat_request import flat_request, with_file_name
from service.analyses.formats import Outcome
from service.analyses.life_files import LifeFiles
from service.analyses.registry import ANALYSES, command_at
from service.errors.spelling import PythonSpelling
from service.errors.validation import validated
from service.files.reader import ClaimsAndSales, naming_rows

R = TypeVar("R", bound=Result)

_DATA_LISTS = Data.model_fields
_ONE_SAMPLES_LIFE = ("fit", "mixture")
_HOLDING_DATA = {"competing_modes", "regression"}
"""The fields of a forecast that have their own data within them."""


def run(command: str, arguments: Mapping[str, Any], kind: type[R]) -> R:
    """`arguments` are the `locals()` of the public function, and `kind` is its result's class."""
    function = _function(command)
    with public_call(function.spelling):
        current_limits = limits()
        outcome = function.outcome(given_keywords(arguments), current_limits)
        result = kind(outcome, current_limits, function.spelling)
    result.warnings = issued(outcome.warnings(), function.spelling)
    return result


class _Function:
    def __init__(self, command: str) -> None:
        self._entry = next(entry for entry in ANALYSES if entry.command == command)
        self._flat = flat_request(self._entry)
        self._analysis = analysis = self._entry.analysis
        self._has_data_lists = analysis.from_file in ("data", "fleet")
        self._data_keywords = [*self._flat.supplied, *(_DATA_LISTS if self._has_data_lists else ())]
        self._file_fields = self._flat.file_model.model_fields
        self._keywords = {*self._flat.options_model.model_fields, *self._data_keywords}
        self.spelling = PythonSpelling({*self._keywords, *(f"data.{name}" for name in _DATA_LISTS)}, command_at)

    def outcome(self, keywords: Json, limits: Limits) -> Outcome:
        names = self._analysis.lives
        if not names:
            return self._outcome(keywords, limits, dict)
        life_files = LifeFiles(names, load, limits)
        keywords |= {name: with_sources_held(name, keywords[name]) for name in names if name in keywords}
        return life_files.accounted_for(self._outcome(keywords, limits, life_files.read))

    def _outcome(self, keywords: Json, limits: Limits, read_lives: Callable[[Json], Json]) -> Outcome:
        analysis = self._analysis
        is_a_field = self._has_data_lists and isinstance(keywords.get("data"), Mapping)
        source = None if is_a_field or not analysis.from_file else keywords.pop("data", None)
        is_a_table = source is not None and not isinstance(source, Result)
        sales = keywords.pop("sales", None) if self._flat.takes_sales else None
        if sales is not None and not is_a_table:
            raise InvalidRequest("sales goes with a table of claims, as a file or a data frame in the first argument.")
        refuse_unknown(keywords, self._keywords, self._entry.command)
        values = plain(keywords)
        data = {name: values.pop(name) for name in self._data_keywords if name in values}
        of_file = {
            name: _file_option(self._file_fields[name].annotation, values.pop(name))
            for name in list(values)
            if name in self._file_fields
        }
        fields = read_lives(self._flat.fields_from_python(values))
        if source is None:
            if self._data_keywords and analysis.needs_file and not data and not fields.keys() & _HOLDING_DATA:
                raise InvalidRequest(f"There are no data. {self._how_to_give_data()}")
            self._refuse_file_options(of_file)
            fields |= self._data_fields(data)
            if not analysis.lives:
                return self._flat.run(fields, limits)
            with naming_rows():  # of the lives' own files
                return self._flat.run(fields, limits)
        if data:
            raise InvalidRequest(f"The data are given twice: as the first argument, and in {next(iter(data))}.")
        if isinstance(source, Result):
            self._refuse_file_options(of_file)
            return self._standing_on(source._with_models(), fields, limits)
        content = self._content(source)
        fields = with_file_name(fields, path_of(source))
        if isinstance(content, str):
            content = content.encode(errors="replace")
            of_file["encoding"] = None  # it has been decoded already
        if sales is not None:
            sold = self._content(sales)
            content = ClaimsAndSales(content, sold.encode(errors="replace") if isinstance(sold, str) else sold)
        return self._flat.run_on_file(content, fields, self._flat.file_options(fields, of_file), limits)

    def _standing_on(self, earlier: Outcome, fields: Json, limits: Limits) -> Outcome:
        """An analysis takes an earlier fit in place of data if its module has `fields_from_fit`. It fits again
        unless that has `from_fit` too. Its `STANDS_ON` may name the commands whose results it takes."""
        entry = self._entry
        takes = getattr(entry.compute, "STANDS_ON", _ONE_SAMPLES_LIFE)
        if not hasattr(entry.compute, "fields_from_fit") or earlier.entry.command not in takes:
            raise InvalidRequest(
                f"A result of lifetest.{earlier.entry.command} cannot stand in for the data of "
                f"lifetest.{entry.command}. {self._how_to_give_data()}"
            )
        request = validated(entry.analysis.request, entry.compute.fields_from_fit(earlier.request, fields))
        if not hasattr(entry.compute, "from_fit"):
            return Outcome.of(entry, request, limits)
        fitted = entry.compute.from_fit(request, earlier.fitted)
        return Outcome(entry, request, fitted, entry.analysis.reply_from(request, fitted, limits))

    def _refuse_file_options(self, of_file: Json) -> None:
        if of_file:
            raise InvalidRequest(f"{next(iter(of_file))} is an option of a file or a data frame, but none was given.")

    def _data_fields(self, data: Json) -> Json:
        if not self._has_data_lists or data.keys() <= {"data"}:
            return data
        if "data" in data:
            raise InvalidRequest(f"The data are given twice: in data, and in {list(data)[1]}.")
        return {"data": data}

    def _content(self, source: Any) -> Any:
        if is_file(source):
            return content_of(source)
        if hasattr(type(source), "to_frame") or hasattr(type(source), "columns"):
            return source
        raise InvalidRequest(f"The data cannot be of type {type(source).__name__}. {self._how_to_give_data()}")

    def _how_to_give_data(self) -> str:
        names = ["failures", "right_censored"] if self._has_data_lists else self._data_keywords
        names = names or list(self._analysis.lives)
        return f"Give a path, an open file or a data frame; or give lists by keyword, in {' and '.join(names)}."


@cache
def _function(command: str) -> _Function:
    return _Function(command)


def _file_option(annotation: object, value: object) -> object:
    """A number may stand for text, as in `failure_code=1` or `sheet=2`."""
    if isinstance(value, list):
        return [_file_option(annotation, entry) for entry in value]
    if isinstance(value, int | float) and _holds_text(annotation):
        return str(value).removesuffix(".0")
    return value


def _holds_text(annotation: object) -> bool:
    return annotation is str or any(map(_holds_text, get_args(annotation)))
