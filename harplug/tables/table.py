"""The result of an extraction."""

import os
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from harplug.aliases import Array, PathLike
from harplug.errors import InputError, check_format, require

FORMAT = 1  # of its pickles


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Features by window.

    Attributes:
        values: (windows, features), float64. An undefined value is NaN.
        names: Of the features.
        starts: Of the windows, in seconds from their recording's first sample.
        recordings: The name of each window's recording. Empty unless files were read.
        labels: Each label column, as text. A window with no label has "".
        accounts: For each recording that was read, what was understood and what was passed over.
    """

    values: Array
    names: list[str]
    starts: Array
    recordings: Sequence[str] = ()
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    accounts: Sequence[Mapping[str, Any]] = field(default=(), kw_only=True)
    # The recipe is made only if it is asked for, so that a live window does not wait for it.
    _recipe: Callable[[], dict[str, Any] | None] | None = field(default=None, kw_only=True)

    __module__ = "harplug"  # the name that pickles know it by

    @cached_property
    def recipe(self) -> dict[str, Any] | None:
        """How it was made, as plain data. None for a table that was put together by hand."""
        return self._recipe() if self._recipe else None

    def __getstate__(self) -> dict[str, Any]:
        names = ("values", "names", "starts", "recordings", "labels", "accounts", "recipe")
        return {"format": FORMAT, **{name: getattr(self, name) for name in names}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format("this pickled Table", state.pop("format"), FORMAT)
        vars(self).update(state, _recipe=partial(copy, state["recipe"]))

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


def table_or_path(given: "Table | PathLike", argument: str) -> "Table | Path":
    """For an argument that takes either."""
    if isinstance(given, Table):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"{argument} takes a Table or a path, and not a {type(given).__name__}, which has no recipe"
        )
    return Path(given)
