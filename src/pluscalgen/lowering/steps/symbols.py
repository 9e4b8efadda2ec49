"""What the names of the checked tree stand for while it is being translated."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pluscalgen.cancellation import checkpoint
from pluscalgen.language import static, tree
from pluscalgen.language.flow import Flow, Node
from pluscalgen.lowering.core.algebra import shift
from pluscalgen.lowering.core.program import Family
from pluscalgen.lowering.core.terms import FALSE, Const, Interval, Ref, Term, Variable
from pluscalgen.lowering.memory import DIRECT, MemoryModel, memory_model


@dataclass
class Symbols:
    """The core counterparts of a description's variables and processes."""

    description: tree.Description
    ignore_bounds: bool
    flows: dict[str, Flow]
    families: dict[str, Family] = field(default_factory=dict)
    offsets: dict[str, int] = field(default_factory=dict)
    """By family: what to add to a process's index to get its id."""
    variables: dict[tree.Variable, Variable] = field(default_factory=dict)
    counters: dict[tree.For, Variable] = field(default_factory=dict)
    temporaries: dict[tuple[str, int, tree.Type], Variable] = field(default_factory=dict)

    @property
    def memory(self) -> MemoryModel:
        return memory_model(self.description.machine)

    def processes(self, family: str) -> list[tree.Process]:
        return [each for each in self.description.processes if each.family.name == family]

    def id_of(self, process: tree.Process) -> int:
        return (process.index or 0) + self.offsets[process.family.name]

    def context(self, family: tree.Family, node: Node | None = None) -> TranslationContext:
        """The scope of a family's code at `node`, or outside all its loops."""
        me = self.families[family.name].me
        terms = {family.binder: shift(me, -self.offsets[family.name])} if family.binder else {}
        processes = self.processes(family.name)
        if node is None:
            return TranslationContext(self, family, terms, [each.bindings for each in processes])
        binders = [loop.binder for loop in node.loops]
        terms |= {loop.binder: Ref(self.counters[loop]) for loop in node.loops}
        valuations = [
            process.bindings | dict(zip(binders, location.counters, strict=True))
            for process in processes
            for location in self.flows[family.name].locations(process, node)
        ]
        return TranslationContext(self, family, terms, valuations)


@dataclass(frozen=True)
class TranslationContext:
    """Where in the code lowering is: in which family, and with which loop variables."""

    symbols: Symbols
    family: tree.Family | None = None
    terms: Mapping[tree.Binder, Term] = field(default_factory=dict)
    valuations: list[dict[tree.Binder, int]] = field(default_factory=lambda: [{}])
    """Every combination of values that the binders can have here."""
    memory: MemoryModel = DIRECT
    """How shared cells are read and written here."""

    def load(self, cell: Ref) -> Term:
        is_direct = cell.variable.family is not None or self.family is None
        return cell if is_direct else self.memory.load(self.me, cell)

    @property
    def me(self) -> Term:
        assert self.family is not None
        return self.symbols.families[self.family.name].me

    def temporary(self, depth: int, kind: tree.Type) -> Ref:
        """Temporaries are used like a stack, so that a process needs few."""
        assert self.family is not None
        key = (self.family.name, depth, kind)
        if key not in self.symbols.temporaries:
            name, rest = ("test", FALSE) if kind == "boolean" else ("value", Const(0))
            if isinstance(kind, tuple):
                rest = Const(kind[0])
            self.symbols.temporaries[key] = Variable(name, kind, (rest,), "temporary", key[0])
        return Ref(self.symbols.temporaries[key])

    def envelope(self, bounds: tree.Range) -> Interval:
        """Covers the range in every context."""
        spans = [span for each in self.valuations if (span := static.span(bounds, each))]
        if not spans:
            return Interval(0, -1)
        return Interval(min(span[0] for span in spans), max(span[-1] for span in spans))

    def ranging(
        self, binder: tree.Binder, bounds: tree.Range, keep: tree.Expression | None, term: Term
    ) -> TranslationContext:
        """The scope in which `term` stands for each value that the static filter `keep` passes."""
        valuations = []
        for each in self.valuations:
            for value in static.span(bounds, each):
                checkpoint()
                inner = each | {binder: value}
                if keep is None or static.evaluate(keep, inner):
                    valuations.append(inner)
        return replace(self, terms={**self.terms, binder: term}, valuations=valuations)

    def rounds(
        self, binder: tree.Binder, bounds: tree.Range, keep: tree.Expression | None = None
    ) -> Iterator[tuple[TranslationContext, bool]]:
        """A scope for each value of the range, and whether every context has that value."""
        by_value: dict[int, list[dict[tree.Binder, int]]] = {}
        for each in self.ranging(binder, bounds, keep, FALSE).valuations:
            by_value.setdefault(each[binder], []).append(each)
        for value, valuations in sorted(by_value.items()):
            checkpoint()
            inner = replace(self, terms={**self.terms, binder: Const(value)}, valuations=valuations)
            yield inner, len(valuations) == len(self.valuations)
