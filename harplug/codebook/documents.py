"""Generating the lists, the codebooks and the data packages."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harplug.aliases import PathLike
from harplug.choosing import Choice, FeatureOptions, Select
from harplug.codebook.book import Book, describe
from harplug.codebook.package import Package, expected_package, plain_copy, table_package
from harplug.codebook.rendering import DOCUMENTS, ON_REQUEST, Renderer
from harplug.codebook.study import STUDY, read_study, study_path
from harplug.errors import InputError, suggest, warn
from harplug.files.output import as_bytes, protect, write_files
from harplug.parameters import documented
from harplug.showing import FileContents
from harplug.spec.loading import Plugins, SpecLike
from harplug.spec.spelling import find_style
from harplug.tables.ranges import ranges_path, scale_for
from harplug.tables.recipe import Recipe
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import saving

if TYPE_CHECKING:
    from harplug.tables.reading import StoredTable
    from harplug.tables.table import Table

PACKAGES = ("datapackage.json", "croissant.json")


@dataclass(frozen=True)
class Documents:
    texts: dict[str, str | bytes]  # by file name
    inputs: Sequence[Path]  # that they were made from
    table: tuple[str, Recipe] | None = None  # the one of them that is a table, and its recipe

    def save(self, folder: Path) -> list[Path]:
        protect([folder / name for name in self.texts], self.inputs)
        if not self.table:
            return write_files(folder, self.texts)
        name, recipe = self.table
        with saving(folder / name, self.inputs) as draft:
            draft.file.write(as_bytes(self.texts[name]))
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
            elif isinstance(text, bytes):
                found |= {} if path.read_bytes() == text else {name: ["its contents differ"]}
            elif (present := path.read_bytes()) != as_bytes(text):
                old, new = present.decode(errors="replace").splitlines(), text.splitlines()
                diff = list(difflib.unified_diff(old, new, n=0, lineterm=""))[2:]
                found[name] = diff or ["only the line endings differ"]
        return found


@documented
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
    about: PathLike | None = None,
    against: "PathLike | Table | None" = None,
    only: str | Sequence[str] = (),
    check: bool = False,
    window: int | str | None = None,
    step: int | str | None = None,
) -> dict[str, Any]:
    """Make `features.txt`, the renames, the codebooks, the data dictionary and the data packages.

    Args:
        output: The folder to write them to, if any.
        data: A `Table` or its file. The documents then cover its columns, with a summary of each. If it
            has a recipe, nothing else needs to be said of it.
        scale: "none", "published" or a ranges file: how the values that are described were scaled.
        style: By default the lists and codebooks are in `original`, and `datapackage.json` in `snake`.
        check: Write nothing, and find which files of `output` are not as they would be written.

    Returns:
        Each file's text, or a binary file's bytes, by its name. With `check`, the lines of a diff for each
        file that is stale, and no lines for one that is missing.

    Raises:
        InputError: The table cannot be read, or no codebook could be true of it.
        SpecError: The spec, the study file or a template is wrong.

    Example:
        >>> harplug.generate(select="mean-std")["features.txt"].splitlines()[0]
        '1 tBodyAcc-mean()-X'
    """
    folder = None if output is None else Path(output)
    feature_options = FeatureOptions(spec, plugins, select, style, order, window, step)
    writer = DocumentWriter(folder, templates, about, only)
    if data is not None:
        documents = _of_table(writer, feature_options, data, scale, rows, encoding, against)
    elif against is not None:
        raise InputError("--against compares a table's values, so it needs --data")
    else:
        choice = feature_options.choose()
        book = describe(choice, scale_for(choice, scale), about=writer.study)
        documents = writer.render(
            book, _expected(book, choice, feature_options), inputs_of(choice, None, scale)
        )
    if check:
        return documents.stale(folder or Path())
    if folder:
        documents.save(folder)
    return FileContents(documents.texts)


class DocumentWriter:
    """Makes the documents that were asked for, with the user's templates and study file."""

    def __init__(
        self,
        folder: Path | None,
        templates: PathLike | None,
        about: PathLike | None,
        only: str | Sequence[str],
    ) -> None:
        self.folder, self.only = folder, [only] if isinstance(only, str) else list(only)
        if unknown := [name for name in self.only if name not in DOCUMENTS + ON_REQUEST]:
            raise InputError(
                f"there is no document {unknown[0]!r}{suggest(unknown[0], DOCUMENTS + ON_REQUEST)}"
            )
        if STUDY in self.only and folder and (folder / STUDY).exists():
            raise InputError(f"{folder / STUDY}: it is there already, and may hold your words")
        self._renderer = Renderer(Path(templates) if templates else None)
        path = study_path(about, folder)
        self.study = read_study(path)
        self._inputs = [*self._renderer.files, *filter(None, [path])]

    def wants(self, name: str) -> bool:
        return name in (self.only or DOCUMENTS)

    def render(self, book: Book, packages: Mapping[str, Package | None], inputs: Sequence[Path]) -> Documents:
        """Makes the documents.

        `packages` has the file that each data package describes, and a package that has none is left out.
        """
        if book.table:
            self.study.check_columns([row.name for row in book.dictionary])
        names = [name for name in self.only or DOCUMENTS if packages.get(name, True)]
        if not (book.activities or self.only or self._renderer.is_replaced("activity_labels.txt")):
            names.remove("activity_labels.txt")
        usual = packages["datapackage.json"] or expected_package(
            book, [v.column for v in book.variables], [v._feature for v in book.variables]
        )
        texts = {name: self._content(name, book, packages.get(name) or usual) for name in names}
        return Documents(texts, [*inputs, *self._inputs])

    def _content(self, name: str, book: Book, package: Package) -> str | bytes:
        render = partial(self._renderer.render, book=book, package=package)
        if not name.endswith((".docx", ".xlsx")):
            return render(name)
        from harplug.codebook import office

        if name.endswith(".xlsx"):
            return office.workbook(book.dictionary, render("about.txt"))
        return office.word_document(render("CodeBook.md"), book.title, book.about.authors)


def _expected(book: Book, choice: Choice, feature_options: FeatureOptions) -> dict[str, Package | None]:
    style = feature_options.style_for(choice.spec, "snake")
    return dict.fromkeys(
        PACKAGES, expected_package(book, replace(choice, style=style).names, choice.features)
    )


def _of_table(
    writer: DocumentWriter,
    feature_options: FeatureOptions,
    data: "PathLike | Table",
    scale: PathLike | None,
    rows: str | None,
    encoding: str | None,
    against: "PathLike | Table | None",
) -> Documents:
    from harplug.codebook.origin import trace_origin
    from harplug.datasets.tables import open_reference, open_table
    from harplug.tables.contents import TableOptions
    from harplug.tables.table import table_or_path

    table = open_table(table_or_path(data, "data="), TableOptions(feature_options, scale, rows, encoding))
    origin = None
    style = feature_options.style_for(table.choice.spec, "original")
    choice = table.choice if table.contents.header else replace(table.choice, style=style)
    find_style(choice.spec, style)
    inputs = inputs_of(choice, table, scale)
    if against is not None:
        reference = open_reference(table_or_path(against, "against="), feature_options)
        table, origin = trace_origin(table, reference)
        inputs += reference.files
    review(table)
    book = describe(choice, table.scale, table, style, writer.study, origin)
    if not table.contents.header:
        return writer.render(book, _expected(book, choice, feature_options), inputs)
    own = table_package(book, table, writer.folder)
    packages = {"datapackage.json": own, "croissant.json": own if own and own.media_type else None}
    lacking = [name for name in PACKAGES if writer.wants(name) and not packages[name]]
    if not (lacking and table.files and table.files[0].is_file()):
        if lacking and table.files:
            warn(f"{data} is no single table, so no data package describes it")
        return writer.render(book, packages, inputs)
    text, copy = plain_copy(book, table)
    documents = writer.render(book, packages | dict.fromkeys(lacking, copy), inputs)
    return replace(documents, texts={**documents.texts, copy.path: text})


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


class Explanation(str):
    """Text that a notebook shows as it is printed."""

    features = 1  # how many the name fits

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self)


@documented
def explain(
    name: str | int,
    *,
    scale: PathLike | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    order: str | None = None,
    style: str | None = None,
    plugins: Plugins = (),
    window: int | str | None = None,
    step: int | str | None = None,
) -> Explanation:
    """Give one feature's codebook entry.

    Args:
        name: The feature's name, however it is spelled, or its number.

    Returns:
        The entry as text. A name that fits several features gives all their entries.

    Raises:
        InputError: No feature has this name.

    Example:
        >>> harplug.explain("t_body_acc_mean_x").splitlines()[:2]
        ['1 tBodyAcc-mean()-X', '  Mean of the body acceleration on the X axis.']
    """
    choice = FeatureOptions(spec, plugins, select, style, order, window, step).choose()
    if not (features := choice.lookup.find(str(name).strip())):
        raise InputError(f"no feature is called {name!r}{choice.lookup.hint(str(name))}")
    choice = replace(choice, features=features)
    entry = Explanation(Renderer(None).render("entry.txt", describe(choice, scale_for(choice, scale))))
    entry.features = len(features)
    return entry


def data_set_lists(choice: Choice, scale: Scale, activities: Mapping[str, str]) -> dict[str, str]:
    """The lists that the data set has beside its tables."""
    book = replace(describe(choice, scale), activities=activities)
    names = ("features.txt", "features_info.txt", *(["activity_labels.txt"] if activities else []))
    return {name: Renderer(None).render(name, book) for name in names}
