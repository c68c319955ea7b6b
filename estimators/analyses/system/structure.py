"""From a request's structure, as blocks or as a formula, to a block diagram and back."""

import re
from collections.abc import Sequence
from typing import NoReturn

from estimators.analyses.system.schema import MAX_UNITS, SystemBlock
from estimators.errors import InvalidRequest
from estimators.fitting.system.diagram import Block
from estimators.mentions import option
from estimators.wording import listed, users_text

MAX_DEPTH = 20
EXAMPLE = "series(parallel(fan, fan), 2 of (pump, pump, pump), board)"
_TOKEN = re.compile(r'"[^"]*"|[(),]|[^(),\s][^(),]*')
_K_OF = re.compile(r"(?:at[ _]least *)?(\d{1,9}) *of")


def block_of(structure: str | SystemBlock | None, labels: Sequence[str]) -> Block:
    """Its units are numbered as the labels are."""
    if structure is None:
        return Block(len(labels), tuple(range(len(labels))))
    if isinstance(structure, str) and structure not in labels:
        whole = _Formula(structure, labels).whole()
    else:
        whole = _member(structure, labels, "/structure", depth=0)
    block = whole if isinstance(whole, Block) else Block(1, (whole,))
    if (units := len(list(block.units()))) > MAX_UNITS:
        raise InvalidRequest(f"{option('structure')} has {units:,} units, and the most is {MAX_UNITS:,}.", "/structure")
    return block


def formula_of(member: Block | int, labels: Sequence[str]) -> str:
    if not isinstance(member, Block):
        return f'"{labels[member]}"' if re.search("[(),]", labels[member]) else labels[member]
    members = ", ".join(formula_of(each, labels) for each in member.members)
    if len(member.members) == 1:
        return members
    kind = "series" if member.fatal == 1 else "parallel" if member.needed == 1 else f"{member.needed} of "
    return f"{kind}({members})"


def _member(stated: str | SystemBlock, labels: Sequence[str], pointer: str, depth: int) -> Block | int:
    if isinstance(stated, str):
        return _unit(stated, labels, pointer)
    _check_depth(depth)
    field = "series" if stated.series else "parallel" if stated.parallel else "of"
    members = (_member(each, labels, f"{pointer}/{field}/{at}", depth + 1) for at, each in enumerate(stated.members))
    return Block(stated.needed, tuple(members))


def _unit(label: str, labels: Sequence[str], pointer: str) -> int:
    if label not in labels:
        parts = listed([f'"{users_text(each, 40)}"' for each in labels])
        raise InvalidRequest(
            f'{option("structure")} names "{users_text(label, 40)}", but the parts are {parts}.', pointer
        )
    return labels.index(label)


def _check_depth(depth: int) -> None:
    if depth >= MAX_DEPTH:
        raise InvalidRequest(f"{option('structure')} has blocks more than {MAX_DEPTH} deep.", "/structure")


class _Formula:
    def __init__(self, text: str, labels: Sequence[str]) -> None:
        self._tokens = ["", *(token.strip() for token in reversed(_TOKEN.findall(text)))]  # the next is the last
        self._labels = labels

    def whole(self) -> Block | int:
        member = self._member(depth=0)
        if self._tokens[-1]:
            self._refuse(f'"{users_text(self._tokens[-1], 40)}" follows its end')
        return member

    def _member(self, depth: int) -> Block | int:
        if self._tokens[-1] in ("", "(", ")", ","):
            self._refuse("a label or the kind of a block is missing")
        word = self._tokens.pop()
        if not self._takes("("):
            return _unit(word if word in self._labels else word.strip('"'), self._labels, "/structure")
        _check_depth(depth)
        members = [self._member(depth + 1)]
        while self._takes(","):
            members.append(self._member(depth + 1))
        if not self._takes(")"):
            self._refuse("a bracket is not closed")
        return Block(self._needed(word.lower(), len(members)), tuple(members))

    def _needed(self, kind: str, members: int) -> int:
        if kind in ("series", "parallel"):
            return members if kind == "series" else 1
        if not (k_of := _K_OF.fullmatch(kind)):
            self._refuse(f'"{users_text(kind, 40)}" is no kind of block')
        if not 1 <= int(k_of[1]) <= members:
            self._refuse(f"{k_of[1]} of {members} cannot be needed")
        return int(k_of[1])

    def _takes(self, token: str) -> bool:
        return self._tokens[-1] == token and bool(self._tokens.pop())

    def _refuse(self, fault: str) -> NoReturn:
        raise InvalidRequest(f"In {option('structure')}, {fault}. Write it as in {EXAMPLE}.", "/structure")
