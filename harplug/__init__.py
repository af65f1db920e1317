"""The UCI HAR features from raw recordings, with plugins and generated codebooks.

The names here and `harplug.sklearn` are the whole public interface. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from harplug.errors import HarplugError, HarplugWarning, InputError, OutputError, PluginError, SpecError
from harplug.plugins.hooks import hookimpl
from harplug.plugins.declarations import estimator, transform
from harplug.plugins.memo import shared
from harplug.version import __version__

if TYPE_CHECKING:
    from harplug.codebook.documents import generate
    from harplug.extraction.in_memory import extract
    from harplug.validation.lists import validate
    from harplug.authoring.checking import check_plugin
    from harplug.choosing import load_spec, names
    from harplug.extraction.live import Stream
    from harplug.tables.table import Table
    from harplug.extraction.cut_windows import extract_windows
    from harplug.validation.verdict import Finding, Verdict
    from harplug.spec.records import Feature, Spec

# Imported on first use, so that a plugin or `harplug list` does not pay for Arrow and Jinja.
_HOMES = {
    "codebook.documents": ["generate"],
    "extraction.in_memory": ["extract"],
    "validation.lists": ["validate"],
    "authoring.checking": ["check_plugin"],
    "choosing": ["load_spec", "names"],
    "extraction.live": ["Stream"],
    "tables.table": ["Table"],
    "extraction.cut_windows": ["extract_windows"],
    "validation.verdict": ["Finding", "Verdict"],
    "spec.records": ["Feature", "Spec"],
}

__all__ = [
    "Feature",
    "Finding",
    "HarplugError",
    "HarplugWarning",
    "InputError",
    "OutputError",
    "PluginError",
    "Spec",
    "SpecError",
    "Stream",
    "Table",
    "Verdict",
    "__version__",
    "check_plugin",
    "estimator",
    "extract",
    "extract_windows",
    "generate",
    "hookimpl",
    "load_spec",
    "names",
    "shared",
    "transform",
    "validate",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, members in _HOMES.items():
            if name in members:
                return getattr(import_module(f"harplug.{module}"), name)
        raise AttributeError(f"module 'harplug' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
