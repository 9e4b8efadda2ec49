"""Declares the variables of a model, and sets up those that a declaration cannot start."""

from collections.abc import Iterator
from functools import reduce

from pluscalgen.lowering.core.algebra import constant, rewrite, shift, subterms
from pluscalgen.lowering.core.intervals import EITHER_WAY
from pluscalgen.lowering.core.terms import Binary, Const, Interval, Ref, Self, Term, Variable
from pluscalgen.targets.promela import limits
from pluscalgen.targets.promela.blocks import any_between, selection
from pluscalgen.targets.promela.expressions import Printer, Vocabulary, cell_count, first_index
from pluscalgen.targets.start_values import as_ranges


def integer_type(*intervals: Interval) -> str:
    """Promela's narrow types wrap silently, so the type must cover every value."""
    low, high = reduce(Interval.hull, intervals, EITHER_WAY)
    if low >= 0 and high < 2**8:
        return "byte"
    return "short" if low >= -(2**15) and high < 2**15 else "int"


def value_range(variable: Variable, words: Vocabulary) -> Interval:
    if isinstance(variable.type, tuple):
        return Interval(0, words.enumeration_size)
    return words.program.ranges.get(variable, EITHER_WAY)


def varies(variable: Variable) -> bool:
    """Whether its cells can start with different values."""
    return len(set(variable.initial)) > 1


def needs_setup(variable: Variable, words: Vocabulary) -> bool:
    uses_self = any(isinstance(each, Self) for each in subterms(*variable.initial))
    return varies(variable) or (uses_self and variable in words.outside)


def declaration(variable: Variable, printer: Printer) -> str:
    words = printer.words
    kind = "bool" if variable.type == "boolean" else integer_type(value_range(variable, words))
    size = ""
    if words.is_per_process(variable):
        size = f"[{cell_count(variable) * len(words.families[variable.family].ids.values)}]"
    elif variable.index:
        written = shift(variable.index.high, 1 - first_index(variable.index))
        size = f"[{printer.text(written) if _is_simple(written) else cell_count(variable)}]"
    start = ""
    if not needs_setup(variable, words):
        value = variable.initial[0]
        known = None if isinstance(value, Const) else constant(value)
        start = f" = {printer.text(value if known is None else Const(known))}"
    return f"{kind} {words.names[variable]}{size}{start};"


def _is_simple(size: Term) -> bool:
    return all(
        (isinstance(each, Const) and int(each.value) >= 0)
        or (isinstance(each, Binary) and each.operator in "+-*")
        for each in subterms(size)
    )


def cells_to_set_up(words: Vocabulary) -> Iterator[tuple[Ref, list[Term]]]:
    """Each such cell, with the values that it can start with."""
    for variable in words.program.variables:
        if not needs_setup(variable, words):
            continue
        for owner in words.families[variable.family].ids.values if variable.family else [None]:
            values = [_for_process(each, owner) for each in variable.initial]
            for place, index in enumerate(variable.index.values if variable.index else [None]):
                ref = Ref(variable, *(None if n is None else Const(n) for n in (index, owner)))
                yield ref, [values[place]] if variable.start == "each" else values


def set_up(cell: Ref, values: list[Term], printer: Printer) -> list[str]:
    """Gives the cell any of the values, and tells the trail which."""
    name = printer.text(cell)
    stores = [f"{name} = {printer.text(each)};" for each in values]
    if len(values) == 1:
        return stores
    if len(values) <= limits.MOST_OPTIONS:
        choice = [f"if {' '.join(f':: {each[:-1]}' for each in stores)} fi;"]
    elif ranges := as_ranges(values):
        choice = selection([_any_of(name, each) for each in ranges])
    else:
        choice = selection([[each] for each in stores])
    return [*choice[:-1], f'{choice[-1]} printf("start %d\\n", {name});']


def _any_of(cell: str, span: range) -> list[str]:
    if len(span) == 1:
        return [f"{cell} = {span[0]};"]
    return any_between(cell, str(span[0]), f"{cell} < {span[-1]}")


def _for_process(term: Term, owner: int | None) -> Term:
    return rewrite(term, lambda each: Const(owner or 0) if isinstance(each, Self) else each)
