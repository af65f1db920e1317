"""The named checks that every estimator and transform must pass."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.errors import PluginError
from harplug.plugins.bound import Bound, apply, estimate
from harplug.plugins.declarations import Estimator, Step, Transform
from harplug.plugins.memo import sharing


@dataclass(frozen=True)
class Trial:
    """A bound function, and made-up windows to try it on."""

    bound: Bound[Step]
    has_other: bool

    def windows(self, count: int = 7) -> list[Array]:
        """(windows, axes, samples) for the signal and any second one. Levels and sizes vary."""
        facts, random = self.bound.facts, np.random.default_rng(0)
        made = []
        for axes in [facts["axes"], facts["other_axes"]][: 1 + self.has_other]:
            shape = (count, len(axes) or 1, facts["samples"])
            x = random.normal(size=shape) * random.uniform(0.1, 2, (count, 1, 1))
            x += random.normal(size=(count, 1, 1))
            made.append(np.abs(x) if facts["frequencies"] else x)
        return made

    def run(self, inputs: list[Array]) -> Array:
        record = self.bound.record
        with sharing() as memo, np.errstate(all="ignore"):
            if isinstance(record, Estimator):
                x = memo.track(inputs[0])
                other = memo.track(inputs[1]) if self.has_other else None
                outputs = len(self.bound.guard(lambda: list(self.bound.ask(record.outputs))))
                return np.array(estimate(self.bound, outputs, x, other, memo))  # type: ignore[arg-type]
            return np.array(apply(self.bound, inputs)[0])  # type: ignore[arg-type]


def default_trial(record: Step, plugin: str, rate: float, window: int) -> Trial | None:
    """Binds a function to three axes of acceleration, or to their spectrum.

    It is None if a parameter has no default.
    """
    if record.parameters.keys() - record.defaults.keys():
        return None
    bins = tuple(k * rate / window for k in range(1, window // 2 + 1))
    wants_bins = "frequencies" in record.arguments and record.domain != "time"
    frequencies = bins if record.domain == "frequency" or wants_bins else None
    facts: dict[str, object] = {
        "rate": rate,
        "samples": len(frequencies or range(window)),
        "frequencies": frequencies,
    }
    facts |= {"axes": ("X", "Y", "Z"), "other_axes": ("X", "Y", "Z"), "unit": "g", "made_by": ""}
    return Trial(Bound(record, plugin, {}, facts), "other" in record.arguments)


def _differ(a: Array, b: Array) -> bool:
    return not np.allclose(a, b, rtol=1e-9, atol=1e-12, equal_nan=True)


def input_untouched(trial: Trial) -> str:
    inputs = trial.windows()
    try:
        trial.run(inputs)
    except PluginError as error:
        return (
            "it writes to its input, which is shared: work on a copy"
            if "its input is shared" in str(error)
            else ""
        )
    return "it changes its input" if any(map(_differ, inputs, trial.windows())) else ""


def declared_shape(trial: Trial) -> str:
    for count in (1, 7):  # calling it holds it to its shape
        trial.run(trial.windows(count))
    return ""


def repeatable(trial: Trial) -> str:
    first, second = (trial.run(trial.windows()) for _ in range(2))
    return "" if np.array_equal(first, second, equal_nan=True) else "two calls on the same windows differ"


def same_in_any_batch(trial: Trial) -> str:
    inputs = trial.windows()
    whole = trial.run(inputs)
    for rows in ([0], [6], [5, 2, 3]):
        if _differ(trial.run([x[rows] for x in inputs]), whole[rows]):
            return "a window's result depends on the other windows: work along axis=-1 only"
    return ""


def same_in_pieces(trial: Trial) -> str:
    """A transform that runs along a recording must not care where the recording is cut."""
    bound, record = trial.bound, trial.bound.record
    if not isinstance(record, Transform) or bound.bins or (record.context is None and not record.stateful):
        return ""
    if bound.ask(record.within_window):
        return ""
    before, after = bound.ask(record.context) or (0, 0)
    inputs = [
        np.concatenate(list(x), axis=-1)
        for x in trial.windows(3 + (before + after) // bound.facts["samples"] * 2)
    ]
    cut = inputs[0].shape[-1] // 2
    with np.errstate(all="ignore"):
        _, state = apply(bound, [x[:, :1] for x in inputs])  # type: ignore[arg-type]
        whole = np.array(apply(bound, inputs, state)[0])  # type: ignore[arg-type]
        _, state = apply(bound, [x[:, :1] for x in inputs])  # type: ignore[arg-type]
        head, state = apply(bound, [x[:, : cut + after] for x in inputs], state)  # type: ignore[arg-type]
        tail, _ = apply(bound, [x[:, cut - before :] for x in inputs], state)  # type: ignore[arg-type]
    pieces = np.concatenate([head if record.new_rate else head[:, :cut], tail[:, before:]], axis=-1)
    if pieces.shape != whole.shape or _differ(pieces, whole):
        return "its result depends on where a recording is cut: declare a wider context, or carry a state"
    return ""


def sane_on_flat_windows(trial: Trial) -> str:
    for level, name in ((0.0, "zero"), (1.0, "constant"), (0.1, "constant")):
        if np.isinf(trial.run([np.full_like(x, level) for x in trial.windows()])).any():
            return f"a {name} window gives infinity: return NaN where the value is undefined"
    return ""


def described(trial: Trial) -> str:
    return "" if str(trial.bound.record.description).strip() else "give it a description=, for the codebook"


def has_unit(trial: Trial) -> str:
    return 'give it a unit=, such as "{unit}", or "" for none' if trial.bound.record.unit is None else ""


CHECKS: dict[str, Callable[[Trial], str]] = {
    "described": described,
    "has-unit": has_unit,
    "input-untouched": input_untouched,
    "declared-shape": declared_shape,
    "repeatable": repeatable,
    "same-in-any-batch": same_in_any_batch,
    "same-in-pieces": same_in_pieces,
    "sane-on-flat-windows": sane_on_flat_windows,
}


def failures(trial: Trial) -> Iterator[tuple[str, str]]:
    """Each check that fails, and why. A failure that the later checks would only echo ends them."""
    for name, check in CHECKS.items():
        try:
            problem = check(trial)
        except PluginError as error:
            problem = str(error).removeprefix(f"{trial.bound} ")
        if problem:
            yield name, problem
            if check in (input_untouched, declared_shape, repeatable):
                return
