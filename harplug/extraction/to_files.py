"""`harplug extract`: many recordings to one table, or to a folder with a table for each."""

import pickle
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from harplug.extraction.workers import run_tasks
from harplug.extraction.one_table import ranges_file, write_table
from harplug.extraction.finding import Origin
from harplug.extraction.pipeline import Watcher, all_windows, computed, label_columns
from harplug.extraction.request import Request
from harplug.extraction.receipts import Task, earlier_result, origin_stamp, request_stamp
from harplug.engine.threads import MOST_THREADS, job_count
from harplug.errors import InputError, warn
from harplug.files.output import protect, writing
from harplug.tables.writers import Block, format_of
from harplug.recordings.model import Account
from harplug.spec.records import digest

RECEIPTS = ".harplug"


@dataclass(frozen=True)
class Run:
    origins: Sequence[Origin]
    request: Request
    watcher: Watcher
    other_inputs: Sequence[Path] = ()
    jobs: int | None = None
    scheduler: str | None = None
    skip_bad: bool = False

    def to_table(self, output: Path) -> None:
        format_of(output)
        self._protect([output, *([ranges_file(output)] if self.request.fit else [])])
        request, jobs = self.request, job_count(self.jobs)
        labels = label_columns(self.origins, request)
        if self.scheduler or (jobs > MOST_THREADS and len(self.origins) > 1):
            with _scratch(output.absolute().parent) as scratch:
                message = write_table(
                    partial(self._from_parts, scratch), output, labels, request, self.watcher
                )
        else:
            windows = all_windows(self.origins, request, self.watcher, self.skip_bad)
            message = write_table(
                partial(computed, windows, request, jobs), output, labels, request, self.watcher
            )
        if message:
            warn(message)

    def to_folder(self, folder: Path, kind: str) -> None:
        """Only recordings whose table is missing or stale are read."""
        if self.request.fit:
            raise InputError(
                "--scale fit needs one table, for all recordings must share its ranges; "
                "fit once with -o TABLE, and give the ranges file that it writes to --scale"
            )
        folder, shared = folder.absolute(), request_stamp(self.request)
        names = [f"{name}.{kind}" for name in _file_names([origin.name for origin in self.origins])]
        self._protect([folder / name for name in names])
        threads = job_count(self.jobs) if len(names) == 1 and not self.scheduler else 1
        with _scratch(folder / RECEIPTS) as scratch:
            tasks = []
            for origin, name in zip(self.origins, names, strict=True):
                stamp = digest(shared, origin_stamp(origin))
                task = Task(
                    origin, folder / name, scratch, folder / RECEIPTS / f"{name}.json", stamp, threads
                )
                if account := earlier_result(task):
                    self.watcher.finished(account)
                else:
                    tasks.append(task)
            with closing(
                run_tasks(tasks, self.request, job_count(self.jobs, None), self.scheduler)
            ) as accounts:
                for account in accounts:
                    self.watcher.computed(account.windows)
                    self._report(account)

    def _from_parts(self, scratch: Path, then: Callable[[Block], Any]) -> Iterator[Any]:
        tasks = [
            Task(origin, scratch / f"{index}.blocks", scratch) for index, origin in enumerate(self.origins)
        ]
        with closing(run_tasks(tasks, self.request, job_count(self.jobs), self.scheduler)) as accounts:
            for task, account in zip(tasks, accounts, strict=True):
                self._report(account)
                if account.failure:
                    continue
                with task.output.open("rb") as file:
                    while file.peek(1):
                        yield then(pickle.load(file))
                task.output.unlink()

    def _report(self, account: Account) -> None:
        if account.failure and not self.skip_bad:
            raise InputError(account.failure)
        self.watcher.finished(account)

    def _protect(self, outputs: list[Path]) -> None:
        recordings = {source.path for origin in self.origins for source in origin.sources}
        protect(outputs, [*recordings, *self.other_inputs, *self.request.choice.files])


def _file_names(recordings: list[str]) -> list[str]:
    """Names that are safe and distinct on any file system, whatever an archive called its members."""
    plain = [re.sub(r"[^\w.+-]+", "_", name).strip("._")[-60:] for name in recordings]
    taken = Counter(name.casefold() for name in plain)
    return [
        name if name and taken[name.casefold()] == 1 else f"{name}-{digest(full)[:8]}"
        for name, full in zip(plain, recordings, strict=True)
    ]


@contextmanager
def _scratch(parent: Path) -> Iterator[Path]:
    """A hidden folder for drafts, removed with whatever a killed worker left in it."""
    with writing(parent):
        parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=".drafts-", dir=parent))
        folder.chmod(parent.stat().st_mode)  # a cluster's workers may run as another member of the group
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        if parent.name == RECEIPTS:
            with suppress(OSError):
                parent.rmdir()
