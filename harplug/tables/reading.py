"""The one reader of feature tables: anyone's, in any layout, with a recipe or without."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harplug.choosing import Choice
from harplug.errors import InputError, warn
from harplug.tables import evidence
from harplug.tables.columns import Labels, Values
from harplug.tables.contents import IN_MEMORY, ROWS, Told, from_file, from_memory, misfit
from harplug.tables.folders import read_folder
from harplug.tables.layouts import Contents
from harplug.tables.ranges import scale_for
from harplug.tables.recipe import Recipe
from harplug.tables.restoring import check_scale, contradiction, described_by, scale_in
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import find_recipe, recipe_path, tables_in
from harplug.tables.table import Table
from harplug.words import look_alikes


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


def read_table(given: Path | Table, told: Told) -> StoredTable:
    """A file, a folder of tables, or a table in memory."""
    path, wishes = given if isinstance(given, Path) else IN_MEMORY, told.wishes
    recipe = find_recipe(given)
    whole = described_by(recipe, path, wishes) if recipe else replace(wishes, select=None).choose("snake")
    if isinstance(given, Table):
        contents, affix = from_memory(given, whole, told), ""
    elif path.is_dir():
        contents, affix = read_folder(path, lambda file: from_file(file, whole, recipe, told)[0]), ""
    else:
        contents, affix = from_file(path, whole, recipe, told)
    choice = Choice(whole.spec, contents.features, whole.style, wishes.terms, contents.names)
    subject, activity = (
        evidence.label_column(contents.others, role, whole.spec) for role in ("subject", "activity")
    )
    _warn_of_labels(path, list(filter(None, [subject, activity])))
    rows = evidence.row_kind(contents, subject, activity, affix)
    if recipe:
        scale = scale_in(recipe, path).of([whole.features.index(feature) for feature in contents.features])
        if scale.name == "none" and evidence.has_impossible_values(contents):
            raise misfit(path, "it has negative spreads, which real units cannot give")
        if recipe["rows"] == "window" and rows == "mean":
            raise misfit(path, "it has one row for each subject and activity, and no windows")
        if told.rows and ROWS[told.rows] != recipe["rows"]:
            raise contradiction(path, f"--rows {told.rows}", f"each row is a {recipe['rows']}")
        rows, scale = recipe["rows"], check_scale(scale, choice, told.scale, path)
    else:
        rows = ROWS.get(told.rows or "", rows)
        scale = Scale(evidence.scale_kind(contents)) if told.scale is None else scale_for(choice, told.scale)
        if scale.name == "none" and evidence.has_impossible_values(contents):
            raise InputError(f"{path}: --scale none cannot be right, for it has negative spreads")
    files = [path, *tables_in(path), *filter(None, [recipe_path(path)])] if isinstance(given, Path) else []
    known = wishes.spec is not None or bool(recipe and recipe.get("spec_known", True))
    return StoredTable(
        str(path), choice, contents, subject, activity, rows, scale, recipe, files, spec_known=known
    )


def _warn_of_labels(path: Path, labels: Sequence[Labels]) -> None:
    for column in labels:
        for alike in look_alikes(column.levels):
            warn(
                f"{path}: {column.name} has {' and '.join(map(ascii, alike))}, "
                "which differ only in case or in the "
                "form of an accent; they are kept apart"
            )
