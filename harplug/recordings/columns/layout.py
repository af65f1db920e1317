"""Deciding which columns of which file feed each of the spec's inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from harplug.errors import InputError, count, some, suggest
from harplug.recordings.columns.sensors import Feed, File, feeds_of
from harplug.recordings.columns.headings import (
    AXES,
    LABEL_ROLES,
)
from harplug.recordings.model import Recording
from harplug.recordings.columns.units import lacks_gravity
from harplug.spec.records import Signal, Spec

ACC_KINDS = ("total", "acc", "linear")


class MissingSensor(InputError):
    """A recording lacks one of the inputs, while it may have others."""

    sensor = ""


def assign(recording: Recording, spec: Spec, needed: Sequence[Signal]) -> dict[str, list[Feed]]:
    """For each needed input, the feeds whose sum it is."""
    options = recording.options
    files = [File(part, options) for part in recording.parts]
    _check_given(recording, files, spec)
    found = [feed for file in files for feed in feeds_of(file)]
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


def _choose(
    recording: Recording, files: list[File], found: list[Feed], signal: Signal, window: int
) -> list[Feed]:
    def best(role: str, *kinds: str) -> Feed | None:
        feeds = next(filter(None, ([feed for feed in found if feed.kind == kind] for kind in kinds)), [])
        return _only(recording, [feed for feed in feeds if not feed.second_choice] or feeds, role, window)

    name, width = signal.name, signal.width
    given = _given(recording, files, name, width)
    if name != "acc":
        feed = given or (best(name, name) if name == "gyro" else _by_own_name(files, signal))
        if feed:
            return [feed]
        raise _lacks(recording, files, signal)
    gravity = _given(recording, files, "gravity", 3)
    if not gravity and (whole := given or best("acc", "total", "acc")):
        beside = [feed for feed in found if feed.kind == "gravity"]
        if not given and whole.kind == "acc" and len(beside) == 1 and lacks_gravity(whole, beside[0]):
            return [beside[0], replace(whole, kind="linear")]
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
