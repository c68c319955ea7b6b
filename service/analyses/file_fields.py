"""The fields of a request that a file supplies."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.analyses.analysis import FileContent
from estimators.analyses.groups.schema import MAX_LABEL
from estimators.analyses.modes.schema import MAX_MODE_LABEL, MAX_MODES
from estimators.analyses.options import MAX_SAMPLES
from estimators.analyses.regression.schema import MAX_NAME, MAX_STRESSES, stress_columns
from estimators.analyses.replies import Caution
from estimators.analyses.system.schema import MAX_PARTS
from estimators.errors import InvalidRequest
from estimators.lifedata.data import ArrayData, RowArrays
from estimators.lifedata.levels import StressColumns
from estimators.lifedata.observations import InService, Observations
from estimators.limits import Limits
from estimators.mentions import option
from estimators.types import Json
from service.files.layouts.layout import A_FIT, Purpose
from service.files.options import FileOptions
from service.files.reader import Content, read_file
from service.files.reading import Reading, Split

_NUMBER = re.compile(r"-?\d+(\.\d+)?")


class FileFields(NamedTuple):
    names: tuple[str, ...]
    """They are not options."""
    values: Callable[[Reading, Json, Limits], Json]
    """From the file and the options."""
    split: Split | None = None
    """The role of a column that the file must have."""
    purpose: Purpose = A_FIT

    def split_for(self, options: Json) -> Split | None:
        return self.split

    def read(self, content: Content, file_options: FileOptions, options: Json, limits: Limits) -> Reading:
        return read_file(content, file_options, limits, self.split, "scheme" in options, self.purpose)


class StressFields(FileFields):
    """A regression's `steps` may give every stress, and the file then needs no column for one."""

    def split_for(self, options: Json) -> Split | None:
        return "stress" if stress_columns(options)["stress_column"] or not options.get("steps") else None

    def read(self, content: Content, file_options: FileOptions, options: Json, limits: Limits) -> Reading:
        stepped = {stress.casefold() for step in options.get("steps", ()) for stress in step["at"]}
        constant = [name for name in file_options.stress_column if name.casefold() not in stepped]
        file_options = file_options.model_copy(update={"stress_column": constant})
        reading = read_file(
            content, file_options, limits, self.split_for(options), purpose=Purpose(has_steps=bool(stepped))
        )
        reading = replace(reading, warnings=[*_levels_off_profile(reading, options), *reading.warnings])
        if not stepped or any(each.column.casefold() not in stepped for each in reading.read_as.pooled):
            return reading
        # A column of the stress at failure says nothing that the steps do not.
        warnings = [warning for warning in reading.warnings if warning.code != "groups_pooled"]
        return replace(reading, warnings=warnings, read_as=reading.read_as.model_copy(update={"pooled": []}))


def _levels_off_profile(reading: Reading, options: Json) -> Iterator[Caution]:
    """A column of a stepped stress is left unread, so it must not tell of units that ran at other levels."""
    steps = options.get("steps", ())
    if any(step.get("to") for step in steps):
        return
    for pooled in reading.read_as.pooled:
        name = pooled.column.casefold()
        levels = {level for step in steps for stress, level in step["at"].items() if stress.casefold() == name}
        numbers = [float(found[0]) for text in pooled.values if (found := _NUMBER.search(text))]
        others = [number for number in numbers if number not in levels]
        if levels and others:
            yield Caution(
                code="level_off_profile",
                message=f'Column "{pooled.column}" holds {others[0]:g}, which is not a level in {option("steps")}. '
                "That column was not read, and every unit was taken to follow those steps. If some did not, leave "
                f"out {option('steps')}, and give start and stop rows with that column as the stress.",
            )


class FleetFields(FileFields):
    """A forecast's options say what it stands on, and bear on how a table of returns is read."""

    def split_for(self, options: Json) -> Split | None:
        return "stress" if "regression" in options else "mode" if "competing_modes" in options else None

    def read(self, content: Content, file_options: FileOptions, options: Json, limits: Limits) -> Reading:
        split = self.split_for(options)
        takes_shipments = "shipments" not in options and split != "stress"
        most_modes = MAX_MODES if split == "mode" else np.inf
        purpose = Purpose(options.get("warranty") or np.inf, takes_shipments, most_modes=most_modes)
        return read_file(content, file_options, limits, split, "scheme" in options, purpose)


def _data(reading: Reading, options: Json, _: Limits) -> Json:
    if reading.scheme and options.get("scheme"):
        raise InvalidRequest(
            f"The file has a column of removals, which is a scheme already. Leave out {option('scheme')}, or that "
            f"column with {option('ignore_column')}.",
            "/scheme",
        )
    data = ArrayData.of(_without_retired_in_service(reading))
    return {"data": data} | ({"scheme": reading.scheme} if reading.scheme else {})


def _without_retired_in_service(reading: Reading) -> Observations:
    """A fit keeps this too, since a forecast may stand on it."""
    rows = reading.observations
    if not reading.retired.any():
        return rows
    is_running = np.isposinf(rows.upper) & ~reading.retired
    return replace(rows, in_service=InService(rows.lower[is_running], rows.count[is_running]))


def _groups(reading: Reading, options: Json, _: Limits) -> Json:
    return {"samples": reading.samples}


def _stresses(reading: Reading, options: Json, _: Limits) -> Json:
    table = reading.samples
    if table is None:
        return {"samples": [{"data": ArrayData.of(reading.observations), "scheme": reading.scheme}]}
    if not isinstance(table.conditions, StressColumns):  # the rows were steps
        return {"samples": table}
    names = table.conditions.texts()
    if len(table.conditions.columns) > MAX_STRESSES or not all(0 < len(name) <= MAX_NAME for name in names):
        return {"samples": [{"at": at, "data": {}} for at in table.conditions]}  # likewise
    return {"samples": table}


def _modes(reading: Reading, options: Json, _: Limits) -> Json:
    assert reading.modes
    modes = []
    for mode in reading.modes.failures:
        fields: Json = {"label": mode.label, "failures": _times(mode.observations)}
        if (mode.observations.lower != mode.observations.upper).any():
            fields["intervals"] = []  # for the request to refuse, since a mode needs the time of each failure
        modes.append(fields)
    in_service = _without_retired_in_service(reading).in_service
    return {"modes": modes, "right_censored": replace(_times(reading.modes.survivors), in_service=in_service)}


def _parts(reading: Reading, options: Json, _: Limits) -> Json:
    """A part that is stated too, under the same label, has its model from there and its data from the file."""
    table = reading.samples
    assert table is not None
    if len(table) > MAX_PARTS or not table.labels:
        raise InvalidRequest(
            f"The file must have a column that names its parts, of which there can be {MAX_PARTS}. Give its heading in "
            f"{option('group_column')}.",
            "/group_column",
        )
    stated = list(options.get("parts", ()))
    parts = []
    for sample in table:
        part = next((each for each in stated if each["label"] == sample.label and not each.get("data")), None)
        if part:
            stated.remove(part)
        of_file = {"label": sample.label, "data": sample.data} | ({"scheme": sample.scheme} if sample.scheme else {})
        parts.append((part or {}) | of_file)
    return {"parts": parts + stated}


def _fleet(reading: Reading, options: Json, limits: Limits) -> Json:
    for name, values in (("regression", _stresses), ("competing_modes", _modes)):
        if name in options:
            supplied = values(reading, options, limits)
            if twice := [field for field in supplied if field in options[name]]:
                raise InvalidRequest(f"The file supplies {twice[0]}, so leave it out of {option(name)}.", f"/{name}")
            return {name: options[name] | supplied}
    return _data(reading, options, limits)


def _times(rows: Observations) -> RowArrays:
    return RowArrays({"time": rows.lower, "count": rows.count, "entry": rows.entry})


FILE_FIELDS: dict[FileContent, FileFields] = {
    "data": FileFields(("data",), _data),
    "fleet": FleetFields(("data",), _fleet),
    "groups": FileFields(("samples",), _groups, "group", Purpose(most_groups=MAX_SAMPLES, longest_label=MAX_LABEL)),
    "stresses": StressFields(("samples",), _stresses, "stress"),
    "modes": FileFields(
        ("modes", "right_censored"), _modes, "mode", Purpose(most_modes=MAX_MODES, longest_label=MAX_MODE_LABEL)
    ),
    "parts": FileFields((), _parts, "group"),
}
