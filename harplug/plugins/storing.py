"""Pickling of decorated functions, so that they reach workers that cannot import them."""

import pickle
from collections.abc import Callable
from dataclasses import fields
from importlib import import_module
from typing import Any


class Portable:
    """Base of the frozen records that wrap a function. Ours travel by name, all others by value."""

    function: Callable[..., Any]

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        state = {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
        module = getattr(self.function, "__module__", None) or ""
        if module.startswith("harplug.builtin."):
            return _by_name, (module, self.function.__name__)
        return _by_value, (type(self), cloudpickle.dumps(state))


def _by_name(module: str, name: str) -> object:
    return getattr(import_module(module), name)


def _by_value(kind: Callable[..., object], state: bytes) -> object:
    return kind(**pickle.loads(state))
