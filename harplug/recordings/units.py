"""Each sensor's unit: as it is stated, checked against the values, or else judged from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.recordings import physics
from harplug.recordings.account import Account
from harplug.recordings.columns.sensors import Sensor
from harplug.recordings.time.tracks import VALUES, Track
from harplug.units import UNITS, parse_unit

# A fitted gain may be this many times off, for walking shakes gravity too. Units are 57 times apart.
GAIN_WITHIN = 3.0
# A device that lies still reads less than this in rad/s, and less than the second in deg/s.
STILL_IN_RADIANS, STILL_IN_DEGREES = 0.25, 15.0
EARTH_FIELD = (10, 500)  # in µT, with room for a sensor that is not calibrated


@dataclass(frozen=True)
class Unit:
    name: str  # one of `UNITS`
    basis: str  # how it is known, as the end of a sentence; empty if the user gave it
    counts: float = 1.0  # that make one of it
    by_profile: bool = False

    def __str__(self) -> str:
        name = self.name if self.counts == 1 else f"counts, {self.counts:g} to 1 {self.name}"
        return f"in {name}{self.basis}"


def stated_unit(sensor: Sensor, quantity: str) -> Unit | None:
    """By a flag, the header or the device's profile."""
    options, device, counted = sensor.part.options, sensor.part.sheet.device, {"acc": "g", "gyro": "deg/s"}
    if counts := options.counts(quantity):
        return Unit(counted[quantity], "", counts)
    if unit := options.unit(quantity):
        return Unit(unit, "")
    units = {heading.unit(quantity) for heading in sensor.headings} - {None}
    if len(units) > 1:
        raise InputError(f"{sensor.part.source}: the columns {sensor} are not all in one unit")
    if units:
        return Unit(str(units.pop()), " by the header")
    if quantity == "gyro" and (remark := sensor.headings[0].remark):
        raise InputError(
            f"{sensor.part.source}: {remark!r} is no unit of a gyroscope; "
            "give --gyro-unit or --counts-per-dps"
        )
    if device and (counts := {"acc": device.counts_per_g, "gyro": device.counts_per_dps}.get(quantity)):
        return Unit(counted[quantity], f" as in {device.name}", counts, by_profile=True)
    if device and (unit := parse_unit(device.units.get(quantity, ""), quantity)):
        return Unit(unit, f" as in {device.name}", by_profile=True)
    return None


def acc_unit(track: Track) -> Unit:
    sensor, unit = track.sensor, stated_unit(track.sensor, "acc")
    if unit and not sensor.part.options.gravity_check:
        return unit
    blocks = [block[:, VALUES] for block in track.survey()]
    sizes = physics.steady_size(blocks, track.rate)
    size, fits = float(physics.quantiles(sizes, [0.5])[0]), physics.units_of_gravity(sizes)
    least, most = physics.GRAVITY_POSSIBLE
    if unit and least < size / unit.counts / UNITS["acc"][unit.name] < most:
        return unit
    if (not unit or unit.by_profile) and fits and fits != ["mg"]:  # raw counts are often near 1000 too
        return Unit(fits[0], " by the size of gravity")
    subject = f"{sensor.part.source}: averaged over half a second, its acceleration ({sensor}) is {size:,.5g}"
    if fits:
        counts = f", or --counts-per-g {_round_counts(size)} if they are counts" if fits == ["mg"] else ""
        stated = f", not {unit}" if unit else ""
        raise InputError(
            f"{subject}, like gravity in {fits[0]}{stated}; if so, give --acc-unit {fits[0]}{counts}"
        )
    if size > most * UNITS["acc"]["m/s2"]:
        way_on = (
            f"these are counts, about {_round_counts(size):,} to 1 g; "
            f"give --counts-per-g {_round_counts(size)}"
            if physics.is_steady(sizes)
            else "these may be counts, but show no steady gravity; give --counts-per-g N from the data sheet"
        )
        raise InputError(f"{subject}: {way_on}, and for a gyroscope --counts-per-dps N from its data sheet")
    raise InputError(
        f"{subject}{f' {unit}' if unit else ''} and not a steady 1 g or 9.8 m/s²: it has no gravity, "
        "which the features need, or is uncalibrated; export the raw accelerometer, or insist with "
        f"--no-gravity-check{'' if unit else ' and --acc-unit'}"
    )


def _round_counts(size: float) -> int:
    """Most converters give a power of two for 1 g."""
    power = 2 ** round(math.log2(size))
    return int(power if abs(size / power - 1) < 0.08 else round(size, 2 - int(math.log10(size))))


def gyro_unit(
    track: Track, motion: Callable[[], physics.Pieces], rate: float, acc: Unit | None, account: Account
) -> Unit:
    """`motion` gives samples of acceleration in g with this sensor's own, at `rate`."""
    sensor, unit = track.sensor, stated_unit(track.sensor, "gyro")
    if unit and not unit.basis:
        return unit
    values, pieces = np.concatenate(track.survey())[:, VALUES], list(motion())
    subject, gain = f"its gyroscope ({sensor})", physics.turning_gain(pieces, rate)
    if not unit and acc and acc.counts != 1 and (values == values.round()).all():
        estimate = f" (the turning of gravity suggests about {math.pi / 180 / gain:.3g})" if gain else ""
        raise InputError(
            f"{sensor.part.source}: {subject} is in counts too; "
            f"give --counts-per-dps N from its data sheet{estimate}"
        )
    shown = _shown_unit(gain, physics.turn_while_still(pieces, rate), values)
    too_fast = physics.turns_too_fast(values / unit.counts if unit else values)
    if unit and not (unit.name == "rad/s" and too_fast):
        if shown and shown.name != unit.name and unit.counts == 1:
            account.warn(
                f"{subject} is {unit}, and was read so, but is {shown}; if that is right, "
                f"give --gyro-unit {shown.name}"
            )
        return unit
    if shown and not unit:
        return shown
    if too_fast:
        degrees = not physics.turns_too_fast(values / UNITS["gyro"]["deg/s"]) and (shown or not gain)
        way_on = "give --gyro-unit deg/s" if degrees else "give --counts-per-dps N from its data sheet"
        raise InputError(
            f"{sensor.part.source}: {subject} {too_fast}; {way_on}, or insist with --gyro-unit rad/s"
        )
    account.warn("the gyroscope's unit is not stated, and is taken as rad/s; --gyro-unit settles it")
    return Unit("rad/s", " by assumption")


def _shown_unit(gain: float | None, while_still: float, values: Array) -> Unit | None:
    """The unit that the accelerometer bears out, if any."""
    whole = bool((values == values.round()).all())  # as counts are, whose size the fit is too rough to tell
    for name, size in UNITS["gyro"].items():
        if gain and abs(math.log(gain * size)) < math.log(1.25 if whole else GAIN_WITHIN):
            return Unit(name, " by the turning of gravity")
    if not whole and not gain and STILL_IN_RADIANS < while_still < STILL_IN_DEGREES:
        return Unit("deg/s", f", for it reads {while_still:.2g} while the device lies still")
    return None


def field_divisor(track: Track, wanted: str, account: Account) -> tuple[float, str]:
    """For a magnetometer, what to divide by to have the spec's unit, and what to say of that."""
    unit, target = stated_unit(track.sensor, "mag"), parse_unit(wanted, "mag")
    if not target:
        return 1.0, f"taken as {wanted or 'having no unit'}"
    if unit:
        return UNITS["mag"][unit.name] / UNITS["mag"][target], str(unit)
    size = float(np.median(np.linalg.norm(np.concatenate(track.survey())[:, VALUES], axis=1)))
    if not EARTH_FIELD[0] < size / UNITS["mag"][target] < EARTH_FIELD[1]:
        account.warn(
            "the magnetometer's unit is not stated, "
            f"and as {wanted} its {size:.3g} is not the Earth's field; "
            "state the unit in the header or in a device profile"
        )
    return 1.0, f"taken as {wanted}"
