"""The tidy table: each feature's mean by subject and activity, with its recipe and its codebook."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from harplug.aliases import PathLike
from harplug.choosing import Choice, FeatureOptions, Select
from harplug.codebook.book import describe
from harplug.codebook.documents import PACKAGES, DocumentWriter, inputs_of, review
from harplug.codebook.package import text_package
from harplug.datasets.tables import open_table
from harplug.errors import InputError, count, warn
from harplug.files.output import protect, spreadsheet_cell
from harplug.parameters import documented
from harplug.spec.loading import Plugins, SpecLike
from harplug.spec.records import Feature
from harplug.tables.averaging import Means, average
from harplug.tables.columns import Labels, Values
from harplug.tables.contents import TableOptions
from harplug.tables.fingerprint import Fingerprint
from harplug.tables.layouts import Contents
from harplug.tables.reading import StoredTable
from harplug.tables.recipe import Recipe, make_recipe
from harplug.tables.scaling import Scale
from harplug.tables.table import Table, table_or_path
from harplug.tables.writers import number_rows

TABLE = "tidy.csv"


@documented
def tidy(
    source: PathLike | Table,
    output: PathLike | None = None,
    *,
    long: bool = False,
    real_units: bool = False,
    scale: PathLike | None = None,
    templates: PathLike | None = None,
    about: PathLike | None = None,
    only: str | Sequence[str] = (),
    rows: str | None = None,
    encoding: str | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    order: str | None = None,
    style: str | None = None,
    plugins: Plugins = (),
    window: int | str | None = None,
    step: int | str | None = None,
) -> Table:
    """Average each feature by subject and activity.

    Args:
        source: The published data set, or a table with a subject and an activity column.
        output: A folder for `tidy.csv` and the documents that `generate` would make of it. A name that ends
            in .dta or .sav gets the table alone, for Stata or SPSS.
        long: Write a row for each subject, activity and feature.
        real_units: Turn scaled values back into g, rad/s and so on.
        scale: For a table with no recipe, the ranges that its values were scaled by.
        select: Which features. The default is those of `mean-std` that the table has, or else all.

    Returns:
        A `Table` with a row for each subject and activity.

    Raises:
        InputError: The table cannot be read, or lacks one of the two labels.

    Example:
        >>> harplug.tidy(harplug.extract("walk.csv")).shape
        (3, 66)
    """
    feature_options = FeatureOptions(spec, plugins, select, style, order, window, step)
    path = None if output is None else Path(output)
    alone = path is not None and path.suffix.lower() in (".dta", ".sav")
    if alone and long:
        raise InputError(f"{path}: --long is written only as CSV; give a folder")
    writer = DocumentWriter(path, templates, about, only)
    table = open_table(
        table_or_path(source, "tidy"),
        TableOptions(feature_options, scale, rows, encoding, _means_and_deviations),
    )
    means, result = _averaged(table, feature_options, long, real_units)
    inputs = inputs_of(result.choice, table, scale)
    if path and alone:
        protect([path], inputs)
        result.as_table().save(path)
    elif path:
        assert result.recipe
        book = describe(result.choice, result.scale, result, about=writer.study)
        text, contents = _csv(means, result.choice.names, long), result.contents
        package = text_package(book, TABLE, text, contents.header, contents.value_column)
        documents = writer.render(book, dict.fromkeys(PACKAGES, package), inputs)
        replace(documents, texts={TABLE: text, **documents.texts}, table=(TABLE, result.recipe)).save(path)
    return result.as_table()


def _averaged(
    table: StoredTable, feature_options: FeatureOptions, long: bool, real_units: bool
) -> tuple[Means, StoredTable]:
    path = table.origin
    subject, activity, scale = table.subject, table.activity_names(), table.scale
    if not (subject and activity):
        absent = [name for name, labels in (("subject", subject), ("activity", activity)) if not labels]
        raise InputError(f"{path}: it has no {' and no '.join(absent)} column to average by")
    review(table)
    means = average(table.values, subject, activity, list(table.choice.spec.activities.values()))
    if not means.groups:
        raise InputError(f"{path}: no row has both a subject and an activity")
    if means.unlabelled:
        warn(f"left out {count(means.unlabelled, 'row')} with no subject or no activity")
    if unscaled := real_units and scale.name != "none":
        if scale.ranges is None:
            raise InputError(
                f"{path}: --real-units needs --scale none, published or FILE, to undo any scaling"
            )
        means = replace(means, values=scale.ranges.unscale(means.values))
        scale = Scale()

    choice = replace(
        table.choice,
        style=feature_options.style_for(table.choice.spec, "snake"),
        spelled=None,
    )
    recipe = _recipe(table, choice, scale, means, long, unscaled)
    return means, replace(_as_table(means, choice, table, long), scale=scale, recipe=recipe)


def _recipe(
    table: StoredTable, choice: Choice, scale: Scale, means: Means, long: bool, unscaled: bool
) -> Recipe:
    """Makes the recipe for the averages of `table`."""
    levels = [list(labels.levels) for labels in (table.activity, table.activity_names()) if labels]
    steps = {
        "merged": table.published,
        "selected_from": len(table.recipe["features"])
        if table.recipe
        else sum(bool(f) for _, f in table.contents.header),
        "labelled": table.published or levels[0] != levels[1],
        "unscaled": unscaled,
        "of": table.rows,
    }
    facts: dict[str, Any] = {key: (table.recipe or {}).get(key, "") for key in ("source", "filter_start")}
    facts |= {"reading": (table.recipe or {}).get("reading", {}), "spec_known": table.spec_known}
    recipe = make_recipe(choice, scale, rows="mean", layout="long" if long else "wide", steps=steps, **facts)
    fingerprint = Fingerprint(len(choice.features))
    before = (table.recipe or {}).get("table", {})
    fingerprint.add(means.values)
    recipe["table"] = fingerprint.as_data() | {
        key: before[key] for key in ("calibrations",) if before.get(key)
    }
    return recipe


def _means_and_deviations(present: Choice) -> Sequence[Feature]:
    """Those of the selection mean-std that the table has, or else all that it has."""
    features = sorted(present.features, key=lambda f: f.number)
    selection = present.spec.selections.get("mean-std")
    return list(filter(selection.matches, features) if selection else ()) or features


def _as_table(means: Means, choice: Choice, source: StoredTable, long: bool) -> StoredTable:
    values = Values(len(choice.features))
    values.append(means.values)
    subject, activity = map(Labels.of, ("subject", "activity"), zip(*means.groups, strict=True))
    columns = [("feature", None), ("mean", None)] if long else zip(choice.names, choice.features, strict=True)
    header: list[tuple[str, Feature | None]] = [("subject", None), ("activity", None), *columns]
    contents = Contents(list(choice.features), choice.names, values, [subject, activity], header)
    if long:
        contents.name_column, contents.value_column, contents.file_rows = "feature", "mean", means.values.size
        contents.rows_each = [len(choice.features)] * len(means.groups)
    return replace(
        source,
        choice=choice,
        contents=contents,
        subject=subject,
        activity=activity,
        rows="mean",
        published=False,
    )


def _csv(means: Means, names: Sequence[str], long: bool) -> str:
    cells = [spreadsheet_cell(name) for name in names]
    lines = [",".join(["subject", "activity", *(["feature", "mean"] if long else cells)])]
    for group, row in zip(means.groups, number_rows(means.values, ","), strict=True):
        lead, numbers = ",".join(map(spreadsheet_cell, group)), row.decode()
        if long:
            lines += [
                f"{lead},{name},{number}" for name, number in zip(cells, numbers.split(","), strict=True)
            ]
        else:
            lines.append(f"{lead},{numbers}")
    return "\n".join(lines) + "\n"
