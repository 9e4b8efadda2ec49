"""A state diagram as plain data, and the wording that all its formats share."""

from dataclasses import dataclass, field
from typing import Literal

from pluscalgen.results import Snapshot


@dataclass(frozen=True)
class Place:
    """Where one process is."""

    process: str
    line: int | None
    """None once it has ended."""
    label: str
    statement: str
    detail: str
    """What tells this place from others with the same text: `j = 1`, `line 14`."""
    in_cs: bool
    hindrance: Literal["", "blocked", "preempted"]
    """A busy wait that only another process or a store buffer can end counts as blocked."""

    @property
    def text(self) -> str:
        return labelled(self.label, self.statement)

    @property
    def status(self) -> str:
        return ", ".join(filter(None, ("in cs" * self.in_cs, self.hindrance)))

    @property
    def cue(self) -> str:
        """The status, unless the statement already says it."""
        return self.hindrance if self.statement == "cs" else self.status


@dataclass
class Box:
    places: tuple[Place, ...]
    values: Snapshot
    is_initial: bool
    violates: tuple[str, ...]
    """Names of properties."""
    is_cut: bool
    """Some step from here passes a bound, and is not drawn."""
    on_trace: bool = False
    lasts: bool = False
    """The trace stays here forever."""

    @property
    def remarks(self) -> list[str]:
        return (["cut at a bound"] if self.is_cut else []) + ["stays here forever"] * self.lasts


@dataclass
class Edge:
    source: int
    target: int
    process: str
    statement: str
    is_flush: bool
    trace_steps: list[int] = field(default_factory=list)
    """The steps of the trace that go this way, numbered as in its table."""
    repeats: bool = False
    """It is in the loop of the trace."""

    @property
    def mover(self) -> str:
        return f"{self.process}.flush" if self.is_flush else self.process

    @property
    def text(self) -> str:
        numbers = ", ".join(map(str, self.trace_steps))
        return f"{numbers}: {self.mover}" if numbers else self.mover


@dataclass
class Diagram:
    title: str
    nodes: list[Box]
    """In breadth-first order."""
    edges: list[Edge]
    is_brief: bool
    caption: str = ""
    """What the trace shows, if there is one."""
    is_excerpt: bool = False
    """It has only the states of the trace."""

    @property
    def has_trace(self) -> bool:
        return any(node.on_trace for node in self.nodes)

    def arrows(self) -> dict[tuple[int, int], list[Edge]]:
        """The edges to draw, by source and target. Several loops on one box would overlap."""
        bundles: dict[tuple[int, int], list[Edge]] = {}
        for edge in self.edges:
            if edge.trace_steps or not self._is_idle(edge):
                bundles.setdefault((edge.source, edge.target), []).append(edge)
        return bundles

    def _is_idle(self, edge: Edge) -> bool:
        """A blocked process's test leads back to its state, which says as much without an arrow."""
        places = self.nodes[edge.source].places
        blocked = (place.process for place in places if place.hindrance == "blocked")
        return edge.source == edge.target and edge.process in blocked


def labelled(label: str, statement: str) -> str:
    return f"{label}: {statement}" if label else statement
