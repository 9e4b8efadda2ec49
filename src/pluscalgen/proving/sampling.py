"""Visits reachable states, to find violations and to show the guesser what is normal."""

from collections import deque
from collections.abc import Sequence

from pluscalgen.proving.simulation import ConcretePath, Simulator, Transition
from pluscalgen.proving.solving import Deadline
from pluscalgen.targets.smt.system import ProofGoal, State

MOST_VALUES_KEPT = 20_000_000
"""In all states together. Past that, only the random runs go on."""


class Sampler:
    """Searches breadth first and by random runs. Each call goes on from where the last stopped."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._starts = simulator.starts()
        self._origins: dict[State, tuple[State, Transition] | None] = {}
        self._queue: deque[State] = deque()
        self._room = MOST_VALUES_KEPT // (len(simulator.system.cells) + 20)
        self._walked: dict[State, None] = {}
        self._claims: list[ProofGoal] = []
        self._found: dict[ProofGoal, ConcretePath] = {}
        self.has_seen_all = False
        """As far as the simulator goes: it leaves out some values of a large `choose`."""

    @property
    def states(self) -> list[State]:
        return list(self._walked | self._origins)

    def search(
        self, claims: Sequence[ProofGoal], size: int, deadline: Deadline
    ) -> dict[ProofGoal, ConcretePath]:
        """Visits about `size` more states each way."""
        self._claims, self._found = list(claims), {}
        self._spread(size, deadline)
        while size > 0 and self._claims and not (self.has_seen_all or deadline.has_passed):
            size -= self._walk(self._simulator.random.choice((50, 100, 200, max(size // 8, 200))))
        return self._found

    def _spread(self, size: int, deadline: Deadline) -> None:
        simulator, origins = self._simulator, self._origins
        for _ in range(size):
            if len(origins) > self._room or deadline.has_passed or not self._claims:
                return
            if (start := next(self._starts, None)) is not None:
                origins.setdefault(start, None)
                self._queue.append(start)
            if not self._queue:
                self.has_seen_all = True
                return
            state = self._queue.popleft()
            for claim in self._broken(state):
                self._report(claim, self._course_to(state))
            for process in simulator.processes:
                for transition in simulator.transitions(state, process):
                    if transition.move.target is None:
                        for claim in self._broken_by_failure():
                            start, transitions = self._course_to(state)
                            self._report(claim, ConcretePath(start, [*transitions, transition]))
                    elif transition.state not in origins:
                        origins[transition.state] = (state, transition)
                        self._queue.append(transition.state)

    def _walk(self, length: int) -> int:
        start = self._simulator.any_start()
        transitions: list[Transition] = []
        for transition in self._simulator.walk(start, length):
            transitions.append(transition)
            if len(self._walked) < self._room // 4:
                self._walked[transition.state] = None
            has_failed = transition.move.target is None
            for claim in (
                self._broken_by_failure() if has_failed else self._broken(transition.state)
            ):
                self._report(claim, ConcretePath(start, list(transitions)))
        return len(transitions) + 1

    def _broken(self, state: State) -> list[ProofGoal]:
        return [each for each in self._claims if not self._simulator.holds(each, state)]

    def _broken_by_failure(self) -> list[ProofGoal]:
        return [each for each in self._claims if each.forbids_failures]

    def _report(self, claim: ProofGoal, path: ConcretePath) -> None:
        self._claims.remove(claim)
        self._found[claim] = path

    def _course_to(self, state: State) -> ConcretePath:
        transitions = []
        while (origin := self._origins[state]) is not None:
            before, transition = origin
            transitions.append(transition)
            state = before
        return ConcretePath(state, transitions[::-1])
