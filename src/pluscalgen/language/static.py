"""Evaluates static expressions: those of literals, constants and binders alone."""

import operator
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, assert_never

from pluscalgen.cancellation import checkpoint
from pluscalgen.language import tree

Bindings: TypeAlias = Mapping[tree.Binder, int]

STRICT_OPERATORS: dict[str, Callable[[Any, Any], tree.Value]] = {
    "<->": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "max": max,
    "min": min,
}


class StaticError(Exception):
    """A static expression has no value. Loading rules this out wherever one must have a value."""

    def __init__(self, expression: tree.Expression, message: str) -> None:
        super().__init__(message)
        self.position = expression.position


def evaluate(expression: tree.Expression, bindings: Bindings) -> tree.Value:
    checkpoint()
    match expression:
        case tree.Fixed(value):
            return value
        case tree.Bound(binder):
            return bindings[binder]
        case tree.Unary(sign, operand):
            return not evaluate(operand, bindings) if sign == "not" else -integer(operand, bindings)
        case tree.Binary("and", left, right):
            return evaluate(left, bindings) and evaluate(right, bindings)
        case tree.Binary("or", left, right):
            return evaluate(left, bindings) or evaluate(right, bindings)
        case tree.Binary("->", left, right):
            return not evaluate(left, bindings) or evaluate(right, bindings)
        case tree.Binary(symbol, left, right):
            first, second = evaluate(left, bindings), evaluate(right, bindings)
            if symbol in ("/", "%") and int(second) < 1:
                raise StaticError(right, "this divisor is below 1")
            return STRICT_OPERATORS[symbol](first, second)
        case tree.TupleComparison(symbol, lefts, rights):
            return STRICT_OPERATORS[symbol](
                [evaluate(each, bindings) for each in lefts],
                [evaluate(each, bindings) for each in rights],
            )
        case tree.Cell() | tree.At() | tree.Aggregate() | tree.Choose() | tree.Primitive():
            raise StaticError(expression, "this value is not known before the run")
        case _:
            assert_never(expression)


def integer(expression: tree.Expression, bindings: Bindings) -> int:
    return int(evaluate(expression, bindings))


def span(bounds: tree.Range, bindings: Bindings | None = None) -> range:
    known = bindings or {}
    return range(integer(bounds.low, known), integer(bounds.high, known) + 1)


def iterations(loop: tree.For, bindings: Bindings) -> list[int]:
    """The values that the variable of a `for` takes."""
    return [
        value
        for value in span(loop.range, bindings)
        if loop.filter is None or evaluate(loop.filter, {**bindings, loop.binder: value})
    ]
