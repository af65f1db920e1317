"""`harplug reproduce`: rebuilding, comparing and writing the data set."""

from collections.abc import Callable
from pathlib import Path

from harplug.aliases import Array
from harplug.choosing import Choice
from harplug.datasets.layout import open_folder
from harplug.datasets.reproduction import compare, rebuild
from harplug.datasets.uci import published_columns, split_files
from harplug.engine.threads import job_count
from harplug.files.output import protect, write_files
from harplug.tables.ranges import ranges_text

LISTS = ("features.txt", "features_info.txt", "activity_labels.txt")


def reproduce_data_set(
    hapt: Path,
    choice: Choice,
    output: Path | None,
    against: Path | None,
    ranges_file: Path | None,
    jobs: int | None,
    tick: Callable[[int], object],
) -> tuple[Array, int] | None:
    """With `against`, returns each column's largest difference and the number of rows whose labels differ."""
    raw, published = open_folder(hapt), open_folder(against) if against else None
    if published:  # refused now, and not after the work
        published.need("X_train.txt", "UCI HAR")
        published_columns(choice.features, choice.names, same_definition=False)
    splits, ranges = rebuild(raw, choice.spec, choice.features, job_count(jobs), tick)
    comparison = compare(splits, published, choice.features, choice.names) if published else None
    files: dict[str, str] = {}
    if output:
        from harplug.codebook.book import Scaling, describe
        from harplug.codebook.rendering import Renderer

        book = describe(choice.spec, choice.features, choice.style, Scaling(ranges, published=False))
        texts = {name: Renderer(None).render(name, book) for name in LISTS}
        texts |= {
            name: text for split, rows in splits.items() for name, text in split_files(split, rows).items()
        }
        files = {str(output / name): text for name, text in texts.items()}
    if ranges_file:
        files[str(ranges_file)] = ranges_text(choice.features, choice.names, ranges.low, ranges.high)
    inputs = {source.path for folder in (raw, published) if folder for source in folder.sources}
    protect(map(Path, files), [*inputs, *choice.files])
    write_files(Path(), files)
    return comparison
