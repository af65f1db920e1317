"""Reading one recording from end to end, and giving an account of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from harplug.aliases import Array
from harplug.engine.resampling import check_ratio
from harplug.errors import InputError, count
from harplug.recordings.columns import units as physics
from harplug.recordings.time.stretches import Stretch, stretches
from harplug.recordings.columns.layout import assign, files_of
from harplug.recordings.time.mending import Pace, Timeline, build_timeline, pace_of
from harplug.recordings.columns.sensors import Feed, File
from harplug.recordings.columns.headings import Heading, stated_rate
from harplug.recordings.labels import Steps, column_name, steps_of
from harplug.recordings.model import Account, Recording
from harplug.recordings.time.clocks import choose_stamps, origin_seconds, ticks_per_second
from harplug.recordings.time.summary import summarise
from harplug.recordings.time.tracks import Track, read_tracks
from harplug.spec.records import Signal, Spec
from harplug.units import divisor

RATE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Reading:
    """A recording that was understood. Nothing in it can fail any more."""

    recording: Recording
    rate: float
    stretches: list[Stretch]
    terms: Mapping[str, list[tuple[int, float]]]  # for each input's key: the lanes that it sums, and divisors
    label_columns: Mapping[str, tuple[File, Heading]]

    def pieces(self, stretch: Stretch, size: int) -> Iterator[tuple[dict[str, Array], bool]]:
        """Each input's samples, and whether they are the stretch's last."""
        size = max(256, size // max(lane.factor for lane in stretch.lanes))
        for first in range(0, stretch.samples, size):
            stop = min(first + size, stretch.samples)
            leaves = {}
            for key, terms in self.terms.items():
                head, *rest = (stretch.lanes[lane].samples(first, stop) / by for lane, by in terms)
                leaves[key] = sum(rest, head)
            yield leaves, stop == stretch.samples

    def labels(self, stretch: Stretch) -> dict[str, Steps]:
        found, changes = {}, {}
        for name, (file, heading) in self.label_columns.items():
            if file not in changes:  # one pass along the track serves all of a file's label columns
                lane = next(lane for lane in stretch.lanes if lane.timeline.track.feed.file is file)
                edges, codes = lane.label_changes(stretch.samples)
                table = list(lane.timeline.track.labels.codes)
                changes[file] = edges, [table[code] for code in codes]
            (edges, cells), at = changes[file], list(file.labels).index(heading)
            found[name] = Steps(edges, [texts[at] for texts in cells])
        given = self.recording.intervals.items()
        return found | {name: steps_of(intervals, stretch.start, self.rate) for name, intervals in given}


def label_names(recording: Recording, spec: Spec, needed: Sequence[Signal]) -> list[str]:
    """The label columns that the recording's windows will have. Only the headers are read."""
    return list({**_label_columns(files_of(assign(recording, spec, needed))), **recording.intervals})


def _label_columns(files: list[File]) -> dict[str, tuple[File, Heading]]:
    columns: dict[str, tuple[File, Heading]] = {}
    for file in files:
        own: list[str] = []
        for heading, role in file.labels.items():
            own.append(column_name(heading, role, own))
            columns.setdefault(own[-1], (file, heading))
    return columns


def read_recording(
    recording: Recording,
    spec: Spec,
    needed: Sequence[Signal],
    account: Account,
    tick: Callable[[int], object],
) -> Reading:
    feeds = assign(recording, spec, needed)
    files = files_of(feeds)
    timelines, timed = _timelines(recording, feeds, spec.rate, account, tick)
    lanes = {feed: lane for lane, feed in enumerate(timelines)}
    terms = {}
    for signal in needed:
        divisors = _divisors(
            signal, [timelines[feed] for feed in feeds[signal.name]], len(files) > 1, account
        )
        terms[signal.key] = [(lanes[feed], by) for feed, by in zip(feeds[signal.name], divisors, strict=True)]
    found = stretches(list(timelines.values()), spec.rate, str(recording), None if timed else 0.0)
    columns = _label_columns(files)
    summarise(list(timelines.values()), found, spec, account)
    if labels := [*columns, *recording.intervals]:
        account.note("labels", ", ".join(dict.fromkeys(labels)))
    for track in (line.track for line in timelines.values()):
        sheet = track.feed.file.sheet
        for warning in (
            *sheet.warnings,
            sheet.doubt_about(text for texts in track.labels.codes for text in texts),
        ):
            account.warn(warning)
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
    return Reading(recording, spec.rate, [s for s in found if s.samples >= spec.window], terms, columns)


def _timelines(
    recording: Recording,
    feeds: Mapping[str, list[Feed]],
    target: float,
    account: Account,
    tick: Callable[[int], object],
) -> tuple[dict[Feed, Timeline], bool]:
    """Each feed's timeline on one clock, and whether that clock is the files' own."""
    files, given = files_of(feeds), recording.options.rate
    order = [feed for group in feeds.values() for feed in group]
    clocks = {file: choose_stamps(file, with_others=len(files) > 1) for file in files}
    timed = [file for file in files if clocks[file]]
    if timed and len(timed) < len(files):
        raise InputError(
            f"{recording}: only {timed[0].part.source.name} has times; if the rows of all files belong "
            "together, give --columns time=none --rate HZ"
        )
    paced: list[tuple[Track, Pace, float, Fraction]] = []
    for file, stamps in clocks.items():
        rate = given or stated_rate(file.sheet)
        if not (stamps or rate):
            raise InputError(
                f"{file.part.source}: it has no times and states no rate; give it with --rate HZ"
            )
        tracks = read_tracks(file, [feed for feed in order if feed.file is file], stamps, tick)
        paces = [pace_of(track) for track in tracks]
        if stamps:
            ticks, unit = ticks_per_second(file, stamps, paces[0].step)
            account.note("time", f"{stamps.heading.name.strip() or 'column 1'} in {unit}")
        else:
            ticks = rate or target
            account.note("time", f"none; the rate is {'as given' if given else 'stated in the file'}")
        for track, pace in zip(tracks, paces, strict=True):
            try:
                check_ratio(ticks / pace.step, target)
            except InputError as error:
                raise InputError(f"{file.part.source}: {error}; see --rate and --time-unit") from error
            paced.append((track, pace, ticks, origin_seconds(stamps, ticks) if stamps else Fraction()))
    if not timed:
        _check_lengths(recording, [entry[0] for entry in paced])
    earliest = min(entry[3] for entry in paced)
    built = {
        t.feed: build_timeline(t, pace, ticks, float(at - earliest), target) for t, pace, ticks, at in paced
    }
    for line in built.values() if timed and given else ():
        if given and abs(line.rate / given - 1) > RATE_TOLERANCE:
            account.warn(
                f"--rate is {given:g} Hz, but the times say {line.rate:.4g} Hz, and the times were used"
            )
    return {feed: built[feed] for feed in order}, bool(timed)


def _check_lengths(recording: Recording, tracks: list[Track]) -> None:
    """With no times, only equal rates and equal durations tell that rows belong together."""
    rates = [recording.options.rate or stated_rate(track.feed.file.sheet) or 1 for track in tracks]
    lengths = [track.rows / rate for track, rate in zip(tracks, rates, strict=True)]
    lenient = len(set(rates)) > 1 or any(track.feed.file.sheet.warnings for track in tracks)
    if max(lengths) - min(lengths) > (1.5 if lenient else 0.5) / min(rates):
        sizes = " and ".join(dict.fromkeys(f"{track.rows:,}" for track in tracks))
        raise InputError(f"{recording}: the files have {sizes} rows, and no times by which to align them")


def _divisors(signal: Signal, lines: list[Timeline], several_files: bool, account: Account) -> list[float]:
    feeds = [line.track.feed for line in lines]
    where = [f"{feed.file.part.source.name}: " if several_files else "" for feed in feeds]
    columns = " + ".join(
        f"{at}{'' if f.file.sheet.names else 'columns '}{f}" for at, f in zip(where, feeds, strict=True)
    )
    if signal.name not in ("acc", "gyro"):
        account.note(signal.name, f"{columns}, taken as {signal.unit or 'having no unit'}")
        return [1.0]
    if signal.name == "acc":
        unit, basis = physics.acc_unit(lines[0].track, lines[0].rate)
    else:
        unit, basis = physics.gyro_unit(lines[0].track, account)
    account.note(signal.name, f"{columns}; in {unit}{basis}")
    units = [unit, *(physics.stated_unit(feed, signal.name)[0] or unit for feed in feeds[1:])]
    return [divisor(signal.name, unit, signal.unit) for unit in units]
