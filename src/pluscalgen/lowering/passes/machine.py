"""Adds what the machine does by itself: draining store buffers, and holding processes back."""

from pluscalgen.language import static, tree
from pluscalgen.language.walk import is_ncs
from pluscalgen.lowering.core import actions
from pluscalgen.lowering.core.actions import Assign, Body, Dequeue, Enqueue, Goto
from pluscalgen.lowering.core.algebra import (
    binary,
    both,
    either,
    equal,
    implies,
    rewrite,
    shift,
)
from pluscalgen.lowering.core.program import Family, Program, Step
from pluscalgen.lowering.core.terms import (
    DONE,
    FALSE,
    TRUE,
    At,
    BufferLength,
    Call,
    Const,
    Definition,
    Label,
    Oldest,
    Parameter,
    Ref,
    Self,
    Span,
    Term,
    Variable,
)

LONGEST_CHAIN = 16
"""Of tests for the variable that a buffered write goes to. Each is a level of nesting."""


def add_store_buffers(program: Program) -> None:
    """Each buffer is a process of its own, so that it gets its own fairness."""
    if program.description.machine.memory != "tso":
        return
    ids = program.ids.values
    family = Family("Store buffer", Span.of(range(ids.stop, ids.stop + len(ids))), None)
    owner = shift(family.me, -len(ids))
    found = (each for step in program.steps for each in actions.actions_in(step.body))
    written = dict.fromkeys(a.target.variable for a in found if isinstance(a, Enqueue))
    write = _write_oldest(owner, list(written))
    label = Label("flush")
    guard = binary(">", BufferLength(owner), Const(0))
    family.steps[label] = Step(label, (*write, Dequeue(owner), Goto(label)), guard)
    family.layout = (label,)
    program.families.append(family)


def _write_oldest(owner: Term, variables: list[Variable]) -> Body:
    if len(variables) > LONGEST_CHAIN:
        front, back = variables[: len(variables) // 2], variables[len(variables) // 2 :]
        in_front = either(*(Oldest(owner, each, "is") for each in front))
        return actions.branch(in_front, _write_oldest(owner, front), _write_oldest(owner, back))
    write: Body = ()
    for variable in variables:
        index = Oldest(owner, variable, "index") if variable.index else None
        store = (Assign(Ref(variable, index), Oldest(owner, variable, "value")),)
        write = actions.branch(Oldest(owner, variable, "is"), store, write) if write else store
    return write


def add_scheduler(program: Program) -> None:
    scheduler = program.description.machine.scheduler
    if scheduler == "parallel":
        return
    who = Parameter("p", program.ids.interval)
    rules = [_interrupts_rule(program, who)]
    if scheduler == "priority":
        rules += _priority_rules(program, who)
    if both(*rules) == TRUE:
        return
    may_run = Definition("MayRun", who, both(*rules))
    for family in program.user_families:
        for step in family.steps.values():
            if step.label.node:
                step.guard = both(Call(may_run, family.me), step.guard)


def _keyword(statement: tree.Statement | None) -> str | None:
    return statement.keyword if isinstance(statement, tree.Simple) else None


def _interrupts_rule(program: Program, who: Term) -> Term:
    if not program.labels(lambda each: _keyword(each) == "disable_interrupts"):
        return TRUE
    nobody = Const(program.ids.values.start - 1)
    holder = Variable("uninterrupted", "integer", (nobody,), "observer")
    holder.note = f"the process that has interrupts disabled, or {nobody.value}"
    program.add(holder, program.ids.interval._replace(low=program.ids.values.start - 1))
    for family in program.user_families:
        for step in family.steps.values():
            if _keyword(step.label.statement) == "disable_interrupts":
                step.body = (Assign(Ref(holder), family.me), *step.body)
            elif _keyword(step.label.statement) == "enable_interrupts":
                step.body = (Assign(Ref(holder), nobody), *step.body)
    return either(equal(Ref(holder), nobody), equal(Ref(holder), who))


def _priority_rules(program: Program, who: Term) -> list[Term]:
    processes = zip(program.ids.values, program.description.processes, strict=True)
    priority = {id_: static.integer(p.family.priority, p.bindings) for id_, p in processes}
    rules = []
    for family in program.user_families:
        for high in family.ids.values:
            lower = [equal(who, Const(low)) for low in priority if priority[low] < priority[high]]
            rules.append(implies(either(*lower), _is_resting(family, Const(high))))
    return rules


def _is_resting(family: Family, process: Term) -> Term:
    """The opposite of ready."""

    def from_outside(term: Term) -> Term:
        if isinstance(term, Ref) and term.variable.family and not term.owner:
            return Ref(term.variable, term.index, process)
        return process if isinstance(term, Self) else term

    idle = frozenset({DONE, *(label for label in family.steps if is_ncs(label.statement))})
    blocked = (
        both(At(process, frozenset({step.label})), rewrite(step.blocked, from_outside))
        for step in family.steps.values()
        if step.blocked != FALSE
    )
    return either(At(process, idle), *blocked)
