"""Feature tables out: CSV, TSV, Parquet and NPY, a block of rows at a time."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import orjson
import pyarrow as pa

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.files.output import atomic, spreadsheet_cell

FORMATS = ("csv", "tsv", "parquet", "npy")
ROW_GROUP_BYTES = 16 << 20


@dataclass(frozen=True)
class Block:
    """Consecutive windows of one recording."""

    recording: str
    starts: Array
    labels: Mapping[str, Sequence[str]]
    values: Array

    def label(self, name: str) -> Sequence[str]:
        return self.labels.get(name) or [""] * len(self.starts)


def format_of(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: a table's name must end in {', '.join('.' + kind for kind in FORMATS)}")
    return kind


def check_parquet_names(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(
            "Parquet needs distinct column names, and this style repeats some: try --style snake"
        )


def number_rows(values: Array, separator: str) -> list[bytes]:
    """Rows of text whose numbers read back exactly. NaN is an empty cell.

    A JSON array is CSV but for its brackets, and orjson prints floats several times faster than Arrow.
    """
    rows = [
        orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1] for row in np.ascontiguousarray(values)
    ]
    for at in np.flatnonzero(np.isnan(values).any(axis=1)):
        rows[at] = rows[at].replace(b"null", b"")
    return rows if separator == "," else [row.replace(b",", separator.encode()) for row in rows]


class Writer:
    """`encode` may run on any thread. `write` takes its results in order."""

    def __init__(self, file: IO[bytes], labels: Sequence[str], names: Sequence[str]) -> None:
        self.file, self.labels, self.names = file, labels, names

    def encode(self, block: Block) -> Any:
        return block

    def write(self, encoded: Any) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Complete the file."""

    def close(self) -> None:
        """Let go of the file, complete or not."""


class _Text(Writer):
    def __init__(self, file: IO[bytes], labels: Sequence[str], names: Sequence[str], separator: str) -> None:
        super().__init__(file, labels, names)
        self.separator, self.cell = separator, cache(partial(spreadsheet_cell, separator=separator))
        header = separator.join(map(self.cell, ["recording", "start", *labels, *names]))
        file.write(f"{header}\n".encode())

    def encode(self, block: Block) -> bytes:
        labels = [map(self.cell, block.label(name)) for name in self.labels]
        numbers = number_rows(block.values, self.separator)
        parts = []
        for row, start, *cells in zip(numbers, block.starts.tolist(), *labels, strict=True):
            lead = self.separator.join([self.cell(block.recording), repr(start), *cells, ""])
            parts += [lead.encode(errors="replace"), row, b"\n"]
        return b"".join(parts)

    def write(self, encoded: bytes) -> None:
        self.file.write(encoded)


class _Parquet(Writer):
    def __init__(self, file: IO[bytes], labels: Sequence[str], names: Sequence[str]) -> None:
        import pyarrow.parquet

        super().__init__(file, labels, names)
        check_parquet_names(names)
        texts = ["recording", *labels]
        columns = ["recording", "start", *labels, *names]
        self.schema = pa.schema([(name, pa.string() if name in texts else pa.float64()) for name in columns])
        # The footer keeps each column's statistics for each row group in memory, so they are kept few.
        self.writer = pyarrow.parquet.ParquetWriter(
            file, self.schema, use_dictionary=texts, write_statistics=[*texts, "start"]
        )
        self.pending: list[Block] = []

    def write(self, encoded: Block) -> None:
        self.pending.append(encoded)
        if sum(block.values.nbytes for block in self.pending) >= ROW_GROUP_BYTES:
            self.finish()

    def finish(self) -> None:
        blocks, self.pending = self.pending, []
        if blocks:
            recordings = [block.recording for block in blocks for _ in block.starts]
            labels = [[text or None for b in blocks for text in b.label(name)] for name in self.labels]
            starts = np.concatenate([block.starts for block in blocks])
            values = [np.concatenate([b.values[:, i] for b in blocks]) for i in range(len(self.names))]
            self.writer.write_table(pa.table([recordings, starts, *labels, *values], schema=self.schema))

    def close(self) -> None:
        self.writer.close()


class _Npy(Writer):
    """The features alone, as one matrix."""

    def __init__(self, file: IO[bytes], labels: Sequence[str], names: Sequence[str]) -> None:
        super().__init__(file, labels, names)
        self.rows = 0
        self.finish()

    def write(self, encoded: Block) -> None:
        self.file.write(np.ascontiguousarray(encoded.values, "<f8").data)
        self.rows += len(encoded.values)

    def finish(self) -> None:
        # NumPy pads the header so that the row count can grow in place.
        self.file.seek(0)
        header = {"descr": "<f8", "fortran_order": False, "shape": (self.rows, len(self.names))}
        np.lib.format.write_array_header_1_0(self.file, header)


@contextmanager
def table_writer(
    path: Path, labels: Sequence[str], names: Sequence[str], scratch: Path | None = None
) -> Iterator[Writer]:
    kinds = {"csv": partial(_Text, separator=","), "tsv": partial(_Text, separator="\t")}
    make: Any = {**kinds, "parquet": _Parquet, "npy": _Npy}[format_of(path)]
    with atomic(path, scratch) as file:
        writer = make(file, labels, names)
        try:
            yield writer
            writer.finish()
        finally:
            writer.close()
