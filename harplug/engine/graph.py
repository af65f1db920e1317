"""Running the signal graph along a recording that arrives in pieces.

Arrays are (..., axes, samples). Each stage holds back the samples that it cannot finish yet, so the
result is the same, bit for bit, wherever the pieces are cut.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harplug.aliases import Array
from harplug.plugins.bound import apply
from harplug.spec.records import Signal


def join(held: Array, new: Array) -> Array:
    return np.concatenate([held, new], axis=-1) if held.shape[-1] else new


class Graph:
    def __init__(self, signals: Sequence[Signal], levels: Mapping[str, Array]) -> None:
        """`levels` gives each leaf's value before the recording began, as one sample."""
        known = dict(levels)
        self._stages = []
        with np.errstate(all="ignore"):
            for signal in signals:
                stage = _Stage(signal, [known[source.key] for source in signal.sources])
                known[signal.key] = stage.level
                self._stages.append(stage)

    def push(self, leaves: Mapping[str, Array], last: bool) -> dict[str, Array]:
        """The samples of every signal that these samples of the leaves complete."""
        fresh = dict(leaves)
        with np.errstate(all="ignore"):
            for stage in self._stages:
                fresh[stage.signal.key] = stage.push([fresh[s.key] for s in stage.signal.sources], last)
        return fresh


class _Stage:
    def __init__(self, signal: Signal, levels: list[Array]) -> None:
        assert signal.transform
        self.signal, self._transform = signal, signal.transform
        before, after = signal.context
        # Showing the transform its inputs' past settles its state, and tells what its own past was.
        past = [np.repeat(level, before + 1 + after, axis=-1) for level in levels]
        self._state: Any
        result, self._state = apply(self._transform, past)
        self.level = result[..., before : before + 1]
        self._held = [samples[..., :before] for samples in past]

    def push(self, inputs: list[Array], last: bool) -> Array:
        before, after = self.signal.context
        inputs = [join(held, new) for held, new in zip(self._held, inputs, strict=True)]
        length = min(samples.shape[-1] for samples in inputs)
        done = max(0, length - before - (0 if last else after))
        self._held = [samples[..., done:].copy() for samples in inputs]
        if not done:
            return self.level[..., :0]
        result, self._state = apply(self._transform, [x[..., :length] for x in inputs], self._state)
        return result[..., before : before + done]
