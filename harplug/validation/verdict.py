"""What `validate` found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One thing wrong with a list or a table.

    Of names, `kind` is no-names, unknown, junk, ambiguous, repeated, mismatched, unexpected, missing,
    out-of-order, misnumbered, misspelled or doubt. Of values it is shifted, misplaced, rescaled, different,
    mislabelled, missing-rows or extra-rows. `name` is as it stands in the list, and `expected` holds the
    names that were meant or missed. `line` is 0 for what has no one place.
    """

    kind: str
    message: str
    line: int
    column: int | None = None
    name: str = ""
    expected: tuple[str, ...] = ()

    __module__ = "harplug"  # the name that pickles know it by

    def __str__(self) -> str:
        place = f"column {self.column}: " if self.column else f"line {self.line}: " if self.line else ""
        return f"{place}{self.kind}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """What `validate` found. It is true if the list is valid."""

    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    numbers: tuple[int, ...]  # of the features recognised, in the list's order
    expected: int
    style: str | None  # the style that spells every name exactly so
    set_aside: tuple[str, ...]
    doubts: tuple[Finding, ...] = ()  # about what a codebook says. With `strict` they are findings too
    lines: tuple[tuple[int, int], ...] = ()  # that names were read from, each as first and last
    repeats: tuple[tuple[str, tuple[int, ...]], ...] = ()  # names that features share, and their places

    __module__ = "harplug"

    @property
    def valid(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        return self.valid
