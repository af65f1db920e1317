"""Putting samples through the checks as they pass, and saying in the account what was found."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from harplug.aliases import Array
from harplug.engine.graph import join
from harplug.errors import count, some
from harplug.front_doors import option
from harplug.notes import Note
from harplug.recordings.account import Account
from harplug.recordings.checks.checker import Checker, Outcome, epoch_samples
from harplug.recordings.checks.quarters import Quarters
from harplug.recordings.checks.stillness import Span
from harplug.recordings.options import Options, quantity_of
from harplug.spec.records import Signal
from harplug.units import divisor

POOR_CALIBRATION = 0.03  # g. A larger error at rest is pointed out

# Each input's samples by its key, as (axes, samples), and whether they are the last before a break.
Piece: TypeAlias = tuple[Mapping[str, Array], bool]


class Monitor:
    """A checker for each accelerometer among some inputs. The gyroscope goes with the one called `acc`."""

    def __init__(
        self,
        inputs: Iterable[Signal],
        rate: float,
        options: Options,
        compares_gyro: bool = True,
        quarters_phase: float | None = None,
        source_rate: float = math.inf,
    ) -> None:
        """`compares_gyro` has the gyroscope held against gravity, which shows if its columns were misread.

        With `quarters_phase`, non-wear is judged by the quarter hours of a clock that shows that at the time
        0.
        """
        inputs = list(inputs)
        self.checkers = {}
        for signal in inputs:
            if quantity_of(signal) == "acc":
                quarters = None if quarters_phase is None else Quarters(rate, quarters_phase)
                self.checkers[signal] = Checker(rate, compares_gyro, quarters, source_rate)
        self.epoch = epoch_samples(rate)
        self._gyro = next((signal for signal in inputs if quantity_of(signal) == "gyro"), None)
        self._rate = rate
        self._options = options
        self._left_out = 0

    def checked(self, pieces: Iterable[Piece], start: float) -> Iterator[Piece]:
        """Checks an unbroken run of pieces on their way. `start` is the time of the first sample.

        Each piece is held back until the next is checked too, so that `sound` knows of all its windows.
        """
        held: Piece | None = None
        unchecked: Mapping[str, Array] = {}
        done = 0
        for leaves, last in pieces:
            waiting = {key: join(unchecked.get(key, x[:, :0]), x) for key, x in leaves.items()}
            length = next(iter(waiting.values())).shape[1]
            if not last:
                length -= length % self.epoch
            self.add(start + done / self._rate, {key: x[:, :length] for key, x in waiting.items()})
            unchecked = {key: x[:, length:] for key, x in waiting.items()}
            done += length
            if held:
                yield held
            held = leaves, last
        if held:
            yield held

    def add(self, start: float, leaves: Mapping[str, Array]) -> None:
        """Checks whole epochs of samples, or the last ones before a break."""
        for signal, checker in self.checkers.items():
            gyro = None
            if self._gyro and signal.name == "acc":
                gyro = _in_unit(leaves, self._gyro, "gyro", "rad/s")
            checker.add(start, _in_unit(leaves, signal, "acc", "g"), gyro)

    def sound(self, starts: Array, seconds: float) -> np.ndarray:
        """Which of some windows to keep. A user who has waived the check of gravity keeps them all."""
        spoiled = np.zeros(len(starts), bool)
        if self._options.gravity_check:
            for checker in self.checkers.values():
                spoiled |= checker.spoiled(starts, seconds)
        self._left_out += int(spoiled.sum())
        return ~spoiled

    def report(
        self, account: Account, place_of: Callable[[Span], str], not_worn: Sequence[Span] | None = None
    ) -> None:
        """`place_of` words where a span of time is in what the user gave. `not_worn` was found beforehand."""
        for signal, checker in self.checkers.items():
            whose = ""
            if len(self.checkers) > 1:
                whose = f"{signal.name}: "
            outcomes = checker.outcomes()
            for outcome in outcomes:
                if outcome.problem:
                    self._report_problem(whose, outcome, account, place_of)
            passed = ", ".join(outcome.check for outcome in outcomes if not outcome.problem) or "none"
            has_gyro = self._gyro and signal.name == "acc"
            if has_gyro and all(outcome.check != "gyroscope" for outcome in outcomes):
                passed += "; gravity could not confirm the gyroscope"
            account.note("checks", f"{whose}passed: {passed}")
            spans: Sequence[Span] = checker.not_worn
            if not_worn is not None:
                spans = not_worn
            self._report_stillness(whose, checker, account, spans)

    def _report_problem(
        self, whose: str, outcome: Outcome, account: Account, place_of: Callable[[Span], str]
    ) -> None:
        text = whose + outcome.problem
        if outcome.spans:
            text += f" ({some(map(place_of, outcome.spans[:99]), 3)})"
        if outcome.spoils and self._left_out:
            text += f"; {count(self._left_out, 'window')} left out"
        if outcome.check == "gyroscope" and account.has_warned("gyro-unit-assumed", "gyro-unit-contradicted"):
            return  # that warning names the cause, and the option for it
        if outcome.check == "gravity" and not self._options.gravity_check:
            account.note("waived", text)
        else:
            account.warn(Note(outcome.check, text))

    def _report_stillness(
        self, whose: str, checker: Checker, account: Account, spans: Sequence[Span]
    ) -> None:
        stillness = checker.stillness
        if spans:
            hours = some(
                (f"{(end - begin) / 3600:.1f} h from {max(begin, 0):,.0f} s" for begin, end in spans), 3
            )
            text = f"{whose}{hours}, so probably not worn"
            if not self._options.wear:
                text += f"; {option(wear=True)} marks it"
            account.note("still", text)
        error = stillness.error or 0
        if error > POOR_CALIBRATION and not self._options.calibrate:
            text = f"{whose}it is {error * 1000:.0f} mg from 1 g, so is poorly calibrated"
            if not stillness.lacking_poses():
                text += f"; {option(calibrate=True)} corrects that"
            account.note("at rest", text)

    def whole_epochs(self, samples: float) -> int:
        """A size for pieces, near the one that is wanted, at which they are checked without being copied.

        It is at least two epochs, so that one piece tells whether the windows of the one before are sound.
        """
        return self.epoch * max(2, round(samples / self.epoch))


def _in_unit(leaves: Mapping[str, Array], signal: Signal, quantity: str, unit: str) -> Array:
    if signal.unit == unit:
        return leaves[signal.key]
    return leaves[signal.key] / divisor(quantity, signal.unit, unit)
