"""Submits a job, follows it, and prints its result."""

import argparse
import json
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import quote, urlsplit

from estimators.errors import LifetestError
from estimators.types import Json
from service.commands.jobs import JOB_COMMANDS
from service.commands.jobs.progress import ProgressBar
from service.commands.jobs.result_text import result_text
from service.commands.jobs.server import Failure, Server
from service.commands.streams import path_ending, read_input, save, show

POLL_SECONDS = 0.3


def run_job(command: str, argv: Sequence[str]) -> int:
    """The exit status is 0 for a result, 1 for a refusal or a failure, and 2 for a mistake in the flags."""
    arguments, bar = _parser(command).parse_args(argv), ProgressBar()
    try:
        server = Server(arguments.server, _key(arguments.key_file), arguments.patience, bar.say)
        job = server.job(_path(arguments.job)) if arguments.job else _submitted(server, command, arguments.file)
        bar.say(f"Job {job['id']} on {server.url}")
        try:
            job = _followed(server, job, bar)
        except KeyboardInterrupt:
            bar.say("The job goes on." if arguments.job else _cancel(server, job))
            raise
        except Failure as error:
            raise Failure(f"{error} To follow the job again, give --job {job['id']} in place of the file.") from None
        _deliver(server, job, arguments)
    except (Failure, LifetestError) as error:
        bar.say(f"lifetest: {error}")
        return 1
    return 0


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
        default=120,
        metavar="SECONDS",
        help="how long to wait for a busy server; default: 120",
    )
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", dest="format", action="store_const", const="json", help="print the result as JSON")
    formats.add_argument("--csv", dest="format", action="store_const", const="csv", help="print the result as a table")
    add("--plot", type=path_ending(".svg"), metavar="FILE", help="save the plot, as .svg")
    return parser


def _url(text: str) -> str:
    with suppress(ValueError):
        url = urlsplit(text if "://" in text else f"http://{text}")
        is_plain = text.isascii() and " " not in text and not (url.username or url.query or url.fragment)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and is_plain:
            return url.geturl().rstrip("/")
    raise argparse.ArgumentTypeError("must be an address such as http://localhost:8000")


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise argparse.ArgumentTypeError("must be a number of seconds")


def _key(path: str | None) -> str | None:
    """From a file, since other users of a machine can read a command's flags."""
    if path is None:
        return None
    words = read_input(path).decode("utf-8-sig", "replace").split()
    if len(words) != 1 or not (words[0].isascii() and words[0].isprintable()):
        raise Failure(f'"{path}" must hold one API key, and nothing else.')
    return words[0]


def _path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


def _submitted(server: Server, command: str, file: str) -> Json:
    kind, _ = JOB_COMMANDS[command]
    return server.job(f"/v1/{kind}s", read_input(file), {"Idempotency-Key": uuid.uuid4().hex})


def _followed(server: Server, job: Json, bar: ProgressBar) -> Json:
    bar.show(job)
    while job["status"] in ("queued", "running"):
        time.sleep(POLL_SECONDS)
        bar.show(job := server.job(_path(job["id"])))
    bar.end()
    return job


def _cancel(server: Server, job: Json) -> str:
    server.patience = 0
    try:
        status = server.job(f"{_path(job['id'])}/cancel", b"")["status"]
    except Failure as error:
        return f"The job was not cancelled. {error}"
    return "The job was cancelled." if status == "cancelled" else f"The job had already {status}."


def _deliver(server: Server, job: Json, arguments: argparse.Namespace) -> None:
    if job["status"] != "succeeded":
        raise Failure(f"The job failed. {job['error']['detail']}" if job["error"] else "The job was cancelled.")
    if arguments.format == "csv":
        show(server.call(f"{_path(job['id'])}/result.csv"))
    elif arguments.format == "json":
        show(json.dumps(job["result"], indent=2, ensure_ascii=False))
    else:
        show(result_text(job["kind"], job["result"]))
    if arguments.plot:
        save(arguments.plot, server.call(f"{_path(job['id'])}/plot.svg"), "/plot")
