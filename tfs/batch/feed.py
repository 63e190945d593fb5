"""Takes the inputs of a batch a chunk at a time. An error in reading is kept until the earlier inputs are done."""

from __future__ import annotations

import contextvars
import threading
from collections import deque
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

Input = TypeVar("Input")

LARGEST_CHUNK = 64


class Feed(Generic[Input]):
    """Reads inputs only when `take` asks for them."""

    def __init__(self, inputs: Iterable[Input]) -> None:
        self._inputs = iter(inputs)
        self.ended = False
        self.error: Exception | None = None

    def take(self, most: int) -> list[Input]:
        chunk: list[Input] = []
        while len(chunk) < most and not self.ended:
            try:
                chunk.append(next(self._inputs))
            except StopIteration:
                self.ended = True
            except Exception as error:
                self.ended, self.error = True, error
        return chunk

    def close(self) -> None:
        """Announce that no more inputs will be taken."""


class LiveFeed(Feed[Input]):
    """Reads inputs on a thread of its own, and calls `wake` when one arrives. `take` never waits."""

    def __init__(self, inputs: Iterable[Input], wake: Callable[[], None]) -> None:
        super().__init__(inputs)
        self._arrived: deque[Input] = deque()
        self._room = threading.Semaphore(2 * LARGEST_CHUNK)
        self._wake, self._all_read, self._closed = wake, False, False
        context = contextvars.copy_context()
        threading.Thread(target=context.run, args=[self._read], name="tfs-inputs", daemon=True).start()

    def _read(self) -> None:
        try:
            for item in self._inputs:
                self._arrived.append(item)
                self._wake()
                self._room.acquire()
                if self._closed:
                    break
        except Exception as error:
            self.error = error
        finally:
            self._all_read = True
            self._wake()

    def take(self, most: int) -> list[Input]:
        all_read = self._all_read  # looked at first, or an input could arrive unseen in between
        chunk = [self._arrived.popleft() for _ in range(min(most, len(self._arrived)))]
        if chunk:
            self._room.release(len(chunk))
        self.ended = all_read and not self._arrived
        return chunk

    def close(self) -> None:
        self._closed = True
        self._room.release()
