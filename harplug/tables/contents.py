"""From a file or a `Table` to its `Contents`: which column is which feature, and what the rest hold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from harplug.aliases import PathLike
from harplug.errors import InputError, count, some, warn
from harplug.front_doors import option
from harplug.io.readers import format_of, open_sheet
from harplug.io.sources import Source
from harplug.io.table_format import TableFormat
from harplug.lists.listing import Listing
from harplug.lists.reader import read_names
from harplug.naming.resolution import Entry
from harplug.notes import Note
from harplug.selection import Choice, FeatureOptions
from harplug.spec.records import Feature
from harplug.spec.styles import names_of
from harplug.tables import layouts
from harplug.tables.columns import Labels, Values
from harplug.tables.layouts import Contents
from harplug.tables.recipe import Recipe
from harplug.tables.table import Table

ROWS = {"windows": "window", "averages": "mean"}
IN_MEMORY = Path("the table")  # stands in messages where a file's path would


@dataclass(frozen=True)
class TableOptions:
    """What the user says of a table. A recipe makes all of it needless."""

    features: FeatureOptions = field(default_factory=FeatureOptions)
    scale: PathLike | None = None
    rows: str | None = None
    encoding: str | None = None
    # Without a selection, this picks from the features that the table has.
    by_default: Callable[[Choice], Sequence[Feature]] = lambda present: present.features

    def __post_init__(self) -> None:
        if self.rows not in (None, *ROWS):
            raise InputError(f"rows is {self.rows!r}; choose from {', '.join(ROWS)}")


class Misfit(InputError):
    """A table cannot be what its recipe says. The message tells how they differ."""


def from_memory(table: Table, whole: Choice, options: TableOptions) -> Contents:
    if not len(table):
        raise InputError(f"{IN_MEMORY}: it has no rows")
    if list(table.names) != list(whole.names):
        raise InputError(f"{IN_MEMORY}: its names are no longer those of its recipe")
    wanted = wanted_features(IN_MEMORY, whole, whole.features, options)
    columns = {feature: at for at, feature in enumerate(whole.features)}
    places = [columns[feature] for feature in wanted]
    values = Values(len(wanted))
    values.append(table.values[:, places])
    others = [Labels.of(name, texts) for name, texts in table.labels.items()]
    if table.has_starts:
        recordings = Labels.of("recording", table.recordings or [""] * len(table))
        others = [recordings, Labels.of("start", map(repr, table.starts.tolist())), *others]
    header = [*((column.name, None) for column in others), *zip(whole.names, whole.features, strict=True)]
    return Contents(list(wanted), [whole.names[at] for at in places], values, others, header)


def from_file(
    path: Path, whole: Choice, recipe: Recipe | None, options: TableOptions
) -> tuple[Contents, str]:
    """Reads a table's contents. Also returns any prefix and suffix that all its names share."""
    contents, affix = _contents(path, whole, recipe, options)
    if not len(contents.values):
        raise InputError(f"{path}: it has no rows")
    _tidy_labels(contents, format_of(Source(path)), own=recipe is not None)
    _warn_of_text(path, contents)
    return contents, affix


def _contents(
    path: Path, whole: Choice, recipe: Recipe | None, options: TableOptions
) -> tuple[Contents, str]:
    source = Source(path)
    lookup = whole.lookup
    if format_of(source).names is None:
        sheet = open_sheet(source)
        if not recipe:
            raise InputError(f"{path}: it has no names for its columns, and no recipe beside it")
        if sheet.width != len(whole.features):
            raise Misfit(f"it has {count(sheet.width, 'column')}, not {len(whole.features)}")
        sheet.names = whole.names
        columns = {feature: at for at, feature in enumerate(whole.features)}
        wanted = wanted_features(path, whole, list(columns), options)
        return layouts.read_wide(sheet, columns, wanted), ""

    listing = read_names(source, lookup, options.encoding)
    tied = _identified(path, listing, whole)
    present = list(tied.values())
    in_recipe = set(whole.features)
    if recipe and (extra := [feature for feature in present if feature not in in_recipe]):
        raise Misfit(f"it has {some(names_of(whole.spec, extra, 'original'), 3)}, which the recipe has not")
    sheet, places = layouts.sheet_of(source, listing, lookup, options.encoding)
    wanted = wanted_features(path, whole, present, options)
    if listing.layout != "long":
        columns = {feature: places[(entry.column or 0) - 1] for entry, feature in tied.items()}
        return layouts.read_wide(sheet, columns, wanted), "".join(listing.affix)
    meanings: dict[str, list[Feature]] = {}
    for entry, feature in tied.items():
        meanings.setdefault(entry.name.join(listing.affix), []).append(feature)
    contents = layouts.read_long(sheet, list(listing.name_columns), meanings, wanted)
    return replace(contents, listed=present), "".join(listing.affix)


def _identified(path: Path, listing: Listing, whole: Choice) -> dict[Entry, Feature]:
    """The feature that each heading stands for. No feature may come twice."""
    resolved, _ = whole.resolve(listing.entries)
    tied = {item.entry: item.feature for item in resolved if item.feature}
    if tied and (unknown := [repr(item.entry.name) for item in resolved if not item.feature]):
        warn(
            Note(
                "names-unknown",
                f"{path}: {some(unknown, 3)} cannot be identified in spec {whole.spec.name}; "
                "see `harplug validate --subset`",
            )
        )
    if not tied or listing.layout == "list":
        raise InputError(f"{path}: it has no header with the names of features")
    seen = set()
    for entry, feature in tied.items():
        if feature in seen:
            raise InputError(f"{path}: two columns are {entry.name!r}; see `harplug validate --subset`")
        seen.add(feature)
    return tied


def wanted_features(
    path: Path, whole: Choice, present: Sequence[Feature], options: TableOptions
) -> Sequence[Feature]:
    if not options.features.terms:
        return options.by_default(Choice(whole.spec, present, whole.style))
    features = options.features.choose_from(whole.spec, whole.style).features
    if absent := [feature for feature in features if feature not in present]:
        shown = some(names_of(whole.spec, absent, "original"), 3)
        raise InputError(
            f"{path}: it lacks {count(len(absent), 'selected feature')} ({shown}); see {option('select')}"
        )
    return features


def _tidy_labels(contents: Contents, table_format: TableFormat, own: bool) -> None:
    """Undoes the quoting of labels. NA is a missing label in a table from R, but a label in harplug's own."""
    if contents.sheet is None or not table_format.as_text:
        return
    own = own or [name for name, _ in contents.header[:2]] == ["recording", "start"]
    dialect = contents.sheet.dialect
    by_r = dialect is None or dialect.separator == " " or dialect.header_line.startswith('"')
    has_empty_column = any(set(labels.levels) == {"NA"} for labels in contents.others)
    contents.na_is_missing = not own and (by_r or has_empty_column)

    def restored(text: str) -> str:
        if not own:
            text = text.strip('" ')
        if text == "NA" and contents.na_is_missing:
            return ""
        return table_format.restore_text(text)

    for at, labels in enumerate(contents.others):
        texts = list(map(restored, labels.levels))
        if texts != list(labels.levels):
            contents.others[at] = labels.respelled(texts)


def _warn_of_text(path: Path, contents: Contents) -> None:
    if not (sheet := contents.sheet):
        return
    for note in [
        *sheet.warnings,
        *sheet.doubts_about(text for own in contents.others for text in own.levels),
    ]:
        warn(note)
    if sheet.remarks:
        warn(Note("set-aside", f"{path}: set aside {some(sheet.remarks, 2)}"))
