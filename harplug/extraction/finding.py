"""From the paths or data frames that a user gives to the recordings in them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from harplug.datasets.hapt import experiments, hapt_recordings
from harplug.datasets.inertial import InertialSplit, inertial_splits
from harplug.datasets.layout import Folder
from harplug.errors import InputError
from harplug.formats.opening import FrameSheet
from harplug.files.sources import Source, is_container, members_of, walk
from harplug.recordings.grouping.names import distinct_names, group_files
from harplug.recordings.labels import with_labels
from harplug.recordings.model import Options, Part, Recording

Origin: TypeAlias = Recording | InertialSplit


def make_options(
    columns: Mapping[str, str | Sequence[str]] | None, axes: str | Sequence[str], **others: Any
) -> Options:
    def items(given: str | Sequence[str]) -> tuple[str, ...]:
        return tuple(str(item).strip() for item in (given.split(",") if isinstance(given, str) else given))

    mapped = {role: items(names) for role, names in (columns or {}).items()}
    return Options(columns=mapped, axes=items(axes) if axes else (), **others)


def find_origins(
    paths: Sequence[Path],
    gyro: Path | None,
    options: Options,
    labels: Path | None,
    output: Path | None = None,
) -> list[Origin]:
    """`output` is left out of any folder that holds it, as is the file of `labels`."""
    contents = [(path, walk(path) if path.is_dir() else members_of(Source(path))) for path in paths]
    containers = [(path, sources) for path, sources in contents if sources is not None]
    files = [Source(path) for path, sources in contents if sources is None]
    recordings: list[Recording] = []
    splits: list[InertialSplit] = []
    if gyro:
        if containers or len(files) != 1:
            raise InputError("--gyro goes with exactly one file, the accelerometer's")
        if is_container(gyro) or gyro.resolve() == paths[0].resolve():
            raise InputError(f"{gyro}: --gyro takes the gyroscope's own file")
        recordings = [Recording(files[0].stem, (Part(files[0], "acc"), Part(Source(gyro), "gyro")), options)]
    else:
        recordings = group_files(files, None, options)
    for path, everything in containers:
        sources = _without(everything, path, labels, output)
        folder = Folder(path, sources)
        if experiments(folder):
            recordings += hapt_recordings(folder, options)
        elif published := inertial_splits(folder):
            splits += published
        elif found := group_files(sources, path, options):
            recordings += found
        else:
            raise InputError(f"{path}: there is no recording in it")
    if splits and (recordings or labels or len(containers) > 1 or options != Options()):
        raise InputError(
            f"{splits[0].folder.path}: the published windows are read alone, with no options for reading"
        )
    places = {path: place for place, path in enumerate(paths)}
    recordings.sort(
        key=lambda r: next(places[p] for p in (r.sources[0].path, *r.sources[0].path.parents) if p in places)
    )
    recordings = distinct_names(recordings) if recordings else []
    return [*splits, *(with_labels(recordings, labels, options.encoding) if labels else recordings)]


def _without(sources: list[Source], root: Path, labels: Path | None, output: Path | None) -> list[Source]:
    """An output that is a file stays in, so that it is refused if it is in fact a recording."""
    folder = output if output and output.is_dir() and root.resolve() in output.resolve().parents else None
    left_out = [path.resolve() for path in (labels, folder) if path]
    return [s for s in sources if not (left_out and any(map(s.path.resolve().is_relative_to, left_out)))]


def origins_of(acc: Any, gyro: Any, options: Options, labels: Path | None) -> list[Origin]:
    """For `harplug.extract`: two paths, or two data frames."""
    if isinstance(acc, str | os.PathLike):
        if gyro is not None and not isinstance(gyro, str | os.PathLike):
            raise InputError("acc is a path, so gyro must be one too")
        return find_origins([Path(acc)], None if gyro is None else Path(gyro), options, labels)
    frames = {"the data frame": acc} if gyro is None else {"acc": acc, "gyro": gyro}
    sheets = {name: FrameSheet(frame, name) for name, frame in frames.items()}
    parts = tuple(Part(sheet.source, None if gyro is None else name, sheet) for name, sheet in sheets.items())
    recordings = [Recording("", parts, options)]
    return [*(with_labels(recordings, labels, options.encoding) if labels else recordings)]
