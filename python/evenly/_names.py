"""The identifiers that stand for the user's names in a file."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Hashable
from typing import NamedTuple

_KEYWORDS = frozenset(
    "neg abs add sub mul div mod sqr pow min max dist lt le ge gt ne eq set in notin not and or xor iff imp if card union inter"
    " diff sdiff hull djoint subset subseq supseq supset convex PI E fdiv fmod sqrt nroot exp ln log sin cos tan asin acos atan"
    " sinh cosh tanh others".split()
)


class Symbol(NamedTuple):
    """A categorical value: in the file, and in the command's output."""

    identifier: str
    label: str


class Names:
    """Gives out identifiers, and keeps the annotations by which the command shows the user's names instead."""

    def __init__(self) -> None:
        self.annotations: list[str] = []
        self.symbols: dict[Hashable, Symbol] = {}
        self._identifiers = set(_KEYWORDS)
        self._labels: set[str] = set()

    def identifier(self, name: str, kind: str) -> str:
        plain = re.sub("[^A-Za-z0-9_]+", "_", name).strip("_")
        identifier = _unused(plain if plain[:1].isalpha() else kind[0] + plain, "_", self._identifiers)
        if identifier != name:
            self.annotations.append(f'<name {kind}="{identifier}"> {html.escape(json.dumps(name), quote=False)} </name>')
        return identifier

    def symbol(self, value: Hashable) -> Symbol:
        if value not in self.symbols:
            label = _unused(str(value).encode(errors="backslashreplace").decode(), "#", self._labels)
            self.symbols[value] = Symbol(self.identifier(label, "symbol"), label)
        return self.symbols[value]


def _unused(stem: str, separator: str, taken: set[str]) -> str:
    name, number = stem, len(taken)
    while name in taken:
        name, number = f"{stem}{separator}{number}", number + 1
    taken.add(name)
    return name
