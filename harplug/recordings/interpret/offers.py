"""Finding in the values which columns are the sensors, when no name says so.

Only the plainest layouts are read unasked. Otherwise the user gets an offer, with its evidence and its
rivals.
"""

import math
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harplug.aliases import Array
from harplug.motion.gravity import MOVING, STILL, Gravity, is_whole, likely_counts, measure_gravity
from harplug.motion.turning import AGREES, STILL_IN_DEGREES, Turning
from harplug.recordings.headings import is_time
from harplug.recordings.interpret.clocks import known_rate, rising_columns, unnamed_clock
from harplug.recordings.interpret.sensors import ASSUMED_RATE, Sensor
from harplug.recordings.recording import Part
from harplug.units import UNITS

MOST_COLUMNS, FEWEST_COUNTS = 256, 30
LEAST_NOISE = 3e-4  # g. No accelerometer is steadier
COMPUTED, WHITE_NOISE = 0.35, 1.6  # as `Guess.roughness`
CLOSE_CALL = 0.1  # two ways of cutting the columns into threes whose merits differ by less


@dataclass(frozen=True, eq=False)
class Guess:
    """Three columns in a row, and what their values show."""

    sensor: Sensor
    values: Array
    rate: float

    def __str__(self) -> str:
        return ",".join(map(self.sensor.part.term, self.sensor.headings))

    @property
    def first(self) -> int:
        return self.sensor.headings[0].index

    @cached_property
    def gravity(self) -> Gravity:
        return measure_gravity([self.values], self.rate)

    @cached_property
    def roughness(self) -> float:
        """The size of the second differences over that of the first. For white noise it is √3."""
        return float(np.diff(self.values, 2, axis=0).std() / (np.diff(self.values, axis=0).std() or 1))

    @cached_property
    def one_g(self) -> float | None:
        """What would make 1 g, if these are an accelerometer's."""
        found = self.gravity
        if found.unit and (found.unit == "mg" or not is_whole(self.values)):
            return UNITS["acc"][found.unit]
        counts = found.is_steady and found.size > FEWEST_COUNTS and is_whole(self.values)
        return likely_counts(found.size) if counts else None

    def agreement(self, other: "Guess") -> float:
        """How well the other would do as this one's gyroscope."""
        apart = abs(self.first - other.first) >= 3 and len(self.values) == len(other.values)
        return Turning(self.rate, [(self.values, other.values)]).agreement().correlation if apart else 0.0

    def may_turn_with(self, acc: "Guess") -> bool:
        """A gyroscope is steady only at rest, where it reads little. It does not repeat the acceleration."""
        is_at_rest = acc.gravity.along < STILL and self.gravity.size < STILL_IN_DEGREES
        if len(self.values) != len(acc.values) or (self.gravity.is_steady and not is_at_rest):
            return False
        own, felt = (np.diff(guess.values, axis=0) for guess in (self, acc))
        repeats = abs((own * felt).sum()) > 0.7 * math.sqrt((own**2).sum() * (felt**2).sum())
        levels = [len(np.unique(column)) for column in self.values.T]
        return not repeats and not min(levels) <= 3 < max(levels)


def sensors_by_position(part: Part) -> list[Sensor]:
    """Without a header, three columns are one sensor and six are two, each perhaps after a time."""
    headings = part.headings[1:] if part.sheet.width in (4, 7) and unnamed_clock(part) else part.headings
    kinds = {3: [part.kind or "acc"], 6: [] if part.kind else ["acc", "gyro"]}.get(len(headings), [])
    found = [Sensor(part, kind, tuple(headings[3 * at : 3 * at + 3])) for at, kind in enumerate(kinds)]
    if len(found) == 2:  # the values must bear out the order, and that the last three are a gyroscope
        acc, gyro = (Guess(sensor, sensor.first_values(), ASSUMED_RATE) for sensor in found)
        if len(acc.values) and len(gyro.values) and acc.agreement(gyro) < AGREES:
            return found if acc.gravity.is_steady and gyro.may_turn_with(acc) else []
    return found


class Survey:
    """A file's measured columns, cut into the threes that are most likely its sensors."""

    def __init__(self, part: Part) -> None:
        self.part, self.guesses = part, list(_guesses(part))
        heavy = [guess for guess in self.guesses if guess.one_g]
        self._agreements = {(acc, other): acc.agreement(other) for acc in heavy for other in self.guesses}
        self._merits = {guess: self._merit(guess) for guess in self.guesses}
        best, self.cut = self._best_cut(self.guesses)
        self.accelerometers, self.rivals = list[Guess](), list[str]()
        for guess in (guess for guess in self.cut if guess.one_g):
            if doubt := self._doubt(guess, best):
                self.rivals.append(f"{guess} are steady too, but {doubt}")
            else:
                self.accelerometers.append(guess)

    def _doubt(self, guess: Guess, best_merit: float) -> str:
        """Why columns that show gravity are still not offered, or nothing."""
        heavy = [other for other in self.cut if other.one_g]
        liveliest = max((other.gravity.along for other in heavy if other.roughness < WHITE_NOISE), default=0)
        if guess.gravity.only_turns or guess.gravity.along < max(
            LEAST_NOISE, liveliest / 6 * (liveliest > MOVING)
        ):
            return "show no body acceleration, like a compass"
        if not any(fit > AGREES for (acc, _), fit in self._agreements.items() if acc is guess):
            if guess.roughness < COMPUTED:
                return "have no sensor's noise, like an orientation"
            if guess.roughness > WHITE_NOISE and guess.gravity.along > max(
                STILL, 6 * min(t.gravity.along for t in heavy)
            ):
                return "are mostly noise, like a gyroscope at rest"
        return self._rival(guess, best_merit)

    def _merit(self, guess: Guess) -> float:
        """One sensor's axes are alike in their noise. It speaks for them more if gravity or turning fits."""
        noise = np.abs(np.diff(guess.values, axis=0)).mean(axis=0) + 1e-30
        merit = 1 - 0.4 * math.log(noise.max() / noise.min())
        if guess.one_g:
            merit += max(0, 1 - 4 * (guess.gravity.unevenness + abs(guess.gravity.size / guess.one_g - 1)))
        return merit + max(
            (fit for pair, fit in self._agreements.items() if guess in pair and fit > AGREES), default=0
        )

    def _rival(self, guess: Guess, best_merit: float) -> str:
        """Names neighbouring columns that fit about as well, if there are any."""
        merit, other_cut = self._best_cut([other for other in self.guesses if other is not guess])
        shifted = [other for other in other_cut if other.one_g and abs(other.first - guess.first) < 3]
        return f"{shifted[0]} fit about as well" if shifted and best_merit - merit < CLOSE_CALL else ""

    def _best_cut(self, guesses: Sequence[Guess]) -> tuple[float, list[Guess]]:
        """The triples that do not overlap and have the most merit together."""
        cuts: list[tuple[float, list[Guess]]] = [(0.0, [])]
        for guess in guesses:
            before = [cut for cut in cuts if not cut[1] or cut[1][-1].first + 3 <= guess.first]
            merit, earlier = max(before, key=lambda cut: cut[0])
            cuts.append((merit + self._merits[guess], [*earlier, guess]))
        return max(cuts, key=lambda cut: cut[0])

    def gyroscope_of(self, acc: Guess) -> tuple[list[Guess], str]:
        """The columns that could be its gyroscope, and the evidence."""
        others = [
            guess for guess in self.cut if guess not in self.accelerometers and guess.first != acc.first
        ]

        def fit(pair: tuple[Guess, Guess]) -> float:
            return self._agreements.get(pair, 0.0)

        # Of two sensors on one body, a gyroscope agrees somewhat with both, but best with its own.
        own = [
            t for t in others if all(fit((acc, t)) > fit((a, t)) - CLOSE_CALL for a in self.accelerometers)
        ]
        if own and fit(pair := max(((acc, guess) for guess in own), key=fit)) > AGREES:
            return [pair[1]], f"it turns with gravity, r = {fit(pair):.2f}"
        return [t for t in others if t.may_turn_with(acc)], "gravity turns too little to confirm that"


def _guesses(part: Part) -> Iterator[Guess]:
    clocks, rate = rising_columns(part), known_rate(part)
    rows = next(part.sheet.read(range(min(part.sheet.width, MOST_COLUMNS))))
    columns = [None if h in clocks else rows.maybe_numbers(h.index) for h in part.headings[:MOST_COLUMNS]]
    measured = [x is not None and np.count_nonzero(np.diff(x[~np.isnan(x)])) > len(rows) / 8 for x in columns]
    for first in (first for first in range(len(measured) - 2) if all(measured[first : first + 3])):
        sensor = Sensor(part, "", tuple(part.headings[first : first + 3]))
        if len(values := sensor.values_in(rows)) > 2:
            yield Guess(sensor, values, rate.value if rate else ASSUMED_RATE)


def accelerometer_offers(part: Part, needs_gyro: bool, without_gyro: str) -> str:
    """Words the offers as the end of a message. `without_gyro` is the flag for doing without a gyroscope."""
    survey = Survey(part)
    paired = {acc: survey.gyroscope_of(acc) if needs_gyro else ([], "") for acc in survey.accelerometers}
    offers = []
    for acc, (gyros, why) in sorted(paired.items(), key=lambda item: len(item[1][0]) != 1):
        flags = [acc.sensor.flag("acc")]
        evidence = [f"gravity is a steady {acc.gravity.size:,.4g}"]
        if acc.one_g == UNITS["acc"]["mg"]:
            flags.append("--acc-unit mg")
        elif acc.one_g not in UNITS["acc"].values() and not part.options.counts_per_g:
            flags.append(f"--counts-per-g {acc.one_g}")
            evidence = [
                f"these are counts, about {acc.one_g:,} to 1 g in columns {acc.first + 1} to {acc.first + 3}"
            ]
        if len(gyros) == 1:
            flags, evidence = [*flags, gyros[0].sensor.flag("gyro")], [*evidence, why]
        elif needs_gyro:
            flags.append(without_gyro)
            evidence += [f"its gyroscope may be {' or '.join(map(str, gyros))}"] if gyros else []
        offers.append(f"{' '.join(flags).strip()} ({'; '.join(evidence)})")
    rivals = "".join(f". Columns {rival}" for rival in survey.rivals)
    if not offers:
        return (
            "no three columns in a row are surely one; if you know them, name them with --columns "
            f"acc=A,B,C{rivals}"
        )
    return f"{_timing(part)}for what behaves like an accelerometer give {' or '.join(offers)}{rivals}"


def gyroscope_offer(acc: Sensor) -> str:
    """The flag for columns that turn with a known accelerometer, with its evidence. Or nothing."""
    survey = Survey(acc.part)
    for guess in (guess for guess in survey.guesses if set(guess.sensor.headings) == set(acc.headings)):
        gyros, why = survey.gyroscope_of(guess)
        if len(gyros) == 1 and guess.agreement(gyros[0]) > AGREES:
            return f"{gyros[0].sensor.flag('gyro')} ({why})"
    return ""


def doubt_about(acc: Sensor) -> str:
    """A warning if columns that the user named straddle a likelier accelerometer. Or nothing."""
    shared = ((t, len(set(t.sensor.headings) & set(acc.headings))) for t in Survey(acc.part).accelerometers)
    better = next((guess for guess, common in shared if 0 < common < 3), None)
    return (
        f"columns {acc} may not be one sensor's axes: {better} fit an accelerometer better" if better else ""
    )


def _timing(part: Part) -> str:
    if any(map(is_time, part.headings)) or part.given("time") or known_rate(part) or unnamed_clock(part):
        return ""
    if clocks := [heading for heading, counts_rows in rising_columns(part).items() if not counts_rows]:
        return f"give --columns {shlex.quote('time=' + part.term(clocks[0]))} for its time, and "
    return "give its rate with --rate HZ, and "
