"""The one reader of feature tables: anyone's, in any layout, with a recipe or without."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from harplug import formats
from harplug.aliases import PathLike
from harplug.choosing import Choice, Wishes
from harplug.errors import InputError, count, some, warn
from harplug.files.output import cell_text
from harplug.files.sources import Source
from harplug.formats.arrow import ParquetSheet
from harplug.formats.delimited import TextSheet
from harplug.formats.opening import open_sheet, reader_for
from harplug.lists.listing import Listing
from harplug.lists.reading import read_names
from harplug.naming.resolution import Entry, resolve
from harplug.naming.styles import names_of
from harplug.spec.records import Feature
from harplug.tables import evidence, layouts
from harplug.tables.columns import Labels, Values
from harplug.tables.folders import read_folder
from harplug.tables.layouts import Contents
from harplug.tables.ranges import scale_for
from harplug.tables.recipe import Recipe
from harplug.tables.restoring import check_scale, contradiction, described_by, scale_in
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import find_recipe, recipe_path, tables_in
from harplug.words import look_alikes

ROWS = {"windows": "window", "averages": "mean"}


@dataclass(frozen=True)
class Told:
    """What the user says of a table. A recipe makes all of it needless."""

    wishes: Wishes = field(default_factory=Wishes)
    scale: PathLike | None = None
    rows: str | None = None
    encoding: str | None = None
    # Without a selection, this picks from the features that the table has.
    by_default: Callable[[Choice], Sequence[Feature]] = lambda present: present.features

    def __post_init__(self) -> None:
        if self.rows not in (None, *ROWS):
            raise InputError(f"rows is {self.rows!r}; choose from {', '.join(ROWS)}")


@dataclass(frozen=True, eq=False)
class StoredTable:
    origin: str
    choice: Choice  # its features, under its own names
    contents: Contents
    subject: Labels | None
    activity: Labels | None
    rows: str  # window, mean or unknown
    scale: Scale
    recipe: Recipe | None
    files: Sequence[Path]  # that it was read from
    published: bool = False  # it is the data set itself
    spec_known: bool = True  # else only its names fit the spec

    @property
    def values(self) -> Values:
        return self.contents.values

    def activity_names(self) -> Labels | None:
        """With names for the spec's codes, unless the labels are known to be the user's own."""
        if self.activity is None or (self.recipe and not self.published):
            return self.activity
        names = self.choice.spec.activities
        return self.activity.respelled(
            [names.get(text.removesuffix(".0"), text) for text in self.activity.levels]
        )


def read_table(path: Path, told: Told) -> StoredTable:
    recipe, wishes = find_recipe(path), told.wishes
    whole = described_by(recipe, path, wishes) if recipe else replace(wishes, select=None).choose("snake")

    def read(file: Path) -> tuple[Contents, Listing]:
        contents, listing = _contents(file, whole, recipe, told)
        if not len(contents.values):
            raise InputError(f"{file}: it has no rows")
        _tidy_labels(contents, own=recipe is not None)
        _warn_of_text(file, contents)
        return contents, listing

    contents, listing = (
        (read_folder(path, lambda file: read(file)[0]), Listing([])) if path.is_dir() else read(path)
    )
    choice = Choice(whole.spec, contents.features, whole.style, wishes.terms, contents.names)
    subject, activity = (
        evidence.label_column(contents.others, role, whole.spec) for role in ("subject", "activity")
    )
    _warn_of_labels(path, list(filter(None, [subject, activity])))
    rows = evidence.row_kind(contents, subject, activity, "".join(listing.affix))
    if recipe:
        scale = scale_in(recipe, path).of([whole.features.index(feature) for feature in contents.features])
        if scale.name == "none" and evidence.has_impossible_values(contents):
            raise _misfit(path, "it has negative spreads, which real units cannot give")
        if recipe["rows"] == "window" and rows == "mean":
            raise _misfit(path, "it has one row for each subject and activity, and no windows")
        if told.rows and ROWS[told.rows] != recipe["rows"]:
            raise contradiction(path, f"--rows {told.rows}", f"each row is a {recipe['rows']}")
        rows, scale = recipe["rows"], check_scale(scale, choice, told.scale, path)
    else:
        rows = ROWS.get(told.rows or "", rows)
        scale = Scale(evidence.scale_kind(contents)) if told.scale is None else scale_for(choice, told.scale)
        if scale.name == "none" and evidence.has_impossible_values(contents):
            raise InputError(f"{path}: --scale none cannot be right, for it has negative spreads")
    files = [path, *tables_in(path), *filter(None, [recipe_path(path)])]
    known = wishes.spec is not None or bool(recipe and recipe.get("spec_known", True))
    return StoredTable(
        str(path), choice, contents, subject, activity, rows, scale, recipe, files, spec_known=known
    )


def _contents(path: Path, whole: Choice, recipe: Recipe | None, told: Told) -> tuple[Contents, Listing]:
    source, lookup = Source(path), whole.lookup
    if reader_for(source) is formats.npy:
        sheet = open_sheet(source)
        if not recipe:
            raise InputError(f"{path}: it has no names for its columns, and no recipe beside it")
        if sheet.width != len(whole.features):
            raise _misfit(path, f"it has {count(sheet.width, 'column')}, not {len(whole.features)}")
        sheet.names = whole.names
        columns = {feature: at for at, feature in enumerate(whole.features)}
        wanted = wanted_features(path, whole, list(columns), told)
        return layouts.read_wide(sheet, columns, wanted), Listing([])

    listing = read_names(source, lookup, told.encoding)
    entries, tied = listing.entries, dict[Entry, Feature]()
    if recipe and [entry.name for entry in entries[-len(whole.names) :]] == whole.names:
        tied = dict(zip(entries[-len(whole.names) :], whole.features, strict=True))
    else:
        resolved, _ = resolve(entries, lookup)
        tied = {item.entry: item.feature for item in resolved if item.feature}
        if tied and (unknown := [repr(item.entry.name) for item in resolved if not item.feature]):
            warn(
                f"{path}: {some(unknown, 3)} cannot be identified in spec {lookup.spec.name}; "
                "see `harplug validate --subset`"
            )
    if not tied or listing.layout == "list":
        raise InputError(f"{path}: it has no header with the names of features")
    present = list(tied.values())
    if twice := next(
        (entry for at, (entry, feature) in enumerate(tied.items()) if feature in present[:at]), None
    ):
        raise InputError(f"{path}: two columns are {twice.name!r}; see `harplug validate --subset`")
    if recipe:
        _check_fit(path, whole, present)
    sheet, places = layouts.open_table(source, listing, lookup, told.encoding)
    wanted = wanted_features(path, whole, present, told)
    if listing.layout != "long":
        columns = {feature: places[(entry.column or 0) - 1] for entry, feature in tied.items()}
        return layouts.read_wide(sheet, columns, wanted), listing
    meanings: dict[str, list[Feature]] = {}
    for entry, feature in tied.items():
        meanings.setdefault(entry.name.join(listing.affix), []).append(feature)
    return layouts.read_long(sheet, listing.name_column, meanings, wanted), listing


def wanted_features(path: Path, whole: Choice, present: Sequence[Feature], told: Told) -> Sequence[Feature]:
    if not told.wishes.terms:
        return told.by_default(Choice(whole.spec, present, whole.style))
    features = told.wishes.choose_from(whole.spec, whole.style).features
    if absent := [feature for feature in features if feature not in present]:
        shown = some(names_of(whole.spec, absent, "original"), 3)
        raise InputError(f"{path}: it lacks {count(len(absent), 'selected feature')} ({shown}); see --select")
    return features


def _check_fit(path: Path, whole: Choice, present: Sequence[Feature]) -> None:
    if extra := [feature for feature in present if feature not in whole.features]:
        raise _misfit(
            path, f"it has {some(names_of(whole.spec, extra, 'original'), 3)}, which the recipe has not"
        )
    if list(present) != list(whole.features):
        change = f"it has only {len(present):,} of its {len(whole.features):,} features"
        warn(
            f"{path} no longer fits its recipe: "
            f"{change if len(present) < len(whole.features) else 'its columns were moved'}"
        )


def _misfit(path: Path, how: str) -> InputError:
    where = recipe_path(path)
    return InputError(
        f"{path} no longer fits its recipe: {how}; make it again{f', or remove {where}' if where else ''}"
    )


def _tidy_labels(contents: Contents, own: bool) -> None:
    """Give labels as they were before they were written.

    To R, NA is a missing one, but to harplug a label.
    """
    sheet, own = contents.sheet, own or [name for name, _ in contents.header[:2]] == ["recording", "start"]
    if isinstance(sheet, ParquetSheet) or sheet is None:
        return
    by_r = (
        not isinstance(sheet, TextSheet)
        or sheet.separator == " "
        or sheet.dialect.header_line.startswith('"')
    )
    contents.na_is_missing = not own and (
        by_r or any(set(labels.levels) == {"NA"} for labels in contents.others)
    )
    for at, labels in enumerate(contents.others):
        texts = [cell_text(text if own else text.strip('" ')) for text in labels.levels]
        texts = ["" if contents.na_is_missing and text == "NA" else text for text in texts]
        contents.others[at] = labels if texts == list(labels.levels) else labels.respelled(texts)


def _warn_of_text(path: Path, contents: Contents) -> None:
    if sheet := contents.sheet:
        doubt = sheet.doubt_about(text for column in contents.others for text in column.levels)
        comments = (
            sheet.skipped["a comment"]
            and f"{path}: {count(sheet.skipped['a comment'], 'comment')} among its rows skipped"
        )
        for warning in filter(None, [*sheet.warnings, doubt, comments]):
            warn(str(warning))


def _warn_of_labels(path: Path, labels: Sequence[Labels]) -> None:
    for column in labels:
        for alike in look_alikes(column.levels):
            warn(
                f"{path}: {column.name} has {' and '.join(map(ascii, alike))}, "
                "which differ only in case or in the "
                "form of an accent; they are kept apart"
            )
