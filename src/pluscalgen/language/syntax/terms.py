"""Parsed code, before its names are resolved."""

from __future__ import annotations

import re
from typing import NamedTuple

from pluscalgen.language.document.nodes import Scalar
from pluscalgen.language.tree import Position


class ParseNode(NamedTuple):
    kind: str
    """A rule or alias of grammar.lark, or NAME, NUMBER or BOOLEAN."""
    word: str
    """The name, number, or first operator or keyword."""
    parts: tuple[ParseNode, ...]
    source: Scalar
    start: int
    end: int
    depth: int = 0

    @property
    def position(self) -> Position:
        return self.source.locate(self.start, self.end)

    @property
    def text(self) -> str:
        """As written, but on one line and without comments."""
        lines = self.source.text[self.start : self.end].split("\n")
        code = (re.split("[#＃]|//", line)[0].strip() for line in lines)
        return " ".join(filter(None, code)).replace("\t", " ")


class Clause(NamedTuple):
    """A statement, or one arm of a statement such as `if` and `else`."""

    term: ParseNode
    """Of kind `broken` if its line did not parse."""
    labels: list[ParseNode]
    body: list[Clause]
