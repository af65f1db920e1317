"""Checking plugins, and starting new ones."""

import keyword
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from harplug.aliases import PathLike
from harplug.errors import InputError, PluginError
from harplug.files.output import write_files
from harplug.plugins.bound import Bound
from harplug.plugins.checks import Trial, failures
from harplug.plugins.loading import Plugin, load_catalogue, load_plugin
from harplug.plugins.declarations import Record
from harplug.resources import TEMPLATES
from harplug.spec.loading import read_spec
from harplug.spec.records import Spec


def check_plugin(plugin: object, *, spec: PathLike | Spec = "uci-har") -> None:
    """Run the named checks on all that a plugin offers, and raise `PluginError` with every failure.

    `plugin` is a path, a module, an object with hooks, or one decorated function. Functions that the spec
    uses are tried with its settings, and all others with their defaults.
    """
    loaded = load_plugin(plugin)
    used = spec if isinstance(spec, Spec) else read_spec(str(spec), load_catalogue().with_plugin(loaded))
    results = check_records(loaded, used)
    if lines := [
        f"{r.kind} {r.name!r} fails {check}: {why}" for r, failed in results for check, why in failed.items()
    ]:
        raise PluginError(f"plugin {loaded.name!r}: " + "; ".join(lines))


def check_records(plugin: Plugin, spec: Spec) -> Iterator[tuple[Record, dict[str, str]]]:
    """Each of a plugin's records, and why it fails whichever checks it does."""
    for record in plugin.records:
        if trials := _trials_in_spec(record, spec) or _default_trials(record, plugin, spec):
            yield record, {check: why for trial in trials for check, why in failures(trial)}
        else:
            needed = ", ".join(name for name in record.parameters if name not in record.defaults)
            yield record, {"callable": f"it cannot be tried without {needed}: give a spec that uses it"}


def _trials_in_spec(record: Record, spec: Spec) -> Sequence[Trial]:
    uses: list[tuple[Bound[Record], bool]] = [(f.call.estimator, bool(f.call.other)) for f in spec.features]
    uses += [(s.transform, len(s.sources) > 1) for s in spec.signals.values() if s.transform]
    kinds = {
        repr([bound.parameters, bound.facts["axes"], bound.facts["samples"], other]): Trial(bound, other)
        for bound, other in uses
        if (bound.record.kind, bound.record.name) == (record.kind, record.name)
    }
    return list(kinds.values())


def _default_trials(record: Record, plugin: Plugin, spec: Spec) -> Sequence[Trial]:
    if record.parameters.keys() - record.defaults.keys():
        return []
    bins = tuple(k * spec.rate / spec.window for k in range(1, spec.window // 2 + 1))
    wants_bins = "frequencies" in record.arguments and record.domain != "time"
    frequencies = bins if record.domain == "frequency" or wants_bins else None
    facts = {
        "rate": spec.rate,
        "samples": len(bins) if frequencies else spec.window,
        "frequencies": frequencies,
        "axes": ("X", "Y", "Z"),
        "other_axes": ("X", "Y", "Z"),
        "unit": "g",
    }
    return [Trial(Bound(record, plugin.name, {}, facts), "other" in record.arguments)]


def new_plugin(name: str, folder: Path) -> list[Path]:
    """Write an installable package with an estimator, a spec that uses it, and a test."""
    from jinja2 import Template

    module = name.replace("-", "_").lower()
    if not re.fullmatch(r"[a-z](\w*[a-z0-9])?", module, re.ASCII) or keyword.iskeyword(module):
        raise InputError(
            f"{name!r} is no name for a package: use letters, digits and -, such as harplug-gait"
        )
    if module in (*sys.stdlib_module_names, "harplug", "builtin", "numpy", "scipy", "tests"):
        raise InputError(f"{name!r} would hide another module; try harplug-{name}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: it already exists, and was left as it is")
    first, *rest = module.removeprefix("harplug_").split("_")
    # An estimator named after its package clashes with no other new plugin's.
    estimator = (first if first[:1].isalpha() else "own") + "".join(word.title() for word in rest) + "Range"
    contents = {}
    for path in sorted((TEMPLATES / "plugin").glob("*.j2")):
        template = Template(path.read_text(encoding="utf-8"), keep_trailing_newline=True)
        contents[path.stem.replace("MODULE", module)] = template.render(
            name=name, module=module, estimator=estimator
        )
    return write_files(folder, contents)
