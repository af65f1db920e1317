"""What a plugin declared about its functions, as plain data, and stand-ins made from that.

With stand-ins a spec expands as it did before, so its features can be named and described, but not computed.
"""

import inspect
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from harplug.errors import PluginError
from harplug.plugins.bound import Bound, Recorded
from harplug.plugins.declarations import Estimator, Record, Step, Transform
from harplug.spec.document import frozen, plain
from harplug.spec.records import digest

# Declarations that are plain values, and those that may be functions of the signal and the parameters.
_FIXED = {"estimator": ("axes", "domain", "same_if_nonnegative"), "transform": ("domain", "nonnegative")}
_ASKED = {
    "estimator": ("description", "formula", "unit", "undefined", "outputs"),
    "transform": ("axes", "description", "formula", "unit", "context", "frequencies"),
}
# Those that the first recipes did not have. They are kept only if they are set.
_OPTIONAL = {"estimator": ("nonnegative",), "transform": ("within_window", "new_rate")}


def outline(record: Record, uses: Sequence[Bound[Step]]) -> dict[str, Any]:
    """Turns a record's declarations into plain data, for each of the places where a spec `uses` it."""
    defaults = {name: _data(value) for name, value in record.defaults.items()}
    optional = [name for name, p in record.arguments.items() if p.default is not p.empty]
    answers: dict[str, Any] = {}
    for name in (*_ASKED[record.kind], *(name for name in _OPTIONAL[record.kind] if getattr(record, name))):
        declared = getattr(record, name)
        asked = callable(declared) or isinstance(declared, Recorded)
        answers[name] = {_use(b): _answers(b, name) for b in uses} if asked else _answer(name, declared)
    return {
        "kind": record.kind,
        "name": record.name,
        "code": record.code,
        "arguments": list(record.arguments),
        "defaults": dict.fromkeys(optional) | defaults,
        **{name: plain(getattr(record, name)) for name in _FIXED[record.kind]},
        **answers,
    }


def stand_in(entry: Mapping[str, Any], plugin: str) -> Step:
    def absent(*arrays: object, **settings: object) -> None:
        raise PluginError(f"plugin {plugin!r} is not loaded")

    # `Any` lets a spec give whatever it gave before, which the default alone might not.
    arguments = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=frozen(entry["defaults"].get(name, inspect.Parameter.empty)),
            annotation=Any,
        )
        for name in entry["arguments"]
    ]
    absent.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
    kind = entry["kind"]
    optional = [name for name in _OPTIONAL[kind] if name in entry]
    declared = {name: frozen(entry[name]) for name in (*_FIXED[kind], *_ASKED[kind], *optional)}
    for name in (name for name in declared if isinstance(entry[name], Mapping)):
        declared[name] = Recorded(partial(_recall, entry[name]))
    record = (Estimator if kind == "estimator" else Transform)(
        function=absent, name=entry["name"], check=None, **declared
    )
    vars(record)["code"] = entry["code"]
    return record


def _use(bound: Bound[Step]) -> str:
    return digest(plain(bound.parameters), plain(bound.signal))


def _answers(bound: Bound[Step], name: str) -> dict[str, Any]:
    """A declaration's result for each output. A transform's, and the list of outputs, stand under ""."""
    record, declared = bound.record, getattr(bound.record, name)
    by_output = isinstance(record, Estimator) and name != "outputs"
    outputs = list(map(str, bound.ask(record.outputs))) if by_output else []  # type: ignore[attr-defined]
    labels = {"signal": "{signal}", "other": "{other}"} if isinstance(record, Transform) else {}
    return {out: _answer(name, bound.ask(declared, output=out, **labels)) for out in outputs or [""]}


def _answer(name: str, value: Any) -> Any:
    if value is None or name in (*_OPTIONAL["estimator"], *_OPTIONAL["transform"]):
        return value
    convert = {"axes": str, "outputs": str, "context": int, "frequencies": float}.get(name)
    return [convert(item) for item in value] if convert else str(value)


def _recall(answers: Mapping[str, Any], bound: Bound[Step], output: str) -> Any:
    return frozen(answers[_use(bound)][output])


def _data(value: Any) -> Any:
    """A default as plain data. One that is an object is only named, for its address would vary."""
    if isinstance(value, list | tuple):
        return [_data(item) for item in value]
    return value if isinstance(value, str | int | float | None) else f"<{type(value).__name__}>"
