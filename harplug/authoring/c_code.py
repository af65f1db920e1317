"""The check that a plugin's C gives what its NumPy function does."""

import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from jinja2 import Template

from harplug.engine.program import sorting_room
from harplug.errors import PluginError
from harplug.export.formulas import Formulas, state_size
from harplug.plugins.bound import apply
from harplug.plugins.checks import Trial
from harplug.plugins.declarations import Estimator
from harplug.resources import TEMPLATES

C_CHECK = "c-equals-numpy"
_FLAGS = "-std=c99 -pedantic -Wall -Wextra -Werror -ffp-contract=off -O1"


def c_failure(trial: Trial) -> str:
    """On varied, zero and constant windows. The built-ins are held equal by harplug's own tests."""
    if not isinstance(trial.bound.record.c, str):
        return ""
    inputs = [np.concatenate([x, 0 * x[:1], 0 * x[:1] + 1]) for x in trial.windows()]
    try:
        expected = _with_numpy(trial, inputs)
        found = _with_c(trial, inputs, expected.size // len(expected)).reshape(expected.shape)
    except PluginError as error:
        return str(error)
    found[np.isinf(found)] = np.nan
    if (wrong := ~np.isclose(found, expected, rtol=1e-9, atol=1e-12, equal_nan=True)).any():
        kind = {7: "a zero", 8: "a constant"}.get(int(np.argwhere(wrong)[0][0]), "a random")
        return f"on {kind} window its C gives {found[wrong][0]:.10g}, and NumPy {expected[wrong][0]:.10g}"
    return ""


def _with_numpy(trial: Trial, inputs: list[np.ndarray]) -> np.ndarray:
    if "state" not in trial.bound.record.arguments:
        return trial.run(inputs)
    _, state = apply(trial.bound, [x[..., :1] for x in inputs])  # type: ignore[arg-type]
    return apply(trial.bound, inputs, state)[0]  # type: ignore[arg-type]


def _with_c(trial: Trial, inputs: list[np.ndarray], size: int) -> np.ndarray:
    record, formulas = trial.bound.record, Formulas(single=False)
    function, _ = formulas.use(trial.bound)
    _, axes, samples = inputs[0].shape
    source = Template((TEMPLATES / "export/trial.c.j2").read_text()).render(
        formulas=formulas.source(),
        function=function,
        way=record.axes if isinstance(record, Estimator) else "all",
        axes=axes,
        other_axes=inputs[-1].shape[1],
        samples=samples,
        size=size,
        room=sorting_room(samples),
        state=state_size(trial.bound) * axes,
    )
    given = np.concatenate([inputs[0], inputs[-1]], axis=1).tobytes()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trial.c").write_text(source + "\n", "utf-8")
        compiler = shlex.split(os.environ.get("CC", "cc"))
        _run(
            [*compiler, *_FLAGS.split(), "trial.c", "-lm", "-o", "trial"],
            folder,
            b"",
            "does not compile cleanly",
        )
        return np.frombuffer(_run([str(Path(folder, "trial"))], folder, given, "crashed")).copy()


def _run(command: list[str], folder: str, given: bytes, failure: str) -> bytes:
    try:
        done = subprocess.run(command, input=given, cwd=folder, capture_output=True, timeout=60, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise PluginError(f"its C could not be tried, for which CC names the compiler: {error}") from error
    if done.returncode:
        errors = [line for line in done.stderr.decode(errors="replace").splitlines() if "error" in line]
        raise PluginError(": ".join([f"its C {failure}", *errors[:1]]))
    return done.stdout
