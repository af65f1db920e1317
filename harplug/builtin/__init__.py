"""The built-in estimators and transforms: an ordinary plugin.

Windows go in and numbers come out. Each is defined by a plain NumPy function, from which C is generated for
harplug's own kernels and for a device. The most used also name a hand-written C function, which serves any
size of window and shares its sums with the others.
"""

from types import ModuleType
from typing import TypeVar

import harplug
from harplug.builtin import (
    autoregression,
    courses,
    distribution,
    entropy,
    filters,
    fourier,
    rates,
    rhythm,
    samples,
    spectral,
    statistics,
    transforms,
    vectors,
)
from harplug.plugins.declarations import Estimator, Transform

R = TypeVar("R")
# Each builds on those before it. A kernel's place in them is its number, so add new ones at the end.
C_FILES = (
    *("call.h", "intermediates.c", "sorting.c", "autoregression.c", "entropy.c", "filters.c", "fourier.c"),
    *("rhythm.c", "spectral.c", "statistics.c", "transforms.c", "vectors.c", "traced.c", "recursive.c"),
)


def _declared(kind: type[R], *modules: ModuleType) -> list[R]:
    return [value for module in modules for value in vars(module).values() if isinstance(value, kind)]


@harplug.hookimpl
def harplug_estimators() -> list[Estimator]:
    return _declared(
        Estimator, statistics, distribution, courses, entropy, autoregression, spectral, vectors, rhythm
    )


@harplug.hookimpl
def harplug_transforms() -> list[Transform]:
    return _declared(Transform, filters, transforms, samples, rates, fourier)
