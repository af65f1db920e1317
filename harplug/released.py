"""Opening the pickles of release 0.1, which name modules that were private then and are gone now.

Those modules are served from here, and only to the extent that such a pickle asks for them. Their classes
are mere bags of attributes, from which the state of today's `Spec`, `Table` and `HarFeatures` is made.
"""

import pickle
import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib.machinery import ModuleSpec
from itertools import groupby
from types import ModuleType
from typing import Any

import harplug

# No module may ever take one of these names again.
MODULES = [
    f"harplug.{name}"
    for name in (
        *("api", "api.request", "api.specs", "api.stream", "api.table", "engine.plan", "engine.scaling"),
        *("naming.lookup", "naming.validation", "spec.model"),
        *("plugins.calling", "plugins.pickling", "plugins.records", "plugins.sharing"),
    )
]

# A built-in was pickled under its Python function's name. These differ from the names in specs.
_BUILT_IN_NAMES = {
    "burg": "arCoeff",
    "range_entropy": "rangeEntropy",
    "strongest_bin": "maxInds",
    "mean_frequency": "meanFreq",
    "band_energies": "bandsEnergy",
    "median_deviation": "medianDeviation",
    "largest": "max",
    "smallest": "min",
    "unit_vector": "unitVector",
}


class _Bag:
    """Any object that was pickled by its attributes."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)


class _Feature(_Bag):
    @property
    def parameters(self) -> Mapping[str, Any]:
        return {**self.call.estimator.record.defaults, **self.call.estimator.parameters}


class _Table:
    def __setstate__(self, state: dict[str, Any]) -> None:
        _become(self, harplug.Table, {"format": 1, "recipe": None, "accounts": [], **state})


class _Spec:
    def __setstate__(self, state: dict[str, Any]) -> None:
        old = _Bag()
        vars(old).update(state)
        steps = [s.transform for s in old.signals.values() if s.transform]
        steps += [feature.call.estimator for feature in old.features]
        records: dict[str, dict[Any, None]] = {}
        for step in (step for step in steps if step.plugin != "builtin"):
            records.setdefault(step.plugin, {})[step.record] = None
        plugins = [{"name": name, "version": "", "records": list(own)} for name, own in records.items()]
        new = {"format": 1, "name": old.name, "document": _document(old), "plugins": plugins}
        _become(self, harplug.Spec, new)


def transformer_state(state: Mapping[str, Any]) -> dict[str, Any]:
    """The state of a `HarFeatures` in format 1, from the one that had no version."""
    new: dict[str, Any] = {**state, "format": 1, "fitted": None}
    if request := new.pop("_request", None):
        choice, ranges = request.choice, request.ranges
        new["fitted"] = {
            "spec": choice.lookup.spec,
            "numbers": [feature.number for feature in choice.features],
            "style": choice.style,
            "names": None,
            "filter_start": "settled",
            "fill": None,
            "scale": "none" if not ranges else "published" if state["scale"] == "published" else "fitted",
            "ranges": [ranges.low, ranges.high] if ranges else None,
        }
    return new


def _become(instance: Any, kind: type, state: Mapping[str, Any]) -> None:
    instance.__class__ = kind
    instance.__setstate__(state)


def _document(spec: Any) -> dict[str, Any]:
    """A document that expands into the same records, with a block for each estimator and axis."""
    blocks = []
    for (name, call, axes), _ in groupby(spec.features, lambda f: (f.estimator, f.call, f.axes)):
        settings = {"use": call.estimator.record.name, **call.estimator.parameters}
        settings |= {"other": call.other.name} if call.other else {}
        only = {"axes": axes} if axes else {}
        blocks.append({"signals": [call.signal.name], "estimators": [{name: settings}], **only})
    inputs = [signal for signal in spec.signals.values() if not signal.sources]
    return {
        **{key: getattr(spec, key) for key in ("title", "description", "citation", "activities", "rate")},
        "window": {"size": spec.window, "step": spec.step},
        "inputs": {s.name: {"unit": s.unit, "axes": s.axes, "label": s.label} for s in inputs},
        "signals": {name: _signal(s) for name, s in spec.signals.items() if s.sources},
        "blocks": {f"block-{number}": block for number, block in enumerate(blocks, 1)},
        "selections": {name: _given(where) for name, where in spec.selections.items()},
        "styles": {name: _style(style) for name, style in spec.styles.items()},
        "quirks": {
            f"quirk-{n}": {**_given(q.where), "reason": q.reason} for n, q in enumerate(spec.quirks, 1)
        },
    }


def _signal(signal: Any) -> dict[str, Any]:
    sources = dict(zip(("of", "other"), (source.name for source in signal.sources), strict=False))
    wording = {"label": signal.label, "quirk": signal.quirk}
    return {"transform": signal.transform.record.name, **sources, **signal.transform.parameters, **wording}


def _style(style: Any) -> dict[str, Any]:
    rules = [{**_given(rule.where), "pattern": rule.pattern, "words": rule.words} for rule in style.rules]
    settings = {key: value for key, value in vars(style).items() if key != "name" and value is not None}
    return {**settings, "rules": rules}


def _given(where: Any) -> dict[str, Any]:
    return {key: value for key, value in vars(where).items() if value not in ((), "", None)}


def _built_in(module: str, function: str) -> object:
    from harplug.plugins.loading import builtin_catalogue

    name = _BUILT_IN_NAMES.get(function, function)
    return next(record for record in builtin_catalogue().plugins[0].records if record.name == name)


def _declared(decorator: Callable[..., Any], function: Any, **settings: Any) -> object:
    return decorator(**settings)(function)


def _member(name: str) -> object:
    if name == "Stream":
        raise harplug.InputError(
            "this Stream was pickled by harplug 0.1, and cannot go on in this release; begin a new one"
        )
    special = {
        "Spec": _Spec,
        "Table": _Table,
        "Feature": _Feature,
        "Estimator": partial(_declared, harplug.estimator),
        "Transform": partial(_declared, harplug.transform),
        "Shared": harplug.shared,
        "_by_name": _built_in,
        "_by_value": lambda make, state: make(**pickle.loads(state)),
    }
    if name in special or name in harplug.__all__:
        return special.get(name) or getattr(harplug, name)
    if not name[0].isupper():
        raise AttributeError(name)
    return _Bag


class _Finder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _member


def serve_old_modules() -> None:
    sys.meta_path.append(_Finder())
