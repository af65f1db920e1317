"""Ranges files: each feature's minimum and maximum, tied to the definition that they were measured for."""

import json
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError, count, some
from harplug.files.sources import Source
from harplug.files.text import Text
from harplug.resources import REGISTRY
from harplug.spec.records import Feature

FORMAT = 1
PUBLISHED = REGISTRY / "published-ranges.json"


def ranges_text(features: Sequence[Feature], names: Sequence[str], low: Array, high: Array) -> str:
    bounds = [[None if math.isnan(bound) else bound for bound in side.tolist()] for side in (low, high)]
    rows = [
        json.dumps({"name": name, "definition": feature.definition, "min": least, "max": most})
        for feature, name, least, most in zip(features, names, *bounds, strict=True)
    ]
    return f'{{"format": {FORMAT}, "ranges": [\n' + ",\n".join(rows) + "\n]}\n"


def read_ranges(path: Path, features: Sequence[Feature], names: Sequence[str]) -> tuple[Array, Array]:
    """The features' lows and highs. A feature that is defined differently has none, and is refused."""
    try:
        document = json.loads("\n".join(Text(Source(path)).lines()))
        if document["format"] != FORMAT:
            raise InputError(f"{path}: its format is {document['format']!r}, not {FORMAT}; upgrade harplug")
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
