"""Generating the kernels of the built-ins that have no hand-written C. The package's build runs this.

A trace holds for one size of window, so there is a kernel for each use in a shipped spec, and for each
built-in's defaults on the default window. NumPy computes any other use.
"""

from collections.abc import Iterator

from harplug.engine.compiled import LONGEST_WINDOW, generated_name, works_sample_by_sample
from harplug.plugins.bound import Bound
from harplug.plugins.checks import Trial, default_trial
from harplug.plugins.declarations import Step
from harplug.plugins.loading import builtin_catalogue
from harplug.resources import REGISTRY
from harplug.spec.loading import read_spec
from harplug.spec.registry import shipped
from harplug.tracing.c_source import CFunction, c_function
from harplug.tracing.tracer import trace


def generated_kernels() -> dict[str, CFunction]:
    kernels = {}
    for trial in _uses():
        bound, each_sample = trial.bound, works_sample_by_sample(trial.bound)
        wanted = not bound.kernel and "state" not in bound.record.arguments
        if wanted and bound.facts["samples"] <= LONGEST_WINDOW and generated_name(bound) not in kernels:
            found = trace(bound, trial.has_other, 1 if each_sample else None)
            kernels[generated_name(bound)] = c_function(found, finite=True, each_sample=each_sample)
    return kernels


def _uses() -> Iterator[Trial]:
    catalogue = builtin_catalogue()
    specs = [read_spec(REGISTRY / f"{name}.yaml", catalogue) for name in shipped()]
    for spec in specs:
        uses: list[tuple[Bound[Step], object]] = [(f.call.estimator, f.call.other) for f in spec.features]
        uses += [(s.transform, s.sources[1:]) for s in spec.signals.values() if s.transform]
        yield from (Trial(bound, bool(other)) for bound, other in uses)
    for record in catalogue.plugins[0].records:
        if isinstance(record, Step) and (
            trial := default_trial(record, "builtin", specs[0].rate, specs[0].window)
        ):
            yield trial
