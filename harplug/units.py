"""The units that motion sensors and their clocks are read in."""

import math
import re
import unicodedata

from harplug.errors import InputError
from harplug.resources import vocabulary

STANDARD_GRAVITY = 9.80665

# How many of each unit make one of the first.
UNITS = {
    "acc": {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0},
    "gyro": {"rad/s": 1.0, "deg/s": 180 / math.pi, "mdeg/s": 180_000 / math.pi},
    "mag": {"uT": 1.0, "nT": 1000.0, "mT": 1e-3, "T": 1e-6, "gauss": 0.01, "mgauss": 10.0},
    "time": {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9},
}


def parse_unit(text: str, quantity: str) -> str | None:
    """The unit's name in `UNITS`, however it is spelled, or None."""
    plain = re.sub(r"[\s^()\[\]*·._]", "", unicodedata.normalize("NFKC", text).lower()).replace("−", "-")
    spellings = vocabulary("columns")["units"]
    return next((unit for unit in UNITS[quantity] if plain == unit.lower() or plain in spellings[unit]), None)


def known_unit(text: str, quantity: str) -> str:
    """Parses a unit that the user gave, and refuses one that is not known."""
    unit = parse_unit(text, quantity)
    if unit is None:
        raise InputError(f"unknown {quantity} unit {text!r}; choose from {', '.join(UNITS[quantity])}")
    return unit


def divisor(quantity: str, source: str, target: str) -> float:
    """What to divide values in the `source` unit by to have them in the `target` unit."""
    sizes = UNITS[quantity]
    return sizes[known_unit(source, quantity)] / sizes[known_unit(target, quantity)]
