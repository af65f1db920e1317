"""The data dictionary: one row for each of a table's columns, features or not, in the table's order."""

from collections.abc import Sequence
from dataclasses import dataclass

from harplug.codebook.contents import OtherColumn
from harplug.codebook.variables import Variable
from harplug.errors import count
from harplug.tables.scaling import Scale

FEW_LEVELS = 12  # more whole numbers than this are given as a range


@dataclass(frozen=True)
class DictionaryRow:
    name: str
    label: str
    description: str
    unit: str
    type: str
    range: str = ""
    levels: str = ""
    column: int | None = None  # from 1; none for a variable of a long table
    mean: float | None = None
    sd: float | None = None
    min: float | None = None
    max: float | None = None
    missing: int | None = None


def dictionary_of(
    columns: Sequence[OtherColumn], variables: Sequence[Variable], scale: Scale
) -> list[DictionaryRow]:
    rows = [*map(_of_other, columns), *(_of_variable(variable, scale) for variable in variables)]
    return sorted(rows, key=lambda row: row.column or float("inf"))


def _of_other(column: OtherColumn) -> DictionaryRow:
    numbers = [float(text) for text in column.levels or ()] if column.type != "text" else []
    low, high = column.span or (min(numbers, default=None), max(numbers, default=None))
    return DictionaryRow(
        name=column.name,
        label=column.description.partition(". ")[0].removesuffix("."),
        description=column.description,
        unit=column.unit,
        type=column.type,
        range=_span(low, high),
        levels=levels_of(column),
        column=column.place,
        min=low,
        max=high,
        missing=None if column.levels is None else column.missing,
    )


def _of_variable(variable: Variable, scale: Scale) -> DictionaryRow:
    summary = variable.summary
    low, high = (summary.quartiles[0], summary.quartiles[-1]) if summary and summary.count else (None, None)
    return DictionaryRow(
        name=variable.column,
        label=variable.meaning.removesuffix("."),
        description=" ".join([variable.entry, *variable.notes]),
        unit={"none": variable.unit, "unknown": "not known"}.get(scale.name, "none (scaled)"),
        type="number",
        range=_span(low, high),
        column=variable.place or None,
        mean=summary.mean if summary else None,
        sd=summary.sd if summary else None,
        min=low,
        max=high,
        missing=summary.missing if summary else None,
    )


def _span(low: float | None, high: float | None) -> str:
    # Without the word, a spreadsheet would take a leading minus for the start of a formula.
    return "" if low is None else f"from {low:.6g} to {high:.6g}"


def levels_of(column: OtherColumn) -> str:
    """A column's values with their counts, as briefly as is exact."""
    if not (counts := column.levels):
        return f"{column.distinct:,} different values" if column.distinct else ""
    names = [f"{text} = {column.meanings[text]}" if text in column.meanings else text for text in counts]
    fewest, most = min(counts.values()), max(counts.values())
    each = f"each in {count(most, 'row')}" if fewest == most else f"each in {fewest:,} to {most:,} rows"
    if column.type == "integer" and len(names) > FEW_LEVELS and not column.meanings:
        return f"{len(names)} values from {names[0]} to {names[-1]}, {each}"
    if fewest == most and len(names) > 1:
        return f"{', '.join(names)}, {each}"
    return ", ".join(
        f"{name} ({count(rows, 'row')})" for name, rows in zip(names, counts.values(), strict=True)
    )
