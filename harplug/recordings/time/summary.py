"""What is said in the account about a recording's rate, breaks and repairs."""

from itertools import pairwise

from harplug.engine.resampling import slowness_warning
from harplug.errors import count, some
from harplug.recordings.time.stretches import Stretch
from harplug.recordings.time.mending import Timeline
from harplug.recordings.model import Account
from harplug.spec.records import Spec

_REPAIRS = {
    "lacking": ("row", "without a value skipped"),
    "absent": ("absent sample", "interpolated"),
    "disordered": ("stamp", "out of order sorted"),
    "repeated": ("repeated stamp", "spread out"),
    "copied": ("repeated row", "dropped"),
    "stray": ("row", "with a stray stamp dropped"),
}


def summarise(lines: list[Timeline], found: list[Stretch], spec: Spec, account: Account) -> None:
    rates = " and ".join(dict.fromkeys(f"{line.rate:.4g}" for line in lines))
    at_rate = all(lane.at_rate for stretch in found for lane in stretch.lanes)
    at_rate = at_rate and all(abs(line.rate / spec.rate - 1) < 0.1 for line in lines)
    account.note("rate", f"{spec.rate:g} Hz" if at_rate else f"{rates} Hz, resampled to {spec.rate:g} Hz")
    account.warn(slowness_warning(min(line.rate for line in lines), spec.rate))

    breaks: dict[str, list[str]] = {"gap": [], "reset": [], "group": []}
    for before, after in pairwise(found):
        end = before.start + (before.samples - 1) / spec.rate
        length = f"{after.start - end:.3g} s " if after.cause == "gap" else ""
        breaks[after.cause].append(f"{length}at {end:.1f} s")
    for cause, noun in (("gap", "gap"), ("reset", "clock reset"), ("group", "new subject or session")):
        if breaks[cause]:
            times = (
                f"{noun} {count(len(breaks[cause]), 'time')}"
                if cause == "group"
                else count(len(breaks[cause]), noun)
            )
            account.note("breaks", f"{times} ({some(breaks[cause], 4)})")

    common = sum(stretch.samples for stretch in found) / spec.rate
    longest = max(sum(run.end - run.begin for run in line.runs) for line in lines)
    if common < 0.9 * longest - 1:
        account.warn(f"the sensors have only {common:.1f} s of its {longest:.1f} s in common")
    for line in lines:
        done = [f"{count(n, _REPAIRS[kind][0])} {_REPAIRS[kind][1]}" for kind, n in line.repairs.items() if n]
        if done:
            account.note("repairs", f"{line.track.feed.kind}: {', '.join(done)}")
