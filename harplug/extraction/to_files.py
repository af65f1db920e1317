"""`harplug extract`: many recordings to one table, or to a folder with a table for each."""

import os
import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from harplug.engine.threads import MOST_THREADS, job_count
from harplug.errors import InputError, warn
from harplug.extraction.finding import Input
from harplug.extraction.one_table import ranges_file, write_table
from harplug.extraction.pipeline import (
    Job,
    Watcher,
    all_windows,
    computed,
    label_columns,
    recipe_facts,
    refusal,
)
from harplug.extraction.receipts import input_stamp, request_stamp, windows_if_up_to_date
from harplug.extraction.request import Request
from harplug.extraction.workers import Task, run_tasks
from harplug.files.drafts import draft_folder
from harplug.files.output import portable_name, protect, writing
from harplug.recordings.account import Account
from harplug.spec.records import digest
from harplug.tables.sidecars import RECEIPTS
from harplug.tables.writers import FORMATS, Block, format_of


@dataclass(frozen=True)
class Extraction:
    inputs: Sequence[Input]
    request: Request
    watcher: Watcher
    other_inputs: Sequence[Path] = ()
    jobs: int | None = None
    scheduler: str | None = None
    skip_bad: bool = False

    def write(self, output: str, kind: str | None) -> None:
        """Writes a table or a folder. `output` is as it was typed, for a closing slash makes it a folder."""
        target = Path(output)
        names_table = target.suffix.lower().removeprefix(".") in FORMATS
        if output.endswith(("/", os.sep)) or not target.suffix or (target.is_dir() and not names_table):
            self.to_folder(target, kind or "csv")
        elif kind and target.suffix.lower() != f".{kind}":
            raise InputError(f"--format {kind} contradicts the name {target.name}")
        else:
            self.to_table(target)

    def to_table(self, output: Path) -> None:
        format_of(output)
        self._protect([output, *([ranges_file(output)] if self.request.fit else [])])
        threads = job_count(self.jobs)
        jobs = [Job(given, self.request, threads) for given in self.inputs]
        labels, facts = label_columns(jobs), recipe_facts(self.inputs)
        accounts = [job.account for job in jobs]
        with ExitStack() as stack:
            if self.scheduler or (threads > MOST_THREADS and len(jobs) > 1):
                blocks = partial(
                    self._from_workers, stack.enter_context(_scratch(output.absolute().parent)), accounts
                )
            else:
                blocks = partial(
                    computed, all_windows(jobs, self.watcher, self.skip_bad), self.request, threads
                )
            written = write_table(
                blocks, output, labels, self.request, facts, accounts, self.watcher, threads
            )
        if written.warning:
            warn(written.warning)

    def to_folder(self, folder: Path, kind: str) -> None:
        """Writes a table for each recording. Only those whose table is missing or stale are read."""
        if self.request.fit:
            raise InputError(
                "--scale fit needs one table, for all recordings must share its ranges; "
                "fit once with -o TABLE, and give that table to --like"
            )
        shared = request_stamp(self.request)
        tables = [folder.absolute() / f"{name}.{kind}" for name in _file_names([i.name for i in self.inputs])]
        self._protect(tables)
        threads = job_count(self.jobs) if len(tables) == 1 and not self.scheduler else 1
        with _scratch(folder.absolute() / RECEIPTS) as scratch:
            tasks = []
            for given, table in zip(self.inputs, tables, strict=True):
                stamp = digest(shared, input_stamp(given))
                if (windows := windows_if_up_to_date(table, stamp)) is None:
                    tasks.append(Task(given, table, scratch, stamp, threads))
                else:
                    self.watcher.finished(Account(given.name, windows, up_to_date=True))
            with closing(
                run_tasks(tasks, self.request, job_count(self.jobs, None), self.scheduler)
            ) as accounts:
                for account in accounts:
                    self.watcher.computed(account.windows)
                    self._report(account)

    def _from_workers(
        self, scratch: Path, reported: list[Account], encode: Callable[[Block], Any]
    ) -> Iterator[Any]:
        tasks = [Task(given, scratch / f"{index}.blocks", scratch) for index, given in enumerate(self.inputs)]
        with closing(run_tasks(tasks, self.request, job_count(self.jobs), self.scheduler)) as accounts:
            for task, account in zip(tasks, accounts, strict=True):
                self._report(account)
                reported.append(account)
                if account.failure:
                    continue
                with task.output.open("rb") as file:
                    while file.peek(1):
                        yield encode(pickle.load(file))
                task.output.unlink()

    def _report(self, account: Account) -> None:
        if account.failure and not self.skip_bad:
            raise refusal(account.failure, len(self.inputs))
        self.watcher.finished(account)

    def _protect(self, outputs: list[Path]) -> None:
        recordings = {source.path for given in self.inputs for source in given.sources}
        protect(outputs, [*recordings, *self.other_inputs, *self.request.choice.files])


def _file_names(recordings: list[str]) -> list[str]:
    """Names that are safe and distinct on any file system, whatever an archive called its members."""
    plain = list(map(portable_name, recordings))
    taken = Counter(name.casefold() for name in plain)
    return [
        name if name and taken[name.casefold()] == 1 else f"{name}-{digest(full)[:8]}"
        for name, full in zip(plain, recordings, strict=True)
    ]


@contextmanager
def _scratch(parent: Path) -> Iterator[Path]:
    """A hidden folder for drafts."""
    with ExitStack() as stack:
        if parent.name == RECEIPTS:
            stack.callback(_remove_if_empty, parent)
        with writing(parent):
            parent.mkdir(parents=True, exist_ok=True)
            folder = stack.enter_context(draft_folder(parent))
        yield folder


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
