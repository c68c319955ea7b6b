"""The `lifetest` command. A subcommand imports what it needs only when it runs, so that each starts quickly."""

import argparse
import gc
import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib.metadata import version
from typing import TYPE_CHECKING

from service.analyses.registry import ANALYSES
from service.commands.jobs import JOB_COMMANDS

if TYPE_CHECKING:
    from service.operations.settings import Settings

SETTING_FLAGS = {
    "host": ("HOST", "the address to listen on (default: 127.0.0.1)"),
    "port": ("PORT", "the port to listen on (default: 8000)"),
    "data_dir": ("DIR", "where the embedded Redis keeps the jobs (default: ~/.local/share/lifetest)"),
    "workers": ("N", "how many processes run jobs (default: one for each core)"),
}
BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main(argv: Sequence[str] | None = None) -> None:
    _write_any_letter()
    arguments = _parser().parse_args(argv)
    arguments.owns_process = argv is None
    # Before NumPy loads, here or in a child. Each process has a core of its own, and a sum must not depend on threads.
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
    try:
        sys.exit(arguments.run(arguments))
    except KeyboardInterrupt:
        sys.exit(130)


def _write_any_letter() -> None:
    """A file or a pipe gets UTF-8, where Windows would use a code page that has no β. A terminal gets what it can."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lifetest",
        description="Parameters, R(t) and B-lives from censored life tests.",
        epilog="Each setting is also an environment variable: --data-dir is LIFETEST_DATA_DIR.",
    )
    parser.add_argument("--version", action="version", version=f"lifetest {version('lifetest')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, run, flags, summary in (
        ("serve", _serve, SETTING_FLAGS, "run the API, a worker and, unless LIFETEST_REDIS_URL is set, a Redis"),
        ("api", _api, ("host", "port"), "run the API alone, on LIFETEST_REDIS_URL"),
        ("worker", _worker, ("workers",), "run a worker alone, on LIFETEST_REDIS_URL"),
    ):
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=run)
        for flag in flags:
            metavar, meaning = SETTING_FLAGS[flag]
            command.add_argument(_flag(flag), metavar=metavar, help=meaning)
    commands.choices["worker"].add_argument(
        "--check", action="store_true", help="start nothing, and exit with 0 if a worker on this machine is alive"
    )
    for entry in ANALYSES:
        # With no prefix of its own, it hands every flag on to `service.commands.analysis`.
        command = commands.add_parser(entry.command, help=entry.help, add_help=False, prefix_chars="\0")
        command.add_argument("rest", nargs="*")
        command.set_defaults(run=_analyse, entry=entry)
    for name, (_, summary) in JOB_COMMANDS.items():
        command = commands.add_parser(name, help=summary, add_help=False, prefix_chars="\0")
        command.add_argument("rest", nargs="*")
        command.set_defaults(run=_run_job, command=name)
    return parser


def _run_job(arguments: argparse.Namespace) -> int:
    from service.commands.jobs.command import run_job

    return run_job(arguments.command, arguments.rest)


def _analyse(arguments: argparse.Namespace) -> int:
    shows_help = "-h" in arguments.rest or "--help" in arguments.rest
    with _loading_for_one_request(shows_help) if arguments.owns_process else nullcontext():
        from estimators.fitting.allocator import keep_freed_memory
        from estimators.limits import DEFAULT_LIMITS
        from service.commands.analysis import run_analysis

    keep_freed_memory()
    has_settings = any(name.upper().startswith(_variable("")) for name in os.environ)
    limits = _configure(arguments).limits if has_settings else DEFAULT_LIMITS  # their reader is slow to load
    return run_analysis(arguments.entry, arguments.rest, limits)


@contextmanager
def _loading_for_one_request(shows_help: bool) -> Iterator[None]:
    """Loading is most of a small analysis's time, so what one request will not use is left undone."""
    gc.disable()  # loading makes many objects, and no garbage
    try:
        from estimators.documented import Documented

        Documented.model_config.update({"defer_build": True, "use_attribute_docstrings": shows_help})
        yield
    finally:
        gc.freeze()
        gc.enable()


def _serve(arguments: argparse.Namespace) -> None:
    from service.commands.supervisor.children import CannotServe
    from service.commands.supervisor.serve import serve

    settings = _configure(arguments)
    _check_names(is_open_api=not settings.api_keys)
    try:
        serve(settings)
    except CannotServe as error:
        sys.exit(f"lifetest: {error}")


def _api(arguments: argparse.Namespace) -> None:
    settings = _configure(arguments)
    _check_names(is_open_api=not settings.api_keys)
    _redis_url(settings)
    from estimators.fitting.allocator import keep_freed_memory
    from service.api.serving import run_api

    keep_freed_memory()
    run_api(settings)


def _worker(arguments: argparse.Namespace) -> int:
    settings = _configure(arguments)
    _check_names(is_open_api=False)
    redis_url = _redis_url(settings)
    if arguments.check:
        from worker.presence import has_local_worker

        return 0 if has_local_worker(redis_url) else 1
    from worker.main import run_worker

    return run_worker(redis_url, settings.workers)


def _configure(arguments: argparse.Namespace) -> "Settings":
    """Reads the settings, and sets up the log. Flags go through the environment, so that child processes get them."""
    from pydantic import ValidationError

    from service.operations.logs import configure_logging
    from service.operations.settings import Settings

    flags = {name: value for name in SETTING_FLAGS if (value := getattr(arguments, name, None)) is not None}
    os.environ.update({_variable(name): value for name, value in flags.items()})
    try:
        settings = Settings()
    except ValidationError as error:
        faults = {str(fault["loc"][0]): fault["msg"].removeprefix("Value error, ") for fault in error.errors()}
        sys.exit("\n".join(f"lifetest: {_flag(n) if n in flags else _variable(n)}: {why}" for n, why in faults.items()))
    configure_logging(settings.log_level)
    return settings


def _check_names(is_open_api: bool) -> None:
    """Only names are shown, since a value may be a key."""
    from service.operations.stray_variables import KEYS, misses_the_keys, stray_variables

    for name, nearest in stray_variables(os.environ).items():
        if is_open_api and misses_the_keys(name):
            sys.exit(f"lifetest: {name} is not a setting, so the API would be open. Rename it {KEYS}, or unset it.")
        logging.getLogger("lifetest").warning("%s is not a setting, and is ignored. The nearest is %s.", name, nearest)
        del os.environ[name]  # or each child process would say so again


def _redis_url(settings: "Settings") -> str:
    if settings.redis_url is None:
        sys.exit(
            "lifetest: Set LIFETEST_REDIS_URL to the Redis that the API and the workers share, such as "
            "redis://localhost:6379/0. Or run `lifetest serve`, which brings its own."
        )
    return settings.redis_url


def _variable(setting: str) -> str:
    return f"LIFETEST_{setting.upper()}"


def _flag(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"
