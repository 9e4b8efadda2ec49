"""Runs the transition system on concrete states."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from random import Random
from typing import NamedTuple

from pluscalgen.proving.evaluation import evaluator
from pluscalgen.targets.smt.system import GuardedCommand, ProofGoal, State, System

MOST_VALUES = 12
"""Of a `choose` with more, the two ends and some others are tried."""
MOST_BRANCHES = 200
LARGEST = 10**18
"""A run is not followed past this, as repeated squaring would fill the memory."""


class Transition(NamedTuple):
    move: GuardedCommand
    choices: tuple[int, ...]
    state: State
    """After the move."""


class ConcretePath(NamedTuple):
    """A run of the transition system."""

    start: State
    transitions: Sequence[Transition]


class Simulator:
    """Executes the guarded commands of a `System`, compiled to Python."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.random = Random(0)
        self._code: dict[tuple[int, int], list[_MoveCode]] = {}
        self._moves: dict[tuple[int, int], list[GuardedCommand]] = {}
        for move in system.moves:
            self._moves.setdefault((move.process, move.source), []).append(move)
        self._claims = {c: evaluator(system, [c.formula]) for c in system.claims.values()}
        self.processes = range(len(system.locations))

    def starts(self) -> Iterator[State]:
        return product(*(cell.starts for cell in self.system.cells))

    def any_start(self) -> State:
        return tuple(self.random.choice(cell.starts) for cell in self.system.cells)

    def holds(self, claim: ProofGoal, state: State) -> bool:
        return bool(self._claims[claim](state)[0])

    def transitions(self, state: State, process: int) -> list[Transition]:
        """Those that fail leave the state as it is."""
        key = (process, state[process])
        if key not in self._code:
            self._code[key] = [_MoveCode(self.system, each) for each in self._moves.get(key, ())]
        found = []
        for code in self._code[key]:
            for choices in code.choices(state, self.random) if code.ranges else ((),):
                after = code.effect(state, choices)
                if after is not None and max(after) < LARGEST and min(after) > -LARGEST:
                    found.append(Transition(code.move, choices, after))
        return found

    def walk(self, state: State, length: int) -> Iterator[Transition]:
        """A random run. Each has its own pace, as a race needs some process to lag."""
        random = self.random
        persistence = random.choice((0.0, 0.5, 0.8, 0.9))
        process = random.choice(self.processes)
        for _ in range(length):
            if random.random() >= persistence:
                process = random.choice(self.processes)
            options = self.transitions(state, process)
            if not options:
                options = [s for each in self.processes for s in self.transitions(state, each)]
            if not options:
                return
            transition = random.choice(options)
            yield transition
            if transition.move.target is None:
                return
            state, process = transition.state, transition.move.process


class _MoveCode:
    def __init__(self, system: System, move: GuardedCommand) -> None:
        self.move = move
        symbols = [each.symbol for each in move.choices]
        after = [move.updates.get(cell, cell.symbol) for cell in system.cells]
        self.effect = evaluator(system, after, symbols, move.condition)
        self.ranges = [evaluator(system, [c.low, c.high, c.is_made], symbols) for c in move.choices]

    def choices(self, state: State, random: Random) -> list[tuple[int, ...]]:
        def extended(made: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
            low, high, is_made = self.ranges[len(made)](state, made)
            values: Sequence[int] = range(low, high + 1) if is_made else [0]
            if is_made and high - low >= MOST_VALUES:
                values = [low, high, *(random.randint(low, high) for _ in range(4))]
            return ((*made, value) for value in values)

        found: list[tuple[int, ...]] = [()]
        for _ in self.ranges:
            found = list(islice((more for made in found for more in extended(made)), MOST_BRANCHES))
        return found
