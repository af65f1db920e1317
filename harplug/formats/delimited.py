"""Tables in text."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from harplug.errors import InputError
from harplug.formats.cells import Rows
from harplug.formats.dialect import COMMENTS, is_comment, is_number, sniff, split
from harplug.formats.sheet import Sheet
from harplug.files.sources import Source
from harplug.files.text import Text

HEAD_BYTES = 1 << 17


class TextSheet(Sheet):
    def __init__(self, source: Source, encoding: str | None) -> None:
        super().__init__(source)
        self.text = Text(source, encoding)
        self.dialect = dialect = sniff(list(islice(self.text.lines(), 300)), str(source))
        self.names, self.units, self.preamble = dialect.names, dialect.units, dialect.preamble
        self.separator, self.width = dialect.separator, len(self.names or ()) or dialect.width
        if self.names and not self.names[-1]:
            self.width -= 1  # a trailing separator

    def read(
        self, columns: Sequence[int], head: bool = False, numeric: Collection[int] = ()
    ) -> Iterator[Rows]:
        columns, line, previous = list(dict.fromkeys(columns)), 1, b""
        for block in self.text.blocks(HEAD_BYTES if head else None):
            while block and line < self.dialect.first_line:
                block, line = block.partition(b"\n")[2], line + 1
            if not block.endswith(b"\n"):
                block = self._last_line(block.rstrip(b"\0\x1a"), previous, line)
            if block:
                lines = range(line, line + np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                rows = self._parse_regular(block, lines, columns, numeric) if numeric else None
                if rows is None:  # once a cell is not a plain number, more will be
                    numeric = ()
                    rows = self._parse_regular(block, lines, columns, ()) or self._parse_lines(
                        block, line, columns
                    )
                line, previous = lines.stop, block
                if len(rows):
                    yield rows

    def doubt_about(self, labels: Iterable[str]) -> str:
        label = next((label for label in labels if not label.isascii()), "") if self.text.guessed else ""
        return (
            label and f"{self.source.name} was read as Windows-1252; if {label!r} is wrong, give --encoding"
        )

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
        if (short or broken or clipped) and not is_comment(text.decode()):
            warning = f"line {line}, the last of {self.source.name}, is cut short and was dropped"
            self.warnings += [] if warning in self.warnings else [warning]
            return b""
        return text + b"\n"

    def _cells(self, line: str) -> list[str]:
        return split(line.rstrip(" ").removesuffix(self.dialect.terminator), self.dialect.separator)

    def _rows(self, lines: Sequence[int], columns: dict[int, pa.Array]) -> Rows:
        numbers = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines, np.intp)
        return Rows(str(self.source), self.titles, numbers, columns, self.dialect.decimal_comma)

    def _parse_regular(
        self, block: bytes, lines: range, columns: list[int], numeric: Collection[int]
    ) -> Rows | None:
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
                    column_types={
                        name: pa.float64() if int(name) in numeric else pa.string() for name in wanted
                    },
                    check_utf8=False,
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
        numbered = enumerate(block.decode().split("\n")[:-1], first)
        for number, line in numbered:
            opened = not is_comment(line) and f'{self.separator}"' in self.separator + line
            for _, more in islice(numbered, 20) if opened and line.count('"') % 2 else ():
                line += f"\n{more}"  # a line break within quotes
                if '"' in more:
                    break
            if opened and line.count('"') % 2:
                raise InputError(f"{self.source}, line {number}: a quotation mark is not closed")
            cells = self._cells(line)
            if not any(cells) or is_comment(line) or line == self.dialect.header_line:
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
