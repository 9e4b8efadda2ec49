"""Collects the errors of one file, so that several are reported in one go."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice

from pluscalgen.cancellation import checkpoint
from pluscalgen.errors import InputError, Problem
from pluscalgen.language import limits
from pluscalgen.language.tree import Position

WHOLE_FILE = Position(0, 1)


class Diagnostic(Exception):
    """Gives up on one statement or key. Loading goes on with the next."""

    def __init__(self, position: Position, message: str, suggestion: str = "") -> None:
        super().__init__(message)
        self.position = position
        self.message = message
        self.suggestion = suggestion


class FatalDiagnostic(Diagnostic):
    """Gives up on the whole file."""


class AlreadyReported(Exception):
    """Gives up in silence on something that depends on an earlier fault."""


class Diagnostics:
    """The errors found in one file so far."""

    def __init__(self, file: str, text: str) -> None:
        self._file = file
        self._lines = text.split("\n")
        self._problems: list[Problem] = []

    def __len__(self) -> int:
        return len(self._problems)

    def add(self, position: Position, message: str, suggestion: str = "") -> None:
        line, column, length = position.line, position.column, position.length
        shown = self._lines[line - 1] if line else ""
        problem = Problem(self._file, message, line, column, length, shown, suggestion)
        if problem not in self._problems:
            self._problems.append(problem)
        if len(self._problems) >= limits.PROBLEMS:
            self.stop_if_any()

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Records a fault of the block, and goes on after it."""
        checkpoint()
        try:
            yield
        except AlreadyReported:
            pass
        except Diagnostic as fault:
            self.add(fault.position, fault.message, fault.suggestion)
            if isinstance(fault, FatalDiagnostic):
                self.stop_if_any()

    def error(self) -> InputError:
        return InputError(sorted(self._problems, key=lambda each: (each.line, each.column)))

    def stop_if_any(self) -> None:
        if self._problems:
            raise self.error() from None


def past_limit(position: Position, what: str, limit: int, suggestion: str = "") -> FatalDiagnostic:
    return FatalDiagnostic(position, f"{what}: the limit is {limit:,}", suggestion)


def shortened(text: str) -> str:
    """The user's text, fit for one line of a message."""
    text = " ".join(text.split())
    return text if len(text) <= 60 else text[:57] + "..."


def quoted(text: str) -> str:
    return f"'{shortened(text)}'"


def closest(word: str, candidates: Iterable[str]) -> str | None:
    # Comparing is slow, so a huge file gets rougher advice.
    by_folded = {each[:30].casefold(): each for each in islice(candidates, 500)}
    close = get_close_matches(word[:30].casefold(), by_folded, n=1, cutoff=0.65)
    return by_folded[close[0]] if close else None


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """Empty if nothing comes close."""
    close = closest(word, candidates)
    return f"did you mean {quoted(close)}?" if close else ""


def one_of(word: str, choices: Iterable[str]) -> str:
    """The closest choice, or else the list of them."""
    known = list(choices)
    listed = ", ".join(known[:12]) + (", ..." if known[12:] else "")
    return did_you_mean(word, known) or (f"choose from {listed}" if known else "")
