"""Compiled twins of the functions marked `accelerated`. Each does in one pass what NumPy does in several."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import ROUNDING, ordered

F = TypeVar("F", bound=Callable[..., Any])


def _exact(function: F) -> F:
    """Compiled with every operation in the order written."""
    return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy")(function))


def _summing(function: F) -> F:
    """Compiled so that sums may be reordered, which lets them use vector instructions."""
    return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy", fastmath={"reassoc"})(function))


def _rows(x: Any) -> Any:
    """Always contiguous and read-only, so that each loop is compiled once."""
    rows = np.ascontiguousarray(x).reshape(-1, x.shape[-1])
    rows.flags.writeable = False
    return rows


@harplug.shared
def _moments(x: Array) -> Array:
    return _moments_loop(_rows(x)).T.reshape(*x.shape[:-1], 7)


def _moment(at: int) -> Callable[[Array], Array]:
    return lambda x: _moments(x)[..., at]


average, power, mean_size, spread, mean_distance, third_moment, fourth_moment = map(_moment, range(7))


@_summing
def _moments_loop(rows: Array) -> Array:
    result, n = np.empty((7, len(rows))), rows.shape[1]
    for row in range(len(rows)):
        total = squares = size = second = distance = third = fourth = 0.0
        for i in range(n):
            total += rows[row, i]
            squares += rows[row, i] * rows[row, i]
            size += abs(rows[row, i])
        mean = total / n
        for i in range(n):
            d = _minus(rows[row, i], mean)
            second += d * d
            distance += abs(d)
            third += d * d * d
            fourth += (d * d) * (d * d)
        for at, value in enumerate((total, squares, size, second, distance, third, fourth)):
            result[at, row] = value / n
    return result


@_exact
def _minus(a: float, b: float) -> float:
    """Kept out of the reordering, which could subtract the means last and lose a small spread."""
    return a - b


def covariance(x: Array, y: Array) -> Array:
    xs, ys = (axis.reshape(-1, x.shape[-1]) for axis in (x, y))
    return _covariance_loop(xs, ys, average(x).flatten(), average(y).flatten()).reshape(x.shape[:-1])


@_summing
def _covariance_loop(xs: Array, ys: Array, x_means: Array, y_means: Array) -> Array:
    result = np.empty(len(xs))
    for row in range(len(xs)):
        # One signal's axes are contiguous only row by row. This fixes the sum's order for any batch.
        x, y, total = np.ascontiguousarray(xs[row]), np.ascontiguousarray(ys[row]), 0.0
        for i in range(len(x)):
            total += _minus(x[i], x_means[row]) * _minus(y[i], y_means[row])
        result[row] = total / len(x)
    return result


def reflections(x: Array, order: int, noise: Array) -> Array:
    return _reflections_loop(_rows(x), order, noise.flatten()).reshape(order, *x.shape[:-1])


@_summing
def _reflections_loop(rows: Array, order: int, noise: Array) -> Array:
    # Errors past a stage's end are zeroed, so that every stage runs over whole vectors. A few rows go through
    # each step together, so that none waits for its own division.
    n = rows.shape[1]
    result, errors = np.empty((order, len(rows))), np.zeros((4, 2, 2, n + 8))
    for first in range(0, len(rows), 4):
        group = min(4, len(rows) - first)
        for at in range(group):
            for i in range(n):
                errors[at, 0, 0, i] = errors[at, 0, 1, i] = rows[first + at, i]
        for m in range(order):
            now, then = m % 2, 1 - m % 2
            for at in range(group):
                errors[at, now, 1, n - m - 1] = errors[at, now, 0, n - m] = 0
            for at in range(group):
                cross = error = 0.0
                for i in range(n):
                    forward, backward = errors[at, now, 0, i + 1], errors[at, now, 1, i]
                    cross += forward * backward
                    error += forward * forward + backward * backward
                result[m, first + at] = -2 * cross / error if error > noise[first + at] else np.nan
            for at in range(group if m + 1 < order else 0):
                k = result[m, first + at]
                for i in range(n):
                    forward, backward = errors[at, now, 0, i + 1], errors[at, now, 1, i]
                    errors[at, then, 0, i], errors[at, then, 1, i] = (
                        forward + k * backward,
                        backward + k * forward,
                    )
    return result


def byte_entropy(x: Array, terms: Array) -> Array:
    return _entropy_loop(_rows(ordered(x)), terms).reshape(x.shape[:-1])


@_exact
def _entropy_loop(rows: Array, terms: Array) -> Array:
    n = rows.shape[1]
    result, levels, edges = np.empty(len(rows)), np.empty(n, np.int32), np.zeros(n + 1, np.uint32)
    for row in range(len(rows)):
        for i in range(n):
            levels[i] = np.int32(min(max(rows[row, i], 0.0), 1.0) * 255 + 0.5)
        zeros = 0
        for i in range(n):
            zeros += levels[i] == 0
        found = np.uint32(1)
        for i in range(max(1, zeros), n):
            edges[found] = i
            found += np.uint32(levels[np.uint32(i)] != levels[np.uint32(i - 1)])
        edges[found], total = n, 0.0
        for i in range(found):
            total += terms[np.uint32(edges[i + 1] - edges[i])]
        result[row] = total
    return result


def band_means(x: Array, bands: Any) -> Array:
    return _bands_loop(_rows(x), np.array(bands, dtype=np.intp)).reshape(*x.shape[:-1], len(bands))


@_summing
def _bands_loop(rows: Array, bands: Any) -> Array:
    result = np.empty((len(rows), len(bands)))
    for row in range(len(rows)):
        for band in range(len(bands)):
            total = 0.0
            for i in range(np.uintp(bands[band, 0] - 1), np.uintp(bands[band, 1])):
                total += rows[row, i] * rows[row, i]
            result[row, band] = total / (bands[band, 1] - bands[band, 0] + 1)
    return result


def median_of_three(x: Array) -> Array:
    return _median_loop(_rows(x)).reshape(x.shape)


@_exact
def _median_loop(rows: Array) -> Array:
    result, last = np.empty(rows.shape), rows.shape[1] - 1
    for row in range(len(rows)):
        x, y = rows[row], result[row]
        for i in range(last - 1):
            y[i + 1] = _middle(x[i], x[i + 1], x[i + 2])
        y[0], y[last] = (_middle(0.0, x[0], x[1]), _middle(x[last - 1], x[last], 0.0)) if last else (0.0, 0.0)
    return result


@_exact
def _middle(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@cache
def design(order: int, corner: float, rate: float) -> tuple[Array, Array]:
    """Not compiled. It spares the import of scipy.signal, which takes longer than most whole jobs."""
    warped = np.tan(np.pi * corner / rate)
    # The analogue prototype's factors, the most damped first, each through the bilinear transform.
    rows = [[warped, warped, 0, warped + 1, warped - 1, 0]] * (order % 2)
    for damping in 2 * np.sin(np.pi * np.arange(1, order, 2)[::-1] / (2 * order)) * warped:
        square = warped**2
        rows.append([square, 2 * square, square, square + damping + 1, 2 * square - 2, square - damping + 1])
    sections = np.array([np.divide(row, row[3]) for row in rows])
    return sections, np.column_stack([1 - sections[:, 0], sections[:, 2] - sections[:, 5]])


def run_sections(sections: Array, x: Array, state: Array) -> tuple[Array, Array]:
    after = np.array(state, order="C")
    return _sections_loop(sections, _rows(x), after.reshape(len(sections), -1, 2)).reshape(x.shape), after


@_exact
def _sections_loop(sections: Array, rows: Array, state: Array) -> Array:
    # A filter waits on its own last output. Three rows at a time keep the processor busy meanwhile.
    result, last = np.empty(rows.shape), len(rows) - 1
    for a in range(0, len(rows), 3):
        b, c = min(a + 1, last), min(a + 2, last)
        for at in range(len(sections)):
            s, z = sections[at], state[at]
            k = s[0], s[1], s[2], s[4], s[5]
            za, zb, zc = (z[a, 0], z[a, 1]), (z[b, 0], z[b, 1]), (z[c, 0], z[c, 1])
            for i in range(rows.shape[1]):
                xa, xb, xc = (
                    (result[a, i], result[b, i], result[c, i]) if at else (rows[a, i], rows[b, i], rows[c, i])
                )
                result[a, i], za = _section_step(k, xa, za)
                result[b, i], zb = _section_step(k, xb, zb)
                result[c, i], zc = _section_step(k, xc, zc)
            (z[a, 0], z[a, 1]), (z[b, 0], z[b, 1]), (z[c, 0], z[c, 1]) = za, zb, zc
    return result


@_exact
def _section_step(k: Any, x: float, z: Any) -> tuple[float, Any]:
    y = k[0] * x + z[0]
    return y, (k[1] * x + z[1] - k[3] * y, k[2] * x - k[4] * y)


def true_difference(x: Array, y: Array, out: Array) -> None:
    _difference_loop(*(array.reshape(-1, array.shape[-1]) for array in (x, y, out)))


@_exact
def _difference_loop(xs: Array, ys: Array, outs: Array) -> None:
    for row in range(len(xs)):
        for i in range(xs.shape[1]):
            difference = xs[row, i] - ys[row, i]
            outs[row, i] = 0.0 if abs(difference) <= abs(xs[row, i]) * ROUNDING else difference


def squared_norm(x: Array) -> Array:
    return _norm_loop(_rows(x).reshape(-1, *x.shape[-2:])).reshape(*x.shape[:-2], x.shape[-1])


@_exact
def _norm_loop(vectors: Array) -> Array:
    result = np.zeros((len(vectors), vectors.shape[2]))
    for row in range(len(vectors)):
        for axis in range(vectors.shape[1]):
            for i in range(vectors.shape[2]):
                result[row, i] += vectors[row, axis, i] * vectors[row, axis, i]
    return result


def amplitudes(bins: Any, n: int) -> Array:
    return _amplitudes_loop(_rows(bins), n).reshape(*bins.shape[:-1], -1)


@_summing
def _amplitudes_loop(rows: Any, n: int) -> Array:
    result = np.empty((len(rows), rows.shape[1] - 1))
    for row in range(len(rows)):
        total = 0.0
        for i in range(result.shape[1]):
            square = rows[row, i + 1].real ** 2 + rows[row, i + 1].imag ** 2
            result[row, i] = np.sqrt(square) * (2 / n)
            total += square
        if 4 * total <= (ROUNDING * rows[row, 0].real) ** 2:
            result[row] = 0
    return result
