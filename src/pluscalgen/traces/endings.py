"""Goals that a loop shows: what each forbids in the loop, and what it demands of it.

Demands are bits. Each actor (see `Step.actor`) has one, met when it steps or is excused from
stepping. One more stands for the event that the property itself wants to see again and again.
"""

from dataclasses import dataclass

from pluscalgen.cancellation import checkpoint
from pluscalgen.counterexample import Goal
from pluscalgen.interpreter import Interpreter, State, Step
from pluscalgen.language import tree
from pluscalgen.language.walk import is_ncs
from pluscalgen.traces.waiting import Queue, arrives


@dataclass(frozen=True, eq=False)
class Ending:
    """One way for a run to go on forever that violates `goal`."""

    interpreter: Interpreter
    goal: str
    victim: int | None
    """The process that is kept out, where the property speaks of one."""

    @property
    def allows_lingering(self) -> bool:
        return self.victim is not None

    @property
    def demands(self) -> int:
        fairness = 0 if self.goal == "overtaking" else self._event - 1
        return fairness | (self._event if self.goal in ("overtaking", "livelock_free") else 0)

    @property
    def _event(self) -> int:
        return 1 << 2 * len(self.interpreter.processes)

    def admits(self, state: State, queue: Queue) -> bool:
        """May the loop pass through this state? Only `overtaking` looks at `queue`."""
        interpreter = self.interpreter
        if self.victim is None:
            return not all(interpreter.has_ended(state, each) for each in interpreter.processes)
        if self.goal == "overtaking":
            return self.victim in queue.waiting
        point = interpreter.point(state, self.victim)
        return not point.at_ncs and point.statement is not None

    def allows(self, before: State, step: Step) -> bool:
        """May the loop take this step?"""
        checkpoint()
        if step.outcome != "ok":
            return False
        if isinstance(step.statement, tree.CriticalSection):
            others_enter = self.goal == "starvation_free" and step.process != self.victim
            return others_enter or self.goal == "overtaking"
        if self.victim is None and is_ncs(step.statement):
            return False
        return self.goal != "deadlock_free" or before.memory == step.state.memory

    def met_by(self, before: State, step: Step) -> int:
        if self.goal == "overtaking":
            return self._event if arrives(self.interpreter, step) else 0
        changes = self.goal == "livelock_free" and before.memory != step.state.memory
        return 1 << step.actor | (self._event if changes else 0)

    def excused(self, state: State, able: int = 0) -> int:
        """The actors that are owed no step here. `able` has some that are known to have one."""
        if self.goal == "overtaking":
            return 0
        bits = 0
        for process, thread in enumerate(state.threads):
            own = 1 << 2 * process
            if not self._owes(state, process, bool(able & own)):
                bits |= own
            if not thread.buffer:
                bits |= own << 1
        return bits

    def can_last(self, state: State) -> bool:
        """May a run stay in this state, with no further step?"""
        return not self.demands & self._event and not any(
            thread.buffer or self._owes(state, process, False)
            for process, thread in enumerate(state.threads)
        )

    def _owes(self, state: State, process: int, known_able: bool) -> bool:
        # A process that the loop finds at `ncs` either lingers there, or steps in the loop anyway.
        if self.allows_lingering and self.interpreter.point(state, process).at_ncs:
            return False
        return known_able or self.interpreter.is_able(state, process)


def endings(interpreter: Interpreter, goal: Goal) -> list[Ending]:
    if goal.property in ("deadlock_free", "livelock_free"):
        return [Ending(interpreter, goal.property, None)]
    victims = [each for each in interpreter.processes if interpreter.programs[each].has_cs]
    return [Ending(interpreter, goal.property, each) for each in victims]
