"""What a recipe keeps of its table's values, so that a later change to them can be told.

Dropping rows, sorting them and printing fewer digits are no changes: the table is still what its recipe says.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harplug.aliases import Array
from harplug.tables.columns import Values

DIGITS = 9  # that are kept of each number
PRECISION_SAMPLES = 200  # values of a column from which its precision is told
# A spreadsheet prints six digits or more, but may give a number below this only three.
SMALL = 1e-4


class Fingerprint:
    """Gathers the count of rows, and each feature's minimum, maximum and sum."""

    def __init__(self, width: int) -> None:
        self.rows = 0
        self.low = np.full(width, np.nan)
        self.high = np.full(width, np.nan)
        self.total = np.zeros(width)

    def add(self, values: Array) -> None:
        if len(values):
            self.rows += len(values)
            self.low = np.fmin(self.low, np.fmin.reduce(values))
            self.high = np.fmax(self.high, np.fmax.reduce(values))
            total = values.sum(axis=0)
            self.total += np.nansum(values, axis=0) if np.isnan(total).any() else total

    def as_data(self) -> dict[str, Any]:
        def plain(numbers: Array) -> list[float | None]:
            return [float(f"{x:.{DIGITS}g}") if np.isfinite(x) else None for x in numbers.tolist()]

        return {"rows": self.rows, "min": plain(self.low), "max": plain(self.high), "sum": plain(self.total)}


def changed_columns(stored: Mapping[str, Any], places: Sequence[int], values: Values) -> list[int]:
    """The columns of `values` that no longer fit. `places` says which of the stored features each one is."""
    now = Fingerprint(values.width)
    for block in values.blocks():
        now.add(block)
    low, high, total = (np.array(stored[key], dtype=float)[list(places)] for key in ("min", "max", "sum"))

    def misfits(of_low: Array, of_high: Array) -> list[int]:
        """The arguments are how far rounding may have moved the two ends."""
        wrong = (now.low < low - of_low) | (now.high > high + of_high) | (np.isnan(low) & ~np.isnan(now.low))
        if now.rows == stored["rows"]:
            wrong |= (now.low > low + of_low) | (now.high < high - of_high)
            wrong |= np.abs(now.total - total) > now.rows * np.maximum(of_low, of_high)
        return [int(at) for at in np.flatnonzero(wrong)]

    sizes = np.abs([low, high])
    if not misfits(*sizes * 10.0 ** (1 - DIGITS)):
        return []
    printed = printed_precision(next(values.blocks()), np.array([low, high]))
    return misfits(*printed + np.maximum(sizes * 1e-5, np.minimum(sizes, SMALL) * 5e-3))


def printed_precision(table: Array, values: Array) -> Array:
    """Half of the last digit with which `values` would be printed in a table that has the same columns.

    A file is printed with so many decimals or so many digits. The coarser of the two readings holds.
    """
    samples = [
        np.unique(column[np.isfinite(column) & (column != 0)])
        for column in table[:: -(-len(table) // PRECISION_SAMPLES)].T
    ]
    printed = [[_digits(value) for value in sample.tolist()] for sample in samples]
    # A column of few values may look rounder than it was printed.
    usual = np.max([(0, 1), *(pair for pairs in printed for pair in pairs)], axis=0)
    decimals, digits = np.array([np.max(pairs, axis=0) if len(pairs) >= 10 else usual for pairs in printed]).T
    sizes = np.floor(np.log10(np.where(np.abs(values) > 0, np.abs(values), 1e-300)))
    half = 0.5 * np.maximum(10.0**-decimals, 10.0 ** (sizes - digits + 1))
    with np.errstate(over="ignore"):
        single = all((sample == sample.astype(np.float32)).all() for sample in samples)
    # Whole numbers that are truly so are exact.
    return np.asarray(np.where(usual[0] == 0, 0, np.maximum(half, np.abs(values) * 2.0**-23 * single)))


def _digits(value: float) -> tuple[int, int]:
    """How many decimals and how many digits its shortest spelling has."""
    mantissa, _, exponent = np.format_float_scientific(value, trim="-").lstrip("-").partition("e")
    digits = len(mantissa.replace(".", ""))
    return max(0, digits - 1 - int(exponent)), digits
