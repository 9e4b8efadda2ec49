"""Memory models: what becomes of a write on its way from a process to memory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, assert_never

from pluscalgen.interpreter.state import StoreBuffer, Write
from pluscalgen.language.machine import Machine


class MemoryModel(Protocol):
    """Under every model, a process reads its own newest buffered write to a cell first."""

    @property
    def capacity(self) -> float:
        """Of a store buffer. With 0, a write goes straight to memory."""

    def flushes(self, buffer: StoreBuffer) -> Iterator[tuple[Write, StoreBuffer]]:
        """Each write that may reach memory next, with the buffer that it leaves."""


class SequentialConsistency:
    capacity = 0

    def flushes(self, buffer: StoreBuffer) -> Iterator[tuple[Write, StoreBuffer]]:
        return iter(())


@dataclass(frozen=True)
class TotalStoreOrder:
    capacity: float

    def flushes(self, buffer: StoreBuffer) -> Iterator[tuple[Write, StoreBuffer]]:
        if buffer:
            yield buffer[0], buffer[1:]


def memory_model(machine: Machine, *, ignore_bounds: bool) -> MemoryModel:
    match machine.memory:
        case "sc":
            return SequentialConsistency()
        case "tso":
            return TotalStoreOrder(math.inf if ignore_bounds else machine.buffer)
        case _:
            assert_never(machine.memory)
