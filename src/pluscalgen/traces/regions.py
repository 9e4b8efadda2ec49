"""Parts of the state graph that are small enough to search for a better run."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from pluscalgen.cancellation import checkpoint
from pluscalgen.interpreter import Interpreter, State, Step
from pluscalgen.traces.graph import Budget, Exhausted, Graph
from pluscalgen.traces.run import Run


class Region(NamedTuple):
    graph: Graph
    depth: float
    """It has every run of its movers with at most this many steps."""
    has_cut: bool
    """It left out a step because that is cut."""


def step_cost(interpreter: Interpreter, step: Step | None = None) -> int:
    """The work of one step: 1, unless states are wide or the step reads many cells."""
    width = len(interpreter.layout.slots) + 4 * len(interpreter.processes)
    return 1 + width // 100 + (len(step.events) // 8 if step else 0)


@lru_cache(maxsize=16)
def near_start(interpreter: Interpreter, movers: Sequence[int], size: int) -> Region:
    """What `movers` reach first, in about `size` steps. Goals share it, so none may change it."""
    builder = _Builder(interpreter, size)
    with suppress(Exhausted):
        for state in interpreter.initial_states():
            builder.budget.spend(step_cost(interpreter))
            builder.graph.starts.append(builder.node(state))
        builder.spread(movers)
    return Region(builder.graph, builder.depth, builder.has_cut)


def near_run(run: Run, size: int) -> Graph:
    """The run with its repeated states merged, and about `size` steps around it."""
    builder = _Builder(run.interpreter, size)
    source = builder.node(run.initial)
    builder.graph.starts.append(source)
    for step in run.steps:
        edge = (step, builder.node(step.state))
        if edge not in builder.graph.edges[source]:
            builder.graph.edges[source].append(edge)
        source = edge[1]
    with suppress(Exhausted):
        builder.spread(run.interpreter.processes)
    return builder.graph


class _Builder:
    def __init__(self, interpreter: Interpreter, size: int) -> None:
        self.graph = Graph(interpreter)
        self.budget = Budget(size)
        self.depth: float = -1
        self.has_cut = False
        self._numbers: dict[State, int] = {}

    def node(self, state: State) -> int:
        checkpoint()
        number = self._numbers.setdefault(state, len(self._numbers))
        return self.graph.add(state) if number == len(self.graph.states) else number

    def spread(self, movers: Sequence[int]) -> None:
        """Breadth first from the nodes that there are."""
        layer_end = 0
        for node, state in enumerate(self.graph.states):
            if node == layer_end:
                self.depth, layer_end = self.depth + 1, len(self.graph.states)
            self.graph.edges[node] = [e for mover in movers for e in self._edges(state, mover)]
        self.depth = math.inf

    def _edges(self, state: State, process: int) -> list[tuple[Step, int]]:
        interpreter, edges = self.graph.interpreter, []
        for step in interpreter.steps(state, process):
            self.budget.spend(step_cost(interpreter, step))
            if step.outcome == "cut":
                self.has_cut = True
            else:
                edges.append((step, self.node(step.state)))
        if flush := interpreter.flush(state, process):
            self.budget.spend(step_cost(interpreter))
            edges.append((flush, self.node(flush.state)))
        return edges
