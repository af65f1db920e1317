"""Ranges files: each feature's minimum and maximum, tied to the definition that they were measured for."""

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from harplug.aliases import Array, PathLike
from harplug.choosing import Choice
from harplug.errors import InputError, check_format, count, some, suggest
from harplug.files.sources import Source
from harplug.files.text import Text
from harplug.resources import REGISTRY
from harplug.spec.records import Feature
from harplug.tables.scaling import Ranges, Scale

FORMAT = 1
NEEDS_ALL_WINDOWS = "scale 'fit' needs all the windows at once; give the ranges file of an earlier fit"
SCALES = ("none", "published", "fit")
PUBLISHED = REGISTRY / "published-ranges.json"


def ranges_path(scale: PathLike | None) -> Path | None:
    """The file that --scale stands for."""
    if scale is None or scale in ("none", "fit"):
        return None
    if scale == "published":
        return PUBLISHED
    if not Path(scale).is_file():
        raise InputError(f"scale {os.fspath(scale)!r} is not a file of ranges{suggest(scale, SCALES)}")
    return Path(scale)


def scale_for(choice: Choice, scale: PathLike | None) -> Scale:
    if scale == "fit":
        raise InputError(NEEDS_ALL_WINDOWS)
    if not (path := ranges_path(scale)):
        return Scale()
    return Scale(
        "published" if path == PUBLISHED else "fitted", Ranges(*_read(path, choice.features, choice.names))
    )


def plain_bounds(ranges: Ranges) -> list[list[float | None]]:
    """The lows and the highs, as JSON can hold them."""
    return [
        [None if math.isnan(bound) else bound for bound in side.tolist()]
        for side in (ranges.low, ranges.high)
    ]


def ranges_text(choice: Choice, ranges: Ranges) -> str:
    rows = [
        json.dumps({"name": name, "definition": feature.definition, "min": least, "max": most})
        for feature, name, least, most in zip(
            choice.features, choice.names, *plain_bounds(ranges), strict=True
        )
    ]
    return f'{{"format": {FORMAT}, "ranges": [\n' + ",\n".join(rows) + "\n]}\n"


def _read(path: Path, features: Sequence[Feature], names: Sequence[str]) -> tuple[Array, Array]:
    """The features' lows and highs. A feature that is defined differently has none, and is refused."""
    try:
        document = json.loads("\n".join(Text(Source(path)).lines()))
        check_format(path, document["format"], FORMAT)
        known = {row["definition"]: np.array([row["min"], row["max"]], float) for row in document["ranges"]}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: this is not a ranges file such as --scale fit writes ({error})") from error
    if absent := [name for f, name in zip(features, names, strict=True) if f.definition not in known]:
        subject = "--scale published is refused" if path == PUBLISHED else f"{path} does not fit"
        raise InputError(
            f"{subject}: it has no range for {count(len(absent), 'feature')} as defined here "
            f"({some(absent, 3)}); use --scale fit, or --select the others"
        )
    low, high = np.array([known[feature.definition] for feature in features]).T
    if np.isinf([low, high]).any() or (low > high).any():
        raise InputError(f"{path}: a range is infinite, or its min is above its max")
    return low, high
