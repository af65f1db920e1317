"""A recording's place in the calendar: its dates in any zone, and the span that the user asks for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.formats.dates import parse_zone

STATED_ZONE = "file"  # as --zone, it stands for the zone that the file states
_SECONDS_IN = {"": 1, "s": 1, "min": 60, "h": 3600, "d": 86_400}
_NAIVE_1970 = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Epoch:
    """The date and time at which a clock showed 0."""

    seconds: Fraction  # since 1970
    in_utc: bool  # else it is what the device's own calendar showed
    zone: tzinfo | None = None  # as the file states it

    def zone_for(self, wanted: str | None) -> tzinfo | None:
        if wanted == STATED_ZONE and not self.zone:
            raise InputError(f"--zone {STATED_ZONE}: the file states no zone; name one, such as Europe/Oslo")
        return self.zone if wanted in (None, STATED_ZONE) else parse_zone(wanted or "")

    def utc_seconds(self, zone: tzinfo) -> float:
        """A device keeps the offset that it was set to: the stated one, or else the zone's on that day."""
        shown = _NAIVE_1970 + timedelta(seconds=float(self.seconds))
        return float(self.seconds) if self.in_utc else shown.replace(tzinfo=self.zone or zone).timestamp()


def parse_time(given: object, flag: str) -> float | datetime:
    """A --from or a --to: a date and time, or else seconds from the recording's first sample."""
    if length := re.fullmatch(r"(\d+\.?\d*) ?(s|min|h|d|)", text := str(given).strip()):
        return float(length[1]) * _SECONDS_IN[length[2]]
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        forms = "a date and time such as 2024-01-31T12:00, or a time from the start such as 90s, 30min or 2d"
        raise InputError(f"{flag} is {text!r}, but must be {forms}") from None


def seconds_into(time: float | datetime, epoch: Epoch | None, wanted_zone: str | None) -> float:
    """A time that names no zone is in --zone, or in the file's, or else as --clock would show it."""
    if not isinstance(time, datetime):
        return time
    if epoch is None:
        raise InputError("it has no dates, so give --from and --to as times from its start, such as 90s")
    zone = epoch.zone_for(wanted_zone)
    if not (zone or epoch.in_utc) and time.tzinfo:
        raise InputError("its clock has no zone, so leave that out of --from and --to, or give --zone")
    return time.replace(tzinfo=time.tzinfo or zone or UTC).timestamp() - epoch.utc_seconds(zone or UTC)


def moments(
    epoch: Epoch, wanted_zone: str | None, seconds: Array, breaks: Sequence[tuple[float, float]]
) -> list[str]:
    """Times on a recording's clock in ISO 8601. `breaks` are the jumps that the clock has made up to them."""
    zone = epoch.zone_for(wanted_zone) if wanted_zone else None
    zero = epoch.utc_seconds(zone) if zone else epoch.seconds
    for before, after in breaks if zone and not epoch.in_utc else ():
        # A clock that follows daylight saving jumps just as the zone does, and that jump is no time.
        early, late = (
            datetime.fromtimestamp(zero + before + margin, zone).utcoffset() for margin in (-60, 60)
        )
        change = (late - early).total_seconds() if early is not None and late is not None else 0
        zero -= change if abs(after - before - change) < 60 else 0
    milliseconds = (round(zero * 10**6) + np.rint(seconds * 1e6).astype(np.int64) + 500) // 1000
    if zone:
        return [
            datetime.fromtimestamp(ms / 1000, zone).isoformat(timespec="milliseconds")
            for ms in milliseconds.tolist()
        ]
    stamps = milliseconds.astype("datetime64[ms]")
    return list(np.datetime_as_string(stamps, timezone="UTC" if epoch.in_utc else "naive").tolist())
