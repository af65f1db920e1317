"""A file's clock: which columns it is, in which unit, and what date it tells."""

import math
import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.front_doors import option
from harplug.io import dates
from harplug.io.cells import Rows, to_numpy
from harplug.io.dialect import is_number
from harplug.recordings.headings import Heading, is_time, kind_of, time_unit
from harplug.recordings.interpret.ranking import Basis, Candidate, settle
from harplug.recordings.local_time import Epoch
from harplug.recordings.recording import Part
from harplug.resources import vocabulary
from harplug.units import UNITS, parse_unit

PLAUSIBLE_RATES = (1, 5000)
EPOCH_SECONDS = (3e8, 5e9)  # 1979 to 2128
DAYS_AT_1970 = (25_569, 719_529)  # spreadsheets count days from 1900, and MATLAB from the year 0
# Clocks whose steps vary by shares between the same two of these count as equally even.
UNEVENNESS = (0.02, 0.1, 0.4)
SAME_START = 0.1  # seconds. Files whose clocks start closer than this, by their dates, share one clock
_RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data|measurement)[\s_]*(?:rate|freq\w*)|^\W*(?:rate|fs))"
    r"\W*(?:hz\W*)?(\d+(?:\.\d+)?)(?![\d.]|,\d|\s*(?:m?s|khz))",
    re.IGNORECASE,
)
_ZONE = re.compile(r"time ?zone[\s:=,;]+([^,;]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    """Reads times as ticks since the first of them, for a float cannot hold epoch nanoseconds."""

    # One column; or seconds and their fraction; or a time of day and its date; or none, to count the rows.
    headings: tuple[Heading, ...]
    dated: bool = False  # it is written as dates or times of day, and ticks in nanoseconds
    date_order: str | None = None
    first_tick: int | float = 0
    ticks: float = 1.0  # that make one second
    evidence: str = ""  # how that is known
    period: float = 0.0  # the ticks after which it starts again, as a time of day does at midnight
    epoch: Epoch | None = None  # of its first tick
    borrows_date: bool = False  # from another column, whose stamps are good to `date_within` seconds
    date_within: float = 0.0

    def __str__(self) -> str:
        return " + ".join(map(str, self.headings))

    def read(self, rows: Rows) -> Array:
        if (whole := self.whole_ticks(rows)) is None:
            return rows.numbers(self.headings[0].index) - float(self.first_tick)
        base = min(max(int(self.first_tick), -(2**62)), 2**62)
        ticks = np.frombuffer(whole.buffers()[1], np.int64, len(whole), whole.offset * 8)
        times = np.asarray((ticks - base) - float(self.first_tick - base))
        if whole.null_count:
            times[np.isnan(to_numpy(whole.cast(pa.float64(), safe=False)))] = np.nan
        return times

    def whole_ticks(self, rows: Rows) -> pa.Array | None:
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


def known_rate(part: Part) -> Candidate[float] | None:
    """The rate that a flag, the lines above the table or the device's profile gives."""
    if part.options.rate:
        found = [Candidate(part.options.rate, Basis.FLAG, "as given")]
    else:
        found = []
    if is_number(stated := part.stated("rate") or ""):
        found.append(Candidate(float(stated.replace(",", ".")), Basis.FILE, "stated in the file"))
    elif len(rates := {float(m[1]) for line in part.sheet.preamble if (m := _RATE.search(line[:500]))}) == 1:
        found.append(Candidate(rates.pop(), Basis.FILE, "stated in the file"))
    return settle((rate for rate in found if rate.value), "")


def choose_clock(part: Part, sensor: str) -> Clock:
    """The best clock for a kind of sensor, with the date from another if that tells it better."""
    seen = dict[Clock, Array]()
    failures = []
    for candidate in _candidates(part):
        try:
            clock = _started(part, candidate)
            if not np.isnan(ticks := clock.read(part.sheet.head)).all():
                seen[clock] = ticks
        except InputError as error:
            failures.append(error)
    ranked = sorted(seen, key=lambda clock: _faults(clock, seen[clock], sensor))
    if failures and (not ranked or _faults(ranked[0], seen[ranked[0]], sensor)[0]):
        raise InputError(f"{failures[0]}; to do without times, give {option(columns='time=none', rate='HZ')}")
    if not ranked:
        if not (rate := known_rate(part)):
            if offer := time_offer(part):
                raise InputError(
                    f"{part.source}: no heading names its times, but one column rises as times do; "
                    f"give {offer}, or its rate with {option(rate='HZ')}"
                )
            raise InputError(
                f"{part.source}: found no times in it, and it states no rate; "
                f"give one with {option(rate='HZ')}"
            )
        return Clock((), ticks=rate.value, evidence=rate.evidence, epoch=_stated_start(part))
    unit = _unit(part, ranked[0], seen[ranked[0]])
    clock = replace(ranked[0], ticks=unit.value, evidence=unit.evidence)
    return _with_date(clock, seen[ranked[0]], {other: seen[other] for other in ranked[1:] if other.epoch})


def _candidates(part: Part) -> Iterator[Clock]:
    head = part.sheet.head
    given = part.given("time")
    named = [h for h in part.headings if is_time(h) or _is_fraction(h)]
    if given is None and not any(map(is_time, named)):
        in_seconds = [heading for heading in rising_columns(part) if heading.unit("time")]
        named = in_seconds or list(filter(None, [unnamed_clock(part)]))
    if given is None:
        headings = named
    else:
        headings = given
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
    if len(head) > 1:
        in_step = np.mean((np.diff(seconds) > 0) == (np.diff(rest) < 0)) > 0.99
    else:
        in_step = False
    return bool(in_step and np.nanmax(rest) < size and len(np.unique(seconds)) < len(seconds))


def _started(part: Part, clock: Clock) -> Clock:
    """Fills in a clock's first tick and, if that tells the date, its unit and its epoch."""
    head, first, last = part.sheet.head, clock.headings[0].index, clock.headings[-1].index
    if clock.dated and dates.has_year_last(head, last):
        order = part.options.dates or part.stated("dates")
        order = order or dates.order_of(chain([head], part.sheet.read([last])), [last])
        if not order:
            raise dates.ambiguous_order(head, last)
        clock = replace(clock, date_order=order)
    whole = clock.whole_ticks(head)
    cells: Iterable[Any]
    if whole:
        cells = (cell.as_py() for cell in whole if cell.is_valid)
    else:
        cells = map(float, head.numbers(first))
    tick = next((cell for cell in cells if not math.isnan(cell)), 0)
    clock = replace(clock, first_tick=tick)
    if clock.dated and not dates.has_day(head, last):
        return replace(
            clock, period=1e9 * (86_400 if dates.first_text(head, first).count(":") != 1 else 3600)
        )
    if clock.dated:
        zone = dates.zone_of(head, first) or _stated_zone(part)
        return replace(
            clock, ticks=1e9, epoch=Epoch(Fraction(tick) / 10**9, dates.has_zone(head, first), zone)
        )
    for ticks in UNITS["time"].values():
        if EPOCH_SECONDS[0] < tick / ticks < EPOCH_SECONDS[1]:
            return replace(
                clock, ticks=ticks, epoch=Epoch(Fraction(tick) / int(ticks), True, _stated_zone(part))
            )
    return clock


def _faults(clock: Clock, ticks: Array, sensor: str) -> tuple[int, ...]:
    """What speaks against a clock, the gravest first."""
    words = clock.headings[0].words
    known = vocabulary("roles")["time"]
    ticks = ticks[~np.isnan(ticks)]
    owner, distinct, steps = kind_of(words), len(np.unique(ticks)), np.diff(ticks)
    if len(steps):
        usual = float(np.median(steps))
    else:
        usual = 0.0
    if usual > 0:
        variation = np.minimum(np.abs(steps / usual - 1), 1).mean()
    else:
        variation = 1.0
    return (
        distinct == 1,
        bool(np.count_nonzero(steps < 0) > len(steps) / 4),  # as a measurement does
        (owner in ("other", "mag") and owner != sensor) or not set(words).isdisjoint(known["foreign"]),
        not set(words).isdisjoint(known["second_choice"]),
        -round(math.log2(distinct / len(ticks))),  # coarse
        owner is None or (owner == "gyro") != (sensor == "gyro"),  # not the sensor's own
        bisect(UNEVENNESS, variation),
        clock.epoch is None,
    )


def _unit(part: Part, clock: Clock, ticks: Array) -> Candidate[float]:
    """How many ticks make a second."""
    if clock.dated:
        return Candidate(1e9, Basis.FILE, "dates")
    if len(clock.headings) > 1:
        return Candidate(_per_second(clock.headings[1]), Basis.FILE, "whole seconds and their fraction")
    steps = np.abs(np.diff(ticks[~np.isnan(ticks)]))
    rising = np.sort(steps[steps > 0])
    if len(rising):
        step = float(steps[steps <= 10 * rising[len(rising) * 9 // 10]].mean())
    else:
        step = 0.0
    subject = f"{part.source}: {part.sheet.titles[clock.headings[0].index]} rises by {step:.4g} a row"
    way_on = f"settle it with {option('time_unit')}, or with {option('rate')} if it only counts the samples"
    if unit := settle(_units(part, clock, step), f"{subject}; {way_on}. It fits"):
        return unit
    raise InputError(f"{subject}, which fits no usual unit; {way_on}")


def _units(part: Part, clock: Clock, step: float) -> Iterator[Candidate[float]]:
    sizes, device = UNITS["time"], part.device
    for basis, unit in ((Basis.FLAG, part.options.unit("time")), (Basis.FILE, time_unit(clock.headings[0]))):
        if unit:
            yield Candidate(sizes[unit], basis, unit)
    if device and device.ticks_per_second:
        yield Candidate(
            device.ticks_per_second, Basis.PROFILE, f"1/{device.ticks_per_second} s, as in {device.name}"
        )
    elif device and (unit := parse_unit(device.units.get("time", ""), "time")):
        yield Candidate(sizes[unit], Basis.PROFILE, f"{unit}, as in {device.name}")
    if not step:  # it stands still, which is refused with a better message once its rows are read
        yield Candidate(1.0, Basis.MEASUREMENT, "s")
        return
    yield from _units_by_steps(part, clock, step)


def _units_by_steps(part: Part, clock: Clock, step: float) -> Iterator[Candidate[float]]:
    """The units in which the clock's step gives a plausible rate."""
    is_in_days = any(3650 < clock.first_tick - zero < 50_000 for zero in DAYS_AT_1970) and step < 2e-5
    if is_in_days:
        sizes = {"days": 1 / 86_400}
    else:
        sizes = UNITS["time"]
    rates = {unit: size / step for unit, size in sizes.items()}
    units = [unit for unit, rate in rates.items() if PLAUSIBLE_RATES[0] <= rate <= PLAUSIBLE_RATES[1]]
    if clock.epoch:
        units = [unit for unit in units if sizes[unit] == clock.ticks] or units
    elif (known := known_rate(part)) and not is_in_days:
        units = _near(rates, known.value, step)
        if not units:
            evidence = f"counts of the samples, whose rate is {known.evidence}"
            yield Candidate(step * known.value, Basis.MEASUREMENT, evidence)
    for unit in units:
        if len(units) > 1:
            evidence = f"{unit} ({rates[unit]:.4g} Hz)"
        else:
            evidence = f"{unit}, judging by its steps"
        yield Candidate(sizes[unit], Basis.MEASUREMENT, evidence)


def _near(rates: dict[str, float], known: float, step: float) -> list[str]:
    """The units whose rate is near a known one. If there is none, the column counts something else."""
    # In natural logarithms. A step of 1 is most likely a count of rows.
    if step == 1:
        slack = 0.1
    else:
        slack = 1.5
    near = [unit for unit in rates if abs(math.log(rates[unit] / known)) < slack]
    return near or (["s"] if step < 1 and PLAUSIBLE_RATES[0] <= rates["s"] <= PLAUSIBLE_RATES[1] else [])


def _with_date(clock: Clock, ticks: Array, others: Mapping[Clock, Array]) -> Clock:
    """A sensor's own clock may count from anywhere. Its date then comes from the phone's or the logger's."""
    if clock.ticks < 1:
        days = Fraction(clock.first_tick) - max(zero for zero in DAYS_AT_1970 if zero < clock.first_tick)
        return replace(clock, epoch=Epoch(days * 86_400, False))
    if clock.epoch and (
        clock.dated or clock.epoch.seconds == Fraction(clock.first_tick) / Fraction(clock.ticks)
    ):
        own = clock.epoch
    else:
        own = None
    for other, stamps in others.items():
        assert other.epoch
        if own and (not other.dated or abs(own.seconds - other.epoch.seconds) < 86_400 * 2):
            break
        lead = stamps / other.ticks - ticks / clock.ticks
        steps = np.diff(np.unique(stamps / other.ticks))
        if np.isnan(lead).all():
            continue
        # A stamp that was rounded down is never late, and one of arrival is never early.
        coarse = len(steps) < len(stamps) / 2
        shift = float(
            np.nanmax(lead[:256])
            if coarse and not np.isnan(lead[:256]).all()
            else np.nanmin(lead[:256], initial=lead[~np.isnan(lead)][0])
        )
        epoch = replace(other.epoch, seconds=other.epoch.seconds + Fraction(shift))
        return replace(
            clock,
            epoch=epoch,
            borrows_date=True,
            date_within=float(np.nanmedian(steps)) if coarse and len(steps) > 1 else 0.0,
        )
    return replace(clock, epoch=own)


def _stated_zone(part: Part) -> tzinfo | None:
    found = filter(None, (_ZONE.search(line[:500]) for line in part.sheet.preamble))
    return next(filter(None, (dates.parse_zone(match[1].strip()) for match in found)), None)


def _stated_start(part: Part) -> Epoch | None:
    if not (text := part.stated("start")):
        return None
    if is_number(text):
        return Epoch(Fraction(text), in_utc=True)
    cell = Rows(str(part.source), ["its preamble"], np.ones(1, np.intp), {0: pa.array([text])})
    try:
        start = dates.nanoseconds(cell, 0, part.stated("dates") or dates.order_of([cell], [0]))[0].as_py()
    except InputError:
        return None  # the features do not depend on it, and --clock says that it is missing
    return Epoch(Fraction(start, 10**9), dates.has_zone(cell, 0), _stated_zone(part))


def offsets_of(clocks: Mapping[Part, Clock]) -> dict[Part, float]:
    """The seconds from the earliest file's first stamp to that of each."""
    starts = {part: Fraction(clock.first_tick) / Fraction(clock.ticks) for part, clock in clocks.items()}
    by_date = {part: clock.epoch.seconds for part, clock in clocks.items() if clock.epoch and clock.headings}
    if len(by_date) == len(clocks):
        # Clocks that each start at 0 can be aligned only by their dates. A shared one is more exact.
        zeros = [by_date[part] - starts[part] for part in clocks]
        within = max(SAME_START, *(clock.date_within / 2 for clock in clocks.values()))
        if max(zeros) - min(zeros) > within:
            starts = by_date
    return {part: float(start - min(starts.values())) for part, start in starts.items()}


def unnamed_clock(part: Part) -> Heading | None:
    """A saved index of times, or the first column of a file without a header, if it rises."""
    head, named = part.sheet.head, part.sheet.names
    candidates = part.headings[:1]
    if named:
        candidates = [heading for heading in part.headings if not heading.words]
    for heading in candidates:
        if dates.is_dated(head, heading.index):
            return heading
        if heading in rising_columns(part):
            values = head.numbers(heading.index)
            # An index of whole numbers only counts the rows, unless it is as large as an epoch.
            timelike = np.nanmax(np.abs(values % 1)) > 0 or np.nanmax(values) > EPOCH_SECONDS[0]
            if (named and timelike) or (not named and part.sheet.width in (4, 7)):
                return heading
    return None


def time_offer(part: Part) -> str:
    """The flag for a column that rises as times do, or nothing."""
    if part.given("time") is not None:
        return ""
    for heading, counts_rows in rising_columns(part).items():
        if not counts_rows:
            return option(columns="time=" + part.term(heading))
    return ""


def rising_columns(part: Part) -> dict[Heading, bool]:
    """Those that could be times by their values, and whether each only counts the rows."""
    head = part.sheet.head
    found = {}
    for heading in part.headings:
        if dates.is_dated(head, heading.index):
            found[heading] = False
        elif (values := head.maybe_numbers(heading.index)) is not None and len(values) > 1:
            steps = np.diff(values)
            if np.mean(steps > 0) > 0.9:
                found[heading] = bool(np.median(steps) == 1)
    return found
