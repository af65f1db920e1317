"""The built-in estimators and transforms: an ordinary plugin."""

from types import ModuleType
from typing import TypeVar

import harplug
from harplug.builtin import autoregression, entropy, spectral, statistics, transforms, vectors
from harplug.plugins.declarations import Estimator, Transform

R = TypeVar("R")


def _declared(kind: type[R], *modules: ModuleType) -> list[R]:
    return [value for module in modules for value in vars(module).values() if isinstance(value, kind)]


@harplug.hookimpl
def harplug_estimators() -> list[Estimator]:
    return _declared(Estimator, statistics, entropy, autoregression, spectral, vectors)


@harplug.hookimpl
def harplug_transforms() -> list[Transform]:
    return _declared(Transform, transforms)
