"""From recordings to blocks of features, a piece at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

import numpy as np

from harplug.aliases import Array
from harplug.extraction.finding import Origin
from harplug.extraction.request import Request
from harplug.tables.table import Table
from harplug.datasets import inertial
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.engine.threads import ordered_map
from harplug.engine.windows import Cutter, piece_size, window_starts
from harplug.errors import InputError, warn
from harplug.tables.writers import Block
from harplug.recordings.columns.layout import MissingSensor
from harplug.recordings.labels import Labeller
from harplug.recordings.model import Account, Recording
from harplug.recordings.reading import Reading, label_names, read_recording

T = TypeVar("T")


class Watcher:
    """Is told how the work goes. This one is silent."""

    def read(self, rows: int) -> None:
        """More rows of a file were parsed."""

    def computed(self, windows: int) -> None:
        """More windows have their features."""

    def finished(self, account: Account) -> None:
        """A recording is done with."""


@dataclass(frozen=True, eq=False)
class Windows:
    """A batch that is ready for the estimators."""

    recording: str
    starts: Array
    labels: Mapping[str, Sequence[str]]
    plan: Plan
    batch: Batch


def read(recording: Recording, request: Request, account: Account, watcher: Watcher) -> Reading:
    try:
        return read_recording(recording, request.choice.spec, request.plan.leaves, account, watcher.read)
    except MissingSensor as error:
        raise InputError(f"{error}{request.way_without(error.sensor, '--select {}')}") from None


def label_columns(origins: Sequence[Origin], request: Request) -> list[str]:
    """The label columns of all the recordings together."""
    names: dict[str, None] = {}
    for origin in origins:
        try:
            known = (
                inertial.LABELS
                if not isinstance(origin, Recording)
                else label_names(origin, request.choice.spec, request.plan.leaves)
            )
        except InputError:
            continue  # it is reported, or skipped, when its turn comes
        names |= dict.fromkeys(known)
    return list(names)


def windows_of(origin: Origin, request: Request, account: Account, watcher: Watcher) -> Iterator[Windows]:
    """Bad input is refused before the first batch, so a recording is never half in a table."""
    if isinstance(origin, Recording):
        found = _recorded_windows(read(origin, request, account, watcher), request, account)
    else:
        found = _published_windows(origin, request, account)
    for windows in found:
        account.windows += len(windows.starts)
        yield windows


def _published_windows(
    split: inertial.InertialSplit, request: Request, account: Account
) -> Iterator[Windows]:
    spec = request.choice.spec
    plan = inertial.inertial_plan(spec, request.choice.features)
    account.note("signals", "the published Inertial Signals, already cut; `start` only counts the rows")
    for rows, labels, batch in inertial.read_inertial(split, plan):
        yield Windows(split.name, window_starts(spec, rows.start, rows.stop), labels, plan, batch)


def _recorded_windows(reading: Reading, request: Request, account: Account) -> Iterator[Windows]:
    plan, labeller = request.plan, Labeller(reading.recording)
    for stretch in reading.stretches:
        cutter, steps, done = Cutter(plan, request.settled), reading.labels(stretch), 0
        pieces = reading.pieces(stretch, piece_size(plan))
        for batch in (batch for leaves, last in pieces for batch in cutter.push(leaves, last)):
            firsts = np.arange(done, done := done + batch_length(batch)) * plan.step
            kept, labels = labeller.label(steps, firsts.tolist(), plan.window)
            if kept:
                starts = np.round(stretch.start + firsts[kept] / reading.rate, 9) + 0.0  # and never −0
                chosen = batch if len(kept) == len(firsts) else {key: x[kept] for key, x in batch.items()}
                yield Windows(reading.recording.name, starts, labels, plan, chosen)
    labeller.report(account)


def all_windows(
    origins: Iterable[Origin], request: Request, watcher: Watcher, skip_bad: bool
) -> Iterator[Windows]:
    for origin in origins:
        account = Account(origin.name)
        try:
            yield from windows_of(origin, request, account, watcher)
        except InputError as error:
            if not skip_bad:
                raise
            account.failure = str(error)
        watcher.finished(account)


def computed(
    windows: Iterable[Windows], request: Request, jobs: int, then: Callable[[Block], T]
) -> Iterator[T]:
    """`then` runs on the same thread as the estimators."""

    def work(items: list[Windows]) -> list[T]:
        first, ends = items[0], np.cumsum([len(item.starts) for item in items])
        batch = (
            first.batch
            if len(items) == 1
            else {key: _stacked([i.batch[key] for i in items]) for key in first.batch}
        )
        parts = np.split(request.values(first.plan, batch), ends[:-1])
        return [
            then(Block(i.recording, i.starts, i.labels, part)) for i, part in zip(items, parts, strict=True)
        ]

    return chain.from_iterable(ordered_map(work, _in_full_batches(windows), jobs))


def _in_full_batches(windows: Iterable[Windows]) -> Iterator[list[Windows]]:
    """Short recordings and stretches share a batch, for each batch has a fixed cost."""
    items: list[Windows] = []
    size = 0
    for item in windows:
        if items and item.plan is not items[0].plan:
            yield items
            items, size = [], 0
        items.append(item)
        size += len(item.starts)
        if size * 3 >= item.plan.batch_size * 2:
            yield items
            items, size = [], 0
    if items:
        yield items


def _stacked(parts: list[Array]) -> Array:
    return np.concatenate(parts, out=np.empty((sum(map(len, parts)), *parts[0].shape[1:])))


class _Warner(Watcher):
    """A caller in Python sees no account, so gaps and repairs become warnings."""

    def finished(self, account: Account) -> None:
        notable = [f"{topic}: {fact}" for topic, fact in account.facts if topic in ("breaks", "repairs")]
        for message in (*account.warnings, *notable):
            warn(f"{account.name}: {message}" if account.name else message)


def collect(origins: Sequence[Origin], request: Request, jobs: int) -> Table:
    blocks = list(
        computed(all_windows(origins, request, _Warner(), False), request, jobs, lambda block: block)
    )
    names, columns = request.choice.names, dict.fromkeys(name for block in blocks for name in block.labels)
    return Table(
        values=np.concatenate([np.empty((0, len(names))), *(block.values for block in blocks)]),
        names=names,
        starts=np.concatenate([np.empty(0), *(block.starts for block in blocks)]),
        recordings=[block.recording for block in blocks if block.recording for _ in block.starts],
        labels={name: [text for block in blocks for text in block.label(name)] for name in columns},
    )
