"""Each sensor's unit: as it is stated or, failing that, as its values show it all along the recording."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.motion import turning
from harplug.motion.gravity import GRAVITY_POSSIBLE, Gravity, is_whole, likely_counts, measure_gravity
from harplug.recordings.account import Account
from harplug.recordings.interpret.ranking import Basis, Candidate, settle
from harplug.recordings.interpret.sensors import Sensor
from harplug.units import UNITS, divisor, parse_unit

EARTH_FIELD = (10, 500)  # in µT, with room for a sensor that is not calibrated
_COUNTED_IN = {"acc": "g", "gyro": "deg/s"}


@dataclass(frozen=True)
class Unit:
    name: str  # one of `KNOWN_UNITS`
    counts: float = 1.0  # that make one of it

    def __str__(self) -> str:
        return self.name if self.counts == 1 else f"counts, {self.counts:g} to 1 {self.name}"

    def size(self, quantity: str, target: str) -> float:
        """What to divide values by to have them in the target unit."""
        return self.counts * divisor(quantity, self.name, target)


def described(unit: Candidate[Unit]) -> str:
    return f"in {unit.value} {unit.evidence}".strip()


def stated_unit(sensor: Sensor, quantity: str) -> Candidate[Unit] | None:
    options, device, found = sensor.part.options, sensor.part.device, []
    if counts := options.counts(quantity):
        found.append(Candidate(Unit(_COUNTED_IN[quantity], counts), Basis.FLAG, ""))
    if unit := options.unit(quantity):
        found.append(Candidate(Unit(unit), Basis.FLAG, ""))
    units = filter(None, (heading.unit(quantity) for heading in sensor.headings))
    found += [Candidate(Unit(unit), Basis.FILE, "by the header") for unit in units]
    if not found and quantity == "gyro" and (remark := sensor.headings[0].remark):
        way_on = "give --gyro-unit or --counts-per-dps"
        raise InputError(f"{sensor.part.source}: {remark!r} is no unit of a gyroscope; {way_on}")
    if device and (counts := {"acc": device.counts_per_g, "gyro": device.counts_per_dps}.get(quantity)):
        found.append(Candidate(Unit(_COUNTED_IN[quantity], counts), Basis.PROFILE, f"as in {device.name}"))
    elif device and (unit := parse_unit(device.units.get(quantity, ""), quantity)):
        found.append(Candidate(Unit(unit), Basis.PROFILE, f"as in {device.name}"))
    return settle(found, f"{sensor.part.source}: the columns {sensor} are not all in one unit")


def acc_unit(sensor: Sensor, blocks: Sequence[Array], rate: float) -> Candidate[Unit]:
    """Acceleration that shows no gravity in that unit is refused, with the likely cause."""
    unit, found = stated_unit(sensor, "acc"), measure_gravity(blocks, rate)
    if not unit and found.unit not in (None, "mg"):  # raw counts are often near 1000 too
        unit = Candidate(Unit(str(found.unit)), Basis.MEASUREMENT, "by the size of gravity")
    size = found.size / unit.value.size("acc", "g") if unit else 0
    is_gravity = GRAVITY_POSSIBLE[0] < size < GRAVITY_POSSIBLE[1] and found.lasts
    if unit and (is_gravity or not sensor.part.options.gravity_check):
        return unit
    subject = f"{sensor.part.source}: averaged over half a second, its acceleration ({sensor})"
    stated = f", and so is not {described(unit)}" if unit and found.is_steady else ""
    raise InputError(
        f"{subject} is {found.size:,.5g}{stated}: {_likely_cause(found, np.concatenate(blocks))}"
    )


def _likely_cause(found: Gravity, values: Array) -> str:
    """A flag is offered only for values that behave as an accelerometer's do."""
    if not found.is_steady or found.size < GRAVITY_POSSIBLE[0]:
        return "it has no gravity, which the features need; export the raw accelerometer, or gravity too"
    if found.only_turns:
        return (
            "it turns but keeps its length, as a compass does; name the accelerometer with --columns "
            "acc=A,B,C"
        )
    if is_whole(values) and values.min() > 0 and np.ptp(means := values.mean(axis=0)) < 0.35 * means.max():
        return "these seem to be a converter's readings, whose zero is at mid-scale; subtract that first"
    if found.unit and not (found.unit == "mg" and likely_counts(found.size) == 1024 and is_whole(values)):
        return f"that is gravity in {found.unit}, so give --acc-unit {found.unit}"
    if found.size > GRAVITY_POSSIBLE[1] * UNITS["acc"]["m/s2"] and (is_whole(values) or found.size > 200):
        counts = likely_counts(found.size)
        in_mg = ", or --acc-unit mg if they are that" if found.unit else ""
        return f"these are counts, about {counts:,} to 1 g; give --counts-per-g {counts}{in_mg}"
    return "that is gravity in no known unit, so these may be another sensor's columns"


def gyro_unit(
    sensor: Sensor, pieces: list[tuple[Array, Array]], rate: float, account: Account
) -> Candidate[Unit]:
    """Settles a gyroscope's unit. `pieces` pair acceleration in g, which may be empty, with its values."""
    unit = stated_unit(sensor, "gyro")
    values = np.concatenate([gyro for _, gyro in pieces])
    if unit and unit.basis == Basis.FLAG:
        return unit
    shown = turning.shown_unit(pieces, rate) if len(pieces[0][0]) else None
    too_fast = turning.turns_too_fast(values / (unit.value.counts if unit else 1))
    subject = f"its gyroscope ({sensor})"
    if unit and not (unit.value.name == "rad/s" and too_fast):
        account.warn(_contradiction(subject, unit, *shown) if shown else "")
        return unit
    if shown and not unit and not (shown[0] == "rad/s" and too_fast):
        return Candidate(Unit(shown[0]), Basis.MEASUREMENT, shown[1])
    if is_whole(values) and values.any():
        raise _in_counts(sensor, pieces, rate)
    if too_fast:
        way_on = "give --gyro-unit deg/s" if shown else "give its unit with --gyro-unit or --counts-per-dps"
        raise InputError(f"{sensor.part.source}: {subject} {too_fast}; {way_on}")
    if values.any():
        account.warn(
            f"the unit of {subject} is not stated, and its values fit rad/s and deg/s alike; it is taken "
            "as rad/s, and --gyro-unit settles it"
        )
    return Candidate(Unit("rad/s"), Basis.MEASUREMENT, "by assumption")


def _contradiction(subject: str, stated: Candidate[Unit], shown: str, evidence: str) -> str:
    """A warning if the values give strong evidence of another unit than the stated one. Or nothing."""
    if shown == stated.value.name or evidence == turning.BY_NOISE or stated.value.counts != 1:
        return ""
    return (
        f"{subject} is {described(stated)}, and was read so, but is in {shown} {evidence}; "
        f"if that is right, give --gyro-unit {shown}"
    )


def _in_counts(sensor: Sensor, pieces: list[tuple[Array, Array]], rate: float) -> InputError:
    fit = turning.Turning(rate, pieces).agreement()
    estimate = (
        f" (the turning of gravity suggests about {np.radians(1) / fit.gain:.3g})"
        if fit.correlation > turning.AGREES
        else ""
    )
    return InputError(
        f"{sensor.part.source}: its gyroscope ({sensor}) is in counts; give --counts-per-dps N from its data "
        f"sheet{estimate}"
    )


def field_divisor(sensor: Sensor, values: Array, wanted: str, account: Account) -> tuple[float, str]:
    """For a magnetometer, what to divide by to have the spec's unit, and what to say of that."""
    unit, target = stated_unit(sensor, "mag"), parse_unit(wanted, "mag")
    if unit and target:
        return unit.value.size("mag", target), described(unit)
    size = float(np.median(np.linalg.norm(values, axis=1)))
    if target and not EARTH_FIELD[0] < size / UNITS["mag"][target] < EARTH_FIELD[1]:
        account.warn(
            f"the magnetometer's unit is not stated, and as {wanted} its {size:.3g} is not the Earth's "
            "field; state the unit in the header or in a device profile"
        )
    return 1.0, f"taken as {wanted or 'having no unit'}"
