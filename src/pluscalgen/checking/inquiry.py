"""Settles the properties with one engine, in as few searches as is sound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from pathlib import Path

from pluscalgen.cancellation import Control, StoppedError
from pluscalgen.counterexample import Counterexample, Goal
from pluscalgen.engines.base import Cut, Engine, Finding, Search
from pluscalgen.engines.journal import Journal
from pluscalgen.errors import ReplayError, ToolError
from pluscalgen.language import tree
from pluscalgen.language.ending import always_ends
from pluscalgen.language.properties import LIVENESS
from pluscalgen.language.walk import has_cs
from pluscalgen.lowering.request import BOUNDED_WAITING, Request
from pluscalgen.results import PropertyValue, Status
from pluscalgen.traces.replay import replay
from pluscalgen.traces.run import Run

ProgressListener = Callable[[str, Sequence[str], int], None]
"""Gets an engine, the properties that it is at, and the states so far."""

_STRONGEST_FIRST = ("starvation_free", "progress", "deadlock_free", "livelock_free")
_WAITING = ("fifo", "overtaking")
UNREACHABLE_COUNT = 2**31 - 2
"""With no loop that overtakes, the count cannot pass the number of steps in a search."""


@dataclass(frozen=True)
class Answer:
    status: Status
    value: PropertyValue | None = None
    run: Run | None = None
    """For a violation. It has been replayed."""
    cuts: frozenset[Cut] = frozenset()
    reason: str = ""
    states: int | None = None
    is_our_bug: bool = False


@dataclass
class Inquiry:
    engine: Engine
    description: tree.Description
    control: Control
    keep: Path | None
    on_progress: ProgressListener
    merge: bool = True
    answers: dict[str, Answer] = field(default_factory=dict)
    _numbers: "count[int]" = field(default_factory=lambda: count(1))

    def settle(self, properties: Sequence[str]) -> None:
        with self.control.governing():
            self._settle(properties)

    def _settle(self, properties: Sequence[str]) -> None:
        while pending := [name for name in properties if name not in self.answers]:
            group = _next_group(pending)
            try:
                if group[0] in _WAITING:
                    self._settle_waiting(group)
                else:
                    self._settle_group(group, pending)
            except StoppedError as stop:
                self._give_up(pending, Answer("unknown", reason=str(stop)))
            except ToolError as error:
                self._give_up(group, Answer("unknown", reason=str(error)))
            except ReplayError as error:
                reason = (
                    f"internal error, please report it: a counterexample does not replay ({error})"
                )
                self._give_up(group, Answer("unknown", reason=reason, is_our_bug=True))

    def search(self, request: Request, finding: Finding, *, shortest: bool = False) -> Finding:
        names = [name.strip() for name in request.properties]
        folder = self.keep and self.keep / f"{self.engine.name}-{next(self._numbers)}"

        def progress(states: int) -> None:
            self.on_progress(self.engine.name, names, states)

        self.control.raise_if_stopped()
        progress(0)
        request = replace(request, merge=self.merge and not shortest)
        search = Search(
            self.description, request, self.control, Journal(folder), progress, shortest
        )
        with self.control.governing():
            self.engine.search(search, finding)
        return finding

    def _settle_group(self, group: list[str], pending: list[str]) -> None:
        finding = Finding()
        try:
            self.search(Request(tuple(group)), finding)
        finally:
            wanted = set(pending)
            for name in finding.held:
                for settled in wanted.intersection(self._implied_by(name)):
                    self.answers[settled] = _passed(settled, finding, finding.states[name])
        if found := finding.counterexample:
            # A loop that breaks one liveness property often breaks others too.
            is_loop = found.loop_start is not None
            suspects = [
                name
                for name in (pending if is_loop else group)
                if (name in LIVENESS) == is_loop and name != "outcomes" and name not in _WAITING
                if name not in self.answers
            ]
            for goal, run in self._replay(found, list(map(Goal, suspects))).items():
                self.answers[goal.property] = Answer("violated", run=run)

    @cached_property
    def _always_ends(self) -> bool:
        return always_ends(self.description)

    def _implied_by(self, name: str) -> Sequence[str]:
        """A run that violates a weaker liveness property violates the stronger ones too."""
        description = self.description
        if self.merge and self._always_ends:
            # All that was open is whether a step is cut, and any full search tells that.
            return [name, *LIVENESS]
        if name not in ("starvation_free", "progress"):
            return [name]
        # Otherwise the process that is stuck might have no `cs`, or be held back at `ncs`.
        is_plain = description.machine.scheduler == "parallel" and all(
            map(has_cs, description.families)
        )
        return _STRONGEST_FIRST[_STRONGEST_FIRST.index(name) : None if is_plain else 2]

    def _settle_waiting(self, group: list[str]) -> None:
        limit = first_overtaking_limit(self.description)
        while pending := [name for name in group if name not in self.answers]:
            finding = self.search(Request(tuple(pending), overtaking_limit=limit), Finding())
            for name in finding.held:
                self.answers[name] = _passed(name, finding, finding.states[name])
            if not finding.counterexample:
                continue
            goals = [Goal(name, limit if name == "overtaking" else None) for name in pending]
            for goal, run in self._replay(finding.counterexample, goals).items():
                if goal.property == "fifo":
                    self.answers["fifo"] = Answer("violated", run=run)
                elif loop := self.search(Request((BOUNDED_WAITING,)), Finding()).counterexample:
                    (endless,) = self._replay(loop, [Goal("overtaking")]).values()
                    self.answers["overtaking"] = Answer("violated", "unbounded", endless)
                else:
                    limit = UNREACHABLE_COUNT

    def _replay(self, found: Counterexample, goals: list[Goal]) -> dict[Goal, Run]:
        return replay(self.description, found, goals)

    def _give_up(self, names: Sequence[str], answer: Answer) -> None:
        for name in names:
            self.answers.setdefault(name, answer)


def first_overtaking_limit(description: tree.Description) -> int:
    """Few algorithms with a bound reach this. Where one does, a loop is sought first."""
    return 2 * len(description.processes)


def _next_group(pending: list[str]) -> list[str]:
    """Safety properties share a search, and a liveness property with no observer joins it."""
    safety = [name for name in pending if name not in (*LIVENESS, *_WAITING)]
    lingering = [name for name in _STRONGEST_FIRST[:2] if name in pending]
    strict = [name for name in _STRONGEST_FIRST[2:] if name in pending]
    return safety + lingering[:1] or strict or pending


def _passed(name: str, finding: Finding, states: int) -> Answer:
    value: PropertyValue | None = None
    if name == "overtaking":
        value = finding.overtaken
    elif name == "outcomes":
        rows = sorted(finding.rows)
        value = [list(row) for row in rows] if rows and rows[0][1:] else [row[0] for row in rows]
    status: Status = "bounded" if finding.cuts else "holds"
    return Answer(status, value, cuts=frozenset(finding.cuts), states=states)
