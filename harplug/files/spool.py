"""Data kept in memory while it is small, and in a temporary file beyond that."""

import pickle
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from harplug.aliases import Array
from harplug.files.output import writing

MEMORY_BYTES = 8 << 20
PIECE_BYTES = 2 << 20

T = TypeVar("T")


class Spool:
    """Rows of numbers, appended in order and then read from anywhere, on any thread."""

    def __init__(self, width: int) -> None:
        self.width, self._rows, self._turn = width, 0, threading.Lock()
        # Read, not mapped: mapped pages count as the process's memory.
        self._file = tempfile.SpooledTemporaryFile(MEMORY_BYTES)  # noqa: SIM115 (closed with the spool)

    def __del__(self) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._rows

    def append(self, rows: Array) -> None:
        with writing(Path(tempfile.gettempdir())):
            self._file.seek(0, 2)
            self._file.write(np.ascontiguousarray(rows, dtype=np.float64).reshape(-1).data)
            self._file.flush()
        self._rows += len(rows)

    def read(self, first: int, stop: int) -> Array:
        with self._turn:
            self._file.seek(first * self.width * 8)
            data = self._file.read((stop - first) * self.width * 8)
        return np.frombuffer(data, np.float64).reshape(-1, self.width)

    def pieces(self, first: int = 0, stop: int | None = None) -> Iterator[Array]:
        stop = len(self) if stop is None else stop
        size = max(1, PIECE_BYTES // (self.width * 8))
        for at in range(first, stop, size):
            yield self.read(at, min(at + size, stop))


class ObjectSpool(Generic[T]):
    """Objects, to be gone through again once all of them are known."""

    def __init__(self) -> None:
        self._count = 0
        self._file = tempfile.SpooledTemporaryFile(MEMORY_BYTES)  # noqa: SIM115 (closed with the spool)

    def __del__(self) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))

    def append(self, item: T) -> None:
        with writing(Path(tempfile.gettempdir())):
            pickle.dump(item, self._file)
            self._file.flush()
        self._count += 1
