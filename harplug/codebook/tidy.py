"""The tidy table: each feature's mean by subject and activity, with its recipe and its codebook."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from harplug.choosing import Choice
from harplug.codebook.book import describe
from harplug.codebook.documents import Documents, inputs_of, review
from harplug.codebook.rendering import Renderer
from harplug.datasets.tables import open_table
from harplug.errors import InputError, count, warn
from harplug.files.output import spreadsheet_cell
from harplug.spec.records import Feature
from harplug.tables.averaging import Means, average
from harplug.tables.columns import Labels, Values
from harplug.tables.contents import Told
from harplug.tables.fingerprint import Fingerprint
from harplug.tables.layouts import Contents
from harplug.tables.reading import StoredTable
from harplug.tables.recipe import make_recipe
from harplug.tables.scaling import Scale
from harplug.tables.writers import number_rows

TABLE = "tidy.csv"


def render_tidy(
    path: Path, folder: Path, told: Told, long: bool, real_units: bool, templates: Path | None
) -> Documents:
    renderer, table = Renderer(templates), open_table(path, replace(told, by_default=_means_and_deviations))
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
        means, scale = replace(means, values=scale.ranges.unscale(means.values)), Scale()

    choice = replace(table.choice, style=told.wishes.style or "snake", spelled=None)
    steps = {
        "merged": table.published,
        "selected_from": len(table.recipe["features"])
        if table.recipe
        else sum(bool(f) for _, f in table.contents.header),
        "labelled": table.published
        or list(activity.levels) != list(table.activity.levels if table.activity else ()),
        "unscaled": unscaled,
        "of": table.rows,
    }
    facts: dict[str, Any] = {key: (table.recipe or {}).get(key, "") for key in ("source", "filter_start")}
    facts |= {"reading": (table.recipe or {}).get("reading", {}), "spec_known": table.spec_known}
    recipe = make_recipe(choice, scale, rows="mean", layout="long" if long else "wide", steps=steps, **facts)
    fingerprint, before = Fingerprint(len(choice.features)), (table.recipe or {}).get("table", {})
    fingerprint.add(means.values)
    recipe["table"] = fingerprint.as_data() | {
        key: before[key] for key in ("calibrations",) if before.get(key)
    }
    result = replace(_as_table(means, choice, table, long), scale=scale, recipe=recipe)
    texts = {
        TABLE: _csv(means, choice.names, long),
        "CodeBook.md": renderer.render("CodeBook.md", describe(choice, scale, result)),
    }
    return Documents(texts, [*inputs_of(choice, table, told.scale), *renderer.files], (TABLE, recipe))


def _means_and_deviations(present: Choice) -> Sequence[Feature]:
    """Those of the selection mean-std that the table has, or else all that it has."""
    features, selection = (
        sorted(present.features, key=lambda f: f.number),
        present.spec.selections.get("mean-std"),
    )
    return list(filter(selection.matches, features) if selection else ()) or features


def _as_table(means: Means, choice: Choice, source: StoredTable, long: bool) -> StoredTable:
    values = Values(len(choice.features))
    values.append(means.values)
    subject, activity = map(Labels.of, ("subject", "activity"), zip(*means.groups, strict=True))
    contents = Contents(list(choice.features), choice.names, values, [subject, activity], header=[])
    if long:
        contents.name_column, contents.value_column, contents.file_rows = "feature", "mean", means.values.size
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
