"""Seeks a starving process only where it could stay forever.

In a fair run, a process that never again gets to `ncs` or `cs` ends up either at a step that can
block, or going round a cycle of its own code. Saying so changes no verdict, and spares SPIN most of
its search for fair cycles.
"""

from dataclasses import replace

from pluscalgen.components import components
from pluscalgen.language import tree
from pluscalgen.language.flow import Flow, Location, Node
from pluscalgen.language.traits import traits_of
from pluscalgen.language.walk import is_cs, is_ncs
from pluscalgen.lowering.core.algebra import both
from pluscalgen.lowering.core.program import Program
from pluscalgen.lowering.core.terms import TRUE, At
from pluscalgen.lowering.steps.symbols import Symbols


def prune_starvation_claims(program: Program, symbols: Symbols) -> None:
    if not any(claim.victim for claim in program.liveness):
        return
    cyclic = {
        node
        for process in program.description.processes
        for node in _on_cycles(symbols.flows[process.family.name], process)
    }
    # Under a scheduler every step has a guard, so nothing is ruled out there.
    lasting = frozenset(
        step.label
        for family in program.user_families
        for step in family.steps.values()
        if step.guard != TRUE or step.label.node in cyclic
    )
    program.liveness = [
        replace(claim, stays=both(claim.stays, At(claim.victim, lasting)))
        if claim.victim and lasting
        else claim
        for claim in program.liveness
    ]


def _on_cycles(flow: Flow, process: tree.Process) -> set[Node]:
    """The steps of cycles without `ncs` and `cs`. The rounds of a `for` are no cycle."""
    trying = (
        node for node in flow.steps if not is_ncs(node.statement) and not is_cs(node.statement)
    )
    locations = [each for node in trying for each in flow.locations(process, node)]
    numbers = {location: number for number, location in enumerate(locations)}
    targets: dict[int, list[int]] = {}
    for number, (node, counters) in enumerate(locations):
        following = (flow.settle(process, Location(each, counters))[0] for each in node.exits)
        targets[number] = [numbers[each] for each in following if each in numbers]
        if node.statement and traits_of(node.statement).may_retry:
            targets[number].append(number)  # A failing test starts it again.
    return {
        locations[number].node
        for component in components(targets)
        for number in component
        if component[1:] or number in targets[number]
    }
