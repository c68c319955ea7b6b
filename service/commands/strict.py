"""`--strict`, with which a pipeline stops on any warning."""

import argparse
import sys
from collections.abc import Sequence

from estimators.analyses.replies import Caution
from estimators.wording import listed

WARNED = 3


def add_strict(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--strict", action="store_true", help=f"exit with {WARNED} if there is any warning")


def exit_status(arguments: argparse.Namespace, warnings: Sequence[Caution]) -> int:
    """Of a command that has given its answer. That may have gone to a file, so the reason goes to standard error."""
    if not (arguments.strict and warnings):
        return 0
    codes = listed(list(dict.fromkeys(warning.code for warning in warnings)))
    print(f"lifetest: --strict was given, and the result has warnings: {codes}.", file=sys.stderr)
    return WARNED
