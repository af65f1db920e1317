"""`diff`: opening two specs or tables, to be compared."""

from pathlib import Path

from harplug.choosing import Wishes
from harplug.datasets.tables import holds_rows, open_table, recipe_of
from harplug.errors import warn
from harplug.resources import vocabulary
from harplug.spec.loading import load_spec
from harplug.tables.contents import Told
from harplug.tables.differences import Difference, Side, differences
from harplug.tables.restoring import described_by, scale_in
from harplug.tables.sidecars import ENDING


def diff(a: str, b: str, wishes: Wishes) -> list[Difference]:
    """`wishes` give the plugins that a spec needs."""
    return differences(_side(a, wishes), _side(b, wishes))


def _side(given: str, wishes: Wishes) -> Side:
    path = Path(given)
    if (
        (not path.exists() and given != "published" and not path.suffix)
        or given in vocabulary("specs")["reserved"]
        or path.suffix.lower() in (".yaml", ".yml")
        or (path.suffix == ".json" and not given.endswith(ENDING))
    ):
        return Side(wishes.choose_from(load_spec(given, plugins=wishes.plugins), "original"))
    recipe = recipe_of(path)
    if recipe and not holds_rows(path):
        return Side(described_by(recipe, path), scale_in(recipe, path), recipe, is_table=True)
    table = open_table(path, Told())  # which also tells whether the recipe still fits
    if not recipe:
        warn(
            f"{path} has no recipe, so only its names are known, "
            "and they are taken as spec uci-har defines them"
        )
    return Side(table.choice, table.scale if recipe else None, recipe, is_table=True)
