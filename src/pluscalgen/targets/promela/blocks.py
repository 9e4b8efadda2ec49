"""Lays out Promela's compound statements."""

from pluscalgen.targets.promela import limits
from pluscalgen.targets.rendering import indented

LONGEST_ONE_LINER = 84


def wrapped(keyword: str, lines: list[str]) -> list[str]:
    joined = " ".join(lines).rstrip(";")
    if len(joined) < LONGEST_ONE_LINER:
        return [f"{keyword} {{ {' '.join(joined.split())} }};"]
    return [f"{keyword} {{", *indented(lines), "};"]


def selection(options: list[list[str]], opener: str = "if") -> list[str]:
    """An `if` that opens an option adds its own options to those around it."""
    while len(options) > (most := limits.MOST_OPTIONS):
        options = [selection(options[n : n + most]) for n in range(0, len(options), most)]
    lines = [line for first, *rest in options for line in (f":: {first}", *indented(rest, 3))]
    return [opener, *lines, "fi;" if opener == "if" else "od;"]


def any_between(cell: str, low: str, is_below_high: str) -> list[str]:
    """SPIN's own `select` takes no array cell."""
    return [f"{cell} = {low};", f"do :: {is_below_high} -> {cell}++ :: break od;"]
