"""Resolves the names of an expression and checks its types."""

from dataclasses import replace
from itertools import count
from typing import Any, Literal, cast

from pluscalgen.cancellation import checkpoint
from pluscalgen.language import limits, tree
from pluscalgen.language.diagnostics import (
    AlreadyReported,
    Diagnostic,
    one_of,
    past_limit,
    quoted,
    shortened,
)
from pluscalgen.language.resolving import names, types
from pluscalgen.language.resolving.functions import (
    AGGREGATES,
    FUNCTIONS,
    PRIMITIVES,
    arguments_of,
    unknown_function,
)
from pluscalgen.language.resolving.scope import Scope, describe, require_name
from pluscalgen.language.syntax.terms import ParseNode
from pluscalgen.language.syntax.tokens import SECTIONS
from pluscalgen.language.traits import PROCEDURES

_LOGICAL = ("<->", "->", "or", "and")


def expression(term: ParseNode, scope: Scope) -> tree.Expression:
    checkpoint()
    position = term.position
    match term.kind:
        case "NUMBER":
            return tree.Fixed(number(term), type="integer", position=position)
        case "BOOLEAN":
            return tree.Fixed(term.word == "true", type="boolean", position=position)
        case "NAME":
            return names.bare_label(term, scope) or _named(term, scope)
        case "indexed" | "local":
            return cell(term, scope)
        case "at":
            return _at(term, scope)
        case "unary":
            kind: tree.Type = "boolean" if term.word == "not" else "integer"
            operand = typed(term.parts[0], kind, scope)
            if term.word == "+":
                return operand
            sign = cast(Literal["not", "-"], term.word)
            return tree.Unary(sign, operand, type=kind, position=position)
        case "binary":
            kind = "boolean" if term.word in _LOGICAL else "integer"
            left, right = typed(term.parts[0], kind, scope), typed(term.parts[1], kind, scope)
            operator = cast(tree.Operator, term.word)
            return tree.Binary(operator, left, right, type=kind, position=position)
        case "comparison":
            return _comparison(term, scope)
        case "call":
            return _call(term, scope)
        case "tuple":
            message = "a tuple can only be compared with another"
            raise Diagnostic(position, message, "as in `(a, i) < (b, j)`")
    raise Diagnostic(position, f"expected a single value, found a {term.kind}")


def typed(term: ParseNode, wanted: tree.Type, scope: Scope) -> tree.Expression:
    checked = expression(term, scope)
    types.require(term, checked.type, wanted)
    return checked


def bounds(term: ParseNode, scope: Scope) -> tree.Range:
    low, high = term.parts
    return tree.Range(typed(low, "integer", scope), typed(high, "integer", scope))


def number(term: ParseNode) -> int:
    if not term.word.isdecimal():
        advice = "write it in digits alone; a product needs `*`"
        raise Diagnostic(term.position, f"{quoted(term.text)} is not an integer", advice)
    digits = term.word.lstrip("0") or "0"
    if len(digits) > len(str(limits.INTEGER)) or int(digits) > limits.INTEGER:
        raise past_limit(term.position, "this number is too large", limits.INTEGER)
    return int(digits)


def reference(term: ParseNode, scope: Scope) -> tree.Cell:
    """A variable, a cell, or a whole array."""
    process = None
    if term.kind == "local":
        process = _process(term, scope)
        name, index = _split(term.parts[1])
        variable = _local(name, process.family, scope)
    elif term.kind in ("NAME", "indexed"):
        name, index = _split(term)
        found = names.meaning(name, scope)
        if not isinstance(found, tree.Variable):
            message = f"{quoted(name.word)} is {describe(found)}"
            advice = "only a shared or local variable can be changed or indexed"
            raise Diagnostic(name.position, message, advice)
        variable = found
    else:
        raise Diagnostic(term.position, f"expected a variable, found {quoted(term.text)}")
    if index and variable.index is None:
        advice = "drop the index, or declare it with `index: lo..hi`"
        raise Diagnostic(name.position, f"{quoted(name.word)} is not an array", advice)
    place = typed(index, "integer", scope) if index else None
    return tree.Cell(variable, place, process, type=variable.type, position=term.position)


def cell(term: ParseNode, scope: Scope) -> tree.Cell:
    found = reference(term, scope)
    if found.variable.index and found.index is None:
        advice = f"name one cell: `{shortened(term.text)}[k]`"
        raise Diagnostic(term.position, f"{quoted(found.variable.name)} is an array", advice)
    return found


def _named(term: ParseNode, scope: Scope) -> tree.Expression:
    found = names.meaning(term, scope)
    if isinstance(found, tree.Fixed):
        return tree.Fixed(found.value, found.name, type=found.type, position=term.position)
    if isinstance(found, tree.Binder):
        return tree.Bound(found, type="integer", position=term.position)
    return cell(term, scope)


def _split(target: ParseNode) -> tuple[ParseNode, ParseNode | None]:
    return (target.parts[0], target.parts[1]) if target.kind == "indexed" else (target, None)


def _process(term: ParseNode, scope: Scope) -> tree.ProcessName:
    """The process before the `.` or the `@`."""
    names.refuse_if_static(term, scope, quoted(term.text))
    if not scope.observing:
        message = f"only invariants, `assert` and `observe` can say {quoted(term.text)}"
        raise Diagnostic(term.position, message, "processes communicate through shared variables")
    name, index = _split(term.parts[0])
    names.outline_of(name, scope, indexed=index is not None)
    return tree.ProcessName(name.word, typed(index, "integer", scope) if index else None)


def _local(name: ParseNode, family: str, scope: Scope) -> tree.Variable:
    outline = scope.context.outlines[family]
    assert outline is not None
    if name.word not in outline.locals:
        advice = one_of(name.word, outline.locals)
        if name.word in outline.places:
            advice = f"for a label, write `@{name.word}`"
        raise Diagnostic(
            name.position, f"{quoted(family)} has no local {quoted(name.word)}", advice
        )
    variable = outline.locals[name.word]
    if variable is None:
        raise AlreadyReported
    return variable


def _at(term: ParseNode, scope: Scope) -> tree.At:
    process = _process(term, scope)
    place = SECTIONS.get(term.parts[1].word, term.parts[1].word)
    names.require_place(term, place, process.family, scope)
    return tree.At(process, place, type="boolean", position=term.position)


def _comparison(term: ParseNode, scope: Scope) -> tree.Expression:
    if len(term.parts) > 2:
        first, second, third = term.parts[:3]
        pairs = (
            term._replace(start=a.start, end=b.end) for a, b in ((first, second), (second, third))
        )
        mend = " and ".join(shortened(pair.text) for pair in pairs)
        raise Diagnostic(term.position, "comparisons do not chain", f"write `{mend}`")
    operator = cast(tree.Comparison, term.word)
    left, right = term.parts
    if left.kind != "tuple" or right.kind != "tuple":
        operands = _operands(operator, left, right, scope)
        return tree.Binary(operator, *operands, type="boolean", position=term.position)
    if len(left.parts) != len(right.parts):
        raise Diagnostic(term.position, "these tuples differ in length")
    if len(left.parts) > limits.TUPLE:
        raise past_limit(term.position, "these tuples are too long", limits.TUPLE)
    columns = [
        _operands(operator, a, b, scope) for a, b in zip(left.parts, right.parts, strict=True)
    ]
    lefts, rights = zip(*columns, strict=True)
    return tree.TupleComparison(operator, lefts, rights, type="boolean", position=term.position)


def _operands(
    operator: str, left: ParseNode, right: ParseNode, scope: Scope
) -> tuple[tree.Expression, tree.Expression]:
    if operator not in ("=", "!="):
        return typed(left, "integer", scope), typed(right, "integer", scope)
    first, second = expression(left, scope), expression(right, scope)
    types.require_comparable(right, second.type, first.type)
    return first, second


def _call(term: ParseNode, scope: Scope) -> tree.Expression:
    name, *arguments = term.parts
    if name.word in ("max", "min") and len(arguments) > 1:
        return _fold(term, scope)
    if name.word not in FUNCTIONS:
        raise unknown_function(name, scope)
    if name.word in PROCEDURES:
        advice = "use `exchange(x, v)`" if name.word == "swap" else "give it a line of its own"
        raise Diagnostic(name.position, f"`{name.word}` is a statement, and has no value", advice)
    names.refuse_if_static(term, scope, f"`{name.word}`")
    if name.word in AGGREGATES:
        return _aggregate(term, scope)
    if scope.pure:
        advice = "store its result in a variable first, in a statement of its own"
        raise Diagnostic(name.position, f"{scope.pure} cannot use `{name.word}`", advice)
    if name.word in PRIMITIVES:
        return primitive(term, scope)
    if [each.kind for each in arguments] != ["range"]:
        raise Diagnostic(term.position, "`choose` takes one range", "write `choose(lo..hi)`")
    return tree.Choose(bounds(arguments[0], scope), type="integer", position=term.position)


def primitive(term: ParseNode, scope: Scope) -> tree.Primitive:
    function: Any = term.parts[0].word
    first, *others = arguments_of(term)
    target = cell(first, scope)
    if function == "fetch_and_add":
        types.require(first, target.type, "integer")
    if function == "test_and_set" and isinstance(target.type, tuple):
        message = "`test_and_set` takes a boolean or an integer"
        raise Diagnostic(first.position, message, "use `exchange(x, v)`")
    result, values = target.type, []
    if function == "compare_and_swap":
        result, old = "boolean", others.pop(0)
        values.append(expression(old, scope))
        types.require_comparable(old, values[0].type, target.type)
    values += [typed(each, target.type, scope) for each in others]
    return tree.Primitive(function, target, tuple(values), type=result, position=term.position)


def _fold(term: ParseNode, scope: Scope) -> tree.Expression:
    name, first, *others = term.parts
    operator: Any = name.word
    result = typed(first, "integer", scope)
    for each in others:
        value = typed(each, "integer", scope)
        result = tree.Binary(operator, result, value, type="integer", position=term.position)
    return result


def _aggregate(term: ParseNode, scope: Scope) -> tree.Expression:
    name, *arguments = term.parts
    kinds = [each.kind for each in arguments]
    if kinds == ["generator"]:
        body, *loops = arguments[0].parts
        if len(loops) > 1 and name.word in ("max", "min"):
            advice = f"nest them: `{name.word}({name.word}(e for …) for …)`"
            raise Diagnostic(loops[1].position, f"`{name.word}` takes one `for`", advice)
        return _generator(term, body, loops, scope)
    if kinds in (["NAME"], ["local"]):
        array = reference(arguments[0], scope)
        if array.variable.index and array.index is None:
            return _over_array(term, array, array.variable.index, scope)
    advice = f"write `{name.word}(e for k in lo..hi)`"
    raise Diagnostic(term.position, f"`{name.word}` takes a generator or an array", advice)


def _generator(
    term: ParseNode, body: ParseNode, loops: list[ParseNode], scope: Scope
) -> tree.Aggregate:
    function: Any = term.parts[0].word
    element, result = AGGREGATES[function]
    binding, *condition = loops[0].parts
    name, span = binding.parts
    require_name(name.word, name.position)
    binder = tree.Binder(name.word)
    values = bounds(span, scope._replace(static="the range of a generator"))
    inner = scope.inner(name.word, binder)
    wanted = typed(condition[0], "boolean", inner) if condition else None
    value: tree.Expression
    if loops[1:]:
        value = _generator(term, body, loops[1:], inner)
        function = "sum" if function == "count" else function
    else:
        value = typed(body, element, inner)
    return tree.Aggregate(
        function, binder, values, wanted, value, type=result, position=term.position
    )


def _over_array(
    term: ParseNode, array: tree.Cell, indexes: tree.Range, scope: Scope
) -> tree.Aggregate:
    function: Any = term.parts[0].word
    element, result = AGGREGATES[function]
    if array.type != element:
        message = f"`{function}` needs {element}s, and each cell is {types.describe(array.type)}"
        raise Diagnostic(array.position, message, f"write `{function}(e for k in lo..hi)`")
    candidates = (f"k{number or ''}" for number in count())
    binder = tree.Binder(next(name for name in candidates if name not in scope.names))
    body = replace(array, index=tree.Bound(binder, type="integer", position=array.position))
    return tree.Aggregate(
        function, binder, indexes, None, body, type=result, position=term.position
    )
