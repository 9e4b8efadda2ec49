"""Holds an optimised verifier to the counts of the quick one.

A C compiler can change the model: gcc 12.2 at `-O2` does so for some runs of assignments to byte
arrays. A counterexample is replayed, but a pass would go unnoticed. `pan` is deterministic, so both
verifiers must print the same milestones (`templates/verifier.c`) as far as both get.
"""

from collections.abc import Sequence

from pluscalgen.engines.spin.output import PanOutput, is_milestone


class Agreement:
    """Follows one search by an optimised verifier."""

    def __init__(self, expected: Sequence[str]) -> None:
        self._expected = expected
        self._reached = 0
        self.has_strayed = False

    def follow(self, line: str) -> None:
        """Takes the next line that the verifier prints."""
        # A verifier that is killed may leave half a line.
        if is_milestone(line) and line.endswith("\n") and self._reached < len(self._expected):
            self.has_strayed |= line.rstrip() != self._expected[self._reached]
            self._reached += 1

    def holds_for(self, output: PanOutput) -> bool:
        """Tells whether the whole search agrees. Only a limit may end it before the quick one."""
        if self.has_strayed:
            return False
        return self._reached == len(self._expected) or output.ending in (
            "too deep",
            "out of memory",
        )
