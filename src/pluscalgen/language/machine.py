"""The settings of the machine on which a description runs."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, assert_never, get_args

Atomicity: TypeAlias = Literal["statement", "access"]
Memory: TypeAlias = Literal["sc", "tso"]
Scheduler: TypeAlias = Literal["parallel", "uniprocessor", "priority"]

CHOICES: dict[str, tuple[str, ...]] = {
    "atomicity": get_args(Atomicity),
    "memory": get_args(Memory),
    "scheduler": get_args(Scheduler),
}
"""The first of each is the default."""


@dataclass(frozen=True)
class Machine:
    """Other code asks the properties below, so that a new value of a setting is decided here."""

    atomicity: Atomicity = "statement"
    """Always `access` with store buffers."""
    memory: Memory = "sc"
    scheduler: Scheduler = "parallel"
    buffer: int = 4

    @property
    def splits_accesses(self) -> bool:
        match self.atomicity:
            case "statement":
                return False
            case "access":
                return True
            case _:
                assert_never(self.atomicity)

    @property
    def has_store_buffers(self) -> bool:
        match self.memory:
            case "sc":
                return False
            case "tso":
                return True
            case _:
                assert_never(self.memory)

    @property
    def can_preempt(self) -> bool:
        """The scheduler may hold back a process that could step, as when interrupts are off."""
        match self.scheduler:
            case "parallel":
                return False
            case "uniprocessor" | "priority":
                return True
            case _:
                assert_never(self.scheduler)

    @property
    def has_priorities(self) -> bool:
        match self.scheduler:
            case "parallel" | "uniprocessor":
                return False
            case "priority":
                return True
            case _:
                assert_never(self.scheduler)
