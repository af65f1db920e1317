"""The result of an extraction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError, require


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Features by window.

    Attributes:
        values: (windows, features), float64. An undefined value is NaN.
        names: Of the features.
        starts: Of the windows, in seconds from their recording's first sample.
        recordings: The name of each window's recording. Empty unless files were read.
        labels: Each label column, as text. A window with no label has "".
    """

    values: Array
    names: list[str]
    starts: Array
    recordings: Sequence[str] = ()
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Table: {len(self):,} windows × {len(self.names):,} features>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def to_pandas(self) -> Any:
        """A data frame with `recording` if there is one, `start`, the labels and then the features."""
        pandas = require("pandas", "pandas")
        return pandas.concat(
            [pandas.DataFrame(self._lead()), pandas.DataFrame(self.values, columns=self.names)], axis=1
        )

    def to_polars(self) -> Any:
        """Like `to_pandas`. The names must be distinct, as they are in the default style."""
        polars = require("polars", "polars")
        if len(set(self.names)) < len(self.names):
            raise InputError(
                "polars needs distinct column names, and this style repeats some: try style='snake'"
            )
        return polars.DataFrame({**self._lead(), **dict(zip(self.names, self.values.T, strict=True))})

    def _lead(self) -> dict[str, Any]:
        labels = {name: [text or None for text in texts] for name, texts in self.labels.items()}
        return {**({"recording": self.recordings} if self.recordings else {}), "start": self.starts, **labels}
