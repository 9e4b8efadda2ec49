"""Bounded model checking: it finds the run that needs one value out of a million."""

from collections.abc import Sequence
from contextlib import suppress

import z3

from pluscalgen.proving.simulation import ConcretePath, Transition
from pluscalgen.proving.solving import (
    Deadline,
    UndecidedError,
    copies,
    example,
    relation,
    solver_for,
    state_in,
)
from pluscalgen.targets.smt.system import (
    Formula,
    GuardedCommand,
    ProofGoal,
    System,
    any_of,
    value_in,
)


class BoundedModelChecker:
    """Each call goes on from the depth at which the last stopped."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._after = copies(system, "'")
        self._relation, self._flags = relation(system, self._after)
        self._symbols = [*system.symbols, *system.choices, *self._flags.values()]
        self._renamings: list[list[tuple[Formula, Formula]]] = []
        self._depth = 0
        self._solver = solver_for(self._at(0, system.start))

    def search(
        self, claims: Sequence[ProofGoal], deadline: Deadline
    ) -> dict[ProofGoal, ConcretePath]:
        violations = {claim: self._system.violation(claim) for claim in claims}
        with suppress(UndecidedError):
            while violations:
                now = {claim: self._at(self._depth, each) for claim, each in violations.items()}
                model = example(self._solver, deadline, any_of(now.values()))
                if model is not None:
                    return {c: self._course(model, c) for c in now if value_in(model, now[c])}
                self._solver.add(self._at(self._depth, self._relation))
                self._depth += 1
        return {}

    def _at(self, depth: int, formula: Formula) -> Formula:
        if depth == len(self._renamings):
            own = [z3.Const(f"{each}@{depth}", each.sort()) for each in self._symbols]
            following = copies(self._system, f"@{depth + 1}")
            pairs = zip([*self._symbols, *self._after], [*own, *following], strict=True)
            self._renamings.append(list(pairs))
        return z3.substitute(formula, *self._renamings[depth])

    def _course(self, model: z3.ModelRef, claim: ProofGoal) -> ConcretePath:
        system, last = self._system, self._depth
        states = [state_in(model, copies(system, f"@{depth}")) for depth in range(last + 1)]

        def transition(depth: int, conditions: dict[GuardedCommand, Formula]) -> list[Transition]:
            for move, condition in conditions.items():
                if value_in(model, self._at(depth, condition)):
                    choices = state_in(model, [self._at(depth, c.symbol) for c in move.choices])
                    return [Transition(move, choices, states[min(depth + 1, last)])]
            return []

        transitions = [each for depth in range(last) for each in transition(depth, self._flags)]
        if claim.forbids_failures:
            transitions += transition(last, {move: move.condition for move in system.failures})
        return ConcretePath(states[0], transitions)
