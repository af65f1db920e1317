"""Files that hold a matrix of numbers: NumPy's and MATLAB's."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from harplug import limits
from harplug.errors import InputError, some
from harplug.files.sources import Source, reading
from harplug.formats.cells import Rows, from_numpy
from harplug.formats.sheet import PIECE_CELLS, Sheet

_AS_A_TABLE = "if it is a table or a timetable, export it from MATLAB with writetable or writetimetable"


class NpySheet(Sheet):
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
        if not self.names and self.width > 1000 and self.shape[0] < 16:
            raise InputError(f"{source}: its shape is {self.shape}; transpose it to (samples, columns)")

    def _pieces(self, columns: Sequence[int], size: int) -> Iterator[Rows]:
        total, size = self.shape[0], min(size, max(1, PIECE_CELLS // self.width))
        with self.source.open() as file, reading(self.source):

            def items(first: int, count: int) -> np.ndarray:
                file.seek(self.offset + first * self.dtype.itemsize)
                data = file.read(count * self.dtype.itemsize)
                if len(data) < count * self.dtype.itemsize:
                    raise InputError(f"{self.source}: it is cut short")
                return np.frombuffer(data, self.dtype)

            for row in range(0, total, size):
                count = min(size, total - row)
                if fields := self.dtype.names:
                    records = items(row, count)
                    found = [records[fields[index]] for index in columns]
                elif self.by_column:
                    found = [items(index * total + row, count) for index in columns]
                else:
                    found = list(
                        items(row * self.width, count * self.width).reshape(count, -1).T[list(columns)]
                    )
                arrays = dict(zip(columns, map(from_numpy, found), strict=True))
                lines = np.arange(row + 1, row + count + 1)
                yield Rows(str(self.source), self.titles, lines, arrays, counted_in="row")


def matlab_blocks(source: Source) -> Iterator[Any]:
    """One matrix is a table without a header. Several of one length are columns, named after them."""
    listed, variables = _matlab_variables(source)
    numbers = {
        name: np.atleast_2d(x) for name, x in variables.items() if x.dtype.kind in "fiu" and x.ndim < 3
    }
    matrices = {name: x.T if len(x) < x.shape[1] else x for name, x in numbers.items() if x.size}
    if (length := max(map(len, matrices.values()), default=0)) < 2:
        held = some(f"{name} ({kind})" for name, _, kind in listed) or "nothing"
        raise ValueError(f"it holds no matrix of numbers, but {held}; {_AS_A_TABLE}")
    yield from (f"{name.rpartition('.')[2]}: {x.item()}" for name, x in matrices.items() if x.size == 1)
    series = {name: x for name, x in matrices.items() if len(x) == length}
    if others := [name for name, x in variables.items() if name not in series and x.size > 1]:
        yield f"warning: these variables are not used: {some(others)}"
    if len(series) == 1:
        yield from series.values()
        return
    yield _named_columns(series)


def _named_columns(series: dict[str, Any]) -> dict[str, Any]:
    block: dict[str, Any] = {}
    for name, x in series.items():
        tails = {1: [""], 3: ["_x", "_y", "_z"]}.get(x.shape[1]) or [f"_{n + 1}" for n in range(x.shape[1])]
        block |= {name + tail: column for tail, column in zip(tails, x.T, strict=True)}
    return block


def _matlab_variables(source: Source) -> tuple[list[Any], dict[str, Any]]:
    """What SciPy lists of the file, and each variable or field of a struct by its name."""
    from scipy.io import loadmat, whosmat

    if source.opening.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in MATLAB's 7.3 format, which is HDF5; save it with -v7")
    data = source.contents()
    try:
        listed = whosmat(io.BytesIO(data))
    except TypeError as error:  # SciPy cannot list the objects of MATLAB's own classes
        raise ValueError(f"it holds an object that only MATLAB can open; {_AS_A_TABLE}") from error
    if sum(8 * np.prod(shape, dtype=float) for _, shape, _ in listed) > limits.WHOLE_FILE_BYTES:
        raise ValueError(f"it unpacks to more than the limit of {limits.WHOLE_FILE_BYTES >> 30} GiB")
    loaded = loadmat(io.BytesIO(data), simplify_cells=True)
    variables = dict(field for name, _, _ in listed for field in _fields(name, loaded.get(name)))
    return listed, variables


def _fields(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """A variable, or each field of a struct. An array of structs has one for each sample."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {key: [item.get(key) for item in value] for key in value[0]}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(f"{name}.{key}", item)
    else:
        ragged = isinstance(value, list) and len(set(map(np.shape, value))) > 1
        yield name, np.empty(len(value), object) if ragged else np.asarray(value)
