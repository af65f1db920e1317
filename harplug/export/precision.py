"""What single precision does to each feature. benchmarks/float_errors.py measures it on real recordings."""

import csv
from collections.abc import Sequence

from harplug.resources import REGISTRY
from harplug.spec.records import Feature

ERRORS_FILE = REGISTRY / "float-errors.csv"
RUINED_ABOVE = 0.01


def float_errors(features: Sequence[Feature]) -> list[float | None]:
    """What 99% of windows stay within, as a share of the feature's range. None if it was never measured."""
    with ERRORS_FILE.open(newline="") as file:
        errors = {row["definition"]: float(row["error"]) for row in csv.DictReader(file)}
    return [errors.get(feature.definition) for feature in features]


def is_ruined(error: float | None) -> bool:
    return error is not None and error > RUINED_ABOVE


def error_text(error: float | None) -> str:
    if error is None:
        return "not measured"
    return "ruined" if is_ruined(error) else f"{error:.0e}" if error else "0"
