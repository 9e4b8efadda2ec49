"""Checks the statements that have no block."""

from typing import Any, TypedDict

from pluscalgen.language import tree
from pluscalgen.language.diagnostics import Diagnostic, quoted, shortened
from pluscalgen.language.resolving import functions, types
from pluscalgen.language.resolving.expressions import cell, primitive, typed
from pluscalgen.language.resolving.scope import Scope
from pluscalgen.language.syntax.terms import Clause, ParseNode
from pluscalgen.language.traits import PROCEDURES


class Heading(TypedDict):
    """The fields that every statement has."""

    text: str
    position: tree.Position
    labels: tuple[str, ...]


def heading(clause: Clause) -> Heading:
    term = clause.term
    if term.source.text[term.end - 1] in ":：":
        written = term.source.text[term.start : term.end - 1].rstrip()
        term = term._replace(end=term.start + len(written))
    text = term.text
    if term.kind == "elif" and term.word == "else":
        text = "elif" + text.partition("if")[2]
    return Heading(
        text=text, position=term.position, labels=tuple(each.word for each in clause.labels)
    )


def action(clause: Clause, scope: Scope) -> tree.Statement:
    term, common = clause.term, heading(clause)
    word: Any = term.word
    match term.kind:
        case "keyword":
            return tree.Simple(word, **common)
        case "cs":
            return tree.CriticalSection(**common)
        case "doorway":
            return tree.Doorway(**common)
        case "await":
            return tree.Await(typed(term.parts[0], "boolean", scope), **common)
        case "assert":
            observer = scope._replace(observing=True, pure="`assert`")
            return tree.Assert(typed(term.parts[0], "boolean", observer), **common)
        case "call":
            return _call(term, scope, common)
    assert term.kind in ("assign", "step"), term.kind
    target = cell(term.parts[0], scope)
    if word == "=":
        _require_one_equals(term)
    if word in (":=", "="):
        return tree.Assign(target, typed(term.parts[1], target.type, scope), **common)
    if target.type != "integer":
        message = f"`{word}` needs an integer, and this is {types.describe(target.type)}"
        raise Diagnostic(target.position, message)
    amount: tree.Expression = tree.Fixed(1, type="integer", position=term.position)
    if term.kind == "assign":
        amount = typed(term.parts[1], "integer", scope)
    return tree.Assign(target, amount, word[0], **common)


def _call(term: ParseNode, scope: Scope, common: Heading) -> tree.Statement:
    name = term.parts[0]
    if name.word in functions.PRIMITIVES:
        return tree.Evaluate(primitive(term, scope), **common)
    if name.word in (*functions.AGGREGATES, "choose"):
        message = f"the value of `{name.word}` is not used"
        raise Diagnostic(term.position, message, f"store it: `x := {shortened(term.text)}`")
    if name.word not in PROCEDURES:
        raise functions.unknown_function(name, scope)
    arguments = functions.arguments_of(term)
    if name.word != "swap":
        return _synchronise(name.word, arguments[0], scope, common)
    left, right = (cell(each, scope) for each in arguments)
    if not (types.fits(left.type, right.type) and types.fits(right.type, left.type)):
        found = f"{types.describe(left.type)} with {types.describe(right.type)}"
        raise Diagnostic(term.position, f"cannot swap {found}", "give both the same type")
    return tree.Swap(left, right, **common)


def _synchronise(
    operation: Any, argument: ParseNode, scope: Scope, common: Heading
) -> tree.Statement:
    awaiting = f"to wait for a condition, write `await {shortened(argument.text)}`"
    if operation == "wait" and argument.kind not in ("NAME", "indexed", "local"):
        raise Diagnostic(argument.position, "`wait` takes a semaphore, not a condition", awaiting)
    if PROCEDURES[operation].obstacle:
        scope = scope._replace(pure=f"the index in `{operation}`")
    target = cell(argument, scope)
    wanted: tree.Type = "boolean" if operation in ("lock", "unlock") else "integer"
    if target.type == wanted:
        return tree.Synchronise(operation, target, **common)
    advice = "`lock` and `unlock` work on a boolean, `wait` and `signal` on an integer"
    raise Diagnostic(
        argument.position,
        f"`{operation}` takes {types.describe(wanted)}, "
        f"and {quoted(argument.text)} is {types.describe(target.type)}",
        awaiting if (operation, target.type) == ("wait", "boolean") else advice,
    )


def _require_one_equals(term: ParseNode) -> None:
    """`x == 1` and `a = b = false` would mean something else to a C programmer."""
    target, value = term.parts
    if _symbol_between(target, value) == "==":
        raise Diagnostic(
            term.position, "`==` compares, and a comparison is no statement", "write `:=`"
        )
    is_bare = value.kind == "comparison" and value.start == value.parts[0].start
    if is_bare and _symbol_between(*value.parts[:2]) == "=":
        advice = "assign one variable at a time, or write `:=` to store a comparison"
        raise Diagnostic(term.position, "assignments do not chain", advice)


def _symbol_between(left: ParseNode, right: ParseNode) -> str:
    return left._replace(start=left.end, end=right.start).text
