"""Time columns: choosing one, reading it without loss of precision, and telling its unit."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.formats.cells import Rows, to_numpy
from harplug.formats.dialect import MISSING
from harplug.recordings.columns.sensors import File
from harplug.recordings.columns.headings import Heading, is_time, layout_of, time_unit
from harplug.resources import vocabulary
from harplug.units import UNITS

PLAUSIBLE_RATES = (1, 5000)
EPOCH_SECONDS = (3e8, 5e9)  # 1979 to 2128

# From what loggers write to ISO 8601.
_RESPELLINGS = (
    (r"^(\d{4})[/.](\d\d)[/.](\d\d)", r"\1-\2-\3"),
    (r"^(\d:\d\d:\d\d)", r"0\1"),
    (r"^(\d\d:\d\d:\d\d)", r"1970-01-01 \1"),
    (r"(\d\d:\d\d:\d\d):(\d)$", r"\1.00\2"),
    (r"(\d\d:\d\d:\d\d):(\d\d)$", r"\1.0\2"),
    (r"(\d\d:\d\d:\d\d)[:,](\d)", r"\1.\2"),
    (r" ?(UTC|GMT)$", "Z"),
    (r" (?:UTC|GMT)?([-+]\d\d:?\d\d)$", r"\1"),
)


@dataclass
class Stamps:
    """Reads a time column as ticks since its first value. A float cannot hold epoch nanoseconds."""

    heading: Heading
    dated: bool
    origin: int | float | None = None

    def read(self, rows: Rows) -> Array:
        column = self.heading.index
        whole = _nanoseconds(rows, column) if self.dated else _integers(rows.columns[column])
        if whole is None:
            values = rows.numbers(column)
            if self.origin is None and not np.isnan(values).all():
                self.origin = float(values[~np.isnan(values)][0])
            return values - float(self.origin or 0)
        if self.origin is None:
            self.origin = next((cell.as_py() for cell in whole if cell.is_valid), None)
        origin = self.origin
        base = min(max(int(origin or 0), -(2**62)), 2**62)
        if whole.null_count:
            return to_numpy(pc.cast(pc.subtract(whole, base), pa.float64(), safe=False)) - (
                (origin or 0) - base
            )
        ticks = np.frombuffer(whole.buffers()[1], np.int64, len(whole), whole.offset * 8)
        return np.asarray((ticks - base) - float((origin or 0) - base))

    @property
    def absolute(self) -> bool:
        return self.dated or any(_is_epoch(self.origin, ticks) for ticks in UNITS["time"].values())


def _integers(cells: pa.Array) -> pa.Array | None:
    if pa.types.is_floating(cells.type):
        return None
    try:
        cells.slice(0, 1).cast(pa.int64())  # a failing cast of the whole column is slow
        return pc.cast(cells, pa.int64())
    except pa.ArrowException:
        return None


def _nanoseconds(rows: Rows, column: int) -> pa.Array:
    cells = rows.columns[column]
    if pa.types.is_duration(cells.type):
        return cells.cast(pa.duration("ns")).cast(pa.int64())
    if pa.types.is_timestamp(cells.type):
        return cells.cast(pa.timestamp("ns", cells.type.tz), safe=False).cast(pa.int64())
    if (parsed := _iso(cells := rows.strings(column))) is not None:
        return parsed
    cells = pc.utf8_trim_whitespace(cells)
    cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array([*MISSING, "nat"])), None, cells)
    for pattern, replacement in _RESPELLINGS:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    if (parsed := _iso(cells)) is not None:
        return parsed
    bad = next((row for row in range(len(cells)) if _iso(cells.slice(row, 1)) is None), None)
    if bad is None:
        raise rows.error(0, column, "begins times of which only some have a time zone")
    raise rows.error(bad, column, "is neither a number nor a time such as 2024-01-31 12:00:00.020")


def _iso(cells: pa.Array) -> pa.Array | None:
    for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
        try:
            cells.slice(0, 1).cast(kind)
            return cells.cast(kind).cast(pa.int64())
        except pa.ArrowException:
            continue
    return None


def choose_stamps(file: File, with_others: bool) -> Stamps | None:
    """The best time column. Files that must be aligned with others need one that does not start at 0."""
    given = file.given("time")
    named = [h for h in file.headings if is_time(h) and h not in file.labels] or filter(
        None, [file.bare_time]
    )
    candidates = list(named) if given is None else given
    if not candidates:
        return None
    rows = file.sheet.head([heading.index for heading in candidates])
    ranked, failures = [], []
    for heading in candidates:
        stamps = Stamps(heading, _is_dated(rows, heading.index))
        try:
            ticks = stamps.read(rows)
        except InputError as error:
            failures.append(error)
            continue
        distinct = len(np.unique(ticks[~np.isnan(ticks)]))
        second = not set(heading.words).isdisjoint(vocabulary("columns")["time"]["second_choice"])
        if distinct:
            coarse = -round(math.log2(distinct / len(ticks)))
            ranked.append(((distinct == 1, second, with_others and not stamps.absolute, coarse), stamps))
    if failures and all(rank[0] for rank, _ in ranked):
        raise InputError(f"{failures[0]}; to do without times, give --columns time=none --rate HZ")
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _is_dated(rows: Rows, column: int) -> bool:
    cells = rows.columns[column]
    if pa.types.is_temporal(cells.type):
        return True
    texts = [text for text in rows.strings(column).slice(0, 50).to_pylist() if text]
    return sum(
        ":" in text or (text.strip()[4:5] in ("-", "/") and "e" not in text.lower()) for text in texts
    ) * 2 > len(texts)


def ticks_per_second(file: File, stamps: Stamps, step: float) -> tuple[float, str]:
    """The clock's unit, from the usual step between its rows if nothing states it, and its description."""
    options, sizes, (export, layout) = file.options, UNITS["time"], layout_of(file.sheet)
    if stamps.dated:
        return sizes["ns"], "dates"
    if unit := options.unit("time") or time_unit(stamps.heading):
        return sizes[unit], unit
    if "ticks" in layout:
        return layout["ticks"], f"1/{layout['ticks']} s, as in {export}"
    units = [u for u, ticks in sizes.items() if PLAUSIBLE_RATES[0] <= ticks / step <= PLAUSIBLE_RATES[1]]
    units = [unit for unit in units if _is_epoch(stamps.origin, sizes[unit])] or units
    if options.rate and len(units) != 1:
        units = [u for u, ticks in sizes.items() if abs(ticks / step / options.rate - 1) < 0.1] or units
        if len(units) != 1 and abs(step - 1) < 0.05:
            return options.rate, "a count of samples"
    if len(units) == 1:
        return sizes[units[0]], f"{units[0]}, judging by its steps"
    readings = " or ".join(f"{unit} ({sizes[unit] / step:.4g} Hz)" for unit in units) or "no usual unit"
    raise InputError(
        f"{file.part.source}: {file.sheet.titles[stamps.heading.index]} rises by {step:.4g} a row, which "
        f"fits {readings}; settle it with --time-unit, or with --rate if it only counts the samples"
    )


def origin_seconds(stamps: Stamps, ticks: float) -> Fraction:
    return Fraction(stamps.origin or 0) / Fraction(ticks)


def _is_epoch(origin: float | None, ticks: float) -> bool:
    return EPOCH_SECONDS[0] < (origin or 0) / ticks < EPOCH_SECONDS[1]
