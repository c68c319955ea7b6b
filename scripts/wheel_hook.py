"""Builds a wheel that claims only the name `lifetest`, so that it works beside a user's own worker.py or service.py.

The three internal packages are copied under `lifetest._internal`, and every module's name is rewritten to match: in a
`from` line, and where it begins a string, as for `import_module` or `python -m`. An editable install runs the checkout
as it is.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PUBLIC = "lifetest"
INTERNAL = ("estimators", "service", "worker")
NEW_PARENT = f"{PUBLIC}._internal"

_PACKAGE = f"(?:{'|'.join(INTERNAL)})"
_FROM_LINE = re.compile(rf"^( *from )(?={_PACKAGE}[\w.]* import )", re.MULTILINE)
_IN_A_STRING = re.compile(rf"""(?<=["'])({_PACKAGE})\.(\w+)""")
_PLAIN_IMPORT = re.compile(rf"^ *import {_PACKAGE}\b.*", re.MULTILINE)


class NestingHook(BuildHookInterface):  # type: ignore[type-arg]
    _staging: Path | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        self._staging = Path(tempfile.mkdtemp())
        for source, place in _files(root):
            target = self._staging / place
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(_rewritten(source, root) if source.suffix == ".py" else source.read_bytes())
        (self._staging / NEW_PARENT.replace(".", "/") / "__init__.py").write_text('"""Nothing here is public."""\n')
        build_data["force_include"][str(self._staging / PUBLIC)] = PUBLIC

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._staging:
            shutil.rmtree(self._staging)


def _files(root: Path) -> Iterator[tuple[Path, Path]]:
    """Each file of the product, with its place in the wheel."""
    for package in (PUBLIC, *INTERNAL):
        if not (root / package).is_dir():
            raise FileNotFoundError(f"The wheel needs the folder {package}.")
        parent = Path() if package == PUBLIC else Path(*NEW_PARENT.split("."))
        for source in (root / package).rglob("*"):
            path = source.relative_to(root)
            is_stray = any(part.startswith(".") or part == "__pycache__" for part in path.parts)
            if source.is_file() and not is_stray:
                yield source, parent / path


def _rewritten(source: Path, root: Path) -> bytes:
    text = source.read_text("utf-8")
    if plain := _PLAIN_IMPORT.search(text):
        raise ValueError(f"{source}: write `{plain[0].strip()}` as a `from` import, which the wheel can rewrite.")

    def renamed(name: re.Match[str]) -> str:
        module = root / name[1] / name[2]
        is_module = module.is_dir() or module.with_suffix(".py").is_file()
        return f"{NEW_PARENT}.{name[0]}" if is_module else name[0]

    text = _FROM_LINE.sub(rf"\1{NEW_PARENT}.", text)
    return _IN_A_STRING.sub(renamed, text).encode()
