"""Device profiles: how to recognise a known export, and what it leaves unsaid."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harplug.errors import SpecError, suggest
from harplug.resources import REGISTRY
from harplug.spec.document import Map, frozen, plain, read_document
from harplug.units import UNITS, parse_unit

if TYPE_CHECKING:
    from harplug.formats.sheet import Sheet

FORMAT = 1
BUILT_IN = REGISTRY / "devices.yaml"
DATE_ORDERS = ("day-first", "month-first")


@dataclass(frozen=True)
class Device:
    """One profile. Its fields are the keys that docs/devices.md describes."""

    name: str
    signature: Mapping[str, Any]
    columns: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    counts_per_g: float | None = None
    counts_per_dps: float | None = None
    ticks_per_second: float | None = None
    rate: float | str | None = None
    start: tuple[str, ...] = ()
    dates: Mapping[str, str] = field(default_factory=dict)
    folder_is_one_recording: bool = False

    def fits(self, sheet: "Sheet") -> bool:
        signature, present = self.signature, {name.casefold() for name in sheet.names or ()}
        return (
            present.issuperset(name.casefold() for name in signature.get("columns", ()))
            and ("preamble" not in signature or bool(_search(signature["preamble"], sheet)))
            and not ("not_preamble" in signature and _search(signature["not_preamble"], sheet))
            and ("file" not in signature or bool(re.search(signature["file"], sheet.source.name)))
            and ("first_rows" not in signature or self._has_first_rows(sheet))
        )

    def stated(self, what: str, sheet: "Sheet") -> str | None:
        """The `rate`, the `start` or the order of the `dates`, as this sheet gives it."""
        first_rows = self.signature.get("first_rows", ())
        if what in first_rows:
            return sheet.preamble[int(first_rows.index(what)) - len(first_rows)]
        if what == "dates":
            return next((order for order, pattern in self.dates.items() if _search(pattern, sheet)), None)
        if what == "rate" and not isinstance(self.rate, str):
            return str(self.rate) if self.rate else None
        found = [_search(str(pattern), sheet) for pattern in (self.start if what == "start" else [self.rate])]
        parts = [match[match.lastindex or 0] for match in found if match]
        return " ".join(parts) if parts and len(parts) == len(found) else None

    def _has_first_rows(self, sheet: "Sheet") -> bool:
        """Each of them repeats one number under every column."""
        meanings = self.signature["first_rows"]
        if sheet.names or sheet.width != len(self.columns) or not hasattr(sheet, "move_to_preamble"):
            return False
        columns = [sheet.head.maybe_numbers(index) for index in range(sheet.width)]
        if len(sheet.head) <= len(meanings) or any(column is None for column in columns):
            return False
        rows = sheet.head.matrix(range(sheet.width))
        least = {"start": 3e8, "rate": 1e-3}
        return all(
            (row == row[0]).all() and row[0] > least[m] for row, m in zip(rows, meanings, strict=False)
        )


def recognise(sheet: "Sheet", own: Sequence[Device] = ()) -> None:
    """Give a sheet the first profile that fits it, and that profile's column names if it has none."""
    sheet.device = device = next((d for d in (*own, *built_in_devices()) if d.fits(sheet)), None)
    if device and "first_rows" in device.signature:
        sheet.move_to_preamble(len(device.signature["first_rows"]))  # type: ignore[attr-defined]
    if device and not sheet.names and len(device.columns) == sheet.width:
        sheet.names = device.columns
        vars(sheet).pop("titles", None)


def _search(pattern: str, sheet: "Sheet") -> re.Match[str] | None:
    return next(filter(None, (re.search(pattern, line[:500]) for line in sheet.preamble)), None)


@cache
def built_in_devices() -> tuple[Device, ...]:
    return read_devices(BUILT_IN)


def read_devices(path: Path) -> tuple[Device, ...]:
    document = read_document(path)
    _check(
        document,
        {"format": (lambda value: value == FORMAT, f"{FORMAT}; upgrade harplug"), "devices": _MAPPING},
    )
    if not document.get("devices"):
        raise SpecError(f"{path}: it has no `devices`")
    profiles = document["devices"]
    _check(profiles, dict.fromkeys(profiles, _MAPPING))
    for name, profile in profiles.items():
        _check(profile, _PROFILE)
        _check(profile.child("signature"), _SIGNATURE)
        if not profile.child("signature").keys() - {"not_preamble"}:
            raise profiles.at(name).error(f"{name!r} needs a signature, or it would claim every file")
        _check(profile.child("dates"), dict.fromkeys(DATE_ORDERS, _PATTERN))
        _check(profile.child("units"), {quantity: _unit_of(quantity) for quantity in UNITS})
    return tuple(
        Device(name, **{key: frozen(value) for key, value in plain(profile).items()})
        for name, profile in profiles.items()
    )


Rule = tuple[Callable[[Any], object], str]  # a test of a value, and what passes it


def _check(entry: Map, rules: Mapping[str, Rule]) -> None:
    for key, value in entry.items():
        if key not in rules:
            raise entry.at(key).error(f"unknown key {key!r}{suggest(key, rules)}")
        if not rules[key][0](value):
            raise entry.at(key).error(f"{key!r} must be {rules[key][1]}")


def _is_pattern(value: object) -> bool:
    try:
        return isinstance(value, str) and bool(re.compile(value))
    except re.error:
        return False


def _list_of(rule: Rule) -> Rule:
    return (
        lambda value: isinstance(value, list) and value and all(map(rule[0], value)),
        f"a list, each {rule[1]}",
    )


def _unit_of(quantity: str) -> Rule:
    return lambda value: parse_unit(str(value), quantity), f"one of {', '.join(UNITS[quantity])}"


_MAPPING: Rule = (lambda value: isinstance(value, Map), "a mapping")
_PATTERN: Rule = (_is_pattern, "a regular expression")
_POSITIVE: Rule = (lambda value: type(value) in (int, float) and value > 0, "a positive number")
_NAMES = _list_of((lambda value: isinstance(value, str), "a column's name"))
_SIGNATURE = {
    "columns": _NAMES,
    **dict.fromkeys(("preamble", "not_preamble", "file"), _PATTERN),
    "first_rows": _list_of((lambda value: value in ("start", "rate"), "start or rate")),
}
_PROFILE: dict[str, Rule] = {
    **dict.fromkeys(("signature", "units", "dates"), _MAPPING),
    **dict.fromkeys(("counts_per_g", "counts_per_dps", "ticks_per_second"), _POSITIVE),
    "columns": _NAMES,
    "rate": (lambda value: _POSITIVE[0](value) or _is_pattern(value), "a number or a regular expression"),
    "start": _list_of(_PATTERN),
    "folder_is_one_recording": (lambda value: isinstance(value, bool), "true or false"),
}
