"""Tables in text."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from harplug.engine.threads import ordered_map
from harplug.errors import InputError
from harplug.front_doors import option
from harplug.io.cells import Rows
from harplug.io.dialect import (
    COMMENTS,
    QUOTED_LINES,
    Dialect,
    closed_row,
    is_marked,
    is_number,
    is_value,
    sniff,
)
from harplug.io.printed import PrintedText, names_in, usual_words
from harplug.io.sheet import Sheet
from harplug.io.sources import Source
from harplug.io.text import Text
from harplug.notes import Note

HEAD_BYTES = 1 << 17
WIDE_BYTES = 3 << 20  # blocks of a wide table are larger, for each column of each has a fixed cost
COLUMN_BYTES = 500  # the least for each column of a block, which is about 50 rows
SNIFFED_LINES = 300
MOST_REMARKS = 100


class TextSheet(Sheet):
    dialect: Dialect

    def __init__(self, source: Source, encoding: str | None, dialect: Dialect | None = None) -> None:
        """`dialect` is for a caller that knows where the header is."""
        super().__init__(source)
        self.text = Text(source, encoding)
        self._first_blocks: list[bytes] = []
        self.dialect = dialect = dialect or self._sniffed()
        self.names, self.units, self.preamble = dialect.names, dialect.units, dialect.preamble

        self.width = len(self.names or ()) or dialect.width
        if self.names and not self.names[-1] and (dialect.last_is_empty or self.width > dialect.width):
            self.width -= 1  # a trailing separator

    def _sniffed(self) -> Dialect:
        lines = self._first_lines()
        if not (words := usual_words(lines)) or self._is_headed_table(lines):
            return sniff(lines, str(self.source))
        self.text = PrintedText(self.source, self.text.encoding, words=words)
        dialect = sniff(self._first_lines(), str(self.source))
        return replace(dialect, names=names_in(words) or dialect.names)

    def _is_headed_table(self, lines: list[str]) -> bool:
        """Whether the lines have a header over three columns of numbers, whatever the other cells hold."""
        with suppress(InputError):
            plain = sniff(lines, str(self.source))
            rows = map(plain.cells, lines[plain.first_line - 1 :])
            return bool(plain.names) and any(sum(map(is_number, row)) >= 3 for row in rows)
        return False

    def _first_lines(self) -> list[str]:
        lines: list[str] = []
        self._first_blocks = []
        for block in self._whole_rows(self.text.blocks(HEAD_BYTES)):
            self._first_blocks.append(block)
            lines += block.decode().removesuffix("\n").split("\n")
            if len(lines) >= SNIFFED_LINES:
                break
        return lines[:SNIFFED_LINES]

    def move_to_preamble(self, rows: int) -> None:
        """Take the first rows for what they are in some exports: numbers about the recording."""
        self.preamble = [*self.preamble, *(self.head.texts(0)[:rows])]
        self.dialect = replace(self.dialect, first_line=int(self.head.lines[rows - 1]) + 1)
        Sheet.release(self)

    def release(self) -> None:
        super().release()
        self._first_blocks = []

    def read(self, columns: Sequence[int], numeric: Collection[int] = (), threads: int = 1) -> Iterator[Rows]:
        self.skipped = Counter()
        self.remarks = []
        size = None
        if self.width > 100:
            size = max(WIDE_BYTES, COLUMN_BYTES * self.width)
        blocks = self._whole_rows(self.text.blocks(size))
        return self._parse(blocks, columns, numeric, threads)

    def _head_pieces(self) -> Iterator[Rows]:
        later = islice(self._whole_rows(self.text.blocks(HEAD_BYTES)), len(self._first_blocks), None)
        return self._parse(chain(self._first_blocks, later), range(self.width), ())

    @staticmethod
    def _whole_rows(blocks: Iterable[bytes]) -> Iterator[bytes]:
        """A row that is still within quotes at a block's end goes into the next block."""
        held = b""
        for block in blocks:
            block = held + block
            held = b""
            if b'"' in block and block.count(b'"') % 2:
                last = block.rsplit(b"\n", QUOTED_LINES + 1)[-QUOTED_LINES - 1 :]
                if odd := [at for at, line in enumerate(last) if line.count(b'"') % 2]:
                    held = b"\n".join(last[odd[-1] :])
            if len(block) > len(held):
                yield block[: len(block) - len(held)]
        if held:
            yield held

    def _parse(
        self, blocks: Iterable[bytes], wanted: Sequence[int], numeric: Collection[int], threads: int = 1
    ) -> Iterator[Rows]:
        columns = list(dict.fromkeys(wanted))

        def quickly(numbered: tuple[bytes, range]) -> tuple[bytes, range, Rows | None]:
            nonlocal numeric
            if numeric:
                rows = self._parse_regular(*numbered, columns, numeric)
            else:
                rows = None
            if rows is None:  # once a cell is not a plain number, more will be
                numeric = ()
                rows = self._parse_regular(*numbered, columns, ())
            return *numbered, rows

        for block, lines, regular in ordered_map(quickly, self._numbered(blocks), threads):
            if rows := regular or self._parse_lines(block, lines.start, columns):
                yield rows

    def _numbered(self, blocks: Iterable[bytes]) -> Iterator[tuple[bytes, range]]:
        """The blocks below the header, each with the numbers of its lines."""
        line, previous = 1, b""
        for block in blocks:
            while block and line < self.dialect.first_line:
                block = block.partition(b"\n")[2]
                line = line + 1
            if not block.endswith(b"\n"):
                whole, _, last = block.rpartition(b"\n")
                last = self._last_line(last.rstrip(b" \x1a"), previous + whole, line + block.count(b"\n"))
                block = block[: len(whole) + bool(whole)] + last
            if block:
                lines = range(line, line + np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                line, previous = lines.stop, block
                yield block, lines

    def _last_line(self, text: bytes, previous: bytes, line: int) -> bytes:
        """A line with no ending is kept unless it shows signs of having been cut."""
        if not text.strip():
            return b""
        cells = self.dialect.cells(text.decode())
        before = [self.dialect.cells(row.decode()) for row in previous.rsplit(b"\n", 201)[-201:-1]]
        ends = [row[len(cells) - 1] for row in before if len(row) >= len(cells) > 0]
        decimals = {_decimals(end) for end in ends}
        short = len(cells) < min(self.width, self.dialect.width)
        broken = ends and all(map(is_number, ends)) and not is_number(cells[-1])
        clipped = len(ends) >= 100 and len(decimals) == 1 and _decimals(cells[-1]) < min(decimals)
        if (short or broken or clipped) and not is_marked(text.decode()):
            self.warn(
                Note(
                    "cut-short", f"line {line}, the last of {self.source.name}, is cut short and was dropped"
                )
            )
            self.skipped["cut short"] = 1
            return b""
        return text + b"\n"

    def _rows(self, lines: Sequence[int], columns: dict[int, pa.Array]) -> Rows:
        if isinstance(lines, range):
            numbers = np.arange(lines.start, lines.stop)
        else:
            numbers = np.array(lines, np.intp)
        return Rows(str(self.source), self.titles, numbers, columns, self.dialect.decimal_comma)

    def _parse_regular(
        self, block: bytes, lines: range, columns: list[int], numeric: Collection[int]
    ) -> Rows | None:
        """Arrow's fast reader, for a block in which every line is a row. None if that is not so."""
        dialect = self.dialect
        block = self._regularised(block)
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
        if table.num_rows:
            arrays = {int(name): table[name].chunk(0) for name in wanted}
        else:
            arrays = {}
        regular = (
            table.num_rows == len(lines)
            and dialect.width >= self.width
            and all(arrays[index].null_count == table.num_rows for index in extra)
            and not all(arrays[index].null_count for index in columns)
        )
        if regular:
            return self._rows(lines, arrays)
        return None

    def _regularised(self, block: bytes) -> bytes:
        """With no mark at the ends of its lines, and single spaces where spaces are the separator."""
        dialect, separator = self.dialect, self.dialect.separator.encode()
        if dialect.terminator:
            block = block.replace(b";\n", b"\n")
        if separator == b" " and (block.startswith(b" ") or b"  " in block[:4096] or b"\t" in block):
            block = b"\n".join(b" ".join(row.split()) for row in block.split(b"\n"))
        return block

    def _parse_lines(self, block: bytes, first: int, columns: list[int]) -> Rows:
        lines, rows = [], []
        separator = self.dialect.separator
        numbered = enumerate(block.decode().split("\n")[:-1], first)
        for number, line in numbered:
            opened = not self.dialect.is_comment(line) and f'{separator}"' in separator + line
            if opened:
                line = closed_row(line, numbered)
            if opened and line.count('"') % 2:
                raise InputError(f"{self.source}, line {number}: a quotation mark is not closed")
            cells = self.dialect.cells(line)
            if kind := self._not_a_row(line, cells):
                self.skipped[kind] += 1
                self._remark(number, line if kind in ("a comment", "a note") else "")
                continue
            # Under headings that are blank, a spreadsheet may have sums beside the table.
            room = max(self.width, len(self.dialect.cells(self.dialect.header_line)))
            if len(cells) < self.width or any(map(is_value, cells[room:])):
                raise InputError(
                    f"{self.source}, line {number}: the row has {len(cells)} cells, "
                    f"but the table has {self.width} columns"
                )
            self._remark(number, " ".join(cells[self.width :]))
            lines.append(number)
            rows.append(cells)
        return self._rows(lines, {i: pa.array([r[i] or None for r in rows], pa.string()) for i in columns})

    def _not_a_row(self, line: str, cells: list[str]) -> str:
        if not any(cells):
            return "blank"
        if line == self.dialect.header_line:
            return "the header again"
        if self.dialect.is_comment(line):
            return "a comment"
        filled = list(filter(None, cells))
        is_text = not is_value(filled[0]) and re.search(r"[^\W\d]{2}", filled[0])
        # A row whose values are all missing still has its label, and so is no note.
        is_label = self.dialect.opens_with_text and len(cells) == self.dialect.width
        if is_text and not is_label and sum(map(is_value, filled)) * 3 <= self.width:
            return "a note"
        return ""

    def _remark(self, line: int, text: str) -> None:
        text = text.strip(" \t,;")
        if text and len(self.remarks) < MOST_REMARKS:
            self.remarks.append(f"line {line}: {text[:60]!r}")

    def doubts_about(self, labels: Iterable[str]) -> list[Note]:
        if not self.text.guessed:
            return []
        for label in labels:
            if not label.isascii():
                advice = f"if {label!r} is wrong, give {option('encoding')}"
                return [Note("encoding-guessed", f"{self.source.name} was read as Windows-1252; {advice}")]
        return []


def _decimals(cell: str) -> int:
    """How many characters follow the decimal mark, an exponent's among them."""
    if re.search("[.,]", cell):
        return len(re.split("[.,]", cell)[-1])
    return 0
