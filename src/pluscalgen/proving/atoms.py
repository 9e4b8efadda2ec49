"""The simple conditions that guessed facts are made of."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import z3

from pluscalgen.proving.equations import equations
from pluscalgen.targets.smt.system import Formula, State, StateVariable, System, subformulas

FEW_VALUES = (8, 120)
"""For plain and for rich atoms: a cell with no more values is compared with each of them."""
MOST_PAIRS = 600
MOST_IN_EQUATIONS = 16
SAMPLES_FOR_EQUATIONS = 3_000


def atoms(system: System, states: Sequence[State], *, rich: bool) -> list[Formula]:
    """Those that read best come first."""
    found = [cell.symbol for cell in system.cells if z3.is_bool(cell.symbol)]
    numbers = []
    for cell in system.cells:
        if cell.words:
            found += (cell.symbol == value for value in cell.words)
        elif cell.is_number:
            found += _against_constants(cell, {state[cell.number] for state in states}, rich)
            numbers.append(cell.symbol)
    for left, right in islice(combinations(numbers, 2), MOST_PAIRS):
        found += (left == right, left <= right, left >= right)
        if rich:
            found += (left <= right + 1, right <= left + 1, left == right + 1, right == left + 1)
    found += _tested(system)
    found += _linear(system, states)
    return list({each.get_id(): each for each in found}.values())


def _against_constants(cell: StateVariable, values: set[int], rich: bool) -> Iterator[Formula]:
    marks = values if len(values) <= FEW_VALUES[rich] else {0, min(values), *cell.starts[:2]}
    for value in sorted(marks):
        yield from (cell.symbol == value, cell.symbol >= value, cell.symbol <= value)


def _linear(system: System, states: Sequence[State]) -> Iterator[Formula]:
    """Equations that hold everywhere, or wherever one process is at one location."""
    cells = [cell for cell in system.cells if cell.is_number and cell.role == "user"]
    if not 2 <= len(cells) <= MOST_IN_EQUATIONS:
        return
    groups: dict[tuple[int, int], list[State]] = {}
    some = states[:: len(states) // SAMPLES_FOR_EQUATIONS + 1]
    for state in some:
        for process in range(len(system.locations)):
            groups.setdefault((process, state[process]), []).append(state)
    for group in (some, *groups.values()):
        yield from equations(cells, group)


def _tested(system: System) -> Iterator[Formula]:
    """The comparisons that the code and the claims make."""
    wholes = [claim.formula for claim in system.claims.values()]
    wholes += (each for move in system.moves for each in (move.condition, *move.updates.values()))
    for part in subformulas(*wholes):
        if z3.is_bool(part) and part.num_args() == 2 and z3.is_int(part.arg(0)):
            leaves = [each for each in subformulas(part) if z3.is_const(each)]
            cells = [system.cell_of(each) for each in leaves if not z3.is_int_value(each)]
            # No choice, and no location alone: a guess has its own way to speak of those.
            if all(cells) and any(cell and cell.role != "location" for cell in cells):
                yield part
