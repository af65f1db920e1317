"""What is said in the account about a recording's rate, breaks, repairs and leftovers."""

from collections.abc import Sequence
from itertools import pairwise

from harplug.engine.resampling import slowness_warning
from harplug.errors import count, some
from harplug.recordings.account import Account
from harplug.recordings.columns.layout import Layout
from harplug.recordings.time.stretches import Stretch
from harplug.recordings.time.tracks import Track
from harplug.spec.records import Spec
from harplug.words import look_alikes

# For each kind of repair: what is counted, what was done, and why a row is gone if it is.
_REPAIRS = {
    "lacking": ("row", "without a value skipped", "no value"),
    "absent": ("absent sample", "interpolated", ""),
    "disordered": ("stamp", "out of order sorted", ""),
    "repeated": ("repeated stamp", "spread out", ""),
    "copied": ("repeated row", "dropped", "repeated"),
    "stray": ("row", "with a stray stamp dropped", "a stray stamp"),
    "isolated": ("row", "alone between two breaks dropped", "alone between two breaks"),
}


def summarise(
    layout: Layout, tracks: Sequence[Track], found: list[Stretch], spec: Spec, account: Account
) -> None:
    _rates(tracks, found, spec, account)
    _breaks(found, spec, account)
    _repairs(tracks, account)
    _groups(tracks, found, spec, account)
    common = sum(stretch.samples for stretch in found) / spec.rate
    longest = max(sum(run.end - run.begin for run in track.runs) for track in tracks)
    if common < 0.9 * longest - 1:
        account.warn(f"the sensors have only {common:.1f} s of its {longest:.1f} s in common")
    if labels := [*layout.label_columns, *layout.recording.intervals]:
        account.note("labels", ", ".join(dict.fromkeys(labels)))
    for track in {track.sensor.part: track for track in tracks}.values():
        sheet = track.sensor.part.sheet
        for reason, rows in sheet.skipped.items():
            account.skip(reason, rows)
        for warning in (*sheet.warnings, sheet.doubt_about(t for texts in track.labels.codes for t in texts)):
            account.warn(warning)


def note_unused(layout: Layout, account: Account) -> None:
    for part in layout.recording.parts:
        if part not in layout.clocks:
            account.unused_files.append(part.source.name)
            continue
        used = layout.used_columns(part)
        names = [str(heading) for heading in part.headings if heading not in used]
        # A reader may say what it left out itself.
        names += [
            line.removeprefix("unused: ") for line in part.sheet.preamble if line.startswith("unused: ")
        ]
        if names:
            account.unused_columns[part.source.name] = names
    for warning in layout.warnings:
        account.warn(warning)


def _rates(tracks: Sequence[Track], found: list[Stretch], spec: Spec, account: Account) -> None:
    rates = " and ".join(dict.fromkeys(f"{track.rate:.4g}" for track in tracks))
    at_rate = all(lane.at_rate for stretch in found for lane in stretch.lanes)
    at_rate = at_rate and all(abs(track.rate / spec.rate - 1) < 0.1 for track in tracks)
    account.note("rate", f"{spec.rate:g} Hz" if at_rate else f"{rates} Hz, resampled to {spec.rate:g} Hz")
    slowest: dict[tuple[str, ...], float] = {}
    for lane in (lane for stretch in found if stretch.samples >= spec.window for lane in stretch.lanes):
        slowest[lane.run.group] = min(lane.run.rate, slowest.get(lane.run.group, lane.run.rate))
    slow = [group for group, rate in slowest.items() if slowness_warning(rate, spec.rate)]
    if 0 < len(slow) < len(slowest) and len({len(track.runs[0].group) for track in tracks}) == 1:
        who = some(map(tracks[0].labels.describe, slow))
        account.warn(f"{who}: {slowness_warning(min(slowest.values()), spec.rate)}")
    else:
        account.warn(slowness_warning(min(track.rate for track in tracks), spec.rate))


def _breaks(found: list[Stretch], spec: Spec, account: Account) -> None:
    breaks: dict[str, list[str]] = {"gap": [], "reset": [], "group": []}
    for before, after in pairwise(found):
        end = before.start + (before.samples - 1) / spec.rate
        length = f"{after.start - end:.3g} s " if after.cause == "gap" else ""
        breaks[after.cause].append(f"{length}at {end:.1f} s")
    for cause, places in breaks.items():
        times = {
            "gap": count(len(places), "gap"),
            "reset": count(len(places), "clock reset"),
            "group": f"new subject or session {count(len(places), 'time')}",
        }
        if places:
            account.note("breaks", f"{times[cause]} ({some(places, 4)})")
    short = [stretch.lanes[0].run for stretch in found if stretch.samples < spec.window]
    whole = {stretch.lanes[0].run for stretch in found if stretch.samples >= spec.window}
    account.skip("too few in a row for a window", sum(run.stop - run.first for run in set(short) - whole))


def _repairs(tracks: Sequence[Track], account: Account) -> None:
    gone: dict[tuple[object, str], int] = {}  # sensors in one file lose the same rows
    for track in tracks:
        done = []
        for kind, repair in track.repairs.items():
            noun, action, reason = _REPAIRS[kind]
            more = ", ..." if repair.rows > len(repair.lines) > 2 else ""
            where = (
                f"{'before ' if kind == 'absent' else ''}{track.counted_in} "
                f"{', '.join(map(str, repair.lines))}{more}"
            )
            done.append(f"{count(repair.rows, noun)} {action}" + (f" ({where})" if repair.lines else ""))
            key = ((track.sensor.part, track.sensor.rows), reason)
            gone[key] = max(gone.get(key, 0), repair.rows if reason else 0)
        if done:
            account.note("repairs", f"{track.sensor.kind}: {', '.join(done)}")
    for (_, reason), rows in gone.items():
        account.skip(reason, rows)


def _groups(tracks: Sequence[Track], found: list[Stretch], spec: Spec, account: Account) -> None:
    """Subjects and sessions that gave no window, and labels that may be one and the same."""
    labels, rows = tracks[0].labels, tracks[0].group_rows
    served = {stretch.group for stretch in found if stretch.samples >= spec.window}
    lost = {group: number for group, number in rows.items() if group and served and group not in served}
    if lost:
        listed = some(f"{labels.describe(group)} ({count(number, 'row')})" for group, number in lost.items())
        account.warn(f"too short or too slow for one window, and so lost: {listed}")
    for at, heading in enumerate(labels.roles):
        for alike in look_alikes(texts[at] for texts in labels.codes):
            missed = sum(number for group, number in lost.items() if not set(group).isdisjoint(alike))
            cost = f", and {count(missed, 'row')} lost to that" if missed else ""
            account.warn(
                f"{heading} has {' and '.join(map(ascii, alike))}, "
                "which differ only in case or in the form of "
                f"an accent; they are kept apart{cost}"
            )
