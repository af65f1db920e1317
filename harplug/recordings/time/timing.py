"""Putting the tracks of all a recording's files on one clock."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pyarrow as pa

from harplug.engine.resampling import check_ratio
from harplug.errors import InputError
from harplug.formats import dates
from harplug.formats.cells import Rows
from harplug.formats.dialect import is_number
from harplug.formats.sheet import Sheet
from harplug.recordings.account import Account
from harplug.recordings.columns.clocks import Clock, ticks_per_second
from harplug.recordings.columns.headings import stated_rate
from harplug.recordings.columns.layout import Layout
from harplug.recordings.recording import Recording
from harplug.recordings.time.mending import Pace, mend, pace_of
from harplug.recordings.time.tracks import Track, read_tracks

RATE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Epoch:
    """When the common clock showed 0."""

    seconds: Fraction  # since 1970
    in_utc: bool  # else it is the device's local time


def timed_tracks(
    layout: Layout, target: float, account: Account, tick: Callable[[int], object], threads: int
) -> tuple[list[Track], Epoch | None]:
    """A mended track for each sensor, in the layout's order. `target` is the spec's rate."""
    recording, given = layout.recording, layout.recording.options.rate
    timed = [part for part, clock in layout.clocks.items() if clock]
    if timed and len(timed) < len(layout.clocks):
        raise InputError(
            f"{recording}: only {timed[0].source.name} has times; if the rows of all files belong "
            "together, give --columns time=none --rate HZ"
        )
    paces: dict[Track, Pace] = {}
    origins, epoch = {}, None
    for part, clock in layout.clocks.items():
        rate = given or stated_rate(part.sheet)
        if not (clock or rate):
            raise InputError(f"{part.source}: it has no times and states no rate; give it with --rate HZ")
        tracks, others = read_tracks(layout, part, tick, threads)
        account.skip("of other sensors", others)
        paces |= {track: pace_of(track) for track in tracks}
        ticks, unit = ticks_per_second(part, clock, paces[tracks[0]].step) if clock else (rate or target, "")
        source = "as given" if given else "stated in the file"
        account.note("time", f"{clock} in {unit}" if clock else f"none; the rate is {source}")
        for track in tracks:
            try:
                check_ratio(ticks / paces[track].step, target)
            except InputError as error:
                raise InputError(f"{part.source}: {error}; see --rate and --time-unit") from error
            track.ticks, origins[track] = (
                ticks,
                Fraction(clock.first_tick or 0 if clock else 0) / Fraction(ticks),
            )
        epoch = epoch or (_epoch_of(clock, ticks) if clock else _stated_start(part.sheet))
    if not timed:
        _check_lengths(recording, list(paces))
    earliest = min(origins.values())
    for track, pace in paces.items():
        track.offset = float(origins[track] - earliest)
        mend(track, pace, target)
        if timed and given and abs(track.rate / given - 1) > RATE_TOLERANCE:
            account.warn(
                f"--rate is {given:g} Hz, but the times say {track.rate:.4g} Hz, and the times were used"
            )
        clock = layout.clocks[track.sensor.part]
        if clock and clock.calendar and track.runs[-1].segment:
            epoch = None  # the dates were tied to the first row, which tells nothing of those after a reset
    by_sensor = {track.sensor: track for track in paces}
    ordered = [by_sensor[sensor] for group in layout.sensors.values() for sensor in group]
    return ordered, epoch and Epoch(epoch.seconds + earliest, epoch.in_utc)


def _epoch_of(clock: Clock, ticks: float) -> Epoch | None:
    if clock.has_day or (clock.is_epoch(ticks) and not clock.dated):
        return Epoch(Fraction(), clock.has_zone or not clock.dated)
    if not (dated := clock.calendar):
        return None
    first = Fraction(dated.first_tick or 0) / Fraction(dated.ticks_since_1970 or 1)
    return Epoch(first - Fraction(clock.first_tick or 0) / Fraction(ticks), dated.has_zone or not dated.dated)


def _stated_start(sheet: Sheet) -> Epoch | None:
    if not (sheet.device and (text := sheet.device.stated("start", sheet))):
        return None
    if is_number(text):
        return Epoch(Fraction(text), in_utc=True)
    cell = Rows(str(sheet.source), ["its preamble"], np.ones(1, np.intp), {0: pa.array([text])})
    order = sheet.device.stated("dates", sheet) or dates.order_of([cell], [0])
    try:
        return Epoch(Fraction(dates.nanoseconds(cell, 0, order)[0].as_py(), 10**9), dates.has_zone(cell, 0))
    except InputError:
        return None  # the features do not depend on it, and --clock says that it is missing


def _check_lengths(recording: Recording, tracks: list[Track]) -> None:
    """With no times, only equal rates and equal durations tell that rows belong together."""
    sheets = [track.sensor.part.sheet for track in tracks]
    rates = [recording.options.rate or stated_rate(sheet) or 1 for sheet in sheets]
    lengths = [track.rows / rate for track, rate in zip(tracks, rates, strict=True)]
    lenient = len(set(rates)) > 1 or any(sheet.warnings for sheet in sheets)
    if max(lengths) - min(lengths) > (1.5 if lenient else 0.5) / min(rates):
        sizes = " and ".join(dict.fromkeys(f"{track.rows:,}" for track in tracks))
        raise InputError(f"{recording}: the files have {sizes} rows, and no times by which to align them")
