"""`harplug reproduce`: rebuilding, comparing and writing an edition of the data set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from harplug.aliases import Array
from harplug.choosing import Choice
from harplug.datasets.editions import hapt_windows, published_windows
from harplug.datasets.folders import open_folder
from harplug.datasets.reproduction import compare, rebuild
from harplug.datasets.uci import hapt_split_files, published_columns, split_files
from harplug.engine.threads import job_count
from harplug.files.output import protect, write_files
from harplug.tables.ranges import ranges_text
from harplug.tables.recipe import make_recipe, recipe_text
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import ENDING

RECIPE = f"features{ENDING}"

# Makes features.txt and the other lists, from the features, their scale and the activities' names.
Lists = Callable[[Choice, Scale, Mapping[str, str]], dict[str, str]]


@dataclass(frozen=True)
class RebuiltDataSet:
    windows: int
    differences: Array | None = None  # each column's largest, if it was compared
    mislabelled: int = 0  # rows


def reproduce(
    hapt: Path,
    choice: Choice,
    edition: str,
    *,
    output: Path | None,
    against: Path | None,
    ranges_file: Path | None,
    lists: Lists,
    jobs: int | None,
    tick: Callable[[int], object],
) -> RebuiltDataSet:
    raw, published = open_folder(hapt), open_folder(against) if against else None
    if published:  # refused now, and not after the work
        published.need("X_train.txt", "UCI HAR")
        published_columns(choice.features, choice.names, same_definition=False)
    windows = hapt_windows(raw) if edition == "hapt" else published_windows()
    splits, ranges = rebuild(raw, windows, choice.spec, choice.features, job_count(jobs), tick)
    comparison = compare(splits, published, choice.features, choice.names) if published else (None, 0)
    files: dict[str, str] = {}
    if output:
        scale = Scale("fitted", ranges)
        texts = lists(choice, scale, raw.activities() if edition == "hapt" else choice.spec.activities)
        if edition == "hapt":  # its list has no numbers
            texts["features.txt"] = "".join(f"{name}\n" for name in choice.names)
        for split, rows in splits.items():
            texts |= (hapt_split_files if edition == "hapt" else split_files)(split, rows)
        texts[RECIPE] = recipe_text(make_recipe(choice, scale, source=edition, filter_start="zero"))
        files = {str(output / name): text for name, text in texts.items()}
    if ranges_file:
        files[str(ranges_file)] = ranges_text(choice, ranges)
    inputs = {source.path for folder in (raw, published) if folder for source in folder.sources}
    protect(map(Path, files), [*inputs, *choice.files])
    write_files(Path(), files)
    return RebuiltDataSet(len(windows), *comparison)
