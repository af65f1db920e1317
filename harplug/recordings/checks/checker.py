"""The checks that every sample of an accelerometer, and of the gyroscope beside it, goes through."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from harplug.aliases import Array
from harplug.engine.kernels import span_means
from harplug.recordings.checks import gyroscope
from harplug.recordings.checks.gravity import MOVING, STILL, keeps_length
from harplug.recordings.checks.quarters import Quarters
from harplug.recordings.checks.stillness import EPOCH_SECONDS, Span, Stillness, true_runs

# However a device moves, it feels 1 g on average. Only a fall is weightless, and only a centrifuge is steady
# at many g, so such values are no motion once they last.
WEIGHTLESS, TOO_HEAVY, LASTING_SECONDS = 0.25, 6.0, 2.0
LARGEST_ACCELERATION, FASTEST_ROTATION = 250.0, 100.0  # g and rad/s: beyond any worn sensor's range
FASTEST_LASTING = 10.0  # rad/s. A limb may turn faster for a moment, but not for most of a recording
SPOILING_SECONDS = EPOCH_SECONDS  # the windows over a shorter span are kept, with the warning
CALM_WITHIN = 0.2  # g. While a device hardly moves, the length of its acceleration is this near to 1 g
SLOWEST_FOR_CALM = 7.0  # Hz. With fewer samples in half a second, any movement may look calm
NORMALISED_WITHIN = 0.01  # of length 1, as a direction is
SETTLING_SECONDS = 15.0  # for slow filters to forget impossible values


@dataclass(frozen=True)
class Outcome:
    """The result of one check. It passed if it has no problem."""

    check: str
    problem: str = ""  # what is wrong, and its likely cause
    spans: Sequence[Span] = ()  # where. Empty if it is the whole recording
    spoils: bool = False  # the windows there have no meaning


def epoch_samples(rate: float) -> int:
    """How many samples one epoch has. It is a whole number of half seconds."""
    half = max(1, round(rate / 2))
    return round(EPOCH_SECONDS * rate / half) * half


class Checker:
    """Takes acceleration in g and angular velocity in rad/s, a piece at a time."""

    def __init__(
        self,
        rate: float,
        compares_gyro: bool = True,
        quarters: Quarters | None = None,
        source_rate: float = math.inf,
    ) -> None:
        """`compares_gyro` has the gyroscope held against the turning of gravity.

        With `quarters`, non-wear is judged by those. `source_rate` is that before any resampling.
        """
        self._quarters = quarters
        self._compares_gyro = compares_gyro
        self.stillness, self._turning = Stillness(), gyroscope.Turning(rate)
        self._rate = rate
        self._half = max(1, round(rate / 2))
        self._can_show_calm = min(rate, source_rate) >= SLOWEST_FOR_CALM
        self.epoch = epoch_samples(rate)  # every piece but a stretch's last holds whole epochs
        self._spans: dict[str, list[Span]] = defaultdict(list)
        self._sums = Counter[str]()
        self._sizes: dict[str, float] = {}  # a sample of what was seen in each kind of span

    def add(self, start: float, acc: Array, gyro: Array | None) -> None:
        """Takes consecutive samples as (3, samples). `start` is the time of the first."""
        if acc.shape[1] < self._half:
            return
        mean, mean_square, force = span_means(acc, self._half)
        mean_squared = mean * mean
        size = np.sqrt(mean_squared.sum(axis=0))
        spread = np.maximum(mean_square - mean_squared, 0).sum(axis=0)
        of_length = mean_square.sum(axis=0) - force**2
        weightless, too_heavy = force < WEIGHTLESS, size > TOO_HEAVY
        calm = (spread < MOVING**2) & (of_length < (2 * STILL) ** 2) & ~weightless & ~too_heavy
        self._mark("weightless", start, weightless, force)
        self._mark("too heavy", start, too_heavy, size)
        self._mark("off 1 g", start, calm & (np.abs(size - 1) > CALM_WITHIN), size)
        only_turns = keeps_length(spread, of_length) & (np.abs(force - 1) < NORMALISED_WITHIN)
        self._count(halves=len(size), calm=np.count_nonzero(calm), only_turns=np.count_nonzero(only_turns))
        # No sample can be that large unless its half second's squares are. The last few are in no half.
        if mean_square.max() * self._half > LARGEST_ACCELERATION**2 or acc.shape[1] % self._half:
            self._mark_peaks("acc", start, acc, LARGEST_ACCELERATION)
        if self._quarters:
            self._quarters.add(start, acc)
        self._add_epochs(start, mean, mean_square)
        if gyro is not None:
            self._mark_peaks("gyro", start, gyro, FASTEST_ROTATION)
            if self._compares_gyro:
                self._add_gyro(acc, gyro, still=(spread < (STILL / 2) ** 2) & self._can_show_calm)

    @property
    def not_worn(self) -> list[Span]:
        return (self._quarters or self.stillness).not_worn

    def _mark_peaks(self, kind: str, start: float, values: Array, most: float) -> None:
        if max(values.max(), -values.min()) > most:
            peaks = np.abs(values).max(axis=0)
            peaks = np.maximum.reduceat(peaks, np.arange(0, len(peaks), self._half))
            self._mark(kind, start, peaks > most, peaks)

    def _add_epochs(self, start: float, mean: Array, mean_square: Array) -> None:
        """The arguments are of half seconds."""
        halves = self.epoch // self._half
        epochs = mean.shape[1] // halves
        if not epochs:
            return
        weights = np.full(halves, 1 / halves)
        first = mean[:, : epochs * halves].reshape(3, epochs, halves) @ weights
        second = mean_square[:, : epochs * halves].reshape(3, epochs, halves) @ weights
        seconds = self.epoch / self._rate
        spreads = np.sqrt(np.maximum(second - first**2, 0))
        self.stillness.add(start + seconds * np.arange(epochs), seconds, first, spreads)

    def _add_gyro(self, acc: Array, gyro: Array, still: np.ndarray) -> None:
        self._turning.add(acc, gyro)
        mean, _, speed = span_means(gyro, self._half)
        self._count(spins=np.count_nonzero(speed > FASTEST_LASTING))
        speeds = np.linalg.norm(mean[:, still], axis=0)
        self._count(gyro=1, changes=np.ptp(gyro[:, ::7], axis=1).max(), still=len(speeds))
        self._count(turns_while_still=np.count_nonzero(speeds > gyroscope.STILL_IN_RADIANS))

    def _count(self, **amounts: Any) -> None:
        self._sums.update(amounts)

    def _mark(self, kind: str, start: float, flags: np.ndarray, sizes: Array) -> None:
        if not flags.any():
            return
        spans = self._spans[kind]
        step = self._half / self._rate
        for first, stop in true_runs(flags):
            begin = start + first * step
            if spans and begin - spans[-1][1] < step / 2:
                begin = spans.pop()[0]
            spans.append((begin, start + stop * step))
            self._sizes[kind] = float(sizes[(first + stop) // 2])

    def _lasting(self, kind: str, seconds: float = LASTING_SECONDS) -> list[Span]:
        return [(begin, end) for begin, end in self._spans[kind] if end - begin >= seconds - 1e-6]

    def _spoiling(self) -> list[Span]:
        return [
            *self._lasting("weightless", SPOILING_SECONDS),
            *self._lasting("too heavy", SPOILING_SECONDS),
            *self._spans["acc"],
            *self._spans["gyro"],
        ]

    @property
    def has_seen_no_motion(self) -> bool:
        """Whether any of the values so far cannot be those of a body's motion."""
        return bool(self._spoiling())

    def spoiled(self, starts: Array, seconds: float) -> np.ndarray:
        """Which of some windows hold values that are no motion, or come too soon after them."""
        if not (spans := self._spoiling()):
            return np.zeros(len(starts), bool)
        begins, ends = np.reshape(spans, (-1, 2)).T[..., None]
        return np.asarray(((starts + seconds > begins) & (starts < ends + SETTLING_SECONDS)).any(axis=0))

    def outcomes(self) -> list[Outcome]:
        """A check that the samples gave no chance is left out."""
        found = [*self._gravity(), *self._values(), *self._axes(), *self._gyroscope()]
        failed = {outcome.check for outcome in found if outcome.problem}
        return [outcome for outcome in found if outcome.problem or outcome.check not in failed]

    def _gravity(self) -> Iterator[Outcome]:
        causes = {
            "weightless": "it lacks gravity there, or is another sensor's",
            "too heavy": "it is in another unit there",
        }
        for kind, cause in causes.items():
            if spans := self._lasting(kind):
                problem = (
                    f"the acceleration stays at {self._sizes[kind]:.3g} g, where gravity gives 1: {cause}"
                )
                yield Outcome("gravity", problem, spans, spoils=bool(self._lasting(kind, SPOILING_SECONDS)))
        yield Outcome("gravity")

    def _values(self) -> Iterator[Outcome]:
        for kind, what, unit in (("acc", "acceleration", "g"), ("gyro", "angular velocity", "rad/s")):
            if spans := self._spans[kind]:
                problem = f"the {what} reaches {self._sizes[kind]:.3g} {unit}, which no worn sensor measures"
                yield Outcome("values", f"{problem}: the values are damaged, or in another unit", spans, True)
        yield Outcome("values")

    def _axes(self) -> Iterator[Outcome]:
        if not self._can_show_calm:
            return
        sums, off = self._sums, self._spans["off 1 g"]
        off_halves = sum(end - begin for begin, end in off) * self._rate / self._half
        if self._lasting("off 1 g") or off_halves > max(3, 0.2 * sums["calm"]):
            problem = f"the acceleration is {self._sizes['off 1 g']:.2f} g while the device is calm"
            yield Outcome(
                "axes", f"{problem}: the three axes are not one sensor's, or its scale is wrong", off
            )
        elif sums["only_turns"] > sums["halves"] / 2:
            problem = "the acceleration turns, but its length never changes"
            yield Outcome("axes", f"{problem}: it is a compass, an orientation or gravity alone")
        yield Outcome("axes")

    def _gyroscope(self) -> Iterator[Outcome]:
        if not self._sums["gyro"]:
            return
        fit = self._turning.agreement()
        best = self._turning.best_agreement()
        problem = ""
        if not self._sums["changes"]:
            problem = "never changes: it was switched off"
        elif best.correlation > max(0.8, fit.correlation + 0.3):
            problem = (
                f"follows the turning of gravity only with its axes as {best.axes}: they are not the "
                "accelerometer's"
            )
        elif fit.correlation > gyroscope.AGREES and abs(math.log(fit.gain)) > math.log(gyroscope.GAIN_WITHIN):
            if fit.gain < 1:
                how = f"{1 / fit.gain:.3g} times more"
            else:
                how = f"{fit.gain:.3g} times less"
            problem = f"tells of {how} turning than gravity shows: its unit or the rate is wrong"
        elif self._sums["spins"] > max(3, self._sums["halves"] / 2):
            problem = "tells of over 1.5 turns a second, most of the time: its scale is likely wrong"
        elif self._sums["turns_while_still"] > max(3, self._sums["still"] / 2):
            problem = "tells of turning while the device lies still: it is in deg/s, or is another sensor"
        if problem or fit.correlation > gyroscope.AGREES:
            yield Outcome("gyroscope", problem and f"the gyroscope {problem}")
