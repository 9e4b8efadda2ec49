"""Which types fit together, and what to say when they do not."""

from pluscalgen.language import tree
from pluscalgen.language.diagnostics import Diagnostic, one_of, quoted, shortened
from pluscalgen.language.syntax.terms import ParseNode


def type_of(value: tree.Value) -> tree.Type:
    if isinstance(value, str):
        return (value,)
    return "boolean" if isinstance(value, bool) else "integer"


def describe(kind: tree.Type) -> str:
    if isinstance(kind, tuple):
        names = shortened(", ".join(kind))
        return f"the name {names}" if len(kind) == 1 else f"one of {names}"
    return "a boolean" if kind == "boolean" else "an integer"


def fits(found: tree.Type, wanted: tree.Type) -> bool:
    """Whether a variable of type `wanted` can hold every value of type `found`."""
    if isinstance(found, tuple) and isinstance(wanted, tuple):
        return set(found) <= set(wanted)
    return found == wanted


def require(term: ParseNode, found: tree.Type, wanted: tree.Type) -> None:
    if not fits(found, wanted):
        raise _mismatch(term, found, wanted)


def require_comparable(term: ParseNode, found: tree.Type, other: tree.Type) -> None:
    if isinstance(found, tuple) and isinstance(other, tuple) and set(found) & set(other):
        return
    require(term, found, other)


def _mismatch(term: ParseNode, found: tree.Type, wanted: tree.Type) -> Diagnostic:
    text, advice = shortened(term.text), ""
    if isinstance(wanted, tuple):
        advice = one_of(text, wanted)
    elif (found, wanted) == ("integer", "boolean"):
        advice = f"write `{text} != 0`"
        if term.kind == "NUMBER":
            advice = f"write `{'true' if term.word.strip('0') else 'false'}`"
    elif term.kind == "BOOLEAN":
        advice = f"write {int(term.word == 'true')}, or start the variable at `true` or `false`"
    elif found == "boolean":
        advice = "types never convert: use `if`, or `count(c for k in lo..hi)`"
    elif isinstance(found, tuple):
        advice = "names can only be compared, with `=` and `!=`"
    message = f"{quoted(text)} is {describe(found)}, but {describe(wanted)} is needed here"
    return Diagnostic(term.position, message, advice)
