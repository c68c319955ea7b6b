"""A command's files, and its standard input and output."""

import argparse
import os
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from estimators.errors import InvalidRequest

_STEERING = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""The characters that steer a terminal, or turn its text around."""


def path_ending(*suffixes: str) -> Callable[[str], Path]:
    """Checked before the analysis, which may be long; and so that a slip never overwrites the data."""

    def path(text: str) -> Path:
        if Path(text).suffix.lower() not in suffixes:
            raise argparse.ArgumentTypeError(f'"{text}" must end in {" or ".join(suffixes)}')
        return Path(text)

    return path


def read_input(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InvalidRequest(f'Cannot read "{path}": {error.strerror}.', "/file") from None


def save(path: Path, content: bytes, pointer: str) -> None:
    """It is written beside its place and then renamed, so that a failure leaves an earlier file whole."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".lifetest-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InvalidRequest(f'Cannot write "{path}": {error.strerror}.', pointer) from None


def show(output: str | bytes) -> None:
    """A file or a pipe gets CSV and JSON as they are, with the user's labels unchanged. A terminal does not."""
    if sys.stdout.isatty():
        text = output.decode("utf-8-sig", "replace") if isinstance(output, bytes) else output
        output = _STEERING.sub(" ", text.replace("\r\n", "\n")).removesuffix("\n")
    try:
        if isinstance(output, bytes):
            sys.stdout.buffer.write(output)
        else:
            print(output)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the flush at exit must not fail again
        if not isinstance(error, BrokenPipeError):  # as under `| head`, which is no fault
            sys.exit(f"lifetest: Cannot write the output: {error.strerror}.")
