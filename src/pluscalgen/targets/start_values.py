"""A `one_of` may have 100,000 values, which no engine reads as a list in good time."""

from collections.abc import Sequence
from itertools import groupby

from pluscalgen.lowering.core.algebra import constant
from pluscalgen.lowering.core.terms import Term


def as_ranges(values: Sequence[Term]) -> list[range] | None:
    """The values as runs of consecutive numbers. None unless all are constant integers."""
    numbers = [number for each in values if type(number := constant(each)) is int]
    if len(numbers) < len(values):
        return None
    ranges = []
    for _, group in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        ranges.append(range(run[0], run[-1] + 1))
    return ranges
