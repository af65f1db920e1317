"""Writing Stata's .dta and SPSS's .sav, with a label for each variable and for each code."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError, OutputError, require
from harplug.tables.recipe import Recipe

NAMES = {"dta": 32, "sav": 64}  # the most characters of a variable's name
_LABELS = {"dta": 80, "sav": 250}  # and of its label
_CODED_TEXT = {"dta": 32_000, "sav": 120}  # the most bytes of a code's label
_NEVER_CODED = ("recording", "clock")
# Words that a label loses, in this order, until it fits.
_SHORTER = {
    "Standard deviation": "SD",
    ", averaged over a subject's windows of one activity": ", averaged",
    " of the ": " of ",
    " on the ": ", ",
    " axis": "",
    "acceleration": "acc.",
    "angular velocity": "ang. vel.",
    "magnitude": "mag.",
    "autoregressive": "AR",
    ", about the mean,": "",
}


def takes(kind: str, names: Sequence[str]) -> bool:
    pattern = rf"[A-Za-z](\w{{0,{NAMES[kind] - 2}}}[A-Za-z0-9])?"
    distinct = len({name.lower() for name in names}) == len(names)
    return distinct and all(re.fullmatch(pattern, name, re.ASCII) for name in names)


def write(
    file: IO[bytes],
    kind: str,
    others: Mapping[str, Any],
    meanings: Mapping[str, str],
    values: Array,
    recipe: Recipe,
) -> None:
    """Writes a whole table. `others` are the columns that are no features, and `meanings` describe them."""
    pyreadstat, pandas = require("pyreadstat", "stats"), require("pandas", "stats")
    columns, labels, codes = {}, [], {}
    for heading, cells in others.items():
        name = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W+", "_", heading, flags=re.ASCII))[
            : NAMES[kind]
        ].rstrip("_")
        activities = recipe["spec"]["document"].get("activities", {})
        is_plain = heading == "start" or heading in _NEVER_CODED
        columns[name], codes[name] = (cells, {}) if is_plain else _coded(cells, activities, _CODED_TEXT[kind])
        labels.append(_fitted(meanings[heading], "", _LABELS[kind]))
    names = [entry["name"] for entry in recipe["features"]]
    if len(columns) < len(others) or not takes(kind, [*columns, *names]):
        raise InputError(f"a .{kind} file cannot tell the columns {', '.join(others)} apart; rename them")
    labels += [_fitted(entry["description"], entry["unit"], _LABELS[kind]) for entry in recipe["features"]]
    frame = pandas.concat([pandas.DataFrame(columns), pandas.DataFrame(values, columns=names)], axis=1)
    settings = {
        "column_labels": labels,
        "variable_value_labels": {name: own for name, own in codes.items() if own},
    }
    with tempfile.TemporaryDirectory() as folder:  # the library writes only to a path
        path = Path(folder, f"table.{kind}")
        try:
            getattr(pyreadstat, f"write_{kind}")(
                frame, str(path), **settings, **({"version": 14} if kind == "dta" else {})
            )
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
            raise OutputError(f"the table cannot be written as .{kind}: {error}") from error
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _coded(texts: Sequence[str], activities: Mapping[str, str], longest: int) -> tuple[Any, dict[int, str]]:
    """A column as numbers, with the text of each. Whole numbers stay as they are, and need no labels."""
    levels = [text for text in dict.fromkeys(texts) if text]
    if any(len(text.encode()) > longest for text in levels):
        return list(texts), {}
    if all(re.fullmatch(r"0|[1-9]\d{0,8}", text) for text in levels):
        return np.array([text or "nan" for text in texts], float), {}
    known = {name: int(code) for code, name in activities.items() if code.isdecimal()}
    codes = known if set(levels) <= known.keys() else {text: at for at, text in enumerate(sorted(levels), 1)}
    return np.array([codes.get(text, np.nan) for text in texts], float), {
        code: text for text, code in codes.items()
    }


def _fitted(description: str, unit: str, longest: int) -> str:
    """The library counts bytes, and a label that is cut keeps its unit and its axis, which come last."""
    text = description.removesuffix(".") + (f" ({unit})" if unit else "")
    for long, short in _SHORTER.items():
        text = text.replace(long, short) if len(text.encode()) > longest else text
    if len(data := text.encode()) <= longest:
        return text
    return (
        f"{data[: longest // 2].decode(errors='ignore')}...{data[3 - longest // 2 :].decode(errors='ignore')}"
    )
