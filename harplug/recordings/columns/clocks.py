"""Time columns: choosing one, reading it without loss of precision, and telling its unit."""

import math
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.formats import dates
from harplug.formats.cells import Rows, to_numpy
from harplug.recordings.columns.headings import Heading, is_time, kind_of, label_role, time_unit
from harplug.recordings.recording import Part
from harplug.resources import vocabulary
from harplug.units import UNITS, parse_unit

PLAUSIBLE_RATES = (1, 5000)
EPOCH_SECONDS = (3e8, 5e9)  # 1979 to 2128
# Clocks whose steps vary by shares between the same two of these count as equally even.
UNEVENNESS = (0.02, 0.1, 0.4)


@dataclass
class Clock:
    """Reads times as ticks since the first of them, for a float cannot hold epoch nanoseconds."""

    # One column; or seconds and their fraction; or a time of day and its date.
    headings: tuple[Heading, ...]
    dated: bool  # it is written as dates or times of day, and ticks in nanoseconds
    date_order: str | None = None
    has_day: bool = False
    has_zone: bool = False
    first_tick: int | float | None = None
    calendar: "Clock | None" = None  # another of the file's clocks that has the dates which this one lacks

    def __str__(self) -> str:
        return " + ".join(map(str, self.headings))

    def read(self, rows: Rows) -> Array:
        whole = self._whole_ticks(rows)
        if whole is None:
            values = rows.numbers(self.headings[0].index)
            if self.first_tick is None and not np.isnan(values).all():
                self.first_tick = float(values[~np.isnan(values)][0])
            return values - float(self.first_tick or 0)
        if self.first_tick is None:
            self.first_tick = next((cell.as_py() for cell in whole if cell.is_valid), None)
        first = self.first_tick or 0
        base = min(max(int(first), -(2**62)), 2**62)
        ticks = np.frombuffer(whole.buffers()[1], np.int64, len(whole), whole.offset * 8)
        times = np.asarray((ticks - base) - float(first - base))
        if whole.null_count:
            times[np.isnan(to_numpy(whole.cast(pa.float64(), safe=False)))] = np.nan
        return times

    def is_epoch(self, ticks_per_second: float) -> bool:
        return EPOCH_SECONDS[0] < (self.first_tick or 0) / ticks_per_second < EPOCH_SECONDS[1]

    @property
    def ticks_since_1970(self) -> float | None:
        """How many of its ticks make a second, if it tells the date. Else None."""
        if self.dated:
            return UNITS["time"]["ns"] if self.has_day else None
        return next(filter(self.is_epoch, UNITS["time"].values()), None)

    def _whole_ticks(self, rows: Rows) -> pa.Array | None:
        parts = [
            dates.nanoseconds(rows, h.index, self.date_order)
            if self.dated
            else _integers(rows.columns[h.index])
            for h in self.headings
        ]
        if len(parts) == 1:
            return parts[0]
        import pyarrow.compute as pc

        if any(part is None for part in parts):
            raise InputError(f"{rows.file}: {self} are one clock, but are not whole numbers throughout")
        return pc.add(
            parts[0] if self.dated else pc.multiply(parts[0], _per_second(self.headings[1])), parts[1]
        )


def _integers(cells: pa.Array) -> pa.Array | None:
    if pa.types.is_floating(cells.type) or "." in str(cells[0].as_py()):
        return None
    try:
        cells.slice(0, 1).cast(pa.int64())  # a failing cast of the whole column is slow
        return cells.cast(pa.int64())
    except pa.ArrowException:
        return None


def _per_second(heading: Heading) -> int:
    return int(UNITS["time"][time_unit(heading) or "s"])


def choose_clock(part: Part, sensor: str, with_others: bool) -> Clock | None:
    """The best clock for a kind of sensor. To be aligned with other files, it should not start at 0."""
    ranked, failures = [], []
    for clock in _candidates(part):
        try:
            _settle_dates(part, clock)
            ticks = clock.read(part.sheet.head)
        except InputError as error:
            failures.append(error)
            continue
        if len(ticks := ticks[~np.isnan(ticks)]):
            ranked.append((_faults(clock, ticks, sensor, with_others), clock))
    if failures and all(faults[0] for faults, _ in ranked):
        raise InputError(f"{failures[0]}; to do without times, give --columns time=none --rate HZ")
    clocks = [clock for _, clock in sorted(ranked, key=lambda pair: pair[0])]
    if clocks and not clocks[0].ticks_since_1970:
        clocks[0].calendar = next((clock for clock in clocks if clock.ticks_since_1970), None)
    return clocks[0] if clocks else None


def _faults(clock: Clock, ticks: Array, sensor: str, with_others: bool) -> tuple[int, ...]:
    """What speaks against a clock, the gravest first."""
    words, known = clock.headings[0].words, vocabulary("columns")["time"]
    owner, distinct, steps = kind_of(words), len(np.unique(ticks)), np.diff(ticks)
    usual = float(np.median(steps)) if len(steps) else 0.0
    variation = np.minimum(np.abs(steps / usual - 1), 1).mean() if usual > 0 else 1.0
    absolute = clock.dated or clock.ticks_since_1970
    return (
        distinct == 1,
        (owner in ("other", "mag") and owner != sensor) or not set(words).isdisjoint(known["foreign"]),
        not set(words).isdisjoint(known["second_choice"]),
        with_others and not absolute,
        -round(math.log2(distinct / len(ticks))),  # coarse
        owner is None or (owner == "gyro") != (sensor == "gyro"),  # not the sensor's own
        bisect(UNEVENNESS, variation),
    )


def _candidates(part: Part) -> Iterator[Clock]:
    head, given = part.sheet.head, part.given("time")
    named = [h for h in part.headings if (is_time(h) or _is_fraction(h)) and not label_role(h)]
    if given is None and not any(map(is_time, named)):
        named = list(filter(None, [unnamed_clock(part)]))
    headings = named if given is None else given
    joined = [(a, b) for a in headings for b in headings if a != b and _are_one_clock(head, a, b)]
    for group in (*joined, *((h,) for h in headings if h not in chain(*joined))):
        if given or len(group) > 1 or not _is_fraction(group[0]) or is_time(group[0]):
            yield Clock(group, dates.is_dated(head, group[0].index))


def _is_fraction(heading: Heading) -> bool:
    return bool(heading.words) and parse_unit(heading.words[-1], "time") is not None


def _are_one_clock(head: Rows, first: Heading, second: Heading) -> bool:
    """Whole seconds and then their fraction, or a time of day and then its date."""
    if dates.is_dated(head, first.index) or dates.is_dated(head, second.index):
        time, day = (dates.first_text(head, heading.index) for heading in (first, second))
        return time[1:3].count(":") == 1 and ":" not in day and dates.has_day(head, second.index)
    whole, fraction = (_integers(head.columns[heading.index]) for heading in (first, second))
    if whole is None or fraction is None or _per_second(first) != 1 or (size := _per_second(second)) == 1:
        return False
    seconds, rest = head.numbers(first.index), head.numbers(second.index)
    # The fraction falls back exactly where the seconds go on.
    in_step = np.mean((np.diff(seconds) > 0) == (np.diff(rest) < 0)) > 0.99 if len(head) > 1 else False
    return bool(in_step and np.nanmax(rest) < size and len(np.unique(seconds)) < len(seconds))


def _settle_dates(part: Part, clock: Clock) -> None:
    sheet, column = part.sheet, clock.headings[-1].index
    if not clock.dated:
        return
    clock.has_day, clock.has_zone = (
        dates.has_day(sheet.head, column),
        dates.has_zone(sheet.head, clock.headings[0].index),
    )
    if dates.has_year_last(sheet.head, column):
        stated = part.options.dates or (sheet.device.stated("dates", sheet) if sheet.device else None)
        clock.date_order = stated or dates.order_of(chain([sheet.head], sheet.read([column])), [column])
        if not clock.date_order:
            raise sheet.head.error(0, column, dates.AMBIGUOUS)


def unnamed_clock(part: Part) -> Heading | None:
    """A saved index of times, or the first column of a file without a header, if it rises."""
    head, width = part.sheet.head, part.sheet.width
    unnamed = (
        [heading for heading in part.headings if not heading.words] if part.sheet.names else part.headings[:1]
    )
    for heading in unnamed:
        if dates.is_dated(head, heading.index):
            return heading
        if heading in rising_columns(part, [heading]):
            values = head.numbers(heading.index)
            # An index of whole numbers only counts the rows, unless it is as large as an epoch.
            timelike = np.nanmax(np.abs(values % 1)) > 0 or np.nanmax(values) > EPOCH_SECONDS[0]
            if timelike if part.sheet.names else width in (4, 7):
                return heading
    return None


def rising_columns(part: Part, among: list[Heading] | None = None) -> list[Heading]:
    """Those that could be times by their values. Mere counts of the rows come last."""
    head, found = part.sheet.head, {}
    for heading in among or part.headings:
        if dates.is_dated(head, heading.index):
            found[heading] = False
        elif (values := head.maybe_numbers(heading.index)) is not None and len(values) > 1:
            steps = np.diff(values)
            if np.mean(steps > 0) > 0.9:
                found[heading] = bool(np.median(steps) == 1)
    return sorted(found, key=found.__getitem__)


def ticks_per_second(part: Part, clock: Clock, step: float) -> tuple[float, str]:
    """The clock's unit, from the usual step between its rows if nothing states it, and its description."""
    options, sizes, device = part.options, UNITS["time"], part.sheet.device
    if clock.dated:
        return sizes["ns"], "dates"
    if len(clock.headings) > 1:
        return _per_second(clock.headings[1]), "whole seconds and their fraction"
    if unit := options.unit("time") or time_unit(clock.headings[0]):
        return sizes[unit], unit
    if device and (ticks := device.ticks_per_second):
        return ticks, f"1/{ticks} s, as in {device.name}"
    if device and (unit := parse_unit(device.units.get("time", ""), "time")):
        return sizes[unit], f"{unit}, as in {device.name}"
    units = [u for u, size in sizes.items() if PLAUSIBLE_RATES[0] <= size / step <= PLAUSIBLE_RATES[1]]
    units = [unit for unit in units if clock.is_epoch(sizes[unit])] or units
    if options.rate and len(units) != 1:
        units = [u for u, size in sizes.items() if abs(size / step / options.rate - 1) < 0.1] or units
        if len(units) != 1 and abs(step - 1) < 0.05:
            return options.rate, "a count of samples"
    if len(units) == 1:
        return sizes[units[0]], f"{units[0]}, judging by its steps"
    readings = " or ".join(f"{unit} ({sizes[unit] / step:.4g} Hz)" for unit in units) or "no usual unit"
    raise InputError(
        f"{part.source}: {part.sheet.titles[clock.headings[0].index]} rises by {step:.4g} a row, which "
        f"fits {readings}; settle it with --time-unit, or with --rate if it only counts the samples"
    )
