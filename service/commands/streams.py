"""A command's files, and its standard input and output."""

import argparse
import io
import os
import sys
from collections.abc import Callable
from pathlib import Path

from estimators.errors import InvalidRequest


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
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InvalidRequest(f'Cannot write "{path}": {error.strerror}.', pointer) from None


def show(output: str | bytes) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8" if not sys.stdout.isatty() else None, errors="replace")
    try:
        if isinstance(output, bytes):
            sys.stdout.buffer.write(output)
        else:
            print(output)
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`; the flush at exit must not fail again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
