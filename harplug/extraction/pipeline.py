"""From recordings to blocks of features, a piece at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from harplug.aliases import Array
from harplug.datasets import inertial
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.engine.threads import ordered_map
from harplug.engine.windows import Cutter, piece_size, window_starts
from harplug.errors import InputError, some
from harplug.extraction.finding import Input, source_of
from harplug.extraction.request import Request
from harplug.extraction.slowness import FAST_ENOUGH, slowness
from harplug.motion.axes import orientation_warning
from harplug.recordings.account import Account
from harplug.recordings.checking import WORN, Checks, with_wear_and_calibration
from harplug.recordings.interpret.layout import Layout, lay_out
from harplug.recordings.labels import Labeller
from harplug.recordings.reading import Samples, read_recording
from harplug.recordings.recording import Recording
from harplug.recordings.time.tracks import Run, Track
from harplug.tables.writers import Block

T = TypeVar("T")

CLOCK = "clock"  # the column that --clock adds


class Watcher:
    """Hears how the work goes. This base class does nothing about it."""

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


class Job:
    """One recording on its way to windows. Its layout is worked out once, for the header and the rows."""

    def __init__(self, given: Input, request: Request, threads: int = 1) -> None:
        self.given, self.request, self.threads = given, request, threads
        self.account = Account(given.name, unused_files=list(getattr(given, "unused_files", ())))

    @cached_property
    def layout(self) -> Layout:
        assert isinstance(self.given, Recording)
        request = self.request
        return lay_out(self.given, request.choice.spec, request.plan.leaves, request.way_without)

    def label_names(self) -> list[str]:
        if not isinstance(self.given, Recording):
            return inertial.LABELS
        try:
            return [
                *self.layout.label_columns,
                *self.given.intervals,
                *([WORN] if self.given.options.wear else []),
            ]
        except InputError:
            return []  # it is reported, or skipped, when its turn comes

    def release(self) -> None:
        for part in getattr(self.given, "parts", ()):
            part.release()

    def read(self, watcher: Watcher) -> Samples:
        request, account = self.request, self.account
        try:
            samples = read_recording(
                self.layout, request.choice.spec, request.plan.leaves, account, watcher.read, self.threads
            )
        finally:
            self.release()
        self.request = request.at_rate(samples.rate)
        if request.up and account.up not in ("", request.up):
            account.warn(orientation_warning(account.up, f"--axes {account.matching_axes}"))
        if request.clock and samples.epoch is None:
            account.warn("it has no dates, so its clock column is empty")
        self._warn_of_slowness(samples)
        return with_wear_and_calibration(samples, account, self.threads)

    def _warn_of_slowness(self, samples: Samples) -> None:
        """Warns if the slowest sensor is too slow. If only some subjects or sessions are, they are named."""
        runs: dict[tuple[Track, tuple[str, ...]], list[Run]] = {}
        for lane in (lane for stretch in samples.stretches for lane in stretch.lanes):
            runs.setdefault((lane.track, lane.run.group), []).append(lane.run)
        rates = {
            key: sum(r.rate * (r.end - r.begin) for r in own) / sum(r.end - r.begin for r in own)
            for key, own in runs.items()
        }
        warning, self.account.meaningless = slowness(self.request, min(rates.values()))
        slow = {
            track.labels.describe(group)
            for (track, group), rate in rates.items()
            if rate < FAST_ENOUGH * samples.rate
        }
        only_some = warning and len(slow) < len({group for _, group in rates})
        self.account.warn(f"{some(sorted(slow))}: {warning}" if only_some else warning)

    def windows(self, watcher: Watcher, samples: Samples | None = None) -> Iterator[Windows]:
        """Bad input is refused before the first batch, so a recording is never half in a table."""
        if isinstance(self.given, Recording):
            found = self._recorded(samples or self.read(watcher))
        else:
            found = self._published(self.given)
        for windows in found:
            self.account.windows += len(windows.starts)
            yield windows

    def _published(self, split: inertial.InertialSplit) -> Iterator[Windows]:
        spec = self.request.choice.spec
        plan = inertial.inertial_plan(spec, self.request.choice.features)
        self.account.note(
            "signals", "the published Inertial Signals, already cut; `start` only counts the rows"
        )
        for rows, labels, batch in inertial.read_inertial(split, plan):
            yield Windows(split.name, window_starts(spec, rows.start, rows.stop), labels, plan, batch)

    def _recorded(self, samples: Samples) -> Iterator[Windows]:
        request = self.request
        plan = self.request.plan
        labeller = Labeller(samples.layout.recording)
        checks = Checks(samples, self.threads)
        for stretch in samples.stretches:
            cutter, steps, done = Cutter(plan, request.settled), samples.labels(stretch), 0
            pieces = checks.pieces(stretch, piece_size(plan))
            for batch in (batch for leaves, last in pieces for batch in cutter.push(leaves, last)):
                firsts = np.arange(done, done := done + batch_length(batch)) * plan.step
                starts = np.round(stretch.start + firsts / samples.rate, 9) + 0.0  # and never −0
                sound = np.flatnonzero(checks.sound(starts, plan.window / samples.rate))
                labelled, labels = labeller.label(steps, firsts[sound].tolist(), plan.window)
                if len(kept := sound[labelled]):
                    chosen = batch if len(kept) == len(firsts) else {key: x[kept] for key, x in batch.items()}
                    clock = {CLOCK: samples.moments(stretch, firsts[kept])} if request.clock else {}
                    yield Windows(self.given.name, starts[kept], {**clock, **labels}, plan, chosen)
        labeller.report(self.account)
        checks.report(self.account)


def label_columns(jobs: Sequence[Job]) -> list[str]:
    """The label columns of all the recordings together."""
    names = dict.fromkeys([CLOCK] if jobs[0].request.clock else [])
    for job in jobs:
        names |= dict.fromkeys(job.label_names())
        if job is not jobs[0]:  # the first is about to be read
            job.release()
    return list(names)


def recipe_facts(inputs: Sequence[Input]) -> dict[str, Any]:
    """What a recipe says of where the rows are from, and of how they were read."""
    source, first = source_of(inputs), inputs[0]
    if not isinstance(first, Recording):
        return {"source": source, "filter_start": "published"}
    return {"source": source, "reading": first.options.given()}


def refusal(failure: str, recordings: int) -> InputError:
    return InputError(failure + ". --skip-bad goes on with the other recordings" * (recordings > 1))


def all_windows(jobs: Sequence[Job], watcher: Watcher, skip_bad: bool) -> Iterator[Windows]:
    for job in jobs:
        try:
            yield from job.windows(watcher)
        except InputError as error:
            if not skip_bad:
                raise refusal(str(error), len(jobs)) from None
            job.account.failure = str(error)
        watcher.finished(job.account)


def computed(
    windows: Iterable[Windows], request: Request, threads: int, encode: Callable[[Block], T]
) -> Iterator[T]:
    """Each block of features as `encode` gives it, which runs on the same thread as the estimators."""

    def work(items: list[Windows]) -> list[T]:
        first, ends = items[0], np.cumsum([len(item.starts) for item in items])
        batch = (
            first.batch
            if len(items) == 1
            else {key: _stacked([i.batch[key] for i in items]) for key in first.batch}
        )
        parts = np.split(request.values(first.plan, batch), ends[:-1])
        return [
            encode(Block(i.recording, i.starts, i.labels, part)) for i, part in zip(items, parts, strict=True)
        ]

    return chain.from_iterable(ordered_map(work, _in_full_batches(windows), threads))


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
