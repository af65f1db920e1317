"""One recording as a task for another process or machine, which reads and writes the files itself."""

import json
import marshal
import pickle
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path

from harplug.extraction.one_table import write_table
from harplug.extraction.finding import Origin
from harplug.extraction.pipeline import Watcher, computed, label_columns, windows_of
from harplug.extraction.request import Request
from harplug.errors import InputError
from harplug.files.output import atomic
from harplug.plugins.declarations import Record
from harplug.recordings.model import Account, Recording
from harplug.spec.records import digest, lineage, signals_of
from harplug.version import __version__


@dataclass(frozen=True)
class Task:
    origin: Origin
    output: Path
    scratch: Path  # for drafts; whoever made the task clears it
    receipt: Path | None = None  # set for a table of its own. Without it, the output is a part to be merged
    stamp: str = ""
    threads: int = 1


def run_task(task: Task, request: Request | bytes) -> Account:
    """Safe to run twice, for the output appears whole. A bad recording is reported in the account."""
    request = pickle.loads(request) if isinstance(request, bytes) else request
    assert isinstance(request, Request)
    account, quiet = Account(task.origin.name), Watcher()
    blocks = partial(computed, windows_of(task.origin, request, account, quiet), request, task.threads)
    try:
        if task.receipt is None:
            with atomic(task.output, task.scratch) as file:
                for data in blocks(pickle.dumps):
                    file.write(data)
            return account
        labels = label_columns([task.origin], request)
        account.warn(write_table(blocks, task.output, labels, request, quiet, task.scratch))
    except InputError as error:
        account.failure = str(error)
        return account
    with atomic(task.receipt, task.scratch) as file:
        file.write(json.dumps({**_receipt(task), "windows": account.windows}).encode())
    return account


def earlier_result(task: Task) -> Account | None:
    """The account of an earlier run, if its output is still there and would come out the same."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(task.receipt.read_bytes()) if task.receipt else {}
        if all(stored[key] == value for key, value in _receipt(task).items()):
            return Account(task.origin.name, windows=int(stored["windows"]), up_to_date=True)
    return None


def _receipt(task: Task) -> dict[str, object]:
    status = task.output.stat()
    return {"format": 1, "stamp": task.stamp, "output": [status.st_size, status.st_mtime_ns]}


def request_stamp(request: Request) -> str:
    """Changes with anything, other than the recording, that the values or the columns depend on."""
    choice, ranges = request.choice, request.ranges
    transforms = [signal.transform for signal in lineage(signals_of(choice.features)) if signal.transform]
    records = {
        bound.record for bound in (*transforms, *(feature.call.estimator for feature in choice.features))
    }
    return digest(
        __version__,
        [feature.definition for feature in choice.features],
        [choice.names, choice.spec.step, request.settled],
        [ranges.low.tolist(), ranges.high.tolist()] if ranges else None,
        sorted(map(_code_hash, records)),
    )


def origin_stamp(origin: Origin) -> str:
    files = []
    for source in origin.sources:
        with suppress(OSError):  # its task will report it
            status = source.path.stat()
            files.append([source.name, source.members, status.st_size, status.st_mtime_ns])
    settings = [origin.options, origin.intervals] if isinstance(origin, Recording) else []
    return digest(origin.name, files, repr(settings))


def _code_hash(record: Record) -> str:
    """Of the function's whole file, so that a change to a helper or a constant counts too."""
    code = getattr(record.function, "__code__", None)
    try:
        data = Path(code.co_filename if code else "").read_bytes()
    except OSError:
        data = marshal.dumps(code) if code else pickle.dumps(record)
    return sha256(data).hexdigest()
