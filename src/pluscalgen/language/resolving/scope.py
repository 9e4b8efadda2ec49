"""What the names of a description stand for."""

from __future__ import annotations

from collections import ChainMap
from typing import NamedTuple, TypeAlias, assert_never

from pluscalgen.language import limits, tree
from pluscalgen.language.diagnostics import Diagnostic, Diagnostics, past_limit, quoted
from pluscalgen.language.syntax.parser import Parser
from pluscalgen.language.syntax.syntax_errors import reserved_advice
from pluscalgen.language.syntax.tokens import RESERVED, is_word

Meaning: TypeAlias = tree.Fixed | tree.Variable | tree.Binder | None
"""None is a name whose declaration has a fault."""


class Outline(NamedTuple):
    """What an invariant may know of a family."""

    indexes: range | None
    locals: dict[str, tree.Variable | None]
    places: set[str]
    """Its labels, and `cs` and `ncs` if it has them."""
    complete: bool
    """False if its code has faults, and so perhaps more places."""


class Context:
    """What all scopes of one file share."""

    def __init__(self, diagnostics: Diagnostics) -> None:
        self.diagnostics = diagnostics
        self.parser = Parser()
        self.enumerations: dict[str, dict[frozenset[str], tuple[str, ...]]] = {}
        """For each name, the distinct enumerations that have it."""
        self.outlines: dict[str, Outline | None] = {}
        self.label_owners: dict[str, list[str]] = {}
        self.cells = self.statements = self.gotos = 0
        self.start_states = 1


class Scope(NamedTuple):
    """The symbol table at one place in the file, and what is allowed there."""

    context: Context
    names: ChainMap[str, Meaning]
    family: str | None = None
    observing: bool = False
    """Whether `p.r` and `p@label` are allowed."""
    pure: str = ""
    """If set, the place (such as "an invariant") that allows no primitive and no `choose`."""
    static: str = ""
    """If set, the place that needs a value before the run."""
    uniform: bool = False
    """Whether that value must also be the same for all processes of a family."""

    def inner(self, name: str, meaning: Meaning) -> Scope:
        return self._replace(names=self.names.new_child({name: meaning}))

    def require_unused(self, name: str, position: tree.Position, advice: str = "") -> None:
        require_name(name, position)
        if name in self.names:
            raise Diagnostic(
                position,
                f"{quoted(name)} is already {describe(self.names[name])}",
                advice or "rename one of them",
            )


def describe(meaning: Meaning) -> str:
    match meaning:
        case tree.Fixed(name=name):
            return "a value of an enumeration" if name is None else "a constant"
        case tree.Variable(family=family):
            return "a shared variable" if family is None else "a local variable"
        case tree.Binder():
            return "a process index or loop variable"
        case None:
            return "declared"
        case _:
            assert_never(meaning)


def require_name(name: str, position: tree.Position) -> None:
    if len(name) > limits.NAME_LENGTH:
        raise past_limit(position, "this name has too many characters", limits.NAME_LENGTH)
    if name in RESERVED:
        raise Diagnostic(position, *reserved_advice(name))
    if not is_word(name):
        advice = "use letters, digits and '_', and start with a letter"
        if "[" in name or "(" in name:
            advice = "an array has the key `index: 0..1`, and processes have `for: i in 0..1`"
        elif ":" in name or "=" in name:
            advice = "write `name: value`, with a space after the colon"
        raise Diagnostic(position, f"{quoted(name)} cannot be a name", advice)
