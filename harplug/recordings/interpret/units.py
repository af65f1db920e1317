"""Each sensor's unit: as it is stated or, failing that, as its values show it all along the recording."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.front_doors import option
from harplug.notes import Note
from harplug.recordings.account import Account
from harplug.recordings.checks import gyroscope
from harplug.recordings.checks.counts import (
    FEWEST_COUNTS,
    NEAR_MG,
    are_likelier_than_mg,
    converter_scale,
    counts_per_g,
    has_offset,
    is_whole,
)
from harplug.recordings.checks.gravity import (
    GRAVITY_POSSIBLE,
    GRAVITY_TELLS_UNIT,
    MOVING,
    Gravity,
    measure_gravity,
)
from harplug.recordings.headings import kind_of
from harplug.recordings.interpret.ranking import Basis, Candidate, settle
from harplug.recordings.interpret.sensors import Sensor
from harplug.units import KNOWN_UNITS, UNITS, divisor, parse_unit
from harplug.words import only_if

EARTH_FIELD = (10, 500)  # in µT, with room for a sensor that is not calibrated
SOME_LASTS, MOST_LASTS = 0.3, 0.7  # as `Gravity.lasting`
EVEN_LENGTH = 0.25  # as `Gravity.unevenness`
_COUNTED_IN = {"acc": "g", "gyro": "deg/s"}


@dataclass(frozen=True)
class Unit:
    name: str  # one of `KNOWN_UNITS`
    counts: float = 1.0  # that make one of it

    def __str__(self) -> str:
        if self.counts == 1:
            return self.name
        return f"counts, {self.counts:g} to 1 {self.name}"

    def size(self, quantity: str, target: str) -> float:
        """What to divide values by to have them in the target unit."""
        return self.counts * divisor(quantity, self.name, target)


def described(unit: Candidate[Unit]) -> str:
    return f"in {unit.value} {unit.evidence}".strip()


def stated_unit(sensor: Sensor, quantity: str) -> Candidate[Unit] | None:
    options = sensor.part.options
    device = sensor.part.device
    found = []
    if counts := options.counts(quantity):
        found.append(Candidate(Unit(_COUNTED_IN[quantity], counts), Basis.FLAG, ""))
    if unit := options.unit(quantity):
        found.append(Candidate(Unit(unit), Basis.FLAG, ""))
    units = filter(None, (heading.unit(quantity) for heading in sensor.headings))
    found += [Candidate(Unit(unit), Basis.FILE, "by the header") for unit in units]
    if not found and quantity == "gyro" and (remark := sensor.headings[0].remark):
        way_on = f"give {option('gyro_unit')} or {option('counts_per_dps')}"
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
    if not unit and not sensor.part.options.gravity_check and (name := _unit_by_size(found)):
        unit = Candidate(Unit(name), Basis.MEASUREMENT, "by its size")
    size = 0.0
    if unit:
        size = found.size / unit.value.size("acc", "g")
    is_gravity = GRAVITY_POSSIBLE[0] < size < GRAVITY_POSSIBLE[1] and found.lasting > SOME_LASTS
    if unit and (is_gravity or not sensor.part.options.gravity_check):
        return unit
    subject = f"{sensor.part.source}: averaged over half a second, its acceleration ({sensor})"
    stated = ""
    if unit and found.is_steady:
        stated = f", and so is not {described(unit)}"
    is_named = kind_of(sensor.headings[0].words) in ("acc", "total")
    cause = _likely_cause(found, np.concatenate(blocks), rate, is_named)
    raise InputError(f"{subject} is {found.size:,.5g}{stated}: {cause}")


def _unit_by_size(found: Gravity, sizes: tuple[float, float] = GRAVITY_TELLS_UNIT) -> str | None:
    """The usual unit in which the values lie between two sizes in g, steadily or not."""
    least, most = sizes
    return next((unit for unit in ("g", "m/s2") if least < found.size / UNITS["acc"][unit] < most), None)


def _likely_cause(found: Gravity, values: Array, rate: float, is_named: bool) -> str:
    """A flag is offered only for values that behave as an accelerometer's do."""
    if fit := converter_scale(values, rate):
        zero, scale = fit
        where = "at mid-scale" if math.log2(math.ceil(zero)).is_integer() else "shown by their turning"
        flags = option(counts_at_zero=zero, counts_per_g=scale)
        return f"these are a converter's readings, whose zero is {where}; give {flags}"
    if found.size > FEWEST_COUNTS and has_offset(values, found):
        return (
            "these are counts with no sign, whose zero and scale the values do not show; give "
            f"{option(counts_at_zero='N', counts_per_g='N')} from its data sheet. The zero is often mid-scale"
        )
    # Acceleration without gravity may be of that size too, but keeps neither its direction nor its length.
    keeps_either = found.lasting > MOST_LASTS or found.unevenness < EVEN_LENGTH
    if not found.is_steady and keeps_either and (unit := _unit_by_size(found)):
        return (
            f"that is about 1 g in {unit}, but too unsteady to be surely gravity; if it is vigorous movement "
            f"with gravity in it, give {option(acc_unit=unit, gravity_check=False)}"
        )
    swung = _unit_by_size(found, (GRAVITY_TELLS_UNIT[1], GRAVITY_POSSIBLE[1]))
    if swung and found.lasting > MOST_LASTS and found.along > MOVING:
        return (
            f"that is gravity in no unit, but it keeps its direction as gravity does; if it is in {swung} "
            f"and the sensor was swung hard, give {option(acc_unit=swung)}"
        )
    if not found.is_steady or found.size < GRAVITY_POSSIBLE[0]:
        return "it has no gravity, which the features need; export the raw accelerometer, or gravity too"
    if found.only_turns:
        way_on = f"name the accelerometer with {option(columns='acc=A,B,C')}"
        if is_named:
            way_on += f", or if this is it, give {option(counts_per_g='N')} from its data sheet"
        return f"it turns but keeps its length, as a compass does; {way_on}"
    counts = counts_per_g(values, found, is_named)
    if found.unit and not are_likelier_than_mg(counts, found):
        in_counts = only_if(
            counts == NEAR_MG, f", or {option(counts_per_g=counts)} if they are a chip's counts"
        )
        return f"that is gravity in {found.unit}, so give {option(acc_unit=found.unit)}{in_counts}"
    if counts:
        in_mg = only_if(found.unit, f", or {option(acc_unit='mg')} if they are that")
        return f"these are counts, about {counts:,} to 1 g; give {option(counts_per_g=counts)}{in_mg}"
    for unit, one_g in KNOWN_UNITS["acc"].items():
        if is_named and found.is_near(one_g):
            return f"that is gravity in {unit}, so give {option(acc_unit=unit)}"
    return "that is gravity in no known unit, so these may be another sensor's columns"


def gyro_unit(
    sensor: Sensor, pieces: list[tuple[Array, Array]], rate: float, account: Account
) -> Candidate[Unit]:
    """Settles a gyroscope's unit. `pieces` pair acceleration in g, which may be empty, with its values."""
    unit = stated_unit(sensor, "gyro")
    values = np.concatenate([gyro for _, gyro in pieces])
    if unit and unit.basis == Basis.FLAG:
        return unit
    if len(pieces[0][0]):
        shown = gyroscope.shown_unit(pieces, rate)
    else:
        shown = None
    too_fast = gyroscope.turns_too_fast(values / (unit.value.counts if unit else 1))
    subject = f"its gyroscope ({sensor})"
    if unit and not (unit.value.name == "rad/s" and too_fast):
        if shown:
            account.warn(*_contradictions(subject, unit, *shown))
        return unit
    if shown and not unit and not (shown[0] == "rad/s" and too_fast):
        return Candidate(Unit(shown[0]), Basis.MEASUREMENT, shown[1])
    if is_whole(sensor.first_values()) and values.any():
        raise _in_counts(sensor, pieces, rate)
    if too_fast:
        if shown:
            way_on = f"give {option(gyro_unit='deg/s')}"
        else:
            way_on = f"give its unit with {option('gyro_unit')} or {option('counts_per_dps')}"
        raise InputError(f"{sensor.part.source}: {subject} {too_fast}; {way_on}")
    if values.any():
        account.warn(
            Note(
                "gyro-unit-assumed",
                f"the unit of {subject} is not stated, and its values fit rad/s and deg/s alike; it is taken "
                f"as rad/s, and {option('gyro_unit')} settles it",
            )
        )
    return Candidate(Unit("rad/s"), Basis.MEASUREMENT, "by assumption")


def _contradictions(subject: str, stated: Candidate[Unit], shown: str, evidence: str) -> list[Note]:
    """A warning if the values give strong evidence of another unit than the stated one."""
    if shown == stated.value.name or evidence == gyroscope.BY_NOISE or stated.value.counts != 1:
        return []
    text = f"{subject} is {described(stated)}, and was read so, but is in {shown} {evidence}"
    return [Note("gyro-unit-contradicted", f"{text}; if that is right, give {option(gyro_unit=shown)}")]


def _in_counts(sensor: Sensor, pieces: list[tuple[Array, Array]], rate: float) -> InputError:
    fit = gyroscope.Turning(rate, pieces).agreement()
    estimate = ""
    if fit.correlation > gyroscope.AGREES:
        estimate = f" (the turning of gravity suggests about {np.radians(1) / fit.gain:.3g})"
    return InputError(
        f"{sensor.part.source}: its gyroscope ({sensor}) is in counts; "
        f"give {option(counts_per_dps='N')} from its data "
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
            Note(
                "magnetometer-unit",
                f"the magnetometer's unit is not stated, and as {wanted} its {size:.3g} is not the Earth's "
                "field; state the unit in the header or in a device profile",
            )
        )
    return 1.0, f"taken as {wanted or 'having no unit'}"
