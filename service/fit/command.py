"""The command's flags, which are the options of /v1/estimates/file, and its output."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from estimators.errors import InvalidRequest, LifetestError
from estimators.limits import Limits
from service.errors.problems import Problem
from service.errors.validation import invalid_document
from service.files.fitting import FitOptions, fit_reading, with_scheme_of
from service.files.options import FileOptions
from service.files.reader import read_file
from service.fit.saving import plot_path, save_plot
from service.fit.table import fit_table

B10 = 0.1
_METAVARS = {"distribution": "NAME", "known": "NAME=VALUE", "reliability_at": "TIME", "hazard_at": "TIME"}
# An option's name in a message. One that is also a plain word counts only before "=" or after "with".
_COMPOUND_NAMES = "|".join(name for name in FitOptions.model_fields if "_" in name)
_OPTION = re.compile(rf'"[^"]*"|\b({_COMPOUND_NAMES})\b|\b(decimal|separator)(?==)|(?<=with )(sheet)\b')


def run(argv: Sequence[str], limits: Limits) -> int:
    """The exit status is 0 for an estimate, 1 for a refusal and 2 for a mistake in the flags."""
    arguments = _parser().parse_args(argv)
    try:
        options = _options(arguments)
        estimate_options = options.estimate_options()
        reading = read_file(_content(arguments.file), options, limits)
        reply = fit_reading(reading, estimate_options, limits)
        if arguments.plot:
            save_plot(arguments.plot, reading.observations, with_scheme_of(reading, estimate_options), limits)
    except (LifetestError, Problem) as error:
        return _refuse(error if isinstance(error, Problem) else Problem.of(error), arguments.json)
    if arguments.json:
        _show(reply.model_dump_json(exclude_unset=True, indent=2))
    else:
        warnings = [each.model_copy(update={"message": _as_flags(each.message)}) for each in reply.warnings]
        _show(fit_table(reply.model_copy(update={"warnings": warnings}), options.age))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lifetest fit",
        usage="%(prog)s FILE --distribution NAME [options]",
        description="Fit a distribution to the life data in a file. B10 is given unless --quantiles asks for others.",
        allow_abbrev=False,  # or a new flag could break an old script
    )
    parser.add_argument("file", metavar="FILE", help="a CSV, text or Excel file, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print the reply, or the error, as the API gives it")
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help="save the probability plot, as .svg or .png")
    estimate = parser.add_argument_group("the estimate", FitOptions.__doc__)
    file = parser.add_argument_group("the file", FileOptions.__doc__)
    for name, field in FitOptions.model_fields.items():
        (file if name in FileOptions.model_fields else estimate).add_argument(
            _flag(name),
            action="append" if get_origin(field.annotation) is list else "store",
            required=field.is_required(),
            metavar=_METAVARS.get(name, name.rpartition("_")[2].upper()),
            help=_help(field),
        )
    return parser


def _help(field: FieldInfo) -> str:
    literals = [kind for kind in (field.annotation, *get_args(field.annotation)) if get_origin(kind) is Literal]
    choices = f" One of: {', '.join(get_args(literals[0]))}." if literals else ""
    default = "" if field.is_required() or field.default in (None, []) else f" Default: {field.default}."
    return f"{field.description}{choices}{default}".replace("`", "").replace("%", "%%")


def _options(arguments: argparse.Namespace) -> FitOptions:
    given = {name: value for name in FitOptions.model_fields if (value := getattr(arguments, name)) is not None}
    given.setdefault("quantiles", [B10])
    try:
        return FitOptions.model_validate(given)
    except ValidationError as error:
        raise invalid_document(error, given, FitOptions) from None


def _content(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InvalidRequest(f'Cannot read "{path}": {error.strerror}.', "/file") from None


def _refuse(problem: Problem, as_json: bool) -> int:
    if as_json:
        _show(problem.document().model_dump_json(exclude_defaults=True, indent=2))
    print(f"lifetest: {_as_flags(problem.document().detail)}", file=sys.stderr)
    return 1


def _show(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8" if not sys.stdout.isatty() else None, errors="replace")
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as under `| head`; the flush at exit must not fail again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _as_flags(message: str) -> str:
    """Messages name options as the API spells them. What they quote from the file stays as it is."""
    return _OPTION.sub(lambda match: _flag(match[0]) if match.lastindex else match[0], message)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
