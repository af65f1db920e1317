"""Columns of cells to numbers and text, with errors that name the row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from harplug import limits
from harplug.aliases import Array
from harplug.errors import InputError
from harplug.formats.dialect import MISSING, is_number, tidy_number


@dataclass(frozen=True)
class Rows:
    """Some consecutive rows of a table, as Arrow arrays by column index."""

    file: str
    titles: Sequence[str]
    lines: NDArray[np.intp]  # where each row is in the file
    columns: Mapping[int, pa.Array]
    decimal_comma: bool = False
    counted_in: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, column: int, problem: str) -> InputError:
        value = str(self.columns[column][row].as_py())[:60]
        where = f"{self.file}, {self.counted_in} {self.lines[row]}"
        return InputError(f"{where}: {value!r} in {self.titles[column]} {problem}")

    def numbers(self, column: int) -> Array:
        """Missing cells are NaN."""
        cells = self.columns[column]
        try:
            values = to_numpy(pc.cast(cells, pa.float64(), safe=False))
        except pa.ArrowException:
            values = self._untidy_numbers(column)
        if len(values) and np.fmax.reduce(np.abs(values)) > limits.SAMPLE_SIZE:
            raise self.error(int(np.nanargmax(np.abs(values))), column, "is not a measurable value")
        return values

    def matrix(self, columns: Sequence[int]) -> Array:
        return np.stack([self.numbers(column) for column in columns], axis=1)

    def texts(self, column: int) -> NDArray[np.object_]:
        """Missing cells are empty."""
        return np.array([(cell or "").strip() for cell in self.strings(column).to_pylist()], dtype=object)

    def strings(self, column: int) -> pa.Array:
        cells = self.columns[column]
        try:
            if pa.types.is_dictionary(cells.type):  # Arrow cannot cast polars' categories in one step
                return cells.dictionary.cast(pa.string()).take(cells.indices)
            return cells.cast(pa.string())
        except pa.ArrowException as error:
            raise self.error(0, column, "is neither a number nor text") from error

    def _untidy_numbers(self, column: int) -> Array:
        cells = pc.utf8_trim_whitespace(self.strings(column))
        if self.decimal_comma:
            cells = pc.replace_substring(cells, ",", ".")
        try:
            return to_numpy(pc.cast(cells, pa.float64()))
        except pa.ArrowException:
            pass
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(tidy_number(cell or "") for cell in cells.to_pylist()):
            if is_number(cell) and "," not in cell:
                values[row] = float(cell)
            elif is_number(cell):
                raise self.error(
                    row, column, "has a comma, but the file's other numbers have a decimal point"
                )
            elif cell.lower() not in MISSING:
                raise self.error(row, column, "is not a number")
        return values


def to_numpy(array: pa.Array) -> Array:
    """Without nulls, the buffer is read as it is: Arrow's own conversion imports pandas, which is slow."""
    if array.null_count or not len(array):
        return np.array(array.to_numpy(zero_copy_only=False), dtype=float)
    return np.frombuffer(array.buffers()[1], np.float64, len(array), array.offset * 8)
