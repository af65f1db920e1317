"""`tidy`: a summary of a table's windows, with its recipe and its codebook."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from harplug.aliases import PathLike
from harplug.codebook.book import describe
from harplug.codebook.documents import (
    PACKAGES,
    Documents,
    DocumentWriter,
    inputs_of,
    of_plain,
    review,
    usable_style,
)
from harplug.codebook.package import text_package
from harplug.codebook.source import of_checksum
from harplug.datasets.tables import open_table
from harplug.errors import InputError, count, warn
from harplug.front_doors import option
from harplug.io.formats import format_by_ending
from harplug.io.formats.delimited import csv_text
from harplug.io.output import protect
from harplug.io.table_format import Column, Header, TableRows
from harplug.notes import Note
from harplug.parameters import documented
from harplug.plugins.additions import Add, On, with_added
from harplug.selection import Choice, FeatureOptions, Select
from harplug.spec.loader import Plugins, SpecLike
from harplug.spec.records import Feature, Spec
from harplug.spec.summaries import Summary, summary_of
from harplug.summaries.api import declared_summaries, open_windows, summarise
from harplug.tables.columns import Labels, Values
from harplug.tables.contents import TableOptions
from harplug.tables.fingerprint import Fingerprint
from harplug.tables.layouts import Contents
from harplug.tables.plain import read_plain
from harplug.tables.read import StoredTable
from harplug.tables.recipe import Recipe
from harplug.tables.scale import REAL_UNITS
from harplug.tables.summary import Means, average
from harplug.tables.table import Table, table_or_path

TABLE = "tidy.csv"
MEANS = "means"  # the summary that is made by default. Its columns are still features


@documented
def tidy(
    source: PathLike | Table,
    output: PathLike | None = None,
    *,
    level: str | None = None,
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
    add: Add = None,
    on: On = None,
    window: int | str | None = None,
    step: int | str | None = None,
) -> Table:
    """Sum up a table's windows: by subject and activity, or as another of the spec's summaries does.

    Args:
        source: The published data set, or a table or a folder of tables.
        output: A folder for `tidy.csv` and the documents that `generate` would make of it. A name that ends
            as a table does, as in .dta or .parquet, gets the table alone.
        level: The name of a summary that the spec declares, such as "day" or "person". The default is each
            feature's mean by subject and activity.
        long: Write a row for each subject, activity and feature.
        real_units: Turn scaled values back into g, rad/s and so on.
        scale: For a table with no recipe, the ranges that its values were scaled by.
        select: Which features. The default is those of `mean-std` that the table has, or else all.

    Returns:
        A `Table` with a row for each group.

    Raises:
        InputError: The table cannot be read, or lacks a column that the summary needs.
        SpecError: The spec has no such summary, or a wrong one.

    Example:
        >>> harplug.tidy(harplug.extract("walk.csv")).shape
        (3, 66)
    """
    feature_options = FeatureOptions(spec, with_added(plugins, add, on), select, style, order, window, step)
    if output is None:
        path = None
    else:
        path = Path(output)
    alone = path is not None and bool(format_by_ending(path.suffix)) and not path.is_dir()
    if alone and long:
        raise InputError(f"{path}: {option(long=True)} is written only as CSV; give a folder")
    writer = DocumentWriter(path, templates, about, only)
    given = table_or_path(source, "tidy")
    options = TableOptions(feature_options, scale, rows, encoding)
    if level not in (None, MEANS):
        if long:
            raise InputError(f"{option(long=True)} is only for the means by subject and activity")
        return _declared(given, str(level), options, writer, alone)
    table = open_table(given, replace(options, by_default=_usual_features))
    result = _averaged(table, feature_options, long, real_units)
    inputs = inputs_of(result.choice, table, scale)
    if path and alone:
        protect([path], inputs)
        result.as_table().save(path)
    elif path:
        assert result.recipe
        book = describe(result.choice, result.scale, result, about=writer.study)
        text = _csv(result)
        package = text_package(book, TABLE, text, result.contents.header)
        book = replace(book, file=of_checksum(TABLE, package.sha256))
        documents = writer.render(book, dict.fromkeys(PACKAGES, package), inputs)
        replace(documents, texts={TABLE: text, **documents.texts}, table=(TABLE, result.recipe)).save(path)
    return result.as_table()


def _declared(
    given: Path | Table, level: str, options: TableOptions, writer: DocumentWriter, alone: bool
) -> Table:
    """Makes a summary, and writes it `alone` or in a folder with its documents."""
    windows = open_windows(given, options)
    result = summarise(windows, level, options)
    path = writer.folder
    if path and alone:
        protect([path], windows.files)
        result.save(path)
    elif path:
        plain = read_plain(result)
        assert plain.recipe
        text = csv_text(Header(plain.columns, []), [plain.rows])
        documents = of_plain(writer, plain, (TABLE, text))
        inputs = [*documents.inputs, *windows.files]
        Documents({TABLE: text, **documents.texts}, inputs, (TABLE, plain.recipe)).save(path)
    return result


def _averaged(
    table: StoredTable, feature_options: FeatureOptions, long: bool, real_units: bool
) -> StoredTable:
    path = table.origin
    subject = table.subject
    activity = table.activity_names()
    if not (subject and activity):
        absent = [name for name, labels in (("subject", subject), ("activity", activity)) if not labels]
        problem = f"{path}: it has no {' and no '.join(absent)} column to average by"
        if others := [name for name in declared_summaries(table.choice.spec) if name != MEANS]:
            problem += f"; {option('level')} takes {' or '.join(others)}"
        raise InputError(problem)
    review(table)
    means = average(table.values, subject, activity, list(table.choice.spec.activities.values()))
    if not means.groups:
        raise InputError(f"{path}: no row has both a subject and an activity")
    if means.unlabelled:
        text = f"left out {count(means.unlabelled, 'row')} with no subject or no activity"
        warn(Note("rows-unlabelled", text))
    scale = table.scale
    if real_units:
        if not scale.leads_to_real_units:
            needed = f"{option(scale='none')}, published or FILE"
            raise InputError(f"{path}: {option(real_units=True)} needs {needed}, to undo any scaling")
        means = replace(means, values=scale.undo(means.values))
        scale = REAL_UNITS

    choice = replace(table.choice, style=usable_style(table.choice, feature_options, "snake"), spelled=None)
    provenance = replace(
        table.provenance,
        rows="mean",
        layout="long" if long else "wide",
        steps=_steps(table, means, feature_options, unscaled=real_units and not table.scale.in_real_units),
        spec_known=table.spec_known,
    )
    recipe = Recipe.of(choice, scale, provenance).with_table(
        fingerprint=Fingerprint.of([means.values], len(choice.features)),
    )
    if table.recipe:
        recipe = recipe.with_table(
            calibrations=table.recipe.table.calibrations, quality=table.recipe.table.quality
        )
    contents = _contents(means, choice, long)
    subject, activity = contents.others
    return StoredTable(
        path,
        choice,
        contents,
        subject,
        activity,
        "mean",
        scale,
        recipe,
        table.files,
        spec_known=table.spec_known,
    )


def _steps(
    table: StoredTable, means: Means, feature_options: FeatureOptions, unscaled: bool
) -> dict[str, Any]:
    """What was done to a table on the way to its averages."""
    named = table.activity_names()
    was_coded = bool(named and table.activity and list(named.levels) != list(table.activity.levels))
    return {
        "merged": table.published,
        "selected_from": len(table.recipe.features if table.recipe else table.contents.present),
        "labelled": table.published or was_coded,
        "unscaled": unscaled,
        "of": table.rows,
        "rows_each": [min(means.rows), max(means.rows)],
        "selection": _selection(table.choice, feature_options),
    }


def _selection(choice: Choice, feature_options: FeatureOptions) -> str:
    """By what rule the features were selected, to follow "those". Empty if there is no short one."""
    terms = feature_options.terms or [_means_of(choice.spec).select]
    rule = choice.spec.document["selections"].get(terms[0], {}) if isinstance(terms[0], str) else {}
    if len(terms) > 1 or set(rule) != {"estimators"}:
        return ""
    return f"whose estimator is {' or '.join(rule['estimators'])}"


def _means_of(spec: Spec) -> Summary:
    summary = summary_of(declared_summaries(spec), MEANS, spec.name)
    is_usual = summary.each_feature and list(summary.by) == ["subject", "activity"]
    if not is_usual or summary.of or summary.where or summary.valid or summary.columns:
        raise summary.place.error(
            f"only `select` of summary {MEANS!r} can be changed; give yours another name"
        )
    return summary


def _usual_features(present: Choice) -> Sequence[Feature]:
    """Those of the usual selection that the table has, or else all that it has."""
    features = sorted(present.features, key=lambda feature: feature.number)
    selection = present.spec.selections.get(_means_of(present.spec).select)
    return [feature for feature in features if selection and selection.matches(feature)] or features


def _contents(means: Means, choice: Choice, long: bool) -> Contents:
    values = Values(len(choice.features))
    values.append(means.values)
    subjects, activities = zip(*means.groups, strict=True)
    others = [Labels.of("subject", subjects), Labels.of("activity", activities)]
    contents = Contents(
        list(choice.features), choice.names, values, others, [("subject", None), ("activity", None)]
    )
    if not long:
        contents.header += zip(choice.names, choice.features, strict=True)
        return contents
    contents.name_columns, contents.value_column = ["feature"], "mean"
    contents.header += [("feature", None), ("mean", None)]
    contents.file_rows = means.values.size
    contents.rows_each = [len(choice.features)] * len(means.groups)
    return contents


def _csv(table: StoredTable) -> str:
    contents = table.contents
    others = {labels.name: labels.texts.tolist() for labels in contents.others}
    names = contents.names
    values = table.values.matrix()
    if contents.name_columns:  # a row for each value
        others = {heading: [text for text in texts for _ in names] for heading, texts in others.items()}
        others[contents.name_columns[0]] = names * len(values)
        names = [contents.value_column]
        values = values.reshape(-1, 1)
    header = Header([Column(heading, "text") for heading in others], list(map(Column, names)))
    return csv_text(header, [TableRows(list(others.values()), values)])
