"""Sorting files into recordings: those whose paths differ only in the words for their sensors are one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from harplug.errors import InputError
from harplug.formats.opening import open_sheet
from harplug.files.sources import Source
from harplug.recordings.columns.headings import headings_of, is_second_choice, kind_of, triples
from harplug.recordings.model import Options, Part, Recording
from harplug.resources import vocabulary
from harplug.words import HUMP, split_words

TABLES = (".csv", ".tsv", ".txt", ".dat", ".log", ".parquet", ".npy", ".xlsx", ".xls", ".zip")

_RATE = re.compile(r"\d+([.,]\d+)?\s?Hz", re.IGNORECASE)
_MOTION = ("total", "acc", "linear", "gravity", "gyro")


def part_of(source: Source) -> Part:
    """A file with the sensor that its own name, or else its folder's, speaks of."""
    folder = source.location.parent.name
    kind = kind_of(split_words(source.stem)) or (None if _bare(folder) else kind_of(split_words(folder)))
    return Part(source, kind)


def group_files(sources: Sequence[Source], root: Path | None, options: Options) -> list[Recording]:
    """`root` is the folder or archive that the files were found in. Files named one by one have none."""
    groups: dict[tuple[str, ...], list[Part]] = {}
    for source in sources:
        if root is None or not _is_side_file(source):
            part, path = part_of(source), source.location
            folder = path.parent if _bare(path.parent.name) else path.parent.parent
            key = (str(folder), _bare(source.stem).casefold()) if part.kind else (str(source),)
            groups.setdefault(key, []).append(part)
    # Beside an Accelerometer.csv, the Battery.csv is part of one export and no recording of its own.
    exports = {key[0] for key, parts in groups.items() if key[1:] == ("",) and parts[0].kind}
    recordings = []
    for parts in groups.values():
        contents = [_sensors(part, options) if len(parts) > 1 else set() for part in parts]
        whole = [p for p, kinds in zip(parts, contents, strict=True) if "gyro" in kinds and kinds - {"gyro"}]
        shared = [part for part in parts if part not in whole]
        moving = [part for part in shared if part.kind in _MOTION]
        whole += [] if moving else shared
        for part in whole:
            beside_export = root is not None and str(part.source.location.parent) in exports
            if not beside_export or _sensors(part, options):
                alone = replace(part, kind=part.kind if part.kind in _MOTION else None)
                recordings.append(Recording(_name(part.source, part.source.stem, root), (alone,), options))
        if moving:
            first = {p.kind for p in moving if not is_second_choice(split_words(p.source.stem))}
            used = [
                p for p in moving if p.kind not in first or not is_second_choice(split_words(p.source.stem))
            ]
            stem = _bare(used[0].source.stem) if len(used) > 1 else used[0].source.stem
            recordings.append(Recording(_name(used[0].source, stem, root), tuple(used), options))
    return recordings


def _bare(name: str) -> str:
    """A name without its words for sensors and rates."""
    if not kind_of(split_words(name)):
        return name
    known = vocabulary("columns")
    dropped = {
        *known["second_choice"],
        *known["sensor_words"],
        *(w for ws in known["kinds"].values() for w in ws),
    }

    def keep(run: re.Match[str]) -> str:
        words = [] if run[0].lower() in dropped else HUMP.split(run[0])
        return "".join(word for word in words if word.lower() not in dropped)

    return re.sub(r"([-_ .])[-_ .]+", r"\1", re.sub(r"[^\W\d_]+", keep, _RATE.sub("", name))).strip("-_ .")


def _sensors(part: Part, options: Options) -> set[str]:
    """The sensors that a file's own header names."""
    try:
        found = triples(headings_of(open_sheet(part.source, options.encoding)))
    except InputError:
        return set()  # it is reported if it is ever needed
    return {triple.kind for triple in found if triple.kind in _MOTION and triple.kind}


def _is_side_file(source: Source) -> bool:
    words = set(split_words(source.stem))
    if source.suffix not in TABLES or (words and words <= set(vocabulary("columns")["side_files"])):
        return True
    try:
        if source.suffix in (".parquet", ".npy"):
            sheet = open_sheet(source)
            return list(sheet.names or ())[:2] == ["recording", "start"] or (
                not sheet.names and sheet.width > 60
            )
        return bool(re.match(rb"recording[,\t]start[,\t]", source.start(16)))  # a table of features
    except InputError:
        return False


def _name(source: Source, stem: str, root: Path | None) -> str:
    folder = source.location.parent
    inside = folder.relative_to(Source(root).location) if root and source != Source(root) else PurePosixPath()
    outer = root.resolve().stem if root else source.path.resolve().parent.name
    return "/".join(filter(None, [*map(_bare, inside.parts), stem])) or outer


def distinct_names(recordings: list[Recording]) -> list[Recording]:
    """Recordings of one name are told apart by their folders, or else by their files' endings."""
    names = [recording.name for recording in recordings]
    paths = [recording.sources[0].path.resolve() for recording in recordings]
    for depth in range(max(len(path.parts) for path in paths)):
        taken = Counter(name.casefold() for name in names)
        clashing = [index for index, name in enumerate(names) if taken[name.casefold()] > 1]
        siblings = Counter((paths[index].parent, names[index].casefold()) for index in clashing)
        for index in clashing:
            if not depth and siblings[paths[index].parent, names[index].casefold()] > 1:
                names[index] += "".join(paths[index].suffixes)
            else:
                names[index] = (
                    f"{'/'.join(paths[index].parts[-2 - depth : -1])}/{recordings[index].name}".lstrip("/")
                )
    taken = Counter(name.casefold() for name in names)
    if twice := [r for r, name in zip(recordings, names, strict=True) if taken[name.casefold()] > 1]:
        raise InputError(f"{twice[0]}: this is given twice")
    return [replace(recording, name=name) for recording, name in zip(recordings, names, strict=True)]
