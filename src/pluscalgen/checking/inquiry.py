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
from pluscalgen.language.walk import has_cs
from pluscalgen.lowering.request import BOUNDED_WAITING, Request
from pluscalgen.properties import LIVENESS, property_named
from pluscalgen.results import PropertyValue, Status
from pluscalgen.traces.replay import replay
from pluscalgen.traces.run import Run

ProgressListener = Callable[[str, Sequence[str], int], None]
"""Gets an engine, the properties that it is at, and the states so far."""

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
                if property_named(group[0]).is_about_waiting:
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
            if found.loop_start is None:
                suspects = [name for name in group if property_named(name).is_safety]
            else:
                suspects = [name for name in pending if name in LIVENESS]
            suspects = [name for name in suspects if name not in self.answers]
            for goal, run in self._replay(found, list(map(Goal, suspects))).items():
                self.answers[goal.property] = Answer("violated", run=run)

    @cached_property
    def _always_ends(self) -> bool:
        return always_ends(self.description)

    @cached_property
    def _all_contend(self) -> bool:
        is_parallel = not self.description.machine.can_preempt
        return is_parallel and all(map(has_cs, self.description.families))

    def _implied_by(self, name: str) -> Sequence[str]:
        """What a pass of this property settles, itself included."""
        if self.merge and self._always_ends:
            # All that was open is whether a step is cut, and any full search tells that.
            return [name, *LIVENESS]
        known = property_named(name)
        return [name, *known.implies, *known.implies_if_all_contend * self._all_contend]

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
    """The properties for the next search. Those in one search must agree on fairness."""
    plain, lingering, strict, waiting = [], [], [], []
    for name in pending:
        known = property_named(name)
        if known.is_about_waiting:
            waiting.append(name)
        elif known.acceptance is None:
            plain.append(name)
        elif known.acceptance.fairness == "lingering":
            lingering.append(name)
        else:
            strict.append(name)
    if lingering:
        # The strongest may settle the other liveness properties, and costs the safety ones little.
        strongest = max(lingering, key=lambda name: len(property_named(name).implies))
        return [*plain, strongest]
    if plain:
        return plain
    if strict:
        return strict
    return waiting


def _passed(name: str, finding: Finding, states: int) -> Answer:
    value: PropertyValue | None = None
    if name == "overtaking":
        value = finding.overtaken
    elif name == "outcomes":
        rows = sorted(finding.rows)
        value = [list(row) for row in rows] if rows and rows[0][1:] else [row[0] for row in rows]
    status: Status = "bounded" if finding.cuts else "holds"
    return Answer(status, value, cuts=frozenset(finding.cuts), states=states)
