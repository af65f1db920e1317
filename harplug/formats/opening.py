"""Opening a table of any kind, and the kinds that are not text: Parquet, NPY and data frames."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from harplug.errors import InputError
from harplug.formats.cells import Rows
from harplug.formats.delimited import TextSheet
from harplug.formats.sheet import Sheet
from harplug.files.sources import Source, reading

HEAD_ROWS = 2048
PIECE_CELLS = 1 << 18


def open_sheet(source: Source, encoding: str | None = None) -> Sheet:
    magic = source.start(6)
    if magic.startswith(b"PAR1"):
        return _Parquet(source)
    return _Npy(source) if magic == b"\x93NUMPY" else TextSheet(source, encoding)


class _Parquet(Sheet):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        with self._open() as file:
            self.names = file.schema_arrow.names
        self.width = len(self.names or ())

    @contextmanager
    def _open(self) -> Iterator[Any]:
        from pyarrow.parquet import ParquetFile

        try:
            with self.source.open() as file, reading(self.source):
                yield ParquetFile(file, pre_buffer=False, buffer_size=1 << 16)
        except pa.ArrowException as error:
            raise InputError(f"{self.source}: it is damaged or cut short ({error})") from error

    def read(
        self, columns: Sequence[int], head: bool = False, numeric: Collection[int] = ()
    ) -> Iterator[Rows]:
        assert self.names
        wanted = {index: self.names[index] for index in columns}
        if any(self.names.count(name) > 1 for name in wanted.values()):
            raise InputError(f"{self.source}: two columns have the same name")
        size, row = HEAD_ROWS if head else max(1, PIECE_CELLS // len(wanted)), 1
        with self._open() as file:
            for batch in file.iter_batches(size, columns=list(wanted.values()), use_threads=False):
                arrays = {index: batch.column(name) for index, name in wanted.items()}
                lines, row = np.arange(row, row + len(batch)), row + len(batch)
                yield Rows(str(self.source), self.titles, lines, arrays, counted_in="row")


class FrameSheet(Sheet):
    """A pandas, polars or Arrow table in memory."""

    def __init__(self, frame: Any, name: str) -> None:
        super().__init__(Source(Path(name)))
        try:
            self.table = pa.table(frame)
        except (pa.ArrowException, TypeError, ValueError) as error:
            raise InputError(f"{name}: its columns cannot be read ({error})") from error
        # pandas' index is a column too, and is the time if it holds times.
        self.names = [
            "time" if field.name.startswith("__index") and pa.types.is_temporal(field.type) else field.name
            for field in self.table.schema
        ]
        self.width = len(self.names)

    def read(
        self, columns: Sequence[int], head: bool = False, numeric: Collection[int] = ()
    ) -> Iterator[Rows]:
        size = HEAD_ROWS if head else PIECE_CELLS // 4
        for row in range(0, len(self.table), size):
            piece = self.table.slice(row, size)
            arrays = {index: piece.column(index).combine_chunks() for index in columns}
            yield Rows(
                str(self.source), self.titles, np.arange(len(piece)) + row + 1, arrays, counted_in="row"
            )


class _Npy(Sheet):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        with source.open() as file, reading(source):
            try:
                old = np.lib.format.read_magic(file) == (1, 0)
                header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
                self.shape, self.by_column, self.dtype = header(file)
            except Exception as error:
                raise InputError(f"{source}: its header is damaged") from error
            self.offset = file.tell()
        self.names = self.dtype.names
        if self.dtype.hasobject or not (self.names or self.dtype.kind in "fiu"):
            raise InputError(f"{source}: it holds {self.dtype} values, not numbers")
        if len(self.shape) != (1 if self.names else 2):
            raise InputError(
                f"{source}: its shape is {self.shape}, not (samples, columns); "
                "windows that are already cut go to harplug.extract_windows"
            )
        self.width = len(self.names) if self.names else self.shape[1]
        if not self.names and self.width > max(self.shape[0], 1000):
            raise InputError(f"{source}: its shape is {self.shape}; transpose it to (samples, columns)")

    def read(
        self, columns: Sequence[int], head: bool = False, numeric: Collection[int] = ()
    ) -> Iterator[Rows]:
        total, size = self.shape[0], HEAD_ROWS if head else max(1, PIECE_CELLS // self.width)
        with self.source.open() as file, reading(self.source):

            def items(first: int, count: int) -> np.ndarray:
                file.seek(self.offset + first * self.dtype.itemsize)
                data = file.read(count * self.dtype.itemsize)
                if len(data) < count * self.dtype.itemsize:
                    raise InputError(f"{self.source}: it is cut short")
                return np.frombuffer(data, self.dtype)

            for row in range(0, total, size):
                count = min(size, total - row)
                if self.names:
                    records = items(row, count)
                    found = [records[self.names[index]] for index in columns]
                elif self.by_column:
                    found = [items(index * total + row, count) for index in columns]
                else:
                    found = list(
                        items(row * self.width, count * self.width).reshape(count, -1).T[list(columns)]
                    )
                native = [pa.array(array.astype(array.dtype.newbyteorder("="))) for array in found]
                arrays = dict(zip(columns, native, strict=True))
                lines = np.arange(row + 1, row + count + 1)
                yield Rows(str(self.source), self.titles, lines, arrays, counted_in="row")
