"""Compiles the kernels when the package is built. Where that cannot be done, NumPy does their work.

`python hatch_build.py FILE [FLAG...]` compiles them to FILE with more flags, and fails if it cannot.
"""

import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
BUILTIN, NATIVE = ROOT / "harplug/builtin", ROOT / "harplug/engine/native"
MODULE = "harplug/engine/_native.abi3.so"

# Fusing a product with a sum would round differently from one instruction set to the next.
FLAGS = (
    "-std=gnu11 -O3 -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno "
    "-fno-trapping-math -Wall -Wextra"
)
# Each instruction set, the fastest first, and the processor's features that it needs.
SETS = {"avx512": ["avx512f", "avx512dq"], "avx2": ["avx2"], "sse2": []}


def compile_kernels(target: Path, more_flags: Sequence[str] = ()) -> None:
    sets = SETS if platform.machine() == "x86_64" else {"portable": []}
    compiler = [*shlex.split(os.environ.get("CC", "cc")), *FLAGS.split(), *more_flags]
    with tempfile.TemporaryDirectory() as scratch:
        _write_lists(Path(scratch), sets)
        folders = [f"-I{folder}" for folder in (scratch, BUILTIN, sysconfig.get_path("include"))]
        units = [[NATIVE / "module.c"]] + [
            [NATIVE / file, f"-DSET={name}", *(f"-m{feature}" for feature in features)]
            for name, features in sets.items()
            for file in ("windows.c", "running.c")
        ]
        objects = [f"{scratch}/{number}.o" for number in range(len(units))]
        commands = [
            [*compiler, *folders, "-c", *unit, "-o", o] for unit, o in zip(units, objects, strict=True)
        ]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(subprocess.check_call, commands))
        lazily = ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
        subprocess.check_call([*compiler, "-shared", *lazily, *objects, "-lm", "-o", target])


def _write_lists(folder: Path, sets: dict[str, list[str]]) -> None:
    sys.path.insert(0, str(ROOT))
    from harplug.builtin import C_FILES
    from harplug.engine.generating import generated_kernels

    written = re.findall(
        r"void ((?:estimate|transform)_\w+)\(", "".join((BUILTIN / f).read_text("utf-8") for f in C_FILES)
    )
    generated = generated_kernels()
    kernels, rooms = (
        [*written, *generated],
        [0] * len(written) + [function.room for function in generated.values()],
    )
    tests = {name: " && ".join(f'__builtin_cpu_supports("{f}")' for f in sets[name]) or "1" for name in sets}
    (folder / "names.h").write_text(
        f"#define KERNELS(X) {' '.join(f'X({name})' for name in kernels)}\n"
        f'#define ROOMS "{" ".join(map(str, rooms))}"\n'
        f"#define SETS(X) {' '.join(f'X({name}, {test})' for name, test in tests.items())}\n"
    )
    (folder / "builtin.h").write_text(
        "".join(f'#include "{name}"\n' for name in ["names.h", *C_FILES])
        + "".join(f"static void {name}(const call *c) {{\n{f.body}\n}}\n" for name, f in generated.items())
    )


class KernelsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.mkdtemp()
        target = ROOT / MODULE if version == "editable" else Path(self._scratch, "native.so")
        target.unlink(missing_ok=True)
        try:
            compile_kernels(target)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(
                f"harplug's kernels were not compiled, so NumPy does their work: {error}"
            )
            return
        if version != "editable":
            build_data["force_include"][str(target)] = MODULE
            build_data["pure_python"] = False
            build_data["tag"] = "cp311-abi3-" + re.sub(r"[-.]", "_", sysconfig.get_platform())

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._scratch)


if __name__ == "__main__":
    compile_kernels(Path(sys.argv[1]), sys.argv[2:])
