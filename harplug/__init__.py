"""The UCI HAR features from raw recordings, with plugins and generated codebooks.

The names here and `harplug.sklearn` are the whole public interface. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from harplug.errors import HarplugError, HarplugWarning, InputError, OutputError, PluginError, SpecError
from harplug.plugins.hooks import hookimpl
from harplug.plugins.records import estimator, transform
from harplug.plugins.sharing import shared
from harplug.version import __version__

if TYPE_CHECKING:
    from harplug.api.documents import generate
    from harplug.api.extraction import extract
    from harplug.api.lists import validate
    from harplug.api.plugins import check_plugin
    from harplug.api.specs import load_spec, names
    from harplug.api.stream import Stream
    from harplug.api.table import Table
    from harplug.api.windows import extract_windows
    from harplug.naming.validation import Finding, Verdict
    from harplug.spec.model import Feature, Spec

# Imported on first use, so that a plugin or `harplug list` does not pay for Arrow and Jinja.
_HOMES = {
    "api.documents": ["generate"],
    "api.extraction": ["extract"],
    "api.lists": ["validate"],
    "api.plugins": ["check_plugin"],
    "api.specs": ["load_spec", "names"],
    "api.stream": ["Stream"],
    "api.table": ["Table"],
    "api.windows": ["extract_windows"],
    "naming.validation": ["Finding", "Verdict"],
    "spec.model": ["Feature", "Spec"],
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
