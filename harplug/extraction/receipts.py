"""Receipts: what each table of a folder was made from, so that a second run does only what is stale."""

import json
import os
from contextlib import suppress
from pathlib import Path

from harplug.extraction.finding import Input
from harplug.extraction.one_table import Written
from harplug.extraction.request import Request
from harplug.files.output import atomic
from harplug.recordings.recording import Recording
from harplug.spec.records import digest
from harplug.tables.sidecars import name_in_folder, receipt_of

FORMAT = 1


def request_stamp(request: Request) -> str:
    """Changes with anything, other than the recording, that the values or the columns depend on."""
    return digest(request.recipe(), request.clock)


def input_stamp(given: Input) -> str:
    files = []
    for source in given.sources:
        with suppress(OSError):  # its task will report it
            status = source.path.stat()
            files.append([source.name, source.members, status.st_size, status.st_mtime_ns])
    if not isinstance(given, Recording):
        return digest(given.name, files)
    readers = [reader.code for reader in given.options.readers]
    return digest(given.name, files, repr([given.options, given.intervals]), readers)


def write_receipt(table: Path, stamp: str, written: Written, windows: int, scratch: Path) -> None:
    receipt = {**_claims(stamp, written.status), "windows": windows}
    receipt |= {"recipe": name_in_folder(written.recipe), "table": written.recipe["table"]}
    with atomic(receipt_of(table), scratch) as file:
        file.write(json.dumps(receipt).encode())


def windows_if_up_to_date(table: Path, stamp: str) -> int | None:
    """None unless the table is still there, with its recipe, and would come out the same."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(receipt_of(table).read_bytes())
        same = all(stored[key] == value for key, value in _claims(stamp, table.stat()).items())
        if same and receipt_of(table).with_name(stored["recipe"]).is_file():
            return int(stored["windows"])
    return None


def _claims(stamp: str, status: os.stat_result) -> dict[str, object]:
    return {"format": FORMAT, "stamp": stamp, "output": [status.st_size, status.st_mtime_ns]}
