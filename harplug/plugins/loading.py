"""Finding plugins, and what each of them offers."""

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from importlib import import_module, invalidate_caches, metadata
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import pluggy

from harplug.errors import PluginError, suggest, warn
from harplug.plugins import hooks
from harplug.plugins.declarations import Record
from harplug.plugins.fingerprint import imported_modules
from harplug.version import __version__

R = TypeVar("R", bound=Record)

BUILT_IN_MARK = "builtin:"
_SPECS_HOOK = "harplug_specs"
_HOOKS = {"harplug_estimators": "estimator", "harplug_transforms": "transform", "harplug_readers": "reader"}

# No plugin may take the names that the first release had. A built-in that came later gives way to a plugin
# of its name, which may well be the older of the two.
_RESERVED = {
    "estimator": "mean std mad medianDeviation max min energy iqr skewness kurtosis entropy rangeEntropy "
    "arCoeff maxInds meanFreq bandsEnergy sma correlation angle",
    "transform": "median butterworth subtract difference magnitude spectrum unitVector",
    "reader": "",
}


@dataclass(frozen=True)
class Plugin:
    name: str
    origin: str
    records: tuple[Record, ...] = ()
    failure: str = ""
    version: str = ""
    built_in: bool = False
    given: bool = False  # it was passed in, and not found among the installed ones
    specs: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Catalogue:
    """Every plugin that is loaded. Lookup is by name, so load order never matters."""

    plugins: tuple[Plugin, ...]

    def hidden(self) -> dict[tuple[str, str], Plugin]:
        """The built-ins whose names plugins have taken, by kind and name, each with that plugin."""
        built_in = {(r.kind, r.name) for plugin in self.plugins if plugin.built_in for r in plugin.records}
        others = {
            (r.kind, r.name): plugin for plugin in self.plugins if not plugin.built_in for r in plugin.records
        }
        return {key: plugin for key, plugin in others.items() if key in built_in}

    def offers(self, kind: type[R]) -> dict[str, list[tuple[R, Plugin]]]:
        offered: dict[str, list[tuple[R, Plugin]]] = {}
        for plugin in self.plugins:
            for record in plugin.records:
                if isinstance(record, kind):
                    offered.setdefault(record.name, []).append((record, plugin))
        return offered

    def with_plugin(self, plugin: Plugin) -> "Catalogue":
        """This plugin's records take the place of any of the same names, such as its own installed copy's.

        A built-in that a plugin may hide stays, for the shipped specs.
        """
        own = {(record.kind, record.name) for record in plugin.records}
        rest = [
            replace(
                p,
                records=tuple(
                    r
                    for r in p.records
                    if (r.kind, r.name) not in own or (p.built_in and not _is_reserved(r))
                ),
            )
            for p in self.plugins
        ]
        return Catalogue((*rest, plugin))

    def find(self, kind: type[R], name: str, built_in: bool = False) -> tuple[R, str]:
        """The record of that name, and its plugin's name. Raises LookupError if there is none.

        With `built_in`, or `builtin:` before the name, a built-in record comes before a plugin's of the same
        name.
        """
        built_in = built_in or name.startswith(BUILT_IN_MARK)
        name = name.removeprefix(BUILT_IN_MARK)
        offered = self.offers(kind)
        if name not in offered:
            broken = "".join(f" ({plugin.failure})" for plugin in self.plugins if plugin.failure)
            hint = suggest(name, sorted(offered))
            if "did you mean" not in hint:
                hint = "; load its plugin with --plugin, or see `harplug plugins list`"
            raise LookupError(f"unknown {kind.kind} {name!r}{hint}{broken}")
        found = [offer for offer in offered[name] if offer[1].built_in == built_in] or offered[name]
        if len(offered[name]) > 1 and _is_reserved(found[0][0]):
            found = offered[name]
        if len(found) > 1:
            raise PluginError(_clash(found[0][0], [plugin for _, plugin in found]))
        record, plugin = found[0]
        return record, plugin.name


def load_catalogue(given: Iterable[object] = ()) -> Catalogue:
    """The built-ins, the installed plugins, and those given as files, modules, objects or records.

    A given plugin that is broken is an error. An installed one is a warning, for the spec may not need it.
    """
    unique = {
        Path(item).resolve() if isinstance(item, str | os.PathLike) else id(item): item for item in given
    }
    standing = [*_built_in(), *_installed()]
    known = {record for plugin in standing for record in plugin.records}
    own = []
    for plugin in map(load_plugin, unique.values()):
        # A module may be both installed and given. Its records are then the very same objects.
        if (fresh := tuple(record for record in plugin.records if record not in known)) or plugin.specs:
            own.append(replace(plugin, records=fresh, given=True))
            known.update(fresh)

    owners: dict[tuple[str, str], Plugin] = {}
    for plugin in [*standing, *own]:
        if plugin.failure:
            warn(plugin.failure)
        for record in plugin.records:
            earlier = owners.get((record.kind, record.name))
            if earlier and (_is_reserved(record) or not earlier.built_in):
                if plugin in own:
                    raise PluginError(_clash(record, [earlier, plugin]))
                warn(_clash(record, [earlier, plugin]))
            owners[record.kind, record.name] = plugin
    return Catalogue((*standing, *own))


def builtin_catalogue() -> Catalogue:
    return Catalogue(_built_in())


def load_plugin(given: object) -> Plugin:
    """One plugin, from a path, a decorated function, or a module or object with hooks."""
    if isinstance(given, Record):
        return _hashed(Plugin(given.name, "passed from Python", (given,)))
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        if not path.is_file():
            raise PluginError(f"plugin {path}: no such file")
        return _hashed(_register(path.stem, str(path), partial(_run_file, path)))
    name = getattr(given, "__name__", type(given).__name__)
    return _hashed(_register(name, "passed from Python", lambda: given))


def _hashed(plugin: Plugin) -> Plugin:
    """Have the code hashed now, while its file is still what was loaded."""
    for record in plugin.records:
        _ = record.code
    return plugin


def _is_reserved(record: Record) -> bool:
    return record.name in _RESERVED[record.kind].split()


def _clash(record: Record, plugins: list[Plugin]) -> str:
    owners = " and by ".join(f"plugin {plugin.name!r} ({plugin.origin})" for plugin in plugins)
    return f"{record.kind} {record.name!r} is defined by {owners}: rename one of them"


@cache
def _built_in() -> tuple[Plugin, ...]:
    loaded = (
        _register(name, f"harplug {__version__}", partial(import_module, f"harplug.{name}"))
        for name in ("builtin", "formats")
    )
    return tuple(replace(plugin, version=__version__, built_in=True) for plugin in loaded)


def _installed() -> list[Plugin]:
    plugins = []
    for entry, origin, version in _entry_points(tuple((folder, _changed(folder)) for folder in sys.path)):
        try:
            plugins.append(_hashed(replace(_register(entry.name, origin, entry.load), version=version)))
        except PluginError as error:
            plugins.append(Plugin(entry.name, origin, failure=str(error)))
    return plugins


@lru_cache(maxsize=1)
def _entry_points(path: object) -> list[tuple[metadata.EntryPoint, str, str]]:
    """Reading every package's metadata is slow, so it is redone only when a folder on the path changes."""
    entries = sorted(metadata.entry_points(group=hooks.PROJECT), key=lambda entry: entry.name)
    return [
        (e, f"{e.dist.name} {e.dist.version}", e.dist.version) if e.dist else (e, e.value, "")
        for e in entries
    ]


def _changed(folder: str) -> int | None:
    return Path(folder).stat().st_mtime_ns if os.access(folder, os.F_OK) else None


def _run_file(path: Path) -> ModuleType:
    module = ModuleType(f"harplug_file_plugin_{path.stem}")
    module.__file__ = str(path.resolve())
    folder = path.resolve().parent
    own = [
        module.__name__,
        *(n for n, file in imported_modules(path.resolve()).items() if file.is_relative_to(folder)),
    ]
    # The file and the modules beside it are run afresh, for they may have been edited. Afterwards they must
    # not seem importable: that is what makes their functions travel to workers by value.
    earlier = {name: sys.modules.pop(name) for name in own if name in sys.modules}
    sys.modules[module.__name__] = module  # dataclasses look their module up while it runs
    sys.path.insert(0, str(folder))
    # Cached bytecode is trusted if the size and the second are the same, and so could hide a quick edit.
    caches, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        invalidate_caches()
        exec(compile(path.read_bytes(), module.__file__, "exec"), module.__dict__)
    finally:
        sys.dont_write_bytecode = caches
        sys.path.remove(str(folder))
        if set(own) - set(sys.modules) and str(folder) not in sys.path:
            sys.path.append(str(folder))  # for a function that imports only when it is called
        for name in own:
            sys.modules.pop(name, None)
        sys.modules.update(earlier)
    return module


def _register(name: str, origin: str, load: Callable[[], Any]) -> Plugin:
    try:
        plugin = load()
        records, specs = _call_hooks(name, plugin)
        return Plugin(name, origin, records, version=str(getattr(plugin, "__version__", "")), specs=specs)
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
        raise PluginError(f"plugin {name!r} ({origin}) failed to load: {cause}") from error


def _call_hooks(name: str, plugin: object) -> tuple[tuple[Record, ...], tuple[Path, ...]]:
    # A manager of its own tells whose results are whose, and keeps a broken plugin from harming the rest.
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(plugin, name)
    for caller in manager.get_hookcallers(plugin) or ():
        if caller.name not in (hook_names := [*_HOOKS, _SPECS_HOOK]):
            raise PluginError(f"unknown hook {caller.name!r}{suggest(caller.name, hook_names)}")
    records = []
    for hook, kind in _HOOKS.items():
        for result in getattr(manager.hook, hook)():
            for record in [result] if callable(result) else result:
                if not isinstance(record, Record) or record.kind != kind:
                    label = getattr(record, "__name__", getattr(record, "name", record))
                    raise PluginError(f"{hook} returned {label!r}, which lacks @harplug.{kind}(...)")
                records.append(record)
    listed = [
        [paths] if isinstance(paths, str | os.PathLike) else paths for paths in manager.hook.harplug_specs()
    ]
    specs = tuple(Path(path).resolve() for paths in listed for path in paths)
    if absent := [path for path in specs if not path.is_file()]:
        raise PluginError(f"{_SPECS_HOOK} returned {absent[0]}, which is no file")
    if not (records or specs):
        raise PluginError(f"it offers nothing: return a list from a @harplug.hookimpl {', '.join(_HOOKS)}")
    return tuple(records), specs
