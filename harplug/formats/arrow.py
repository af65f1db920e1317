"""Tables whose columns already have types: Parquet files, and data frames in memory."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from harplug.errors import InputError
from harplug.files.sources import Source, reading
from harplug.formats.cells import Rows
from harplug.formats.sheet import Sheet


def _as_in_csv(names: Iterable[str]) -> list[str]:
    """Blanks the name that pandas makes up for an unnamed index, which has none in CSV either."""
    return ["" if re.fullmatch(r"__index_level_\d+__", name) else name for name in names]


def _plain(cells: pa.Array) -> pa.Array:
    """Turns the views in which polars keeps text into plain text, which Arrow's functions take."""
    return cells.cast(pa.string()) if pa.types.is_string_view(cells.type) else cells


class ParquetSheet(Sheet):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        with self.open() as file:
            self.schema = file.schema_arrow
        self.names, self.width = _as_in_csv(self.schema.names), len(self.schema)

    @contextmanager
    def open(self) -> Iterator[Any]:
        from pyarrow.parquet import ParquetFile

        try:
            with self.source.open() as file, reading(self.source):
                yield ParquetFile(file, pre_buffer=False, buffer_size=1 << 16)
        except pa.ArrowException as error:
            raise InputError(f"{self.source}: it is damaged or cut short ({error})") from error

    def _pieces(self, columns: Sequence[int], size: int) -> Iterator[Rows]:
        stored, row = self.schema.names, 1
        wanted = {index: stored[index] for index in columns}
        if any(stored.count(name) > 1 for name in wanted.values()):
            raise InputError(f"{self.source}: two columns have the same name")
        with self.open() as file:
            for batch in file.iter_batches(size, columns=list(wanted.values()), use_threads=False):
                arrays = {index: _plain(batch.column(name)) for index, name in wanted.items()}
                lines, row = np.arange(row, row + len(batch)), row + len(batch)
                yield Rows(str(self.source), self.titles, lines, arrays, counted_in="row")


class FrameSheet(Sheet):
    """A pandas, polars or Arrow table."""

    def __init__(self, frame: Any, name: str) -> None:
        super().__init__(Source(Path(name)))
        try:
            self.table = pa.table(frame)
        except (pa.ArrowException, TypeError, ValueError) as error:
            raise InputError(f"{name}: its columns cannot be read ({error})") from error
        self.names = _as_in_csv(self.table.schema.names)
        self.width = self.table.num_columns
        if self.names == [str(index) for index in range(self.width)]:  # pandas' stand-in for a header
            self.names = None

    def _pieces(self, columns: Sequence[int], size: int) -> Iterator[Rows]:
        for row in range(0, len(self.table), size):
            piece = self.table.slice(row, size)
            arrays = {index: _plain(piece.column(index).combine_chunks()) for index in columns}
            lines = np.arange(len(piece)) + row + 1
            yield Rows(str(self.source), self.titles, lines, arrays, counted_in="row")
