"""Tables of features that already exist: a file with a header in any style, or the published data set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harplug.aliases import Array
from harplug.datasets.layout import open_folder
from harplug.datasets.uci import SPLITS, published_columns, read_split
from harplug.errors import InputError, count, some, warn
from harplug.formats.opening import open_sheet
from harplug.files.sources import Source, is_container
from harplug.naming.matching import Lookup
from harplug.naming.resolution import Entry, resolve
from harplug.naming.styles import names_of
from harplug.recordings.columns.headings import headings_of, label_role
from harplug.spec.records import Feature

_NEVER_NEGATIVE = ("std", "mad", "iqr", "energy", "sma", "entropy", "bandsEnergy")


@dataclass(frozen=True, eq=False)
class FeatureTable:
    features: Sequence[Feature]
    values: Array
    labels: Mapping[str, Sequence[str]]  # `subject` and `activity`, where it has them
    header: Sequence[tuple[str, Feature | None]]  # every column of the file; empty for the published data set
    sources: Sequence[Source]
    separator: str = ","

    @property
    def looks_scaled(self) -> bool:
        """Whether something is negative that cannot be so in real units."""
        names = [feature.call.estimator.record.name for feature in self.features]
        return any(name in _NEVER_NEGATIVE and (self.values[:, i] < 0).any() for i, name in enumerate(names))


def read_table(path: Path, lookup: Lookup, wanted: Sequence[Feature] | None) -> FeatureTable:
    """The wanted features or, with None, all that the table has."""
    if is_container(path):
        return _published(path, lookup, wanted or lookup.spec.features)
    sheet = open_sheet(Source(path))
    names = list(sheet.names or ())[: sheet.width]
    resolved, _ = resolve([Entry(name, 1, column) for column, name in enumerate(names, 1)], lookup)
    columns: dict[Feature, int] = {}
    for item in resolved:
        if item.feature in columns:
            raise InputError(f"{path}: two columns are {item.entry.name!r}; see `harplug validate --subset`")
        if item.feature and item.entry.column:
            columns[item.feature] = item.entry.column - 1
    if not columns:
        raise InputError(f"{path}: it has no header with the names of features")
    if unknown := [repr(item.entry.name) for item in resolved if not item.feature]:
        warn(f"{path}: left out {some(unknown, 3)}, which spec {lookup.spec.name} does not have")
    features = sorted(columns, key=lambda feature: feature.number) if wanted is None else wanted
    if absent := [feature for feature in features if feature not in columns]:
        shown = some(names_of(lookup.spec, absent, "original"), 3)
        raise InputError(f"{path}: it lacks {count(len(absent), 'selected feature')} ({shown}); see --select")

    owners = {column: feature for feature, column in columns.items()}
    others = [heading for heading in headings_of(sheet) if heading.index not in owners]
    others.sort(key=lambda heading: heading.name.lower() not in ("subject", "activity"))
    labelled = {
        name: found.index
        for name, role in (("subject", "subject"), ("activity", "label"))
        if (found := next((heading for heading in others if label_role(heading) == role), None))
    }
    blocks, labels = [], {name: list[str]() for name in labelled}
    for rows in sheet.read([*(columns[feature] for feature in features), *labelled.values()], numeric=owners):
        blocks.append(rows.matrix([columns[feature] for feature in features]))
        for name, column in labelled.items():
            labels[name].extend(rows.texts(column))
    if not blocks:
        raise InputError(f"{path}: it has no rows")
    for warning in sheet.warnings:
        warn(warning)
    header = [(name, owners.get(column)) for column, name in enumerate(names)]
    return FeatureTable(features, np.concatenate(blocks), labels, header, [sheet.source], sheet.separator)


def _published(path: Path, lookup: Lookup, features: Sequence[Feature]) -> FeatureTable:
    folder = open_folder(path)
    columns = published_columns(features, names_of(lookup.spec, features, "original"), same_definition=True)
    splits, names = [read_split(folder, split) for split in SPLITS], folder.activities()
    labels = {
        "subject": [subject for split in splits for subject in split.subjects],
        "activity": [names.get(code, code) for split in splits for code in split.activities],
    }
    return FeatureTable(
        features, np.concatenate([s.values[:, columns] for s in splits]), labels, [], folder.sources
    )
