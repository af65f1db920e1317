"""Generating codebooks and the tidy table."""

import difflib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from harplug.aliases import PathLike
from harplug.extraction.request import ranges_for, ranges_path
from harplug.choosing import Choice, Plugins, Select, choose
from harplug.codebook.book import Scaling, describe
from harplug.codebook.package import table_package
from harplug.codebook.rendering import DOCUMENTS, Renderer
from harplug.errors import InputError, count, suggest, warn
from harplug.files.output import protect, write_files
from harplug.spec.records import Spec

if TYPE_CHECKING:
    from harplug.datasets.tables import FeatureTable


def generate(
    output: PathLike | None = None,
    *,
    data: PathLike | None = None,
    templates: PathLike | None = None,
    scale: PathLike | None = None,
    spec: PathLike | Spec = "uci-har",
    select: Select = None,
    style: str | None = None,
    plugins: Plugins = (),
) -> dict[str, str]:
    """Make `features.txt`, the renames, the codebooks and the rest. Returns each file's text by its name.

    Args:
        output: The folder to write them to, if any.
        data: A table of features. The documents then cover its columns, with a summary of each.
        templates: A folder whose templates replace the built-in ones of the same names.
        scale: "published" or a ranges file, if the values that are described were scaled.
        style: By default the lists and codebooks are in `original`, and `datapackage.json` in `snake`.
    """
    choice = choose(spec, plugins, select, style or "original")
    folder = None if output is None else Path(output)
    documents, inputs = render_documents(choice, style or "snake", folder, data, templates, scale)
    if folder:
        save(folder, documents, inputs)
    return documents


def render_documents(
    choice: Choice,
    table_style: str,
    folder: Path | None,
    data: PathLike | None,
    templates: PathLike | None,
    scale: PathLike | None,
    only: tuple[str, ...] = (),
) -> tuple[dict[str, str], list[Path]]:
    """The documents, and the files that they were made from."""
    if unknown := [name for name in only if name not in DOCUMENTS]:
        raise InputError(f"there is no document {unknown[0]!r}{suggest(unknown[0], DOCUMENTS)}")
    renderer, table = Renderer(Path(templates) if templates else None), None
    if data is not None:
        from harplug.datasets.tables import read_table

        table = read_table(Path(data), choice.lookup, choice.features if choice.terms else None)
        choice = replace(choice, features=list(table.features))
    scaling = _scaling(choice, table, scale)
    book = describe(
        choice.spec, choice.features, choice.style, scaling, None if table is None else table.values
    )
    if table and table.header and data is not None:
        path = Path(data).resolve()
        inside = folder and path.is_relative_to(folder.resolve())
        location = path.relative_to(folder.resolve()).as_posix() if folder and inside else path.name
        package = table_package(book, table.header, location, table.separator)
    else:
        columns = zip(replace(choice, style=table_style).names, choice.features, strict=True)
        package = table_package(book, [("recording", None), ("start", None), *columns], "features.csv", ",")
    documents = {name: renderer.render(name, book, package=package) for name in only or DOCUMENTS}
    return documents, [*_inputs(choice, table, scale), *renderer.files]


def render_tidy(
    path: Path, choice: Choice, long: bool, real_units: bool, scale: PathLike | None, templates: Path | None
) -> tuple[dict[str, str], list[Path]]:
    from harplug.datasets.tables import read_table
    from harplug.codebook.tidy import average, tidy_csv

    renderer, table = Renderer(templates), read_table(path, choice.lookup, choice.features)
    if absent := [name for name in ("subject", "activity") if name not in table.labels]:
        raise InputError(f"{path}: it has no {' and no '.join(absent)} column to average by")
    scaling, values = _scaling(choice, table, scale), table.values
    if real_units and scaling:
        if scaling.ranges is None:
            raise InputError(
                f"{path}: --real-units needs --scale published or --scale FILE, to undo the scaling"
            )
        values, scaling = scaling.ranges.unscale(values), None
    means = average(values, table.labels["subject"], table.labels["activity"], choice.spec.activities)
    if not means.groups:
        raise InputError(f"{path}: no row has both a subject and an activity")
    if means.unlabelled:
        warn(f"left out {count(means.unlabelled, 'row')} with no subject or no activity")
    book = describe(choice.spec, choice.features, choice.style, scaling, None, means.groups, long)
    documents = {
        "tidy.csv": tidy_csv(means, choice.names, long),
        "CodeBook.md": renderer.render("CodeBook.md", book),
    }
    return documents, [*_inputs(choice, table, scale), *renderer.files]


def explain(choice: Choice, scale: PathLike | None) -> str:
    return Renderer(None).render(
        "entry.txt", describe(choice.spec, choice.features, choice.style, _scaling(choice, None, scale))
    )


def _scaling(choice: Choice, table: "FeatureTable | None", scale: PathLike | None) -> Scaling | None:
    if table and not table.header:
        if scale not in (None, "published"):
            raise InputError("the published data set is scaled by the published ranges; leave out --scale")
        scale = "published"
    if ranges := ranges_for(choice, scale):
        return Scaling(ranges, published=scale == "published")
    if table and scale is None and table.looks_scaled:
        warn("the table is described as scaled, for it has negative spreads; --scale says by which ranges")
        return Scaling(None, published=False)
    return None


def _inputs(choice: Choice, table: "FeatureTable | None", scale: PathLike | None) -> list[Path]:
    tables = {source.path for source in table.sources} if table else ()
    return [*choice.files, *tables, *filter(None, [ranges_path(scale)])]


def save(folder: Path, documents: Mapping[str, str], inputs: list[Path]) -> list[Path]:
    protect([folder / name for name in documents], inputs)
    return write_files(folder, documents)


def stale(folder: Path, documents: Mapping[str, str]) -> dict[str, list[str]]:
    """For each file that is not as it would be generated, the lines of a diff. A missing one has none."""
    found: dict[str, list[str]] = {}
    for name, text in documents.items():
        path = folder / name
        if not path.is_file():
            found[name] = []
        elif (present := path.read_bytes()) != text.encode():
            old, new = present.decode(errors="replace").splitlines(), text.splitlines()
            diff = list(difflib.unified_diff(old, new, n=0, lineterm=""))[2:]
            found[name] = diff or ["only the line endings differ"]
    return found
