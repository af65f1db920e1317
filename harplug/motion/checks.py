"""The checks that every sample of an accelerometer, and of the gyroscope beside it, goes through."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.motion import turning
from harplug.motion.gravity import MOVING, STILL, keeps_length
from harplug.motion.stillness import EPOCH_SECONDS, Span, Stillness, true_runs

# However a device moves, it feels 1 g on average. Only a fall is weightless, and only a centrifuge is steady
# at many g, so such values are no motion once they last.
WEIGHTLESS, TOO_HEAVY, LASTING_SECONDS = 0.25, 6.0, 2.0
LARGEST_ACCELERATION, FASTEST_ROTATION = 250.0, 100.0  # g and rad/s: beyond any worn sensor's range
SPOILING_SECONDS = EPOCH_SECONDS  # the windows over a shorter span are kept, with the warning
CALM_WITHIN = 0.2  # g. While a device hardly moves, the length of its acceleration is this near to 1 g
NORMALISED_WITHIN = 0.01  # of length 1, as a direction is
SETTLING_SECONDS = 15.0  # for slow filters to forget impossible values


@dataclass(frozen=True)
class Outcome:
    """The result of one check. It passed if it has no problem."""

    check: str
    problem: str = ""  # what is wrong, and its likely cause
    spans: Sequence[Span] = ()  # where. Empty if it is the whole recording
    spoils: bool = False  # the windows there have no meaning


class Checker:
    """Takes acceleration in g and angular velocity in rad/s, a piece at a time."""

    def __init__(self, rate: float) -> None:
        self.stillness, self._turning = Stillness(), turning.Turning(rate)
        self._rate, self._half = rate, max(1, round(rate / 2))
        self.epoch = (
            round(EPOCH_SECONDS * rate / self._half) * self._half
        )  # every piece but a stretch's last holds whole epochs
        self._spans: dict[str, list[Span]] = defaultdict(list)
        self._sums = Counter[str]()
        self._sizes: dict[str, float] = {}  # a sample of what was seen in each kind of span

    def add(self, start: float, acc: Array, gyro: Array | None) -> None:
        """Takes consecutive samples as (3, samples). `start` is the time of the first."""
        if not (halves := acc.shape[1] // self._half):
            return

        def means(values: Array) -> Array:
            kept = values[..., : halves * self._half]
            return np.asarray(
                np.einsum("...i->...", kept.reshape(*values.shape[:-1], halves, -1)) / self._half
            )

        squares = acc * acc
        mean = means(acc)
        mean_square = means(squares)
        force = means(np.sqrt(squares.sum(axis=0)))
        size = np.linalg.norm(mean, axis=0)
        spread = np.maximum(mean_square - mean**2, 0).sum(axis=0)
        of_length = mean_square.sum(axis=0) - force**2
        calm = (
            (spread < MOVING**2)
            & (of_length < (2 * STILL) ** 2)
            & (force >= WEIGHTLESS)
            & (size <= TOO_HEAVY)
        )
        self._mark("weightless", start, force < WEIGHTLESS, force)
        self._mark("too heavy", start, size > TOO_HEAVY, size)
        self._mark("off 1 g", start, calm & (np.abs(size - 1) > CALM_WITHIN), size)
        only_turns = keeps_length(spread, of_length) & (np.abs(force - 1) < NORMALISED_WITHIN)
        self._count(halves=halves, calm=calm.sum(), only_turns=only_turns.sum())
        for name, values, most in (("acc", acc, LARGEST_ACCELERATION), ("gyro", gyro, FASTEST_ROTATION)):
            if values is not None and max(values.max(), -values.min()) > most:
                peaks = np.abs(values).max(axis=0)
                peaks = np.maximum.reduceat(peaks, np.arange(0, len(peaks), self._half))
                self._mark(name, start, peaks > most, peaks)
        if epochs := acc.shape[1] // self.epoch:
            first, second = (
                x[:, : epochs * self.epoch // self._half].reshape(3, epochs, -1).mean(axis=2)
                for x in (mean, mean_square)
            )
            seconds = self.epoch / self._rate
            spreads = np.sqrt(np.maximum(second - first**2, 0))
            self.stillness.add(start + seconds * np.arange(epochs), seconds, first, spreads)
        if gyro is not None:
            self._turning.add(acc, gyro)
            still = spread < (STILL / 2) ** 2
            speeds = np.linalg.norm(means(gyro)[:, still], axis=0)
            self._count(gyro=1, changes=np.ptp(gyro[:, ::7], axis=1).max(), still=len(speeds))
            self._count(turns_while_still=(speeds > turning.STILL_IN_RADIANS).sum())

    def _count(self, **amounts: float) -> None:
        self._sums.update(amounts)

    def _mark(self, kind: str, start: float, flags: np.ndarray, sizes: Array) -> None:
        spans, step = self._spans[kind], self._half / self._rate
        for first, stop in true_runs(flags):
            begin = start + first * step
            begin = spans.pop()[0] if spans and begin - spans[-1][1] < step / 2 else begin
            spans.append((begin, start + stop * step))
            self._sizes[kind] = float(sizes[(first + stop) // 2])

    def _lasting(self, kind: str, seconds: float = LASTING_SECONDS) -> list[Span]:
        return [(begin, end) for begin, end in self._spans[kind] if end - begin >= seconds - 1e-6]

    def spoiled(self, starts: Array, seconds: float) -> np.ndarray:
        """Which of some windows hold values that are no motion, or come too soon after them."""
        spans = [
            *self._lasting("weightless", SPOILING_SECONDS),
            *self._lasting("too heavy", SPOILING_SECONDS),
            *self._spans["acc"],
            *self._spans["gyro"],
        ]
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
        fit, best, problem = self._turning.agreement(), self._turning.best_agreement(), ""
        if not self._sums["changes"]:
            problem = "never changes: it was switched off"
        elif best.correlation > max(0.8, fit.correlation + 0.3):
            problem = (
                f"follows the turning of gravity only with its axes as {best.axes}: they are not the "
                "accelerometer's"
            )
        elif fit.correlation > turning.AGREES and abs(math.log(fit.gain)) > math.log(turning.GAIN_WITHIN):
            how = f"{1 / fit.gain:.3g} times more" if fit.gain < 1 else f"{fit.gain:.3g} times less"
            problem = f"tells of {how} turning than gravity shows: its unit or the rate is wrong"
        elif self._sums["turns_while_still"] > max(3, self._sums["still"] / 2):
            problem = "tells of turning while the device lies still: it is in deg/s, or is another sensor"
        if problem or fit.correlation > turning.AGREES:
            yield Outcome("gyroscope", problem and f"the gyroscope {problem}")
