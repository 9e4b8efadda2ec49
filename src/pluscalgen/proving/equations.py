"""Finds the linear equations, such as `a + b = 100`, that a set of states satisfies."""

from collections.abc import Iterable, Iterator, Sequence
from math import gcd

import z3

from pluscalgen.targets.smt.system import Formula, State, StateVariable

LARGEST_FACTOR = 10
"""A larger one is most likely an accident of too few states."""


def equations(cells: Sequence[StateVariable], states: Iterable[State]) -> Iterator[Formula]:
    """Those of two cells or more."""
    size = len(cells) + 1
    # Each row has a factor for each cell, and a constant. Each state can cost one row.
    rows = [[int(place == own) for place in range(size)] for own in range(size)]
    for point in dict.fromkeys((*(s[cell.number] for cell in cells), 1) for s in states):
        errors = [sum(a * b for a, b in zip(row, point, strict=True)) for row in rows]
        if any(errors):
            pivot = max(place for place, error in enumerate(errors) if error)
            spent, scale = rows.pop(pivot), errors.pop(pivot)
            rows = [
                _reduced([scale * a - error * b for a, b in zip(row, spent, strict=True)])
                for row, error in zip(rows, errors, strict=True)
            ]
    for *factors, constant in rows:
        terms = [k * cell.symbol for k, cell in zip(factors, cells, strict=True) if k]
        if terms[1:] and max(map(abs, factors)) <= LARGEST_FACTOR:
            yield z3.Sum(terms) == -constant


def _reduced(row: list[int]) -> list[int]:
    divisor = gcd(*row) * (1 if next(filter(None, row)) > 0 else -1)
    return [each // divisor for each in row]
