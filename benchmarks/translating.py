"""Loading and translating should take time and memory in proportion to the size of the work."""

import gc
import statistics
import textwrap
import time
import tracemalloc
from collections.abc import Callable, Iterator

from pluscalgen.checking.export import request_for
from pluscalgen.language import applicability
from pluscalgen.language.loader import load_text
from pluscalgen.lowering.pipeline import lower
from pluscalgen.targets.pluscal.module import print_pluscal
from pluscalgen.targets.promela.model import print_promela

HEADER = ("What grows", "Sizes", "Seconds", "Ratio", "MB", "Ratio")


def _description(code: str, head: str = "") -> str:
    body = textwrap.indent(f"ncs\n{code}cs\n", " " * 8)
    processes = "processes:\n  P:\n    for: i in 0..1\n    code: |\n      loop:\n"
    return f"machine: {{atomicity: access}}\nshared: {{x: 0, y: 0}}\n{head}{processes}{body}"


def _statements(size: int) -> str:
    lines = (f"if x < {n}: x := x + 1\nawait x > 0 or y = i\n" for n in range(size // 3))
    return _description("".join(lines))


def _rounds(size: int) -> str:
    return _description(f"atomic:\n  for j in 1..{size}: x := (y + j) % 2\n")


def _invariants(size: int) -> str:
    lines = (f"  safe{n}: x + y != {n}\n" for n in range(size))
    return _description("x := x + 1\n", f"invariants:\n{''.join(lines)}")


SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "Statements": (_statements, 300),
    "Rounds of a `for` in `atomic`": (_rounds, 500),
    "Invariants": (_invariants, 500),
}


def _translate(text: str) -> None:
    description = load_text(text)
    request = request_for(description, applicability.default(description), merge=True)
    for printer in (print_pluscal, print_promela):
        printer(lower(description, request))


def _seconds(text: str) -> float:
    # Earlier programs stay in a cache, and the collector would go through them too.
    gc.collect()
    gc.freeze()
    started = time.perf_counter()
    _translate(text)
    return time.perf_counter() - started


def _turn(small: str, large: str) -> tuple[float, float]:
    """Small runs surround the large one and take as long, so a drift in speed hits both."""
    before = [_seconds(small) for _ in range(5)]
    seconds = _seconds(large)
    return statistics.mean(before + [_seconds(small) for _ in range(5)]), seconds


def _megabytes(text: str) -> float:
    """The peak of Python's heap. Tracing it is slow, so it has a run of its own."""
    gc.collect()
    tracemalloc.start()
    try:
        _translate(text)
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def rows(runs: int) -> Iterator[tuple[str, ...]]:
    _translate(_statements(3))  # Reads the parser's table and the templates.
    for title, (shape, size) in SHAPES.items():
        texts = [shape(size), shape(10 * size)]
        turns = [_turn(*texts) for _ in range(runs)]
        seconds = [statistics.median(each) for each in zip(*turns, strict=True)]
        cells = [title, f"{size:,} and {10 * size:,}"]
        for small, large in (seconds, map(_megabytes, texts)):
            cells += [f"{small:.2f} and {large:.2f}", f"{large / small:.1f}×"]
        yield tuple(cells)
