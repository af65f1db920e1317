"""Putting a recording's samples through the checks as they pass, and saying in the account what was found."""

import math
from bisect import bisect
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain, pairwise

import numpy as np

from harplug.aliases import Array
from harplug.errors import count, some
from harplug.motion.checks import Checker
from harplug.motion.stillness import Calibration, Span
from harplug.recordings.account import Account
from harplug.recordings.options import quantity_of
from harplug.recordings.reading import Samples
from harplug.recordings.time.stretches import Stretch
from harplug.units import divisor

WORN = "worn"  # the column that --wear adds
POOR_CALIBRATION = 0.03  # g. A larger error at rest is pointed out
PIECE_SAMPLES = 1 << 16


class Checks:
    """A checker for each of a recording's accelerometers. The gyroscope goes with the one called `acc`."""

    def __init__(self, samples: Samples, threads: int) -> None:
        self._samples, self._threads, self._spoiled = samples, threads, 0
        self.checkers = {s: Checker(samples.rate) for s in samples.terms if quantity_of(s) == "acc"}
        self._gyro = next((signal for signal in samples.terms if quantity_of(signal) == "gyro"), None)

    def pieces(self, stretch: Stretch, size: int) -> Iterator[tuple[dict[str, Array], bool]]:
        """Yields a stretch's samples as `Samples.pieces` does, and checks them on the way.

        Each piece is held back until the next is checked too, so that `sound` knows of all its windows.
        """
        epoch = next((checker.epoch for checker in self.checkers.values()), 256)
        size = epoch * max(1, round(size / max(lane.factor for lane in stretch.lanes) / epoch))

        def checked() -> Iterator[tuple[dict[str, Array], bool]]:
            for at, (leaves, last) in enumerate(self._samples.pieces(stretch, size, self._threads)):
                for signal, checker in self.checkers.items():
                    gyro = self._gyro if signal.name == "acc" else None
                    checker.add(
                        stretch.start + at * size / self._samples.rate,
                        leaves[signal.key] / divisor("acc", signal.unit, "g"),
                        leaves[gyro.key] / divisor("gyro", gyro.unit, "rad/s") if gyro else None,
                    )
                yield leaves, last

        return (piece for piece, _ in pairwise(chain(checked(), [({}, True)])))

    def sound(self, starts: Array, seconds: float) -> np.ndarray:
        """Which of some windows to keep. A user who has waived the check of gravity keeps them all."""
        spoiled = np.zeros(len(starts), bool)
        for checker in self.checkers.values() if self._samples.layout.recording.options.gravity_check else ():
            spoiled |= checker.spoiled(starts, seconds)
        self._spoiled += int(spoiled.sum())
        return ~spoiled

    def report(self, account: Account) -> None:
        for signal, checker in self.checkers.items():
            whose = f"{signal.name}: " * (len(self.checkers) > 1)
            outcomes = checker.outcomes()
            for outcome in (outcome for outcome in outcomes if outcome.problem):
                where = f" ({some(map(self._lines, outcome.spans[:99]), 3)})" if outcome.spans else ""
                fate = (
                    f"; {count(self._spoiled, 'window')} left out" if outcome.spoils and self._spoiled else ""
                )
                # What is wrong with a gyroscope's unit may have been said already, with the flag for it.
                if outcome.check != "gyroscope" or not any(
                    "its gyroscope" in said for said in account.warnings
                ):
                    account.warn(f"{whose}{outcome.problem}{where}{fate}")
            passed = ", ".join(outcome.check for outcome in outcomes if not outcome.problem) or "none"
            untold = self._gyro and signal.name == "acc" and all(o.check != "gyroscope" for o in outcomes)
            account.note(
                "checks",
                f"{whose}passed: {passed}{'; gravity could not confirm the gyroscope' if untold else ''}",
            )
            self._report_stillness(whose, checker, account)

    def _report_stillness(self, whose: str, checker: Checker, account: Account) -> None:
        options, stillness = self._samples.layout.recording.options, checker.stillness
        if spans := stillness.not_worn:
            hours = some((f"{(end - begin) / 3600:.1f} h from {begin:,.0f} s" for begin, end in spans), 3)
            account.note(
                "still", f"{whose}{hours}, so probably not worn{'' if options.wear else '; --wear marks it'}"
            )
        if not options.calibrate and (error := stillness.error or 0) > POOR_CALIBRATION:
            advice = "" if stillness.lacking_poses() else "; --calibrate corrects that"
            account.note(
                "at rest", f"{whose}it is {error * 1000:.0f} mg from 1 g, so is poorly calibrated{advice}"
            )

    def _lines(self, span: Span) -> str:
        stretches, rate = self._samples.stretches, self._samples.rate

        def line_at(time: float) -> int:
            stretch = stretches[max(0, bisect(stretches, time + 1e-6, key=lambda s: s.start) - 1)]
            return stretch.lanes[0].line_at((time - stretch.start) * rate - 1e-3)

        first, last = line_at(span[0]), line_at(span[1] - 1 / rate)
        return f"{stretches[0].lanes[0].track.counted_in}s {first:,} to {last:,}"


def with_wear_and_calibration(samples: Samples, account: Account, threads: int) -> Samples:
    """Both need the whole recording before its first window, and so cost a pass of their own."""
    recording, calibrations = samples.layout.recording, {}
    if not (recording.options.wear or recording.options.calibrate):
        return samples
    checks = Checks(
        replace(samples, terms={s: t for s, t in samples.terms.items() if quantity_of(s) == "acc"}), threads
    )
    for stretch in samples.stretches:
        deque(checks.pieces(stretch, PIECE_SAMPLES), maxlen=0)
    for signal, checker in checks.checkers.items() if recording.options.calibrate else ():
        if isinstance(fit := checker.stillness.calibration(), Calibration):
            calibrations[signal], account.calibrations[signal.name] = fit, asdict(fit)
            account.note(
                "at rest",
                f"{signal.name} was {fit.error_before * 1000:.1f} mg from 1 g, and is "
                f"{fit.error_after * 1000:.1f} mg once calibrated",
            )
        else:
            account.warn(f"{signal.name} was not calibrated, for {fit}")
    if recording.options.wear:
        spans = next((checker.stillness.not_worn for checker in checks.checkers.values()), [])
        edges = pairwise([-math.inf, *chain(*spans), math.inf])
        worn = [(begin, end, "0" if at % 2 else "1") for at, (begin, end) in enumerate(edges)]
        recording = replace(recording, intervals={**recording.intervals, WORN: worn})
    return replace(samples, layout=replace(samples.layout, recording=recording), calibrations=calibrations)
