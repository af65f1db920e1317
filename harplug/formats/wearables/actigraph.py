"""ActiGraph's GT3X files: a zip of `info.txt` and `log.bin`, which has a record for each second."""

import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import IO, Any

import numpy as np

from harplug import limits
from harplug.formats.wearables import pieces
from harplug.formats.wearables.pieces import Damage, block, twelve_bit_numbers

RECORD = struct.Struct("<BBIH")  # a separator, the type, seconds since 1970, and the size of the payload
SEPARATOR = 0x1E
ACTIVITY, ACTIVITY2 = 0, 26  # twelve bits in the order Y, X, Z; sixteen in the order X, Y, Z
MEMBER = struct.Struct("<4s4xH16xHH")  # of a zip: its mark, its compression, and the sizes of two fields
LONGEST_RECORD = RECORD.size + 0xFFFF + 1
TICKS_AT_1970 = 621_355_968 * 10**9  # .NET counts tenths of microseconds from the year 1
# Old devices do not state their scale, which then goes by the start of the serial number.
COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}

LogRecord = tuple[int, int, bytes]  # the type, the second and the payload


def read_gt3x(file: IO[bytes]) -> Iterator[Any]:
    damage = Damage("record")
    members = _members(file, damage)
    text = b"".join(_unpacked(file, *members["info.txt"], damage)) if "info.txt" in members else b""
    info = {k: v.strip() for k, v in re.findall(r"(?m)^([^:\n]+):(.*)", text.decode("utf-8-sig", "replace"))}
    if zone := re.fullmatch(r"(-?)(\d\d:\d\d):00", info.get("TimeZone", "")):
        yield f"Time zone: {zone[1] or '+'}{zone[2]}"
    stated = float(info.get("Acceleration Scale", "0").replace(",", "."))
    scale = stated or COUNTS_PER_G.get(info.get("Serial Number", "")[:3])
    rate = int(info.get("Sample Rate", 0))
    if "log.bin" in members:
        batches = _records(_unpacked(file, *members["log.bin"], damage), damage)
    elif "activity.bin" in members and rate > 0 and "Start Date" in info:
        start = (int(info["Start Date"]) - TICKS_AT_1970) // 10**7
        batches = _bare_samples(_unpacked(file, *members["activity.bin"], damage), start, rate)
    else:
        raise ValueError("it has no log.bin")
    for records in batches:
        for (kind, _), alike in groupby(records, lambda record: (record[0], len(record[2]))):
            columns = _decoded(kind, list(alike), rate, scale or 1.0)
            # Without a scale the values stay counts, and the user is asked for it.
            yield columns if scale else {name.removesuffix(" (g)"): x for name, x in columns.items()}
    yield from damage.warnings()


def _members(file: IO[bytes], damage: Damage) -> dict[str, tuple[int, int]]:
    """Where each member begins, and its packed size. A zip that is cut short has lost its list of them."""
    try:
        return {
            entry.filename: (entry.header_offset, entry.compress_size)
            for entry in zipfile.ZipFile(file).infolist()
        }
    except (zipfile.BadZipFile, NotImplementedError):
        damage.cut_short = True
    file.seek(0)
    found = re.finditer(rb"(?s)PK\x03\x04.{26}(info\.txt|log\.bin)", file.read(pieces.PIECE_BYTES))
    starts = {match[1].decode(): match.start() for match in found}
    return {name: (at, 1024 if name == "info.txt" else limits.UNPACKED_BYTES) for name, at in starts.items()}


def _unpacked(file: IO[bytes], place: int, size: int, damage: Damage) -> Iterator[bytes]:
    """A member's bytes. Unlike `zipfile`, this gives all that comes before any damage."""
    file.seek(place)
    _, compression, *fields = MEMBER.unpack(file.read(MEMBER.size))
    file.seek(sum(fields), 1)
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    while not inflater.eof and (data := file.read(min(size, 1 << 14))):
        size -= len(data)
        try:
            yield inflater.decompress(data) if compression else data
        except zlib.error:
            damage.cut_short = True
            return


def _in_pieces(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    """Chunks joined up to a piece's size, and whether each piece is the last."""
    held = bytearray()
    for chunk in chunks:
        held += chunk
        if len(held) >= pieces.PIECE_BYTES:
            yield bytes(held), False
            held.clear()
    yield bytes(held), True


def _records(chunks: Iterable[bytes], damage: Damage) -> Iterator[list[LogRecord]]:
    """The records of samples. After a damaged one, the search goes on to the next that is sound."""
    data, passed, searching = b"", 0, False
    for piece, last in _in_pieces(chunks):
        data, at, found = data + piece, 0, []
        running = np.bitwise_xor.accumulate(np.frombuffer(b"\0" + data, np.uint8)).tobytes()
        while at < len(data) - (RECORD.size if last else LONGEST_RECORD):
            separator, kind, second, size = RECORD.unpack_from(data, at)
            end = at + RECORD.size + size + 1
            sound = separator == SEPARATOR and end <= len(data) and running[at] ^ running[end] == 0xFF
            # One checksum in 256 fits by chance, so after damage another record must follow too.
            if sound and (not searching or data[end : end + 1] in (b"\x1e", b"")):
                if kind in (ACTIVITY, ACTIVITY2) and size >= 6:  # one of a single byte marks a USB connection
                    found.append((kind, second, data[at + RECORD.size : end - 1]))
                at, searching = end, False
                continue
            if not searching and separator == SEPARATOR and end > len(data):
                damage.cut_short, searching = True, True
            elif not searching and separator:  # zeros may pad the log between records
                damage.places.append(passed + at)
                searching = True
            at = following if (following := data.find(SEPARATOR, at + 1)) >= 0 else len(data)
        data, passed = data[at:], passed + at
        yield found


def _bare_samples(chunks: Iterable[bytes], second: int, rate: int) -> Iterator[list[LogRecord]]:
    """The oldest devices wrote one unbroken run of samples. It is cut into records of two seconds."""
    data, size = b"", 9 * rate
    for piece, last in _in_pieces(chunks):
        data += piece
        stop = len(data) if last else len(data) // size * size
        yield [(ACTIVITY, second + at // size * 2, data[at : at + size]) for at in range(0, stop - 5, size)]
        data, second = data[stop:], second + stop // size * 2


def _decoded(kind: int, records: list[LogRecord], rate: int, scale: float) -> dict[str, Any]:
    """Records of one type and size. If the rate is not stated, each is taken to fill its second."""
    data = np.frombuffer(b"".join(record[2] for record in records), np.uint8).reshape(len(records), -1)
    numbers = twelve_bit_numbers(data) if kind == ACTIVITY else data[:, : data.shape[1] // 2 * 2].view("<i2")
    samples = numbers.shape[1] // 3
    counts = numbers[:, : samples * 3].reshape(-1, 3)[:, [1, 0, 2] if kind == ACTIVITY else [0, 1, 2]]
    first = records[0][1]
    seconds = np.add.outer([record[1] - first for record in records], np.arange(samples) / (rate or samples))
    return block(first, seconds.ravel(), counts / scale)
