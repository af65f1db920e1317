"""Published sets of motion features from raw recordings, with plugins, codebooks and C for a device.

The names here and `harplug.sklearn` are the whole public interface. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from harplug.errors import HarplugError, HarplugWarning, InputError, OutputError, PluginError, SpecError
from harplug.plugins.declarations import Kernel, estimator, reader, transform
from harplug.plugins.hooks import hookimpl
from harplug.plugins.memo import shared
from harplug.released import serve_old_modules
from harplug.version import __version__

if TYPE_CHECKING:
    from harplug.authoring.checking import check_plugin
    from harplug.choosing import names
    from harplug.codebook.documents import explain, generate
    from harplug.codebook.republishing import reproduce
    from harplug.codebook.tidy import tidy
    from harplug.datasets.synthetic import synthesize
    from harplug.datasets.tables import read_table
    from harplug.evaluation.evaluating import evaluate
    from harplug.evaluation.ranking import compare
    from harplug.evaluation.results import Evaluation
    from harplug.exports.exporting import export, export_c
    from harplug.extraction.cut_windows import extract_windows
    from harplug.extraction.in_memory import extract
    from harplug.extraction.inspection import inspect
    from harplug.extraction.live import Stream
    from harplug.spec.listing import specs
    from harplug.spec.loading import load_spec
    from harplug.spec.records import Feature, Spec
    from harplug.tables.table import Table
    from harplug.validation.comparing import diff
    from harplug.validation.renaming import rename
    from harplug.validation.validating import validate
    from harplug.validation.verdict import Finding, Verdict

# Imported on first use, so that a plugin or `harplug list` does not pay for Arrow and Jinja.
_HOMES = {
    "authoring.checking": ["check_plugin"],
    "choosing": ["names"],
    "codebook.documents": ["explain", "generate"],
    "codebook.republishing": ["reproduce"],
    "codebook.tidy": ["tidy"],
    "datasets.synthetic": ["synthesize"],
    "datasets.tables": ["read_table"],
    "evaluation.evaluating": ["evaluate"],
    "evaluation.ranking": ["compare"],
    "evaluation.results": ["Evaluation"],
    "exports.exporting": ["export", "export_c"],
    "extraction.cut_windows": ["extract_windows"],
    "extraction.in_memory": ["extract"],
    "extraction.inspection": ["inspect"],
    "extraction.live": ["Stream"],
    "spec.listing": ["specs"],
    "spec.loading": ["load_spec"],
    "spec.records": ["Feature", "Spec"],
    "tables.table": ["Table"],
    "validation.comparing": ["diff"],
    "validation.renaming": ["rename"],
    "validation.validating": ["validate"],
    "validation.verdict": ["Finding", "Verdict"],
}

__all__ = [
    "Evaluation",
    "Feature",
    "Finding",
    "HarplugError",
    "HarplugWarning",
    "InputError",
    "Kernel",
    "OutputError",
    "PluginError",
    "Spec",
    "SpecError",
    "Stream",
    "Table",
    "Verdict",
    "__version__",
    "check_plugin",
    "compare",
    "diff",
    "estimator",
    "evaluate",
    "explain",
    "export",
    "export_c",
    "extract",
    "extract_windows",
    "generate",
    "hookimpl",
    "inspect",
    "load_spec",
    "names",
    "read_table",
    "reader",
    "rename",
    "reproduce",
    "shared",
    "specs",
    "synthesize",
    "tidy",
    "transform",
    "validate",
]

serve_old_modules()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, members in _HOMES.items():
            if name in members:
                return getattr(import_module(f"harplug.{module}"), name)
        raise AttributeError(f"module 'harplug' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
