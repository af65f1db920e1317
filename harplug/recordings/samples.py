"""Taking one recording from its layout to even samples in the spec's units, and giving an account of it."""

from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from harplug.aliases import Array
from harplug.engine.threads import ordered_map
from harplug.errors import InputError, count
from harplug.front_doors import option
from harplug.recordings.account import Account
from harplug.recordings.checks.axes import axes_to_match, up_axis
from harplug.recordings.checks.monitor import Monitor
from harplug.recordings.checks.stillness import Calibration, Span
from harplug.recordings.interpret import units
from harplug.recordings.interpret.layout import Layout
from harplug.recordings.interpret.ranking import Basis
from harplug.recordings.interpret.sensors import Sensor
from harplug.recordings.labels import Steps, steps_of
from harplug.recordings.local_time import Epoch, moments, shown_at_zero
from harplug.recordings.options import quantity_of
from harplug.recordings.recording import Recording
from harplug.recordings.summary import note_layout, summarise
from harplug.recordings.time.rows import VALUES
from harplug.recordings.time.runs import mend, usual_rate
from harplug.recordings.time.stretches import Grid, Stretch, find_stretches
from harplug.recordings.time.tracks import Track, read_tracks
from harplug.spec.loader import at_rate
from harplug.spec.rates import native_rate
from harplug.spec.reading import Reading
from harplug.spec.records import Signal, Spec
from harplug.units import divisor

# Units and orientation are measured on so many pieces of so many samples, from all along.
SURVEY_PIECES, SURVEY_SAMPLES = 32, 1024

Terms = list[tuple[int, float]]  # an input as a sum: each track's place, and what its values are divided by


@dataclass(frozen=True)
class Samples:
    """A recording that was understood. Nothing in it can fail any more."""

    layout: Layout
    rate: float
    stretches: list[Stretch]
    terms: Mapping[Signal, Terms]
    epoch: Epoch | None
    calibrations: Mapping[Signal, Calibration]
    reading: Reading
    not_worn: Sequence[Span] | None = None  # if that was found before the windows

    def monitor(self) -> Monitor:
        first = self.stretches[0]
        options = self.layout.recording.options
        phase = None
        if self.reading.non_wear == "ggir" and self.not_worn is None:
            phase = shown_at_zero(self.epoch, options.zone) + first.clock_time - first.start
        fastest = max(lane.run.rate for stretch in self.stretches for lane in stretch.lanes)
        return Monitor(self.terms, self.rate, options, quarters_phase=phase, source_rate=fastest)

    def pieces(
        self, stretch: Stretch, size: int, threads: int = 1
    ) -> Iterator[tuple[dict[str, Array], bool]]:
        """Each input's samples by its key, so many at a time, and whether they are the stretch's last."""

        def piece(first: int) -> tuple[dict[str, Array], bool]:
            stop = min(first + size, stretch.samples)
            found = {}
            for signal, terms in self.terms.items():
                found[signal.key] = _sum(stretch, terms, first, stop)
                if fit := self.calibrations.get(signal):
                    offset = np.array(fit.offset)[:, None] * divisor("acc", signal.unit, "g")
                    found[signal.key] = np.array(fit.gain)[:, None] * found[signal.key]
                    found[signal.key] += offset
            return found, stop == stretch.samples

        return ordered_map(
            piece, range(0, stretch.samples, size), threads if stretch.samples > 4 * size else 1
        )

    def labels(self, stretch: Stretch) -> dict[str, Steps]:
        found = {}
        changes = {}
        recording = self.layout.recording
        for name, (part, heading) in self.layout.label_columns.items():
            if part not in changes:  # one pass along the track serves all of a file's label columns
                lane = next(lane for lane in stretch.lanes if lane.track.sensor.part is part)
                edges, codes = lane.label_changes(stretch.samples)
                table = list(lane.track.labels.codes)
                changes[part] = edges, [table[code] for code in codes]
            edges, cells = changes[part]
            at = list(self.layout.labels[part]).index(heading)
            found[name] = Steps(edges, [texts[at] for texts in cells])
        for name, intervals in recording.intervals.items():
            dated = self.epoch and name in recording.dated
            if self.epoch and dated:
                start = float(self.epoch.seconds) + stretch.clock_time
            else:
                start = stretch.start
            found[name] = steps_of(intervals, start, self.rate)
        return found

    def moments(self, stretch: Stretch, samples: np.ndarray) -> list[str]:
        """The date and time of some of a stretch's samples, in ISO 8601. Empty if they are not known."""
        if self.epoch is None:
            return [""] * len(samples)
        zone = self.layout.recording.options.zone
        earlier = pairwise(self.stretches[: self.stretches.index(stretch) + 1] if zone else ())
        jumps = [(a.clock_time + a.samples / self.rate, b.clock_time) for a, b in earlier]
        jumps = [(before, after) for before, after in jumps if 1500 < abs(after - before) < 7500]
        return moments(self.epoch, zone, stretch.clock_time + samples / self.rate, jumps)

    def lines_of(self, span: Span) -> str:
        """Where in the file a span of time is."""
        first = self._line_at(span[0])
        last = self._line_at(span[1] - 1 / self.rate)
        return f"{self.stretches[0].lanes[0].track.counted_in}s {first:,} to {last:,}"

    def _line_at(self, time: float) -> int:
        after = bisect(self.stretches, time + 1e-6, key=lambda stretch: stretch.start)
        stretch = self.stretches[max(0, after - 1)]
        return stretch.lanes[0].line_at((time - stretch.start) * self.rate - 1e-3)


def _sum(stretch: Stretch, terms: Terms, first: int, stop: int) -> Array:
    parts = [stretch.lanes[at].samples(first, stop) for at, _ in terms]
    head, *rest = (x if size == 1 else x / size for x, (_, size) in zip(parts, terms, strict=True))
    return sum(rest, head)


def read_recording(
    layout: Layout,
    spec: Spec,
    needed: Sequence[Signal],
    account: Account,
    tick: Callable[[int], object],
    threads: int,
) -> Samples:
    recording, epoch = layout.recording, layout.epoch
    note_layout(layout, account)
    fills_sleep = spec.reading.idle_sleep == "fill"
    by_sensor = {
        track.sensor: track
        for part in layout.clocks
        for track in read_tracks(layout, part, fills_sleep, account, tick, threads)
    }
    tracks = [by_sensor[sensor] for group in layout.sensors.values() for sensor in group]
    if not (timed := any(clock.headings for clock in layout.clocks.values())):
        _check_lengths(recording, tracks)
    if spec.native:
        spec = at_rate(spec, native_rate(spec, usual_rate(tracks[0]), measured=timed))
        account.native_rate = spec.rate
    for track in tracks:
        mend(track, spec.rate)
        if layout.clocks[track.sensor.part].borrows_date and track.runs[-1].segment:
            epoch = None  # the dates were tied to the first rows, which tell nothing of those after a reset
    whole = timed and recording.options.start is None
    grid = Grid(spec.rate, spec.reading.linearly)
    if recording.options.align:
        step = spec.step / spec.rate
        grid = replace(grid, step=step, phase=shown_at_zero(epoch, recording.options.zone) % step)
    found = find_stretches(tracks, grid, str(recording), None if whole else 0.0)
    if not found:
        way_on = f"if they are on different clocks, name a common one with {option(columns='time=NAME')}"
        raise InputError(f"{recording}: the sensors' times do not overlap; {way_on}")
    terms = _in_units(layout, tracks, found, needed, spec, account)
    summarise(layout, tracks, found, spec, account)
    if (longest := max(stretch.samples for stretch in found)) < spec.window:
        if len(found) == 1:
            subject = "it"
        else:
            subject = f"the longest of its {len(found):,} unbroken stretches"
        raise InputError(
            f"{recording}: too short: {subject} has {count(longest, 'sample')} at {spec.rate:g} Hz, "
            f"and one window takes {spec.window} ({spec.window / spec.rate:.3g} s)"
        )
    _check_dates(recording, epoch)
    return Samples(
        layout, spec.rate, [s for s in found if s.samples >= spec.window], terms, epoch, {}, spec.reading
    )


def _check_lengths(recording: Recording, tracks: list[Track]) -> None:
    """With no times, only equal rates and equal durations tell that rows belong together."""
    lengths = [track.rows / track.ticks for track in tracks]
    rates = {track.ticks for track in tracks}
    lenient = len(rates) > 1 or any(track.sensor.part.sheet.warnings for track in tracks)
    if max(lengths) - min(lengths) > (1.5 if lenient else 0.5) / min(rates):
        sizes = " and ".join(dict.fromkeys(f"{track.rows:,}" for track in tracks))
        raise InputError(f"{recording}: the files have {sizes} rows, and no times by which to align them")


def _check_dates(recording: Recording, epoch: Epoch | None) -> None:
    if epoch:
        epoch.zone_for(recording.options.zone)
    for in_utc in set(recording.dated.values()):
        if epoch is None:
            raise InputError(
                f"{recording}: it has no dates, so give its labels in seconds from its first sample"
            )
        if in_utc != epoch.in_utc:
            if epoch.in_utc:
                has, way_on = ("a", "give them one, as in 2024-01-31T12:00:00+01:00")
            else:
                has, way_on = ("no", "leave theirs out")
            raise InputError(f"{recording}: its times have {has} time zone, unlike its labels; {way_on}")


def _in_units(
    layout: Layout,
    tracks: list[Track],
    found: list[Stretch],
    needed: Sequence[Signal],
    spec: Spec,
    account: Account,
) -> dict[Signal, Terms]:
    """Settles the unit of each input, and says in the account what it is made of."""
    surveyed = _surveyed(found)

    def survey(terms: Terms) -> list[Array]:
        return [_sum(s, terms, first, min(first + SURVEY_SAMPLES, s.samples)).T for s, first in surveyed]

    terms = {}
    in_g = [np.empty((0, 3))] * len(surveyed)
    rate = spec.rate
    for signal in sorted(needed, key=lambda signal: signal.name != "acc"):
        sensors = layout.sensors[signal.name]
        quantity = quantity_of(signal)
        places = [at for at, track in enumerate(tracks) if track.sensor in sensors]
        track = tracks[places[0]]
        sizes = [1.0]
        said = f"taken as {signal.unit or 'having no unit'}"
        if quantity == "acc":
            unit = units.acc_unit(track.sensor, [block[:, VALUES] for block in track.survey()], track.rate)
            stated = (units.stated_unit(sensor, "acc") for sensor in sensors[1:])
            each = [unit, *(other if other and other.basis < Basis.PROFILE else unit for other in stated)]
            sizes = [one.value.size("acc", signal.unit) for one in each]
            said = units.described(unit)
            if signal.name == "acc":
                in_g = survey(
                    [(at, one.value.size("acc", "g")) for at, one in zip(places, each, strict=True)]
                )
        elif quantity == "gyro":
            pieces = list(zip(in_g, survey([(places[0], 1.0)]), strict=True))
            unit = units.gyro_unit(track.sensor, pieces, rate, account)
            sizes = [unit.value.size("gyro", signal.unit)]
            said = units.described(unit)
        elif quantity == "mag":
            sizes[0], said = units.field_divisor(
                track.sensor, np.concatenate(track.survey())[:, VALUES], signal.unit, account
            )
        if quantity in ("acc", "gyro") and len(places) == 1:
            per_unit = unit.value.size(quantity, "g" if quantity == "acc" else "rad/s")
            names = list(map(str, track.sensor.headings))
            account.quality.clipped_samples += track.extremes.clipped_rows(quantity, per_unit)
            account.warn(*track.extremes.warnings(quantity, names, per_unit, track.counted_in))
        account.note(signal.name, f"{_columns_of(sensors, several_files=len(layout.clocks) > 1)}; {said}")
        terms[signal] = list(zip(places, sizes, strict=True))
    if up := up_axis(in_g, rate):
        _note_up(up, spec, layout, account)
    return terms


def _surveyed(found: list[Stretch]) -> list[tuple[Stretch, int]]:
    """Where the pieces begin that units are measured on. They are spread over the whole recording."""
    starts = [
        (s, first) for s in found for first in range(0, max(1, s.samples - 1), SURVEY_SAMPLES) if s.samples
    ]
    return starts[:: max(1, -(-len(starts) // SURVEY_PIECES))]


def _note_up(up: str, spec: Spec, layout: Layout, account: Account) -> None:
    """Says which axis points up, and how to match the spec's if it has one."""
    wanted = spec.document.get("up")
    account.up = up
    account.matching_axes = axes_to_match(up, layout.recording.options.axes, wanted or "X")
    advice = ""
    if wanted == up:
        advice = ", as in the data set"
    elif wanted:
        advice = f", and {wanted} in the data set; {option(axes=account.matching_axes)} matches that"
    account.note("up", f"{up} while the wearer moves{advice}")


def _columns_of(sensors: Sequence[Sensor], several_files: bool) -> str:
    described = []
    for sensor in sensors:
        text = str(sensor)
        if not sensor.part.sheet.names:
            text = f"columns {text}"
        if several_files:
            text = f"{sensor.part.source.name}: {text}"
        described.append(text)
    return " + ".join(described)
