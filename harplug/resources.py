"""Where the registry and the templates are, in a wheel and in a checkout."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "registry").is_dir() else _PACKAGE.parent

REGISTRY = _ROOT / "registry"
TEMPLATES = _ROOT / "templates"
YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def vocabulary(name: str) -> Any:
    """One of the word lists under `registry/words/`."""
    return yaml.load((REGISTRY / "words" / f"{name}.yaml").read_bytes(), YAML_LOADER)
