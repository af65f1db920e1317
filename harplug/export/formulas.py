"""The C functions that some estimators and transforms need, and no others."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from harplug import builtin
from harplug.engine.compiled import kernel_of
from harplug.errors import PluginError
from harplug.export import text
from harplug.plugins.bound import Bound
from harplug.plugins.declarations import Estimator, Kernel, Step

PLUGIN_STATE = 16  # numbers for each axis
_FIRST = ("numbers.h", "call.h", "intermediates.c", "sorting.c")
_DEFINITION = re.compile(r"^#define (\w+)|^static [^(=]*?(\w+)\(", re.MULTILINE)


class Formulas:
    """Collects functions as they are asked for."""

    def __init__(self, single: bool) -> None:
        self._single = single
        self._wanted: set[str] = set()
        self._plugins: dict[str, str] = {}  # each body, to its function's name

    def use(self, bound: Bound[Step]) -> tuple[str, list[float]]:
        """The function's name, and the settings that it is called with."""
        if isinstance(bound.record.c, Kernel):
            kernel, settings = kernel_of(bound)
            self._wanted.add(kernel.function)
            return kernel.function, settings
        name = f"plugin_{bound.record.name}_{len(self._plugins) + 1}"
        return self._plugins.setdefault(_plugin_body(bound, self._single), name), []

    def source(self) -> str:
        own = [f"static void {name}(const call *c) {{\n{body}\n}}" for body, name in self._plugins.items()]
        needed = self._wanted.union(*map(_identifiers, own))
        folder, kept = Path(builtin.__file__).parent, []
        others = sorted(path.name for path in folder.glob("*.c") if path.name not in _FIRST)
        # C defines each thing before its use, so one pass from the end finds all that is needed.
        for name in reversed([*_FIRST, *others]):
            heading, *paragraphs = (folder / name).read_text().strip().split("\n\n")
            used = []
            for paragraph in reversed(paragraphs):
                defined = {macro or function for macro, function in _DEFINITION.findall(paragraph)}
                if defined & needed or (name.endswith(".h") and "static" not in paragraph):
                    needed |= _identifiers(paragraph)
                    used.append(paragraph)
            kept += [*used, heading] if used else []
        return "\n\n".join([*reversed(kept), *own])


def state_size(bound: Bound[Step]) -> int:
    """For each axis of a transform's input."""
    if isinstance(bound.record.c, Kernel):
        return int(bound.ask(bound.record.c.state))
    return PLUGIN_STATE * ("state" in bound.record.arguments)


def _identifiers(source: str) -> set[str]:
    return set(re.findall(r"[A-Za-z_]\w*", re.sub(r"/\*.*?\*/|//[^\n]*", "", source, flags=re.DOTALL)))


def _plugin_body(bound: Bound[Step], single: bool) -> str:
    """The plugin's own lines, after a declaration of each name that they use."""
    body = textwrap.dedent(str(bound.record.c)).strip()
    used = _identifiers(body)
    lines = [line for name, line in _declarations(bound, single, used) if name in used]
    # Its own block lets it give those names other meanings.
    unused = " ".join(f"(void){name};" for name, _ in _declarations(bound, single, used) if name in used)
    return textwrap.indent("\n".join([*lines, unused, "{", textwrap.indent(body, "    "), "}"]), "    ")


def _declarations(bound: Bound[Step], single: bool, used: set[str]) -> Iterator[tuple[str, str]]:
    record = bound.record
    if isinstance(record, Estimator) and record.axes != "all":
        yield from ((name, f"const real *{name} = c->{name}->at;") for name in "xy")
        yield "sorted", "const real *sorted = ordered(c);"
    else:
        for name, axes in (("x", bound.facts["axes"]), ("y", bound.facts["other_axes"])):
            rows = ", ".join(f"c->{name}[{axis}].at" for axis in range(len(axes or "1")))
            yield name, f"const real *{name}[] = {{{rows}}};"
    yield "n", "const int n = c->x->n;"
    yield "axes", "const int axes = c->axes;"
    yield "out", "real *out = c->out;"
    yield "state", "real *state = c->state;"
    yield "fresh", "const int fresh = c->fresh;"
    for name in ("rate", "frequencies", *record.parameters):
        value = bound.facts[name]
        if isinstance(value, int | float):
            is_whole = isinstance(value, int) and name != "rate"
            yield (
                name,
                f"const int {name} = {value:d};"
                if is_whole
                else f"const real {name} = {text.real(value, single)};",
            )
        elif isinstance(value, list | tuple) and value and all(isinstance(v, int | float) for v in value):
            yield name, f"static const real {name}[] = {text.reals(value, single)};"
            yield f"{name}_count", f"const int {name}_count = {len(value)};"
        elif name in used:
            raise PluginError(f"{bound}: its C uses {name}, which is neither a number nor a list of numbers")
