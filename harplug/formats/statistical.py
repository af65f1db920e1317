"""Reading Stata's .dta and SPSS's .sav. A code is read as its label."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from harplug.errors import require


def statistical_blocks(file: IO[bytes], kind: str) -> Iterator[dict[str, Any]]:
    pyreadstat = require("pyreadstat", "stats")
    with tempfile.TemporaryDirectory() as folder:  # the library reads only from a path
        with (path := Path(folder, f"table.{kind}")).open("wb") as copy:
            shutil.copyfileobj(file, copy)
        frame, facts = getattr(pyreadstat, f"read_{kind}")(str(path))
    block = {}
    for name in frame.columns:
        cells = frame[name].to_numpy()
        labels = facts.variable_value_labels.get(name, {})
        if labels or (cells.dtype.kind == "f" and name != "start" and not np.nan_to_num(cells % 1).any()):
            block[name] = [_text(cell, labels) for cell in cells.tolist()]
        else:
            block[name] = cells if cells.dtype.kind in "fiM" else [_text(cell, {}) for cell in cells.tolist()]
    yield block


def _text(cell: Any, labels: dict[Any, str]) -> str | None:
    if cell is None or cell != cell:
        return None
    return labels.get(cell, str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell))
