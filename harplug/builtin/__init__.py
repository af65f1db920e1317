"""The built-in estimators and transforms: an ordinary plugin.

Windows go in and numbers come out. Each is defined by a NumPy function, and its record names a C function in
the file beside it that gives the same values. harplug runs that on many windows at once, and `export` copies
it out for a device. The C files build on one another in this order: `numbers.h`, `call.h`, `intermediates.c`,
`sorting.c`, and then the rest.
"""

from types import ModuleType
from typing import TypeVar

import harplug
from harplug.builtin import (
    autoregression,
    entropy,
    filters,
    fourier,
    rhythm,
    spectral,
    statistics,
    transforms,
    vectors,
)
from harplug.plugins.declarations import Estimator, Transform

R = TypeVar("R")


def _declared(kind: type[R], *modules: ModuleType) -> list[R]:
    return [value for module in modules for value in vars(module).values() if isinstance(value, kind)]


@harplug.hookimpl
def harplug_estimators() -> list[Estimator]:
    return _declared(Estimator, statistics, entropy, autoregression, spectral, vectors, rhythm)


@harplug.hookimpl
def harplug_transforms() -> list[Transform]:
    return _declared(Transform, filters, transforms, fourier)
