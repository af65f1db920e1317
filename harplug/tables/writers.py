"""Feature tables out: CSV, TSV, Parquet, NPY, Stata and SPSS, a block of rows at a time."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import orjson

from harplug.aliases import Array
from harplug.choosing import Choice
from harplug.engine.threads import BackgroundWorker
from harplug.errors import InputError, require
from harplug.files.output import spreadsheet_cell
from harplug.tables import statistical
from harplug.tables.recipe import Recipe, recipe_text
from harplug.tables.sidecars import PARQUET_KEY, PARQUET_TABLE_KEY, without_table

FORMATS = ("csv", "tsv", "parquet", "npy", "dta", "sav")
ROW_GROUP_BYTES = 16 << 20

# What is said of the columns that are not features.
LEAD = {
    "recording": "The recording that the window is from, named after its file.",
    "start": "When the window begins, from the recording's first sample.",
    "clock": "The date and time at which the window begins. With a Z it is in UTC, "
    "and else on the device's clock.",
    "worn": "0 where the device lay still for an hour or more, and so was probably not worn; otherwise 1.",
}
LABEL = "A label, carried over from the recording."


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


def named_for(kind: str, choice: Choice, style_was_asked: bool) -> Choice:
    """Stata and SPSS take only some names. Unless a style was asked for, the nearest that fits is used."""
    if kind not in statistical.NAMES or statistical.takes(kind, choice.names):
        return choice
    others = (replace(choice, style=style, spelled=None) for style in ("snake", "short"))
    fitting = next((other for other in others if statistical.takes(kind, other.names)), None)
    if style_was_asked or not fitting:
        longest = f"up to {statistical.NAMES[kind]} letters, digits and _"
        raise InputError(f"a .{kind} file needs distinct names of {longest}: try --style short")
    return fitting


def check_parquet_names(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(
            "Parquet needs distinct column names, and this style repeats some: try --style snake"
        )


def number_rows(values: Array, separator: str, missing: bytes = b"") -> list[bytes]:
    """Rows of text whose numbers read back exactly. NaN is `missing`.

    A JSON array is CSV but for its brackets, and orjson prints floats several times faster than Arrow.
    """
    rows = [
        orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1] for row in np.ascontiguousarray(values)
    ]
    for at in np.flatnonzero(np.isnan(values).any(axis=1)):
        rows[at] = rows[at].replace(b"null", missing)
    return rows if separator == "," else [row.replace(b",", separator.encode()) for row in rows]


class Writer:
    """Writes one format. `encode` may run on any thread, and `write` takes its results in order."""

    def __init__(self, file: IO[bytes], labels: Sequence[str], recipe: Recipe, timed: bool) -> None:
        self.lead = ["recording", "start"] if timed else []
        self.file = file
        self.labels = labels
        self.names = [entry["name"] for entry in recipe["features"]]
        self.recipe = recipe  # the caller adds its `table` entry once all the rows are known

    def encode(self, block: Block) -> Any:
        return block

    def write(self, encoded: Any) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Complete the file."""

    def close(self) -> None:
        """Let go of the file, complete or not."""


class _TextWriter(Writer):
    def __init__(
        self, file: IO[bytes], labels: Sequence[str], recipe: Recipe, timed: bool, separator: str
    ) -> None:
        super().__init__(file, labels, recipe, timed)
        self.separator = separator
        self.cell = cache(partial(spreadsheet_cell, separator=separator))
        header = separator.join(map(self.cell, [*self.lead, *labels, *self.names]))
        file.write(f"{header}\n".encode())

    def encode(self, block: Block) -> bytes:
        labels = [map(self.cell, block.label(name)) for name in self.labels]
        numbers = number_rows(block.values, self.separator)
        parts = []
        for row, start, *cells in zip(numbers, block.starts.tolist(), *labels, strict=True):
            lead = self.separator.join(
                [*(self.cell(block.recording), repr(start))[: len(self.lead)], *cells, ""]
            )
            parts += [lead.encode(errors="replace"), row, b"\n"]
        return b"".join(parts)

    def write(self, encoded: bytes) -> None:
        self.file.write(encoded)


def with_recipe(schema: Any, recipe: Recipe) -> Any:
    """An Arrow schema that holds the recipe, and in which each feature has its description and unit."""
    import pyarrow as pa

    metadata = {
        entry["name"]: {key: entry[key] for key in ("description", "unit")} for entry in recipe["features"]
    }
    metadata |= {
        name: {"description": text, "unit": "s" if name == "start" else ""} for name, text in LEAD.items()
    }
    fields = [
        field.with_metadata(metadata.get(field.name, {"description": LABEL, "unit": ""})) for field in schema
    ]
    return pa.schema(fields, {PARQUET_KEY: recipe_text(without_table(recipe))})


def add_table_entry(writer: Any, recipe: Recipe) -> None:
    """Parquet's schema is written before the rows, so what is known only after them has a key of its own."""
    if "table" in recipe:
        writer.add_key_value_metadata({PARQUET_TABLE_KEY: orjson.dumps(recipe["table"])})


class _ParquetWriter(Writer):
    def __init__(
        self, file: IO[bytes], labels: Sequence[str], recipe: Recipe, timed: bool, threads: int
    ) -> None:
        import pyarrow as pa
        import pyarrow.parquet

        super().__init__(file, labels, recipe, timed)
        check_parquet_names(self.names)
        texts = ["recording", *labels]
        columns = [*self.lead, *labels, *self.names]
        self.schema = with_recipe(
            pa.schema([(name, pa.string() if name in texts else pa.float64()) for name in columns]), recipe
        )
        # The footer keeps each column's statistics for each row group in memory, so they are kept few.
        self.writer = pyarrow.parquet.ParquetWriter(
            file,
            self.schema,
            use_dictionary=texts,
            write_statistics=[*texts, "start"],
            write_batch_size=1 << 16,
        )
        self.pending: list[Block] = []
        self.helper = BackgroundWorker(threads)

    def encode(self, block: Block) -> Block:
        """Parquet takes a column at a time."""
        return replace(block, values=np.asfortranarray(block.values))

    def write(self, encoded: Block) -> None:
        self.pending.append(encoded)
        if sum(block.values.nbytes for block in self.pending) >= ROW_GROUP_BYTES:
            self.helper.start(self._write_group, self.pending)
            self.pending = []

    def finish(self) -> None:
        self.helper.wait()
        self._write_group(self.pending)
        add_table_entry(self.writer, self.recipe)

    def _write_group(self, blocks: list[Block]) -> None:
        import pyarrow as pa

        from harplug.formats.cells import from_numpy, from_texts

        if blocks:
            recordings = from_texts([block.recording for block in blocks for _ in block.starts])
            labels = [
                from_texts([text or None for b in blocks for text in b.label(name)]) for name in self.labels
            ]
            starts = from_numpy(np.concatenate([block.starts for block in blocks]))
            values = np.empty((len(self.names), len(starts)))
            np.concatenate([block.values.T for block in blocks], axis=1, out=values)
            columns = [*(recordings, starts)[: len(self.lead)], *labels, *map(from_numpy, values)]
            self.writer.write_table(pa.Table.from_arrays(columns, schema=self.schema))

    def close(self) -> None:
        self.helper.close()
        self.writer.close()


class _NpyWriter(Writer):
    """The features alone, as one matrix."""

    def __init__(self, file: IO[bytes], labels: Sequence[str], recipe: Recipe, timed: bool) -> None:
        super().__init__(file, labels, recipe, timed)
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


class _StatisticalWriter(Writer):
    """Stata's and SPSS's files are written whole, so the rows wait in memory."""

    def __init__(
        self, file: IO[bytes], labels: Sequence[str], recipe: Recipe, timed: bool, kind: str
    ) -> None:
        super().__init__(file, labels, recipe, timed)
        require("pyreadstat", "stats")  # now, and not after the work
        self.kind, self.blocks = kind, list[Block]()

    def write(self, encoded: Block) -> None:
        self.blocks.append(encoded)

    def finish(self) -> None:
        blocks = self.blocks
        lead = {
            "recording": [block.recording for block in blocks for _ in block.starts],
            "start": np.concatenate([block.starts for block in blocks]),
        }
        others = {name: lead[name] for name in self.lead}
        others |= {name: [text for block in blocks for text in block.label(name)] for name in self.labels}
        values = np.concatenate([block.values for block in blocks])
        meanings = {name: LEAD.get(name, LABEL) for name in others}
        statistical.write(self.file, self.kind, others, meanings, values, self.recipe)


@contextmanager
def table_writer(
    file: IO[bytes], kind: str, labels: Sequence[str], recipe: Recipe, threads: int = 1, timed: bool = True
) -> Iterator[Writer]:
    """A table that is `timed` begins with the columns `recording` and `start`."""
    makers: dict[str, Any] = {
        "csv": partial(_TextWriter, separator=","),
        "tsv": partial(_TextWriter, separator="\t"),
        "parquet": partial(_ParquetWriter, threads=threads),
        "npy": _NpyWriter,
        **{name: partial(_StatisticalWriter, kind=name) for name in statistical.NAMES},
    }
    with closing(makers[kind](file, labels, recipe, timed)) as writer:
        yield writer
        writer.finish()
