"""Taking in arrays from callers: checked, converted to the spec's units, and never changed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harplug import limits
from harplug.aliases import Array
from harplug.engine.resampler import Resampler
from harplug.engine.windows import piece_size
from harplug.errors import InputError, count, suggest, warn
from harplug.extraction.request import Request
from harplug.extraction.slowness import note_slowness
from harplug.extraction.sources import Watcher, Windows, WindowSource, sound_windows
from harplug.front_doors import option
from harplug.notes import Note
from harplug.recordings.account import Account
from harplug.recordings.checks import gravity
from harplug.recordings.checks.axes import axes_to_match, orientation_warning, turn_of, up_axis
from harplug.recordings.checks.gyroscope import turns_too_fast
from harplug.recordings.checks.monitor import Monitor, Piece
from harplug.recordings.checks.stillness import Span
from harplug.recordings.options import Options, quantity_of
from harplug.spec.records import Signal
from harplug.tables.recipe import Provenance
from harplug.units import UNITS, divisor
from harplug.words import split_words

# An array's units are judged by so many blocks of so many samples, from all along it.
SURVEY_BLOCKS, SURVEY_SAMPLES = 4, 1024


def as_numbers(given: ArrayLike, name: str) -> Array:
    try:
        raw = np.asarray(given)
        if raw.dtype.kind not in "fiuO":
            raise TypeError(f"they are {raw.dtype}")
        array = np.asarray(
            np.ma.filled(given.astype(float), np.nan) if np.ma.isMaskedArray(given) else raw, float
        )
    except (TypeError, ValueError) as error:
        if "inhomogeneous" in str(error) or "with a sequence" in str(error):
            items: Any = given
            lengths = sorted({len(item) for item in items if hasattr(item, "__len__")})
            if len(lengths) > 1:
                unequal = f"lengths, from {lengths[0]} to {lengths[-1]}"
            else:
                unequal = "shapes"
            raise InputError(
                f"{name} must be one regular array, but its items have unequal {unequal}"
            ) from error
        raise InputError(f"{name} must be an array of real numbers ({error})") from error
    if place := _first_unmeasurable(array):
        raise InputError(
            f"{name}[{', '.join(map(str, place))}] is {array[tuple(place)]}; mend or split the array there "
            "(in a file or a data frame with times, missing values are mended for you)"
        )
    return array


def _first_unmeasurable(array: Array) -> list[int]:
    """The index of the first value that is not finite or is too large. It is empty if there is none."""
    flat = array.ravel("K")
    with np.errstate(all="ignore"):
        if np.einsum("i,i->", flat, flat) <= limits.SAMPLE_SIZE**2:  # one quick pass clears nearly any array
            return []
    places = np.argwhere(~(np.abs(array) <= limits.SAMPLE_SIZE))
    if len(places):
        return [int(index) for index in places[0]]
    return []


def axis_order(frame: Any) -> list[int] | None:
    """Where X, Y and Z are in a data frame of three columns that are named for them."""
    axes = []
    for name in getattr(frame, "columns", ()):
        words = split_words(str(name)) or [""]
        axes.append(next((word for word in words if word in ("x", "y", "z")), words[-1][-1:]))
    if sorted(axes) == ["x", "y", "z"]:
        return [axes.index(axis) for axis in "xyz"]
    return None


class Conversion:
    """Converts one sensor's values, as they were given, to the spec's unit and axes."""

    def __init__(self, signal: Signal, options: Options) -> None:
        """Arrays are in the spec's units unless the caller says otherwise."""
        quantity = quantity_of(signal) or ""
        counts, unit = options.counts(quantity), options.unit(quantity)
        if counts:
            unit = {"acc": "g", "gyro": "deg/s"}[quantity]
        if unit:
            self._size = (counts or 1) * divisor(quantity, unit, signal.unit)
        else:
            self._size = 1.0
        order, signs = turn_of(options.axes)
        turns = options.axes and signal.width == 3 and (signal.sources or quantity_of(signal))
        self._turn: tuple[list[int], Array] | None = None
        if turns:
            self._turn = (order, np.array(signs)[:, None])

    def __call__(self, samples: Array) -> Array:
        """Takes and returns samples as (..., axes, samples)."""
        if self._turn:
            samples = samples[..., self._turn[0], :] * self._turn[1]
        if self._size == 1:
            return samples
        return np.asarray(samples / self._size)


def unit_doubts(
    signal: Signal, blocks: Sequence[Array], rate: float, request: Request, options: Options
) -> list[Note]:
    """Warns of values that cannot be in the unit that they are taken in, or that are turned another way.

    `blocks` are runs of (samples, 3) in the spec's unit. A file would be refused for these, but an array is
    the caller's own word.
    """
    if quantity_of(signal) == "gyro":
        doubt = turns_too_fast(np.concatenate(blocks) / divisor("gyro", signal.unit, "rad/s"))
        if doubt:
            advice = f"if it is in deg/s, pass {option(gyro_unit='deg/s')}"
            return [Note("gyro-unit", f"{signal.name} {doubt}; {advice}")]
    if quantity_of(signal) != "acc":
        return []
    in_g = [block / divisor("acc", signal.unit, "g") for block in blocks]
    size = gravity.measure_gravity(in_g, rate).size
    if options.gravity_check and not gravity.GRAVITY_POSSIBLE[0] < size < gravity.GRAVITY_POSSIBLE[1]:
        cause = _why_no_gravity(size * divisor("acc", options.unit("acc") or signal.unit, "g"))
        return [Note("acc-unit", f"{signal.name} averages {size:.3g} g, where gravity gives 1; {cause}")]
    if request.up and (up := up_axis(in_g, rate)) not in ("", request.up):
        return [orientation_warning(up, request.up, axes_to_match(up, options.axes, request.up))]
    return []


def _why_no_gravity(size: float) -> str:
    """`size` is that of the values as they were given."""
    least, most = gravity.GRAVITY_TELLS_UNIT
    for unit, one_g in UNITS["acc"].items():
        if least < size / one_g < most:
            return f"if it is in {unit}, pass {option(acc_unit=unit)}"
    return "if it is without gravity, add that"


class Intake:
    """From evenly sampled arrays, in as many pieces as they come, to samples in the spec's rate and units."""

    def __init__(self, request: Request, options: Options) -> None:
        if options.rate is None:
            usual = request.choice.spec.rate
            raise InputError(f"arrays do not tell their rate: pass it in Hz, as in rate={usual:g}")
        if request.calibrated:
            text = (
                "the table's recordings were calibrated, which is not done to arrays; calibrate them yourself"
            )
            warn(Note("not-calibrated", text))
        self.rate = float(options.rate)
        self.request = request.at_rate(self.rate)
        self.options = options
        self.needed = self.request.plan.leaves
        spec = self.request.choice.spec
        self.resamplers = {
            signal: Resampler(self.rate, spec.rate, signal.width, spec.reading.linearly)
            for signal in self.needed
        }
        self._conversions = {signal: Conversion(signal, options) for signal in self.needed}

    def check(self, given: Mapping[str, ArrayLike | None]) -> dict[Signal, Array]:
        """The arrays that the features need, each as (samples, axes). A refusal changes nothing."""
        spec = self.request.choice.spec
        if "acc" not in spec.inputs and given.get("acc") is not None:
            given = self._shared_out(given)
        for name, raw in given.items():
            if raw is not None and name not in spec.inputs and name != "gyro":
                raise InputError(f"spec {spec.name} has no input {name!r}{suggest(name, spec.inputs)}")
        arrays = {signal: self._array_for(signal, given.get(signal.name)) for signal in self.needed}
        if len({len(array) for array in arrays.values()}) > 1:
            lengths = " and ".join(f"{signal.name} has {len(array):,}" for signal, array in arrays.items())
            raise InputError(f"the sensors need equally many samples, but {lengths}")
        return arrays

    def pieces(self, arrays: Mapping[Signal, Array], size: int, ends: bool) -> Iterator[Piece]:
        """Converts arrays, to about `size` samples at a time. `ends` says that no more will follow."""
        total = len(next(iter(arrays.values())))
        size = max(1, round(size * min(1, self.rate / self.request.choice.spec.rate)))
        for first in range(0, max(total, 1), size):
            last = ends and first + size >= total
            leaves = {}
            for signal, array in arrays.items():
                samples = self.resamplers[signal].push(array[first : first + size], last)
                leaves[signal.key] = self._conversions[signal](samples)
            yield leaves, last

    def monitor_for(self, arrays: Mapping[Signal, Array], account: Account) -> Monitor:
        """Looks at the rate and the units first.

        Samples in a doubtful unit would fail every further check.
        """
        note_slowness(self.request, self.rate, account)
        for signal, array in arrays.items():
            stride = max(SURVEY_SAMPLES, len(array) // SURVEY_BLOCKS)
            firsts = range(0, len(array), stride)
            blocks = [
                self._conversions[signal](array[first : first + SURVEY_SAMPLES].T).T for first in firsts
            ]
            if blocks:
                account.warn(*unit_doubts(signal, blocks, self.rate, self.request, self.options))
        checked = self.needed
        if account.has_warned("acc-unit", "gyro-unit"):
            checked = ()
        rate = self.request.choice.spec.rate
        return Monitor(checked, rate, self.options, compares_gyro=False, source_rate=self.rate)

    def samples_of(self, span: Span) -> str:
        """Where in the arrays a span of time is."""
        return f"samples {round(span[0] * self.rate):,} to {round(span[1] * self.rate):,}"

    def _array_for(self, signal: Signal, raw: ArrayLike | None) -> Array:
        name, width = signal.name, signal.width
        if raw is None:
            raise InputError(f"no {name} was given{self.request.advice_without(name)}")
        array = as_numbers(raw, name)
        if array.ndim == 1 and len(array) % width == 0 and (width == 1 or len(array) <= width):
            array = array.reshape(-1, width)
        if array.ndim != 2 or array.shape[1] != width:
            hint = ""
            if array.ndim == 3:
                hint = "; windows that are already cut go to extract_windows"
            raise InputError(f"{name} has shape {array.shape}, but must be (samples, {width}){hint}")
        if order := axis_order(raw):
            return array[:, order]
        return array

    def _shared_out(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """For a spec whose accelerometers have other names, `acc` may hold them all, side by side."""
        names = [name for name, signal in self.request.choice.spec.inputs.items() if signal.kind == "acc"]
        array = np.atleast_2d(as_numbers(given["acc"], "acc"))
        if array.shape[-1] != 3 * len(names):
            return dict(given)
        return {**given, "acc": None, **dict(zip(names, np.split(array, len(names), axis=-1), strict=True))}


class ArraySource(WindowSource):
    """One whole recording, as evenly sampled arrays."""

    def __init__(self, intake: Intake, given: Mapping[str, ArrayLike | None]) -> None:
        self._intake = intake
        self._arrays = intake.check(given)
        self._samples = len(next(iter(self._arrays.values())))

    def provenance(self, request: Request) -> Provenance:
        return request.provenance(self._intake.options)

    def most_windows(self, request: Request) -> int:
        spec = request.choice.spec
        return int(self._samples * spec.rate / self._intake.rate) // spec.step + 1

    def windows(
        self, request: Request, account: Account, watcher: Watcher, threads: int
    ) -> Iterator[Windows]:
        intake, spec = self._intake, request.choice.spec
        if (self._samples - 1) * spec.rate / intake.rate + 1e-9 < spec.window - 1:
            raise InputError(
                f"too short: {count(self._samples, 'sample')} at {intake.rate:g} Hz, and one window takes "
                f"{spec.window} at {spec.rate:g} Hz ({spec.window / spec.rate:.3g} s)"
            )
        monitor = intake.monitor_for(self._arrays, account)
        pieces = intake.pieces(self._arrays, monitor.whole_epochs(piece_size(request.plan)), ends=True)
        for _, starts, batch in sound_windows(request, monitor, pieces, 0.0):
            yield Windows(self.name, starts, {}, request.plan, batch)
        monitor.report(account, intake.samples_of)
