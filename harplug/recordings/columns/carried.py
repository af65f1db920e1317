"""The columns that are neither sensors nor times: labels, series, and those that tell two sensors apart."""

import re
import shlex
from dataclasses import dataclass

import numpy as np

from harplug.errors import InputError, count, some, suggest
from harplug.recordings.columns.headings import LABEL_ROLES, Heading, is_time, label_role
from harplug.recordings.columns.scanning import MOST_VALUES, Seen, run_starts, scan_columns
from harplug.recordings.columns.sensors import Sensor
from harplug.recordings.recording import Part
from harplug.resources import vocabulary

LONG_RUN = 32  # rows, on average
MOST_SITES = 24


@dataclass(frozen=True)
class Carried:
    labels: dict[Heading, str]  # the columns that go to the windows, and their roles
    rows: tuple[tuple[Heading, str], ...]  # what marks the rows of the sensor that was chosen
    warnings: list[str]


def carried_columns(sensor: Sensor, taken: set[Heading]) -> Carried:
    """Of the file that holds `sensor`. `taken` are its columns that already have a use."""
    part, wanted = sensor.part, sensor.part.options.sensor
    roles = {h: role for h in part.headings if (role := label_role(h)) and part.given(role) is None}
    roles |= {heading: role for role in LABEL_ROLES for heading in part.given(role) or ()}
    free = [
        h for h in part.headings if h not in taken and h not in roles and not is_time(h) and _is_text(part, h)
    ]
    sessions = [heading for heading, role in roles.items() if role == "session"]
    taking_turns = [heading for heading in (*free, *sessions) if _takes_turns(sensor, heading)]
    steady = [heading for heading in free if _may_label(part, heading)]
    seen = scan_columns(part, list(dict.fromkeys([*taking_turns, *steady, *(sessions if wanted else ())])))

    chosen = [
        (h, text)
        for h, s in seen.items()
        for text in s.values
        if wanted and text.casefold() == wanted.casefold()
    ]
    if taking_turns and not chosen:
        raise _several_sensors(part, taking_turns[0], seen[taking_turns[0]])
    warnings = []
    for heading in steady:
        if heading in taking_turns or not 1 < seen[heading].runs <= seen[heading].rows / LONG_RUN:
            continue
        if (role := _role_by_name(heading)) and part.given(role) is None:
            roles[heading] = role
        elif not role and part.given("label") is None and part.given("session") is None:
            warnings.append(_pointer(part, heading, seen[heading], roles))
    labels = dict(sorted(roles.items(), key=lambda item: (LABEL_ROLES.index(item[1]), item[0].words)))
    return Carried(labels, tuple(chosen[:1]), warnings)


def _is_text(part: Part, heading: Heading) -> bool:
    """Words or whole numbers, and not measurements."""
    try:
        first = part.sheet.head.texts_at(heading.index, np.arange(min(len(part.sheet.head), 64)))
    except InputError:
        return False
    return not any(re.fullmatch(r"[-+]?\d*[.,]\d*[1-9]\d*([eE].*)?", text) for text in first)


def _may_label(part: Part, heading: Heading) -> bool:
    head = part.sheet.head
    quiet = not set(heading.words).isdisjoint(vocabulary("columns")["changing"]["never"])
    return not quiet and len(run_starts(head, [heading.index])) <= 2 + len(head) / LONG_RUN


def _role_by_name(heading: Heading) -> str | None:
    known, beside = vocabulary("columns")["changing"], vocabulary("columns")["labels"]["beside"]
    for role in ("session", "label"):
        words = [word for word in heading.words if word in known[role] or word not in beside]
        if words and all(word in known[role] for word in words):
            return role
    return None


def _takes_turns(sensor: Sensor, heading: Heading) -> bool:
    """Whether rows with different texts in this column are from different sensors."""
    head = sensor.part.sheet.head
    if len(run_starts(head, [heading.index])) <= 2 + len(head) / LONG_RUN:
        return False
    texts = head.texts(heading.index)
    if not 1 < len(sites := set(texts) - {""}) <= min(MOST_SITES, len(head) / 8):
        return False
    names_a_sensor = {"id", "sensor", "imu", "node"} & set(heading.words)
    counts_rows = all(site.isdecimal() for site in sites) and not names_a_sensor
    if not counts_rows and (_role_by_name(heading) or label_role(heading)) == "session":
        return True
    # Whatever it is called, each sensor by itself is much smoother than all of them shuffled together.
    together = sensor.first_values()
    apart = [
        Sensor(sensor.part, "", sensor.headings, rows=(*sensor.rows, (heading, s))).first_values()
        for s in sites
    ]
    steps = [np.abs(np.diff(np.asarray(values), axis=0)).sum() for values in (together, *apart)]
    return bool(steps[0] > 2 * sum(steps[1:]))


def _several_sensors(part: Part, heading: Heading, seen: Seen) -> InputError:
    names = list(seen.values)[:MOST_VALUES]
    if wanted := part.options.sensor:
        return InputError(f"{part.source}: {heading} has no sensor {wanted!r}{suggest(wanted, names)}")
    flags = " or ".join(f"--sensor {shlex.quote(name)}" for name in names[:MOST_SITES])
    return InputError(
        f"{part.source}: its rows take turns among {count(len(names), 'sensor')}, by {heading}; "
        f"choose with {flags}"
    )


def _pointer(part: Part, heading: Heading, seen: Seen, roles: dict[Heading, str]) -> str:
    def flag(role: str) -> str:
        columns = [*(other for other, own in roles.items() if own == role), heading]
        return "--columns " + shlex.quote(f"{role}={','.join(map(part.term, columns))}")

    return (
        f"{heading} is not used, but changes in long runs ({some(seen.values, 4)}); if it is a label give "
        f"{flag('label')}, and if it tells recordings apart give {flag('session')}"
    )
