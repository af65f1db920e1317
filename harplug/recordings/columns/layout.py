"""What every column of a recording's files is for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from harplug.errors import InputError, suggest
from harplug.recordings.columns.carried import carried_columns
from harplug.recordings.columns.choosing import Chooser
from harplug.recordings.columns.clocks import Clock, choose_clock
from harplug.recordings.columns.headings import LABEL_ROLES, Heading
from harplug.recordings.columns.sensors import Sensor
from harplug.recordings.options import quantity_of
from harplug.recordings.recording import Part, Recording
from harplug.spec.records import Signal, Spec


@dataclass(frozen=True)
class Layout:
    recording: Recording
    sensors: Mapping[str, list[Sensor]]  # for each input's name, those whose sum it is
    clocks: Mapping[Part, Clock | None]  # for each file that is used
    labels: Mapping[Part, Mapping[Heading, str]]  # the columns that are carried, and their roles
    warnings: Sequence[str]

    @property
    def label_columns(self) -> dict[str, tuple[Part, Heading]]:
        """The labels by the names that the table gives them."""
        columns: dict[str, tuple[Part, Heading]] = {}
        for part, labels in self.labels.items():
            own: list[str] = []
            for heading, role in labels.items():
                own.append(column_name(heading, role, own))
                columns.setdefault(own[-1], (part, heading))
        return columns

    def sensors_in(self, part: Part) -> list[Sensor]:
        return [sensor for group in self.sensors.values() for sensor in group if sensor.part is part]

    def used_columns(self, part: Part) -> list[Heading]:
        sensors, clock = self.sensors_in(part), self.clocks[part]
        return [
            *(heading for sensor in sensors for heading in sensor.headings),
            *self.labels[part],
            *(clock.headings if clock else ()),
            *(heading for sensor in sensors for heading, _ in sensor.rows),
        ]


def column_name(heading: Heading, role: str, taken: Sequence[str]) -> str:
    name = "_".join(heading.words) or role
    while name in ("recording", "start", *taken):
        name = f"source_{name}"
    return name


def lay_out(recording: Recording, spec: Spec, needed: Sequence[Signal]) -> Layout:
    wants_field = any(quantity_of(signal) == "mag" for signal in needed)
    parts = [part for part in recording.parts if part.kind != "mag" or wants_field] or list(recording.parts)
    _check_given(recording, parts, spec)
    chooser = Chooser(recording, parts, needed, spec.window)
    sensors = chooser.choose()
    flat = [sensor for group in sensors.values() for sensor in group]
    used = [(sensor.part, heading, sensor.rows) for sensor in flat for heading in sensor.headings]
    if twice := next((use for use in used if used.count(use) > 1), None):
        raise InputError(f"{twice[0].source}: {twice[0].sheet.titles[twice[1].index]} is used twice")

    firsts = {sensor.part: sensor for sensor in reversed(flat)}
    clocks, labels, rows, warnings = {}, {}, {}, chooser.warnings
    for part in dict.fromkeys(sensor.part for sensor in flat):
        offered = [sensor for sensor in (*flat, *chooser.offered) if sensor.part is part]
        clock = clocks[part] = choose_clock(part, firsts[part].kind, with_others=len(firsts) > 1)
        taken = {h for s in offered for h in (*s.headings, *(heading for heading, _ in s.rows))}
        carried = carried_columns(firsts[part], taken.union(clock.headings if clock else ()))
        labels[part], rows[part] = carried.labels, carried.rows
        warnings += carried.warnings
    if recording.options.sensor and not (chooser.site_found or any(rows.values())):
        raise chooser.no_such_site()
    sensors = {
        name: [replace(s, rows=s.rows + rows[s.part]) for s in group] for name, group in sensors.items()
    }
    return Layout(recording, sensors, clocks, labels, warnings)


def _check_given(recording: Recording, parts: list[Part], spec: Spec) -> None:
    roles = [*spec.inputs, "gravity", "time", *LABEL_ROLES]
    for role, terms in recording.options.columns.items():
        if role not in roles:
            raise InputError(f"--columns: unknown role {role!r}{suggest(role, roles)}")
        if list(terms) == ["none"] and role in ("time", *LABEL_ROLES):
            continue
        for term in terms:
            if not any(part.find(term.lstrip("+-")) for part in parts):
                names = [heading.name for part in parts for heading in part.headings if heading.name]
                raise InputError(f"{recording}: there is no column {term!r}{suggest(term, names)}")
