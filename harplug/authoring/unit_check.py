"""The check that an estimator's declared unit is the one that its trace gives."""

from dataclasses import replace

import numpy as np

from harplug.errors import PluginError
from harplug.plugins.checks import Trial
from harplug.plugins.declarations import Estimator
from harplug.spec.binding import text_of
from harplug.tracing.dimensions import declared_powers, powers_of, unit_text
from harplug.tracing.tracer import trace

UNIT_CHECK = "unit-fits-trace"


def unit_failure(trial: Trial) -> str:
    """Says how a declared unit contradicts the trace.

    Nothing is said where the trace cannot tell, or where the unit has a word that is not known.
    """
    bound, record = trial.bound, trial.bound.record
    if not isinstance(record, Estimator) or record.unit is None:
        return ""
    numbers = [
        v for name in record.parameters if isinstance(v := bound.facts[name], float) and v not in (0, 1)
    ]
    of_signal = powers_of(trace(bound, trial.has_other).result, numbers, inputs_alike=not trial.has_other)
    outputs = list(map(str, bound.ask(record.outputs))) or [""]
    for output, power, of_time in zip(outputs, of_signal, _powers_of_time(trial, len(outputs)), strict=True):
        unit = text_of(replace(bound, signal={**bound.signal, "unit": "U"}), record.unit, output=output)
        unit = unit.replace("U", "{unit}")
        declared = declared_powers(
            unit.replace("g", "{unit}") if unit.strip("²^2") == bound.facts["unit"] == "g" else unit
        )
        if declared is None or np.isnan(power):
            continue
        derived = float(power), declared[1] if np.isnan(of_time) else float(of_time)
        if not np.allclose(declared, derived):
            subject = f"output {output}" if output else "it"
            return (
                f'{subject} is declared as unit="{unit}", but what it computes has '
                f'unit="{unit_text(*derived)}"'
            )
    return ""


def _powers_of_time(trial: Trial, outputs: int) -> np.ndarray:
    """A trace has the rate as a plain number, so this is told from how the values change when it doubles."""
    bound, windows = trial.bound, trial.windows()
    if not {"rate", "frequencies"} & set(bound.record.arguments):
        return np.full(outputs, np.nan)
    bins = bound.facts["frequencies"] and tuple(2 * frequency for frequency in bound.facts["frequencies"])
    faster = replace(bound, signal={**bound.signal, "rate": 2 * bound.facts["rate"], "frequencies": bins})
    try:
        slow, fast = (replace(trial, bound=one).run(windows).reshape(-1, outputs) for one in (bound, faster))
    except PluginError:
        return np.full(outputs, np.nan)
    with np.errstate(all="ignore"):
        powers = [np.unique(column[np.isfinite(column)].round(6)) for column in np.log2(slow / fast).T]
    return np.array([found[0] if len(found) == 1 else np.nan for found in powers])
