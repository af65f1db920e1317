"""The one owner of stored recipes: it finds a table's recipe, and saves a table together with it.

A recipe is inside Parquet, beside any other file, or with the receipts of a folder. Its `table` entry names
the file that it belongs to, and holds the `fingerprint` of its values. `reading` checks the table against
that.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from harplug.files.drafts import locked
from harplug.files.output import as_bytes, atomic, protect
from harplug.files.sources import Source, is_parquet
from harplug.spec.records import digest
from harplug.tables.recipe import Recipe, parse_recipe, recipe_text

ENDING = ".recipe.json"
RECEIPTS = ".harplug"
PARQUET_KEY, PARQUET_TABLE_KEY = b"harplug.recipe", b"harplug.table"
# A recipe that names no table is that of a file with its stem and one of these endings.
_WRITTEN_ENDINGS = (".csv", ".tsv", ".npy", ".txt")


@dataclass(frozen=True)
class StoredRecipe:
    recipe: Recipe
    path: Path | None  # None if it is inside the table
    borrowed: bool = False  # it is another file's, of which this one may be a copy in another format


def is_recipe_file(path: Path) -> bool:
    return path.name.endswith(ENDING) or path.name == ENDING[1:]


def find_recipe(table: Path) -> StoredRecipe | None:
    """The recipe that is stored for a file. It has not been checked against that file yet."""
    if is_recipe_file(table):
        return StoredRecipe(_read(table), table)
    if is_parquet(source := Source(table)):
        return _inside_parquet(source)
    beside = next((path for path in _beside(table) if path.is_file()), None)
    with suppress(OSError, json.JSONDecodeError, KeyError, TypeError):
        receipt = json.loads(receipt_of(table).read_bytes())
        path = table.parent / RECEIPTS / Path(receipt["recipe"]).name
        # A table that was written both ways has the recipe of the later run.
        if path.is_file() and not (
            beside and beside.stat().st_mtime_ns > receipt_of(table).stat().st_mtime_ns
        ):
            return StoredRecipe(_read(path) | {"table": receipt.get("table", {})}, path)
    if beside is None:
        return None
    return StoredRecipe(_read(beside), beside, borrowed=_belongs_to_another(beside, table))


def _read(path: Path) -> Recipe:
    return parse_recipe(Source(path).contents(), path)


def _inside_parquet(source: Source) -> StoredRecipe | None:
    import pyarrow.parquet

    from harplug.formats.arrow import ParquetSheet

    if not (data := (ParquetSheet(source).schema.metadata or {}).get(PARQUET_KEY)):
        return None
    with source.open() as file:
        entry = (pyarrow.parquet.read_metadata(file).metadata or {}).get(PARQUET_TABLE_KEY)
    return StoredRecipe(parse_recipe(data, source) | ({"table": json.loads(entry)} if entry else {}), None)


def _beside(table: Path) -> tuple[Path, Path]:
    """The two names that a table's recipe may have beside it.

    The first, `out.csv.recipe.json`, is used only where files share a stem. The second is `out.recipe.json`.
    """
    name = Source(table).name
    return table.with_name(name + ENDING), table.with_name(Path(name).stem + ENDING)


def _belongs_to_another(sidecar: Path, table: Path) -> bool:
    """Whether its own file is still there, and is not this one. A pair that was renamed stays a pair."""
    if sidecar == _beside(table)[0]:
        return False
    owners = [sidecar.name.removesuffix(ENDING) + ending for ending in _WRITTEN_ENDINGS]
    with suppress(OSError, ValueError, KeyError, TypeError):
        owners = [Path(json.loads(sidecar.read_bytes())["table"]["name"]).name]
    for owner in map(table.with_name, owners):
        if Source(owner).name == Source(table).name:
            return False
        if owner.is_file() and _beside(owner)[1] == sidecar and not _beside(owner)[0].exists():
            return True
    return False


def sidecar_for(table: Path) -> Path:
    """Where a file's recipe goes, so that it replaces no other file's and is taken for none."""
    own, shared = _beside(table)
    if shared.exists():
        return own if own.exists() or _belongs_to_another(shared, table) else shared
    others = (shared.with_name(shared.name.removesuffix(ENDING) + ending) for ending in _WRITTEN_ENDINGS[:3])
    return own if own.exists() or any(other != table and other.exists() for other in others) else shared


def owned_by(file: Path, recipe: Recipe, **facts: Any) -> Recipe:
    """The recipe with the name of the file that it is for, and with facts about that file's rows."""
    return recipe | {"table": {**recipe.get("table", {}), **facts, "name": file.name}}


def without_table(recipe: Mapping[str, Any]) -> Recipe:
    """What tables that were made alike have in common."""
    return {key: value for key, value in recipe.items() if key != "table"}


def name_in_folder(recipe: Recipe) -> str:
    """The name of a recipe among a folder's receipts. The tables that were made alike share it."""
    return digest(without_table(recipe)) + ENDING


def receipt_of(table: Path) -> Path:
    return table.parent / RECEIPTS / f"{table.name}.json"


def tables_in(folder: Path) -> list[Path]:
    """The tables that `extract` wrote to a folder."""
    tables = (folder / receipt.stem for receipt in (folder / RECEIPTS).glob("*.json"))
    return sorted(table for table in tables if table.is_file())


@dataclass
class Draft:
    """A table that is being written. Its writer sets what is to stand beside it."""

    file: IO[bytes]
    recipe: Recipe | None = None  # None for a file that has none, or that holds its own
    others: dict[Path, str | bytes] = field(default_factory=dict)


@contextmanager
def saving(table: Path, inputs: Iterable[Path] = (), scratch: Path | None = None) -> Iterator[Draft]:
    """Writes a table so that it appears with its recipe, and with no older table's.

    `inputs` are never replaced. Only a table in a folder of tables has a `scratch` for its draft.
    """
    with ExitStack() as turn, ExitStack() as beside, atomic(table, scratch) as file:
        yield (draft := Draft(file))
        file.flush()
        # Until all the files have their names, another run that writes to this folder must wait.
        turn.enter_context(locked(table.resolve().parent))
        sidecar = sidecar_for(table)
        if draft.recipe and scratch:
            if not (shared := table.parent / RECEIPTS / name_in_folder(draft.recipe)).exists():
                draft.others[shared] = recipe_text(without_table(draft.recipe))
        elif draft.recipe:
            draft.others[sidecar] = recipe_text(owned_by(table, draft.recipe))
        stale = [path for path in (sidecar, receipt_of(table)) if path not in draft.others and path.is_file()]
        protect([*draft.others, *stale], inputs)
        for path, content in draft.others.items():
            other = beside.enter_context(atomic(path, scratch))
            other.write(as_bytes(content))
            other.flush()
        for path in stale:
            beside.push(lambda failure, *_, path=path: None if failure else path.unlink(missing_ok=True))
