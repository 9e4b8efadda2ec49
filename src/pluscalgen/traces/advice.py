"""Remarks on a description that a verdict alone would not prompt."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from random import Random

from pluscalgen.cancellation import checkpoint
from pluscalgen.interpreter import Interpreter, State, interpreter_for
from pluscalgen.language import static, tree
from pluscalgen.language.flow import bindings_at
from pluscalgen.language.walk import expressions_in
from pluscalgen.traces.graph import Budget, Exhausted
from pluscalgen.traces.regions import step_cost

_WALK_BUDGET = 4_000
_SEARCH_BUDGET = 20_000
_WALK_LENGTH = 400


def single_reference_note(description: tree.Description) -> str | None:
    """Names the first statement that `atomicity: access` would split into several steps."""
    if description.machine.atomicity != "statement":
        return None
    offenders = (
        point.statement
        for program in interpreter_for(description, False).programs
        for point in program.points
        if point.statement
        and _accesses_of(point.statement, bindings_at(program.process, point.location)) > 1
    )
    first = min(offenders, key=lambda s: (s.position.line, s.position.column), default=None)
    if first is None:
        return None
    return (
        f"line {first.position.line}: `{first.text}` makes several shared accesses in one step; "
        "--atomicity access splits them"
    )


def _accesses_of(statement: tree.Statement, bindings: static.Bindings) -> int:
    checkpoint()
    match statement:
        case tree.Assign(target, value, operator):
            own = (target.variable.family is None) * (2 if operator else 1)
            return own + _accesses(bindings, target.index, value)
        case tree.Evaluate(call):
            return _accesses(bindings, call)
        case tree.Swap(left, right):
            return _is_shared(left, right) + _accesses(bindings, left.index, right.index)
        case tree.Synchronise(_, target):
            return _is_shared(target) + _accesses(bindings, target.index)
        case tree.If(test) | tree.While(test) | tree.Until(test) | tree.Await(test):
            return _accesses(bindings, test)
    return 0


def _is_shared(*cells: tree.Cell) -> bool:
    return any(cell.variable.family is None for cell in cells)


def _accesses(bindings: static.Bindings, *expressions: tree.Expression | None) -> int:
    """At most how many there are, but counted no further than 2."""
    total = 0
    for expression in expressions:
        match expression:
            case tree.Cell(_, index):
                total += _is_shared(expression) + _accesses(bindings, index)
            case tree.Primitive(_, target, arguments):
                total += _is_shared(target) + _accesses(bindings, target.index, *arguments)
            case tree.Unary(_, operand):
                total += _accesses(bindings, operand)
            case tree.Binary(_, left, right) | tree.Choose(tree.Range(left, right)):
                total += _accesses(bindings, left, right)
            case tree.TupleComparison(_, lefts, rights):
                total += _accesses(bindings, *lefts, *rights)
            case tree.Aggregate() if any(
                isinstance(e, tree.Cell) for e in expressions_in(expression)
            ):
                total += sum(islice(filter(None, _terms(expression, bindings)), 2))
    return min(total, 2)


def _terms(aggregate: tree.Aggregate, bindings: static.Bindings) -> Iterator[int]:
    for value in static.span(aggregate.range, bindings):
        inner = {**bindings, aggregate.binder: value}
        with suppress(static.StaticError):
            if aggregate.filter and not static.evaluate(aggregate.filter, inner):
                continue
        yield _accesses(inner, aggregate.filter, aggregate.body)


def unreached_cs(description: tree.Description) -> tuple[list[str], bool]:
    """The processes with a `cs` that a quick search never saw there, and whether none can be."""
    interpreter = interpreter_for(description, False)
    unseen = {each for each in interpreter.processes if interpreter.programs[each].has_cs}
    certain = not unseen
    for visit in (_walks, _everything):
        with suppress(Exhausted):
            for state in visit(interpreter, unseen) if unseen else ():
                unseen.difference_update(interpreter.in_cs(state))
                if not unseen:
                    break
            certain = True
    return [description.processes[each].name for each in sorted(unseen)], certain


def _walks(interpreter: Interpreter, unseen: set[int]) -> Iterator[State]:
    """Random runs, until the budget is spent. They take turns to favour each unseen process."""
    budget, random = Budget(_WALK_BUDGET), Random(0)
    starts = list(islice(interpreter.initial_states(), 64))
    while True:
        state, favourite = random.choice(starts), random.choice(sorted(unseen))
        zeal = random.choice((0.0, 0.9, 1.0))
        for _ in range(_WALK_LENGTH):
            yield state
            process = favourite if random.random() < zeal else random.choice(interpreter.processes)
            steps = [
                *islice(interpreter.steps(state, process), 8),
                interpreter.flush(state, process),
            ]
            budget.spend(step_cost(interpreter))
            state = random.choice([each.state for each in steps if each] or [state])
            if favourite not in unseen:
                break


def _everything(interpreter: Interpreter, unseen: set[int]) -> Iterator[State]:
    budget = Budget(_SEARCH_BUDGET)
    seen: set[State] = set()
    pending: list[State] = []

    def fresh(states: Iterator[State]) -> Iterator[State]:
        for state in states:
            budget.spend(step_cost(interpreter))
            if state not in seen:
                seen.add(state)
                pending.append(state)
                yield state

    yield from fresh(interpreter.initial_states())
    for state in pending:
        yield from fresh(step.state for step in interpreter.successors(state))
