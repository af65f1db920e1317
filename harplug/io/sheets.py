"""Tables in text, Parquet or NPY, read a piece at a time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from harplug.errors import InputError
from harplug.io.cells import Rows
from harplug.io.dialect import COMMENTS, is_number, sniff, split
from harplug.io.sources import Source, reading
from harplug.io.text import Text

HEAD_BYTES = 1 << 17
HEAD_ROWS = 2048
PIECE_CELLS = 1 << 18


class Sheet:
    """A table. `warnings` grows as it is read."""

    names: Sequence[str] | None
    width: int
    units: Sequence[str] = ()
    preamble: Sequence[str] = ()
    separator = ","

    def __init__(self, source: Source) -> None:
        self.source = source
        self.warnings: list[str] = []

    @cached_property
    def titles(self) -> list[str]:
        """How messages refer to each column."""
        names = [*(self.names or ()), *[""] * self.width][: self.width]
        return [f"column {name!r}" if name else f"column {index}" for index, name in enumerate(names, 1)]

    def read(self, columns: Sequence[int], head: bool = False) -> Iterator[Rows]:
        """With `head`, the first piece has a fixed size, so that what is concluded from it never varies."""
        raise NotImplementedError

    def head(self, columns: Sequence[int]) -> Rows:
        for rows in self.read(columns, head=True):
            return rows
        raise InputError(f"{self.source}: it has no rows")


def open_sheet(source: Source, encoding: str | None = None) -> Sheet:
    magic = source.start(6)
    if magic.startswith(b"PAR1"):
        return _Parquet(source)
    return _Npy(source) if magic == b"\x93NUMPY" else _Delimited(source, encoding)


class _Delimited(Sheet):
    def __init__(self, source: Source, encoding: str | None) -> None:
        super().__init__(source)
        self.text = Text(source, encoding)
        self.dialect = dialect = sniff(list(islice(self.text.lines(), 300)), str(source))
        self.names, self.units, self.preamble = dialect.names, dialect.units, dialect.preamble
        self.separator, self.width = dialect.separator, len(self.names or ()) or dialect.width
        if self.names and not self.names[-1]:
            self.width -= 1  # a trailing separator

    def read(self, columns: Sequence[int], head: bool = False) -> Iterator[Rows]:
        columns, line, previous = list(dict.fromkeys(columns)), 1, b""
        for block in self.text.blocks(HEAD_BYTES if head else None):
            while block and line < self.dialect.first_line:
                block, line = block.partition(b"\n")[2], line + 1
            if not block.endswith(b"\n"):
                block = self._last_line(block.rstrip(b"\0\x1a"), previous, line)
            if block:
                lines = range(line, line + np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                rows = self._parse_regular(block, lines, columns) or self._parse_lines(block, line, columns)
                line, previous = lines.stop, block
                if len(rows):
                    yield rows

    def _last_line(self, text: bytes, previous: bytes, line: int) -> bytes:
        """A line with no ending is kept unless it shows signs of having been cut."""
        if not text.strip():
            return b""
        cells = self._cells(text.decode())
        before = [self._cells(row.decode()) for row in previous.rsplit(b"\n", 201)[-201:-1]]
        ends = [row[len(cells) - 1] for row in before if len(row) >= len(cells) > 0]
        decimals = {_decimals(end) for end in ends}
        short = len(cells) < min(self.width, self.dialect.width)
        broken = ends and all(map(is_number, ends)) and not is_number(cells[-1])
        clipped = len(ends) >= 100 and len(decimals) == 1 and _decimals(cells[-1]) < min(decimals)
        if (short or broken or clipped) and not text.decode().lstrip().startswith(COMMENTS):
            warning = f"line {line}, the last of {self.source.name}, is cut short and was dropped"
            self.warnings += [] if warning in self.warnings else [warning]
            return b""
        return text + b"\n"

    def _cells(self, line: str) -> list[str]:
        return split(line.rstrip(" ").removesuffix(self.dialect.terminator), self.dialect.separator)

    def _rows(self, lines: Sequence[int], columns: dict[int, pa.Array]) -> Rows:
        numbers = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines, np.intp)
        return Rows(str(self.source), self.titles, numbers, columns, self.dialect.decimal_comma)

    def _parse_regular(self, block: bytes, lines: range, columns: list[int]) -> Rows | None:
        """Arrow's fast reader, for a block in which every line is a row. None if that is not so."""
        dialect, separator = self.dialect, self.dialect.separator.encode()
        if dialect.terminator:
            block = block.replace(b";\n", b"\n")
        if separator == b" " and (block.startswith(b" ") or b"  " in block[:4096] or b"\t" in block):
            block = b"\n".join(b" ".join(row.split()) for row in block.split(b"\n"))
        marks = [mark.encode() for mark in (*COMMENTS, dialect.header_line) if mark]
        if any(m[:1] in block and (block.startswith(m) or b"\n" + m in block) for m in marks):
            return None
        # One cell more than the header has may be a trailing separator. It must then be empty.
        extra = list(range(self.width, dialect.width))
        wanted = [str(index) for index in (*columns, *extra)]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(block),
                pyarrow.csv.ReadOptions(
                    column_names=[str(index) for index in range(dialect.width)],
                    use_threads=False,
                    block_size=len(block) + 1,
                ),
                pyarrow.csv.ParseOptions(delimiter=dialect.separator),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted,
                    column_types=dict.fromkeys(wanted, pa.string()),
                    strings_can_be_null=True,
                    null_values=[""],
                ),
            )
        except (pa.ArrowException, ValueError):
            return None
        arrays = {int(name): table[name].chunk(0) for name in wanted} if table.num_rows else {}
        regular = (
            table.num_rows == len(lines)
            and dialect.width >= self.width
            and all(arrays[index].null_count == table.num_rows for index in extra)
            and not all(arrays[index].null_count for index in columns)
        )
        return self._rows(lines, arrays) if regular else None

    def _parse_lines(self, block: bytes, first: int, columns: list[int]) -> Rows:
        lines, rows = [], []
        for number, line in enumerate(block.decode().split("\n")[:-1], first):
            cells = self._cells(line)
            if not any(cells) or line.lstrip().startswith(COMMENTS) or line == self.dialect.header_line:
                continue
            if len(cells) < self.width or any(cells[self.width :]):
                raise InputError(
                    f"{self.source}, line {number}: the row has {len(cells)} cells, "
                    f"but the table has {self.width} columns"
                )
            lines.append(number)
            rows.append(cells)
        return self._rows(lines, {i: pa.array([r[i] or None for r in rows], pa.string()) for i in columns})


def _decimals(cell: str) -> int:
    """How many characters follow the decimal mark, an exponent's among them."""
    return len(re.split("[.,]", cell)[-1]) if re.search("[.,]", cell) else 0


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

    def read(self, columns: Sequence[int], head: bool = False) -> Iterator[Rows]:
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

    def read(self, columns: Sequence[int], head: bool = False) -> Iterator[Rows]:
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

    def read(self, columns: Sequence[int], head: bool = False) -> Iterator[Rows]:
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
