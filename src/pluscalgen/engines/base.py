"""What every engine offers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from pluscalgen.cancellation import Control
from pluscalgen.counterexample import Counterexample
from pluscalgen.engines.journal import Journal
from pluscalgen.errors import ToolError
from pluscalgen.language import tree
from pluscalgen.lowering.core.actions import Halt
from pluscalgen.lowering.request import Request
from pluscalgen.runners.base import Completed

Cut = tree.Variable | None
"""The variable whose bound cut a step, or None for a full store buffer."""


class OutputError(ToolError):
    """An engine printed something that we do not understand, so it proves nothing."""


class OutOfMemoryError(ToolError):
    def __init__(self, engine: str, megabytes: int) -> None:
        super().__init__(
            f"{engine} ran out of memory ({megabytes} MB): raise --memory-limit, "
            "or check a smaller instance with -D"
        )


@dataclass(frozen=True)
class Search:
    description: tree.Description
    request: Request
    control: Control
    journal: Journal
    on_progress: Callable[[int], None]
    """Gets the number of states so far."""
    shortest: bool = False
    """The counterexample must be a shortest one."""


@dataclass
class Finding:
    """Filled in as the engine goes, so that what it has settled survives a later failure."""

    held: set[str] = field(default_factory=set)
    """Properties that a search which finished found no violation of."""
    cuts: set[Cut] = field(default_factory=set)
    rows: set[tuple[tree.Value, ...]] = field(default_factory=set)
    overtaken: int = 0
    states: dict[str, int] = field(default_factory=dict)
    """By property."""
    counterexample: Counterexample | None = None

    def note_halt(self, halt: Halt) -> None:
        if halt.kind in ("bound", "buffer"):
            self.cuts.add(halt.variable.origin if halt.variable else None)


class Engine(Protocol):
    name: str

    def search(self, search: Search, finding: Finding) -> None:
        """Settles all properties or finds a counterexample, or raises ToolError or StoppedError."""


def failure(tool: str, completed: Completed) -> ToolError:
    """Says what a user can do about a command that did not end as it should."""
    if re.search(
        r"No space left|not enough space|Read-only file system|Permission denied", completed.output
    ):
        return ToolError(
            f"{tool} cannot write to its scratch folder: "
            "make room there, or set TMPDIR to a writable folder"
        )
    if completed.was_killed:
        return ToolError(
            f"{tool} was killed: run again, with a lower --memory-limit if memory ran out"
        )
    lines = [line.strip() for line in completed.output.splitlines() if not line.startswith("@!@")]
    is_telling = re.compile(r"(?i)error(?!s: 0| has been found)|exception").search
    telling = [" ".join(lines[n : n + 2]) for n, line in enumerate(lines) if is_telling(line)]
    gist = (telling or [line for line in lines if line][-1:] or ["no output"])[0]
    return OutputError(
        f"{tool} did not finish (exit code {completed.code}: {gist[:200]}): check that the scratch "
        "folder (TMPDIR) has room, or run with --keep DIR to see the logs"
    )
