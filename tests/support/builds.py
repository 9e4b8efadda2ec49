"""Sends small models through the searches and the builds of `pan` that only large ones get."""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

from pluscalgen.engines.spin import commands, engine
from pluscalgen.engines.spin.output import read_search
from pluscalgen.engines.spin.verifiers import Verifiers
from pluscalgen.runners import discovery


@contextmanager
def as_if_large(compiler=None):
    """SPIN treats each search as one that has outgrown the quick verifier.

    With a compiler, the verdicts come from its optimised verifier, which must count as the quick
    one does at every state. Without, they come from a quick compile, to save time. An engine pool
    must be made inside the block.
    """
    sizing_flags = commands.sizing_flags
    with ExitStack() as stack:
        for each in (
            patch.object(engine._Session, "_check_quickly", _count_and_give_up),
            patch.multiple(engine, FIRST_DEPTH=100_000, HASH_BITS=17),
            patch.object(
                commands, "sizing_flags", lambda s: [*sizing_flags(s), "-DMILESTONE_SPACING=1"]
            ),
            patch.object(discovery, "find_compiler", lambda: compiler)
            if compiler
            else patch.object(Verifiers, "_compiled", _never_optimised(Verifiers._compiled)),
        ):
            stack.enter_context(each)
        yield


def _count_and_give_up(session, claim, cancellation, *_):
    limits = commands.search_limits(engine.QUICK_DEPTH, engine.QUICK_HASH_BITS)
    completed = session.verifiers.search(claim, session.quick, limits, cancellation)
    session.milestones[claim.name] = read_search(completed.output).milestones
    return "out of memory"


def _never_optimised(compiled):
    def quickly(verifiers, claim, build, cancellation):
        return compiled(verifiers, claim, replace(build, optimisation=None), cancellation)

    return quickly
