"""The comment above each claim of a spec."""

from pluscalgen.lowering.core.program import Program
from pluscalgen.lowering.request import BOUNDED_WAITING, VISIT

_MEANINGS = {
    "mutex": "No two processes are in their critical sections together.",
    "assertions": "No assert, range, index or division fails.",
    "deadlock_free": "Until all have ended, ncs or cs steps are taken or shared variables change.",
    "livelock_free": "If shared variables keep changing, ncs or cs steps are taken too.",
    "progress": "While a process is trying, someone enters the critical section.",
    "starvation_free": "Every process that tries enters its critical section.",
    "overtaking": "The count stays below its limit. The largest count is printed.",
    "fifo": "Nobody who leaves ncs while a process waits gets to cs before it.",
    "outcomes": "The observed values in the final states.",
    BOUNDED_WAITING: "No process waits while others arrive at cs again and again.",
    VISIT: "This process never gets to its critical section.",
}


def claim_meaning(program: Program, name: str) -> str:
    return program.invariants[name].text if name in program.invariants else _MEANINGS[name]
