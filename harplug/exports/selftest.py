"""Made-up motion, and the features that harplug computes from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from harplug.aliases import Array
from harplug.engine.computing import compute
from harplug.engine.windows import Cutter
from harplug.extraction.request import Request

_WINDOWS = 3
# Of a feature's size on this motion, by whether the precision is single.
_TOLERANCE = {False: 1e-7, True: 2e-2}


@dataclass(frozen=True, eq=False)
class SelfTest:
    steps_per_unit: ClassVar[int] = 4096

    samples: NDArray[np.int16]
    expected: Array
    allowed: Array


def make_self_test(request: Request, lag: int, single: bool, ruined: Sequence[bool]) -> SelfTest:
    spec, plan = request.choice.spec, request.plan
    owners = [signal.key for signal in spec.inputs.values() for _ in range(signal.width)]
    # More windows than the test holds tell each feature's size, where three could all be near zero.
    samples = _motion(spec.window + lag + 15 * spec.step, len(owners), spec.window)
    leaves = {s.key: samples.T[np.equal(owners, s.key)] / SelfTest.steps_per_unit for s in plan.leaves}
    values = np.concatenate([compute(plan, batch) for batch in Cutter(plan, request.settled).push(leaves)])
    allowed = _TOLERANCE[single] * np.nan_to_num(np.abs(values)).max(axis=0)
    if ranges := request.scale.ranges:
        values = ranges.scale(values)
        with np.errstate(all="ignore"):
            allowed = np.nan_to_num(2 * allowed / (ranges.high - ranges.low), posinf=0)
            allowed += np.nan_to_num(np.abs(values)).max(axis=0) * np.finfo("f4" if single else "f8").eps * 8
    used = spec.window + lag + (_WINDOWS - 1) * spec.step
    return SelfTest(samples[:used], values[:_WINDOWS], np.where(ruined, -1, allowed))


def _motion(samples: int, channels: int, window: int) -> NDArray[np.int16]:
    """A level, three waves and some noise in each channel."""
    random = np.random.default_rng(0)
    cycles = random.uniform(1, 12, (3, 1, channels))
    phases = random.uniform(0, 1, (3, 1, channels))
    waves = np.sin(2 * np.pi * (cycles * np.arange(samples)[:, None] / window + phases)).sum(axis=0)
    motion = random.uniform(0.2, 0.8, channels) + 0.15 * waves + random.normal(0, 0.05, waves.shape)
    return np.asarray(np.round(motion * SelfTest.steps_per_unit), np.int16)
