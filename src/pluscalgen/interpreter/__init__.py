"""Runs the checked tree directly. It shares little with the lowering, and so tests it."""

from pluscalgen.interpreter.process_code import Point
from pluscalgen.interpreter.semantics import Evaluation, Interpreter, interpreter_for
from pluscalgen.interpreter.state import RETRY, Event, Fault, Slot, State, Step, Thread

__all__ = [
    "RETRY",
    "Evaluation",
    "Event",
    "Fault",
    "Interpreter",
    "Point",
    "Slot",
    "State",
    "Step",
    "Thread",
    "interpreter_for",
]
