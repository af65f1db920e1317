"""What every kind of table offers to its readers."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from harplug.errors import InputError
from harplug.formats.cells import Rows
from harplug.files.sources import Source


class Sheet:
    """A table. `warnings` grows as it is read."""

    names: Sequence[str] | None
    width: int
    units: Sequence[str] = ()
    preamble: Sequence[str] = ()
    separator = ","

    def __init__(self, source: Source) -> None:
        self.source = source
        self.warnings: list[str] = []

    def doubt_about(self, labels: Iterable[str]) -> str:
        """A warning if these texts depend on a guess at the file's code page."""
        return ""

    @cached_property
    def titles(self) -> list[str]:
        """How messages refer to each column."""
        names = [*(self.names or ()), *[""] * self.width][: self.width]
        return [f"column {name!r}" if name else f"column {index}" for index, name in enumerate(names, 1)]

    def read(
        self, columns: Sequence[int], head: bool = False, numeric: Collection[int] = ()
    ) -> Iterator[Rows]:
        """With `head`, the first piece has a fixed size, so that what is concluded from it never varies.

        `numeric` columns will only be asked for as numbers, which lets them be parsed faster.
        """
        raise NotImplementedError

    def head(self, columns: Sequence[int]) -> Rows:
        for rows in self.read(columns, head=True):
            return rows
        raise InputError(f"{self.source}: it has no rows")
