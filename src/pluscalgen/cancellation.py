"""Stops work that is under way: on a timeout, on Ctrl-C, or when its answer is no longer needed.

A command is killed by a callback. Our own long computations call `checkpoint` as they go.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

POLL_SECONDS = 0.1
"""The longest that a wait lasts before it looks for a stop. Windows lets no Ctrl-C into one."""

_current: ContextVar[Control | None] = ContextVar("control", default=None)


class StoppedError(Exception):
    """The work was stopped. The text says why."""


class Control:
    def __init__(self) -> None:
        self.reason: str | None = None
        self._lock = threading.Lock()
        self._callbacks: dict[object, Callable[[], None]] = {}

    def stop(self, reason: str) -> None:
        with self._lock:
            if self.reason is not None:
                return
            self.reason = reason
            # Under the lock, so that no callback outlives the work that it is to end.
            for callback in self._callbacks.values():
                callback()

    def raise_if_stopped(self) -> None:
        if self.reason is not None:
            raise StoppedError(self.reason)

    @contextmanager
    def governing(self) -> Iterator[None]:
        """In the block, `checkpoint` answers to this control. New threads do not inherit it."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    @contextmanager
    def on_stop(self, callback: Callable[[], None]) -> Iterator[None]:
        key = object()
        with self._lock:
            self._callbacks[key] = callback
            if self.reason is not None:
                callback()
        try:
            yield
        finally:
            with self._lock:
                del self._callbacks[key]

    @contextmanager
    def child(self) -> Iterator[Control]:
        """A control that stops with this one, and when its block is left."""
        child = Control()
        with self.on_stop(lambda: child.stop(self.reason or "")):
            try:
                yield child
            finally:
                child.stop("it was interrupted")

    @contextmanager
    def stopping_after(self, seconds: float | None, reason: str) -> Iterator[None]:
        timer = threading.Timer(min(seconds or 0, threading.TIMEOUT_MAX), self.stop, [reason])
        timer.daemon = True
        if seconds is not None:
            timer.start()
        try:
            yield
        finally:
            timer.cancel()


def checkpoint() -> None:
    """Raises `StoppedError` if the control that governs this thread has been stopped."""
    control = _current.get()
    if control is not None and control.reason is not None:
        raise StoppedError(control.reason)
