"""Descriptions of any size, for the limits of the language and of the engines.

Most are a lock that breaks only after all the code that is under test has run, so an engine that
loses a part of it, or stops early, gives a wrong verdict or value.
"""

import textwrap
from collections.abc import Callable
from typing import NamedTuple

from pluscalgen.language import limits

LOCK = {"mutex": "violated", "starvation_free": "holds", "deadlock_free": "holds"}
LOCK_STATEMENTS = 4
COUNT = "x := (x + 1) % 9999\n"
"""It needs no check of its bound. SPIN's time grows with the square of a model's length."""


class Extreme(NamedTuple):
    text: Callable[[int], str]
    size: int
    expected: dict[str, object]
    """Verdicts and values at `size`."""


def lock(code="skip", shared="", head="", local="{}", observe="x"):
    return (
        f"{head}\nshared:\n  x: {{init: 0, bound: 1000000}}\n  go: false\n"
        f"{textwrap.indent(shared, '  ')}\nobserve: [{observe}]\n"
        f"processes:\n  q: {{code: await go; cs}}\n  p:\n    local: {local}\n    code: |\n"
        f"{textwrap.indent(code, ' ' * 6)}\n      go := true; cs\n"
    )


def ends_with(*rows, **others):
    return LOCK | {"assertions": "holds", "outcomes": list(rows)} | others


def lines(template, count):
    return "\n".join(template.format(n=n, next=n + 1) for n in range(count))


def joined(template, count, separator=", "):
    return separator.join(template.format(n=n) for n in range(count))


def indent(code):
    return textwrap.indent(code, " ")


def _bytes(size):
    text = lock("x++")
    return text + "#" * (size - len(text))


def _yaml_values(count):
    return lock("x++", head=f"x-a: [{'0,' * (count - 28)}]")


def _tokens(count):
    sums, rest = divmod(count - 13, 100)
    return lock(f"x := {joined('1', 48, '+')}+x;\n" * sums + "skip\n" * rest)


def _nested(depth, inner="x++"):
    return "".join(f"{' ' * n}if x < {depth - n}:\n" for n in range(depth)) + " " * depth + inner


def _names(length):
    a, b, label, name = ("n" * (length - 1) + last for last in "abcd")
    head = f"invariants: {{{name}: {a} <= {b}}}"
    return lock(f"{b}++\n{label}: {a}++\nx := {a} + {b}", f"{a}: 0\n{b}: 0", head)


def _enumerations(count):
    shared = "\n".join(
        f"{name}: {{values: [{joined(name + '{n}', count)}], init: {name}0}}" for name in "ef"
    )
    return lock(f"e := e{count - 1}; f := f{count - 1}", shared, observe="e, f")


def _turns(count):
    return f"shared: {{t: 0}}\nobserve: [t]\ninvariants: {{early: t < {count}}}\nprocesses:\n"


def _in_turn(count, machine=""):
    family = f"  P: {{for: i in 1..{count}, code: 'await t = i - 1; cs; t := i'}}"
    return f"machine: {{{machine}}}\n{_turns(count)}{family}"


def _families(count):
    return _turns(count) + lines("  p{n}: {{code: 'await t = {n}; cs; t := {next}'}}", count)


def _wide_state(cells):
    """To see whether a step changes the array, each process needs room for a copy of it."""
    return (
        f"shared: {{t: 0, a: {{index: 1..{cells}, init: 70000, bound: 99999}}}}\nprocesses:\n"
        '  P: {for: i in 0..62, code: "await t = i\\natomic: a[1]++; a[2]++; t++"}\n'
        "  q: {code: await t = 64}"
    )


def _cells(count):
    last = count - 2
    array = f"a: {{index: 1..{last}, init: 70000, bound: 99999}}"
    return lock(f"a[{last}]++; x := a[{last}] - a[1]", array)


def _listed_cells(count):
    array = f"a: {{index: 0..{count - 1}, init: [{joined('{n}', count)}]}}"
    return lock(f"x := a[{count - 1}] + a[1]", array)


def _start_states(count):
    return (
        f"shared: {{x: {{one_of: 1..{count}, bound: {count}}}}}\n"
        "processes: {p: {code: await x > 0}}\n"
        f"invariants: {{last: x != {count}, first: x != 1, inside: x >= 1 and x <= {count}}}"
    )


def _listed_starts(count):
    return _start_states(count).replace(f"1..{count}", str(list(range(count, 0, -1))))


def _unrolled(size):
    rounds, rest = divmod(size - 11, 101)
    return lock(f"for j in 1..{rounds}: x := x + 1{' + 0' * 48}\n" + "skip\n" * rest)


def _statements(count):
    """TLC tries every step in every state, so the run jumps over most of them."""
    return lock(f"if x = 1:\n{f' {COUNT}' * (count - LOCK_STATEMENTS - 2)}x := 7")


def _buffer(size):
    code = "for j in 1..64: y := j\nx := y\nfence"
    return lock(code, "y: 0", f"machine: {{memory: tso, buffer: {size}}}")


def _integer(value):
    shared = f"y: {{init: {value}, bound: {value}}}"
    return lock(f"y := -y\nx := (y - {value}) / {value}", shared, observe="x, y")


def _intermediate(value):
    shared = "y: {init: 1000000000, range: 0..1000000000}"
    return lock(f"x := (y + y + {value - 2_000_000_000}) % 1000", shared)


def _invariants(count):
    fine = lines("  i{n}: x != {next}", count)
    return lock("x--", head=f"invariants:\n{fine}\n  last: x != -1")


_ALL_END = {"deadlock_free": "holds", "early": "violated", "outcomes": [limits.PROCESSES]}
_IN_TURN = _ALL_END | {"mutex": "holds", "starvation_free": "holds"}
_STARTS = {"first": "violated", "last": "violated", "inside": "holds", "deadlock_free": "holds"}

LANGUAGE_LIMITS = {
    "bytes": Extreme(_bytes, limits.FILE_BYTES, ends_with(1)),
    "levels of YAML": Extreme(
        lambda n: lock("x++", head=f"x-a: {'[' * (n - 1)}{']' * (n - 1)}"),
        limits.YAML_NESTING,
        ends_with(1),
    ),
    "YAML values": Extreme(_yaml_values, limits.YAML_NODES, ends_with(1)),
    "words and symbols": Extreme(_tokens, limits.TOKENS, ends_with(48 * 499)),
    "statements": Extreme(_statements, limits.STATEMENTS, ends_with(7)),
    "statements in one step": Extreme(
        lambda n: lock("atomic:\n" + f" {COUNT}" * (n - LOCK_STATEMENTS - 1)),
        limits.STATEMENTS,
        ends_with(limits.STATEMENTS - LOCK_STATEMENTS - 1),
    ),
    "gotos": Extreme(
        lambda n: lock(lines("l{n}: x++; goto l{next}", n) + f"\nl{n}: skip"),
        limits.GOTOS,
        ends_with(limits.GOTOS),
    ),
    "names": Extreme(_names, limits.NAME_LENGTH, ends_with(2) | {"n" * 99 + "d": "holds"}),
    "levels of blocks": Extreme(lambda n: lock(_nested(n - 1)), limits.BLOCK_NESTING, ends_with(1)),
    "levels of blocks in one step": Extreme(
        lambda n: lock("atomic:\n" + indent(_nested(n - 2, "x := 1"))),
        limits.BLOCK_NESTING,
        ends_with(1),
    ),
    "levels of elif": Extreme(
        lambda n: lock("if x = 1: skip\n" + "elif x = 1: skip\n" * (n - 2) + "else: x := 7"),
        limits.BLOCK_NESTING,
        ends_with(7),
    ),
    "levels of a chain": Extreme(
        lambda n: lock(f"x++\nx := {joined('x', n, ' + ')}"),
        limits.EXPRESSION_DEPTH,
        ends_with(limits.EXPRESSION_DEPTH),
    ),
    "levels of indexes": Extreme(
        lambda n: lock(f"x := {'a[' * (n - 1)}0{']' * (n - 1)}", "a: {index: 0..1, init: [1, 0]}"),
        limits.EXPRESSION_DEPTH,
        ends_with(1),
    ),
    "levels of primitives": Extreme(
        lambda n: lock(f"if {'exchange(b, true) and (' * (n - 2)}b{')' * (n - 2)}: x++", "b: true"),
        limits.EXPRESSION_DEPTH,
        ends_with(1),
    ),
    "tuples": Extreme(
        lambda n: lock(f"if ({'x, ' * (n - 1)}x) < ({'0, ' * (n - 1)}1): x++"),
        limits.TUPLE,
        ends_with(1),
    ),
    "enumerations": Extreme(_enumerations, limits.ENUMERATION, ends_with(["e254", "f254"])),
    "processes": Extreme(_in_turn, limits.PROCESSES, _IN_TURN),
    "processes with store buffers": Extreme(
        lambda n: _in_turn(n, "memory: tso, buffer: 2"), limits.PROCESSES, _ALL_END
    ),
    "processes with their own code": Extreme(_families, limits.PROCESSES, _IN_TURN),
    "cells": Extreme(_cells, limits.CELLS, ends_with(1)),
    "cells with their own start values": Extreme(
        lambda n: _listed_cells(n - 2), limits.CELLS, ends_with(limits.CELLS - 2)
    ),
    "variables": Extreme(
        lambda n: lock("v0++; x := v0 + v1", lines("v{n}: {n}", n - 2)), limits.CELLS, ends_with(2)
    ),
    "start states": Extreme(_start_states, limits.START_STATES, _STARTS),
    "written out": Extreme(_unrolled, limits.UNROLLED_SIZE, ends_with(2475)),
    "buffer": Extreme(
        _buffer,
        limits.BUFFER,
        ends_with(64)
        | dict.fromkeys(("starvation_free", "deadlock_free", "assertions"), "bounded"),
    ),
    "integers": Extreme(_integer, limits.INTEGER, ends_with([-2, -limits.INTEGER])),
    "intermediate results": Extreme(_intermediate, 2**31 - 1, ends_with(647)),
    "nested max": Extreme(lambda n: lock(f"x := {'max(' * n}x{', 1)' * n}"), 16, ends_with(1)),
}
"""One past `size`, each is refused."""

ENGINE_LIMITS = {
    "a claim with more than 255 states": Extreme(
        _invariants, 90, ends_with(-1, i0="holds", last="violated")
    ),
    "more than 255 claims": Extreme(_invariants, 300, ends_with(-1, i0="holds", last="violated")),
    "very many invariants": Extreme(_invariants, 12_000, ends_with(-1, last="violated")),
    "more than 255 places": Extreme(
        lambda n: lock(
            lines("l{n}: x++", n), head="invariants:\n" + lines("  i{n}: p@l{n} -> x = {n}", n)
        ),
        300,
        ends_with(300),
    ),
    "more than 255 cuts": Extreme(
        lambda n: lock("either: skip\n" + lines("or: v{n} := 256", n), lines("v{n}: 0", n)),
        300,
        {"mutex": "violated", "assertions": "bounded", "outcomes": [0]},
    ),
    "more than 255 buffered variables": Extreme(
        lambda n: lock(
            "if x = 1:\n" + lines(" v{n} := 1", n) + "\nv43 := 1; v299 := 2; x := v299 + v43",
            lines("v{n}: 0", n),
            "machine: {memory: tso}",
        ),
        300,
        ends_with(3),
    ),
    "more than 255 overtakings": Extreme(
        lambda n: (
            "shared: {x: {init: 0, bound: 999}}\nprocesses:\n"
            f"  p: |\n    ncs; await x = {n}; cs\n  q: |\n    ncs\n    while x < {n}: cs; x++"
        ),
        300,
        {"overtaking": 300},
    ),
    "more than 255 stores in a step with a choice": Extreme(
        lambda n: lock(
            f"atomic:\n x := choose(1..2)\n for j in 1..{n}: a[j] := true",
            f"a: {{index: 1..{n}, init: false}}",
            observe=f"x, 'a[{n}]'",
        ),
        300,
        ends_with([1, True], [2, True]),
    ),
    "more than 255 start values to set": Extreme(_listed_cells, 260, ends_with(260)),
    "more than 255 observed cells": Extreme(
        lambda n: lock(
            "a[0]++", f"a: {{index: 0..{n - 1}, init: 0}}", observe=joined('"a[{n}]"', n)
        ),
        260,
        ends_with([1] + [0] * 259),
    ),
    "every cell observed": Extreme(
        lambda n: lock(
            "a[0]++", f"a: {{index: 0..{n - 1}, init: 0}}", observe=joined('"a[{n}]"', n)
        ),
        4094,
        ends_with([1] + [0] * 4093),
    ),
    "a state of more than 65,535 bytes": Extreme(_wide_state, 270, {"deadlock_free": "violated"}),
    "more than 2,048 d_steps": Extreme(_statements, 2100, ends_with(7)),
    "a long list of start values": Extreme(_listed_starts, 30_000, _STARTS),
    "more than 255 branches": Extreme(
        lambda n: lock("either: skip\n" + lines("or: x := {next}", n)),
        300,
        ends_with(*range(301)),
    ),
    "a wide choice": Extreme(
        lambda n: lock(f"x := choose(0..{n}) / {n}"), 1_100_000, {"mutex": "violated"}
    ),
    "a count of many cells": Extreme(
        lambda n: lock(f"a[{n}] := true\nx := count(a)", f"a: {{index: 1..{n}, init: false}}"),
        1000,
        ends_with(1),
    ),
    "max of many cells": Extreme(
        lambda n: lock(f"a[{n}] := 7\nx := max(a)", f"a: {{index: 1..{n}, init: 0}}"),
        400,
        ends_with(7),
    ),
}
