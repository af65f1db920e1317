"""GENEActiv's BIN files: text, with a header and then pages of 300 samples in hexadecimal."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, islice, pairwise
from typing import IO, Any

import numpy as np

from harplug import limits
from harplug.formats.wearables import pieces
from harplug.formats.wearables.pieces import Damage, block, twelve_bit_numbers

PAGE_MARK = b"Recorded Data"
PAGE_SAMPLES, SAMPLE_BYTES = 300, 6
PAGES_IN_A_BLOCK = 256
CRYSTAL_WITHIN = 0.02  # of the stated rate. Pages that are further apart have a gap between them
_PAGE = re.compile(
    rb"Page Time:(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d):(\d\d):(\d{3}).*?"
    rb"Measurement Frequency: *(\d+[.,]?\d*)[^\n]*\n([0-9A-Fa-f]*)\s*\Z",
    re.DOTALL,
)


@dataclass(frozen=True)
class Page:
    milliseconds: int  # of its first sample, since 1970 on the device's clock
    rate: float
    data: bytes


def read_bin(file: IO[bytes]) -> Iterator[Any]:
    damage, parts = Damage("page"), _parts(file)
    header = dict(re.findall(r"(?m)^([^:\n]+):(.*?)\s*$", next(parts)[1].decode("latin-1")))
    try:
        gain, offset = (
            np.array([float(header[f"{a} {what}"]) for a in "xyz"]) for what in ("gain", "offset")
        )
    except KeyError as error:
        raise ValueError(f"its header lacks {error}") from error
    if not gain.all():
        raise ValueError("its header gives a gain of 0")
    yield from (f"Time zone: {header.get('Time Zone', '')}", "unused: light, button, temperature")
    timed = _with_steps(_pages(parts, damage))
    while batch := list(islice(timed, PAGES_IN_A_BLOCK)):
        first = batch[0][0].milliseconds // 1000
        seconds = [
            (page.milliseconds - 1000 * first) / 1000 + step * np.arange(len(page.data) // SAMPLE_BYTES)
            for page, step in batch
        ]
        data = np.frombuffer(b"".join(page.data for page, _ in batch), np.uint8).reshape(-1, SAMPLE_BYTES)
        yield block(first, np.concatenate(seconds), (twelve_bit_numbers(data)[:, :3] * 100.0 - offset) / gain)
    yield from damage.warnings()


def _parts(file: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """The header and then each page, with its place in the file."""
    held, place = b"", 0
    while (data := file.read(pieces.PIECE_BYTES)) and len(held) < limits.LINE_BYTES:
        *whole, held = (held + data).split(PAGE_MARK)
        for part in whole:
            yield place, part
            place += len(part) + len(PAGE_MARK)
    yield place, held


def _pages(parts: Iterator[tuple[int, bytes]], damage: Damage) -> Iterator[Page]:
    """Yields the sound pages. The last may be cut short, but any other must be whole."""
    for (place, text), (_, following) in pairwise(chain(parts, [(0, None)])):
        page = _parsed(text or b"")
        whole = page is not None and len(page.data) == PAGE_SAMPLES * SAMPLE_BYTES
        if following is None:
            damage.cut_short = not whole
        elif not whole:
            damage.places.append(place)
        if page and (whole or following is None):
            yield page


def _parsed(text: bytes) -> Page | None:
    if not (found := _PAGE.search(text)):
        return None
    year, month, day, hour, minute, second, milliseconds = map(int, found.groups()[:7])
    try:
        moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    except ValueError:
        return None
    rate, digits = float(found[8].replace(b",", b".")), found[9]
    data = bytes.fromhex(digits[: len(digits) - len(digits) % (2 * SAMPLE_BYTES)].decode())
    usable = data and rate >= 1 and 1970 < year < 2200
    return Page(int(moment.timestamp()) * 1000 + milliseconds, rate, data) if usable else None


def _with_steps(pages: Iterator[Page]) -> Iterator[tuple[Page, float]]:
    """Each page with the seconds between its samples. The stated rate is rounded, so the next page tells."""
    step = 0.0
    for page, following in pairwise(chain(pages, [None])):
        assert page
        measured = (following.milliseconds - page.milliseconds) / 1000 / PAGE_SAMPLES if following else 0.0
        step = next(s for s in (measured, step, 1 / page.rate) if abs(s * page.rate - 1) < CRYSTAL_WITHIN)
        yield page, step
