"""Finding in the values which columns could be the sensors, when no name says so. They are only offered."""

import shlex
from itertools import groupby

import numpy as np

from harplug.aliases import Array
from harplug.recordings import physics
from harplug.recordings.columns.clocks import rising_columns
from harplug.recordings.columns.headings import is_time, stated_rate
from harplug.recordings.columns.sensors import Sensor
from harplug.recordings.recording import Part
from harplug.units import UNITS

# The rate is not known yet, and what is measured here hardly depends on it.
ASSUMED_RATE = 50


def sensor_hint(part: Part, needs_gyro: bool) -> str:
    """The end of a message: the flags for each triple that behaves like an accelerometer."""
    clocks = rising_columns(part)
    triples = _triples(part, {heading.index for heading in clocks})
    sizes = {s: _sizes(s, values) for s, values in triples.items()}
    steady = [sensor for sensor in triples if physics.units_of_gravity(sizes[sensor])]
    offers = []
    for sensor in steady:
        flags = [sensor.flag("acc")]
        if physics.units_of_gravity(sizes[sensor]) == ["mg"]:
            flags.append("--acc-unit mg")
        partners = [s for s in triples if s not in steady and _turns_with(triples[sensor], triples[s])]
        if needs_gyro:
            flags.append(partners[0].flag("gyro") if partners else "--select acc-only")
        offers.append(" ".join(flags))
    if not offers:
        return (
            "no three columns in a row show gravity in a known unit; name them with --columns acc=A,B,C, "
            "and for raw counts give --counts-per-g N"
        )
    timed = any(map(is_time, part.headings)) or part.given("time")
    if timed or part.options.rate or stated_rate(part.sheet):
        timing = ""
    elif clocks:
        timing = f"give --columns {shlex.quote('time=' + part.term(clocks[0]))} for its time, and "
    else:
        timing = "give its rate with --rate HZ, and "
    return f"{timing}for what behaves like an accelerometer give {' or '.join(offers)}"


def _triples(part: Part, clocks: set[int]) -> dict[Sensor, Array]:
    """Each run of measured columns, cut into threes. Columns left over go where gravity shows best."""
    head, found = part.sheet.head, dict[Sensor, Array]()

    def is_measured(index: int) -> bool:
        values = None if index in clocks else head.maybe_numbers(index)
        return (
            values is not None and int(np.count_nonzero(np.diff(values[~np.isnan(values)]))) > len(head) / 8
        )

    for measured, group in groupby(part.headings, lambda heading: is_measured(heading.index)):
        run = list(group) if measured else []
        cuts = [
            [Sensor(part, "", tuple(run[at : at + 3])) for at in range(first, len(run) - 2, 3)]
            for first in range(len(run) % 3 + 1)
        ]
        best = min(cuts, key=lambda cut: min(map(_distance_from_gravity, cut), default=0))
        found |= {sensor: values for sensor in best if len(values := sensor.first_values())}
    return found


def _distance_from_gravity(sensor: Sensor) -> float:
    if not len(values := sensor.first_values()):
        return np.inf
    sizes = _sizes(sensor, values)
    return min(float(np.abs(sizes / size - 1).mean()) for size in UNITS["acc"].values())


def _sizes(sensor: Sensor, values: Array) -> Array:
    return physics.steady_size([values / (sensor.part.options.counts_per_g or 1)], ASSUMED_RATE)


def _turns_with(acc: Array, other: Array) -> bool:
    return len(acc) == len(other) and physics.turning_gain([(acc, other)], ASSUMED_RATE) is not None
