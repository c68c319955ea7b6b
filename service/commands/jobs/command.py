"""Submits a job, follows it, and prints its result."""

import argparse
import json
from collections.abc import Sequence
from contextlib import suppress

from estimators.errors import LifetestError
from estimators.mentions import respelled
from estimators.types import Json
from service.analyses.registry import command_at
from service.commands.jobs import JOB_COMMANDS
from service.commands.jobs.progress import ProgressBar
from service.commands.jobs.server import (
    ADDRESS_FORM,
    PATIENCE_SECONDS,
    Failure,
    Server,
    is_key,
    job_path,
    result_of,
    server_url,
)
from service.commands.streams import path_ending, read_input, save, show
from service.commands.strict import add_strict, exit_status
from service.errors.spelling import CommandSpelling
from service.views.job_rows import result_text, result_warnings

_SPELLING = CommandSpelling(["server", "key_file"], command_at)


def run_job(command: str, argv: Sequence[str]) -> int:
    """The exit status is 0 for a result, 1 for a refusal or a failure, 2 for a faulty flag, and 3 under --strict."""
    arguments = _parser(command).parse_args(argv)
    kind, _ = JOB_COMMANDS[command]
    bar = ProgressBar()
    try:
        server = Server(arguments.server, _key(arguments.key_file), arguments.patience, bar.say)
        job = server.job(job_path(arguments.job)) if arguments.job else server.submit(kind, read_input(arguments.file))
        bar.say(f"Job {job['id']} on {server.url}")
        try:
            job = server.follow(job, bar.show)
        except KeyboardInterrupt:
            bar.say("The job goes on." if arguments.job else server.cancel(job))
            raise
        except Failure as error:
            advice = f"To follow the job again, give --job {job['id']} in place of the file."
            raise Failure(f"{error.marked} {advice}") from None
        bar.end()
        _deliver(server, job, arguments)
    except LifetestError as error:
        bar.say(f"lifetest: {respelled(error.detail, error.mentions, _SPELLING)}")
        return 1
    return exit_status(arguments, result_warnings(job["kind"], result_of(job)))


def _parser(command: str) -> argparse.ArgumentParser:
    kind, summary = JOB_COMMANDS[command]
    parser = argparse.ArgumentParser(
        prog=f"lifetest {command}",
        usage="%(prog)s FILE [options]",
        description=f"{summary.capitalize()}. Ctrl-C cancels the job.",
        allow_abbrev=False,
    )
    source, add = parser.add_mutually_exclusive_group(required=True), parser.add_argument
    source.add_argument("file", nargs="?", metavar="FILE", help=f"the JSON for /v1/{kind}s, or - for standard input")
    source.add_argument("--job", metavar="ID", help="follow a job that was started earlier; Ctrl-C leaves it running")
    add("--server", type=_url, default="http://localhost:8000", metavar="URL", help="default: %(default)s")
    add("--key-file", metavar="FILE", help="a file that holds your API key, where the server has keys")
    add(
        "--patience",
        type=_seconds,
        default=PATIENCE_SECONDS,
        metavar="SECONDS",
        help="how long to wait for a busy server; default: %(default)s",
    )
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", dest="format", action="store_const", const="json", help="print the result as JSON")
    formats.add_argument("--csv", dest="format", action="store_const", const="csv", help="print the result as a table")
    add("--plot", type=path_ending(".svg"), metavar="FILE", help="save the plot, as .svg")
    add_strict(parser)
    return parser


def _url(text: str) -> str:
    if url := server_url(text):
        return url
    raise argparse.ArgumentTypeError(ADDRESS_FORM)


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise argparse.ArgumentTypeError("must be a number of seconds")


def _key(path: str | None) -> str | None:
    """From a file, since other users of a machine can read a command's flags."""
    if path is None:
        return None
    key = read_input(path).decode("utf-8-sig", "replace").strip()
    if not is_key(key):
        raise Failure(f'"{path}" must hold one API key, and nothing else.')
    return key


def _deliver(server: Server, job: Json, arguments: argparse.Namespace) -> None:
    result = result_of(job)
    if arguments.format == "csv":
        show(server.call(f"{job_path(job['id'])}/result.csv"))
    elif arguments.format == "json":
        show(json.dumps(result, indent=2, ensure_ascii=False))
    else:
        show(result_text(job["kind"], result))
    if arguments.plot:
        save(arguments.plot, server.call(f"{job_path(job['id'])}/plot.svg"), "/plot")
