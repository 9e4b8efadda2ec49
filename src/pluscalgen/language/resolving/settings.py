"""Checks `constants` and `machine`, and lays the command line's overrides over them."""

from typing import Any

from pluscalgen.language import limits, tree
from pluscalgen.language.diagnostics import WHOLE_FILE, Diagnostic, one_of, past_limit, quoted
from pluscalgen.language.document import nodes
from pluscalgen.language.document.nodes import Node
from pluscalgen.language.machine import CHOICES, Machine
from pluscalgen.language.overrides import Overrides
from pluscalgen.language.resolving import types, values
from pluscalgen.language.resolving.scope import Scope


def declare_constants(
    node: Node | None, overrides: Overrides, scope: Scope
) -> dict[str, bool | int]:
    diagnostics, constants = scope.context.diagnostics, {}
    entries = nodes.entries(node, "constants such as `N: 2`")
    for key, written in entries:
        with diagnostics.caught():
            name = key.text
            scope.require_unused(name, key.position)
            try:
                checked = values.known(written, "a constant", scope)
            finally:
                scope.names[name] = None
            if name in overrides.constants:
                value = _overridden(name, overrides.constants[name], checked)
            else:
                value = values.evaluate(checked, {})
            assert isinstance(value, int)
            constants[name] = value
            scope.names[name] = tree.Fixed(value, name, type=checked.type, position=key.position)
    for name in overrides.constants:
        if name not in scope.names:
            advice = one_of(name, scope.names) or "the file has no `constants`"
            diagnostics.add(WHOLE_FILE, f"-D names an unknown constant {quoted(name)}", advice)
    return constants


def _overridden(name: str, value: object, original: tree.Expression) -> tree.Value:
    if not isinstance(value, int) or types.type_of(value) != original.type:
        example = "true" if original.type == "boolean" else "3"
        message = f"-D must give {quoted(name)} {types.describe(original.type)}, as the file does"
        raise Diagnostic(original.position, message, f"as in `-D {name}={example}`")
    if abs(value) > limits.INTEGER:
        raise past_limit(WHOLE_FILE, f"-D puts {quoted(name)} too far from 0", limits.INTEGER)
    return value


def check_machine(node: Node | None, overrides: Overrides, scope: Scope) -> Machine:
    diagnostics = scope.context.diagnostics
    fields = nodes.fields(node, (*CHOICES, "buffer"), "settings such as `memory: tso`", diagnostics)
    settings: dict[str, Any] = {}
    for name, choices in CHOICES.items():
        with diagnostics.caught():
            if name in fields:
                written = nodes.scalar(fields[name], " or ".join(choices))
                settings[name] = _choice(name, written.text, written.position)
            if (wanted := getattr(overrides, name)) is not None:
                settings[name] = _choice(name, wanted, WHOLE_FILE)
    if Machine(**settings).has_store_buffers:
        settings["atomicity"] = "access"
        if overrides.atomicity == "statement":
            memory = settings["memory"]
            message = (
                f"`--atomicity statement` cannot go with `{memory}`, which splits every access"
            )
            diagnostics.add(WHOLE_FILE, message, "drop it, or use `--memory sc`")
    if "buffer" in fields:
        size = values.known(fields["buffer"], "`buffer`", scope, "integer")
        settings["buffer"] = int(values.evaluate(size, {}))
        if settings["buffer"] < 1:
            raise Diagnostic(size.position, "a store buffer must hold at least 1 write")
        if settings["buffer"] > limits.BUFFER:
            raise past_limit(size.position, "this store buffer is too long", limits.BUFFER)
    return Machine(**settings)


def _choice(name: str, word: str, position: tree.Position) -> str:
    choice = word.strip().lower()
    if choice not in CHOICES[name]:
        raise Diagnostic(position, f"unknown {name} {quoted(word)}", one_of(word, CHOICES[name]))
    return choice
