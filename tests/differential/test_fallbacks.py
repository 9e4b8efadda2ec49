"""Past some size, passes settle for a coarser answer. Here they do so on small programs."""

from functools import cache

import pytest

from pluscalgen.lowering.core import intervals
from pluscalgen.lowering.passes import lifetimes, machine, merging, ranges
from pluscalgen.lowering.steps import jumps
from support.comparison import differences
from support.generator import sample
from support.runs import CASES

SIZES = (
    (intervals, "MOST_FACTS", 1),
    (ranges, "MOST_VISITS", 1),
    (lifetimes, "MOST_SWEEPS", 1),
    (merging, "MOST_COPIES", 1),
    (machine, "LONGEST_CHAIN", 1),
    (jumps, "MOST_CROSSINGS", 0),
    (ranges, "MOST_TRACKED", 1),
)
programs = cache(lambda: sample(1, 12, max_states=200))


@pytest.fixture(autouse=True)
def small_sizes(monkeypatch):
    for module, name, size in SIZES:
        monkeypatch.setattr(module, name, size)


@pytest.mark.parametrize(
    "number", [pytest.param(n, marks=[pytest.mark.slow] * (n >= 3)) for n in range(12)]
)
def test_verdicts_stay_the_same(workshop, number):
    assert differences(programs()[number], workshop)[0] == []


def test_each_buffered_write_reaches_its_variable(workshop):
    text = (CASES / "store-buffering.yaml").read_text(encoding="utf-8")
    assert differences(text, workshop)[0] == []
