"""A window's size and step in samples, however the spec gives them."""

import math
import re

from harplug.spec.document import Map

LONGEST = 1_000_000


def window_in_samples(document: Map, rate: float) -> tuple[int, int]:
    window = document["window"]
    if "size" not in window:
        raise document.at("window").error("the window lacks 'size'")
    size = _samples(window, "size", rate, least=2)
    if "overlap" not in window:
        return size, _samples(window, "step", rate, least=1) if "step" in window else size
    if "step" in window:
        raise window.at("overlap").error("give the window a step or an overlap, but not both")
    overlap = window["overlap"]
    share = _number(window, "overlap", "%", "0.5 or 50%") / 100 if isinstance(overlap, str) else overlap
    if not 0 <= share < 1:
        raise window.at("overlap").error(f"the overlap is {overlap}, but must be a share such as 0.5 or 50%")
    return size, max(1, size - math.floor(size * share + 1e-9))


def _samples(window: Map, key: str, rate: float, least: int) -> int:
    if not isinstance(window[key], str):
        return int(window[key])
    exact = _number(window, key, "s", "128 for samples or 2.56 s") * rate
    if not least <= exact <= LONGEST:
        raise window.at(key).error(f"the {key} is {exact:g} samples, but must be from {least} to {LONGEST:,}")
    if abs(exact - round(exact)) > 1e-6:
        raise window.at(key).error(
            f"{window[key]} at {rate:g} Hz is {exact:g} samples, not a whole number; write `{key}: "
            f"{round(exact)}`"
        )
    return round(exact)


def _number(window: Map, key: str, unit: str, example: str) -> float:
    if not (found := re.fullmatch(rf"(\d{{1,9}}\.?\d*|\.\d+) ?{unit}", window[key])):
        raise window.at(key).error(f"the {key} is {window[key]!r}, but must be written as in {example}")
    return float(found[1])
