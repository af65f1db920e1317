"""Reading one recording from end to end, and giving an account of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError, count
from harplug.recordings import physics, units
from harplug.recordings.account import Account
from harplug.recordings.columns.layout import Layout
from harplug.recordings.labels import Steps, steps_of
from harplug.recordings.options import quantity_of
from harplug.recordings.summary import note_unused, summarise
from harplug.recordings.time.stretches import Stretch, find_stretches
from harplug.recordings.time.timing import Epoch, timed_tracks
from harplug.recordings.time.tracks import Track
from harplug.spec.records import Signal, Spec
from harplug.units import divisor

# The checks of units and orientation look at so many pieces of so many samples, from all along.
SURVEY_PIECES, SURVEY_SAMPLES = 32, 1024

Terms = list[tuple[int, float]]  # an input as a sum: each track's place, and what its values are divided by


@dataclass(frozen=True)
class Samples:
    """A recording that was understood. Nothing in it can fail any more."""

    layout: Layout
    rate: float
    stretches: list[Stretch]
    terms: Mapping[str, Terms]  # by each input's key
    epoch: Epoch | None

    def pieces(self, stretch: Stretch, size: int) -> Iterator[tuple[dict[str, Array], bool]]:
        """Each input's samples, and whether they are the stretch's last."""
        size = max(256, size // max(lane.factor for lane in stretch.lanes))
        for first in range(0, stretch.samples, size):
            stop = min(first + size, stretch.samples)
            yield (
                {key: _sum(stretch, terms, first, stop) for key, terms in self.terms.items()},
                stop == stretch.samples,
            )

    def labels(self, stretch: Stretch) -> dict[str, Steps]:
        found, changes, recording = {}, {}, self.layout.recording
        for name, (part, heading) in self.layout.label_columns.items():
            if part not in changes:  # one pass along the track serves all of a file's label columns
                lane = next(lane for lane in stretch.lanes if lane.track.sensor.part is part)
                edges, codes = lane.label_changes(stretch.samples)
                table = list(lane.track.labels.codes)
                changes[part] = edges, [table[code] for code in codes]
            (edges, cells), at = changes[part], list(self.layout.labels[part]).index(heading)
            found[name] = Steps(edges, [texts[at] for texts in cells])
        for name, intervals in recording.intervals.items():
            dated = self.epoch and name in recording.dated
            start = float(self.epoch.seconds) + stretch.clock_time if self.epoch and dated else stretch.start
            found[name] = steps_of(intervals, start, self.rate)
        return found

    def moments(self, stretch: Stretch, samples: np.ndarray) -> list[str]:
        """The date and time of some of a stretch's samples, in ISO 8601. Empty if they are not known."""
        if self.epoch is None:
            return [""] * len(samples)
        after = np.rint((stretch.clock_time + samples / self.rate) * 1e6).astype(np.int64)
        moments = (round(self.epoch.seconds * 10**6) + after + 500) // 1000
        zone = "UTC" if self.epoch.in_utc else "naive"
        return list(np.datetime_as_string(moments.astype("datetime64[ms]"), timezone=zone).tolist())  # type: ignore[call-overload]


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
    recording = layout.recording
    note_unused(layout, account)
    tracks, epoch = timed_tracks(layout, spec.rate, account, tick, threads)
    zero = None if any(layout.clocks.values()) else 0.0
    found = find_stretches(tracks, spec.rate, str(recording), zero)
    terms = _Inputs(layout, tracks, found, spec.rate, account).terms(needed)
    summarise(layout, tracks, found, spec, account)
    if not found:
        raise InputError(
            f"{recording}: the sensors' times do not overlap; if they are on different clocks, "
            "name a common one with --columns time=NAME"
        )
    if (longest := max(stretch.samples for stretch in found)) < spec.window:
        subject = "it" if len(found) == 1 else f"the longest of its {len(found):,} unbroken stretches"
        raise InputError(
            f"{recording}: too short: {subject} has {count(longest, 'sample')} at {spec.rate:g} Hz, "
            f"and one window takes {spec.window} ({spec.window / spec.rate:.3g} s)"
        )
    for in_utc in set(recording.dated.values()):
        if epoch is None:
            raise InputError(
                f"{recording}: it has no dates, so give its labels in seconds from its first sample"
            )
        if in_utc != epoch.in_utc:
            way_on = "give them one, as in 2024-01-31T12:00:00+01:00" if epoch.in_utc else "leave theirs out"
            raise InputError(
                f"{recording}: its times have {'a' if epoch.in_utc else 'no'} time zone, "
                f"unlike its labels; {way_on}"
            )
    return Samples(layout, spec.rate, [s for s in found if s.samples >= spec.window], terms, epoch)


class _Inputs:
    """Settles the unit of each input, and says in the account what its values show."""

    def __init__(
        self, layout: Layout, tracks: list[Track], found: list[Stretch], rate: float, account: Account
    ) -> None:
        self.layout, self.tracks, self.found, self.rate, self.account = layout, tracks, found, rate, account
        self._acc_unit: units.Unit | None = None
        self._acc: list[Array] = []  # the survey's pieces, in g

    def terms(self, needed: Sequence[Signal]) -> dict[str, Terms]:
        found = {}
        for signal in sorted(needed, key=lambda signal: signal.name != "acc"):
            sensors = self.layout.sensors[signal.name]
            places = [at for at, track in enumerate(self.tracks) if track.sensor in sensors]
            settle = {"acc": self._acceleration, "gyro": self._rotation}.get(signal.name, self._other)
            sizes, unit = settle(signal, places)
            files = [f"{s.part.source.name}: " if len(self.layout.clocks) > 1 else "" for s in sensors]
            columns = [
                f"{file}{'' if s.part.sheet.names else 'columns '}{s}"
                for file, s in zip(files, sensors, strict=True)
            ]
            self.account.note(signal.name, f"{' + '.join(columns)}; {unit}")
            found[signal.key] = list(zip(places, sizes, strict=True))
        if self._acc and (up := physics.up_axis(self._acc, self.rate)):
            self.account.up, self.account.matching_axes = (
                up,
                physics.axes_to_match(up, self.layout.recording.options.axes),
            )
            advice = (
                "as in the data set"
                if up == "X"
                else f"and X in the data set; --axes {self.account.matching_axes} matches that"
            )
            self.account.note("up", f"{up} while the wearer moves, {advice}")
        return found

    def _acceleration(self, signal: Signal, places: list[int]) -> tuple[list[float], str]:
        unit = self._acc_unit = units.acc_unit(self.tracks[places[0]])
        stated = [units.stated_unit(self.tracks[at].sensor, "acc") for at in places[1:]]
        each = [unit, *(other if other and not other.by_profile else unit for other in stated)]
        in_g = [(at, u.counts * divisor("acc", u.name, "g")) for at, u in zip(places, each, strict=True)]
        self._acc = self._survey(in_g)
        if len(places) == 1:
            self._warn_of_faults(places[0], "acc", in_g[0][1])
        return [u.counts * divisor("acc", u.name, signal.unit) for u in each], str(unit)

    def _rotation(self, signal: Signal, places: list[int]) -> tuple[list[float], str]:
        def motion() -> physics.Pieces:
            return zip(self._acc, self._survey([(places[0], 1.0)]) if self._acc else (), strict=True)

        unit = units.gyro_unit(self.tracks[places[0]], motion, self.rate, self._acc_unit, self.account)
        self._warn_of_faults(places[0], "gyro", unit.counts * divisor("gyro", unit.name, "rad/s"))
        return [unit.counts * divisor("gyro", unit.name, signal.unit)], str(unit)

    def _other(self, signal: Signal, places: list[int]) -> tuple[list[float], str]:
        if quantity_of(signal) == "mag":
            size, unit = units.field_divisor(self.tracks[places[0]], signal.unit, self.account)
            return [size], unit
        return [1.0], f"taken as {signal.unit or 'having no unit'}"

    def _warn_of_faults(self, place: int, quantity: str, per_unit: float) -> None:
        track = self.tracks[place]
        for warning in track.watch.warnings(
            quantity, list(map(str, track.sensor.headings)), per_unit, track.counted_in
        ):
            self.account.warn(warning)

    def _survey(self, terms: Terms) -> list[Array]:
        """As (samples, axes). The same pieces for any terms."""
        starts = [(s, first) for s in self.found for first in range(0, s.samples - 1, SURVEY_SAMPLES)]
        chosen = starts[:: -(-len(starts) // SURVEY_PIECES)] if starts else []
        return [_sum(s, terms, first, min(first + SURVEY_SAMPLES, s.samples)).T for s, first in chosen]
