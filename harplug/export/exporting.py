"""Writing features as C for a device."""

import re
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from harplug.aliases import PathLike
from harplug.choosing import Select, Wishes
from harplug.errors import InputError, count, some, warn
from harplug.export import text
from harplug.export.formulas import Formulas
from harplug.export.layout import Layout
from harplug.export.precision import RUINED_ABOVE, error_text, float_errors, is_ruined
from harplug.export.selftest import make_self_test
from harplug.extraction.like import Like
from harplug.extraction.request import Request, make_request
from harplug.files.output import markdown_text, write_files
from harplug.resources import TEMPLATES
from harplug.spec.loading import Plugins, SpecLike
from harplug.spec.records import digest, steps_of
from harplug.tables.ranges import NEEDS_ALL_WINDOWS
from harplug.tables.recipe import recipe_text
from harplug.tables.sidecars import owned_by, sidecar_for
from harplug.version import __version__

_SIGNATURE = b"Written by harplug export"


def export_c(
    output: PathLike,
    *,
    name: str = "har",
    float: bool = False,
    like: Like = None,
    spec: SpecLike | None = None,
    select: Select = None,
    order: str | None = None,
    style: str | None = None,
    plugins: Plugins = (),
    scale: PathLike | None = None,
    filter_start: str | None = None,
) -> list[Path]:
    """Write C99 that gives the windows of a `Stream` on a device, with a self-test and a README.

    `name` begins the files' and functions' names, and `float` is for single precision. The other arguments
    are those of `extract`, except that `scale` cannot be "fit".
    """
    request = make_request(Wishes(spec, plugins, select, style, order), like, scale, filter_start)
    return write_export(request, Path(output), name, single=float)


def write_export(request: Request, folder: Path, name: str, single: bool) -> list[Path]:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"the name {name!r} must be letters, digits and _, and begin with a letter")
    if request.fit:
        raise InputError(NEEDS_ALL_WINDOWS)
    _require_c(request)
    recipe = request.recipe()
    context = _context(request, recipe, name, single) | {
        "recipe_file": sidecar_for(folder / f"{name}.c").name
    }
    environment = _environment(single)
    files = {
        file.replace("har", name): environment.get_template(f"{file}.j2").render(context)
        for file in ("har.h", "har.c", "har_test.c", "README.md")
    }
    for path in (folder / file for file in files):
        if path.is_file() and _SIGNATURE not in path.read_bytes():
            raise InputError(f"{path} is not from an earlier export and would be lost; choose another folder")
    source = folder / f"{name}.c"
    return write_files(folder, files | {context["recipe_file"]: recipe_text(owned_by(source, recipe))})


def _require_c(request: Request) -> None:
    lacking: dict[str, list[str]] = {}
    for feature, name in zip(request.choice.features, request.choice.names, strict=True):
        for bound in steps_of([feature]):
            if not bound.record.c:
                lacking.setdefault(str(bound), []).append(name)
    if lacking:
        causes = "; ".join(
            f"{cause} has no C, and makes {some(names, 3)}" for cause, names in lacking.items()
        )
        raise InputError(f"{causes}. Give it c=, as docs/plugins.md shows, or leave those out with --select")
    for signal in request.plan.running:
        if signal.transform and signal.transform.record.stateful and any(signal.context):
            raise InputError(f"{signal.transform} has both a state and a context, which C cannot be given")


def _context(request: Request, recipe: dict[str, Any], name: str, single: bool) -> dict[str, Any]:
    spec, features, names = request.choice.spec, request.choice.features, request.choice.names
    formulas = Formulas(single)
    layout = Layout(spec, features, request.settled, formulas)
    errors = float_errors(features)
    ruined = [single and is_ruined(error) for error in errors]
    if lost := [name for name, is_lost in zip(names, ruined, strict=True) if is_lost]:
        warn(f"single precision ruins {count(len(lost), 'feature')}: {some(lost, 20)}")
    if single and None in errors:
        warn(f"what single precision does to {count(errors.count(None), 'feature')} has not been measured")
    return {
        "name": name,
        "NAME": name.upper(),
        "real": "float" if single else "double",
        "version": __version__,
        "title": spec.title or spec.name,
        "rate": float(spec.rate),
        "window": spec.window,
        "step": spec.step,
        "inputs": [
            {"name": f"{signal.name} {axis}".strip(), "unit": signal.unit}
            for signal in spec.inputs.values()
            for axis in signal.axes or [""]
        ],
        "features": recipe["features"],
        "recipe_hash": digest(recipe),
        "settled": request.settled,
        "scale": request.scale.name,
        "ranges": request.scale.ranges,
        "layout": layout,
        "formulas": formulas.source(),
        "test": make_self_test(request, layout.lag, single, ruined),
        "errors": list(map(error_text, errors)),
        "ruined_above": RUINED_ABOVE,
    }


def _environment(single: bool) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES / "export"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "comment": text.comment,
        "string": text.string,
        "reals": partial(text.reals, single=single),
        "integers": text.integers,
        "markdown": markdown_text,
    }
    return environment
