"""`rename`: a copy of a list or a table with every name in another style, or no copy."""

import gzip
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, cast

from harplug import formats
from harplug.aliases import PathLike
from harplug.choosing import Choice, FeatureOptions, Select
from harplug.errors import InputError, count, some, warn
from harplug.files.output import protect
from harplug.files.sources import Source, is_parquet
from harplug.files.text import Text
from harplug.formats.opening import reader_for
from harplug.lists.listing import Listing, Mention, NameMatcher
from harplug.lists.reading import numbered_lines, read_names
from harplug.lists.rewriting import rewrite_names
from harplug.lists.tabular import down_the_column
from harplug.naming.resolution import resolve
from harplug.parameters import documented
from harplug.spec.loading import Plugins, SpecLike
from harplug.spec.records import Feature
from harplug.spec.spelling import find_style, names_of
from harplug.tables.fingerprint import Fingerprint
from harplug.tables.recipe import Recipe
from harplug.tables.sidecars import find_recipe, owned_by, saving
from harplug.validation.validating import choice_for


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
    window: int | str | None = None,
    step: int | str | None = None,
    encoding: str | None = None,
) -> int:
    """Copy a list, a codebook or a table, with its features named in another style.

    Every other byte of a text stays as it is. A table that goes to or from .dta or .sav is converted.

    Args:
        file: The file to read.
        output: The copy to write. It gets the table's recipe, if there is one.
        style: How the features are to be named. The default is snake.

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
    feature_options = FeatureOptions(spec, plugins, select, None, order, window, step)
    source = Source(Path(file))
    target = Path(output)
    if {source.suffix, target.suffix.lower()} & {".dta", ".sav"}:
        return _converted(source.path, target, feature_options, style, encoding)
    return _rewritten(source.path, target, feature_options, style or "snake", encoding)


def _converted(
    path: Path, output: Path, feature_options: FeatureOptions, style: str | None, encoding: str | None
) -> int:
    from harplug.tables.contents import TableOptions
    from harplug.tables.reading import read_stored
    from harplug.tables.writers import format_of, named_for

    stored = read_stored(path, TableOptions(feature_options, encoding=encoding))
    protect([output], stored.files)
    choice = named_for(
        format_of(output), replace(stored.choice, style=style or "snake", spelled=None), bool(style)
    )
    replace(stored, choice=choice).as_table().save(output)
    return len(choice.features)


def _rewritten(
    path: Path, output: Path, feature_options: FeatureOptions, style: str, encoding: str | None
) -> int:
    source = Source(path)
    choice = choice_for(path, feature_options, style, encoding)[0]
    find_style(choice.spec, style)
    protect([output], [path, *choice.files])
    if reader_for(source) in (formats.workbook, formats.npy):
        raise InputError(f"{path}: only text and Parquet can be renamed; save it as CSV first")
    listing = read_names(source, choice.lookup, encoding)
    tied = _tie(listing, choice, path)
    features = list(dict.fromkeys(tied.values()))
    names = dict(zip(features, names_of(choice.spec, features, style), strict=True))
    new = {mention: names[feature] for mention, feature in tied.items()}
    recipe, inputs = _renamed_recipe(path, choice, style, encoding)
    with saving(output, inputs) as draft:
        if is_parquet(source):
            columns = {mention.column: name.join(listing.affix) for mention, name in new.items()}
            _rename_parquet(source, draft.file, columns, recipe and owned_by(output, recipe))
        else:
            text, draft.recipe = Text(source, encoding), recipe
            packed = output.suffix.lower() == ".gz"
            with (
                gzip.GzipFile("", "wb", fileobj=draft.file, mtime=0)
                if packed
                else nullcontext(draft.file) as file
            ):
                rewrite_names(text, _edits(listing, new, text, choice), cast(IO[bytes], file))
        draft.file.flush()
        _check_copy(Path(draft.file.name), source, output, listing, choice, encoding)
    return sum(entry in tied for entry in listing.entries)


def _check_copy(
    draft: Path, source: Source, output: Path, listing: Listing, choice: Choice, encoding: str | None
) -> None:
    """The copy is read as `validate` would read it, and must have the same features in the same order."""
    with TemporaryDirectory() as folder:
        copy = Path(folder, source.name + ".gz" * (output.suffix.lower() == ".gz" and not is_parquet(source)))
        shutil.copyfile(draft, copy)
        listings = listing, read_names(Source(copy), choice.lookup, encoding)
    before, after = ([item.feature for item in choice.resolve(one.entries)[0]] for one in listings)
    if before != after:
        known = sum(feature is not None for feature in after)
        raise InputError(
            f"{source}: nothing was renamed, for the copy would not have the same features "
            f"({known:,} could be told in it, and {len(before):,} in this); try another --style"
        )


def _tie(listing: Listing, choice: Choice, path: Path) -> dict[Mention, Feature]:
    """Every name's feature, in the list and outside it."""
    resolved, _ = choice.resolve(listing.entries)
    if not any(item.candidates for item in resolved):
        raise InputError(f"{path}: it has no list of features' names")
    resolved += resolve([echo for echo in listing.echoes if not echo.spells], choice.lookup)[0]
    tied = {cast(Mention, item.entry): item.feature for item in resolved}
    for echo in (echo for echo in listing.echoes if echo.spells):
        feature = tied.get(cast(Mention, echo.spells))
        tied[echo] = feature if feature in choice.lookup.match(echo.name).features else None
    if alike := [f"{mention.name!r} ({mention.place})" for mention in listing.look_alikes]:
        warn(f"{path}: left as they are, for they are no known names: {some(alike)}")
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
    # A name that stands for several features takes them in turn, as often as the table goes round.
    turns: dict[str, Iterator[str]] = {
        old: cycle([name for mention, name in new.items() if mention.name == old])
        for old in {m.name for m in new}
    }
    mentions = down_the_column(listing, numbered_lines(text), NameMatcher(choice.lookup, *listing.affix))
    return ((mention, next(turns[mention.name])) for mention in mentions if mention.name in turns)


def _renamed_recipe(
    path: Path, choice: Choice, style: str, encoding: str | None
) -> tuple[Recipe | None, Sequence[Path]]:
    """The copy's recipe, if the table has one, and the files that this came from."""
    if not find_recipe(path):
        return None, []
    from harplug.tables.contents import TableOptions
    from harplug.tables.reading import read_stored, recipe_for

    if not recipe_for(path, encoding):
        return None, []
    table = read_stored(path, TableOptions(encoding=encoding))
    recipe, fingerprint = table.current_recipe(), Fingerprint(table.values.width)
    assert recipe
    for block in table.values.blocks():
        fingerprint.add(block)
    names = names_of(choice.spec, table.choice.features, style)
    features = [entry | {"name": name} for entry, name in zip(recipe["features"], names, strict=True)]
    facts = recipe.get("table", {}) | fingerprint.as_data()
    return recipe | {"style": style, "features": features, "table": facts}, table.files


def _rename_parquet(
    source: Source, file: IO[bytes], new: Mapping[int | None, str], recipe: Recipe | None
) -> None:
    import pyarrow as pa
    import pyarrow.parquet

    from harplug.tables.writers import add_table_entry, check_parquet_names, with_recipe

    with source.open() as data:
        table = pyarrow.parquet.ParquetFile(data)
        schema = pa.schema([f.with_name(new.get(at, f.name)) for at, f in enumerate(table.schema_arrow, 1)])
        check_parquet_names(schema.names)
        with pyarrow.parquet.ParquetWriter(file, with_recipe(schema, recipe) if recipe else schema) as writer:
            for batch in table.iter_batches(4096):
                writer.write_batch(pa.RecordBatch.from_arrays(batch.columns, schema=writer.schema))
            add_table_entry(writer, recipe or {})
