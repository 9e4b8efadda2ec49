"""Prints core expressions as Promela."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import assert_never

from pluscalgen.cancellation import checkpoint
from pluscalgen.lowering.core import terms
from pluscalgen.lowering.core.actions import Halt
from pluscalgen.lowering.core.algebra import binary, negate, shift, unroll
from pluscalgen.lowering.core.intervals import IntervalEvaluator
from pluscalgen.lowering.core.terms import Const, Ref, Term, Variable
from pluscalgen.targets.infix import ATOM, Printed, infix
from pluscalgen.targets.promela import limits
from pluscalgen.targets.vocabulary import BaseVocabulary

_SYMBOLS = {"and": "&&", "or": "||", "=": "==", "<->": "=="}
_MACROS = {"max": "LARGER", "min": "SMALLER", "skipping": "SKIPPING"}


@dataclass
class Vocabulary(BaseVocabulary):
    buffered: dict[Variable, int]
    """A buffered write names its variable by its place here, counted from 1."""
    constants: dict[str, int] = field(default_factory=dict)
    """The macros that stand for constants, names of enumerations and places."""
    enumeration: dict[str, int] = field(default_factory=dict)

    @cached_property
    def halts(self) -> list[Halt]:
        """`halted` holds a place in this list, counted from 1."""
        return self.program.halts

    @cached_property
    def halt_codes(self) -> dict[Halt, int]:
        return {halt: code for code, halt in enumerate(self.halts, 1)}

    @cached_property
    def enumeration_size(self) -> int:
        types = (v.type for v in self.program.variables if isinstance(v.type, tuple))
        return len({name for names in types for name in names})

    @cached_property
    def can_use_d_steps(self) -> bool:
        return limits.can_use_d_steps(self.program)


def first_index(span: terms.Span) -> int:
    """The index that is stored at 0. An array that starts at 1 wastes a cell, to read better."""
    return 0 if span.values.start == 1 else span.values.start


def cell_count(variable: Variable) -> int:
    return variable.index.values.stop - first_index(variable.index) if variable.index else 1


@dataclass(frozen=True)
class Printer:
    words: Vocabulary
    me: str = ""
    """The name of the process id, or of a definition's parameter."""

    def text(self, term: Term) -> str:
        return self.print(term).text

    def slot(self, process: Term) -> str:
        """The number of a process's store buffer."""
        return self.text(shift(process, -self.words.program.ids.values.start))

    def address(self, ref: Ref) -> str:
        return f"{self.words.buffered[ref.variable]}, {self.text(ref.index or Const(0))}"

    def halt(self, halt: Halt) -> str:
        wish = f"BOUND_OF_{halt.variable.name}" if halt.variable else halt.kind.upper()
        return self._macro(halt, wish, self.words.halt_codes[halt]).text

    def print(self, term: Term) -> Printed:
        checkpoint()
        names = self.words.names
        match term:
            case Const(str(value)):
                code = self.words.enumeration.setdefault(value, len(self.words.enumeration))
                return self._macro(("value", value), value, code)
            case Const(value, str(name)):
                # Two places can wish for one name.
                is_users = name in self.words.program.description.constants
                return self._macro(
                    ("constant", name) if is_users else (name, value), name, int(value)
                )
            case Const(value):
                return Printed(str(value).lower(), "negative" if int(value) < 0 else ATOM)
            case terms.Parameter() | terms.Self():
                return Printed(self.me)
            case Ref(variable):
                position = self._position(term)
                return Printed(names[variable] + (f"[{self.text(position)}]" if position else ""))
            case terms.Unary(operator, operand):
                sign, level = ("!", "not") if operator == "not" else ("-", "negative")
                return Printed(sign + self.print(operand).closed, level)
            case terms.Binary():
                return self._binary(term)
            case terms.Conditional(condition, then, otherwise):
                return Printed(
                    f"({self.text(condition)} -> {self.text(then)} : {self.text(otherwise)})"
                )
            case terms.Quantified():
                return self.print(unroll(term))
            case terms.Call(definition, argument):
                return Printed(f"{names[definition]}({self.text(argument)})")
            case terms.Buffered(process, cell) if cell.variable in self.words.buffered:
                return self._helper("LOAD", self.slot(process), self.address(cell), self.text(cell))
            case terms.Buffered(_, cell):
                return self.print(cell)
            case terms.BufferLength(process):
                return Printed(f"{names['buffer_length']}[{self.slot(process)}]")
            case terms.Oldest(process, variable, "is"):
                oldest = f"{names['buffer_variable']}[SLOT({self.slot(process)}, 0)]"
                return Printed(f"{oldest} == {self.words.buffered[variable]}", "=")
            case terms.Oldest(process, _, part):
                return Printed(f"{names[f'buffer_{part}']}[SLOT({self.slot(process)}, 0)]")
            case terms.At():
                raise AssertionError("an observer stands for the places of processes")
            case _:
                assert_never(term)

    def _macro(self, key: Hashable, wish: str, value: int) -> Printed:
        name = self.words.names.give(key, wish)
        self.words.constants[name] = value
        return Printed(name)

    def _helper(self, name: str, *arguments: str) -> Printed:
        self.words.used.add(name)
        return Printed(f"{name}({', '.join(arguments)})")

    def _binary(self, term: terms.Binary) -> Printed:
        operator, left, right = term.operator, term.left, term.right
        if operator == "->":
            return self.print(binary("or", negate(left), right))
        if operator in _MACROS:
            return self._helper(_MACROS[operator], self.text(left), self.text(right))
        if (
            operator in ("/", "%")
            and IntervalEvaluator(self.words.program.ranges).interval(left, {}).low < 0
        ):
            name = "FLOOR_DIV" if operator == "/" else "FLOOR_MOD"
            return self._helper(name, self.text(left), self.text(right))
        first, second = self.print(left), self.print(right)
        if len(second.text) > limits.LONGEST_CHAIN:
            second = Printed(second.closed)
        return infix(operator, _SYMBOLS.get(operator, operator), first, second)

    def _position(self, ref: Ref) -> Term | None:
        variable = ref.variable
        index = (
            shift(ref.index, -first_index(variable.index)) if ref.index and variable.index else None
        )
        if not self.words.is_per_process(variable):
            return index
        family = self.words.families[variable.family]
        owner = shift(ref.owner or family.me, -family.ids.values.start)
        return (
            binary("+", binary("*", owner, Const(cell_count(variable))), index) if index else owner
        )
