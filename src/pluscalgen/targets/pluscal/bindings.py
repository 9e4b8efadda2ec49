"""Works round PlusCal's rule that a step assigns a variable only once.

A variable that would break it is *deferred*: its values get names through `with`, and the last one
is assigned as the step ends.
"""

from dataclasses import replace
from itertools import takewhile

from pluscalgen.lowering.core import actions
from pluscalgen.lowering.core.actions import Action, Assign, Body, Check, Choose, Halt, If
from pluscalgen.lowering.core.algebra import both, negate
from pluscalgen.lowering.core.terms import TRUE, Const, Interval, Parameter, Term, Variable
from pluscalgen.targets.pluscal.expressions import Printer, Vocabulary

LONGEST_NESTED = 10
"""In actions. Each may add a level, and `pcal.trans` crashes at about thirty."""


def halt_text(halt: Halt, words: Vocabulary) -> str:
    return f"{halt.kind} of {words.names[halt.variable]}" if halt.variable else halt.kind


def deferred_in(body: Body, words: Vocabulary) -> set[Variable]:
    found = list(actions.actions_in(body))
    deferred = {each.target.variable for each in found if isinstance(each, Choose)}
    stores = actions.most_stores(body, lambda variable: variable)
    deferred |= {variable for variable, count in stores.items() if count > 1}
    deferred |= words.program.scratch & actions.written_by(body)
    # An `if` in mid-step is turned into bindings as a whole.
    groups = [
        actions.written_by((a,)) for a in found if isinstance(a, If) and not actions.gotos((a,))
    ]
    while joining := [each for each in groups if each & deferred and each - deferred]:
        deferred = deferred.union(*joining)
    return deferred


def straight_start(body: Body) -> Body:
    """The first actions, as long as they only check and assign the algorithm's own variables."""

    def is_straight(action: Action) -> bool:
        return all(
            isinstance(each, Check | If | Choose)
            or (isinstance(each, Assign) and each.target.variable.role != "observer")
            for each in actions.actions_in((action,))
        )

    return tuple(takewhile(is_straight, body))


def is_long(body: Body) -> bool:
    return sum(1 for _ in actions.actions_in(straight_start(body))) > LONGEST_NESTED


def bind(action: Action, printer: Printer, bindings: list[str], when: Term = TRUE) -> Printer:
    """Adds the bindings for an action that happens if `when`, and gives the printer for after it.

    Each draws from a set, which makes TLC evaluate a value once, and at once.
    """
    if isinstance(action, If):
        test = Parameter("test", Interval(0, 1))
        value = printer.text(both(when, action.condition))
        printer, name = printer.binding(test, "test")
        bindings.append(f"{name} \\in {{{value}}}")
        for block, inner in ((action.then, test), (action.otherwise, both(when, negate(test)))):
            for each in block:
                printer = bind(each, printer, bindings, inner)
        return printer
    assert isinstance(action, Assign | Choose)
    variable = action.target.variable
    is_unset = variable in printer.words.program.scratch and variable not in printer.bound
    old = printer.text(variable.initial[0]) if is_unset else printer.whole(variable)
    if isinstance(action, Choose):
        new, old = printer.span(action.low, action.high), f"{{{old}}}"
    elif path := printer.subscripts(action.target):
        new = f"[{old} EXCEPT !{path} = {printer.text(action.value)}]"
    elif isinstance(action.value, Const) and when == TRUE:
        return replace(
            printer, bound={**printer.bound, variable: printer.print(action.value).closed}
        )
    else:
        new = printer.text(action.value)
    if when != TRUE:
        new = f"IF {printer.text(when)} THEN ({new}) ELSE {old}"
    printer, name = printer.binding(variable, f"new_{variable.name}")
    bindings.append(
        f"{name} \\in {new}" if isinstance(action, Choose) else f"{name} \\in {{{new}}}"
    )
    return printer


def set_of_results(body: Body, printer: Printer) -> tuple[list[str], list[Variable]]:
    """A set of tuples, and its variables: why the step halts, then the value of each."""
    openers: list[str] = []
    closers: list[str] = []
    for action in body:
        if isinstance(action, Check):
            halt = halt_text(action.halt, printer.words)
            openers.append(
                f'IF {printer.text(negate(action.condition))} THEN {{<<"{halt}">>}} ELSE'
            )
            continue
        bindings: list[str] = []
        printer = bind(action, printer, bindings)
        openers += ["UNION {"] * len(bindings)
        closers += [f": {each}}}" for each in bindings]
    written = actions.written_by(body)
    changed = [each for each in printer.words.program.variables if each in written]
    result = ", ".join(['"no"', *map(printer.whole, changed)])
    return [*openers, f"{{<<{result}>>}}", *reversed(closers)], changed
