"""Computing a graph with NumPy, so that a trace can be checked against the function that it was made from."""

from collections.abc import Sequence

import numpy as np

from harplug.aliases import Array
from harplug.tracing.nodes import DTYPES, Node, places_of, walk


def replay(root: Node, arguments: Sequence[Array]) -> Array:
    values: dict[str, np.ndarray] = {}
    with np.errstate(all="ignore"):
        for node in walk(root):
            value = _value(node, [values[source.key] for source in node.inputs], arguments)
            # Whole numbers are kept as floats, as they are in C.
            values[node.key] = np.broadcast_to(
                np.asarray(value, DTYPES[node.kind.replace("i", "f")]), node.shape
            )
    return np.asarray(values[root.key], float)


def _value(node: Node, inputs: list[np.ndarray], arguments: Sequence[Array]) -> object:
    match node.operation:
        case "input":
            return arguments[node.detail].reshape(node.shape)
        case "constant":
            return node.detail
        case "view":
            return inputs[0][tuple(places_of(index, node.shape) for index in node.detail)]
        case "map":
            return getattr(np, node.detail)(*([1.0 * inputs[0]] if node.detail == "positive" else inputs))
        case "reduce" if node.detail.startswith("arg"):
            return getattr(np, node.detail)(inputs[0], axis=-1)
        case "reduce" | "accumulate":
            return getattr(getattr(np, node.detail), node.operation)(inputs[0], axis=-1)
        case "sort":
            return np.sort(inputs[0], axis=-1)
        case "fourier":
            bins = np.fft.rfft(inputs[0])
            return np.stack([bins.real, bins.imag], axis=-2)
    return np.concatenate(inputs, axis=node.detail)
