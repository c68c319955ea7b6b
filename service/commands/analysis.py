"""The command of any analysis. Its flags are the options of the analysis's `/file` route."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from estimators.errors import InvalidRequest, LifetestError
from estimators.limits import Limits
from estimators.mentions import respelled
from estimators.types import Json
from service.analyses.flat_request import flat_request, with_file_name
from service.analyses.formats import FORMATS, Outcome
from service.analyses.life_files import LifeFiles
from service.analyses.registry import Entry
from service.commands.streams import path_ending, read_input, save, show
from service.commands.strict import add_strict, exit_status
from service.errors.problems import Problem
from service.errors.spelling import flag, without_indices
from service.errors.validation import validated
from service.files.options import FileOptions
from service.files.reader import ClaimsAndSales, naming_rows
from service.views.charts import ImageFormat
from service.views.labels import printable

_METAVARS = {"distribution": "NAME", "known": "NAME=VALUE", "reliability_at": "TIME", "hazard_at": "TIME"}
_METAVARS |= {"estimate": "PARAMETER", "without": "MODE", "warranty": "AGE", "quantiles": "FRACTIONS"}
_METAVARS |= {"parts": "LIFE", "stress": "LIFE", "strength": "LIFE"}
_METAVARS |= {"as_of": "DATE", "ended_by": "WHAT", "each_row": "WHAT", "sales_date": "COLUMN", "sales_count": "COLUMN"}
_LIFE_FORM = (
    "A LIFE is words between commas: its own file, its distribution, any known parameters, and that file's options. "
    "Two are fans.csv,weibull,time_column=Hours and normal,location=300,scale=30. A part's label is its file's name, "
    "unless it has one such as label=fan."
)
_BARE_FLAG: Json = {"nargs": "?", "const": "true"}
_IMAGE_FORMATS: dict[str, ImageFormat] = {".svg": "svg", ".png": "png"}


def run_analysis(entry: Entry, argv: Sequence[str], limits: Limits) -> int:
    """The exit status is 0 for an answer, 1 for a refusal, 2 for a mistake in the flags, and 3 under --strict."""
    flat = flat_request(entry)
    parser = _parser(entry, flat.options_model)
    arguments = parser.parse_args(argv)
    for name, field in flat.options_model.model_fields.items():
        if field.is_required() and getattr(arguments, name) is None:
            parser.error(f"{flag(name)} is required. {_help(name, field).strip()}")
    if entry.plots and arguments.plot_kind and not arguments.plot:
        parser.error("--plot-kind needs --plot, with the file to save it in")
    try:
        outcome = _outcome(entry, arguments, limits)
        if entry.plots and arguments.plot:
            _save_plot(arguments.plot, arguments.plot_kind, outcome, limits)
        if arguments.report:
            save(arguments.report, outcome.report(limits), "/report")
        show(_output(outcome, arguments.format, limits))
    except (LifetestError, Problem) as error:
        document = Problem.of(error).document()
        if arguments.format == "json":
            show(document.model_dump_json(exclude_defaults=True, indent=2))
        message = respelled(document.detail, document.mentions, flat.command_spelling)
        print(f"lifetest: {printable(without_indices(message))}", file=sys.stderr)
        return 1
    return exit_status(arguments, outcome.warnings())


def _parser(entry: Entry, model: type[BaseModel]) -> argparse.ArgumentParser:
    analysis = entry.analysis
    required = [f"{flag(name)} {_metavar(name)}" for name, field in model.model_fields.items() if field.is_required()]
    file_usage = "FILE" if analysis.needs_file else "[FILE]"
    parser = argparse.ArgumentParser(
        prog=f"lifetest {entry.command}",
        usage=" ".join(["%(prog)s", *[file_usage] * bool(analysis.from_file), *required, "[options]"]),
        description=f"{analysis.summary}. {_LIFE_FORM if analysis.lives else ''}",
        allow_abbrev=False,  # or a new flag could break an old script
    )
    if analysis.from_file:
        what = "a CSV, text or Excel file, or - for standard input"
        parser.add_argument("file", metavar="FILE", nargs=None if analysis.needs_file else "?", help=what)
    if flat_request(entry).takes_sales:
        parser.add_argument(
            "--sales", metavar="FILE", help="a table of sales, where FILE is a table of warranty claims"
        )
    formats = parser.add_mutually_exclusive_group()
    for name, form in FORMATS.items():
        formats.add_argument(flag(name), dest="format", action="store_const", const=name, help=f"print {form.help}")
    parser.add_argument("--report", type=path_ending(".html", ".htm"), metavar="FILE", help="save the report, as .html")
    if entry.plots:
        kinds = [plot.name for plot in entry.plots]
        what = "save a plot, as .svg or .png"
        parser.add_argument("--plot", type=path_ending(*_IMAGE_FORMATS), metavar="FILE", help=what)
        parser.add_argument("--plot-kind", choices=kinds, help=f"which plot to save. Default: {kinds[0]}.")
    add_strict(parser)
    own = parser.add_argument_group("the analysis", model.__doc__)
    file = parser.add_argument_group("the file", FileOptions.__doc__ if analysis.from_file else None)
    for name, field in model.model_fields.items():
        (file if name in flat_request(entry).file_model.model_fields else own).add_argument(
            flag(name),
            action="append" if get_origin(field.annotation) is list else "store",
            metavar="true|false" if field.annotation is bool else _metavar(name),
            help=_help(name, field, analysis.command_defaults.get(name)).replace("%", "%%"),
            **(_BARE_FLAG if field.annotation is bool else {}),
        )
    return parser


def _metavar(name: str) -> str:
    return _METAVARS.get(name, name.rpartition("_")[2].upper())


def _help(name: str, field: FieldInfo, assumed: str | None = None) -> str:
    literals = [kind for kind in (field.annotation, *get_args(field.annotation)) if get_origin(kind) is Literal]
    choices = f" One of: {', '.join(get_args(literals[0]))}." if literals else ""
    value = assumed or (None if field.is_required() else field.default)
    default = "" if value is False or value in (None, []) else f" Default: {value}."
    description = (field.description or "").replace(f"as in `{name}=", f"as in `{flag(name)} ")
    return f"{description}{choices}{default}".replace("`", "")


def _outcome(entry: Entry, arguments: argparse.Namespace, limits: Limits) -> Outcome:
    flat = flat_request(entry)
    options = flat.options_model.model_fields
    given = {name: value for name in options if (value := getattr(arguments, name)) is not None}
    for name, text in entry.analysis.command_defaults.items():
        given.setdefault(name, [text] if get_origin(options[name].annotation) is list else text)
    life_files = LifeFiles(entry.analysis.lives, lambda path: read_input(str(path)), limits)
    fields, file_options = flat.split(validated(flat.options_model, given), life_files.read)
    sales = arguments.sales if flat.takes_sales else None
    if entry.analysis.from_file and arguments.file is not None:
        fields = with_file_name(fields, "" if arguments.file == "-" else arguments.file)
        file = read_input(arguments.file)
        content = ClaimsAndSales(file, read_input(sales)) if sales else file
        return life_files.accounted_for(flat.run_on_file(content, fields, file_options, limits))
    if of_file := [*file_options.model_fields_set, *["sales"] * bool(sales)]:
        raise InvalidRequest(f"{flag(of_file[0])} is an option of FILE, but none was given.")
    with naming_rows():
        return life_files.accounted_for(flat.run(fields, limits))


def _save_plot(path: Path, kind: str | None, outcome: Outcome, limits: Limits) -> None:
    plot = next(plot for plot in outcome.entry.plots if kind in (None, plot.name))
    image = plot.image(_IMAGE_FORMATS[path.suffix.lower()], outcome.request, outcome.fitted, limits)
    save(path, image, "/plot")


def _output(outcome: Outcome, format_name: str | None, limits: Limits) -> str | bytes:
    reply = outcome.reply
    if format_name == "json":
        return str(reply.model_dump_json(exclude_unset=True, indent=2))
    if format_name:
        return FORMATS[format_name].render(outcome, limits)
    return outcome.text(flat_request(outcome.entry).command_spelling)
