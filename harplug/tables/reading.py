"""The one reader of feature tables: anyone's, in any layout, with a recipe or without."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from harplug import formats
from harplug.choosing import Choice, FeatureOptions
from harplug.errors import HarplugWarning, InputError, count, some, warn
from harplug.files.sources import Source
from harplug.formats.opening import reader_for
from harplug.lists.reading import read_names
from harplug.spec.records import digest
from harplug.tables import evidence
from harplug.tables.columns import Labels, Values
from harplug.tables.contents import IN_MEMORY, ROWS, Misfit, TableOptions, from_file, from_memory
from harplug.tables.fingerprint import changed_columns
from harplug.tables.folders import join_contents, tables_of
from harplug.tables.layouts import Contents
from harplug.tables.ranges import scale_for
from harplug.tables.recipe import Recipe, make_recipe
from harplug.tables.restoring import check_scale, contradiction, described_by, naming_damage, scale_in
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import StoredRecipe, find_recipe, without_table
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

    def current_recipe(self) -> Recipe | None:
        """Its recipe, narrowed to the columns that it has now and to what is still known of its scale."""
        if self.recipe is None:
            return None
        entries = {entry["number"]: entry for entry in self.recipe["features"]}
        named = zip(self.choice.features, self.choice.names, strict=True)
        features = [entries[feature.number] | {"name": name} for feature, name in named]
        return self.recipe | {"features": features, "scale": self.scale.name}

    def as_table(self) -> Table:
        """With a recipe that says what is known of it, which for someone else's table is little."""
        others = {column.name: column.texts.tolist() for column in self.contents.others}
        try:
            starts = np.array(others["start"], float)
            del others["start"]
        except (KeyError, ValueError):
            starts = np.full(len(self.values), np.nan)
        recordings = others.pop("recording", []) if not np.isnan(starts).all() else []
        facts = {
            "source": "",
            "filter_start": "",
            "rows": self.rows,
            "spec_known": self.spec_known,
            **(self.recipe or {}),
        }
        renewed = ("features", "plugins", "spec", "layout", "scale", "style")
        recipe = partial(
            make_recipe, self.choice, self.scale, **{key: facts[key] for key in facts if key not in renewed}
        )
        labels = {name or "row": texts for name, texts in others.items()}
        return Table(
            self.values.matrix(),
            list(self.choice.names),
            starts,
            recordings if any(recordings) else (),
            labels,
            _recipe=recipe,
        )

    def label_conflicts(self) -> list[str]:
        """Where a second column gives the subject or the activity otherwise than the one that is used."""
        spec = replace(self.choice.spec, activities={}) if self.recipe else self.choice.spec
        return [
            f"column {second.name!r} contradicts column {first.name!r} in "
            f"{'all ' * (rows == len(self.values))}{count(rows, 'row')}"
            for role, first in (("subject", self.subject), ("activity", self.activity))
            if first
            for second, rows in evidence.second_labels(self.contents.others, first, role, spec)
            if rows
        ]

    def activity_names(self) -> Labels | None:
        """With names for the spec's codes, unless the labels are known to be the user's own."""
        if self.activity is None or (self.recipe and not self.published):
            return self.activity
        names = self.choice.spec.activities
        return self.activity.respelled(
            [names.get(text.removesuffix(".0"), text) for text in self.activity.levels]
        )


def read_stored(given: Path | Table, options: TableOptions) -> StoredTable:
    """Reads a file, a folder of tables or a table in memory, and checks it against its recipe."""
    if isinstance(given, Table):
        table = _read(given, StoredRecipe(given.recipe, None) if given.recipe else None, options)
    elif given.is_dir():
        table = _joined(given, (_read(file, recipe_for(file), options) for file in tables_of(given)))
    else:
        table = _read(given, recipe_for(given, options.encoding), options)
    _warn_of_labels(table.origin, list(filter(None, [table.subject, table.activity])))
    return table


def recipe_for(path: Path, encoding: str | None = None) -> StoredRecipe | None:
    """The recipe of a file, or of a folder's first table.

    A list of names has none. A neighbour's counts only for a table that fits it in every way, as one does
    that was saved again in another format.
    """
    if path.is_dir():
        return recipe_for(tables_of(path, quiet=True)[0], encoding)
    if not (stored := find_recipe(path)) or stored.path in (None, path):
        return stored
    if stored.borrowed:
        try:
            with warnings.catch_warnings(action="error", category=HarplugWarning):
                fits = _read(path, stored, TableOptions(encoding=encoding))
        except (InputError, HarplugWarning):
            return None
        of_a_table = "name" not in stored.recipe.get("table", {}) or "rows" in stored.recipe["table"]
        return stored if fits and of_a_table else None
    if reader_for(Source(path)) is not formats.npy:
        lookup = _described(stored.recipe, path, FeatureOptions()).lookup
        return None if read_names(Source(path), lookup, encoding).layout == "list" else stored
    return stored


_described_before: dict[str, Choice] = {}


def _described(recipe: Recipe, path: Path, feature_options: FeatureOptions) -> Choice:
    """Calls `described_by`, and keeps the last answer, for the tables of a folder all ask the same."""
    if (feature_options.spec, feature_options.window, feature_options.step) != (None, None, None):
        return described_by(recipe, path, feature_options)
    if not (choice := _described_before.get(key := digest(without_table(recipe)))):
        _described_before.clear()
        choice = _described_before[key] = described_by(recipe, path)
    return choice


def _read(given: Path | Table, stored: StoredRecipe | None, options: TableOptions) -> StoredTable:
    path = given if isinstance(given, Path) else IN_MEMORY
    feature_options = options.features
    recipe = stored.recipe if stored else None
    if isinstance(given, Table) and not recipe:
        raise InputError(f"{IN_MEMORY}: it has no recipe; give a table that `extract` returned, or a file")
    if recipe:
        whole = _described(recipe, path, feature_options)
    else:
        whole = (
            replace(feature_options, select=None).for_names_in(Source(path), options.encoding).choose("snake")
        )
    try:
        if isinstance(given, Table):
            contents, affix = from_memory(given, whole, options), ""
        else:
            contents, affix = from_file(path, whole, recipe, options)
        choice = Choice(whole.spec, contents.features, whole.style, feature_options.terms, contents.names)
        subject, activity = (
            evidence.label_column(contents.others, role, whole.spec) for role in ("subject", "activity")
        )
        rows = evidence.row_kind(contents, subject, activity, affix)
        if recipe:
            scale = check_scale(_checked(path, recipe, whole, contents, rows), choice, options.scale, path)
    except Misfit as misfit:
        remedy = f", or remove {stored.path}" if stored and stored.path else ""
        raise InputError(f"{path} no longer fits its recipe: {misfit}; make it again{remedy}") from None
    if recipe:
        if options.rows and ROWS[options.rows] != recipe["rows"]:
            raise contradiction(path, f"--rows {options.rows}", f"each row is a {recipe['rows']}")
        rows = recipe["rows"]
    else:
        rows = ROWS.get(options.rows or "", rows)
        scale = _scale_without_recipe(path, contents, choice, options)
    files = list(filter(None, [path, stored.path if stored else None])) if isinstance(given, Path) else []
    known = feature_options.spec is not None or bool(recipe and recipe.get("spec_known", True))
    return StoredTable(
        str(path), choice, contents, subject, activity, rows, scale, recipe, files, spec_known=known
    )


def _scale_without_recipe(path: Path, contents: Contents, choice: Choice, options: TableOptions) -> Scale:
    scale = (
        Scale(evidence.scale_kind(contents, choice.spec))
        if options.scale is None
        else scale_for(choice, options.scale)
    )
    if scale.name == "none" and evidence.has_impossible_values(contents):
        raise InputError(f"{path}: --scale none cannot be right, for it has negative spreads")
    return scale


def _checked(path: Path, recipe: Recipe, whole: Choice, contents: Contents, rows: str) -> Scale:
    """Holds a table to its recipe, and gives the scale that its values can still be trusted to have."""
    if (present := list(contents.present)) != list(whole.features):
        fewer = f"it has only {len(present):,} of its {len(whole.features):,} features"
        how = fewer if len(present) < len(whole.features) else "its columns were moved"
        warn(f"{path} no longer fits its recipe: {how}")
    numbers = {feature: at for at, feature in enumerate(whole.features)}
    places = [numbers[feature] for feature in contents.features]
    scale = scale_in(recipe, path).of(places)
    if scale.name == "none" and evidence.has_impossible_values(contents):
        raise Misfit("it has negative spreads, which real units cannot give")
    if recipe["rows"] == "window" and rows == "mean":
        raise Misfit("it has one row for each subject and activity, and no windows")
    if "rows" not in (stored := recipe.get("table", {})):
        return scale
    with naming_damage(path):
        changed = [contents.names[at] for at in changed_columns(stored, places, contents.values)]
    if not changed:
        return scale
    warn(
        f"{path} no longer fits its recipe: the values of {count(len(changed), 'feature')} have changed "
        f"({some(changed, 3)}), so its scale is taken as not known"
    )
    return Scale("unknown")


def _joined(folder: Path, tables: Iterator[StoredTable]) -> StoredTable:
    """A folder's tables as one."""
    first, files, calibrations = next(tables), [folder], {}

    def alike() -> Iterator[Contents]:
        for table in chain([first], tables):
            if _making(table) != _making(first) or not table.scale.agrees_with(first.scale):
                raise InputError(
                    f"{folder}: its tables were not all made alike, as {Path(first.origin).name} and "
                    f"{Path(table.origin).name} show; give one of them"
                )
            files.extend(table.files)
            calibrations.update((table.recipe or {}).get("table", {}).get("calibrations", {}))
            yield table.contents

    contents = join_contents(alike())
    subject, activity = (
        evidence.label_column(contents.others, role, first.choice.spec) for role in ("subject", "activity")
    )
    return replace(
        first,
        origin=str(folder),
        contents=contents,
        subject=subject,
        activity=activity,
        rows=first.rows if first.recipe else evidence.row_kind(contents, subject, activity, ""),
        recipe=first.recipe and first.recipe | {"table": {"calibrations": calibrations}},
        files=files,
    )


def _making(table: StoredTable) -> list[object]:
    """What tables must share if their rows are to stand together."""
    facts = [table.recipe[key] for key in ("rows", "filter_start")] if table.recipe else []
    return [*facts, *((feature.identity, feature.definition) for feature in table.choice.features)]


def _warn_of_labels(path: str, labels: Sequence[Labels]) -> None:
    for column in labels:
        for alike in look_alikes(column.levels):
            warn(
                f"{path}: {column.name} has {' and '.join(map(ascii, alike))}, "
                "which differ only in case or in the form of an accent; they are kept apart"
            )
