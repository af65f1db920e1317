"""Columns of dates and times, however they are written, to nanoseconds since 1970."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, timedelta, timezone, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

import pyarrow as pa

from harplug.errors import InputError
from harplug.front_doors import option
from harplug.io.cells import Rows
from harplug.io.dialect import MISSING

_YEAR_LAST = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b"
_DIGITS_ONLY = (
    r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])[T_ -]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)[._]?(\d*Z?)$"
)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH = f"((?i:{'|'.join(_MONTHS)}))[A-Za-z]*\\.?"
_ZONE = re.compile(r"\d:\d\d[\d.,:]* ?(Z|UTC|GMT|[-+]\d\d)")
_OFFSET = r"(?:UTC|GMT)? ?([-+])(\d\d?):?([0-5]\d)?"
_DAYS = r"^(\d+) days?,? "

# From a month's name, as MATLAB and Java write it, to the year, the month's number and the day.
_NAMED_MONTHS = (
    (r"^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? +", ""),
    (rf"^{_MONTH} +(\d\d?) (\d\d?:.*) (\d{{4}})$", r"\4-\1-\2 \3"),
    (rf"^{_MONTH} +(\d\d?),? (\d{{4}}),?", r"\3-\1-\2"),
    (rf"^(\d\d?)[-/ ]{_MONTH}[-/ ](\d{{4}}),?", r"\3-\2-\1"),
    *((f"(?i)-{name}-", f"-{number}-") for number, name in enumerate(_MONTHS, 1)),
)
_COMPACT = ((_DIGITS_ONLY, r"\1-\2-\3 \4:\5:\6.\7"), (r"\.(Z?)$", r"\1"))
# From what loggers write to ISO 8601.
_RESPELLINGS = (
    (r" ?\[[\w/+-]+\]$", ""),  # a zone's name, after its offset
    (r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)", r"\1-0\2-0\3"),
    (r"^(\d{4})-0*(\d\d)-0*(\d\d)[ _]*", r"\1-\2-\3 "),
    (r"^(\d{4}-\d\d-\d\d) (T|$)", r"\1\2"),
    (_DAYS, ""),
    (r"^(\d\d:\d\d\.\d)", r"00:\1"),  # a spreadsheet shows minutes and seconds only
    (r"(^|[ T])(\d\d?):(\d\d?):(\d\d?)", r"\10\2:0\3:0\4"),  # some loggers pad no number with zeros
    (r"(^|[ T])0*(\d\d):0*(\d\d):0*(\d\d)", r"\1\2:\3:\4"),
    (r"(^| )(\d:\d\d)", r"\10\2"),
    (r"^(\d\d:\d\d:\d\d)", r"1970-01-01 \1"),
    (r"(\d\d:\d\d:\d\d):(\d)$", r"\1.00\2"),
    (r"(\d\d:\d\d:\d\d):(\d\d)$", r"\1.0\2"),
    (r"(\d\d:\d\d:\d\d)[:,](\d)", r"\1.\2"),
    (r" ?(UTC|GMT)$", "Z"),
    (r" (?:UTC|GMT)?([-+]\d\d:?\d\d)$", r"\1"),
    (r" 12(:\S+) ?[AaPp][Mm]$", r" 00\1~\0"),  # on a clock of twelve hours, 12 stands for 0
    (r"~.*([AaPp][Mm])$", r" \1"),
)


def is_dated(rows: Rows, column: int) -> bool:
    """Whether a column holds dates or times of day, and not plain numbers."""
    cells = rows.columns[column]
    if not (pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)):
        return bool(pa.types.is_temporal(cells.type))
    texts = [text.strip() for text in cells.slice(0, 50).to_pylist() if text]
    if texts and all(
        re.match(_DIGITS_ONLY, text) for text in texts
    ):  # all, for a count may look so by chance
        return True
    return sum(":" in text or _begins_with_day(text) for text in texts) * 2 > len(texts)


def _begins_with_day(text: str) -> bool:
    return bool(re.match(r"\d+[-/.]\d+[-/.]\d", text) or _names_month(text))


def _names_month(text: str) -> bool:
    return bool(re.search(rf"\b{_MONTH}[-/ ]+\d", text) and re.search(r"\d{4}", text))


def first_text(rows: Rows, column: int) -> str:
    return next((cell.as_py().strip() for cell in rows.strings(column) if cell.is_valid), "")


def has_zone(rows: Rows, column: int) -> bool:
    kind = rows.columns[column].type
    if pa.types.is_timestamp(kind):
        return bool(kind.tz)
    return bool(_ZONE.search(first_text(rows, column)))


def parse_zone(text: str) -> tzinfo | None:
    """An offset such as -05:00 or GMT+1, or a name such as Europe/Oslo. None for anything else."""
    if (offset := re.fullmatch(_OFFSET, text.strip())) and int(offset[2]) < 24:
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        if text in ("UTC", "GMT", "Z"):
            return UTC
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        return None


def zone_of(rows: Rows, column: int) -> tzinfo | None:
    """The zone that a column's first time is written in."""
    if pa.types.is_timestamp(kind := rows.columns[column].type):
        return parse_zone(kind.tz or "")
    text = first_text(rows, column)
    found = re.search(r"\[([\w/+-]+)\]$", text) or re.search(rf":\d\d[\d.,:]* ?({_OFFSET})$", text)
    if found:
        return parse_zone(found[1])
    return None


def has_day(rows: Rows, column: int) -> bool:
    if pa.types.is_timestamp(rows.columns[column].type):
        return True
    text = first_text(rows, column)
    return _begins_with_day(text) or bool(re.match(_DIGITS_ONLY, text))


def has_year_last(rows: Rows, column: int) -> bool:
    is_text = not pa.types.is_temporal(rows.columns[column].type)
    return is_text and bool(re.match(_YEAR_LAST, first_text(rows, column)))


def order_of(blocks: Iterable[Rows], columns: Iterable[int]) -> str | None:
    """Whether dates that end in the year have the day or the month first, if they show it."""
    import pyarrow.compute as pc

    days: dict[tuple[int, ...], None] = {}
    for rows in blocks:
        for column in columns:
            starts = pc.unique(pc.replace_substring_regex(rows.strings(column), r"(\d)[ T_].*", r"\1"))
            found = (re.match(_YEAR_LAST, (text or "").strip()) for text in starts.to_pylist())
            days |= dict.fromkeys(tuple(map(int, match.groups())) for match in found if match)
        if any(max(day[:2]) > 12 for day in days):
            break
    readings = {}
    # A year of two digits may also come first. That is not read, but it leaves the order in doubt.
    for order, (day, month, year) in {
        "day-first": (0, 1, 2),
        "month-first": (1, 0, 2),
        "": (2, 1, 0),
    }.items():
        try:
            readings[order] = [date(parts[year], parts[month], parts[day]) for parts in days]
        except ValueError:
            continue
    if len(set(map(tuple, readings.values()))) == 1:
        return next(iter(readings)) or None
    # A recording that runs past midnight goes on to the next day, and not to the next month.
    daily = [
        o
        for o, seen in readings.items()
        if len(seen) > 1 and all((b - a).days == 1 for a, b in pairwise(seen))
    ]
    if len(daily) == 1:
        return daily[0] or None
    return None


def nanoseconds(rows: Rows, column: int, order: str | None = None) -> pa.Array:
    """A time of day counts from midnight."""
    import pyarrow.compute as pc

    cells = rows.columns[column]
    if pa.types.is_duration(cells.type):
        return cells.cast(pa.duration("ns")).cast(pa.int64())
    if pa.types.is_timestamp(cells.type):
        return cells.cast(pa.timestamp("ns", cells.type.tz), safe=False).cast(pa.int64())
    if (parsed := _iso(cells := rows.strings(column))) is not None:
        return parsed
    cells = pc.utf8_trim_whitespace(cells)
    cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array([*MISSING, "nat"])), None, cells)
    days = pc.struct_field(pc.extract_regex(cells, _DAYS.replace("(", "(?P<days>")), 0).cast(pa.int64())
    for pattern, replacement in (*_to_year_first(first_text(rows, column), order), *_RESPELLINGS):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    afternoon = pc.match_substring_regex(cells, "[Pp][Mm]$").cast(pa.int64())
    cells = pc.replace_substring_regex(cells, " ?[AaPp][Mm]$", "")
    if (parsed := _iso(cells)) is not None:
        half_days = pc.add(afternoon, pc.multiply(days.fill_null(0), 2))
        return pc.add(parsed, pc.multiply(half_days, 12 * 3600 * 10**9))
    bad = next((row for row in range(len(cells)) if _iso(cells.slice(row, 1)) is None), None)
    if bad is None:
        raise rows.error(0, column, "begins times of which only some have a time zone")
    raise rows.error(bad, column, "is neither a number nor a time such as 2024-01-31 12:00:00.020")


def _to_year_first(first: str, order: str | None) -> Sequence[tuple[str, str]]:
    """The respellings that begin a date with its year, for a column whose first cell is this."""
    if order:
        if order == "day-first":
            swapped = r"\3-\2-\1"
        else:
            swapped = r"\3-\1-\2"
        return (_YEAR_LAST, swapped), (r"^(\d\d-)", r"20\1")
    if _names_month(first):
        return _NAMED_MONTHS
    if re.match(_DIGITS_ONLY, first):
        return _COMPACT
    return ()


def _iso(cells: pa.Array) -> pa.Array | None:
    for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
        try:
            cells.slice(0, 1).cast(kind)
            return cells.cast(kind).cast(pa.int64())
        except pa.ArrowException:
            continue
    return None


def ambiguous_order(rows: Rows, column: int) -> InputError:
    ways = f"{option(dates='day-first')} or {option(dates='month-first')}"
    return rows.error(0, column, f"may have the day or the month first; say which with {ways}")
