"""Generating the lists, the codebooks and the data packages."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from harplug.aliases import PathLike
from harplug.choosing import Choice, Select, Wishes
from harplug.codebook.book import describe
from harplug.codebook.package import Package, expected_package, table_package
from harplug.codebook.rendering import DOCUMENTS, Renderer
from harplug.errors import InputError, suggest, warn
from harplug.files.output import protect, write_files
from harplug.naming.styles import find_style
from harplug.spec.loading import Plugins, SpecLike
from harplug.tables.ranges import ranges_path, scale_for
from harplug.tables.recipe import Recipe
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import saving

if TYPE_CHECKING:
    from harplug.tables.reading import StoredTable
    from harplug.tables.table import Table

_OF_THE_FILE = ("datapackage.json", "croissant.json")


@dataclass(frozen=True)
class Documents:
    texts: dict[str, str]  # by file name
    inputs: Sequence[Path]  # that they were made from
    table: tuple[str, Recipe] | None = None  # the one of them that is a table, and its recipe

    def save(self, folder: Path) -> list[Path]:
        protect([folder / name for name in self.texts], self.inputs)
        if not self.table:
            return write_files(folder, self.texts)
        name, recipe = self.table
        with saving(folder / name, self.inputs) as draft:
            draft.file.write(self.texts[name].encode(errors="replace"))
            draft.recipe = recipe
            draft.others = {folder / other: text for other, text in self.texts.items() if other != name}
        return [folder / name, *draft.others]

    def stale(self, folder: Path) -> dict[str, list[str]]:
        """For each file that is not as it would be generated, the lines of a diff. A missing one has none."""
        found: dict[str, list[str]] = {}
        for name, text in self.texts.items():
            path = folder / name
            if not path.is_file():
                found[name] = []
            elif (present := path.read_bytes()) != text.encode(errors="replace"):
                old, new = present.decode(errors="replace").splitlines(), text.splitlines()
                diff = list(difflib.unified_diff(old, new, n=0, lineterm=""))[2:]
                found[name] = diff or ["only the line endings differ"]
        return found


def generate(
    output: PathLike | None = None,
    *,
    data: "PathLike | Table | None" = None,
    templates: PathLike | None = None,
    scale: PathLike | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    style: str | None = None,
    plugins: Plugins = (),
    order: str | None = None,
    rows: str | None = None,
    encoding: str | None = None,
) -> dict[str, str]:
    """Make `features.txt`, the renames, the codebooks and the rest. Returns each file's text by its name.

    Args:
        output: The folder to write them to, if any.
        data: A `Table` or its file. The documents then cover its columns, with a summary of each. If it
            has a recipe, nothing else needs to be said of it.
        templates: A folder whose templates replace the built-in ones of the same names.
        scale: "none", "published" or a ranges file: how the values that are described were scaled.
        spec: "uci-har", unless the table's recipe says otherwise.
        style: By default the lists and codebooks are in `original`, and `datapackage.json` in `snake`.
        rows: "windows" or "averages", for a table that does not show which it holds.
    """
    folder = None if output is None else Path(output)
    documents = render_documents(
        Wishes(spec, plugins, select, style, order), folder, data, templates, scale, rows, encoding
    )
    if folder:
        documents.save(folder)
    return documents.texts


def render_documents(
    wishes: Wishes,
    folder: Path | None,
    data: "PathLike | Table | None",
    templates: PathLike | None,
    scale: PathLike | None,
    rows: str | None,
    encoding: str | None,
    only: Sequence[str] = (),
) -> Documents:
    if unknown := [name for name in only if name not in DOCUMENTS]:
        raise InputError(f"there is no document {unknown[0]!r}{suggest(unknown[0], DOCUMENTS)}")
    renderer, style = Renderer(Path(templates) if templates else None), wishes.style or "original"
    if data is None:
        choice, table = wishes.choose(style), None
        book = describe(choice, scale_for(choice, scale))
    else:
        from harplug.datasets.tables import open_table
        from harplug.tables.contents import Told
        from harplug.tables.table import table_or_path

        table = open_table(table_or_path(data, "data="), Told(wishes, scale, rows, encoding))
        choice = table.choice if table.contents.header else replace(table.choice, style=style)
        find_style(choice.spec, style)
        review(table)
        book = describe(choice, table.scale, table, style)
    package: Package | None
    if table and table.contents.header:
        package = table_package(book, table, folder)
    else:
        package = expected_package(
            book, replace(choice, style=wishes.style or "snake").names, choice.features
        )
    names = [name for name in only or DOCUMENTS if package or name not in _OF_THE_FILE]
    if table and table.files and len(names) < len(only or DOCUMENTS):
        warn(f"{data} is no plain table, so no data package describes it")
    if not (book.activities or only or renderer.is_replaced("activity_labels.txt")):
        names.remove("activity_labels.txt")
    package = package or expected_package(book, choice.names, choice.features)
    texts = {name: renderer.render(name, book, package=package) for name in names}
    return Documents(texts, [*inputs_of(choice, table, scale), *renderer.files])


def review(table: "StoredTable") -> None:
    """Refuse a table that no codebook could be true of, and name the flags for what is not known."""
    from harplug.tables import evidence

    if name := evidence.label_copies(table.contents, table.subject):
        raise InputError(
            f"{table.origin}: column {name!r} holds the subjects' numbers, "
            "so the values do not stand under their "
            "names; `harplug validate --against` the data set says where they belong"
        )
    doubts = {
        "the table is described as scaled, for it has negative spreads; "
        "--scale says by which ranges": table.scale.name == "scaled",
        "it is not known whether the table is scaled; say so with --scale none, "
        "published or FILE": table.scale.name == "unknown",
        "it is not known what a row of the table is; "
        "say so with --rows windows or --rows averages": table.rows == "unknown",
        f"the table is not as spec {table.choice.spec.name} would make it; name its own with --spec": bool(
            evidence.unequal_copies(table.contents)
        ),
    }
    for message in (*filter(doubts.__getitem__, doubts), *table.label_conflicts()):
        warn(message)


def inputs_of(choice: Choice, table: "StoredTable | None", scale: PathLike | None) -> list[Path]:
    return [*choice.files, *(table.files if table else ()), *filter(None, [ranges_path(scale)])]


def explain(wishes: Wishes, name: str, scale: PathLike | None) -> tuple[str, int]:
    """The codebook's entry for a name, and how many features that name fits."""
    choice = wishes.choose()
    if not (features := choice.lookup.find(name.strip())):
        raise InputError(f"no feature is called {name!r}{choice.lookup.hint(name)}")
    choice = replace(choice, features=features)
    return Renderer(None).render("entry.txt", describe(choice, scale_for(choice, scale))), len(features)


def data_set_lists(choice: Choice, scale: Scale, activities: Mapping[str, str]) -> dict[str, str]:
    """The lists that the data set has beside its tables."""
    book = replace(describe(choice, scale), activities=activities)
    names = ("features.txt", "features_info.txt", *(["activity_labels.txt"] if activities else []))
    return {name: Renderer(None).render(name, book) for name in names}
