"""Running the named checks on all that a plugin offers."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from harplug.authoring.c_code import C_CHECK, c_failure
from harplug.authoring.readers import READER_CHECKS, reader_failures
from harplug.errors import PluginError, suggest
from harplug.plugins.bound import Bound
from harplug.plugins.checks import CHECKS, Trial, failures
from harplug.plugins.declarations import Reader, Record, Step
from harplug.plugins.loading import Plugin, load_catalogue, load_plugin
from harplug.spec.loading import DEFAULT, SpecLike, read_spec
from harplug.spec.records import Spec

CHECK_NAMES = (*CHECKS, C_CHECK, *READER_CHECKS)


def check_plugin(plugin: object, *, spec: SpecLike = DEFAULT) -> None:
    """Run the named checks on all that a plugin offers, and raise `PluginError` with every failure.

    `plugin` is a path, a module, an object with hooks, or one decorated function. Functions that the spec
    uses are tried with its settings, and all others with their defaults.
    """
    loaded = load_plugin(plugin)
    used = spec if isinstance(spec, Spec) else read_spec(spec, load_catalogue().with_plugin(loaded))
    results = check_records(loaded, used)
    if lines := [
        f"{r.kind} {r.name!r} fails {check}: {why}" for r, failed in results for check, why in failed.items()
    ]:
        raise PluginError(f"plugin {loaded.name!r}: " + "; ".join(lines))


def plugins_to_check(targets: Sequence[str], others: Sequence[str], spec: str) -> tuple[list[Plugin], Spec]:
    """`targets` are plugins' names or files, and `others` are files. With neither, all that are loaded."""
    files = [*others, *(target for target in targets if target.endswith(".py"))]
    wanted = {Path(file).stem for file in files} | {target for target in targets if target not in files}
    catalogue = load_catalogue(files)
    loaded = [plugin.name for plugin in catalogue.plugins]
    if unknown := sorted(wanted - set(loaded)):
        raise PluginError(f"no plugin {unknown[0]!r} is loaded{suggest(unknown[0], loaded)}")
    plugins = [plugin for plugin in catalogue.plugins if plugin.name in (wanted or loaded)]
    return plugins, read_spec(spec, catalogue)


def check_records(plugin: Plugin, spec: Spec) -> Iterator[tuple[Record, dict[str, str]]]:
    """Each of a plugin's records, and why it fails whichever checks it does."""
    for record in plugin.records:
        if isinstance(record, Reader):
            yield record, dict(reader_failures(record))
            continue
        assert isinstance(record, Step)
        if trials := _trials_in_spec(record, spec) or _default_trials(record, plugin, spec):
            failed = {check: why for trial in trials for check, why in failures(trial)}
            if not failed and (why := next(filter(None, map(c_failure, trials)), "")):
                failed[C_CHECK] = why
            yield record, failed
        else:
            needed = ", ".join(name for name in record.parameters if name not in record.defaults)
            yield record, {"callable": f"it cannot be tried without {needed}: give a spec that uses it"}


def _trials_in_spec(record: Step, spec: Spec) -> Sequence[Trial]:
    uses: list[tuple[Bound[Step], bool]] = [(f.call.estimator, bool(f.call.other)) for f in spec.features]
    uses += [(s.transform, len(s.sources) > 1) for s in spec.signals.values() if s.transform]
    kinds = {
        repr([bound.parameters, bound.facts["axes"], bound.facts["samples"], other]): Trial(bound, other)
        for bound, other in uses
        if (bound.record.kind, bound.record.name) == (record.kind, record.name)
    }
    return list(kinds.values())


def _default_trials(record: Step, plugin: Plugin, spec: Spec) -> Sequence[Trial]:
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
        "made_by": "",
    }
    return [Trial(Bound(record, plugin.name, {}, facts), "other" in record.arguments)]
