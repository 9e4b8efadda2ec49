"""Standard input that can be ended from our side.

pygls reads on a thread that it waits for before it exits. A plain read would keep the server alive
until the editor closes the pipe, whatever signal it gets.
"""

import io
import os
import queue
import threading
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_CHUNK_BYTES = 2**16


class EndableInput(io.RawIOBase):
    def __init__(self) -> None:
        self._chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._unread = b""
        self._has_ended = False
        threading.Thread(target=self._pump, daemon=True).start()

    def end(self) -> None:
        """Makes the reader see the end of the file. A signal handler may call this."""
        self._chunks.put(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        if not self._unread and not self._has_ended:
            self._unread = self._chunks.get()
            self._has_ended = not self._unread
        target = memoryview(buffer)
        count = min(len(target), len(self._unread))
        target[:count], self._unread = self._unread[:count], self._unread[count:]
        return count

    def _pump(self) -> None:
        with suppress(OSError):
            while chunk := os.read(0, _CHUNK_BYTES):
                self._chunks.put(chunk)
        self.end()
