"""Finding in the values which columns are the sensors, when no name says so.

Only the plainest layouts are read unasked. Otherwise the user gets an offer, with its evidence and its
rivals.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from harplug.aliases import Array
from harplug.errors import count
from harplug.front_doors import option
from harplug.notes import Note
from harplug.recordings.checks.counts import (
    are_likelier_than_mg,
    converter_scale,
    counts_per_g,
    has_offset,
    is_whole,
)
from harplug.recordings.checks.gravity import MOVING, NEAR_ONE_G, STILL, Gravity, measure_gravity
from harplug.recordings.checks.gyroscope import AGREES, STILL_IN_DEGREES, Turning
from harplug.recordings.gather.names import kind_in_name
from harplug.recordings.headings import is_no_axis, is_time, kind_of, triples
from harplug.recordings.interpret.clocks import known_rate, rising_columns, time_offer, unnamed_clock
from harplug.recordings.interpret.sensors import ASSUMED_RATE, Sensor, names_sensors, scan_columns
from harplug.recordings.recording import Part
from harplug.units import UNITS

MOST_COLUMNS = 256
MOST_RIVALS = 5  # that a message names. With more, steadiness alone is no evidence
FEWEST_ROWS = 16  # that show anything
COPIES = 0.9  # the correlation of two columns' steps
LEAST_NOISE = 3e-4  # g. No accelerometer is steadier
COMPUTED, WHITE_NOISE = 0.35, 1.6  # as `Guess.roughness`
CLOSE_CALL = 0.1  # two ways of cutting the columns into threes whose merits differ by less


@dataclass(frozen=True, eq=False)
class Guess:
    """Three columns in a row, and what their values show."""

    sensor: Sensor
    values: Array
    rate: float
    has_gyroscope: bool = False  # the columns beside it turn as its direction does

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
        for heading in self.sensor.headings:
            if kind_of(heading.words) in ("mag", "gyro", "other") or is_no_axis(heading.words):
                return None
        if has_offset(self.values, found):
            return None
        is_counted = is_whole(self.values)
        if found.unit and not is_counted:
            return UNITS["acc"][found.unit]
        counts = counts_per_g(self.values, found, self.has_gyroscope)
        if found.unit == "mg" and not are_likelier_than_mg(counts, found):
            return UNITS["acc"]["mg"]
        if is_counted:
            return counts
        return None

    @property
    def distance_from_one_g(self) -> float:
        """How far its size usually is from 1 g, as a share of that."""
        if not self.one_g:
            return math.inf
        return self.gravity.unevenness + abs(self.gravity.size / self.one_g - 1)

    @cached_property
    def likeness(self) -> float:
        """The least correlation between the steps of two of its columns."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return float(np.nan_to_num(np.corrcoef(np.diff(self.values, axis=0).T)).min())

    @property
    def has_unlike_headings(self) -> bool:
        """The headings of one sensor's axes have as many words as one another."""
        lengths = {sum(word.isalpha() for word in heading.words) for heading in self.sensor.headings}
        return len(lengths - {0}) > 1

    def agreement(self, other: "Guess") -> float:
        """How well the other would do as this one's gyroscope."""
        apart = abs(self.first - other.first) >= 3 and len(self.values) == len(other.values)
        if apart:
            return Turning(self.rate, [(self.values, other.values)]).agreement().correlation
        return 0.0

    def may_turn_with(self, acc: "Guess") -> bool:
        """A gyroscope is steady only at rest, where it reads little. It does not repeat the acceleration."""
        little = STILL_IN_DEGREES
        if is_whole(self.values):  # in counts
            little = max(little, acc.gravity.size / 10)
        is_at_rest = acc.gravity.along < STILL and self.gravity.size < little
        if len(self.values) != len(acc.values) or (self.gravity.is_steady and not is_at_rest):
            return False
        own, felt = (np.diff(guess.values, axis=0) for guess in (self, acc))
        repeats = abs((own * felt).sum()) > 0.7 * math.sqrt((own**2).sum() * (felt**2).sum())
        levels = [len(np.unique(column)) for column in self.values.T]
        return not repeats and not min(levels) <= 3 < max(levels)


def sensors_by_position(part: Part) -> list[Sensor]:
    """Without a header, three columns are one sensor and six are two, each perhaps after a time."""
    if part.sheet.width in (4, 7) and unnamed_clock(part):
        headings = part.headings[1:]
    else:
        headings = part.headings
    kinds = {3: [part.kind or "acc"], 6: [] if part.kind else ["acc", "gyro"]}.get(len(headings), [])
    found = [Sensor(part, kind, tuple(headings[3 * at : 3 * at + 3])) for at, kind in enumerate(kinds)]
    if found and _are_only_counters(found[0]):
        return []
    if len(found) == 2:  # the values must bear out the order, and that the last three are a gyroscope
        acc, gyro = (Guess(sensor, sensor.first_values(), ASSUMED_RATE) for sensor in found)
        if len(acc.values) and len(gyro.values) and acc.agreement(gyro) < AGREES:
            is_stated = part.options.counts_per_g or part.options.acc_unit or part.options.counts_at_zero
            has_gravity = acc.gravity.unit or converter_scale(acc.values, acc.rate) or is_stated
            if has_gravity and acc.gravity.is_steady and gyro.may_turn_with(acc):
                return found
            return []
    return found


def _are_only_counters(sensor: Sensor) -> bool:
    """Whether a column counts the rows, or all are switches that stay at 0 or 1."""
    values = sensor.first_values()
    if len(values) < FEWEST_ROWS:
        return False
    counts_rows = rising_columns(sensor.part)
    are_switches = np.isin(values, (0, 1)).all() and values.sum(axis=1).min() > 1
    return bool(are_switches or any(map(counts_rows.get, sensor.headings)))


def sensors_by_code(part: Part) -> list[Sensor]:
    """Where numbers in a column mark each sensor's rows, the values must show which is the gyroscope."""
    bare = [triple for triple in triples(part.headings) if triple.kind is None]
    kinds = list(filter(names_sensors, part.headings))
    if len(bare) != 1 or len(kinds) != 1:
        return []
    devices = [h for h in part.headings if h.words in (("sensor", "id"), ("device", "id"), ("device",))][:1]
    seen = scan_columns(part, [*kinds, *devices])
    is_chosen_by_code = part.options.sensor and not devices
    if is_chosen_by_code or not all(text.isdecimal() for text in seen[kinds[0]].values):
        return []
    whole = Sensor(part, "", bare[0].headings)
    owners = [replace(whole.of_rows(h, text), site=(text,)) for h in devices for text in seen[h].values]
    found = []
    for owner in owners or [whole]:
        own = [owner.of_rows(kinds[0], code) for code in seen[kinds[0]].values]
        guesses = [Guess(s, values, ASSUMED_RATE) for s in own if len(values := s.first_values()) > 2]
        heavy = [guess for guess in guesses if guess.one_g and not guess.gravity.only_turns]
        if len(heavy) != 1:
            return []
        found.append(replace(heavy[0].sensor, kind="acc"))
        for guess in guesses:
            length = min(len(guess.values), len(heavy[0].values))
            pair = heavy[0].values[:length], guess.values[:length]
            if guess is not heavy[0] and Turning(ASSUMED_RATE, [pair]).agreement().correlation > AGREES:
                found.append(replace(guess.sensor, kind="gyro"))
    if any(sensor.kind == "gyro" for sensor in found):
        return found
    return []


class Survey:
    """A file's measured columns, cut into the threes that are most likely its sensors."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self.guesses = _with_gyroscopes(list(_guesses(part)))
        heavy = [guess for guess in self.guesses if guess.one_g]
        self._agreements = {(acc, other): acc.agreement(other) for acc in heavy for other in self.guesses}
        self._merits = {guess: self._merit(guess) for guess in self.guesses}
        best, self.cut = self._best_cut(self.guesses)
        self.accelerometers, self.rivals = list[Guess](), list[str]()
        for guess in self.cut:
            if not guess.one_g:
                continue
            if doubt := self._doubt(guess, best):
                self.rivals.append(f"{guess} are steady too, but {doubt}")
            else:
                self.accelerometers.append(guess)
        # Where most steady columns are no accelerometer, the rest may pass by chance.
        if len(self.rivals) > max(MOST_RIVALS, len(self.accelerometers)):
            self.accelerometers = list(filter(self._has_gyroscope, self.accelerometers))

    def _has_gyroscope(self, guess: Guess) -> bool:
        return any(fit > AGREES for (acc, _), fit in self._agreements.items() if acc is guess)

    def _doubt(self, guess: Guess, best_merit: float) -> str:
        """Why columns that show gravity are still not offered, or nothing."""
        heavy = [other for other in self.cut if other.one_g]
        liveliest = max((other.gravity.along for other in heavy if other.roughness < WHITE_NOISE), default=0)
        least = LEAST_NOISE
        if liveliest > MOVING:
            least = max(least, liveliest / 6)
        if len(self.cut) == 1 and kind_in_name(self.part.source) in ("mag", "gyro"):
            return "the file's name says that they are another sensor's"
        if guess.gravity.only_turns or guess.gravity.along < least:
            return "show no body acceleration, like a compass"
        if not self._has_gyroscope(guess):
            if guess.distance_from_one_g > NEAR_ONE_G + guess.gravity.along:
                return "do not keep near 1 g"
            if guess.has_unlike_headings and not guess.gravity.holds_while_turning:
                return "are not named as three axes of one thing"
            if guess.likeness > COPIES:
                return "rise and fall together, like the samples of one series"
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
        merit += max(0, 1 - 4 * guess.distance_from_one_g)
        return merit + max(
            (fit for pair, fit in self._agreements.items() if guess in pair and fit > AGREES), default=0
        )

    def _rival(self, guess: Guess, best_merit: float) -> str:
        """Names neighbouring columns that fit about as well, if there are any."""
        merit, other_cut = self._best_cut([other for other in self.guesses if other is not guess])
        shifted = [other for other in other_cut if other.one_g and abs(other.first - guess.first) < 3]
        if shifted and best_merit - merit < CLOSE_CALL:
            return f"{shifted[0]} fit about as well"
        return ""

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
    for first in range(len(measured) - 2):
        if not all(measured[first : first + 3]):
            continue
        if any(_is_quaternion(columns[at : at + 4]) for at in (max(0, first - 1), first)):
            continue
        sensor = Sensor(part, "", tuple(part.headings[first : first + 3]))
        if len(values := sensor.values_in(rows)) > 2:
            yield Guess(sensor, values, rate.value if rate else ASSUMED_RATE)


def _is_quaternion(columns: Sequence[Array | None]) -> bool:
    """Three of its four columns may pass for gravity, but only all four keep a length of 1."""
    numbers = [column for column in columns if column is not None]
    if len(numbers) < 4:
        return False
    squares = np.square(numbers)
    errors = np.nan_to_num(np.abs(squares.sum(axis=0) - 1))
    return bool(errors.mean() < min(0.01, np.nan_to_num(squares).std(axis=1).min() / 5))


def _with_gyroscopes(guesses: Sequence[Guess]) -> list[Guess]:
    """Marks the steady counts that have no chip's scale, but beside which a gyroscope agrees."""
    marked = []
    for guess in guesses:
        is_open = guess.gravity.is_steady and is_whole(guess.values) and not guess.one_g
        beside = [other for other in guesses if abs(other.first - guess.first) == 3]
        if is_open and any(guess.agreement(other) > AGREES for other in beside):
            marked.append(replace(guess, has_gyroscope=True))
        else:
            marked.append(guess)
    return marked


def accelerometer_offers(parts: Sequence[Part], needs_gyro: bool, without_gyro: str) -> str:
    """Words the offers as the end of a message. `without_gyro` is the selection that needs no gyroscope."""
    part = next((own for own in parts if own.kind != "gyro"), parts[0])
    if part.sheet.width < 3:
        return f"it has {count(part.sheet.width, 'column')}, and an accelerometer has three axes"
    survey = Survey(part)
    rivals = "".join(f". Columns {rival}" for rival in survey.rivals[:MOST_RIVALS])
    if not survey.accelerometers:
        way_on = f"if it has one, name its columns with {option(columns='acc=A,B,C')}"
        return f"no three neighbouring columns surely behave like an accelerometer; {way_on}{rivals}"
    gyroscopes: dict[Guess, tuple[list[Guess], str]] = {acc: ([], "") for acc in survey.accelerometers}
    if needs_gyro:
        gyroscopes = {acc: survey.gyroscope_of(acc) for acc in survey.accelerometers}
        for other in parts:
            if other.kind == "gyro" and other is not part and len(found := Survey(other).cut) == 1:
                gyroscopes = dict.fromkeys(gyroscopes, (found, f"the gyroscope is in {other.source.name}"))
    else:
        without_gyro = ""
    paired_first = sorted(gyroscopes, key=lambda acc: len(gyroscopes[acc][0]) != 1)
    offers = " or ".join(_offer(acc, *gyroscopes[acc], without_gyro) for acc in paired_first)
    return f"{_timing(part)}for what behaves like an accelerometer give {offers}{rivals}"


def _offer(acc: Guess, gyros: Sequence[Guess], why: str, without_gyro: str) -> str:
    """The options that read some columns as the accelerometer, and the evidence for them."""
    columns = [acc.sensor.as_role("acc")]
    settings: dict[str, object] = {"columns": columns}
    evidence = [f"gravity is a steady {acc.gravity.size:,.4g}"]
    if acc.one_g == UNITS["acc"]["mg"]:
        settings["acc_unit"] = "mg"
    elif acc.one_g not in UNITS["acc"].values() and not acc.sensor.part.options.counts_per_g:
        settings["counts_per_g"] = acc.one_g
        places = f"columns {acc.first + 1} to {acc.first + 3}"
        evidence = [f"these are counts, about {acc.one_g:,} to 1 g in {places}"]
        if acc.gravity.unit == "mg":
            evidence.append(f"or give {option(acc_unit='mg')} if they are that")
    if len(gyros) == 1:
        columns.append(gyros[0].sensor.as_role("gyro"))
        evidence.append(why)
    elif without_gyro:
        settings["select"] = without_gyro
    if len(gyros) > 1:
        evidence.append(f"its gyroscope may be {' or '.join(map(str, gyros))}")
    return f"{option(**settings)} ({'; '.join(evidence)})"


def doubts_about(acc: Sensor) -> list[Note]:
    """A warning if columns that the user named straddle a likelier accelerometer."""
    for guess in Survey(acc.part).accelerometers:
        shared = set(guess.sensor.headings) & set(acc.headings)
        if 0 < len(shared) < 3:
            text = f"columns {acc} may not be one sensor's axes: {guess} fit an accelerometer better"
            return [Note("columns-straddle", text)]
    return []


def gyroscope_offer(acc: Sensor) -> str:
    """The flag for columns that turn with a known accelerometer, with its evidence. Or nothing."""
    survey = Survey(acc.part)
    for guess in survey.guesses:
        if set(guess.sensor.headings) != set(acc.headings):
            continue
        gyros, why = survey.gyroscope_of(guess)
        if len(gyros) == 1 and guess.agreement(gyros[0]) > AGREES:
            return f"{option(columns=gyros[0].sensor.as_role('gyro'))} ({why})"
    return ""


def _timing(part: Part) -> str:
    if any(map(is_time, part.headings)) or part.given("time") or known_rate(part) or unnamed_clock(part):
        return ""
    if offer := time_offer(part):
        return f"give {offer} for its time, and "
    return f"give its rate with {option(rate='HZ')}, and "
