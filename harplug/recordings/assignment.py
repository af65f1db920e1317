"""Deciding which columns of which file feed each of the spec's inputs."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from harplug.errors import InputError, count, some, suggest
from harplug.io.dialect import is_number
from harplug.io.sheets import Sheet, open_sheet
from harplug.recordings.headers import (
    AXES,
    Heading,
    headings_of,
    is_second_choice,
    kind_of,
    label_role,
    triples,
)
from harplug.recordings.model import Options, Part, Recording
from harplug.resources import vocabulary
from harplug.spec.model import Signal, Spec
from harplug.words import split_words

LABEL_ROLES = ("subject", "session", "label")
ACC_KINDS = ("total", "acc", "linear")


class MissingSensor(InputError):
    """A recording lacks one of the inputs, while it may have others."""

    sensor = ""


@dataclass(eq=False)
class File:
    part: Part
    options: Options

    @cached_property
    def sheet(self) -> Sheet:
        return self.part.sheet or open_sheet(self.part.source, self.options.encoding)

    @cached_property
    def headings(self) -> list[Heading]:
        return headings_of(self.sheet)

    def find(self, term: str) -> Heading | None:
        """A column by its name, with or without its unit, or by its number from 1."""
        found = [heading for heading in self.headings if heading.name == term]
        found = found or [h for h in self.headings if h.words and list(h.words) == split_words(term)]
        if len(found) > 1:
            raise InputError(f"{self.part.source}: several columns are called {term!r}; give its number")
        if found:
            return found[0]
        numbered = term.isdecimal() and 1 <= int(term) <= len(self.headings)
        return self.headings[int(term) - 1] if numbered else None

    def given(self, role: str) -> list[Heading] | None:
        """The columns of this file that the user named for a role. None if the role was not given."""
        if role not in self.options.columns:
            return None
        return [found for term in self.options.columns[role] if (found := self.find(term))]

    @cached_property
    def labels(self) -> dict[Heading, str]:
        """The columns that are carried to the windows, and their roles."""
        roles = {h: role for h in self.headings if (role := label_role(h)) and self.given(role) is None}
        roles |= {heading: role for role in LABEL_ROLES for heading in self.given(role) or ()}
        return dict(sorted(roles.items(), key=lambda item: item[0].index))

    @cached_property
    def bare_time(self) -> Heading | None:
        """Without a header, a rising first column before one or two triples is the time."""
        if self.sheet.names or self.sheet.width not in (4, 7):
            return None
        cells = self.sheet.head([0]).texts(0)
        if not all(map(is_number, cells)):
            return None
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
        return self.headings[0] if len(steps) and np.mean(steps > 0) > 0.9 else None


@dataclass(frozen=True)
class Feed:
    """Columns that are read together as one sensor."""

    file: File
    kind: str
    headings: tuple[Heading, ...]
    signs: tuple[int, ...]
    second_choice: bool = False
    only: tuple[Heading, str] | None = None  # where sensors share columns: which rows are this one's

    def __str__(self) -> str:
        names = [h.name or str(h.index + 1) for h in self.headings]
        return (f"{self.only[1]}: " if self.only else "") + ",".join(
            ("-" if sign < 0 else "") + name for sign, name in zip(self.signs, names, strict=True)
        )

    def flag(self, role: str) -> str:
        names = [heading.name for heading in self.file.headings]
        plain = all(names.count(h.name) == 1 and "," not in h.name for h in self.headings)
        columns = str(self) if plain else ",".join(str(heading.index + 1) for heading in self.headings)
        return f"--columns {shlex.quote(f'{role}={columns}')}"


def assign(recording: Recording, spec: Spec, needed: Sequence[Signal]) -> dict[str, list[Feed]]:
    """For each needed input, the feeds whose sum it is."""
    options = recording.options
    files = [File(part, options) for part in recording.parts]
    _check_given(recording, files, spec)
    found = [feed for file in files for feed in _feeds(file)]
    chosen = {}
    for signal in sorted(needed, key=lambda signal: signal.name != "acc"):
        feeds = _choose(recording, files, found, signal, spec.window)
        if signal.name in ("acc", "gyro"):
            feeds = [_turned(feed, options.axes or AXES) for feed in feeds]
        chosen[signal.name] = feeds
    used = [
        (feed.file, heading, feed.only)
        for feeds in chosen.values()
        for feed in feeds
        for heading in feed.headings
    ]
    if twice := next((pair for pair in used if used.count(pair) > 1), None):
        raise InputError(f"{twice[0].part.source}: {twice[0].sheet.titles[twice[1].index]} is used twice")
    return chosen


def _check_given(recording: Recording, files: list[File], spec: Spec) -> None:
    roles = [*spec.inputs, "gravity", "time", *LABEL_ROLES]
    for role, terms in recording.options.columns.items():
        if role not in roles:
            raise InputError(f"--columns: unknown role {role!r}{suggest(role, roles)}")
        if list(terms) == ["none"] and role in ("time", *LABEL_ROLES):
            continue
        for term in terms:
            if not any(file.find(term.lstrip("+-")) for file in files):
                names = [heading.name for file in files for heading in file.headings if heading.name]
                raise InputError(f"{recording}: there is no column {term!r}{suggest(term, names)}")


def _feeds(file: File) -> Iterator[Feed]:
    hint = file.part.kind
    if file.sheet.names:
        for triple in triples(file.headings):
            if triple.kind is None and (shared := list(_feeds_by_row(file, triple.headings))):
                yield from shared
                continue
            # A plain `acc_x` in LinearAcceleration.csv lacks gravity too.
            refined = (
                triple.kind == "acc" and hint in ("total", "linear", "gravity") and len(file.headings) < 6
            )
            kind = hint if refined or triple.kind is None else triple.kind
            yield Feed(file, kind or "acc", triple.headings, (1, 1, 1), triple.second_choice)
        return
    headings = file.headings[1:] if file.bare_time else file.headings
    kinds = {3: [hint or "acc"], 6: [] if hint else ["acc", "gyro"]}.get(len(headings), [])
    for at, kind in enumerate(kinds):
        yield Feed(file, kind, tuple(headings[3 * at : 3 * at + 3]), (1, 1, 1))


def _feeds_by_row(file: File, headings: tuple[Heading, ...]) -> Iterator[Feed]:
    """Some loggers give each sensor's reading a row of its own, and name the sensor in a column."""
    known = vocabulary("columns")["sensor_column"]
    for column in (heading for heading in file.headings if "".join(heading.words) in known):
        for text in dict.fromkeys(file.sheet.head([column.index]).texts(column.index)):
            if kind := kind_of(words := split_words(text)):
                yield Feed(file, kind, headings, (1, 1, 1), is_second_choice(words), (column, text))


def _choose(
    recording: Recording, files: list[File], found: list[Feed], signal: Signal, window: int
) -> list[Feed]:
    def best(role: str, *kinds: str) -> Feed | None:
        feeds = next(filter(None, ([feed for feed in found if feed.kind == kind] for kind in kinds)), [])
        return _only(recording, [feed for feed in feeds if not feed.second_choice] or feeds, role, window)

    name, width = signal.name, len(signal.axes) or 1
    given = _given(recording, files, name, width)
    if name != "acc":
        feed = given or (best(name, name) if name == "gyro" else _by_own_name(files, signal))
        if feed:
            return [feed]
        raise _lacks(recording, files, signal)
    gravity = _given(recording, files, "gravity", 3)
    if not gravity and (whole := given or best("acc", "total", "acc")):
        return [whole]
    linear = given or best("acc", "linear", "acc")
    gravity = gravity or best("gravity", "gravity")
    if linear and gravity:
        return [gravity, linear]
    if linear:
        raise InputError(
            f"{linear.file.part.source}: its acceleration ({linear}) is linear, without gravity, which the "
            f"features need; export the raw accelerometer or gravity too, or, if it has gravity, "
            f"give {linear.flag('acc')}"
        )
    raise _lacks(recording, files, signal)


def _only(recording: Recording, feeds: list[Feed], role: str, window: int) -> Feed | None:
    if len(feeds) < 2:
        return feeds[0] if feeds else None
    if feeds[0].only:
        raise InputError(
            f"{recording}: the rows of {' and of '.join(map(str, feeds))} could be the {role}; keep one"
        )
    if feeds[0].file is not feeds[1].file:
        names = " and ".join(feed.file.part.source.name for feed in feeds)
        raise InputError(f"{recording}: both {names} could be the {role}; give only the files to use")
    rows = len(feeds[0].file.sheet.head([feeds[0].headings[0].index]))
    short = f" (and with {count(rows, 'row')} it is shorter than one window)" if rows < window else ""
    flags = " or ".join(feed.flag(role) for feed in feeds)
    raise InputError(f"{recording}: {len(feeds)} sensors could be the {role}{short}; choose with {flags}")


def _given(recording: Recording, files: list[File], role: str, width: int) -> Feed | None:
    terms = recording.options.columns.get(role)
    if terms is None:
        return None
    if len(terms) != width:
        raise InputError(f"--columns {role} takes {count(width, 'column')}, not {len(terms)}")
    signs = tuple(-1 if term.startswith("-") else 1 for term in terms)
    feeds = []
    for file in files:
        headings = tuple(filter(None, (file.find(term.lstrip("+-")) for term in terms)))
        feeds += [Feed(file, role, headings, signs)] if len(headings) == width else []
    # Where every sensor's file has the same names, the file's own name tells which is meant.
    linear_first = "gravity" in recording.options.columns
    for kind in (ACC_KINDS[::-1] if linear_first else ACC_KINDS) if role == "acc" else (role,):
        if len(feeds) > 1 and (hinted := [feed for feed in feeds if feed.file.part.kind == kind]):
            feeds = hinted
    if not feeds:
        raise InputError(f"{recording}: the columns given for {role} are not all in one file")
    return _only(recording, feeds, role, 0)


def _by_own_name(files: list[File], signal: Signal) -> Feed | None:
    """An input of the user's own is found as `name_axis`."""
    terms = [f"{signal.name}_{axis}" for axis in signal.axes] or [signal.name]
    for file in files:
        if len(headings := tuple(filter(None, map(file.find, terms)))) == len(terms):
            return Feed(file, signal.name, headings, (1,) * len(terms))
    return None


def _lacks(recording: Recording, files: list[File], signal: Signal) -> InputError:
    sensor = {"acc": "accelerometer", "gyro": "gyroscope"}.get(signal.name, f"{signal.name} columns")
    sheet = files[0].sheet
    if sheet.names or signal.name != "acc":
        example = ",".join(f"{signal.name}_{axis.lower()}" for axis in signal.axes) or signal.name
        seen = f" among {some(map(repr, sheet.names), 12)}" if sheet.names else ""
        also = " or give its file with --gyro" if signal.name == "gyro" else ""
        error = MissingSensor(
            f"{recording}: found no {sensor}{seen}; name its columns, as in "
            f"--columns {signal.name}={example}{also}"
        )
        error.sensor = signal.name
        return error
    last = ",".join(str(number) for number in range(max(1, sheet.width - 2), max(4, sheet.width + 1)))
    return InputError(
        f"{recording}: it has no header, and its {count(sheet.width, 'column')} could be anything; number "
        f"them, as in --columns acc={last}, with --rate HZ if there are no times and --select acc-only "
        "if there is no gyroscope"
    )


def _turned(feed: Feed, axes: Sequence[str]) -> Feed:
    order = [AXES.index(axis.lower().lstrip("+-")) for axis in axes]
    signs = tuple(
        feed.signs[at] * (-1 if axis[0] == "-" else 1) for at, axis in zip(order, axes, strict=True)
    )
    return replace(feed, headings=tuple(feed.headings[at] for at in order), signs=signs)


def files_of(feeds: Mapping[str, list[Feed]]) -> list[File]:
    return list(dict.fromkeys(feed.file for group in feeds.values() for feed in group))
