"""Programs in which four processes queue at a few semaphores.

Their queues give runs of conditional assignments to byte arrays, which gcc 12.2 miscompiles at a
plain `-O2`.
"""

import textwrap

SEMAPHORES = ("m", "room", "line")
MACHINES = {
    "semaphores: strong": 6,
    "semaphores: strong, atomicity: access": 2,
    "semaphores: weak": 2,
    "semaphores: busy": 1,
}
SIZES = {(4,): 2, (2, 2): 5, (3, 1): 2, (2, 1, 1): 1}
"""The ways to split the four into families."""


def crowded_program(dice):
    sizes = dice.weighted(SIZES)
    loops = dice.chance(50)
    families = [
        f"  {name}:\n    for: i in 1..{size}\n    code: |\n"
        + textwrap.indent(_code(dice, loops), " " * 6)
        for name, size in zip("PQR", sizes, strict=False)
    ]
    permits = ", ".join(f"{each}: {dice.pick([1, 1, 1, 2])}" for each in SEMAPHORES)
    lines = [
        f"machine: {{{dice.weighted(MACHINES)}}}",
        f"shared: {{n: {{init: 0, bound: 4}}, x: 0, {permits}}}",
        "processes:",
        *families,
        f"invariants: {{few: n < {dice.between(1, 3)} or x = 0}}",
    ]
    if not loops:
        lines.append("observe: [n, x]")
    if dice.chance(30):
        lines.append("temporal: {served: 'P[1]@ask ~> P[1]@cs'}")
    return "\n".join(lines) + "\n"


def _code(dice, loops):
    entry, leave = _protocol(dice)
    if dice.chance(25):
        gate = dice.pick(SEMAPHORES)
        entry = [f"wait({gate})", f"signal({gate})", *entry]
    if dice.chance(30):
        leave.insert(dice.below(len(leave)), dice.pick(["x := 1 - x", "x := i % 2"]))
    if dice.chance(10):
        leave.pop()
    body = "\n".join(["ncs", f"ask: {entry[0]}", *entry[1:], "cs", *leave])
    return f"loop:\n{textwrap.indent(body, '  ')}" if loops else body


def _protocol(dice):
    """Returns the statements before the critical section, and those after it."""
    first = dice.pick(SEMAPHORES)
    second = dice.pick([each for each in SEMAPHORES if each != first])
    one_lock = [f"wait({first})"], [f"signal({first})"]
    two_locks = [f"wait({first})", f"wait({second})"], [f"signal({second})", f"signal({first})"]
    turnstile = [f"wait({first})", f"wait({second})", f"signal({first})"], [f"signal({second})"]
    lightswitch = (
        [f"wait({first})", "n := n + 1", f"if n = 1: wait({second})", f"signal({first})"],
        [f"wait({first})", "n := n - 1", f"if n = 0: signal({second})", f"signal({first})"],
    )
    return dice.pick([one_lock, two_locks, turnstile, lightswitch])
