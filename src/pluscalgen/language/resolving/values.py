"""YAML values that must be known before the run."""

from pluscalgen.language import limits, static, tree
from pluscalgen.language.diagnostics import Diagnostic, past_limit
from pluscalgen.language.document.nodes import Node
from pluscalgen.language.resolving.expressions import bounds, expression, typed
from pluscalgen.language.resolving.scope import Scope
from pluscalgen.language.syntax.terms import ParseNode


def known(node: Node, place: str, scope: Scope, wanted: tree.Type | None = None) -> tree.Expression:
    """A static expression. `place` names it in messages."""
    term = scope.context.parser.value(node, "expression", f"a value for {place}")
    scope = scope._replace(static=place)
    return expression(term, scope) if wanted is None else typed(term, wanted, scope)


def known_range(node: Node, place: str, scope: Scope) -> tree.Range:
    term = scope.context.parser.value(node, "range", f"a range such as `0..N-1` for {place}")
    return filled_range(term, place, scope)


def filled_range(term: ParseNode, place: str, scope: Scope) -> tree.Range:
    checked = bounds(term, scope._replace(static=place))
    values = span(checked, {})
    if not values:
        message = f"the range of {place} is empty: it is {values.start}..{values.stop - 1}"
        raise Diagnostic(
            term.position, message, "the lower end comes first, and both ends are included"
        )
    return checked


def evaluate(expression: tree.Expression, bindings: static.Bindings) -> tree.Value:
    try:
        value = static.evaluate(expression, bindings)
    except static.StaticError as error:
        raise Diagnostic(error.position, f"{error}{when(bindings)}") from None
    if isinstance(value, int) and abs(value) > limits.INTEGER:
        raise past_limit(expression.position, "this value is too far from 0", limits.INTEGER)
    return value


def span(checked: tree.Range, bindings: static.Bindings) -> range:
    return range(int(evaluate(checked.low, bindings)), int(evaluate(checked.high, bindings)) + 1)


def when(bindings: static.Bindings) -> str:
    values = ", ".join(f"{binder.name} = {value}" for binder, value in bindings.items())
    return f" when {values}" if values else ""
