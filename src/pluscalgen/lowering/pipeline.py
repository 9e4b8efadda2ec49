"""Lowers a description to the core program that checks a request."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from weakref import WeakKeyDictionary

from pluscalgen.cancellation import POLL_SECONDS, checkpoint
from pluscalgen.language.tree import Description
from pluscalgen.language.walk import has_cs
from pluscalgen.lowering.core import actions
from pluscalgen.lowering.core.algebra import variables_in
from pluscalgen.lowering.core.program import Program
from pluscalgen.lowering.core.terms import Span
from pluscalgen.lowering.passes.claims import Claims
from pluscalgen.lowering.passes.guards import hoist_guards
from pluscalgen.lowering.passes.lifetimes import reset_dead_locals
from pluscalgen.lowering.passes.locations import resolve_places
from pluscalgen.lowering.passes.machine import add_scheduler, add_store_buffers
from pluscalgen.lowering.passes.merging import merge_local_steps
from pluscalgen.lowering.passes.ranges import MayOverflowError, infer_ranges
from pluscalgen.lowering.passes.temporaries import tidy
from pluscalgen.lowering.passes.victims import confine_victims
from pluscalgen.lowering.passes.waiting import add_waiting_observer
from pluscalgen.lowering.request import Request
from pluscalgen.lowering.steps.declarations import declare
from pluscalgen.lowering.steps.families import FamilyBuilder
from pluscalgen.lowering.steps.scope import Scope, Symbols

RECURSION_LIMIT = 3000
"""The passes and printers take a few frames for each level of a term or a step."""

_locks: WeakKeyDictionary[Description, threading.Lock] = WeakKeyDictionary()


def lower(description: Description, request: Request) -> Program:
    """The caller may change the program."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
    try:
        return _lower(description, request)
    except MayOverflowError:
        # No file is refused on account of the short cuts that keep large ones quick.
        return _lower(description, replace(request, precise_intervals=True))


def _lower(description: Description, request: Request) -> Program:
    with _building(description):
        algorithm, symbols = _algorithm(
            description, request.ignore_bounds, request.precise_intervals
        )
    program = algorithm.copy()
    add_scheduler(program)
    Claims(program, Scope(symbols), request).add()
    add_waiting_observer(program, symbols, request)
    resolve_places(program)
    if request.merge:
        merge_local_steps(program)
        confine_victims(program, symbols)
    _drop_unused_variables(program)
    reset_dead_locals(program, users_too=request.merge)
    program.halts = _halts(program)
    return program


@contextmanager
def _building(description: Description) -> Iterator[None]:
    """The second engine waits for the first one's work, rather than repeat it."""
    lock = _locks.setdefault(description, threading.Lock())
    while not lock.acquire(timeout=POLL_SECONDS):
        checkpoint()
    try:
        yield
    finally:
        lock.release()


@lru_cache(maxsize=32)
def _algorithm(
    description: Description, ignore_bounds: bool, precise_intervals: bool
) -> tuple[Program, Symbols]:
    """The costly part, which all searches of a description share."""
    symbols = declare(description, ignore_bounds)
    for family in description.families:
        FamilyBuilder(family, symbols).build()
    program = _assemble(symbols)
    tidy(program)
    if not ignore_bounds:
        infer_ranges(program, precise=precise_intervals)
    hoist_guards(program)
    add_store_buffers(program)
    return program, symbols


def _assemble(symbols: Symbols) -> Program:
    description, families = symbols.description, list(symbols.families.values())
    ids = Span.of(range(families[0].ids.values.start, families[-1].ids.values.stop))
    return Program(
        description,
        families[0].ids if len(families) == 1 else ids,
        [*symbols.variables.values(), *symbols.counters.values(), *symbols.temporaries.values()],
        families,
        [
            id_
            for each in families
            if each.origin and has_cs(each.origin)
            for id_ in each.ids.values
        ],
    )


def _halts(program: Program) -> list[actions.Halt]:
    found = (each for step in program.steps for each in actions.actions_in(step.body))
    return list(dict.fromkeys(each.halt for each in found if isinstance(each, actions.Check)))


def _drop_unused_variables(program: Program) -> None:
    used = variables_in(*program.step_terms(), *program.claim_terms())
    used = used.union(*(actions.written_by(step.body) for step in program.steps))
    program.variables = [each for each in program.variables if each in used or each.role == "user"]
