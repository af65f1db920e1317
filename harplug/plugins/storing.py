"""Pickling a decorated function as the call of its public decorator, and hashing its code."""

import hashlib
import operator
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import CodeType
from typing import Any


@dataclass(frozen=True)
class _Call:
    """Unpickles as the result of a call."""

    function: Any
    arguments: tuple[Any, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.call, (self.function, *self.arguments)


def as_decorated(
    decorator: Callable[..., Any], function: Callable[..., Any], settings: Mapping[str, Any] | None = None
) -> tuple[Any, ...]:
    """For `__reduce__`. The function goes by value, so that it reaches a process that cannot import it."""
    import cloudpickle

    ready = decorator if settings is None else _Call(partial(decorator, **settings))
    return pickle.loads, (cloudpickle.dumps(_Call(ready, (function,))),)


def code_hash(function: Callable[..., Any]) -> str:
    """Of the function's whole file, so that a change to a helper or a constant counts too."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    try:
        data = Path(code.co_filename if code else "").read_bytes().replace(b"\r\n", b"\n")
    except OSError:  # it was typed in, or is no plain function
        data = _instructions(code) if code else type(function).__qualname__.encode()
    return hashlib.sha256(data).hexdigest()[:16]


def _instructions(code: CodeType) -> bytes:
    constants = [_instructions(value) if isinstance(value, CodeType) else value for value in code.co_consts]
    return code.co_code + repr([code.co_names, constants]).encode()
