"""Small files that would give huge specs."""

import pytest

from pluscalgen.errors import InputError
from pluscalgen.lowering.pipeline import lower
from pluscalgen.lowering.request import Request
from pluscalgen.targets.promela.model import print_promela
from support.runs import program
from support.translating import array, description, lines, translate, variables

SHARED = "shared: {x: 0, y: 1}"


def nested(wrap, depth):
    text = "x"
    for level in range(depth):
        text = wrap.format(text, level)
    return text


def spec(head, code):
    loaded = program(head, "{r: 0}", p=code)
    names = ("assertions", *(each.name for each in loaded.invariants))
    return print_promela(lower(loaded, Request(names))).text


@pytest.mark.parametrize(
    ("wrap", "depth"),
    [
        ("max({0}, r)", 40),
        ("min(r, {0})", 40),
        ("({0}) / y", 40),
        ("max({0} for k{1} in 0..1 if x > k{1})", 12),
    ],
)
@pytest.mark.parametrize("atomicity", ["statement", "access"])
def test_an_expression_that_doubles_at_every_level_is_refused(wrap, depth, atomicity):
    head = f"machine: {{atomicity: {atomicity}}}\n{SHARED}"
    assert "proctype p" in spec(head, f"assert {nested(wrap, 3)} = 0")
    with pytest.raises(InputError, match=r":7:\d+: written out"):
        spec(head, f"assert {nested(wrap, depth)} = 0")


def test_an_invariant_too():
    head = f"{SHARED}\ninvariants:\n  safe: {nested('max({0}, y)', 40)} > 0"
    with pytest.raises(InputError, match=r":3:\d+: written out"):
        spec(head, "skip")


def test_a_long_flat_expression_is_fine():
    head = "shared: {a: {index: 1..300, init: 0}, x: 0}"
    assert "a[300]" in spec(head, "x := max(a) + sum(a)")


def test_tuples_that_nest_too_deeply_are_refused():
    wrap = f"count(({'x, ' * 15}{{0}}) < ({'y, ' * 15}y) for k{{1}} in 0..0)"
    assert "proctype p" in spec(SHARED, f"assert {nested(wrap, 15)} = 0")
    with pytest.raises(InputError, match=r":6:\d+: written out.* levels"):
        spec(SHARED, f"assert {nested(wrap, 24)} = 0")


def test_a_filter_that_may_skip_too_many_accesses_is_refused():
    code = "x := sum(a[j] for j in 1..1000 if r > j)"
    with pytest.raises(InputError, match=r":9:7: this may skip more than"):
        translate(description(code, array(1000), head="machine: {atomicity: access}"))


def test_a_process_may_pass_many_empty_loops():
    pluscal, _ = translate(description("skip\n" + lines("for j in 1..0: skip", 500) + "x := 7"))
    assert "x := 7" in pluscal


def test_many_buffered_variables_do_not_nest_deeply():
    code, head = lines("x{0} := 1", 100), "machine: {memory: tso}"
    pluscal, promela = translate(description(code, variables("x", 100), head=head))
    assert '"x99"' in pluscal
    assert " " * 100 not in promela


def test_the_short_cuts_for_large_programs_refuse_nothing():
    """Only an interval at each step shows that `big` is small where it is squared."""
    locals_ = "".join(f"r{n}: 0, " for n in range(40)) + "big: {init: 99999, bound: 99999}"
    squares = program("", f"{{{locals_}}}", p="big := 2; r0 := big * big")
    assert "big * big" in print_promela(lower(squares, Request(("assertions",)))).text
