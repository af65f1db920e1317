"""Deciding which of the sensors on offer feed each of the spec's inputs."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from harplug.errors import InputError, count, some, suggest
from harplug.recordings import physics
from harplug.recordings.columns.hints import sensor_hint
from harplug.recordings.columns.sensors import Sensor, sensors_of
from harplug.recordings.options import quantity_of, turn_of
from harplug.recordings.recording import Part, Recording
from harplug.spec.records import Signal
from harplug.units import UNITS
from harplug.words import split_words

ACC_KINDS = ("total", "acc", "linear")


class MissingSensor(InputError):
    """A recording lacks one of the inputs, while it may have others."""

    sensor = ""


@dataclass
class Chooser:
    recording: Recording
    parts: Sequence[Part]
    needed: Sequence[Signal]
    window: int
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.offered = [sensor for part in self.parts for sensor in sensors_of(part)]
        self._site: set[str] = set()  # of the accelerometer, once that is chosen
        wanted = set(split_words(self.recording.options.sensor or ""))
        at_site = [sensor for sensor in self.offered if wanted and wanted <= set(sensor.site)]
        self.site_found = bool(at_site)
        if at_site:  # a sensor whose name gives no other site goes with any
            words = {word for sensor in at_site for word in sensor.site}
            self.offered = [s for s in self.offered if s in at_site or set(s.site) <= words - wanted]

    def choose(self) -> dict[str, list[Sensor]]:
        """For each needed input, the sensors whose sum it is."""
        chosen: dict[str, list[Sensor]] = {}
        order, signs = turn_of(self.recording.options.axes)
        for signal in sorted(self.needed, key=lambda signal: signal.name != "acc"):
            sensors = self._acceleration(signal) if signal.name == "acc" else [self._other(signal)]
            if signal.name == "acc":
                self._site = set(sensors[-1].site)
            elif self._site and not self._is_beside(sensors[0]):
                self.warnings.append(
                    f"it pairs the accelerometer at {'_'.join(chosen['acc'][-1].site)} with "
                    f"the {signal.name} at "
                    f"{'_'.join(sensors[0].site)}, which may not be worn in one place"
                )
            chosen[signal.name] = [_turned(s, order, signs) if quantity_of(signal) else s for s in sensors]
        return chosen

    def no_such_site(self) -> InputError:
        wanted, names = self.recording.options.sensor, _site_names(self.offered)
        return InputError(
            f"{self.recording}: it has no sensor {wanted!r}{suggest(wanted, filter(None, names))}"
        )

    def _is_beside(self, sensor: Sensor) -> bool:
        return self._site <= set(sensor.site) or self._site >= set(sensor.site)

    def _other(self, signal: Signal) -> Sensor:
        quantity = quantity_of(signal)
        sensor = self._given(signal.name, signal.width)
        sensor = sensor or (quantity and self._best(signal.name, quantity)) or self._by_own_name(signal)
        if not sensor:
            raise self._lacks(signal)
        return sensor

    def _acceleration(self, signal: Signal) -> list[Sensor]:
        given, gravity = self._given("acc", 3), self._given("gravity", 3)
        if not gravity and (whole := given or self._best("acc", "total", "acc")):
            beside = [sensor for sensor in self.offered if sensor.kind == "gravity"]
            if not given and whole.kind == "acc" and len(beside) == 1 and _lacks_gravity(whole, beside[0]):
                return [beside[0], replace(whole, kind="linear")]
            return [whole]
        linear = given or self._best("acc", "linear", "acc")
        gravity = gravity or self._best("gravity", "gravity")
        if linear and gravity:
            return [gravity, linear]
        if linear and _shows_gravity(linear):  # in ROS, "linear" only means "not angular"
            return [replace(linear, kind="acc")]
        if linear:
            raise InputError(
                f"{linear.part.source}: its acceleration ({linear}) is linear, without gravity, which the "
                "features need; export the raw accelerometer or gravity too"
            )
        raise self._lacks(signal)

    def _best(self, role: str, *kinds: str) -> Sensor | None:
        found = next(filter(None, ([s for s in self.offered if s.kind == kind] for kind in kinds)), [])
        found = [sensor for sensor in found if not sensor.second_choice] or found
        return self._only(
            [sensor for sensor in found if self._site and set(sensor.site) == self._site] or found, role
        )

    def _only(self, sensors: list[Sensor], role: str) -> Sensor | None:
        if len(sensors) < 2:
            return sensors[0] if sensors else None
        if self.recording.options.sensor and not self.site_found:
            raise self.no_such_site()
        sites, part = _site_names(sensors), sensors[0].part
        by_site = " or ".join(f"--sensor {shlex.quote(site)}" for site in sites)
        by_site = by_site if all(sites) and len(set(sites)) == len(sites) else ""
        if sensors[0].rows:
            way_on = f"choose with {by_site}" if by_site else "keep one"
            raise InputError(
                f"{self.recording}: the rows of {' and of '.join(map(str, sensors))} could be "
                f"the {role}; {way_on}"
            )
        if part is not sensors[1].part:
            names = " and ".join(sensor.part.source.name for sensor in sensors)
            raise InputError(
                f"{self.recording}: both {names} could be the {role}; give only the files to use"
            )
        rows = sum(map(len, part.sheet.read([0]))) if len(part.sheet.head) < self.window else self.window
        short = (
            f" (and with {count(rows, 'row')} it is shorter than one window)" if rows < self.window else ""
        )
        by_columns = " or ".join(sensor.flag(role) for sensor in sensors)
        if by_site and sum(sensor.kind == "gyro" for sensor in self.offered) < 2:
            by_site += f"; or with {by_columns}"
        raise InputError(
            f"{self.recording}: {len(sensors)} sensors could be the {role}{short}; "
            f"choose with {by_site or by_columns}"
        )

    def _given(self, role: str, width: int) -> Sensor | None:
        columns = self.recording.options.columns
        if (terms := columns.get(role)) is None:
            return None
        if len(terms) != width:
            raise InputError(f"--columns {role} takes {count(width, 'column')}, not {len(terms)}")
        signs, sensors = tuple(-1 if term.startswith("-") else 1 for term in terms), []
        for part in self.parts:
            headings = tuple(filter(None, (part.find(term.lstrip("+-")) for term in terms)))
            same = (
                s.site
                for s in self.offered
                if s.part is part and set(s.headings) == set(headings) and not s.rows
            )
            sensors += (
                [Sensor(part, role, headings, signs, site=next(same, ()))] if len(headings) == width else []
            )
        # Where every sensor's file has the same names, the file's own name tells which is meant.
        for kind in (ACC_KINDS[::-1] if "gravity" in columns else ACC_KINDS) if role == "acc" else (role,):
            if len(sensors) > 1 and (hinted := [sensor for sensor in sensors if sensor.part.kind == kind]):
                sensors = hinted
        if not sensors:
            raise InputError(f"{self.recording}: the columns given for {role} are not all in one file")
        return self._only(sensors, role)

    def _by_own_name(self, signal: Signal) -> Sensor | None:
        """An input of the user's own is found as `name_axis`."""
        terms = [f"{signal.name}_{axis}" for axis in signal.axes] or [signal.name]
        for part in self.parts if signal.name != "gyro" else ():
            if len(headings := tuple(filter(None, map(part.find, terms)))) == len(terms):
                return Sensor(part, signal.name, headings, (1,) * len(terms))
        return None

    def _lacks(self, signal: Signal) -> InputError:
        part, sheet = self.parts[0], self.parts[0].sheet
        seen = f" among {some(map(repr, sheet.names), 12)}" if sheet.names else ""
        if signal.name == "acc":
            trouble = f"found no accelerometer{seen}" if sheet.names else "it has no header"
            hint = sensor_hint(part, needs_gyro=any(other.name == "gyro" for other in self.needed))
            return InputError(f"{self.recording}: {trouble}; {hint}")
        sensor = {"gyro": "gyroscope", "mag": "magnetometer"}.get(
            quantity_of(signal) or "", f"{signal.name} columns"
        )
        where = f" at {self.recording.options.sensor}" if self.site_found else ""
        also = " or give its file with --gyro" if signal.name == "gyro" else ""
        error = MissingSensor(
            f"{self.recording}: found no {sensor}{where}{seen}; if it has one, name its columns with "
            f"--columns {signal.name}={','.join('ABC'[: signal.width]) or '...'}{also}"
        )
        error.sensor = signal.name
        return error


def _site_names(sensors: Sequence[Sensor]) -> list[str]:
    """What to call each in --sensor. What all their names begin with is left out."""
    sites = [sensor.site for sensor in sensors]
    shared = next((at for at, words in enumerate(zip(*sites, strict=False)) if len(set(words)) > 1), 0)
    return ["_".join(site[shared:]) for site in sites]


def _lacks_gravity(acc: Sensor, gravity: Sensor) -> bool:
    """Whether an "accelerometer" beside separate gravity is only the linear part, as in some apps."""
    values = [sensor.first_values() for sensor in (acc, gravity)]
    if not len(values[0]):
        return False
    own = physics.steady_size(values[:1], rate=100)
    # Where sensors take turns, gravity's rows may all come later. Then only the size in any unit tells.
    limit = np.median(physics.steady_size(values[1:], rate=100)) if len(values[1]) else UNITS["acc"]["m/s2"]
    return not physics.units_of_gravity(own) and bool(np.median(own) < 0.5 * limit)


def _shows_gravity(sensor: Sensor) -> bool:
    """Strictly, for it overrules the sensor's name."""
    if not len(values := sensor.first_values()):
        return False
    sizes = physics.steady_size([values], rate=100)
    return any(
        abs(np.median(sizes) / UNITS["acc"][unit] - 1) < 0.1 for unit in physics.units_of_gravity(sizes)
    )


def _turned(sensor: Sensor, order: list[int], signs: list[int]) -> Sensor:
    return replace(
        sensor,
        headings=tuple(sensor.headings[at] for at in order),
        signs=tuple(sensor.signs[at] * sign for at, sign in zip(order, signs, strict=True)),
    )
