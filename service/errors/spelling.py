"""How the command and Python spell the options and the routes that a message names. Give one to `respelled`."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass

from estimators.mentions import Mention

_PYTHON_LITERAL = re.compile(r'-?\d+(\.\d+)?(e[-+]?\d+)?|".*"|\[.*\]|\{.*\}')
_INDEXED_FLAG = re.compile(r"(?P<flag>--[a-z-]+)\[(?P<index>\d+)\](?:\.(?P<field>\w+(?:\.\w+|\[\d+\])*))?")
_PYTHON_TRUTHS = {"true": "True", "false": "False"}


@dataclass(frozen=True)
class Spelling(ABC):
    """An option or a route that this way in does not have stays as the API spells it."""

    options: Collection[str]
    command_at: Callable[[str], str | None]
    """The name of the command that does a route's work, if one does."""

    def __call__(self, mention: Mention) -> str:
        if mention.option is not None and mention.option in self.options:
            return self.option(mention.option, mention.value)
        command = mention.route and self.command_at(mention.route)
        return self.command(command) if command else mention.text

    @abstractmethod
    def option(self, name: str, value: str | None) -> str: ...

    @abstractmethod
    def command(self, name: str) -> str: ...


class CommandSpelling(Spelling):
    """`--date-order=dmy`, and `lifetest groups`."""

    def option(self, name: str, value: str | None) -> str:
        return flag(name) if value is None else f"{flag(name)}={value}"

    def command(self, name: str) -> str:
        return f"lifetest {name}"


class PythonSpelling(Spelling):
    """`date_order="dmy"`, and `lifetest.groups`. The lists of `data` are keywords of their own."""

    def option(self, name: str, value: str | None) -> str:
        keyword = name.removeprefix("data.")
        return keyword if value is None else f"{keyword}={_python_value(value)}"

    def command(self, name: str) -> str:
        return f"lifetest.{name}"


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def without_indices(message: str) -> str:
    """A command line has no `--quantiles[0]`, so that becomes "entry 1 of --quantiles"."""

    def worded(found: re.Match[str]) -> str:
        entry = f"entry {int(found['index']) + 1} of {found['flag']}"
        return f"{found['field']} in {entry}" if found["field"] else entry

    return _INDEXED_FLAG.sub(worded, message)


def _python_value(text: str) -> str:
    if not text or _PYTHON_LITERAL.fullmatch(text):
        return text
    return _PYTHON_TRUTHS.get(text.lower()) or json.dumps(text, ensure_ascii=False)
