"""What a process holds between the accesses of one statement."""

from typing import TypeAlias

from pluscalgen.targets.smt.system import GuardedCommand, StateVariable, System

Holdings: TypeAlias = list[list[dict[StateVariable, StateVariable]]]
"""By process and location: each temporary that matters there, and the cell that it is a copy of.

One that was computed, or that has several sources, stands for itself.
"""


def holdings(system: System) -> Holdings:
    held: Holdings = [[{} for _ in places] for places in system.locations]
    live = _live(system)
    changed = True
    while changed:
        changed = False
        for move in system.steps:
            assert move.target is not None
            before, after = held[move.process][move.source], held[move.process][move.target]
            for cell in live[move.process][move.target]:
                source = _source(system, move, cell, before)
                if source and after.get(cell) not in (source, cell):
                    after[cell] = cell if cell in after else source
                    changed = True
    return held


def _source(
    system: System,
    move: GuardedCommand,
    cell: StateVariable,
    before: dict[StateVariable, StateVariable],
) -> StateVariable | None:
    """None while nothing is known of the temporary that is copied."""
    copied = system.cell_of(move.updates.get(cell, cell.symbol))
    if copied is None or copied.role != "temporary":
        return copied or cell
    source = before.get(copied)
    return cell if source is copied else source


def _live(system: System) -> list[list[set[StateVariable]]]:
    live: list[list[set[StateVariable]]] = [[set() for _ in places] for places in system.locations]
    for move in system.moves:
        for cell in system.cells_in(move.condition, *move.updates.values()):
            if cell.role == "temporary" and cell.process == move.process:
                live[move.process][move.source].add(cell)
    changed = True
    while changed:
        changed = False
        for move in reversed(system.steps):
            assert move.target is not None
            own = live[move.process]
            if passed_on := own[move.target] - move.updates.keys() - own[move.source]:
                own[move.source] |= passed_on
                changed = True
    return live
