"""Checks blocks: joins the arms of compound statements, and watches what may stand where."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pluscalgen.language import limits, tree
from pluscalgen.language.diagnostics import Diagnostic, past_limit
from pluscalgen.language.resolving.actions import action, heading
from pluscalgen.language.resolving.expressions import bounds, typed
from pluscalgen.language.resolving.scope import Scope
from pluscalgen.language.syntax.layout import nesting_fault
from pluscalgen.language.syntax.terms import Clause, ParseNode
from pluscalgen.language.traits import PROCEDURES

_FOLLOWS = {
    "elif": ("if", "elif"),
    "else": ("if", "elif"),
    "or": ("either", "or"),
    "until": ("repeat",),
}
_ATOMIC_KINDS = ("assign", "step", "call", "assert", "if", "for", "await", "broken")


class Surroundings(NamedTuple):
    scope: Scope
    depth: int = 1
    in_loop: bool = False
    in_atomic: bool = False


def block(clauses: list[Clause], place: Surroundings, opens_atomic: bool = False) -> tree.Block:
    context = place.scope.context
    statements = []
    for number, arms in enumerate(_statements(clauses)):
        with context.diagnostics.caught():
            term = arms[0].term
            context.statements += len(arms)
            if context.statements > limits.STATEMENTS:
                raise past_limit(term.position, "too many statements", limits.STATEMENTS)
            if any(arm.term.kind == "broken" for arm in arms):
                _salvage(arms, place)
                continue
            if place.in_atomic:
                _require_atomic(arms, first=opens_atomic and number == 0)
            statements.append(_statement(arms, place))
    return tuple(statements)


def _statements(clauses: list[Clause]) -> Iterator[list[Clause]]:
    """Groups an `if` with its `else`, and so on. A broken line may be any arm."""
    arms: list[Clause] = []
    for clause in clauses:
        kind, previous = clause.term.kind, arms[-1].term.kind if arms else ""
        belongs = kind in _FOLLOWS and previous in (*_FOLLOWS[kind], "broken")
        if arms and not belongs and not (kind == "broken" and previous in ("repeat", "either")):
            yield arms
            arms = []
        arms.append(clause)
    if arms:
        yield arms


def _salvage(arms: list[Clause], place: Surroundings) -> None:
    """Looks for more faults below a line that did not parse, unless it binds a name."""
    for arm in arms:
        if arm.term.word != "for":
            block(arm.body, place._replace(in_loop=True, in_atomic=False))


def _statement(arms: list[Clause], place: Surroundings) -> tree.Statement:
    clause, scope = arms[0], place.scope
    term, common = clause.term, heading(clause)
    looping = place._replace(in_loop=True)
    if term.kind in _FOLLOWS:
        first = _FOLLOWS[term.kind][0]
        message = f"this `{term.word}` follows no `{first}`"
        raise Diagnostic(common["position"], message, f"line it up with its `{first}`")
    match term.kind:
        case "if":
            return _if(arms, place)
        case "while" if (term.parts[0].kind, term.parts[0].word) != ("BOOLEAN", "true"):
            return tree.While(_condition(term, scope), _body(clause, looping), **common)
        case "while" | "loop":
            return tree.Loop(_body(clause, looping), **common)
        case "repeat":
            body = _body(clause, looping)
            if len(arms) == 1:
                advice = "add `until c`, lined up with it, or write `loop:`"
                raise Diagnostic(common["position"], "this `repeat` has no `until`", advice)
            until = tree.Until(_condition(arms[1].term, scope), **heading(arms[1]))
            return tree.Repeat(body, until, **common)
        case "either":
            branches = tuple([_body(arm, place) for arm in arms])
            if len(arms) == 1:
                advice = "add `or:`, lined up with it"
                raise Diagnostic(common["position"], "this `either` has one branch", advice)
            return tree.Either(branches, **common)
        case "for":
            return _for(clause, looping)
        case "cs_block":
            return tree.CriticalSection(_body(clause, place), **common)
        case "atomic":
            body = _body(clause, place._replace(in_atomic=True))
            common["text"] = f"atomic: {_on_one_line(body)}"
            return tree.Atomic(body, **common)
        case "goto":
            return tree.Goto(term.parts[0].word, **common)
        case "break":
            if not place.in_loop:
                raise Diagnostic(term.position, "this `break` is in no loop")
            return tree.Break(**common)
    return action(clause, scope)


def _body(clause: Clause, place: Surroundings) -> tree.Block:
    term, diagnostics = clause.term, place.scope.context.diagnostics
    if place.depth >= limits.BLOCK_NESTING:
        raise nesting_fault(term)
    if clause.labels and term.kind in ("else", "or"):
        message = f"`{term.word}` takes no step, and cannot have a label"
        diagnostics.add(
            clause.labels[0].position, message, "label the first statement of its block"
        )
    if not clause.body:
        advice = "drop the colon" if term.kind == "cs_block" else "write `skip` to do nothing"
        message = f"this `{term.word}` has no block"
        diagnostics.add(term.position, message, f"indent its statements below it, or {advice}")
    inner = place._replace(depth=place.depth + 1)
    return block(clause.body, inner, opens_atomic=term.kind == "atomic")


def _condition(term: ParseNode, scope: Scope) -> tree.Expression:
    """After a fault it gives a stand-in, so that the block is still checked."""
    with scope.context.diagnostics.caught():
        return typed(term.parts[0], "boolean", scope)
    return tree.Fixed(False, type="boolean", position=term.position)


def _if(arms: list[Clause], place: Surroundings) -> tree.If:
    condition, then = _condition(arms[0].term, place.scope), _body(arms[0], place)
    otherwise: tree.Block = ()
    if len(arms) > 1 and arms[1].term.kind == "elif":
        otherwise = (_if(arms[1:], place._replace(depth=place.depth + 1)),)
    elif len(arms) > 1:
        otherwise = _body(arms[1], place)
    return tree.If(condition, then, otherwise, **heading(arms[0]))


def _for(clause: Clause, place: Surroundings) -> tree.For:
    binding, *condition = clause.term.parts[0].parts
    name, span = binding.parts
    scope, binder = place.scope, tree.Binder(name.word)
    inner = scope.inner(name.word, binder)
    body = _body(clause, place._replace(scope=inner))
    advice = "a `for` declares its own variable: rename it, or drop the other"
    scope.require_unused(name.word, name.position, advice)
    values = bounds(span, scope._replace(static="the range of a `for`"))
    filtering = inner._replace(static="the filter of a `for`")
    wanted = typed(condition[0], "boolean", filtering) if condition else None
    return tree.For(binder, values, wanted, body, **heading(clause))


def _require_atomic(arms: list[Clause], first: bool) -> None:
    term = arms[0].term
    for label in (label for arm in arms for label in arm.labels):
        message = "a statement inside `atomic` is no step of its own, and cannot have a label"
        raise Diagnostic(label.position, message, "label the `atomic` itself")
    word = term.parts[0].word if term.kind == "call" else term.word
    may_wait = word == "await" or (word in PROCEDURES and PROCEDURES[word].obstacle)
    if may_wait and not first:
        message = f"`{word}` can only be the first statement of an `atomic` block"
        raise Diagnostic(term.position, message, "move it to the top, or split the block")
    if term.kind not in (*_ATOMIC_KINDS, *_FOLLOWS) and word != "skip":
        advice = "it may hold assignments, primitives, `if`, `for`, `assert`, and `await` first"
        raise Diagnostic(term.position, f"an `atomic` block cannot hold `{word}`", advice)


def _on_one_line(body: tree.Block) -> str:
    """A nested block is put in parentheses unless it is one statement with nothing after it."""

    def nested(inner: tree.Block, last: bool) -> str:
        text = _on_one_line(inner)
        is_plain = len(inner) == 1 and not isinstance(inner[0], tree.If | tree.For)
        return text if last and is_plain else f"({text})"

    parts = []
    for statement in body:
        text, last = statement.text, statement is body[-1]
        if isinstance(statement, tree.For):
            text += f": {nested(statement.body, last)}"
        elif isinstance(statement, tree.If):
            text += f": {nested(statement.then, last)}"
            if statement.otherwise and statement.otherwise[0].text.startswith(("elif ", "elif(")):
                text += f"; {_on_one_line(statement.otherwise)}"
            elif statement.otherwise:
                text += f"; else: {nested(statement.otherwise, last)}"
        parts.append(text)
    return "; ".join(parts)
