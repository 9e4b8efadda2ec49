"""Checks the entries of `processes`."""

from typing import NamedTuple

from pluscalgen.language import limits, static, tree
from pluscalgen.language.diagnostics import AlreadyReported, Diagnostic, past_limit, quoted
from pluscalgen.language.document import nodes
from pluscalgen.language.document.nodes import Entry, Node, Scalar
from pluscalgen.language.resolving import blocks, values, variables
from pluscalgen.language.resolving.labels import check_labels
from pluscalgen.language.resolving.scope import Outline, Scope, require_name
from pluscalgen.language.syntax import layout
from pluscalgen.language.syntax.terms import Clause

KEYS = ("for", "priority", "local", "code")


class _Declared(NamedTuple):
    """A family whose code is parsed but not yet checked."""

    key: Scalar
    binder: tree.Binder | None
    range: tree.Range | None
    priority: tree.Expression
    locals: tuple[tree.Variable, ...]
    code: list[Clause]
    scope: Scope


def check_families(entries: list[Entry], shared: Scope) -> list[tree.Family]:
    context, declared, room = shared.context, [], limits.PROCESSES
    # An `assert` may name any process, so all are declared before any code is checked.
    for key, node in entries:
        with context.diagnostics.caught():
            context.outlines[key.text] = None
            declared.append(each := _declare(key, node, shared, room))
            room -= len(static.span(each.range)) if each.range else 1
    return [
        tree.Family(
            each.key.text,
            each.binder,
            each.range,
            each.priority,
            each.locals,
            blocks.block(each.code, blocks.Surroundings(each.scope)),
            each.key.position,
        )
        for each in declared
    ]


def processes_of(family: tree.Family) -> list[tree.Process]:
    if family.range is None:
        return [tree.Process(family.name, family, None)]
    return [tree.Process(f"{family.name}[{k}]", family, k) for k in static.span(family.range)]


def _declare(key: Scalar, node: Node, shared: Scope, room: int) -> _Declared:
    context, diagnostics = shared.context, shared.context.diagnostics
    require_name(key.text, key.position)
    fields = _fields(key, node, shared)
    scope = shared._replace(names=shared.names.new_child(), family=key.text)
    binder, span = _index(fields["for"], scope) if "for" in fields else (None, None)
    indexes = static.span(span) if span else None
    if len(indexes or [0]) > room:
        raise past_limit(fields.get("for", key).position, "too many processes", limits.PROCESSES)
    bindings = [{binder: each} for each in indexes] if binder and indexes else [{}]
    priority: tree.Expression = tree.Fixed(0, type="integer", position=key.position)
    if "priority" in fields:
        with diagnostics.caught():
            priority = values.known(fields["priority"], "`priority`", scope, "integer")
            for each in bindings:
                values.evaluate(priority, each)
    own = variables.declare(fields.get("local"), scope, bindings)

    code = layout.clauses(fields["code"], context.parser, diagnostics)
    terms = [clause.term for clause in layout.walk(code)]
    complete = all(term.kind != "broken" for term in terms)
    labels = check_labels(code, context, complete)
    for label in labels:
        context.label_owners.setdefault(label, []).append(key.text)
    sections = {term.word for term in terms} & {"cs", "ncs"}
    context.outlines[key.text] = Outline(indexes, own, {*labels, *sections}, complete)
    return _Declared(key, binder, span, priority, tuple(filter(None, own.values())), code, scope)


def _fields(key: Scalar, node: Node, scope: Scope) -> dict[str, Node]:
    # `p: |` is short for `p: {code: ...}`.
    if isinstance(node, Scalar) and node.style == "|":
        return {"code": node}
    fields = nodes.fields(
        node, KEYS, "a process, with its code under `code: |`", scope.context.diagnostics
    )
    if "code" in fields:
        return fields
    if isinstance(node, nodes.Mapping) and any(
        name not in KEYS and not name.startswith(("x-", "$")) for name in node.entries
    ):
        raise AlreadyReported
    advice = "add `code: |`, indented below the name of the process"
    raise Diagnostic(key.position, f"the process {quoted(key.text)} has no `code`", advice)


def _index(node: Node, scope: Scope) -> tuple[tree.Binder, tree.Range]:
    name, span = scope.context.parser.value(node, "binding", "a form such as `i in 0..N-1`").parts
    checked = values.filled_range(span, "a process index", scope)
    scope.require_unused(name.word, name.position)
    scope.names[name.word] = binder = tree.Binder(name.word)
    return binder, checked
