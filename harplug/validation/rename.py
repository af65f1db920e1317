"""`rename`: a copy of a list or a table with every name in another style, or no copy."""

import gzip
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import cycle, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, cast

from harplug.aliases import PathLike
from harplug.errors import InputError, count, some, warn
from harplug.front_doors import option
from harplug.io.formats import READERS, delimited, format_by_ending, format_to_write
from harplug.io.output import protect
from harplug.io.readers import format_of
from harplug.io.sources import Source
from harplug.io.table_format import Column, Header
from harplug.io.text import Text
from harplug.lists.edits import rewrite_names
from harplug.lists.listing import Listing, Mention, NameMatcher
from harplug.lists.reader import numbered_lines, read_names
from harplug.lists.tabular import down_the_column
from harplug.naming.resolution import resolve
from harplug.notes import Note
from harplug.parameters import documented
from harplug.plugins.additions import Add, On, with_added
from harplug.selection import Choice, FeatureOptions, Select
from harplug.spec.loader import Plugins, SpecLike
from harplug.spec.records import Feature
from harplug.spec.styles import find_style, names_of
from harplug.tables.recipe import Recipe
from harplug.tables.sidecars import find_recipe, saving
from harplug.validation.api import choice_for


@documented
def rename(
    file: PathLike,
    output: PathLike,
    *,
    style: str | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    order: str | None = None,
    plugins: Plugins = (),
    add: Add = None,
    on: On = None,
    window: int | str | None = None,
    step: int | str | None = None,
    encoding: str | None = None,
) -> int:
    """Copy a list, a codebook or a table, with its features named in another style.

    Every other byte of a text stays as it is. A table is converted if the copy's name ends as another
    format's does, or if only some features are selected.

    Args:
        file: The file to read.
        output: The copy to write. It gets the table's recipe, if there is one.
        style: How the features are to be named. The default is snake.
        select: Keep only these features: a table's columns, or the lines of a list.

    Returns:
        How many names the list has.

    Raises:
        InputError: A name cannot be identified, or the copy would not have the same features. Nothing is
            written then.

    Example:
        >>> _ = Path("old.txt").write_text("tBodyAcc-mean()-X")
        >>> harplug.rename("old.txt", "new.txt"), Path("new.txt").read_text()
        (1, 't_body_acc_mean_x')
    """
    feature_options = FeatureOptions(spec, with_added(plugins, add, on), select, None, order, window, step)
    path, target = Path(file), Path(output)
    if path.is_dir() or _needs_conversion(Source(path), Source(target), feature_options, encoding):
        return _converted(path, target, feature_options, style, encoding)
    return _rewritten(path, target, feature_options, style or "snake", encoding)


def _needs_conversion(
    source: Source, target: Source, feature_options: FeatureOptions, encoding: str | None
) -> bool:
    """Whether the copy must be written afresh as a table, for it cannot keep the file's own bytes."""
    own = format_of(source)
    wanted = format_by_ending(target.suffix)
    if own.read is not delimited.text:
        keeps_format = wanted is own or not any(target.suffix in reader.endings for reader in READERS)
        return not (keeps_format and own.copy_renamed) or bool(feature_options.terms)
    if wanted and wanted.read is not delimited.text:
        return True
    changes_separator = wanted and format_by_ending(source.suffix) and wanted is not own
    if not (changes_separator or feature_options.terms):
        return False
    from harplug.datasets.tables import is_plain
    from harplug.tables.contents import TableOptions

    if is_plain(source.path, TableOptions(feature_options, encoding=encoding)):
        return True
    choice, _ = choice_for(source.path, feature_options, "snake", encoding)
    listing = read_names(source, choice.lookup, encoding)
    below = (number for number, _ in numbered_lines(Text(source, encoding)) if number > listing.header_line)
    return listing.layout != "list" and any(below)


def _converted(
    path: Path, output: Path, feature_options: FeatureOptions, style: str | None, encoding: str | None
) -> int:
    from harplug.datasets.tables import is_plain
    from harplug.tables.contents import TableOptions
    from harplug.tables.read import read_stored
    from harplug.tables.store import named_for

    options = TableOptions(feature_options, encoding=encoding)
    if is_plain(path, options):
        return _converted_as_it_is(path, output, encoding)
    stored = read_stored(path, options)
    protect([output], [*stored.files, *stored.choice.files])
    choice = named_for(
        format_to_write(output), replace(stored.choice, style=style or "snake", spelled=None), bool(style)
    )
    replace(stored, choice=choice).as_table().save(output)
    return len(choice.features)


def _converted_as_it_is(path: Path, output: Path, encoding: str | None) -> int:
    """A table with no features has no name to change, but can change its format."""
    from harplug.tables.plain import read_plain, save_plain

    table = read_plain(path, encoding)
    protect([output], [path])
    save_plain(table, output)
    return 0


def _rewritten(
    path: Path, output: Path, feature_options: FeatureOptions, style: str, encoding: str | None
) -> int:
    source = Source(path)
    choice = choice_for(path, feature_options, style, encoding)[0]
    find_style(choice.spec, style)
    protect([output], [path, *choice.files])
    listing = read_names(source, choice.lookup, encoding)
    tied = _tie(listing, choice, path)
    if feature_options.terms:
        dropped = _unselected_lines(listing, tied, choice, path)
    else:
        dropped = set()
    features = list(dict.fromkeys(tied.values()))
    names = dict(zip(features, names_of(choice.spec, features, style), strict=True))
    new = {mention: names[feature] for mention, feature in tied.items()}
    recipe, inputs = _renamed_recipe(path, style, encoding)
    with saving(output, inputs) as draft:
        if format_of(source).copy_renamed:
            _copy_table(source, draft.file, listing, new, recipe and recipe.with_table(name=output.name))
        else:
            text = Text(source, encoding)
            with _packed_as(output, draft.file) as file:
                rewrite_names(text, _edits(listing, new, text, choice), dropped, file)
            draft.recipe = recipe
        draft.file.flush()
        kept = [tied[entry] for entry in listing.entries if entry in tied and entry.line not in dropped]
        _check_copy(Path(draft.file.name), source, kept, choice, encoding)
    return len(kept)


def _unselected_lines(
    listing: Listing, tied: Mapping[Mention, Feature], choice: Choice, path: Path
) -> set[int]:
    """The lines that a selection leaves out of a list.

    Only a list with a line for each name can lose some.
    """
    selected = set(choice.features)
    entries = [entry for entry in listing.entries if entry in tied]
    dropped = {entry.line for entry in entries if tied[entry] not in selected}
    if all(tied[entry] not in selected for entry in entries):
        raise InputError(f"{path}: it has none of the selected features")
    if dropped and any(after.line != before.line + 1 for before, after in pairwise(entries)):
        raise InputError(
            f"{path}: nothing was renamed, for {option('select')} can leave names out only of a table, "
            "or of a list with a line for each"
        )
    return dropped


def _packed_as(output: Path, file: IO[bytes]) -> AbstractContextManager[Any]:
    if output.suffix.lower() == ".gz":
        return gzip.GzipFile("", "wb", fileobj=file, mtime=0)
    return nullcontext(file)


def _check_copy(
    draft: Path, source: Source, features: Sequence[Feature], choice: Choice, encoding: str | None
) -> None:
    """The copy is read as `validate` would read it, and must have the same features in the same order."""
    with TemporaryDirectory() as folder:
        copy = Path(folder, source.name)
        shutil.copyfile(draft, copy)
        listing = read_names(Source(copy), choice.lookup, encoding)
    found = [item.feature for item in choice.resolve(listing.entries)[0]]
    if found != list(features):
        known = sum(feature is not None for feature in found)
        raise InputError(
            f"{source}: nothing was renamed, for the copy would not have the same features "
            f"({known:,} could be told in it, and {len(features):,} in this); try another {option('style')}"
        )


def _tie(listing: Listing, choice: Choice, path: Path) -> dict[Mention, Feature]:
    """Every name's feature, in the list and outside it."""
    resolved, _ = choice.resolve(listing.entries)
    if not any(item.candidates for item in resolved):
        raise InputError(f"{path}: it has no list of features' names")
    resolved += resolve([echo for echo in listing.echoes if not echo.spells], choice.lookup)[0]
    tied = {cast(Mention, item.entry): item.feature for item in resolved}
    for echo in listing.echoes:
        if not echo.spells:
            continue
        feature = tied.get(echo.spells)
        if feature in choice.lookup.match(echo.name).features:
            tied[echo] = feature
        else:
            tied[echo] = None
    if alike := [f"{mention.name!r} ({mention.place})" for mention in listing.look_alikes]:
        warn(Note("names-left", f"{path}: left as they are, for they are no known names: {some(alike)}"))
    if lost := [mention for mention, feature in tied.items() if not feature]:
        shown = some((f"{mention.name!r} ({mention.place})" for mention in lost), 20)
        raise InputError(
            f"{path}: nothing was renamed, for {count(len(lost), 'name')} cannot be identified: {shown}"
        )
    return cast(dict[Mention, Feature], tied)


def _edits(
    listing: Listing, new: Mapping[Mention, str], text: Text, choice: Choice
) -> Iterable[tuple[Mention, str]]:
    if listing.layout != "long":
        return sorted(new.items(), key=lambda edit: edit[0].line)
    if len(listing.name_columns) > 1:
        raise InputError(f"{text.source}: nothing was renamed, for each name is spread over several columns")
    # A name that stands for several features takes them in turn, as often as the table goes round.
    turns: dict[str, Iterator[str]] = {
        old: cycle([name for mention, name in new.items() if mention.name == old])
        for old in {m.name for m in new}
    }
    mentions = down_the_column(listing, numbered_lines(text), NameMatcher(choice.lookup, *listing.affix))
    return ((mention, next(turns[mention.name])) for mention in mentions if mention.name in turns)


def _renamed_recipe(path: Path, style: str, encoding: str | None) -> tuple[Recipe | None, Sequence[Path]]:
    """The copy's recipe, if the table has one, and the files that this came from."""
    if not find_recipe(path):
        return None, []
    from harplug.tables.contents import TableOptions
    from harplug.tables.read import read_stored, recipe_for

    if not recipe_for(path, encoding):
        return None, []
    table = read_stored(path, TableOptions(encoding=encoding))
    recipe = table.current_recipe(table.provenance.layout)
    return recipe.renamed(names_of(table.choice.spec, table.choice.features, style), style), table.files


def _copy_table(
    source: Source, file: IO[bytes], listing: Listing, new: Mapping[Mention, str], recipe: Recipe | None
) -> None:
    """Copies a table whose format keeps every column's type."""
    from harplug.tables.store import column_for, header_for

    table_format = format_of(source)
    assert table_format.copy_renamed and table_format.names
    renamed = {mention.column: name.join(listing.affix) for mention, name in new.items()}
    names = [renamed.get(number, old) for number, old in enumerate(listing.cells, 1)]
    if not table_format.names.accepts(names):
        problem = f"a {table_format.endings[0]} file needs {table_format.names.wording}"
        raise InputError(f"{problem}: try {option(style='snake')}")
    if recipe is None:
        table_format.copy_renamed(source, file, Header([], list(map(Column, names))), b"")
        return
    header = header_for([], recipe)
    features = {column.name: column for column in header.features}
    columns = [features.get(name) or column_for(name, recipe) for name in names]
    table_format.copy_renamed(source, file, replace(header, features=columns), recipe.table.as_text())
