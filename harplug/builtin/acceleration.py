"""Swapping a plain function for its compiled twin in `kernels`, if the `fast` extra is installed."""

import os
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import ParamSpec, TypeVar

from harplug.errors import warn

P = ParamSpec("P")
T = TypeVar("T")


@cache
def kernels() -> ModuleType | None:
    """Loaded on first use, for Numba is slow to import. HARPLUG_KERNELS=0 turns them off."""
    if os.environ.get("HARPLUG_KERNELS") == "0" or not find_spec("numba"):
        return None
    try:
        return import_module("harplug.builtin.kernels")
    except (ImportError, RuntimeError) as error:  # as when it does not fit this NumPy, or has no cache folder
        warn(f"the compiled kernels are not used: {error}")
        return None


def accelerated(plain: Callable[P, T]) -> Callable[P, T]:
    """The plain function is the definition. Its twin has the same name, and the tests hold the two equal."""

    @wraps(plain)
    def either(*args: P.args, **kwargs: P.kwargs) -> T:
        twin: Callable[P, T] = getattr(kernels(), plain.__name__.lstrip("_"), plain)
        return twin(*args, **kwargs)

    return either
