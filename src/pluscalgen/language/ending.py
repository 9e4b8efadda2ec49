"""Tells from the text alone, where it can, that no process can wait or loop forever."""

from collections import Counter
from collections.abc import Iterator

from pluscalgen.language import tree
from pluscalgen.language.walk import expressions_in, statements_in


def always_ends(description: tree.Description) -> bool:
    """False says nothing: only loops that count are recognised."""
    code = (each for family in description.families for each in statements_in(family.body))
    return description.machine.scheduler == "parallel" and all(map(_is_passed, code))


def _is_passed(statement: tree.Statement) -> bool:
    match statement:
        case tree.Await() | tree.Goto() | tree.Synchronise(operation="lock" | "wait"):
            return False
        case tree.While(body=body) | tree.Repeat(body=body) | tree.Loop(body=body):
            # Every integer has a range or a bound, so a counter cannot move one way for good.
            writes = Counter(v for each in statements_in([statement]) for v in _written_by(each))
            return any(writes[counter] == 1 for counter in filter(None, map(_counted_by, body)))
    return True


def _counted_by(statement: tree.Statement) -> tree.Variable | None:
    """The local scalar that the statement moves by a constant other than 0."""
    match statement:
        case tree.Assign(target, tree.Fixed(stride), "+" | "-"):
            source = target
        case tree.Assign(
            target,
            tree.Binary("+" | "-", tree.Cell() as source, tree.Fixed(stride))
            | tree.Binary("+", tree.Fixed(stride), tree.Cell() as source),
            None,
        ):
            pass
        case _:
            return None
    counter = target.variable
    is_own_scalar = counter.family is not None and counter.index is None
    return counter if is_own_scalar and source.variable is counter and stride != 0 else None


def _written_by(statement: tree.Statement) -> Iterator[tree.Variable]:
    match statement:
        case tree.Assign(target=target) | tree.Synchronise(target=target):
            yield target.variable
        case tree.Swap(left, right):
            yield from (left.variable, right.variable)
    for each in expressions_in(statement):
        if isinstance(each, tree.Primitive):
            yield each.target.variable
