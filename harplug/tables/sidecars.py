"""Where a table's recipe is kept: inside Parquet, beside any other file, or with the receipts of a folder."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from harplug.errors import InputError, check_format
from harplug.files.sources import Source, is_parquet
from harplug.spec.records import digest
from harplug.tables.recipe import FORMAT, Recipe, recipe_text
from harplug.tables.table import Table

ENDING = ".recipe.json"
RECEIPTS = ".harplug"
PARQUET_KEY = b"harplug.recipe"
_TABLES = (".csv", ".tsv", ".npy", ".txt")


def _beside(table: Path) -> tuple[Path, Path]:
    """`out.csv.recipe.json`, which is used only where tables share a stem, and `out.recipe.json`."""
    name = Source(table).name
    return table.with_name(name + ENDING), table.with_name(Path(name).stem + ENDING)


def sidecar_for(table: Path, recipe: Recipe) -> Path:
    """Where to write a new table's recipe, so that it is not taken for that of `out.tsv` beside `out.csv`."""
    own, shared = _beside(table)
    others = [table.with_suffix(ending) for ending in _TABLES if ending != Path(Source(table).name).suffix]
    claimed = any(other.exists() and not _beside(other)[0].exists() for other in others)
    agrees = shared.is_file() and shared.read_bytes() == recipe_text(recipe).encode()
    return own if own.exists() or (claimed and not agrees) else shared


def in_folder(recipe: Recipe) -> str:
    """The name of a recipe among a folder's receipts. The tables that were made alike share it."""
    return digest(recipe) + ENDING


def receipt_of(table: Path) -> Path:
    return table.parent / RECEIPTS / f"{table.name}.json"


def tables_in(folder: Path) -> list[Path]:
    """Those that `extract` wrote there."""
    tables = (folder / receipt.stem for receipt in (folder / RECEIPTS).glob("*.json"))
    return sorted(table for table in tables if table.is_file())


def recipe_path(table: Path) -> Path | None:
    """Of a table that is not Parquet, of a folder of tables, or of a recipe itself."""
    if table.name.endswith(ENDING) or table.name == ENDING[1:]:
        return table
    if table.is_dir():
        found = {recipe_path(one) for one in tables_in(table)}
        if len(found - {None}) > 1:
            raise InputError(f"{table}: its tables were not all made alike; give one of them")
        return next(filter(None, found), None)
    candidates = [next((path for path in _beside(table) if path.is_file()), None)]
    with suppress(OSError, ValueError, KeyError, TypeError):
        candidates.append(
            table.parent / RECEIPTS / Path(json.loads(receipt_of(table).read_bytes())["recipe"]).name
        )
    # A table that was written both ways has the recipe of the later run.
    dated = [(path.stat().st_mtime_ns, path) for path in candidates[:1] if path]
    dated += [
        (receipt_of(table).stat().st_mtime_ns, path) for path in candidates[1:] if path and path.is_file()
    ]
    return max(dated)[1] if dated else None


def find_recipe(table: Path | Table) -> Recipe | None:
    if isinstance(table, Table):
        return table.recipe
    if not table.is_dir() and is_parquet(source := Source(table)):
        from harplug.formats.arrow import ParquetSheet

        data = (ParquetSheet(source).schema.metadata or {}).get(PARQUET_KEY)
        return parse_recipe(data, table) if data else None
    path = recipe_path(table)
    return parse_recipe(Source(path).contents(), path) if path else None


def parse_recipe(data: bytes, path: object) -> Recipe:
    try:
        recipe = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: its recipe is damaged ({error})") from error
    return checked(recipe, path)


def checked(recipe: Any, origin: object) -> Recipe:
    if not isinstance(recipe, dict) or "format" not in recipe:
        raise InputError(f"{origin}: this is no recipe")
    check_format(origin, recipe["format"], FORMAT)
    kinds = {"features": list, "plugins": list, "spec": dict, "reading": dict}
    kinds |= dict.fromkeys(("rows", "layout", "source", "filter_start", "scale", "style"), str)
    if damaged := [key for key, kind in kinds.items() if not isinstance(recipe.get(key), kind)]:
        raise InputError(f"{origin}: its recipe is damaged: it lacks {damaged[0]!r}")
    return recipe
