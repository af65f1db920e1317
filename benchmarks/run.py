"""Measures harplug and its references side by side, and prints the ratios. Run it with `make bench`.

Name groups to run only those: arrays, command, startup, memory, profile.
"""

import compileall
import cProfile
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import data
import numpy as np

import harplug
from harplug.builtin import acceleration

WINDOWS = 10_000
ENGINES = {"NumPy": "0", "compiled": "1"}
HARPLUG = [sys.executable, "-m", "harplug"]
# A child's peak memory starts at its parent's, so it is started from a small one.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss "
    "* (1 if sys.platform == 'darwin' else 1024) / 1e6)"
)

Row = tuple[str, str, list[str]]  # the measure, its target, and the result for each engine


def use(engine: str) -> None:
    os.environ["HARPLUG_KERNELS"] = ENGINES[engine]
    acceleration.kernels.cache_clear()


def fastest(work: dict[Any, Callable[[], object]], rounds: int) -> dict[Any, float]:
    """Each one's best time. They take turns, so that a busy spell on the machine falls on all alike."""
    best = dict.fromkeys(work, np.inf)
    for _ in range(rounds):
        for name, function in work.items():
            began = time.perf_counter()
            function()
            best[name] = min(best[name], time.perf_counter() - began)
    return best


def ratio(top: float, bottom: float, unit: str = "s") -> str:
    return f"{top / bottom:.{2 if top < 20 * bottom else 0}f}× ({top:.3g} / {bottom:.3g} {unit})"


def command(engine: str, *arguments: object) -> str:
    use(engine)
    return subprocess.run(list(map(str, arguments)), check=True, capture_output=True, text=True).stdout


def arrays(folder: Path) -> Iterator[Row]:
    import references

    acc, gyro = (values[: (WINDOWS + 1) * 64] for values in data.samples(folder))
    channels = data.channels(harplug.load_spec(), acc, gyro)

    def extract(engine: str, **options: Any) -> np.ndarray:
        use(engine)
        return harplug.extract(acc, gyro, rate=50, **options).values

    for engine in ENGINES:
        assert np.array_equal(extract(engine, jobs=1), extract(engine, jobs=2))
    settings = {
        "one": {"jobs": 1},
        "two": {"jobs": 2},
        "default": {},
        "few": {"jobs": 1, "select": "mean-std"},
    }
    work: dict[Any, Any] = {
        (e, name): partial(extract, e, **s) for e in ENGINES for name, s in settings.items()
    }
    work |= {
        "floor": partial(references.floor, *channels),
        "floor2": partial(references.floor_on_two_threads, *channels),
    }
    t = fastest(work, 15)
    yield "all 561 on one thread / the floor", "≤ 4×", [ratio(t[e, "one"], t["floor"]) for e in ENGINES]
    yield "one thread / two threads", "≥ 1.6×", [ratio(t[e, "one"], t[e, "two"]) for e in ENGINES]
    yield "the same for the floor itself", "", [ratio(t["floor"], t["floor2"]), ""]
    yield "all 561 / mean-std", "≥ 3×", [ratio(t[e, "one"], t[e, "few"]) for e in ENGINES]
    for name, other, size, target in (
        ("TSFEL", references.with_tsfel, 100, "≥ 100×"),
        ("tsfresh", references.with_tsfresh, 20, ""),
    ):
        seconds = fastest({name: partial(other, channels[0][:: WINDOWS // size])}, 3)[name] * WINDOWS / size
        yield f"{name} / default settings", target, [ratio(seconds, t[e, "default"]) for e in ENGINES]


def profile(folder: Path) -> Iterator[Row]:
    """Where one thread's time goes."""
    acc, gyro = (values[: (WINDOWS + 1) * 64] for values in data.samples(folder))
    stages = {
        "filters and other signals": ("graph.py", "push"),
        "spectra": ("transforms.py", "spectrum"),
        "sorting": ("intermediates.py", "ordered"),
        "arCoeff": ("autoregression.py", "burg"),
        "entropy": ("entropy.py", "entropy"),
    }
    shares = []
    for engine in ENGINES:
        use(engine)
        harplug.extract(acc, gyro, rate=50, jobs=1)
        with cProfile.Profile() as profiler:
            for _ in range(10):
                harplug.extract(acc, gyro, rate=50, jobs=1)
        profiler.create_stats()

        def spent(file: str, function: str, stats: Any = profiler.stats) -> float:
            # Of nested functions of one name, the outermost holds the others' time.
            return max(
                s[3] for (path, _, name), s in stats.items() if path.endswith(file) and name == function
            )

        times = {stage: spent(*where) for stage, where in stages.items()}
        times["other estimators"] = spent("calling.py", "estimate") - sum(list(times.values())[2:])
        total = spent("extraction.py", "extract")
        times["checking, cutting and copying"] = total - sum(times.values())
        shares.append({stage: f"{seconds / total:.0%}" for stage, seconds in times.items()})
    for stage in shares[0]:
        yield f"share of {stage}", "", [share[stage] for share in shares]


def whole_command(folder: Path) -> Iterator[Row]:
    output, table = folder.with_name("out.csv"), harplug.extract(folder).values

    def load_and_save() -> None:
        data.samples(folder)
        np.savetxt(output.with_stem("numpy"), table, delimiter=",")

    work = {e: partial(command, e, *HARPLUG, "extract", folder, "-o", output) for e in ENGINES}
    t = fastest({**work, "numpy": load_and_save}, 5)
    yield "HAPT folder to CSV / loadtxt and savetxt", "≤ 0.6×", [ratio(t[e], t["numpy"]) for e in ENGINES]


def startup(folder: Path) -> Iterator[Row]:
    names = folder.with_name("features.txt")
    names.write_text(harplug.generate()["features.txt"])
    commands = {"list": ["list"], "validate": ["validate", names], "--help": ["--help"]}
    work = {name: partial(command, "compiled", *HARPLUG, *words) for name, words in commands.items()}
    t = fastest({**work, "numpy": partial(command, "compiled", sys.executable, "-c", "import numpy")}, 9)
    for name in commands:
        yield f"`{name}` / importing NumPy", "≤ 4×", [ratio(t[name], t["numpy"]), "the same"]


def memory(folder: Path) -> Iterator[Row]:
    acc, gyro = data.samples(folder)
    inputs = [data.long_csv(folder.with_name(f"{hours}h.csv"), acc, gyro, hours) for hours in (24, 2.4)]
    for kind in ("parquet", "csv"):
        output, peaks, seconds = folder.with_name(f"out.{kind}"), [], []
        for engine in ENGINES:
            runs = []
            for path in inputs:
                output.unlink(missing_ok=True)
                began = time.perf_counter()
                peak = command(engine, sys.executable, "-c", PEAK, *HARPLUG, "extract", path, "-o", output)
                runs.append((float(peak), time.perf_counter() - began))
            peaks.append(ratio(runs[0][0], runs[1][0], "MB"))
            seconds.append(ratio(runs[0][1], runs[1][1]))
        yield f"peak memory, 24 h / 2.4 h, to {kind}", "≤ 1.5×, 500 MB", peaks
        yield f"time, 24 h / 2.4 h, to {kind}", "≤ 11×", seconds


def main(chosen: list[str]) -> None:
    groups = {
        "arrays": arrays,
        "command": whole_command,
        "startup": startup,
        "memory": memory,
        "profile": profile,
    }
    if unknown := set(chosen) - set(groups):
        sys.exit(f"unknown group {unknown.pop()!r}; choose from {', '.join(groups)}")
    compileall.compile_dir(Path(harplug.__file__).parent, quiet=1)  # as an installation does
    with tempfile.TemporaryDirectory() as scratch:
        folder, source = data.hapt_folder(Path(scratch))
        machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
        print(f"On {source}; {machine}, NumPy {np.__version__}\n")
        print(f"| Measure | Target | {' | '.join(ENGINES)} |\n| --- | --- | --- | --- |")
        for name in chosen or groups:
            for measure, target, results in groups[name](folder):
                print(f"| {measure} | {target} | {' | '.join(results)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
