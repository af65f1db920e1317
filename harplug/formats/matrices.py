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

_NUMBERS = ("double", "single", "int", "uint")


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
    from scipy.io import loadmat, whosmat

    if source.opening.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in MATLAB's 7.3 format, which is HDF5; save it with -v7")
    data = source.contents()
    listed = whosmat(io.BytesIO(data))
    if sum(8 * np.prod(shape, dtype=float) for _, shape, _ in listed) > limits.WHOLE_FILE_BYTES:
        raise ValueError(f"it unpacks to more than the limit of {limits.WHOLE_FILE_BYTES >> 30} GiB")
    names = [name for name, shape, kind in listed if len(shape) == 2 and kind.startswith(_NUMBERS)]
    loaded = loadmat(io.BytesIO(data), variable_names=names)
    matrices = {name: x.T if len(x := loaded[name]) < x.shape[1] else x for name in names}
    length = max(map(len, matrices.values()), default=0)
    if length < 2:
        raise ValueError(
            f"it holds no plain matrix, but {some(f'{n} ({kind})' for n, _, kind in listed) or 'nothing'}"
        )
    yield from (f"{name}: {x.item()}" for name, x in matrices.items() if x.size == 1)
    series = {name: x for name, x in matrices.items() if len(x) == length}
    if others := [name for name, shape, _ in listed if name not in series and shape != (1, 1)]:
        yield f"warning: these variables are not used: {some(others)}"
    if len(series) == 1:
        yield from series.values()
        return
    block: dict[str, Any] = {}
    for name, x in series.items():
        tails = {1: [""], 3: ["_x", "_y", "_z"]}.get(x.shape[1]) or [f"_{n + 1}" for n in range(x.shape[1])]
        block |= {name + tail: column for tail, column in zip(tails, x.T, strict=True)}
    yield block
