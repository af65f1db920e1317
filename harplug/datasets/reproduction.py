"""Rebuilding the UCI HAR data set from the raw recordings, and comparing it with the published one."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from harplug.aliases import Array
from harplug.datasets import hapt
from harplug.datasets.editions import Window
from harplug.datasets.folders import Folder, published_spec, read_matrix
from harplug.datasets.uci import SPLITS, Split, published_columns, read_split
from harplug.engine.computing import compute
from harplug.engine.planning import make_plan
from harplug.engine.threads import ordered_map
from harplug.engine.windows import cut_at
from harplug.errors import InputError
from harplug.spec.records import Feature, Spec
from harplug.tables.scaling import Ranges, fit_ranges

# The published values are printed with eight significant digits.
TOLERANCE = 1e-7


def rebuild(
    folder: Folder,
    windows: Sequence[Window],
    spec: Spec,
    features: Sequence[Feature],
    jobs: int,
    tick: Callable[[int], object],
) -> tuple[dict[str, Split], Ranges]:
    """The scaled splits, and the ranges in real units that scaled them."""
    plan, original = make_plan(spec, features), published_spec()
    raw = {signal.key for signal in original.inputs.values()}
    if spec.window != original.window or any(leaf.key not in raw for leaf in plan.leaves):
        raise InputError(
            f"spec {spec.name} must keep the inputs, rate and window of uci-har to be reproduced"
        )
    known = hapt.experiments(folder)
    rows: dict[int, list[int]] = {}
    for row, window in enumerate(windows):
        rows.setdefault(window.experiment, []).append(row)
    if absent := sorted(rows.keys() - known.keys()):
        raise InputError(
            f"{folder.path}: the raw recording acc_exp{absent[0]:02}_user….txt of HAPT is not in it"
        )

    def features_of(experiment: int) -> Array:
        starts, leaves = [windows[row].first_sample for row in rows[experiment]], {}
        for leaf in plan.leaves:
            source = hapt.sensor_file(folder, leaf.name, known[experiment][0])
            leaves[leaf.key] = np.ascontiguousarray(read_matrix(source, 3).T)
            if (samples := leaves[leaf.key].shape[1]) < max(starts) + plan.window:
                raise InputError(f"{source}: it is cut short at {samples:,} samples")
        return compute(plan, cut_at(plan, leaves, starts, settled=False))

    values = np.empty((len(windows), len(features)))
    for experiment, block in zip(rows, ordered_map(features_of, rows, jobs), strict=True):
        values[rows[experiment]] = block
        tick(len(block))
    ranges, splits = fit_ranges([values]), {}
    for name in SPLITS:
        own = [row for row, window in enumerate(windows) if window.split == name]
        subjects = [windows[row].subject for row in own]
        activities = [windows[row].activity for row in own]
        splits[name] = Split(ranges.scale(values[own]), subjects, activities)
    return splits, ranges


def compare(
    rebuilt: Mapping[str, Split], folder: Folder, features: Sequence[Feature], names: Sequence[str]
) -> tuple[Array, int]:
    """Each column's largest difference from the published files, and how many rows' labels differ."""
    columns = published_columns(features, names, same_definition=False)
    largest, mislabelled = np.zeros(len(features)), 0
    for name, ours in rebuilt.items():
        theirs = read_split(folder, name)
        if len(theirs.values) != len(ours.values):
            raise InputError(
                f"{folder.path}: X_{name}.txt has {len(theirs.values):,} rows, not {len(ours.values):,}"
            )
        largest = np.maximum(largest, np.abs(ours.values - theirs.values[:, columns]).max(axis=0))
        labels = np.array([[split.subjects, split.activities] for split in (ours, theirs)])
        mislabelled += int((labels[0] != labels[1]).any(axis=0).sum())
    return largest, mislabelled
