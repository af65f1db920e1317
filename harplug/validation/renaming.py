"""`rename`: a copy of a list or a table with every name in another style, or no copy."""

import gzip
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import IO, cast

from harplug import formats
from harplug.choosing import Choice, Wishes
from harplug.errors import InputError, count, some
from harplug.files.output import atomic, protect
from harplug.files.sources import Source, is_parquet
from harplug.files.text import Text
from harplug.formats.opening import reader_for
from harplug.lists.listing import Judge, Listing, Mention
from harplug.lists.reading import numbered_lines, read_names
from harplug.lists.rewriting import rewrite_names
from harplug.lists.tabular import down_the_column
from harplug.naming.resolution import resolve
from harplug.naming.styles import names_of
from harplug.spec.records import Feature
from harplug.tables.recipe import Recipe, recipe_text
from harplug.tables.sidecars import find_recipe, recipe_path, sidecar_for
from harplug.validation.validating import choice_for


def rename(path: Path, output: Path, wishes: Wishes, encoding: str | None = None) -> int:
    """Returns how many names the list has."""
    source, style = Source(path), wishes.style or "snake"
    choice = choice_for(path, replace(wishes, style=style), style)[0]
    protect([output], [path, *choice.files])
    if reader_for(source) in (formats.workbook, formats.npy):
        raise InputError(f"{path}: only text and Parquet can be renamed; save it as CSV first")
    listing = read_names(source, choice.lookup, encoding)
    tied = _tie(listing, choice, path)
    features = list(dict.fromkeys(tied.values()))
    names = dict(zip(features, names_of(choice.spec, features, style), strict=True))
    new = {mention: names[feature] for mention, feature in tied.items()}
    recipe = _renamed(find_recipe(path), choice, style)
    with ExitStack() as stack:
        if recipe and not is_parquet(source):
            protect([sidecar := sidecar_for(output, recipe)], filter(None, [recipe_path(path)]))
            stack.enter_context(atomic(sidecar)).write(recipe_text(recipe).encode())
        file = stack.enter_context(atomic(output))
        if is_parquet(source):
            _rename_parquet(
                source, file, {m.column: name.join(listing.affix) for m, name in new.items()}, recipe
            )
        else:
            if output.suffix.lower() == ".gz":
                file = cast(IO[bytes], stack.enter_context(gzip.GzipFile("", "wb", fileobj=file, mtime=0)))
            text = Text(source, encoding)
            rewrite_names(text, _edits(listing, new, text, choice), file)
    return sum(entry in tied for entry in listing.entries)


def _tie(listing: Listing, choice: Choice, path: Path) -> dict[Mention, Feature]:
    """Every name's feature, in the list and outside it."""
    resolved, _ = resolve(listing.entries, choice.lookup)
    resolved += resolve([echo for echo in listing.echoes if not echo.spells], choice.lookup)[0]
    tied = {cast(Mention, item.entry): item.feature for item in resolved}
    for echo in (echo for echo in listing.echoes if echo.spells):
        feature = tied.get(cast(Mention, echo.spells))
        tied[echo] = feature if feature in choice.lookup.match(echo.name).features else None
    if not any(item.candidates for item in resolved):
        raise InputError(f"{path}: it names no feature")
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
    mentions = down_the_column(listing, numbered_lines(text), Judge(choice.lookup, *listing.affix))
    return ((mention, next(turns[mention.name])) for mention in mentions if mention.name in turns)


def _renamed(recipe: Recipe | None, choice: Choice, style: str) -> Recipe | None:
    if recipe is None:
        return None
    from harplug.tables.restoring import described_by

    own = described_by(recipe, "the table")
    names = names_of(choice.spec, own.features, style)
    return recipe | {
        "style": style,
        "features": [e | {"name": n} for e, n in zip(recipe["features"], names, strict=True)],
    }


def _rename_parquet(
    source: Source, file: IO[bytes], new: Mapping[int | None, str], recipe: Recipe | None
) -> None:
    import pyarrow as pa
    import pyarrow.parquet

    from harplug.tables.writers import check_parquet_names, with_recipe

    with source.open() as data:
        table = pyarrow.parquet.ParquetFile(data)
        schema = pa.schema([f.with_name(new.get(at, f.name)) for at, f in enumerate(table.schema_arrow, 1)])
        check_parquet_names(schema.names)
        with pyarrow.parquet.ParquetWriter(file, with_recipe(schema, recipe) if recipe else schema) as writer:
            for batch in table.iter_batches(4096):
                writer.write_batch(pa.RecordBatch.from_arrays(batch.columns, schema=writer.schema))
