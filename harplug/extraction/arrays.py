"""Taking in arrays from callers: checked, converted to the spec's units, and never changed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harplug import limits
from harplug.aliases import Array
from harplug.engine.planning import Batch, Plan
from harplug.engine.resampling import Resampler
from harplug.engine.windows import Cutter, piece_size
from harplug.errors import InputError, suggest, warn
from harplug.extraction.request import Request
from harplug.extraction.slowness import slowness
from harplug.motion import gravity
from harplug.motion.axes import axes_to_match, orientation_warning, turn_of, up_axis
from harplug.motion.checks import TOO_HEAVY, WEIGHTLESS
from harplug.motion.stillness import EPOCH_SECONDS, true_runs
from harplug.motion.turning import turns_too_fast
from harplug.recordings.options import Options, quantity_of
from harplug.spec.records import Signal
from harplug.units import UNITS, divisor
from harplug.words import split_words

GLIMPSES = 20  # samples by which each ten seconds of an array are checked for gravity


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
            unequal = f"lengths, from {lengths[0]} to {lengths[-1]}" if len(lengths) > 1 else "shapes"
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
    return [int(index) for index in places[0]] if len(places) else []


def axis_order(frame: Any) -> list[int] | None:
    """Where X, Y and Z are in a data frame of three columns that are named for them."""
    axes = []
    for name in getattr(frame, "columns", ()):
        words = split_words(str(name)) or [""]
        axes.append(next((word for word in words if word in ("x", "y", "z")), words[-1][-1:]))
    return [axes.index(axis) for axis in "xyz"] if sorted(axes) == ["x", "y", "z"] else None


class Conversion:
    """Converts one sensor's values, as they were given, to the spec's unit and axes."""

    def __init__(self, signal: Signal, options: Options) -> None:
        """Arrays are in the spec's units unless the caller says otherwise."""
        quantity = quantity_of(signal) or ""
        counts, unit = options.counts(quantity), options.unit(quantity)
        unit = {"acc": "g", "gyro": "deg/s"}[quantity] if counts else unit
        self._size = (counts or 1) * divisor(quantity, unit, signal.unit) if unit else 1.0
        order, signs = turn_of(options.axes)
        turns = options.axes and signal.width == 3 and (signal.sources or quantity_of(signal))
        self._turn = (order, np.array(signs)[:, None]) if turns else None

    def __call__(self, samples: Array) -> Array:
        """Takes and returns samples as (..., axes, samples)."""
        if self._turn:
            samples = samples[..., self._turn[0], :] * self._turn[1]
        return samples if self._size == 1 else samples / self._size


def doubt_values(signal: Signal, samples: Array, rate: float, request: Request, options: Options) -> None:
    """Warn about (samples, 3) values, in the spec's unit, that cannot be in it or are turned another way."""
    if quantity_of(signal) == "acc":
        in_g = samples / divisor("acc", signal.unit, "g")
        size = gravity.measure_gravity([in_g], rate).size
        if not gravity.GRAVITY_POSSIBLE[0] < size < gravity.GRAVITY_POSSIBLE[1]:
            # The unit in which the values, as they were given, would be gravity.
            given = size * divisor("acc", options.unit("acc") or signal.unit, "g")
            least, most = gravity.GRAVITY_TELLS_UNIT
            unit = next((name for name, one_g in UNITS["acc"].items() if least < given / one_g < most), None)
            cause = f"in {unit}, pass acc_unit={unit!r}" if unit else "without gravity, add that"
            warn(f"{signal.name} averages {size:.3g} g, where gravity gives 1; if it is {cause}")
        elif request.up and (up := up_axis([in_g], rate)) not in ("", request.up):
            warn(orientation_warning(up, f"axes={axes_to_match(up, options.axes)!r}"))
    elif quantity_of(signal) == "gyro" and (
        doubt := turns_too_fast(samples / divisor("gyro", signal.unit, "rad/s"))
    ):
        warn(f"{signal.name} {doubt}; if it is in deg/s, pass gyro_unit='deg/s'")


def doubt_part(signal: Signal, glimpses: Array, stride: int) -> None:
    """Warn if some of a recording shows gravity and another part does not.

    `glimpses` are every so many samples of an accelerometer, as (3, samples) in the spec's unit.
    """
    lengths = np.sqrt(np.einsum("ij,ij->j", glimpses, glimpses)) / divisor("acc", signal.unit, "g")
    sizes = lengths[: len(lengths) // GLIMPSES * GLIMPSES].reshape(-1, GLIMPSES).mean(axis=1)
    wrong = (sizes < WEIGHTLESS) | (sizes > TOO_HEAVY)
    if wrong.any() and not wrong.all():
        first, stop = true_runs(wrong)[0]
        place = f"{signal.name}[{first * GLIMPSES * stride}:{stop * GLIMPSES * stride}]"
        warn(
            f"{place} stays at {np.median(sizes[first:stop]):.3g} g, where gravity gives 1: "
            "it lacks gravity there, or is in another unit"
        )


class Intake:
    """From evenly sampled arrays, in as many pieces as they come, to batches of windows."""

    def __init__(self, request: Request, options: Options) -> None:
        spec, rate = request.choice.spec, options.rate
        if rate is None:
            raise InputError(f"arrays do not tell their rate: pass it in Hz, as in rate={spec.rate:g}")
        request = request.at_rate(rate)
        self._request, self._rate, self._options = request, float(rate), options
        spec = request.choice.spec
        self._plan: Plan = request.plan
        self._resamplers = {s: Resampler(self._rate, spec.rate, s.width) for s in self._plan.leaves}
        self._conversions = {signal: Conversion(signal, options) for signal in self._plan.leaves}
        self._cutter = Cutter(self._plan, request.settled)
        self._opening: dict[Signal, Array] | None = {s: np.empty((0, s.width)) for s in self._plan.leaves}
        if warning := slowness(request, self._rate)[0]:
            warn(warning)

    def check(self, given: Mapping[str, ArrayLike | None]) -> dict[Signal, Array]:
        """The arrays that the plan needs. A piece that is refused changes nothing."""
        spec, arrays = self._request.choice.spec, {}
        given = (
            self._shared_out(given) if "acc" not in spec.inputs and given.get("acc") is not None else given
        )
        if unknown := [
            name for name, x in given.items() if x is not None and name not in (*spec.inputs, "gyro")
        ]:
            raise InputError(
                f"spec {spec.name} has no input {unknown[0]!r}{suggest(unknown[0], spec.inputs)}"
            )
        for signal in self._plan.leaves:
            name, width = signal.name, signal.width
            if (raw := given.get(name)) is None:
                raise InputError(f"no {name} was given{self._request.advice_without(name)}")
            array = as_numbers(raw, name)
            if array.ndim == 1 and len(array) % width == 0 and (width == 1 or len(array) <= width):
                array = array.reshape(-1, width)
            if array.ndim != 2 or array.shape[1] != width:
                hint = "; windows that are already cut go to extract_windows" if array.ndim == 3 else ""
                raise InputError(f"{name} has shape {array.shape}, but must be (samples, {width}){hint}")
            arrays[signal] = array[:, order] if (order := axis_order(raw)) else array
        if len({len(array) for array in arrays.values()}) > 1:
            lengths = " and ".join(f"{signal.name} has {len(array):,}" for signal, array in arrays.items())
            raise InputError(f"the sensors need equally many samples, but {lengths}")
        self._doubt(arrays)
        return arrays

    def _shared_out(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """For a spec whose accelerometers have other names, `acc` may hold them all, side by side."""
        names = [name for name, signal in self._request.choice.spec.inputs.items() if signal.kind == "acc"]
        array = np.atleast_2d(as_numbers(given["acc"], "acc"))
        if array.shape[-1] != 3 * len(names):
            return dict(given)
        return {**given, "acc": None, **dict(zip(names, np.split(array, len(names), axis=-1), strict=True))}

    def batches(self, arrays: Mapping[Signal, Array] | None, last: bool, jobs: int = 1) -> Iterator[Batch]:
        arrays = arrays or {signal: np.empty((0, signal.width)) for signal in self._plan.leaves}
        total = len(next(iter(arrays.values())))
        size = max(1, round(piece_size(self._plan) * min(1, self._rate / self._request.choice.spec.rate)))
        if total > size:  # equal pieces, and equally many for each thread
            size = -(-total // (jobs * max(1, round(total / size / jobs))))
        for first in range(0, max(total, 1), size):
            end, leaves = last and first + size >= total, {}
            for signal, array in arrays.items():
                samples = self._resamplers[signal].push(array[first : first + size], end)
                leaves[signal.key] = self._conversions[signal](samples)
            yield from self._cutter.push(leaves, end)

    def _doubt(self, arrays: Mapping[Signal, Array]) -> None:
        """Look for gravity all along, and at the units once there is a window's worth of samples."""
        stride = max(1, round(self._rate * EPOCH_SECONDS / GLIMPSES))
        for signal, array in arrays.items():
            if len(array) >= 2 * GLIMPSES * stride and quantity_of(signal) == "acc":
                doubt_part(signal, self._conversions[signal](array[::stride].T), stride)
        if self._opening is not None:
            opening = {s: np.concatenate([held, arrays[s][:4096]]) for s, held in self._opening.items()}
            enough = len(next(iter(opening.values()))) >= min(4096, self._plan.window)
            self._opening = None if enough else opening
            for signal, samples in opening.items() if enough else ():
                doubt_values(
                    signal, self._conversions[signal](samples.T).T, self._rate, self._request, self._options
                )
